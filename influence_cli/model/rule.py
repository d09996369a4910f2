"""`Rule`: a kind of rule under a design and a kind of time. Every engine asks it for its numbers."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Literal

import numpy as np

from influence_cli.errors import InputError
from influence_cli.model.node_rules import RuleTable, Traits
from influence_cli.model.program import SLACK, Curve, Program, onto_jumps
from influence_cli.numerics.arrays import Array, Floats, Ints
from influence_cli.numerics.piecewise import Piecewise, fit
from influence_cli.numerics.streams import DRAW_RANGE
from influence_cli.numerics.sums import TIE
from influence_cli.rules.evaluation import evaluate
from influence_cli.rules.expression import Expression, Step, jumps_with_j, parse
from influence_cli.rules.kind import Kind, Setting, Transitions
from influence_cli.rules.linearity import is_linear_in_j
from influence_cli.rules.response import (
    TOLERANCE,
    UNIFORMS,
    IndependentThresholds,
    OnOffResponse,
    Response,
    corners_at_fractions,
)

Numbers = Array | float
Scoring = Callable[[Numbers, Numbers, Numbers], Floats]  # of own, j and k

_BATCH = 2**20  # table entries computed at once
_LARGEST_KEPT_DEGREE = 255  # up to it, the j and k of a table are kept for the next one


@dataclass(frozen=True, eq=False)
class Rule(ABC):
    """What every rule has. `make_rule` gives one of its two forms.

    On a weighted network, j / k or j ties with a threshold that it misses only by rounding; see `TIE`.
    """

    keys: Kind
    setting: Setting
    keeps_traits: bool  # D; in a P design nodes draw anew at each update
    moves: bool  # do its numbers change during a run? Nodes then keep what their thresholds came from

    @cached_property
    def reads_own_state(self) -> bool:
        """Does what a node becomes depend on what it was?"""
        return self.keys.reads_own_state(self.setting)

    @property
    def distinct_states(self) -> int:
        """For how many of a node's own states a table of the rule needs values."""
        return 2 if self.reads_own_state else 1

    @property
    def has_rates(self) -> bool:
        """Do nodes flip at rates? If not, a unit of continuous time is N updates of random nodes."""
        return False

    @property
    def is_linear(self) -> bool:
        """Is it known that turn_on and turn_off are linear in j, whatever k is?"""
        return False

    @property
    def is_mean_response(self) -> bool:
        """Is the chance to end up on just f̄(j / k), as in the paper? Then `piecewise` says all about it."""
        return False

    @property
    def thresholds(self) -> OnOffResponse | None:
        """The distribution of the thresholds, if the nodes keep some."""
        return None

    @property
    def rises_with(self) -> Literal["j", "phi"] | None:
        """The one variable on which turn_on depends, if it is known never to fall as that grows."""
        return None

    @property
    def has_counted_traits(self) -> bool:
        """Is it a permanent rule whose nodes keep just one random number? That is then a counted draw."""
        may_come_to_fall = self.moves and getattr(self.keys, "off", None) is not None
        needs_one_number = not self.thresholds or (bool(self.rises_with) and not may_come_to_fall)
        return self.keeps_traits and self.keys.permanent and needs_one_number

    @property
    def moving_thresholds(self) -> IndependentThresholds | None:
        """The distribution of the thresholds, if the nodes keep some that move during a run."""
        return self.thresholds if self.moves and isinstance(self.thresholds, IndependentThresholds) else None

    @property
    def given_levels(self) -> Floats:
        """For counted traits that the user gives node by node, levels that stand for them. Otherwise none."""
        return self.thresholds.given_levels() if self.thresholds else np.zeros(0)

    @property
    @abstractmethod
    def jumps(self) -> bool:
        """Can the chance to end up on jump as j changes?"""

    @cached_property
    def piecewise(self) -> Piecewise:
        """The function `dense_map`, in the form that kernels can evaluate."""
        return self._fit_dense_map()

    @abstractmethod
    def _fit_dense_map(self) -> Piecewise: ...

    @abstractmethod
    def program(self) -> Program:
        """The function `score`, in the form that a kernel on a weighted network needs."""

    def unchecked(self) -> "Rule":
        """A copy for which a value out of range is no error, to ask about j and k that may never occur."""
        return self

    @abstractmethod
    def chance_on(self, own: Numbers, j: Numbers, k: Numbers) -> Floats:
        """The chance that a random node is on after an update: turn_on if it was off, else 1 − turn_off."""

    def flip_chance(self, own: int, j: Array, k: Array) -> Floats:
        """turn_on if `own` is 0, and turn_off if it is 1. A formula is neither checked nor clipped."""
        return np.abs(own - self.chance_on(own, j, k))

    @property
    def limit(self) -> float:
        """The greatest value that turn_on and turn_off may take."""
        return 1.0

    def score(self, own: Numbers, j: Numbers, k: Numbers) -> Floats:
        """What a node compares with its traits."""
        return self.chance_on(own, j, k)

    def is_on(self, traits: Traits, nodes: Array | slice, own: Numbers, j: Numbers, k: Numbers) -> Array:
        """The state of these nodes after an update."""
        score = self.score(own, j, k)
        admitted = (traits.low[nodes] < score) & (score <= traits.high[nodes])
        return np.asarray(admitted | (self.keys.permanent & np.equal(own, 1)))

    def draw(self, rng: np.random.Generator, nodes: int, at_start: bool = False) -> Traits:
        """Traits for so many nodes of a D design. Levels are multiples of 2⁻³¹, as counted draws are."""
        return Traits.of_levels(rng.integers(DRAW_RANGE, size=nodes) / DRAW_RANGE)

    def traits_at(self, levels: Floats) -> Traits:
        """Counted traits: those of nodes that turn on once their level is below turn_on."""
        return Traits.of_levels(levels)

    def traits_from(self, uniforms: Floats) -> Traits:
        """The traits of nodes that have drawn these uniform numbers, with a column for each."""
        return self.traits_at(uniforms[0])

    def chances(self, inputs: Ints) -> RuleTable:
        """A table of `chance_on`, for every degree in `inputs`."""
        return self._tabulate(self.chance_on, inputs)

    def scores(self, inputs: Ints) -> RuleTable:
        """A table of `score`, for every degree in `inputs`."""
        return self._tabulate(self.score, inputs)

    def dense_map(self, phi: Floats) -> Floats:
        """The share that is on after all nodes update, if a share φ was on and each node saw exactly that."""
        if_off = self.chance_on(0, phi, 1.0)
        return (1 - phi) * if_off + phi * self.chance_on(1, phi, 1.0) if self.reads_own_state else if_off

    def _tabulate(self, function: Scoring, inputs: Ints) -> RuleTable:
        degrees = np.flatnonzero(np.bincount(inputs))
        if degrees[-1] <= _LARGEST_KEPT_DEGREE:
            return _small_table(function, tuple(degrees.tolist()), self.distinct_states)
        own_states = range(self.distinct_states)
        offsets = _offsets(degrees, self.distinct_states)
        values = np.empty(self.distinct_states * (degrees + 1).sum())
        for batch in in_batches(degrees):
            entries = _entries(batch)
            for own in own_states:
                values[offsets[own, batch[0]] :][: (batch + 1).sum()] = function(own, *entries)
        return RuleTable(values, offsets, degrees)


@lru_cache(maxsize=64)
def _small_table(function: Scoring, degrees: tuple[int, ...], own_states: int) -> RuleTable:
    """The replicates of a small network ask for the same few tables, which must not be changed."""
    offsets, j, k = _kept_entries(degrees, own_states)
    values = np.concatenate([function(own, j, k) for own in range(own_states)], dtype=float)
    return RuleTable(values, offsets, np.array(degrees))


def _offsets(degrees: Ints, own_states: int) -> Ints:
    """The offsets of a `RuleTable` for these degrees."""
    offsets = np.zeros((2, degrees[-1] + 1), np.int64)
    offsets[:, degrees] = np.cumsum(degrees + 1) - (degrees + 1)
    offsets[1, degrees] += (own_states - 1) * (degrees + 1).sum()
    return offsets


def _entries(degrees: Ints) -> tuple[Ints, Ints]:
    """j and k for j = 0 … k, one degree after another."""
    k = np.repeat(degrees, degrees + 1)
    return np.arange(len(k)) - np.repeat(np.cumsum(degrees + 1) - (degrees + 1), degrees + 1), k


@lru_cache(maxsize=8)
def _kept_entries(degrees: tuple[int, ...], own_states: int) -> tuple[Ints, Floats, Floats]:
    """The offsets of a small table, and its j and k. The arrays are shared, and must not be changed."""
    j, k = _entries(np.array(degrees))
    return _offsets(np.array(degrees), own_states), j.astype(float), k.astype(float)


def in_batches(degrees: Ints) -> Iterator[Ints]:
    """Cut rising degrees into batches whose tables have about a million entries."""
    batch_of = (np.cumsum(degrees + 1) - degrees) // _BATCH
    if batch_of[-1] == 0:  # the usual case, for which splitting would cost as much as a small table
        return iter([degrees])
    return iter(np.split(degrees, np.flatnonzero(np.diff(batch_of)) + 1))


def share_of(j: Numbers, k: Numbers) -> Floats:
    """φ = j / k, which is 0 for a node without inputs."""
    return np.asarray(j / np.where(k, k, 1))


@dataclass(frozen=True, eq=False)
class ResponseRule(Rule):
    """A rule in the paper's form."""

    response: Response

    @cached_property
    def curve(self) -> Piecewise:
        """The mean response f̄, as quintics on segments."""
        return self.response.piecewise()

    @cached_property
    def _jump_places(self) -> Floats:
        return self.response.jumps()

    def _fit_dense_map(self) -> Piecewise:
        if not self.keys.permanent:
            return self.curve
        return fit(lambda phi: self.dense_map(phi)[:, None], self.curve.breaks, TOLERANCE)

    @property
    def jumps(self) -> bool:
        return bool(len(self.curve.jumps()))

    @property
    def thresholds(self) -> OnOffResponse | None:
        return self.response if self.keeps_traits and isinstance(self.response, OnOffResponse) else None

    @property
    def is_mean_response(self) -> bool:
        return not (self.keys.permanent or self.response.count_range())

    @property
    def rises_with(self) -> Literal["j", "phi"] | None:
        if not self.response.never_falls():
            return None
        return "j" if self.response.count_range() else "phi"

    def seen(self, j: Numbers, k: Numbers) -> Floats:
        """What the response is a function of: φ, or for absolute thresholds j."""
        if self.response.count_range():
            return np.asarray(np.broadcast_arrays(j, k)[0], float)
        return share_of(j, k)

    def seen_with_ties(self, j: Numbers, k: Numbers) -> Floats:
        """φ, or j for absolute thresholds. A sum of weights that ties with a threshold is moved onto it."""
        seen = self.seen(j, k)
        return onto_jumps(seen, self._jump_places) if self.setting.weighted else seen

    def chance_on(self, own: Numbers, j: Numbers, k: Numbers) -> Floats:
        chance = self.response.mean(self.seen_with_ties(j, k))
        return np.where(own, 1.0, chance) if self.keys.permanent else chance

    def score(self, own: Numbers, j: Numbers, k: Numbers) -> Floats:
        return self.seen(j, k) if self.thresholds else self.chance_on(own, j, k)

    def draw(self, rng: np.random.Generator, nodes: int, at_start: bool = False) -> Traits:
        if not self.thresholds:
            return super().draw(rng, nodes)
        if self.moving_thresholds:
            return self.traits_from(rng.random((UNIFORMS, nodes)))
        draw = self.thresholds.first_thresholds if at_start else self.thresholds.draw_thresholds
        return self._of_thresholds(*draw(rng, nodes))

    def traits_at(self, levels: Floats) -> Traits:
        if not self.thresholds:
            return super().traits_at(levels)
        if self.moving_thresholds:
            return self.traits_from(np.tile(levels, (UNIFORMS, 1)))
        return self._of_thresholds(*self.thresholds.thresholds_at(levels))

    def traits_from(self, uniforms: Floats) -> Traits:
        if not self.moving_thresholds:
            return super().traits_from(uniforms)
        return self._of_thresholds(*self.moving_thresholds.thresholds_from(uniforms))._replace(
            uniforms=uniforms
        )

    def _of_thresholds(self, on: Floats, off: Floats) -> Traits:
        lowest, highest = self._with_ties(on, off) if self.setting.weighted else (on, off)
        just_below = (lowest.astype(float).view(np.int64) - 1).view(float)  # `nextafter` is slow
        return Traits(np.where(lowest > 0, just_below, -1.0), highest, {"on": on, "off": off})

    def _with_ties(self, on: Floats, off: Floats) -> tuple[Floats, Floats]:
        """The lowest and the highest sums that meet these thresholds."""
        highest = off * (1 + TIE)
        if not self.response.count_range():  # φ = 1 is exact, so it is past every threshold below 1
            highest = np.where(highest < 1, highest, off)
        return on * (1 - TIE), highest

    def program(self) -> Program:
        counts = self.response.count_range()
        if self.thresholds:
            formulas: tuple[Expression, Expression | None] = parse("j" if counts else "phi"), None
        else:
            chance = (*parse(f"j / {counts!r}" if counts else "phi"), Step("curve", 1))
            formulas = chance, parse("0") if self.keys.permanent else None
        return Program.of(formulas, {}, np.inf, Curve.of(self.curve, self._jump_places / (counts or 1.0)))


@dataclass(frozen=True, eq=False)
class FormulaRule(Rule):
    """A rule that is given by turn_on and turn_off. Each value is checked as it is computed."""

    formulas: tuple[Expression, Expression | None]
    checked: bool = True
    table: str = "response"  # what an error calls the table of the spec that gave the formulas

    @property
    def has_rates(self) -> bool:
        return self.setting.continuous

    @property
    def rises_with(self) -> Literal["j", "phi"] | None:
        return "j" if self.keys.rises_with_j_alone else None

    @property
    def is_linear(self) -> bool:
        parameters = self.keys.parameter_values()
        return all(is_linear_in_j(formula, parameters) for formula in filter(None, self.formulas))

    @property
    def jumps(self) -> bool:
        return any(map(jumps_with_j, filter(None, self.formulas)))

    def _fit_dense_map(self) -> Piecewise:
        return fit(lambda phi: self.dense_map(phi)[:, None], corners_at_fractions(self.dense_map), TOLERANCE)

    @property
    def limit(self) -> float:
        unbounded = self.has_rates and self.reads_own_state and not self.keeps_traits
        return float(np.finfo(float).max) if unbounded else 1.0

    def chance_on(self, own: Numbers, j: Numbers, k: Numbers) -> Floats:
        j, k = np.asarray(j), np.asarray(k)
        if j.shape != k.shape:
            j, k = np.broadcast_arrays(j, k)
        if np.ndim(own) == 0:  # all nodes are in one state, as in a table
            if own and self.formulas[1]:
                return 1 - self._value("turn_off", self.formulas[1], j, k)
            return self._value("turn_on", self.formulas[0], j, k)
        own, j, k = np.broadcast_arrays(np.asarray(own, bool) & self.reads_own_state, j, k)
        if not own.any():
            return self._value("turn_on", self.formulas[0], j, k)
        chance = np.empty(own.shape)
        chance[~own] = self._value("turn_on", self.formulas[0], j[~own], k[~own])
        if self.formulas[1]:
            chance[own] = 1 - self._value("turn_off", self.formulas[1], j[own], k[own])
        return chance

    def flip_chance(self, own: int, j: Array, k: Array) -> Floats:
        turn_on, turn_off = self.formulas
        if not own:
            return self._evaluate(turn_on, j, k)
        return self._evaluate(turn_off, j, k) if turn_off else 1 - self._evaluate(turn_on, j, k)

    def program(self) -> Program:
        return Program.of(self.formulas, self.keys.parameter_values(), self.limit)

    def unchecked(self) -> Rule:
        return replace(self, checked=False)

    def _evaluate(self, formula: Expression, j: Array, k: Array) -> Floats:
        known = self.keys.parameter_values() | {"j": j, "k": k}
        if any(step.value == "phi" for step in formula):
            known["phi"] = share_of(j, k)
        values = evaluate(formula, known, self.setting.weighted)
        return values if values.shape == j.shape else np.full(j.shape, values)

    def _value(self, key: str, formula: Expression, j: Array, k: Array) -> Floats:
        values = self._evaluate(formula, j, k)
        if values.min(initial=0) == 0 and values.max(initial=0) <= self.limit:
            return np.array(values)
        is_in_range = (values >= -SLACK) & (values <= self.limit + SLACK)
        if not is_in_range.all():
            if self.checked:
                first = np.unravel_index(is_in_range.argmin(), values.shape)
                raise InputError(self._complaint(key, values[first], j[first], k[first]))
            values = np.nan_to_num(values, nan=0.5)
        return values.clip(0, self.limit)

    def _complaint(self, key: str, value: float, j: float, k: float) -> str:
        parameters = {"j": j, "k": k} | self.keys.parameter_values()
        place = ", ".join(
            f"{name} = {v:.9g}" for name, v in parameters.items() if name != "resample" and v is not None
        )
        found = f"{self.table}: {key} is {'not a number' if np.isnan(value) else f'{value:.9g}'} at {place}"
        if not np.isfinite(value):
            return found + "; a node without inputs has k = 0, and phi is 0 there" if k == 0 else found
        if not self.has_rates:
            return found + "; a probability must lie in [0, 1]"
        if value < 0:
            return found + "; a rate cannot be negative"
        if not self.reads_own_state:
            return found + ", so the default turn_off = 1 − turn_on is negative; give turn_off"
        return (
            found + "; a rate above 1 needs a P design, since a node of a D design compares it with its level"
        )


def make_rule(
    keys: Kind,
    form: Response | Transitions,
    setting: Setting,
    keeps_traits: bool,
    moves: bool = False,
    table: str = "response",
) -> Rule:
    """The rule that these keys describe. `form` is their mathematics."""
    if isinstance(form, Response):
        return ResponseRule(keys, setting, keeps_traits, moves, form)
    return FormulaRule(keys, setting, keeps_traits, moves, form.expressions(setting), table=table)
