"""A fixed network, up to 256 runs at once: a word for each node, with a bit for each lane.

The lanes may differ in α, in the parameters of the rule, in their start and in their replicate. An edge costs
one load and about five logical operations, which count the input in all of them.
"""

import itertools

import numpy as np

from influence_cli.engines import ACTIVE, ACTIVE_AUDIENCE, CHANGED, Cost, Linear, cache_slowdown
from influence_cli.engines.simulation.fixed.lane_draws import Draws, Scratch
from influence_cli.engines.simulation.fixed.lane_rules import LaneRules, lane_rules
from influence_cli.engines.simulation.fixed.passes import Hashing, PassStepper
from influence_cli.engines.simulation.stepper import Variety
from influence_cli.engines.simulation.wiring import LONGEST_BAND, Wiring, wiring_cost
from influence_cli.model import System
from influence_cli.numerics import bitslice
from influence_cli.numerics.arrays import Array, Floats, Ints
from influence_cli.numerics.jit import inline, kernel
from influence_cli.numerics.words import (
    NARROW,
    WIDE,
    load,
    new_words,
    places_of,
    repeated,
    store,
    word_of,
    word_width,
)

_HASHED_AT_ONCE = 256  # words
_PLANES = 64  # of a hash, and of the largest count

# For forecasts.
_NARROW_STEP_NS = Linear(per_node=12, per_edge=0.6)
_WIDE_STEP_NS = Linear(per_node=12, per_edge=0.75)
_TALLY_NS = 30  # for each lane
_CACHE_SENSITIVITY = 1.3  # a power of `cache_slowdown`, since words outgrow the caches before bytes do
_WIDE_BYTES = Linear(per_node=50)
_OWN_DRAW_NS = 0.6  # for a node in one lane
_LOOK_UP_NS = 0.25  # for a node in one lane. It doubles where the lanes have levels of their own
_TABLE_ENTRY_COST = 12  # in nanoseconds of setup, and in bytes
_LANE_SETUP_NS = Linear(fixed=100e3, per_node=40)  # the nodes count only if they keep traits
_BOUND_BYTES_PER_NS = 30


class ManyLanesStepper(PassStepper):
    """Steps up to 256 lanes. A pass costs about as much as three passes of one lane."""

    lane_counts = range(4, WIDE + 1)

    @staticmethod
    def cost(system: System, alphas: Floats) -> Cost:
        is_wide = len(alphas) > NARROW
        step = _TALLY_NS * len(alphas) + (_WIDE_STEP_NS if is_wide else _NARROW_STEP_NS).of(system)
        slowdown = cache_slowdown(system) ** _CACHE_SENSITIVITY
        return wiring_cost(system, step * slowdown, _WIDE_BYTES.of(system) if is_wide else 0)

    @staticmethod
    def cost_of_variety(system: System, alphas: Floats, variety: Variety) -> Cost:
        rule, bits = system.rule, system.nodes * word_width(len(alphas))
        step = 0.0
        if variety.runs > 1 and (alphas < 1).any():  # each lane draws who updates
            step += _OWN_DRAW_NS * bits
        if variety.runs > 1 and not rule.keeps_traits:  # each lane draws its levels
            step += _OWN_DRAW_NS * bits
        if variety.rules == variety.realizations == 1:
            return Cost(0, step, 0)

        entries = rule.distinct_states * system.ensemble.expected_classes(system.nodes).degree_sum
        tables = _TABLE_ENTRY_COST * variety.rules * entries
        setup = len(alphas) * _LANE_SETUP_NS.scaled(nodes=1 if rule.keeps_traits else 0).of(system) + tables
        if not (rule.keeps_traits or rule.keys.is_sharp()):
            look_up_ns = 2 * _LOOK_UP_NS if variety.runs > 1 else _LOOK_UP_NS
            return Cost(setup, step + look_up_ns * bits, tables)
        planes = np.log2(4 + 2 * system.ensemble.mean_degree)
        bound_bytes = 2 * rule.distinct_states * planes * bits / 8  # a window has two bounds
        return Cost(setup, step + bound_bytes / _BOUND_BYTES_PER_NS, bound_bytes + tables)

    def _new_state(self, nodes: int) -> Array:
        state = new_words(2 * nodes, len(self.lanes))
        for _, alike in itertools.groupby(range(len(self.lanes)), self._start_identity):
            lanes = list(alike)
            realization, run, _ = self.lanes[lanes[0]]
            state[np.flatnonzero(realization.afresh().start(run)[self.order])] |= word_of(lanes, state)
        return state.reshape(2, nodes, *state.shape[1:])

    def _start_identity(self, lane: int) -> tuple[int, int]:
        """Lanes for which this is equal have the same start."""
        realization, run, _ = self.lanes[lane]
        start = realization.system.start
        seeds_are_named = start.active is not None and not start.each_node
        return id(realization.system), 0 if seeds_are_named else run

    def _prepare(self) -> None:
        realizations, runs = [lane.realization for lane in self.lanes], [lane.run for lane in self.lanes]
        self._rules = lane_rules(realizations, self._wiring, is_one_run=len(set(runs)) == 1)
        is_random = self._rules.draws_levels or (self.alphas < 1).any()
        key_of = {run: self.key(run) if is_random else 0 for run in set(runs)}
        keys = np.array([key_of[run] for run in runs], np.uint64)
        self._draws = Draws.of(keys, self.alphas, len(self.order), self._rules.draws_levels)

        self._sources = places_of(self._wiring.edges.sources, self._buffers[0])
        self._in_order = places_of(np.arange(LONGEST_BAND), self._buffers[0])
        most_cutoffs = 2 * len(runs) * (self._wiring.degrees[-1] + 1)
        place_type = np.promote_types(np.min_scalar_type(most_cutoffs), np.uint32)
        self._scratches = [Scratch.of(len(runs), place_type) for _ in self._parts]

    def _pass(self, part: int, step: int, counts: Ints, hashing: Hashing) -> int:
        network = self._wiring, self._parts[part], self._sources, self._in_order
        updating = self._rules, self.system.rule.keys.permanent, self._draws
        room = self._scratches[part], new_words(_PLANES + _HASHED_AT_ONCE, len(self.lanes))
        return _advance(*network, *updating, *room, self._buffers, step, counts, hashing)


@kernel
def _advance(
    wiring: Wiring,
    bands: Ints,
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
    """Take a step for each column of `counts`, or fewer if all has come to rest. Return how many."""
    numbers = np.empty(len(scratch.flags), np.uint64)
    for t in range(counts.shape[1]):
        old, new = buffers[t % 2], buffers[1 - t % 2]
        if hashing.wanted:
            _hash(old, hashing.salt, work)
            _report(work, _PLANES, scratch, numbers, hashing.hashes[:, t])
        _tally(wiring, bands, old, in_order, scratch.planes, work)
        _report(work, bitslice.bit_length(len(old)), scratch, numbers, counts[:, t, ACTIVE])
        _report(
            work[_PLANES:],
            bitslice.bit_length(len(wiring.edges.sources)),
            scratch,
            numbers,
            counts[:, t, ACTIVE_AUDIENCE],
        )
        _update(wiring, bands, sources, rules, permanent, draws, scratch, step + t, old, new)
        changes = _report(scratch.planes, 1, scratch, numbers, counts[:, t, CHANGED])
        if not (changes or draws.for_updates or draws.for_levels):
            return t + 1
    return int(counts.shape[1])


@inline
def _update(
    wiring: Wiring,
    bands: Ints,
    sources: Array,
    rules: LaneRules,
    permanent: bool,
    draws: Draws,
    scratch: Scratch,
    step: int,
    old: Array,
    new: Array,
) -> None:
    """One step of these bands. The first of the scratch's planes then says which lanes changed."""
    starts, seen = wiring.edges.starts, scratch.planes[1:]
    changed = repeated(old, 0)
    stays_on = repeated(old, -1 if permanent else 0)
    draws.draw_shared(bands[0], bands[-1], step)
    for band in range(len(bands) - 1):
        first, last = bands[band], bands[band + 1]
        edge, k = starts[first], starts[first + 1] - starts[first]
        height = bitslice.bit_length(k + 1)  # a window's stop can be k + 1
        rules.prepare(first, last, k, draws)
        for node in range(first, last):
            if not draws.are_shared and ((node & 3) == 0 or node == bands[0]):
                draws.draw_by_lane(node, step, scratch)
            bitslice.count(old, sources, edge, k, seen, height)
            edge += k
            own = load(old, node)
            flips = own ^ (rules.respond(node, k, height, own, draws, scratch) | (own & stays_on))
            if draws.for_updates:
                flips = flips & draws.updates(node, scratch)
            store(new, node, own ^ flips)
            changed = changed | flips
    store(scratch.planes, 0, changed)


@kernel
def _tally(wiring: Wiring, bands: Ints, state: Array, in_order: Array, planes: Array, totals: Array) -> None:
    """Count the active nodes in the first 64 planes of `totals`, and their audience in the next 64."""
    for plane in range(2 * _PLANES):
        store(totals, plane, repeated(state, 0))
    node_planes = bitslice.bit_length(len(state))
    audience_planes = bitslice.bit_length(len(wiring.edges.sources))
    for band in range(len(bands) - 1):
        first, size = bands[band], bands[band + 1] - bands[band]
        height = bitslice.bit_length(size)
        bitslice.count(state[first:], in_order, 0, size, planes, height)
        bitslice.add_multiple(totals, node_planes, planes, height, 1)
        bitslice.add_multiple(totals[_PLANES:], audience_planes, planes, height, wiring.audience[first])


@kernel
def _report(planes: Array, height: int, scratch: Scratch, numbers: Array, by_lane: Array) -> bool:
    """Write each lane's number from the planes into `by_lane`. Return whether any of them is not 0."""
    bitslice.unslice(planes, height, scratch.eight_words, scratch.flags, numbers)
    found = False
    for lane in range(len(by_lane)):
        by_lane[lane] = numbers[(lane & 7) * (len(numbers) >> 3) + (lane >> 3)]  # see `unsliced_order`
        found |= by_lane[lane] != 0
    return found


@kernel
def _hash(state: Array, salt: int, register: Array) -> None:
    """A 64-bit CRC of each lane, left in the first planes of the register. All lanes share the work.

    Without salt the polynomial is x⁶⁴ + x⁴ + x³ + x + 1, which is primitive.
    """
    for i in range(_PLANES):
        store(register, i, repeated(state, 0))
    for start in range(0, len(state), _HASHED_AT_ONCE):
        size = min(_HASHED_AT_ONCE, len(state) - start)
        for i in range(size):
            taps = load(register, i) ^ load(register, i + 1) ^ load(register, i + 3)
            store(register, i + _PLANES, load(state, start + i) ^ taps ^ load(register, i + 4 + salt))
        for i in range(_PLANES):
            store(register, i, load(register, size + i))
