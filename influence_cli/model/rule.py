"""`Rule`: a kind of rule under a design and a kind of time. Every engine asks it for its numbers."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from influence_cli.model.node_rules import RuleTable, Traits
from influence_cli.model.program import Program
from influence_cli.model.tabulating import Numbers, tabulate
from influence_cli.numerics.arrays import Array, Floats, Ints
from influence_cli.numerics.piecewise import Piecewise
from influence_cli.numerics.streams import DRAW_RANGE
from influence_cli.rules.kind import Kind, Setting
from influence_cli.rules.response import (
    IndependentThresholds,
    OnOffResponse,
)


@dataclass(frozen=True, eq=False)
class Rule(ABC):
    """What every rule has. `rulebook.make_rule` gives one of its two forms.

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
        return tabulate(self.chance_on, inputs, self.distinct_states)

    def scores(self, inputs: Ints) -> RuleTable:
        """A table of `score`, for every degree in `inputs`."""
        return tabulate(self.score, inputs, self.distinct_states)

    def dense_map(self, phi: Floats) -> Floats:
        """The share that is on after all nodes update, if a share φ was on and each node saw exactly that."""
        if_off = self.chance_on(0, phi, 1.0)
        return (1 - phi) * if_off + phi * self.chance_on(1, phi, 1.0) if self.reads_own_state else if_off


def share_of(j: Numbers, k: Numbers) -> Floats:
    """φ = j / k, which is 0 for a node without inputs."""
    return np.asarray(j / np.where(k, k, 1))
