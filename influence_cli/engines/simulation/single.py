"""A fixed network, one cell: a byte for each node."""

import numpy as np
from numpy import uint64

from influence_cli.engines.simulation.sweeps import Sweep, draw, passes
from influence_cli.engines.simulation.wiring import BYTE, Wiring
from influence_cli.numerics.arrays import Array, Ints
from influence_cli.numerics.jit import inline, kernel

PACKED_ABOVE = 2**18  # beyond this many nodes, only a bit for each stays in the cache


@kernel
def advance(
    wiring: Wiring, groups: Ints, sweep: Sweep, buffers: Array, step: int, counts: Ints, hashes: Array
) -> None:
    """Step the positions of `groups` from one buffer to the other and back, once for each row of counts."""
    seen = np.empty(BYTE, np.int32)
    bits = np.empty(buffers.shape[1] // 8 if buffers.shape[1] > PACKED_ABOVE else 0, np.uint8)
    for t in range(counts.shape[1]):
        old, new = buffers[t % 2], buffers[1 - t % 2]
        words = old.view(np.uint64)
        for i in range(len(bits)):
            bits[i] = words[i] * uint64(0x0102040810204080) >> uint64(56)  # gathers bit 0 of each byte
        if len(hashes):
            hashes[0, t] = _hash(words, sweep.salt)
        draw(sweep, groups[0], groups[-1], step + t)
        for group in range(len(groups) - 1):
            first, last = uint64(groups[group]), uint64(groups[group + 1])
            start = wiring.starts[first]
            k = wiring.starts[groups[group] + 1] - start
            if len(bits):
                _count_inputs(bits, uint64(3), wiring.sources, uint64(start), uint64(k), seen, last - first)
            else:
                _count_inputs(old, uint64(0), wiring.sources, uint64(start), uint64(k), seen, last - first)
            _respond(sweep, k, seen, old, new, first, last)
            active = 0
            for node in range(first, last):
                active += old[node]
            counts[0, t, 0] += active
            counts[0, t, 1] += active * wiring.weights[first]


@inline
def _read(states: Array, packing: uint64, node: uint64) -> uint64:
    """A byte of `states` holds 2 ** packing nodes."""
    return states[node >> packing] >> (node & uint64(7)) & uint64(1) if packing else uint64(states[node])


@inline
def _count_inputs(
    old: Array, packing: uint64, sources: Array, edge: uint64, k: uint64, seen: Ints, nodes: uint64
) -> None:
    """Four nodes at a time, so that four loads share the cost of each turn of the loop."""
    one, two, three, four = uint64(1), uint64(2), uint64(3), uint64(4)
    node = uint64(0)
    while node + four <= nodes:
        a = b = c = d = uint64(0)
        for e in range(edge, edge + k):
            a += _read(old, packing, uint64(sources[e]))
            b += _read(old, packing, uint64(sources[uint64(e) + k]))
            c += _read(old, packing, uint64(sources[uint64(e) + two * k]))
            d += _read(old, packing, uint64(sources[uint64(e) + three * k]))
        seen[node], seen[node + one], seen[node + two], seen[node + three] = a, b, c, d
        node, edge = node + four, edge + four * k
    for rest in range(node, nodes):
        a = uint64(0)
        for e in range(edge, edge + k):
            a += _read(old, packing, uint64(sources[e]))
        seen[rest], edge = a, edge + k


@inline
def _respond(sweep: Sweep, k: int, seen: Ints, old: Array, new: Array, first: uint64, last: uint64) -> None:
    if len(sweep.low):
        for node in range(first, last):
            j = seen[uint64(node) - first]
            new[node] = (sweep.low[node] <= j) & (j <= sweep.high[node])
    else:
        offset = sweep.offsets[k]
        for node in range(first, last):
            chance = sweep.table[uint64(offset + seen[uint64(node) - first])]
            new[node] = passes(sweep.response_draws[node], chance)
    if not sweep.synchronous:
        cutoff = sweep.cutoffs[0]
        for node in range(first, last):
            new[node] ^= (new[node] ^ old[node]) & (sweep.update_draws[node] >= cutoff)


@inline
def _hash(words: Array, salt: int) -> uint64:
    """The sum of SplitMix64's mix of every eight nodes, each offset by its place."""
    total, stride = uint64(0), uint64(0x9E3779B97F4A7C15) * uint64(2 * salt + 1)
    for i in range(len(words)):
        z = words[i] + uint64(i) * stride
        z = (z ^ z >> uint64(30)) * uint64(0xBF58476D1CE4E5B9)
        z = (z ^ z >> uint64(27)) * uint64(0x94D049BB133111EB)
        total += z ^ z >> uint64(31)
    return total
