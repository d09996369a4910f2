"""A fixed network, 64 cells at once: a word for each node, with a bit for each lane.

An edge costs one load of 8 bytes and one vector addition, which counts the input in all lanes.
"""

from typing import Any

import numpy as np
from numpy import uint64

from influence_cli.engines import ACTIVE, CHANGED, HEARD, Cost, by_size, cache_slowdown
from influence_cli.engines.simulation.passes import Hashing, PassStepper, Update
from influence_cli.engines.simulation.windows import SLOT, level_windows
from influence_cli.engines.simulation.wiring import BYTE, Wiring, wiring_cost
from influence_cli.model import System
from influence_cli.numerics import simd
from influence_cli.numerics.arrays import Array, Floats, Ints
from influence_cli.numerics.jit import inline, kernel
from influence_cli.numerics.simd import LANES
from influence_cli.numerics.streams import DRAW_RANGE, LEVEL, UPDATE


class LaneStepper(PassStepper):
    """Up to 64 values of α. One pass costs about as much as three of `single`."""

    lane_counts = range(3, LANES + 1)

    @staticmethod
    def cost(system: System, alphas: Floats) -> Cost:
        step = by_size(system, per_node=5, per_edge=0.6) * cache_slowdown(system) ** 1.3
        return wiring_cost(system, -(-len(alphas) // LANES) * step)

    def _pass(self, groups: Ints, step: int, counts: Ints, hashing: Hashing) -> None:
        windows = self.realization.derived(level_windows)
        _advance(self._wiring, groups, self._update, windows, self._buffers, step, counts, hashing)


@kernel
def _advance(
    wiring: Wiring,
    groups: Ints,
    update: Update,
    windows: Array,
    buffers: Array,
    step: int,
    counts: Ints,
    hashing: Hashing,
) -> None:
    starts, sources = wiring.edges.starts, wiring.edges.sources
    narrow, wide = np.empty(LANES, np.uint8), np.empty(LANES, np.int64)
    totals = np.empty((2, LANES), np.int64)
    for t in range(counts.shape[1]):
        old, new = buffers[t % 2], buffers[1 - t % 2]
        if hashing.wanted:
            _hash(old, hashing.salt, wide.view(np.uint64))
            for lane in range(len(counts)):
                hashing.hashes[lane, t] = wide[lane]
        update.draw(groups[0], groups[-1], step + t)
        totals[:], changed = 0, uint64(0)
        for group in range(len(groups) - 1):
            first, last = uint64(groups[group]), uint64(groups[group + 1])
            start = starts[first]
            k = starts[groups[group] + 1] - start
            edge = uint64(start)
            for node in range(first, last if k <= BYTE else first):
                seen = simd.zeros()
                for e in range(edge, edge + uint64(k)):
                    seen = simd.add_bits(seen, old[sources[e]])
                edge += uint64(k)
                new[node] = _respond(update, windows, node, 0, seen, k, narrow)
                if len(windows) == 2:
                    new[node] ^= (new[node] ^ _respond(update, windows, node, 1, seen, k, narrow)) & old[node]
            for node in range(first, last if k > BYTE else first):
                _count_hub(sources[starts[node] :][:k], old, narrow, wide)
                if_off = _lane_by_lane(update, node, 0, wide, k)
                new[node] = if_off ^ (if_off ^ _lane_by_lane(update, node, 1, wide, k)) & old[node]

            active = simd.zeros()
            for node in range(first, last):
                active = simd.add_bits(active, old[node])
                if not update.synchronous:
                    updating = simd.below_each(update.draws[UPDATE, node], update.cutoffs)
                    new[node] = new[node] & updating | old[node] & ~updating
                changed |= old[node] ^ new[node]
            simd.spill(active, narrow)
            audience = wiring.audience[first]
            for lane in range(LANES):
                totals[0, lane] += narrow[lane]
                totals[1, lane] += narrow[lane] * audience
        for lane in range(len(counts)):
            counts[lane, t, ACTIVE], counts[lane, t, HEARD] = totals[0, lane], totals[1, lane]
            counts[lane, t, CHANGED] = changed >> uint64(lane) & uint64(1)


@inline
def _respond(update: Update, windows: Array, node: int, own: int, seen: Any, k: int, narrow: Array) -> uint64:
    """The lanes in which the node would be on after an update, if its state were `own`."""
    if update.rules.keeps_traits:
        window = update.node_windows[own, :, node]
        first, last, exact = np.uint8(window[0]), np.uint8(window[1]), np.uint8(window[2])
    else:
        window = windows[own, uint64(k), uint64(update.draws[LEVEL, node] // SLOT)]
        first, last, exact = window[0], window[1], window[2]
    if exact:
        return simd.within(seen, first, last)  # type: ignore[no-any-return]
    simd.spill(seen, narrow)
    return _lane_by_lane(update, node, own, narrow, k)


@inline
def _count_hub(sources: Array, old: Array, narrow: Array, wide: Ints) -> None:
    """Byte counters would overflow, so they are emptied into wide ones as they fill."""
    wide[:] = 0
    for part in range(0, len(sources), BYTE):
        seen = simd.zeros()
        for source in sources[part : part + BYTE]:
            seen = simd.add_bits(seen, old[source])
        simd.spill(seen, narrow)
        for lane in range(LANES):
            wide[lane] += narrow[lane]


@inline
def _lane_by_lane(update: Update, node: int, own: int, seen: Array, k: int) -> uint64:
    word, level = uint64(0), update.draws[LEVEL, node] / DRAW_RANGE
    for lane in range(LANES):
        word |= uint64(update.rules.is_on(node, own, seen[lane], k, level)) << uint64(lane)
    return word


@kernel
def _hash(state: Array, salt: int, hashes: Array) -> None:
    """A 64-bit CRC of each lane. It runs on whole words, so all lanes share the work.

    Without salt the polynomial is x⁶⁴ + x⁴ + x³ + x + 1, which is primitive.
    """
    run, lag = 1024, 60 - salt
    register = np.zeros(64 + run, np.uint64)
    for start in range(0, len(state), run):
        words = state[start : start + run]
        for i in range(uint64(len(words))):
            taps = register[i] ^ register[uint64(i + 1)] ^ register[uint64(i + 3)]
            register[uint64(i + 64)] = words[i] ^ taps ^ register[uint64(i + 64 - lag)]
        for i in range(64):
            register[i] = register[len(words) + i]
    hashes[:] = 0
    for bit in range(64):
        for lane in range(LANES):
            hashes[lane] |= (register[bit] >> uint64(lane) & uint64(1)) << uint64(bit)
