"""Sums over degrees of F_k(ρ) = Σ_j C(k, j) ρʲ (1 − ρ)ᵏ⁻ʲ f̄(j/k), as one polynomial.

A Bernstein polynomial of degree k with the coefficients c_j is Σ_j C(k, j) ρʲ (1 − ρ)ᵏ⁻ʲ c_j: the mean of c_j
when j is binomial. It is also one of degree k + 1, with the coefficients (j c_{j−1} + (k + 1 − j) c_j) / (k +
1).

So a mixture Σ_k w_k F_k can be built up from the lowest degree: raise the sum so far by one degree, and add
the next F_k. Up to the largest degree K that takes K²/2 steps, with no cancellation and no truncation. A
value then costs about √K terms, however many degrees there are.

In this module mixtures[row, i] is the w of degrees[i], and each row gives one polynomial.
"""

from collections.abc import Iterable

import numpy as np

from influence_cli.model import Rule, RuleTable
from influence_cli.model.tabulating import in_batches
from influence_cli.numerics.arrays import Floats, Ints
from influence_cli.numerics.binomial import UNDERFLOW, binomial_pmf
from influence_cli.numerics.jit import inline, kernel
from influence_cli.numerics.piecewise import NARROWEST, Piecewise, segment_of


def combine_response(degrees: Ints, mixtures: Floats, response: Piecewise) -> Floats:
    """The coefficients of each mixture of the F_k, for the mean response f̄."""
    by_degree = _by_degree(degrees, mixtures)
    return np.clip(_sum_response(by_degree, int(degrees.min()), response.breaks, response.coefficients), 0, 1)


def combine_table(degrees: Ints, mixtures: Floats, table: RuleTable) -> Floats:
    """The coefficients of each mixture of the F_k, with a table's value for j and k in place of f̄(j/k)."""
    return np.asarray(_sum_tables(degrees, mixtures, [(table, int(degrees.max()))], own_states=1)[0])


def combine_rule(degrees: Ints, mixtures: Floats, rule: Rule) -> Floats:
    """The coefficients of each mixture of the F_k, with any rule's chance to end up on in place of f̄(j/k).

    If the rule reads the node's own state, that is taken to be on with the same chance ρ as an input is. With
    F₀ for a node that is off and F₁ for one that is on, (1 − ρ) F₀ + ρ F₁ has one degree more.
    """
    tables = ((rule.chances(batch), int(batch[-1])) for batch in in_batches(np.unique(degrees)))
    if not rule.reads_own_state:
        return np.asarray(np.clip(_sum_tables(degrees, mixtures, tables, own_states=1)[0], 0, 1))
    if_off, if_on = _sum_tables(degrees, mixtures, tables, own_states=2)
    rising = np.linspace(0, 1, if_off.shape[1] + 1)
    return np.asarray(
        np.pad(if_off, ((0, 0), (0, 1))) * (1 - rising) + np.pad(if_on, ((0, 0), (1, 0))) * rising
    )


def _by_degree(degrees: Ints, mixtures: Floats) -> Floats:
    """The mixtures with a column for every degree from 0 on. It goes up to 1 at least, to have a slope."""
    return np.array([np.bincount(degrees, row, minlength=2) for row in mixtures], float)


def _sum_tables(
    degrees: Ints, mixtures: Floats, tables: Iterable[tuple[RuleTable, int]], own_states: int
) -> Floats:
    """The coefficients as (own state, row, j). Each table comes with the last degree that it serves."""
    by_degree = _by_degree(degrees, mixtures)
    size = by_degree.shape[1]
    buffers = np.zeros((own_states, 2, *by_degree.shape))
    first = int(degrees.min())
    for table, last in tables:
        stop = size if last == degrees.max() else last + 1
        for own in range(own_states):
            _add_degrees(by_degree, first, stop, table, own, buffers[own])
        first = stop
    return buffers[:, size % 2]


def derivative(coefficients: Floats) -> Floats:
    """The Bernstein coefficients of each row's derivative."""
    return np.diff(coefficients) * float(coefficients.shape[1] - 1)


def evaluate(coefficients: Floats, x: Floats, cut: float = UNDERFLOW) -> Floats:
    """The value of each row's polynomial, as (x, row). Binomial terms below `cut` are left out."""
    values = np.empty((len(x), len(coefficients)))
    evaluate_into(coefficients, x, cut, values)
    return values


@kernel
def evaluate_into(coefficients: Floats, x: Floats, cut: float, values: Floats) -> None:
    """Write the value of each row's polynomial at x[i] into values[i, row]."""
    pmf = np.empty(coefficients.shape[1])
    for i in range(len(x)):
        first, last = binomial_pmf(len(pmf) - 1, x[i], cut, pmf)
        for row in range(len(coefficients)):
            total = 0.0
            for j in range(np.uint64(first), np.uint64(last)):
                total += pmf[j] * coefficients[row, j]
            values[i, row] = total


@kernel
def _sum_response(mixtures: Floats, lowest: int, breaks: Floats, quintics: Floats) -> Floats:
    """Add up the degrees from `lowest` on. `mixtures` has a column for each, and f̄ is given on segments."""
    rows, size = mixtures.shape
    old, new, values = np.zeros((rows, size)), np.zeros((rows, size)), np.zeros(size)
    for k in range(lowest, size):
        occurs = False
        for row in range(rows):
            occurs |= mixtures[row, k] != 0
        if occurs:
            _response_at_fractions(breaks, quintics, k, values)
        for row in range(rows):
            _raise_and_add(old[row], k, mixtures[row, k], values, new[row])
        old, new = new, old
    return old


@kernel
def _add_degrees(
    mixtures: Floats, first: int, stop: int, table: RuleTable, own: int, buffers: Floats
) -> None:
    """Add the degrees first ≤ k < stop. Each reads the sum so far in buffers[k % 2], and fills the other."""
    nothing = np.zeros(stop)
    for k in range(first, stop):
        for row in range(len(mixtures)):
            values = table.values[table.row(own, k)] if mixtures[row, k] else nothing
            _raise_and_add(buffers[k % 2, row], k, mixtures[row, k], values, buffers[1 - k % 2, row])


@inline
def _raise_and_add(old: Floats, k: int, share: float, values: Floats, new: Floats) -> None:
    """Raise the coefficients `old` from degree k − 1 to k, and add `share` times `values` to them."""
    one_kth = 1.0 / max(k, 1)
    new[0] = old[0] + share * values[0]
    for j in range(k - 1):
        new[j + 1] = ((j + 1) * old[j] + (k - 1 - j) * old[j + 1]) * one_kth + share * values[j + 1]
    if k:
        new[k] = old[k - 1] + share * values[k]


@inline
def _response_at_fractions(breaks: Floats, quintics: Floats, k: int, values: Floats) -> None:
    """Set values[j] = f̄(j/k). Which segment holds j is decided by the same quotient that nodes compare."""
    first, divisor = 0, max(k, 1)
    while first <= k:
        segment = segment_of(breaks, first / divisor)
        left, right = breaks[segment], breaks[segment + 1]
        stop = max(min(int(right * divisor) - 1, k), first) + 1  # a safe guess, which the loop corrects
        while stop <= k and stop / divisor < right:
            stop += 1

        c = quintics[segment, :, 0]
        c0, c1, c2, c3, c4, c5 = c[0], c[1], c[2], c[3], c[4], c[5]
        width = max(right - left, NARROWEST)  # a threshold of 0 makes a flat segment that holds 0 alone
        origin, spacing = (first / divisor - left) / width, 1.0 / (divisor * width)
        in_segment = values[first:stop]
        for i in range(len(in_segment)):
            t = origin + i * spacing
            in_segment[i] = c0 + t * (c1 + t * (c2 + t * (c3 + t * (c4 + t * c5))))
        first = stop
