"""A fixed network, one cell: a byte for each node."""

import numpy as np
from numpy import uint64

from influence_cli.engines import ACTIVE, CHANGED, HEARD, Cost, by_size, cache_slowdown
from influence_cli.engines.simulation.passes import Hashing, PassStepper, Update
from influence_cli.engines.simulation.stepper import hash_words
from influence_cli.engines.simulation.wiring import BYTE, Wiring, wiring_cost
from influence_cli.model import System
from influence_cli.numerics.arrays import Array, Floats, Ints
from influence_cli.numerics.jit import inline, kernel
from influence_cli.numerics.streams import DRAW_RANGE, LEVEL, UPDATE

PACKED_ABOVE = 2**18  # beyond this many nodes, only a bit for each stays in the cache


class SingleStepper(PassStepper):
    """One value of α."""

    @staticmethod
    def cost(system: System, alphas: Floats) -> Cost:
        step = by_size(system, per_node=2, per_edge=0.35) * cache_slowdown(system)
        return wiring_cost(system, len(alphas) * step)

    def _pass(self, groups: Ints, step: int, counts: Ints, hashing: Hashing) -> None:
        _advance(self._wiring, groups, self._update, self._buffers, step, counts, hashing)


@kernel
def _advance(
    wiring: Wiring, groups: Ints, update: Update, buffers: Array, step: int, counts: Ints, hashing: Hashing
) -> None:
    starts, sources = wiring.edges.starts, wiring.edges.sources
    seen = np.empty(BYTE, np.int32)
    bits = np.empty(buffers.shape[1] // 8 if buffers.shape[1] > PACKED_ABOVE else 0, np.uint8)
    for t in range(counts.shape[1]):
        old, new = buffers[t % 2], buffers[1 - t % 2]
        words = old.view(np.uint64)
        for i in range(len(bits)):
            bits[i] = words[i] * uint64(0x0102040810204080) >> uint64(56)  # gathers bit 0 of each byte
        if hashing.wanted:
            hashing.hashes[0, t] = hash_words(words, hashing.salt)
        update.draw(groups[0], groups[-1], step + t)
        for group in range(len(groups) - 1):
            first, last = uint64(groups[group]), uint64(groups[group + 1])
            start = starts[first]
            k = starts[groups[group] + 1] - start
            if buffers.shape[1] > PACKED_ABOVE:
                _count_inputs(bits, uint64(3), sources, uint64(start), uint64(k), seen, last - first)
            else:
                _count_inputs(old, uint64(0), sources, uint64(start), uint64(k), seen, last - first)
            _respond(update, k, seen, old, new, first, last)
            active = changed = 0
            for node in range(first, last):
                active += old[node]
                changed |= old[node] ^ new[node]
            counts[0, t, CHANGED] |= changed
            counts[0, t, ACTIVE] += active
            counts[0, t, HEARD] += active * wiring.audience[first]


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
def _respond(update: Update, k: int, seen: Ints, old: Array, new: Array, first: uint64, last: uint64) -> None:
    windows = update.node_windows
    if update.all_exact and len(windows) == 1:
        for node in range(first, last):
            j = seen[uint64(node) - first]
            new[node] = (windows[0, 0, node] <= j) & (j <= windows[0, 1, node])
    else:
        for node in range(first, last):
            level = update.draws[LEVEL, node] / DRAW_RANGE
            new[node] = update.rules.is_on(node, old[node], seen[uint64(node) - first], k, level)
    if not update.synchronous:
        cutoff = update.cutoffs[0]
        for node in range(first, last):
            new[node] ^= (new[node] ^ old[node]) & (update.draws[UPDATE, node] >= cutoff)
