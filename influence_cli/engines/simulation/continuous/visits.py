"""Continuous time on a fixed network.

As in the plain stepper, a node is visited at its greatest possible rate, and flips with the ratio of its own
rate to that. Those greatest rates never change, so the number of visits in a step is one Poisson
draw, and an alias table picks each node. It then decides in one of the ways of `flips.py`. Under the paper's
responses a unit of time always has N visits.
"""

import threading
from typing import NamedTuple

import numpy as np
from numpy import uint64

from influence_cli.engines import (
    ACTIVE,
    ACTIVE_AUDIENCE,
    CHANGED,
    FIRST_GROUP,
    TOTAL_AUDIENCE,
    Cost,
    Linear,
    cache_slowdown,
)
from influence_cli.engines.simulation.continuous.flip_tables import prepare_flips
from influence_cli.engines.simulation.continuous.flips import AHEAD, AllInputs, Flips
from influence_cli.engines.simulation.group_counts import count_groups
from influence_cli.engines.simulation.lane_bits import pack_lanes
from influence_cli.engines.simulation.observe.absorption import can_judge
from influence_cli.engines.simulation.reference.fastest_rates import NARROW_PEAK, typical_visits
from influence_cli.engines.simulation.reference.plain import raise_if_out_of_range
from influence_cli.engines.simulation.reference.steps import turns_in
from influence_cli.engines.simulation.stepper import Stepper
from influence_cli.engines.simulation.wiring import wire, wiring_cost
from influence_cli.errors import InputError
from influence_cli.model import Realization, System, features
from influence_cli.model.counted import base_key, draw_random_states
from influence_cli.model.many_runs import RunDrawer
from influence_cli.numerics.arrays import Array, Floats, Ints
from influence_cli.numerics.jit import inline, kernel, method
from influence_cli.numerics.sampling import Aliases, WholeNumbers
from influence_cli.numerics.streams import fill_words

_NODES_OF_ALL_RUNS = 2**18  # in one stepper
_MOST_VISITS = 1e13  # in a step, which would then take more than a day

# For forecasts: a visit to each node, in each way of deciding.
_BY_TABLE_NS = Linear(per_node=12, per_edge=0.2)
_ALL_INPUTS_NS = Linear(per_node=20, per_edge=0.6)
_ALL_WEIGHTS_NS = Linear(per_node=90, per_edge=1.5)
_COUNT_NS = Linear(per_node=0.25)  # at each step, for all the nodes and again for each group
_TABLE_BYTES = Linear(per_node=50, per_edge=20)
_WEIGHTED_TABLE_BYTES = Linear(per_node=200, per_edge=70)


class Visits(NamedTuple):
    """How many visits a step has, and to which positions they go."""

    number: WholeNumbers  # always 0 where nodes take turns, since those are known beforehand
    aliases: Aliases
    is_even: bool  # are all positions visited equally often?

    @classmethod
    def of(cls, system: System, rates: Floats) -> "Visits":
        """Prepare to visit the positions at these rates."""
        expected = rates.sum() * system.interval
        if expected > _MOST_VISITS:
            raise InputError(
                f"response: rates reach {rates.max():.3g}, which is too fast to simulate for even one "
                "step; scale them down"
            )
        number = WholeNumbers.poisson(expected) if system.has_rates else WholeNumbers.always(0)
        return cls(number, Aliases.of(rates, np.array([0, len(rates)])), bool(np.ptp(rates) == 0))

    @method
    def pick_positions(self, words: Array, count: int, picked: Array) -> None:
        """Turn so many random words into positions."""
        keep, other = self.aliases.keep, self.aliases.other
        scale = len(keep) * 2.0**-53
        for i in range(count):
            place = np.int64(words[i] >> uint64(11)) * scale  # uniform on [0, N)
            picked[i] = first = int(place)
            if not self.is_even:
                moves = place - first >= keep[uint64(first)]
                picked[i] += moves * (other[uint64(first)] - first)  # a branch would be slower


class _Runs(NamedTuple):
    """The runs of one stepper. The first three arrays have an entry or a row for each lane."""

    states: Array  # by position
    random: Array
    is_at_rest: Array  # then it is only counted
    consensus_lasts: Array  # for each state: is a run at rest once all nodes are in it?
    audience: Ints
    group_of: Array  # (lane, position), with a single row if that serves all, and no columns without groups


class VisitStepper(Stepper):
    """Steps P-F and D-F in continuous time.

    On a small network one call of the kernel steps many runs in turn, so that a run costs almost nothing to
    start. Each has a row of bytes, and there is no `state` of words.
    """

    features = frozenset(
        {
            features.CONTINUOUS_TIME,
            features.WEIGHTS,
            features.INTERVAL,
            *features.OF_GROUPS,
            *features.OF_CHANGE,
        }
    )
    order: Ints

    @staticmethod
    def takes(system: System, alphas: Floats) -> Array | bool:
        return system.is_fixed and system.continuous

    @staticmethod
    def runs_of_one_cell(system: System) -> int:
        return max(_NODES_OF_ALL_RUNS // system.nodes, 1)

    @staticmethod
    def cost(system: System, alphas: Floats) -> Cost:
        rule, is_weighted = system.rule, bool(system.ensemble.weighting)
        if is_weighted and (rule.keeps_traits or not all(each.is_linear for each in system.free_rules)):
            sweep = _ALL_WEIGHTS_NS
        else:
            sweep = _ALL_INPUTS_NS if rule.keeps_traits else _BY_TABLE_NS
        step = sweep.scaled(*typical_visits(system)).of(system) * cache_slowdown(system)
        step += _COUNT_NS.scaled(nodes=1 + len(system.groups)).of(system)
        tables = _WEIGHTED_TABLE_BYTES if is_weighted else _TABLE_BYTES
        return wiring_cost(system, len(alphas) * step, tables.of(system))

    def begin(self) -> None:
        realization, runs = self.realization, np.array([lane.run for lane in self.lanes])
        wiring = realization.of_network(wire)
        self.order = wiring.order
        states = np.zeros((len(runs), self.system.nodes), np.uint8)
        if not self.pace.is_resuming:
            self._set_start(states, runs)
        self._runs = _Runs(
            states=self.pace.keep(states),
            random=self.pace.keep(draw_random_states(base_key(self.system, "visits"), runs)),
            is_at_rest=self.pace.keep(np.zeros(len(runs), bool)),
            consensus_lasts=self._lasting_consensus(),
            audience=wiring.audience,
            group_of=self._groups_by_position(),
        )
        rules = tuple(rule.keys for rule in self.system.rules)
        # Each thread keeps its own tables: it may work on another rule, and a `Program` serves only one.
        self._common_flips, self._visits = realization.kept_with_network(
            f"visits of thread {threading.get_ident()}", rules, lambda: _tables(realization)
        )
        self._flips: Flips | None = None  # for the present states. It is made when a step needs it

    def _set_start(self, states: Array, runs: Ints) -> None:
        first, indices = 0, np.array([lane.realization.index for lane in self.lanes])
        for part, _, _, seeds in RunDrawer(self.realization).of(runs, indices):
            states[first + np.repeat(np.arange(len(part)), np.diff(seeds.starts)), seeds.nodes] = 1
            first += len(part)
        states[:] = states[:, self.order]

    def _groups_by_position(self) -> Array:
        """`_Runs.group_of`."""
        if not self.system.groups:
            return np.zeros((1, 0), np.uint8)
        lanes = self.lanes if self.system.draws_groups else self.lanes[:1]
        return np.array([lane.realization.group_of for lane in lanes]).take(self.order, axis=1)

    def load(self, words: Array) -> None:
        self._runs.states[:], self._runs.is_at_rest[:] = words, False
        self._flips = None

    def set_lane(self, index: int, bits: Array) -> None:
        self._runs.states[index], self._runs.is_at_rest[index] = bits, False
        self._flips = None

    def _lasting_consensus(self) -> Array:
        """Are all nodes off, and all nodes on, known to be absorbing, whichever node follows which rule?

        A single run leaves that to its watch. So does one that a twin or another rule may yet wake, since
        its random stream must go on meanwhile.
        """
        system = self.system
        may_wake = self.is_forked or system.rule.moves or system.loop
        if len(self.lanes) == 1 or may_wake or system.rule.keeps_traits or not can_judge(system):
            return np.zeros(2, bool)
        k = self.realization.of_network(wire).degrees
        rules = [rule.unchecked() for rule in system.rules]
        return np.array(
            [all((rule.chance_on(own, own * k, k) == own).all() for rule in rules) for own in (0, 1)]
        )

    def rests_from(self, lane: int, since: int, active: int) -> int:
        if active in (0, self.system.nodes) and self._runs.consensus_lasts[int(active > 0)]:
            return since
        return super().rests_from(lane, since, active)

    def _flips_of_runs(self) -> Flips:
        system, realizations = self.system, [lane.realization for lane in self.lanes]
        if len(system.rules) > 1:
            rule_of = system.rule_of_group[self._runs.group_of]
        else:
            rule_of = np.zeros((1, system.nodes), np.uint8)
        return self._common_flips.for_runs(realizations, rule_of, self._runs.states)

    def advance(self, steps: range, counts: Ints) -> None:
        system = self.system
        flips = self._flips = self._flips or self._flips_of_runs()
        turns: Ints = np.zeros(len(steps), np.int64)
        if not system.has_rates:
            turns = turns_in(steps, system.nodes, system.interval)
        _advance(flips, self._visits, turns, self._runs, counts)
        if isinstance(flips, AllInputs):
            raise_if_out_of_range(self.system.rules, flips.rules.scores)
            if flips.was_too_fast[0]:
                raise InputError(NARROW_PEAK)

    def retire(self, lane: int) -> None:
        self._runs.is_at_rest[lane] = not self.is_forked

    def bits(self) -> Array:
        return pack_lanes(self._runs.states)

    def load_bits(self, bits: Array) -> None:
        self.load(np.unpackbits(bits.T, axis=0, count=len(self.lanes), bitorder="little"))

    def states(self) -> Array:
        by_node = np.empty_like(self._runs.states)
        by_node[:, self.order] = self._runs.states
        return by_node

    def lane(self, index: int, words: Array | None = None) -> Array:
        return np.asarray(self._runs.states[index])


def _tables(realization: Realization) -> tuple[Flips, Visits]:
    """All that the runs of a system on one network have in common."""
    flips, visit_rates = prepare_flips(realization)
    return flips, Visits.of(realization.system, visit_rates)


@kernel
def _advance(flips: Flips, visits: Visits, turns: Ints, runs: _Runs, counts: Ints) -> None:
    picked, words = np.empty(AHEAD, np.uint32), np.empty(AHEAD, np.uint64)
    total_audience, by_group = runs.audience.sum(), np.empty(counts.shape[2] - FIRST_GROUP, np.int64)
    for lane in range(len(counts)):
        state, random = runs.states[lane], runs.random[lane]
        group_of = runs.group_of[min(lane, len(runs.group_of) - 1)]
        active = active_audience = 0
        for t in range(counts.shape[1]):
            if t == 0 or counts[lane, t - 1, CHANGED]:
                active, active_audience = _count(state, runs.audience)
                runs.is_at_rest[lane] |= active == 0 and runs.consensus_lasts[0]
                runs.is_at_rest[lane] |= active == len(state) and runs.consensus_lasts[1]
                if len(by_group):
                    count_groups(state, group_of, by_group)
            for group in range(len(by_group)):
                counts[lane, t, FIRST_GROUP + group] = by_group[group]
            counts[lane, t, ACTIVE] = active
            counts[lane, t, ACTIVE_AUDIENCE] = active_audience
            counts[lane, t, TOTAL_AUDIENCE] = total_audience
            if runs.is_at_rest[lane]:
                continue

            number = turns[t] + visits.number.draw_one(random)
            for done in range(0, number, AHEAD):
                ahead = min(AHEAD, number - done)
                fill_words(random, words, ahead)
                visits.pick_positions(words, ahead, picked)
                fill_words(random, words, ahead)
                counts[lane, t, CHANGED] += flips.visit(lane, picked, words, ahead, state)


@inline
def _count(state: Array, audience: Ints) -> tuple[int, int]:
    """The active nodes, and their audience."""
    active = active_audience = 0
    for node in range(len(state)):
        active += state[node]
        active_audience += audience[node] & -np.int64(state[node])  # a mask is faster than a product
    return active, active_audience
