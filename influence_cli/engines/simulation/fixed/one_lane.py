"""A fixed network, one cell: a byte for each node."""

from typing import NamedTuple

import numpy as np
from numpy import uint64

from influence_cli.engines import ACTIVE, ACTIVE_AUDIENCE, CHANGED, FIRST_GROUP, Cost, Linear, cache_slowdown
from influence_cli.engines.simulation.fixed.on_ranges import Peaked, node_on_ranges
from influence_cli.engines.simulation.fixed.passes import Hashing, PassStepper
from influence_cli.engines.simulation.group_counts import count_groups
from influence_cli.engines.simulation.wiring import (
    LONGEST_BAND,
    Wiring,
    fixed_rules,
    groups_by_position,
    wire,
    wiring_cost,
)
from influence_cli.model import NodeRules, Realization, RuleTable, System
from influence_cli.numerics.arrays import Array, Floats, Ints
from influence_cli.numerics.hashing import hash_words
from influence_cli.numerics.jit import inline, kernel, method
from influence_cli.numerics.streams import DRAW_RANGE, LEVEL, UPDATE, cutoff, fill_draws

PACKED_ABOVE = 2**18  # beyond this many nodes, only a bit for each stays in the cache

_STEP_NS = Linear(fixed=500, per_node=4, per_edge=0.4)
_GROUPS_NS, _SEVERAL_RULES_NS = Linear(per_node=0.7), Linear(per_node=1.5)
_GATHER_LOW_BITS = uint64(0x0102040810204080)  # a product with it has bit 0 of each byte in its top byte


class Update(NamedTuple):
    """How the positions update. Position i does so when draws[UPDATE, i] is below the cutoff."""

    rules: NodeRules
    on_ranges: Array  # of a D design that ignores the node's own state, or else empty
    draws: Array
    cutoff: np.uint32
    synchronous: bool  # is α = 1?
    key: np.uint64
    group_of: Array  # by position. It is empty if there are no groups

    @method
    def draw(self, first: int, last: int, step: int) -> None:
        """Make those draws of these positions that the step will read."""
        if not self.synchronous:
            fill_draws(self.draws[UPDATE], first, last, self.key, step, UPDATE)
        if not self.rules.keeps_traits:
            fill_draws(self.draws[LEVEL], first, last, self.key, step, LEVEL)


class OneLaneStepper(PassStepper):
    """Steps one run of one cell."""

    @staticmethod
    def cost(system: System, alphas: Floats) -> Cost:
        step = _STEP_NS.of(system) * cache_slowdown(system)
        if system.groups:
            step += _GROUPS_NS.of(system)
        if len(system.rules) > 1 and not system.rule.keeps_traits:
            step += _SEVERAL_RULES_NS.of(system)
        return wiring_cost(system, len(alphas) * step)

    def _new_state(self, nodes: int) -> Array:
        return np.zeros((2, -(-nodes // 8) * 8), np.uint8)

    def _set_start(self) -> None:
        self.state[:] = self.realization.start(self.run)[self.order]

    def _prepare(self) -> None:
        rules, on_ranges = self.realization.derived(fixed_rules), self.realization.derived(_on_ranges)
        draws = np.zeros(self._buffers.shape, np.uint32)
        alpha, group_of = self.alphas[0], self.realization.derived(groups_by_position)
        self._update = Update(
            rules, on_ranges, draws, np.uint32(cutoff(alpha)), alpha == 1, self.key(self.run), group_of
        )

    def _pass(self, part: int, step: int, counts: Ints, hashing: Hashing) -> int:
        _advance(self._wiring, self._parts[part], self._update, self._buffers, step, counts, hashing)
        return int(counts.shape[1])


def _on_ranges(realization: Realization) -> Array:
    """`Update.on_ranges`: the rows `first` and `stop`, with a column for each position or with none."""
    system, wiring = realization.system, realization.of_network(wire)
    if system.rule.keeps_traits and not system.reads_own_state:
        peaked = [each for rule in system.rules if (each := Peaked.of(rule, wiring))]
        if len(peaked) == len(system.rules):
            rule_of = realization.derived(fixed_rules).rule_of
            return np.asarray(node_on_ranges(peaked, rule_of, wiring, realization.traits)[0])
    return np.empty((2, 0), np.int32)


@kernel
def _advance(
    wiring: Wiring, bands: Ints, update: Update, buffers: Array, step: int, counts: Ints, hashing: Hashing
) -> None:
    starts, sources = wiring.edges.starts, wiring.edges.sources
    seen = np.empty(LONGEST_BAND, np.int32)  # j, for the nodes of one band
    bits = np.empty(buffers.shape[1] // 8 if buffers.shape[1] > PACKED_ABOVE else 0, np.uint8)
    for t in range(counts.shape[1]):
        old, new = buffers[t % 2], buffers[1 - t % 2]
        words = old.view(np.uint64)
        for i in range(len(bits)):
            bits[i] = (words[i] * _GATHER_LOW_BITS) >> uint64(56)
        if hashing.wanted:
            hashing.hashes[0, t] = hash_words(words, hashing.salt)
        if len(update.group_of):
            part = slice(bands[0], bands[-1])
            count_groups(old[part], update.group_of[part], counts[0, t, FIRST_GROUP:])
        update.draw(bands[0], bands[-1], step + t)
        for band in range(len(bands) - 1):
            first, last = uint64(bands[band]), uint64(bands[band + 1])
            start = starts[first]
            k = starts[bands[band] + 1] - start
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
            counts[0, t, ACTIVE_AUDIENCE] += active * wiring.audience[first]


@inline
def _read(states: Array, packing: uint64, node: uint64) -> uint64:
    """The state of a node, where a byte of `states` holds 2 ** packing nodes: one or eight."""
    if packing:
        return uint64((states[node >> packing] >> (node & uint64(7))) & uint64(1))
    return uint64(states[node])


@inline
def _count_inputs(
    old: Array, packing: uint64, sources: Array, edge: uint64, k: uint64, seen: Ints, nodes: uint64
) -> None:
    """Set `seen` to the j of so many nodes, whose k inputs each are listed from sources[edge] on.

    It takes four nodes at a time, so that four loads share the cost of each turn of the loop.
    """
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
    """Set the new states of one band, from the j in `seen`."""
    on_ranges, rules = update.on_ranges, update.rules
    table: RuleTable = rules.scores  # type: ignore[assignment]  # only weights need a program
    has_several_rules = len(rules.permanent) > 1
    if on_ranges.shape[1]:
        for node in range(first, last):
            j = seen[uint64(node) - first]
            new[node] = (on_ranges[0, node] <= j) & (j < on_ranges[1, node])
    elif rules.keeps_traits or has_several_rules or table.offsets[0, k] != table.offsets[1, k]:
        for node in range(first, last):
            level = update.draws[LEVEL, node] / DRAW_RANGE
            new[node] = rules.is_on(node, old[node], seen[uint64(node) - first], k, level)
    else:  # the whole band reads one row of chances
        chances, levels = table.values[table.row(0, k)], update.draws[LEVEL]
        for node in range(first, last):
            new[node] = levels[node] / DRAW_RANGE < chances[uint64(seen[uint64(node) - first])]
    if not update.synchronous:
        for node in range(first, last):  # undo the change where the node does not update
            new[node] ^= (new[node] ^ old[node]) & (update.draws[UPDATE, node] >= update.cutoff)
