"""A fixed network, 64 cells at once: a word for each node, with a bit for each lane.

An edge costs one load of 8 bytes and one vector addition, which counts the input in all lanes.
"""

import numpy as np
from numpy import uint64

from influence_cli.engines.simulation.sweeps import Sweep, draw, passes
from influence_cli.engines.simulation.wiring import BYTE, Wiring
from influence_cli.numerics import simd
from influence_cli.numerics.arrays import Array, Floats, Ints
from influence_cli.numerics.jit import inline, kernel
from influence_cli.numerics.simd import LANES
from influence_cli.numerics.streams import DRAW_RANGE, cutoff

_SLOT = 2**19  # draws that share an entry of `windows`
_UNSURE = 2  # with the upper bound 0, marks an entry that cannot answer


def make_windows(table: Floats, offsets: Ints, degrees: Ints) -> Array:
    """windows[k, draw // _SLOT] is the range of j that such a draw turns on, so that lanes can test it as
    they do thresholds. It is unsure where the slot straddles a value of f̄, or those j are not one range."""
    degrees = degrees[degrees <= BYTE]
    windows = np.zeros((degrees.max(initial=0) + 1, DRAW_RANGE // _SLOT, 2), np.uint8)
    least = np.arange(0, DRAW_RANGE, _SLOT, dtype=np.uint32)
    for k in degrees:
        limits = cutoff(table[offsets[k] :][: k + 1])
        low = np.searchsorted(np.maximum.accumulate(limits), least, side="right")
        high = k - np.searchsorted(np.maximum.accumulate(limits[::-1]), least, side="right")
        most, fewest = k + 1 - np.searchsorted(np.sort(limits), [least, least + (_SLOT - 1)], side="right")
        windows[k] = np.column_stack([low, high])
        windows[k, most == 0] = 1, 0
        windows[k, (most != fewest) | (most < high - low + 1)] = _UNSURE, 0
    return windows


@kernel
def advance(
    wiring: Wiring, groups: Ints, sweep: Sweep, buffers: Array, step: int, counts: Ints, hashes: Array
) -> None:
    """Step the positions of `groups` from one buffer to the other and back, once for each row of counts."""
    narrow, wide = np.empty(LANES, np.uint8), np.empty(LANES, np.int64)
    totals = np.empty((2, LANES), np.int64)
    for t in range(counts.shape[1]):
        old, new = buffers[t % 2], buffers[1 - t % 2]
        if len(hashes):
            _hash(old, sweep.salt, wide.view(np.uint64))
            for lane in range(len(hashes)):
                hashes[lane, t] = wide[lane]
        draw(sweep, groups[0], groups[-1], step + t)
        totals[:] = 0
        for group in range(len(groups) - 1):
            first, last = uint64(groups[group]), uint64(groups[group + 1])
            start = wiring.starts[first]
            k = wiring.starts[groups[group] + 1] - start
            if k <= BYTE:
                _respond(sweep, wiring.sources, uint64(start), uint64(k), old, new, first, last, narrow)
            else:
                _respond_hubs(sweep, wiring, old, new, first, last, narrow, wide)

            active = simd.zeros()
            for node in range(first, last):
                active = simd.add_bits(active, old[node])
                if not sweep.synchronous:
                    updating = simd.below_each(sweep.update_draws[node], sweep.cutoffs)
                    new[node] = new[node] & updating | old[node] & ~updating
            simd.spill(active, narrow)
            weight = wiring.weights[first]
            for lane in range(LANES):
                totals[0, lane] += narrow[lane]
                totals[1, lane] += narrow[lane] * weight
        for lane in range(len(counts)):
            counts[lane, t, 0], counts[lane, t, 1] = totals[0, lane], totals[1, lane]


@inline
def _respond(
    sweep: Sweep,
    sources: Array,
    edge: uint64,
    k: uint64,
    old: Array,
    new: Array,
    first: uint64,
    last: uint64,
    narrow: Array,
) -> None:
    for node in range(first, last):
        seen = simd.zeros()
        for e in range(edge, edge + k):
            seen = simd.add_bits(seen, old[sources[e]])
        edge += k
        if len(sweep.low):
            new[node] = simd.within(seen, np.uint8(sweep.low[node]), np.uint8(sweep.high[node]))
            continue
        slot = uint64(sweep.response_draws[node] // _SLOT)
        low, high = sweep.windows[k, slot, 0], sweep.windows[k, slot, 1]
        if (low == _UNSURE) & (high == 0):
            simd.spill(seen, narrow)
            new[node] = _lane_by_lane(sweep, node, k, narrow)
        else:
            new[node] = simd.within(seen, low, high)


@inline
def _respond_hubs(
    sweep: Sweep,
    wiring: Wiring,
    old: Array,
    new: Array,
    first: uint64,
    last: uint64,
    narrow: Array,
    wide: Ints,
) -> None:
    """Byte counters would overflow, so they are emptied into wide ones as they fill."""
    for node in range(int(first), int(last)):
        start, stop = wiring.starts[node], wiring.starts[node + 1]
        wide[:] = 0
        for part in range(start, stop, BYTE):
            seen = simd.zeros()
            for source in wiring.sources[part : min(part + BYTE, stop)]:
                seen = simd.add_bits(seen, old[source])
            simd.spill(seen, narrow)
            for lane in range(LANES):
                wide[lane] += narrow[lane]
        new[node] = _lane_by_lane(sweep, node, stop - start, wide)


@inline
def _lane_by_lane(sweep: Sweep, node: int, k: int | uint64, seen: Array) -> uint64:
    word = uint64(0)
    for lane in range(LANES):
        if len(sweep.low):
            on = sweep.low[node] <= seen[lane] <= sweep.high[node]
        else:
            on = passes(sweep.response_draws[node], sweep.table[uint64(sweep.offsets[k] + seen[lane])])
        word |= uint64(on) << uint64(lane)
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
