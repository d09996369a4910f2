"""A fixed network at a few values of α: a byte for each node, with a bit for each lane.

A table spreads those 8 bits over the 8 bytes of an integer, so one ordinary addition counts an input in every
lane. For so few lanes that is faster than bit-sliced adders, whose work does not shrink with the lanes.
"""

import numpy as np
from numpy import uint64

from influence_cli.engines import ACTIVE, ACTIVE_AUDIENCE, CHANGED, Cost, Linear, cache_slowdown
from influence_cli.engines.simulation.fixed.lane_draws import Draws
from influence_cli.engines.simulation.fixed.lane_rules import SharedWindows
from influence_cli.engines.simulation.fixed.passes import Hashing, PassStepper
from influence_cli.engines.simulation.fixed.windows import Peaked
from influence_cli.engines.simulation.wiring import Wiring, fixed_rules, wiring_cost
from influence_cli.model import NodeRules, System
from influence_cli.numerics.arrays import Array, Floats, Ints
from influence_cli.numerics.bitslice import high_bits
from influence_cli.numerics.jit import inline, kernel
from influence_cli.numerics.streams import DRAW_RANGE, LEVEL, UPDATE

_LANES = 8
_FEWEST_CELLS = 4  # with fewer, but more runs than fit here, the runs should share a wider pass
_STEP_NS = Linear(per_node=5, per_edge=0.45)

# For each byte, the integer whose byte i is its bit i.
_SPREAD = np.unpackbits(np.arange(256, dtype=np.uint8), bitorder="little").view(np.uint64)
_LOW_BITS, _HIGH_BITS = uint64(0x0101010101010101), uint64(0x8080808080808080)
_MOST_COMPARED = 127  # the high bit of a byte must be free to take the borrow
_MOST_COUNTED = 255  # in a byte


class FewLanesStepper(PassStepper):
    """Steps up to eight lanes, which differ only in α."""

    lane_counts = range(2, _LANES + 1)

    @staticmethod
    def suits(systems: int, cells: int, runs: int) -> bool:
        return systems == 1 and cells <= _LANES and (cells >= _FEWEST_CELLS or cells * runs <= _LANES)

    @staticmethod
    def cost(system: System, alphas: Floats) -> Cost:
        return wiring_cost(system, _STEP_NS.of(system) * cache_slowdown(system))

    def _new_state(self, nodes: int) -> Array:
        buffers = np.zeros((2, nodes), np.uint8)
        buffers[0] = self.realization.start(self.run)[self.order] * np.uint8(255)
        return buffers

    def _prepare(self) -> None:
        rule, wiring, lanes = self.system.rule, self._wiring, len(self.lanes)
        peaked = Peaked.of(rule, wiring)
        self._windows = SharedWindows.of(peaked, self.realization, wiring) if peaked else None
        keys = np.full(lanes, self.key(self.run))
        self._draws = Draws.of(keys, self.alphas, len(self.order), not rule.keeps_traits)

    def _pass(self, part: int, step: int, counts: Ints, hashing: Hashing) -> int:
        assert not hashing.wanted, "a search for cycles has only one α"
        bands, rules = self._parts[part], self.realization.derived(fixed_rules)
        _advance(self._wiring, bands, rules, self._windows, self._draws, self._buffers, step, counts)
        return int(counts.shape[1])


@kernel
def _advance(
    wiring: Wiring,
    bands: Ints,
    rules: NodeRules,
    windows: SharedWindows | None,
    draws: Draws,
    buffers: Array,
    step: int,
    counts: Ints,
) -> None:
    starts, sources = wiring.edges.starts, wiring.edges.sources
    seen = np.empty(_LANES, np.int64)
    for t in range(counts.shape[1]):
        old, new = buffers[t % 2], buffers[1 - t % 2]
        draws.draw_shared(bands[0], bands[-1], step + t)
        for band in range(len(bands) - 1):
            first, last = bands[band], bands[band + 1]
            edge, k = starts[first], starts[first + 1] - starts[first]
            if windows is not None and k <= _MOST_COMPARED:
                _by_windows(windows, draws, sources[edge:], k, old, new, first, last)
            else:
                _lane_by_lane(rules, draws, sources[edge:], k, seen, old, new, first, last)
            active, changed = _apply(draws, rules.permanent, old, new, first, last)
            for lane in range(len(counts)):
                count = _byte(active, lane)
                counts[lane, t, ACTIVE] += count
                counts[lane, t, ACTIVE_AUDIENCE] += count * wiring.audience[first]
                counts[lane, t, CHANGED] |= (changed >> lane) & 1


@inline
def _byte(by_lane: uint64, lane: int) -> int:
    return int(np.int64(by_lane >> uint64(8 * lane)) & 255)


@inline
def _count(old: Array, sources: Array, edge: int, k: int) -> uint64:
    """Count the active ones among k inputs, in a byte for each lane."""
    seen, at, stop = uint64(0), uint64(edge), uint64(edge + k)
    if k & 1:
        seen, at = _SPREAD[old[sources[at]]], at + uint64(1)
    while at < stop:  # in pairs, which also keeps LLVM from using slow gathers
        seen += _SPREAD[old[sources[at]]] + _SPREAD[old[sources[at + uint64(1)]]]
        at += uint64(2)
    return seen


@inline
def _within(seen: uint64, first: int, stop: int) -> int:
    """A bit for each lane: is first ≤ its count < stop? A subtraction clears the high bit if it borrows."""
    raised = seen | _HIGH_BITS
    reaches_first = raised - uint64(first) * _LOW_BITS
    reaches_stop = raised - uint64(stop) * _LOW_BITS
    return high_bits(reaches_first & ~reaches_stop)


@inline
def _by_windows(
    rule: SharedWindows, draws: Draws, sources: Array, k: int, old: Array, new: Array, first: int, last: int
) -> None:
    """Set what the nodes of one band would become, in all the lanes at once."""
    windows = rule.windows
    rule.prepare(first, last, k, draws)
    for index in range(last - first):
        node, seen = uint64(first + index), _count(old, sources, index * k, k)
        i = uint64(draws.stair_of[LEVEL, node]) if rule.draws_levels else node
        new[node] = _within(seen, windows[0, 0, i], windows[0, 1, i])
        if len(windows) == 2:  # the lanes in which the node is on have a window of their own
            new[node] ^= (new[node] ^ _within(seen, windows[1, 0, i], windows[1, 1, i])) & old[node]


@inline
def _lane_by_lane(
    rules: NodeRules,
    draws: Draws,
    sources: Array,
    k: int,
    seen: Ints,
    old: Array,
    new: Array,
    first: int,
    last: int,
) -> None:
    """Set what the nodes of one band would become, under any rule and at any degree."""
    for node in range(first, last):
        seen[:] = 0
        for done in range(0, k, _MOST_COUNTED):
            part = _count(old, sources, (node - first) * k + done, min(k - done, _MOST_COUNTED))
            for lane in range(_LANES):
                seen[lane] += _byte(part, lane)
        new[node] = 0
        level = draws.shared[LEVEL, node] / DRAW_RANGE
        for lane in range(_LANES):
            new[node] |= rules.is_on(node, (old[node] >> lane) & 1, seen[lane], k, level) << lane


@inline
def _apply(
    draws: Draws, permanent: bool, old: Array, new: Array, first: int, last: int
) -> tuple[uint64, int]:
    """Keep the old state where a node does not update. Return the active nodes, and which lanes changed."""
    active, changed = uint64(0), 0
    stays_on = 0xFF if permanent else 0
    for node in range(uint64(first), uint64(last)):
        updating = np.int64(draws.updating[draws.stair_of[UPDATE, node]])
        flips = (old[node] ^ (new[node] | (old[node] & stays_on))) & updating
        new[node] = old[node] ^ flips
        changed |= flips
        active += _SPREAD[old[node]]
    return active, changed
