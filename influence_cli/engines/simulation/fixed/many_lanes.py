"""A fixed network, up to 256 runs at once: a word for each node, with a bit for each lane.

The lanes may differ in α, in the parameters of the rule, in their start and in their replicate. An edge costs
one load and about five logical operations, which count the input in all of them.
"""

import itertools

import numpy as np

from influence_cli.engines import ACTIVE, CHANGED, HEARD, Cost, by_size, cache_slowdown
from influence_cli.engines.simulation.fixed.lane_draws import Draws, Scratch
from influence_cli.engines.simulation.fixed.lane_rules import LaneRules, lane_rules
from influence_cli.engines.simulation.fixed.passes import Hashing, PassStepper
from influence_cli.engines.simulation.stepper import Variety
from influence_cli.engines.simulation.wiring import LONGEST_GROUP, Wiring, wiring_cost
from influence_cli.model import System
from influence_cli.numerics import bitslice
from influence_cli.numerics.arrays import Array, Floats, Ints
from influence_cli.numerics.jit import inline, kernel
from influence_cli.numerics.words import NARROW, WIDE, load, new_words, places_of, repeated, store, word_of

_HASHED_AT_ONCE = 256  # words


class LaneStepper(PassStepper):
    """One pass costs about as much as three of `single`."""

    lane_counts = range(4, WIDE + 1)

    @staticmethod
    def cost(system: System, alphas: Floats) -> Cost:
        is_wide, slowdown = len(alphas) > NARROW, cache_slowdown(system) ** 1.3
        step = by_size(system, 30 * len(alphas), per_node=12, per_edge=0.75 if is_wide else 0.6) * slowdown
        cost = wiring_cost(system, step)
        return cost._replace(memory=cost.memory + by_size(system, per_node=50 * is_wide))

    @staticmethod
    def cost_of_variety(system: System, alphas: Floats, variety: Variety) -> Cost:
        width, states = WIDE if len(alphas) > NARROW else NARROW, 1 + system.rule.reads_own_state
        drawn = (variety.runs > 1) * (int((alphas < 1).any()) + (not system.rule.keeps_traits))
        step = by_size(system, per_node=0.6 * drawn * width)
        if variety.rules == variety.realizations == 1:
            return Cost(0, step, 0)
        tables = 12 * states * variety.rules * system.ensemble.expected_classes(system.nodes)[1]
        setup = len(alphas) * by_size(system, fixed=100e3, per_node=40 * system.rule.keeps_traits) + tables
        if not (system.rule.keeps_traits or system.rule.keys.is_sharp()):
            return Cost(
                setup, step + by_size(system, per_node=(0.5 if variety.runs > 1 else 0.25) * width), tables
            )
        bounds = by_size(system, per_node=states * width / 4 * np.log2(4 + 2 * system.ensemble.mean_degree))
        return Cost(setup, step + bounds / 30, bounds + tables)

    def _new_state(self, nodes: int) -> Array:
        state = new_words(2 * nodes, len(self.lanes))
        is_named = self.system.start.active is not None  # then every run has the same start
        starts = [(lane.realization.system, 0 if is_named else lane.run) for lane in self.lanes]
        for _, group in itertools.groupby(range(len(starts)), lambda i: (id(starts[i][0]), starts[i][1])):
            realization, run, _ = self.lanes[(lanes := list(group))[0]]
            state[np.flatnonzero(realization.afresh().start(run)[self.order])] |= word_of(lanes, state)
        return state.reshape(2, nodes, *state.shape[1:])

    def _prepare(self) -> None:
        realizations, runs = [lane.realization for lane in self.lanes], [lane.run for lane in self.lanes]
        self._rules = lane_rules(realizations, self._wiring, is_one_run=len(set(runs)) == 1)
        is_random = self._rules.draws_levels or (self.alphas < 1).any()
        key_of = {run: self.key(run) if is_random else 0 for run in set(runs)}
        keys = np.array([key_of[run] for run in runs], np.uint64)
        self._draws = Draws.of(keys, self.alphas, len(self.order), self._rules.draws_levels)
        place = np.min_scalar_type(max(2 * len(runs) * (self._wiring.degrees[-1] + 1), 2**31))
        state = self._buffers[0]
        self._sources = places_of(self._wiring.edges.sources, state)
        self._in_order = places_of(np.arange(LONGEST_GROUP), state)
        self._scratches = [Scratch.of(len(runs), place) for _ in self._parts]

    def _pass(self, part: int, step: int, counts: Ints, hashing: Hashing) -> int:
        network = self._wiring, self._parts[part], self._sources, self._in_order
        scene = *network, self._rules, self.system.rule.keys.permanent, self._draws
        work = self._scratches[part], new_words(64 + _HASHED_AT_ONCE, len(self.lanes))
        return _advance(*scene, *work, self._buffers, step, counts, hashing)


@kernel
def _advance(
    wiring: Wiring,
    groups: Ints,
    sources: Array,
    in_order: Array,
    rules: LaneRules,
    permanent: bool,
    draws: Draws,
    scratch: Scratch,
    work: Array,
    buffers: Array,
    step: int,
    counts: Ints,
    hashing: Hashing,
) -> int:
    numbers = np.empty(len(scratch.flags), np.uint64)
    for t in range(counts.shape[1]):
        old, new = buffers[t % 2], buffers[1 - t % 2]
        if hashing.wanted:
            _hash(old, hashing.salt, work)
            _report(work, 64, scratch, numbers, hashing.hashes[:, t])
        _tally(wiring, groups, old, in_order, scratch.planes, work)
        _report(work, bitslice.bit_length(len(old)), scratch, numbers, counts[:, t, ACTIVE])
        _report(
            work[64:], bitslice.bit_length(len(wiring.edges.sources)), scratch, numbers, counts[:, t, HEARD]
        )
        _update(wiring, groups, sources, rules, permanent, draws, scratch, step + t, old, new)
        changes = _report(scratch.planes, 1, scratch, numbers, counts[:, t, CHANGED])
        if not (changes or draws.for_updates or draws.for_levels):
            return t + 1
    return int(counts.shape[1])


@inline
def _update(
    wiring: Wiring,
    groups: Ints,
    sources: Array,
    rules: LaneRules,
    permanent: bool,
    draws: Draws,
    scratch: Scratch,
    step: int,
    old: Array,
    new: Array,
) -> None:
    """One step of these groups. The first of the scratch's planes then says which lanes changed."""
    starts, seen = wiring.edges.starts, scratch.planes[1:]
    changed, stays = repeated(old, 0), repeated(old, -1 if permanent else 0)
    draws.draw_shared(groups[0], groups[-1], step)
    for group in range(len(groups) - 1):
        first, last = groups[group], groups[group + 1]
        edge, k = starts[first], starts[first + 1] - starts[first]
        height = bitslice.bit_length(k + 1)  # a window's stop can be k + 1
        rules.prepare(first, last, k, draws)
        for node in range(first, last):
            if not draws.are_shared and (node & 3 == 0 or node == groups[0]):
                draws.draw_by_lane(node, step, scratch)
            bitslice.count(old, sources, edge, k, seen, height)
            own, edge = load(old, node), edge + k
            flips = own ^ (rules.respond(node, k, height, own, draws, scratch) | own & stays)
            if draws.for_updates:
                flips = flips & draws.updates(node, scratch)
            store(new, node, own ^ flips)
            changed = changed | flips
    store(scratch.planes, 0, changed)


@kernel
def _tally(wiring: Wiring, groups: Ints, state: Array, in_order: Array, planes: Array, totals: Array) -> None:
    """Count the active nodes in the first 64 planes of `totals`, and their audience in the next 64."""
    for plane in range(128):
        store(totals, plane, repeated(state, 0))
    nodes, ends = bitslice.bit_length(len(state)), bitslice.bit_length(len(wiring.edges.sources))
    for group in range(len(groups) - 1):
        first, size = groups[group], groups[group + 1] - groups[group]
        height = bitslice.bit_length(size)
        bitslice.count(state[first:], in_order, 0, size, planes, height)
        bitslice.add_multiple(totals, nodes, planes, height, 1)
        bitslice.add_multiple(totals[64:], ends, planes, height, wiring.audience[first])


@kernel
def _report(planes: Array, height: int, scratch: Scratch, numbers: Array, by_lane: Array) -> bool:
    """Write out each lane's number. Is any of them not 0?"""
    bitslice.unslice(planes, height, scratch.eight_words, scratch.flags, numbers)
    found = False
    for lane in range(len(by_lane)):
        by_lane[lane] = numbers[(lane & 7) * (len(numbers) >> 3) + (lane >> 3)]
        found |= by_lane[lane] != 0
    return found


@kernel
def _hash(state: Array, salt: int, register: Array) -> None:
    """A 64-bit CRC of each lane, left in the first planes of the register. All lanes share the work.

    Without salt the polynomial is x⁶⁴ + x⁴ + x³ + x + 1, which is primitive.
    """
    for i in range(64):
        store(register, i, repeated(state, 0))
    for start in range(0, len(state), _HASHED_AT_ONCE):
        size = min(_HASHED_AT_ONCE, len(state) - start)
        for i in range(size):
            taps = load(register, i) ^ load(register, i + 1) ^ load(register, i + 3)
            store(register, i + 64, load(state, start + i) ^ taps ^ load(register, i + 4 + salt))
        for i in range(64):
            store(register, i, load(register, size + i))
