"""The mean field in which each class of node has its own active share."""

from typing import NamedTuple

import numpy as np

from influence_cli.engines import Cost
from influence_cli.engines.theory.theory import Theory
from influence_cli.model import Realization, Rewiring, RuleClasses, RuleTable, System, expected_count
from influence_cli.networks.sources import Sources
from influence_cli.numerics.arrays import Floats, Ints
from influence_cli.numerics.binomial import UNDERFLOW, sum_pmf
from influence_cli.numerics.jit import allocating_method, inline, kernel

_LARGEST_POLYNOMIAL = 30_000  # beyond this degree, a few hubs are cheaper as classes than as one polynomial


class _Field(NamedTuple):
    """The classes of type a are first_class[a] … Its inputs of each kind draw on the row rows[kind, a].

    If `by_rank`, `table` ranks the values of j, and a class is on for the ranks from `low` up to `stop`.
    Otherwise it holds the chances to end up on.
    """

    undirected: Ints
    incoming: Ints
    sources: Sources
    rows: Ints
    first_class: Ints
    within_type: Floats
    table: RuleTable
    states: int  # 2 if the rule reads the node's own state
    by_rank: bool
    low: Ints
    stop: Ints

    @allocating_method
    def step(self, alpha: float, x: Floats) -> tuple[Floats, Floats]:
        return _step(self, alpha, x)

    @allocating_method
    def push(self, alpha: float, slopes: Floats, tangent: Floats) -> Floats:
        return _push(self, alpha, slopes, tangent)

    @allocating_method
    def restrict(self, tangent: Floats) -> Floats:
        return tangent


class NodeTypeField(Theory):
    """x_c′ = x_c + α [(1 − x_c) E turn_on(J, k) − x_c E turn_off(J, k)], for each class c.

    A class is a type a of node, by its degrees. In a D design whose rule reads the node's own state it is
    also one of the rules that such nodes keep, because state and rule are then correlated. J = J_u + J_i,
    with J_u ~ Bin(k_u, ρᵘ_a) and J_i ~ Bin(k_i, ρⁱ_a). Without correlations both chances are ρ. With them,
    ρᵘ_a = Σ_b P(other end is b | a) x_b and ρⁱ_a = Σ_b P(source is b | target is a) x_b.

    It assumes that a node's inputs are independent of each other, of the node and of the past. That is exact
    under mixing as N → ∞. On a fixed network a node hears its own echo along undirected edges, and cannot be
    infected twice by one neighbour, so thresholds of spreading come out too low.
    """

    @staticmethod
    def takes(system: System) -> bool:
        if system.rewiring is Rewiring.REDRAW and system.ensemble.mean_degree:
            return False
        if system.ensemble.has_correlations or system.rule.reads_own_state:
            return True
        if system.rule.is_mean_response:
            return False
        _, degrees, largest = system.ensemble.expected_classes(1e30)
        return largest > _LARGEST_POLYNOMIAL and degrees < 100 * largest

    @staticmethod
    def cost(system: System, alphas: int) -> Cost:
        types, rule = system.ensemble.types(for_theory=True), system.rule
        degrees, terms = types.inputs.sum() + 1.0, np.minimum(types.inputs, 75 * np.sqrt(types.inputs)).sum()
        classes = expected_count(rule, types.inputs).sum() if _has_rule_classes(system) else 0
        links = len(types.sources.types) if types.sources else 0
        step = 1e3 + 5 * terms + 3 * links + (20 * classes + 8 * degrees) * bool(classes)
        step = 15 * (step + 40e3) if system.continuous else alphas * step
        return Cost(40 * degrees + 100 * classes, step, 16 * degrees + 32 * links + 2000 * classes)

    def __init__(self, realization: Realization) -> None:
        super().__init__(realization)
        types, rule = self.system.ensemble.types(for_theory=True), self.system.rule
        count, ends = len(types.share), types.share * types.audience
        if types.sources:
            network = types.undirected, types.incoming, types.sources, np.arange(2 * count).reshape(2, -1)
        else:  # all inputs draw on one pool
            pool = Sources(np.array([0, count]), np.arange(count), ends)
            network = types.inputs, 0 * types.inputs, pool, np.zeros((2, count), np.int64)

        table, sizes, within = rule.chances(types.inputs), np.ones(count, np.int64), np.ones(count)
        low = stop = np.zeros((2, count), np.int64)
        if by_rank := _has_rule_classes(self.system):
            of_degree = {k: RuleClasses.of(rule, k) for k in np.unique(types.inputs)}
            for k, classes in of_degree.items():
                table.values[table.row(0, k)], table.values[table.row(1, k)] = classes.ranked
            shares, _, lows, stops = zip(*(of_degree[k] for k in types.inputs), strict=True)
            sizes, within = np.array([len(share) for share in shares]), np.concatenate(shares)
            low, stop = (np.ascontiguousarray(np.hstack(bounds)) for bounds in (lows, stops))
        classes_of = np.append(0, np.cumsum(sizes)), within
        self.equations = _Field(*network, *classes_of, table, 1 + rule.reads_own_state, by_rank, low, stop)
        self._type_of = np.repeat(np.arange(count), sizes)
        self._mixtures = np.stack([ends / (ends.sum() or 1), types.share]).take(self._type_of, 1) * within
        self.mass, self.degree_of = self._mixtures[1], types.inputs[self._type_of]

    def start(self, run: int) -> Floats:
        by_type = np.full(self._type_of[-1] + 1, self.system.start_by_type(run))
        return np.asarray(by_type[self._type_of])

    def by_type(self, x: Floats) -> Floats | None:
        by_type = np.bincount(self._type_of, self.mass * x) / np.bincount(self._type_of, self.mass)
        return np.asarray(by_type, float) if self.system.ensemble.has_correlations else None

    def shares(self, path: Floats) -> Floats:
        return np.asarray(np.clip((self._mixtures * path[:, None]).sum(axis=-1), 0, 1))


def _has_rule_classes(system: System) -> bool:
    return system.rule.keeps_traits and system.rule.reads_own_state


@kernel
def _step(field: _Field, alpha: float, x: Floats) -> tuple[Floats, Floats]:
    """Single out one input of a kind. The rest give both the mean response and its slope in that kind.

    The slopes are three for each class: in what each kind of input sees, and in the class's own share.
    """
    longest, seen = field.table.offsets.shape[1], _seen(field, x)
    new, slopes = np.empty_like(x), np.zeros(3 * len(x))
    work, sums = np.empty((3, longest)), np.empty((2, 2, longest + 1 if field.by_rank else 1))
    for a in range(len(field.undirected)):
        n, m = field.undirected[a], field.incoming[a]
        p, q = min(seen[field.rows[0, a]], 1.0), min(seen[field.rows[1, a]], 1.0)
        for kind in range(2):
            inputs, chance = (m, q) if kind else (n, p)
            if inputs == 0 and (kind or m):
                continue
            first, last = sum_pmf(max(n - 1 + kind, 0), p, m - kind, q, UNDERFLOW, work)
            for own in range(field.states):
                _sum_up(field, own, n + m, work[0], first, last, sums[own])
            for c in range(field.first_class[a], field.first_class[a + 1]):
                if_off, if_on = _chances(field, sums, 0, c)
                if field.states == 2:
                    stays_off, stays_on = _chances(field, sums, 1, c)
                    slopes[3 * c + 2] = (1 - chance) * (stays_off - if_off) + chance * (stays_on - if_on)
                    if_off = (1 - x[c]) * if_off + x[c] * stays_off
                    if_on = (1 - x[c]) * if_on + x[c] * stays_on
                new[c] = alpha * ((1 - chance) * if_off + chance * if_on) + (1 - alpha) * x[c]
                slopes[3 * c + kind] = inputs * (if_on - if_off)
    return new, slopes


@kernel
def _push(field: _Field, alpha: float, slopes: Floats, tangent: Floats) -> Floats:
    seen, pushed = _seen(field, tangent), np.empty_like(tangent)
    for a in range(len(field.undirected)):
        for c in range(field.first_class[a], field.first_class[a + 1]):
            heard = slopes[3 * c] * seen[field.rows[0, a]] + slopes[3 * c + 1] * seen[field.rows[1, a]]
            pushed[c] = alpha * (heard + slopes[3 * c + 2] * tangent[c]) + (1 - alpha) * tangent[c]
    return pushed


@kernel
def _seen(field: _Field, by_class: Floats) -> Floats:
    """The mean over the sources of each row."""
    by_type, by_row = np.empty(len(field.undirected)), np.empty(len(field.sources.starts) - 1)
    for a in range(len(by_type)):
        total = whole = 0.0
        for c in range(field.first_class[a], field.first_class[a + 1]):
            total += field.within_type[c] * by_class[c]
            whole += field.within_type[c]
        by_type[a] = total / whole
    for row in range(len(by_row)):
        by_row[row] = field.sources.mix(row, by_type)
    return by_row


@inline
def _sum_up(field: _Field, own: int, k: int, pmf: Floats, first: int, last: int, sums: Floats) -> None:
    """sums[s, 0] is the chance to end up on if the input that was singled out is in the state s.

    By rank, sums[s, r] is the chance of a rank of at least r. Summing from the top keeps small tails
    accurate.
    """
    values, shift = field.table.values[field.table.row(own, k)], min(k, 1)
    if_off = if_on = 0.0
    if field.by_rank:
        sums[0, k + 1] = sums[1, k + 1] = 0.0
        for rank in range(k, -1, -1):
            j = int(values[rank])
            if_off += pmf[j] if first <= j < last else 0.0
            if_on += pmf[j - shift] if first <= j - shift < last else 0.0
            sums[0, rank], sums[1, rank] = if_off, if_on
        return
    terms, without, with_it = pmf[first:last], values[first:], values[first + shift :]
    for j in range(len(terms)):
        if_off += terms[j] * without[j]
        if_on += terms[j] * with_it[j]
    sums[0, 0], sums[1, 0] = if_off, if_on


@inline
def _chances(field: _Field, sums: Floats, own: int, c: int) -> tuple[float, float]:
    if not field.by_rank:
        return sums[own, 0, 0], sums[own, 1, 0]
    low, stop = field.low[own, c], field.stop[own, c]
    return sums[own, 0, low] - sums[own, 0, stop], sums[own, 1, low] - sums[own, 1, stop]
