"""A fixed network at a few values of α: a byte for each node, with a bit for each lane.

A table spreads those 8 bits over the 8 bytes of an integer, so one ordinary addition counts an input in every
lane. For so few lanes that is faster than bit-sliced adders, whose work does not shrink with the lanes.
"""

import numpy as np
from numpy import uint64

from influence_cli.engines import ACTIVE, CHANGED, HEARD, Cost, by_size, cache_slowdown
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

_SPREAD = np.unpackbits(np.arange(256, dtype=np.uint8), bitorder="little").view(np.uint64)
_LOW_BITS, _HIGH_BITS = uint64(0x0101010101010101), uint64(0x8080808080808080)
_MOST_COMPARED = 127  # the high bit of a byte must be free to take the borrow


class FewStepper(PassStepper):
    """Its lanes differ only in α."""

    lane_counts = range(2, 9)

    @staticmethod
    def suits(systems: int, cells: int, runs: int) -> bool:
        return systems == 1 and cells <= 8 and (cells >= 4 or cells * runs <= 8)

    @staticmethod
    def cost(system: System, alphas: Floats) -> Cost:
        return wiring_cost(system, by_size(system, per_node=5, per_edge=0.45) * cache_slowdown(system))

    def _new_state(self, nodes: int) -> Array:
        buffers = np.zeros((2, nodes), np.uint8)
        buffers[0] = self.realization.start(self.run)[self.order] * np.uint8(255)
        return buffers

    def _prepare(self) -> None:
        rule, wiring, lanes = self.system.rule, self._wiring, len(self.lanes)
        peaked = Peaked.of(rule, wiring)
        self._windows = peaked and SharedWindows.of(peaked, self.realization, wiring)
        keys = np.full(lanes, self.key(self.run))
        self._draws = Draws.of(keys, self.alphas, len(self.order), not rule.keeps_traits)

    def _pass(self, part: int, step: int, counts: Ints, hashing: Hashing) -> int:
        assert not hashing.wanted, "a search for cycles has only one α"
        scene = self._wiring, self._parts[part], self.realization.derived(fixed_rules), self._windows
        _advance(*scene, self._draws, self._buffers, step, counts)
        return int(counts.shape[1])


@kernel
def _advance(
    wiring: Wiring,
    groups: Ints,
    rules: NodeRules,
    windows: SharedWindows | None,
    draws: Draws,
    buffers: Array,
    step: int,
    counts: Ints,
) -> None:
    starts, sources, seen = wiring.edges.starts, wiring.edges.sources, np.empty(8, np.int64)
    for t in range(counts.shape[1]):
        old, new = buffers[t % 2], buffers[1 - t % 2]
        draws.draw_shared(groups[0], groups[-1], step + t)
        for group in range(len(groups) - 1):
            first, last = groups[group], groups[group + 1]
            edge, k = starts[first], starts[first + 1] - starts[first]
            if windows is not None and k <= _MOST_COMPARED:
                _by_windows(windows, draws, sources[edge:], k, old, new, first, last)
            else:
                _lane_by_lane(rules, draws, sources[edge:], k, seen, old, new, first, last)
            active, changed = _apply(draws, rules.permanent, old, new, first, last)
            for lane in range(len(counts)):
                count = np.int64(active >> uint64(8 * lane)) & 255
                counts[lane, t, ACTIVE] += count
                counts[lane, t, HEARD] += count * wiring.audience[first]
                counts[lane, t, CHANGED] |= changed >> lane & 1


@inline
def _count(old: Array, sources: Array, edge: int, k: int) -> uint64:
    seen, at, stop = uint64(0), uint64(edge), uint64(edge + k)
    if k & 1:
        seen, at = _SPREAD[old[sources[at]]], at + uint64(1)
    while at < stop:  # in pairs, which also keeps LLVM from using slow gathers
        seen += _SPREAD[old[sources[at]]] + _SPREAD[old[sources[at + uint64(1)]]]
        at += uint64(2)
    return seen


@inline
def _within(seen: uint64, first: int, stop: int) -> int:
    raised = seen | _HIGH_BITS
    return high_bits(raised - uint64(first) * _LOW_BITS & ~(raised - uint64(stop) * _LOW_BITS))


@inline
def _by_windows(
    rule: SharedWindows, draws: Draws, sources: Array, k: int, old: Array, new: Array, first: int, last: int
) -> None:
    windows = rule.windows
    rule.prepare(first, last, k, draws)
    for index in range(last - first):
        node, seen = uint64(first + index), _count(old, sources, index * k, k)
        i = uint64(draws.stair_of[LEVEL, node]) if rule.draws_levels else node
        new[node] = _within(seen, windows[0, 0, i], windows[0, 1, i])
        if len(windows) == 2:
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
    for node in range(first, last):
        seen[:], new[node], level = 0, 0, draws.shared[LEVEL, node] / DRAW_RANGE
        for done in range(0, k, 255):
            part = _count(old, sources, (node - first) * k + done, min(k - done, 255))
            for lane in range(8):
                seen[lane] += np.int64(part >> uint64(8 * lane)) & 255
        for lane in range(8):
            new[node] |= rules.is_on(node, old[node] >> lane & 1, seen[lane], k, level) << lane


@inline
def _apply(
    draws: Draws, permanent: bool, old: Array, new: Array, first: int, last: int
) -> tuple[uint64, int]:
    """Keep the old state where a node does not update. Return the active nodes, and which lanes changed."""
    active, changed, stays = uint64(0), 0, 255 * permanent
    for node in range(uint64(first), uint64(last)):
        updating = np.int64(draws.updating[draws.stair_of[UPDATE, node]])
        flips = (old[node] ^ (new[node] | old[node] & stays)) & updating
        new[node], changed, active = old[node] ^ flips, changed | flips, active + _SPREAD[old[node]]
    return active, changed
