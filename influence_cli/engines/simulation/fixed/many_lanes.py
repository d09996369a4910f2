"""A fixed network, up to 256 runs at once: a word for each node, with a bit for each lane.

The lanes may differ in α, in the parameters of the rules, in their groups, their start and their replicate.
An edge costs one load and about five logical operations, which count the input in all of them.
"""

import itertools

import numpy as np

from influence_cli.engines import CHANGED, Cost, Linear, cache_slowdown
from influence_cli.engines.simulation.fixed.lane_draws import Draws, Scratch
from influence_cli.engines.simulation.fixed.lane_groups import LaneGroups, Masks
from influence_cli.engines.simulation.fixed.lane_rules import lane_rules
from influence_cli.engines.simulation.fixed.lane_totals import Totals, count_active, hash_lanes, report
from influence_cli.engines.simulation.fixed.lane_updates import LaneUpdate, lane_update
from influence_cli.engines.simulation.fixed.passes import Hashing, PassStepper
from influence_cli.engines.simulation.stepper import Variety
from influence_cli.engines.simulation.wiring import Wiring, wiring_cost
from influence_cli.model import System
from influence_cli.numerics.arrays import Array, Floats, Ints
from influence_cli.numerics.bundles import LARGEST_BUNDLE
from influence_cli.numerics.jit import kernel
from influence_cli.numerics.words import WIDE, new_bytes, new_words, store, word_of, word_width

BYTES_ABOVE = 2**17  # beyond this many nodes, words of 32 bits no longer stay in the cache
_LANES_IN_A_BYTE = 8
_FEWEST_RULES = 4  # lanes with fewer different rules are stepped sooner one by one

# For forecasts.
_STEP_NS = {  # by the width of a word
    32: Linear(fixed=2000, per_node=7, per_edge=0.55),
    64: Linear(fixed=2000, per_node=8, per_edge=0.6),
    128: Linear(fixed=2000, per_node=10, per_edge=0.7),
    256: Linear(fixed=2000, per_node=14, per_edge=0.9),
}
_UNBUNDLED_NS = Linear(per_node=5, per_edge=0.2)  # more, if narrow lanes differ in more than α
_TALLY_NS = 30  # for each lane
_CACHE_SENSITIVITY = 1.3  # a power of `cache_slowdown`, since words outgrow the caches before bytes do
_LANE_BYTES = Linear(per_node=50)
_OWN_DRAW_NS = 0.6  # for a node in one lane
_LOOK_UP_NS = 0.25  # for a node in one lane. It doubles where lanes have levels or members of their own
_TABLE_ENTRY_COST = 12  # in nanoseconds of setup, and in bytes
_LANE_SETUP_NS = Linear(fixed=100e3, per_node=40)  # the nodes count only if they keep traits
_BOUND_BYTES_PER_NS = 30
_GROUPS_NS = Linear(per_node=2)  # to count them, and to read their masks
_GROUP_TALLY_NS = 10  # for each lane and group
_MEMBERS_NS = Linear(fixed=100e3, per_node=25)  # for a lane that has members and seeds of its own
_MEMBERS_BYTES = Linear(per_node=5)  # for such a lane


class ManyLanesStepper(PassStepper):
    """Steps up to 256 lanes. A pass of all of them costs about as much as three passes of one lane."""

    lane_counts = range(2, WIDE + 1)

    @staticmethod
    def suits(systems: int, cells: int, runs: int) -> bool:
        return systems == 1 or cells >= _FEWEST_RULES or cells * runs > _LANES_IN_A_BYTE

    @staticmethod
    def cost(system: System, alphas: Floats) -> Cost:
        step = _TALLY_NS * len(alphas) + _STEP_NS[word_width(len(alphas))].of(system)
        if system.groups:
            step += _GROUPS_NS.of(system) + _GROUP_TALLY_NS * len(system.groups) * len(alphas)
        slowdown = cache_slowdown(system) ** (_CACHE_SENSITIVITY if len(alphas) > _LANES_IN_A_BYTE else 1)
        return wiring_cost(system, step * slowdown, _LANE_BYTES.of(system))

    @staticmethod
    def cost_of_variety(system: System, alphas: Floats, variety: Variety) -> Cost:
        of_rules = ManyLanesStepper._cost_of_rules(system, alphas, variety)
        if not system.draws_groups or variety.rules == variety.realizations == 1:
            return of_rules
        mask_bytes = len(system.groups) * system.nodes * word_width(len(alphas)) / 8
        return Cost(
            of_rules.setup + len(alphas) * _MEMBERS_NS.of(system),
            of_rules.step + mask_bytes / _BOUND_BYTES_PER_NS,
            of_rules.memory + mask_bytes + len(alphas) * _MEMBERS_BYTES.of(system),
        )

    @staticmethod
    def _cost_of_rules(system: System, alphas: Floats, variety: Variety) -> Cost:
        """What is added if the lanes differ in their rules, their traits or their draws."""
        rule, bits = system.rule, system.nodes * word_width(len(alphas))
        step = 0.0
        if variety.runs > 1 and (alphas < 1).any():  # each lane draws who updates
            step += _OWN_DRAW_NS * bits
        if variety.runs > 1 and not rule.keeps_traits:  # each lane draws its levels
            step += _OWN_DRAW_NS * bits
        if variety.rules == variety.realizations == 1:
            return Cost(0, step, 0)
        if word_width(len(alphas)) < WIDE:
            step += _UNBUNDLED_NS.of(system)

        rows = sum(each.distinct_states for each in system.free_rules)
        entries = rows * system.ensemble.expected_classes(system.nodes).degree_sum
        tables = _TABLE_ENTRY_COST * variety.rules * entries
        setup = len(alphas) * _LANE_SETUP_NS.scaled(nodes=1 if rule.keeps_traits else 0).of(system) + tables
        if not (rule.keeps_traits or all(each.keys.is_sharp() for each in system.free_rules)):
            may_follow_other_rules = system.draws_groups and len(system.free_rules) > 1
            look_up_ns = 2 * _LOOK_UP_NS if variety.runs > 1 or may_follow_other_rules else _LOOK_UP_NS
            return Cost(setup, step + look_up_ns * bits, tables)
        planes = np.log2(4 + 2 * system.ensemble.mean_degree)
        bound_bytes = 2 * rule.distinct_states * planes * bits / 8  # an on-range has two bounds
        return Cost(setup, step + bound_bytes / _BOUND_BYTES_PER_NS, bound_bytes + tables)

    def _new_state(self, nodes: int) -> Array:
        words = (nodes // LARGEST_BUNDLE + 1) * LARGEST_BUNDLE  # whole bundles, and at least one spare word
        if len(self.lanes) <= _LANES_IN_A_BYTE and nodes > BYTES_ABOVE:
            state = new_bytes(2 * words)
        else:
            state = new_words(2 * words, len(self.lanes))
        return state.reshape(2, words, *state.shape[1:])

    def _set_start(self) -> None:
        state, position_of = self.state, np.empty_like(self.order)
        position_of[self.order] = np.arange(len(state))
        for _, alike in itertools.groupby(range(len(self.lanes)), self._start_identity):
            lanes = list(alike)
            realization, run, _ = self.lanes[lanes[0]]
            if realization is not self.realization:
                realization = realization.afresh()  # so that what it draws is not kept for every lane
            state[position_of[realization.seeds(run)]] |= word_of(lanes, state)

    def _start_identity(self, lane: int) -> tuple[int, int]:
        """Lanes for which this is equal have the same start."""
        realization, run, _ = self.lanes[lane]
        start = realization.system.start
        is_set = start.active is not None and not (start.each_node or realization.system.draws_groups)
        return id(realization.system), 0 if is_set else run

    def _prepare(self) -> None:
        realizations, runs = [lane.realization for lane in self.lanes], [lane.run for lane in self.lanes]
        system, wiring, words = self.system, self._wiring, self._buffers[0]
        groups = LaneGroups.of(realizations, self.order)
        self._rules = lane_rules(
            realizations, groups.patterns(system), wiring, is_one_run=len(set(runs)) == 1
        )
        is_random = self._rules.draws_levels or (self.alphas < 1).any()
        key_of = {run: self.key(run) if is_random else 0 for run in set(runs)}
        keys = np.array([key_of[run] for run in runs], np.uint64)
        self._draws = Draws.of(keys, self.alphas, len(words), self._rules.draws_levels)
        masks = Masks.of(system, groups, words)
        self._update = lane_update(self._rules, masks, self._draws, self.realization, len(runs), words)

        self._totals = [
            Totals.of(wiring, slice(part[0], part[-1]), groups, len(system.groups), len(runs), words)
            for part in self._parts
        ]
        most_cutoffs = 2 * len(runs) * len(system.free_rules) * (wiring.degrees[-1] + 1)
        place_type = np.promote_types(np.min_scalar_type(most_cutoffs), np.uint32)
        self._scratches = [Scratch.of(len(runs), place_type) for _ in self._parts]

    def _pass(self, part: int, step: int, counts: Ints, hashing: Hashing) -> int:
        network = self._wiring, self._parts[part]
        own = self._totals[part], self._scratches[part]
        return _advance(*network, self._update, self._draws, *own, self._buffers, step, counts, hashing)


@kernel
def _advance(
    wiring: Wiring,
    bands: Ints,
    update: LaneUpdate,
    draws: Draws,
    totals: Totals,
    scratch: Scratch,
    buffers: Array,
    step: int,
    counts: Ints,
    hashing: Hashing,
) -> int:
    """Take a step for each column of `counts`, or fewer if all has come to rest. Return how many."""
    for t in range(counts.shape[1]):
        old, new = buffers[t % 2], buffers[1 - t % 2]
        if hashing.wanted:
            hash_lanes(totals, old, hashing.salt, scratch, hashing.hashes[:, t])
        count_active(totals, old, new, scratch, counts[:, t])
        draws.draw_shared(bands[0], bands[-1], step + t)
        store(scratch.planes, 0, update.update_part(wiring, bands, draws, scratch, step + t, old, new))
        has_changed = report(scratch.planes[:1], scratch, counts[:, t, CHANGED])
        if not (has_changed or draws.for_updates or draws.for_levels):
            return t + 1
    return int(counts.shape[1])
