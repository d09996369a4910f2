"""The step of the mean field with a share for each class of node, and its derivative, as kernels.

A node has two *kinds* of input: kind 0 along its undirected edges, and kind 1 along its incoming ones. An
input of a kind is active with a chance p, which is a mixture of the active shares of the pools in `Sources`.

To get the derivative by p, one of the n inputs of that kind is *singled out*. If a and b are the node's mean
chances to end up on when that input is off and on, then its chance is (1 − p) a + p b, and the derivative of
that by p is n (b − a). So one sum over the other inputs gives both.
"""

from typing import NamedTuple

import numpy as np

from influence_cli.networks.sources import Sources
from influence_cli.numerics.arrays import Array, Floats, Ints
from influence_cli.numerics.binomial import UNDERFLOW, sum_pmf
from influence_cli.numerics.jit import allocating_method, inline, kernel

_SLOPES = 3  # for each class: by the chance p of each kind of input, and then by the class's own share
_BY_OWN_SHARE = 2


class TypeTable(NamedTuple):
    """A function of (own, type, j). Its values for j = 0 … k begin at values[starts[own, type]]."""

    values: Floats
    starts: Ints


class NodeTypeEquations(NamedTuple):
    """The `Equations` of `NodeTypeField`. The state has the active share of each class, type after type."""

    undirected: Ints  # how many inputs of kind 0 each type has
    incoming: Ints  # and of kind 1
    sources: Sources
    within_pool: Floats  # what each type counts for in its pool, at any scale
    first_class: Ints  # of each type, and then the number of classes
    within_type: Floats  # each class's share of the nodes of its type
    is_free: Floats  # 0 for a class that cannot be disturbed, and else 1
    table: TypeTable  # the chances to end up on, or if `by_rank` the values of j by rising score
    own_states: int  # 2 if the rule reads the node's own state, and else 1
    by_rank: Array  # for each type: do its classes differ in the rule that they keep? See `RuleClasses`
    low: Ints  # if so, class c in the state `own` ends up on for low[own, c] ≤ rank of j < stop[own, c]
    stop: Ints

    @allocating_method
    def step(self, alpha: float, x: Floats) -> tuple[Floats, Floats]:
        """The state after x, and three slopes for each class."""
        return _step(self, alpha, x)

    @allocating_method
    def push(self, alpha: float, slopes: Floats, tangent: Floats) -> Floats:
        """What the step with these slopes makes of a tangent."""
        return _push(self, alpha, slopes, tangent)

    @allocating_method
    def restrict(self, tangent: Floats) -> Floats:
        """The change of the classes that can be disturbed."""
        return _restrict(self.is_free, tangent)


@kernel
def _restrict(is_free: Floats, tangent: Floats) -> Floats:
    kept = np.empty_like(tangent)
    for c in range(len(kept)):
        kept[c] = is_free[c] * tangent[c]
    return kept


@kernel
def _step(field: NodeTypeEquations, alpha: float, x: Floats) -> tuple[Floats, Floats]:
    seen = _input_means(field, x)
    new, slopes = np.empty_like(x), np.zeros(_SLOPES * len(x))
    longest = field.undirected.max() + field.incoming.max() + 1
    work = np.empty((3, longest))  # its first row gets the distribution of j among the other inputs
    sums = np.empty(
        (2, 2, longest + 1 if field.by_rank.any() else 1)
    )  # for each own state; see `_sum_over_j`
    for node_type in range(len(field.undirected)):
        undirected, incoming = field.undirected[node_type], field.incoming[node_type]
        pool = field.sources.pool_of[node_type]
        p_undirected, p_incoming = min(seen[0, pool], 1.0), min(seen[1, pool], 1.0)
        for kind in range(2):
            inputs, p = (incoming, p_incoming) if kind == 1 else (undirected, p_undirected)
            if inputs == 0 and (kind == 1 or incoming > 0):  # a node with no inputs at all counts as kind 0
                continue
            other_undirected, other_incoming = max(undirected - 1 + kind, 0), incoming - kind
            first, last = sum_pmf(other_undirected, p_undirected, other_incoming, p_incoming, UNDERFLOW, work)
            for own in range(field.own_states):
                _sum_over_j(field, own, node_type, work[0], first, last, sums[own])

            for c in range(field.first_class[node_type], field.first_class[node_type + 1]):
                if_off, if_on = _chances(
                    field, sums, 0, node_type, c
                )  # by the state of the singled-out input
                if field.own_states == 2:
                    stays_if_off, stays_if_on = _chances(field, sums, 1, node_type, c)
                    by_own_share = (1 - p) * (stays_if_off - if_off) + p * (stays_if_on - if_on)
                    slopes[_SLOPES * c + _BY_OWN_SHARE] = by_own_share
                    if_off = (1 - x[c]) * if_off + x[c] * stays_if_off
                    if_on = (1 - x[c]) * if_on + x[c] * stays_if_on
                new[c] = alpha * ((1 - p) * if_off + p * if_on) + (1 - alpha) * x[c]
                slopes[_SLOPES * c + kind] = inputs * (if_on - if_off)
    return new, slopes


@kernel
def _push(field: NodeTypeEquations, alpha: float, slopes: Floats, tangent: Floats) -> Floats:
    seen, pushed = _input_means(field, tangent), np.empty_like(tangent)
    for node_type in range(len(field.undirected)):
        pool = field.sources.pool_of[node_type]
        undirected, incoming = seen[0, pool], seen[1, pool]
        for c in range(field.first_class[node_type], field.first_class[node_type + 1]):
            through_inputs = slopes[_SLOPES * c] * undirected + slopes[_SLOPES * c + 1] * incoming
            through_own_share = slopes[_SLOPES * c + _BY_OWN_SHARE] * tangent[c]
            pushed[c] = alpha * (through_inputs + through_own_share) + (1 - alpha) * tangent[c]
    return pushed


@kernel
def _input_means(field: NodeTypeEquations, by_class: Floats) -> Floats:
    """For each kind of input and each pool: the mean, over its sources, of a number that each class has."""
    pools = field.sources.pool_count()
    by_pool, ends = np.zeros(pools), np.zeros(pools)
    for node_type, pool in enumerate(field.sources.pool_of):
        total = share = 0.0
        for c in range(field.first_class[node_type], field.first_class[node_type + 1]):
            total += field.within_type[c] * by_class[c]
            share += field.within_type[c]
        by_pool[pool] += field.within_pool[node_type] * (total / share)
        ends[pool] += field.within_pool[node_type]
    for pool in range(pools):
        if ends[pool]:
            by_pool[pool] /= ends[pool]
    means = np.empty((2, pools))
    for kind in range(2):
        for pool in range(pools):
            means[kind, pool] = field.sources.mix(kind * pools + pool, by_pool)
    return means


@inline
def _sum_over_j(
    field: NodeTypeEquations, own: int, node_type: int, pmf: Floats, first: int, last: int, sums: Floats
) -> None:
    """Average the rule over the inputs that are not singled out. pmf[first:last] is how many are active.

    sums[s, 0] becomes the chance to end up on if the remaining input is in the state s. If classes go by
    rank, sums[s, r] becomes the chance that j has a rank of at least r. Summing from the top keeps small
    tails accurate.
    """
    k = field.undirected[node_type] + field.incoming[node_type]
    values = field.table.values[field.table.starts[own, node_type] :]
    singled_out = min(k, 1)
    if_off = if_on = 0.0
    if field.by_rank[node_type]:
        sums[0, k + 1] = sums[1, k + 1] = 0.0
        for rank in range(k, -1, -1):
            j = int(values[rank])
            if first <= j < last:
                if_off += pmf[j]
            if first <= j - singled_out < last:
                if_on += pmf[j - singled_out]
            sums[0, rank], sums[1, rank] = if_off, if_on
        return
    terms, without_it, with_it = pmf[first:last], values[first:], values[first + singled_out :]
    for j in range(len(terms)):
        if_off += terms[j] * without_it[j]
        if_on += terms[j] * with_it[j]
    sums[0, 0], sums[1, 0] = if_off, if_on


@inline
def _chances(field: NodeTypeEquations, sums: Floats, own: int, node_type: int, c: int) -> tuple[float, float]:
    """The chance that a node of class c ends up on, with the singled-out input off and with it on."""
    if not field.by_rank[node_type]:
        return sums[own, 0, 0], sums[own, 1, 0]
    low, stop = field.low[own, c], field.stop[own, c]
    return sums[own, 0, low] - sums[own, 0, stop], sums[own, 1, low] - sums[own, 1, stop]
