"""Sums over degrees of F_k(ρ) = Σ_j C(k, j) ρʲ (1 − ρ)ᵏ⁻ʲ f̄(j/k), as one polynomial.

F_k is a Bernstein polynomial, and raising its degree takes only weighted averages. So Σ_k w_k F_k is one
Bernstein polynomial of the largest degree K, found without cancellation or truncation in K²/2 steps. A
value then costs about √K terms, however many degrees there are.
"""

from collections.abc import Iterable
from typing import Any

import numpy as np

from influence_cli.model import Rule, RuleTable
from influence_cli.model.rule import in_batches
from influence_cli.numerics.arrays import Floats, Ints
from influence_cli.numerics.binomial import UNDERFLOW, binomial_pmf
from influence_cli.numerics.jit import inline, kernel
from influence_cli.numerics.piecewise import Piecewise, piece_of


def combine(degrees: Ints, mixtures: Floats, response: Piecewise) -> Floats:
    """The coefficients of Σ_i mixtures[c, i] F_degrees[i], a row for each c."""
    by_degree = np.array([np.bincount(degrees, row, minlength=2) for row in mixtures], float)
    return np.clip(_combine(by_degree, int(degrees.min()), response.breaks, response.coefficients), 0, 1)


def combine_table(degrees: Ints, mixtures: Floats, table: RuleTable) -> Floats:
    """The same, where a table holds what stands in place of f̄(j/k)."""
    return np.asarray(_combine_batches(degrees, mixtures, [(table, degrees.max())], 1)[0])


def combine_rule(degrees: Ints, mixtures: Floats, rule: Rule) -> Floats:
    """The same for any rule, whose chances are tabulated for a few degrees at a time.

    If it reads the node's own state, that is taken to be on with the same chance ρ as an input is. Then F is
    (1 − ρ) F₀ + ρ F₁, which is a Bernstein polynomial of one degree more.
    """
    tables = ((rule.chances(batch), batch[-1]) for batch in in_batches(np.unique(degrees)))
    sums = _combine_batches(degrees, mixtures, tables, 1 + rule.reads_own_state)
    if not rule.reads_own_state:
        return np.asarray(np.clip(sums[0], 0, 1))
    rising = np.linspace(0, 1, sums.shape[2] + 1)
    if_off, if_on = np.pad(sums[0], ((0, 0), (0, 1))), np.pad(sums[1], ((0, 0), (1, 0)))
    return np.asarray(if_off * (1 - rising) + if_on * rising)


def _combine_batches(
    degrees: Ints, mixtures: Floats, tables: Iterable[tuple[RuleTable, Any]], states: int
) -> Floats:
    """Each table serves the degrees up to the one beside it. The polynomial has at least degree 1."""
    by_degree = np.array([np.bincount(degrees, row, minlength=2) for row in mixtures], float)
    sums, begun = np.zeros((states, 2, *by_degree.shape)), int(degrees.min())
    for table, last in tables:
        end = by_degree.shape[1] if last == degrees.max() else int(last) + 1
        for own, buffers in enumerate(sums):
            _add_degrees(by_degree, begun, end, table, own, buffers)
        begun = end
    return sums[:, by_degree.shape[1] % 2]


def derivative(coefficients: Floats) -> Floats:
    """The Bernstein coefficients of each row's derivative."""
    return np.diff(coefficients) * float(coefficients.shape[1] - 1)


def evaluate(coefficients: Floats, x: Floats, cut: float = UNDERFLOW) -> Floats:
    """The values of each row's polynomial, as (point, row)."""
    values = np.empty((len(x), len(coefficients)))
    evaluate_into(coefficients, x, cut, values)
    return values


@kernel
def evaluate_into(coefficients: Floats, x: Floats, cut: float, values: Floats) -> None:
    """`evaluate`, for kernels."""
    pmf = np.empty(coefficients.shape[1])
    for i in range(len(x)):
        first, last = binomial_pmf(len(pmf) - 1, x[i], cut, pmf)
        for row in range(len(coefficients)):
            total = 0.0
            for j in range(np.uint64(first), np.uint64(last)):
                total += pmf[j] * coefficients[row, j]
            values[i, row] = total


@kernel
def _combine(mixtures: Floats, lowest: int, breaks: Floats, quintics: Floats) -> Floats:
    rows, size = mixtures.shape
    old, new, values = np.zeros((rows, size)), np.zeros((rows, size)), np.zeros(size)
    for k in range(lowest, size):
        present = False
        for row in range(rows):
            present |= mixtures[row, k] != 0
        if present:
            _sample(breaks, quintics, k, values)
        for row in range(rows):
            _raise_and_add(old[row], k, mixtures[row, k], values, new[row])
        old, new = new, old
    return old


@kernel
def _add_degrees(
    mixtures: Floats, first: int, stop: int, table: RuleTable, own: int, buffers: Floats
) -> None:
    """Degree k reads buffers[k % 2] and writes the other."""
    nothing = np.zeros(stop)
    for k in range(first, stop):
        for row in range(len(mixtures)):
            values = table.values[table.row(own, k)] if mixtures[row, k] else nothing
            _raise_and_add(buffers[k % 2, row], k, mixtures[row, k], values, buffers[1 - k % 2, row])


@inline
def _raise_and_add(old: Floats, k: int, share: float, values: Floats, new: Floats) -> None:
    new[0], step = old[0] + share * values[0], 1.0 / max(k, 1)
    for j in range(k - 1):
        new[j + 1] = ((j + 1) * old[j] + (k - 1 - j) * old[j + 1]) * step + share * values[j + 1]
    if k:
        new[k] = old[k - 1] + share * values[k]


@inline
def _sample(breaks: Floats, quintics: Floats, k: int, values: Floats) -> None:
    """values[j] = f̄(j/k). Which piece holds j is decided by the same quotient that nodes compare."""
    first, divisor = 0, max(k, 1)
    while first <= k:
        piece = piece_of(breaks, first / divisor)
        left, right = breaks[piece], breaks[piece + 1]
        last = max(min(int(right * divisor) - 1, k), first) + 1
        while last <= k and last / divisor < right:
            last += 1
        c, run = quintics[piece, :, 0], values[first:last]
        c0, c1, c2, c3, c4, c5 = c[0], c[1], c[2], c[3], c[4], c[5]
        width = max(right - left, 1e-290)  # a threshold of 0 makes a flat piece that holds 0 alone
        origin, step = (first / divisor - left) / width, 1.0 / (divisor * width)
        for i in range(len(run)):
            t = origin + i * step
            run[i] = c0 + t * (c1 + t * (c2 + t * (c3 + t * (c4 + t * c5))))
        first = last
