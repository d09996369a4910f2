"""The approximate master equations in discrete time, and their derivative, as kernels.

A step has two halves. First every node takes its new state, and keeps its count m. That also gives β(y | s),
the chance that a neighbour in the state y, of a node in the state s, is on afterwards. Then the neighbours
move: m′ = Bin(m, β(1 | s)) + Bin(k − m, β(0 | s)).

The generating function of m′ is Σ_m x(m) A(z)^m B(z)^(k − m), where A(z) = 1 − β(1 | s) + β(1 | s) z belongs
to an active neighbour, and B(z) likewise to an inactive one. Its coefficients are the new shares.
"""

from typing import NamedTuple

import numpy as np
from numpy import uint64

from influence_cli.engines.theory.ame_classes import (
    FEWEST_EDGES,
    FEWEST_EDGES_FOR_TANGENT,
    Classes,
    keep_invariants,
    update_nodes,
)
from influence_cli.numerics import simd
from influence_cli.numerics.arrays import Floats
from influence_cli.numerics.jit import allocating_method, inline, kernel

_TILE = simd.ROW  # polynomials that are worked on side by side, so that the CPU's vectors are full
_EDGE_COUNTS = 8  # the size of the array `edges` of `update_nodes`


class Steps(NamedTuple):
    """The `Equations` of the AME in discrete time. `chances` is each component's chance to end up on."""

    classes: Classes
    chances: Floats

    @allocating_method
    def step(self, alpha: float, x: Floats) -> tuple[Floats, Floats]:
        """The state after x, and the results of both halves of the step in place of slopes."""
        return _step(self.classes, self.chances, alpha, x)

    @allocating_method
    def push(self, alpha: float, slopes: Floats, tangent: Floats) -> Floats:
        """What the step that gave these slopes makes of a tangent."""
        return _push(self.classes, self.chances, alpha, slopes, tangent)

    @allocating_method
    def restrict(self, tangent: Floats) -> Floats:
        """The part of a tangent that keeps the share of each class, and the count of on–off edges."""
        return keep_invariants(self.classes, tangent)


@inline
def _beta(edges: Floats, s: int, y: int) -> tuple[float, float]:
    """1 − β(y | s) and β(y | s), each accurate to its own size. Without such edges, any value will do."""
    total = edges[s, y, 0] + edges[s, y, 1]
    if not total > FEWEST_EDGES:
        return 1.0 - y, float(y)
    return min(max(edges[s, y, 0] / total, 0.0), 1.0), min(max(edges[s, y, 1] / total, 0.0), 1.0)


@inline
def _beta_change(edges: Floats, edge_changes: Floats, s: int, y: int) -> float:
    """The change of β(y | s) that a small change of the counts of edges makes."""
    total = edges[s, y, 0] + edges[s, y, 1]
    if not total > FEWEST_EDGES_FOR_TANGENT:
        return 0.0
    off, on = _beta(edges, s, y)
    return float((edge_changes[s, y, 1] * off - edge_changes[s, y, 0] * on) / total)


@kernel
def _step(classes: Classes, chances: Floats, alpha: float, x: Floats) -> tuple[Floats, Floats]:
    """The slopes are moved[0], moved[1], the new state and the counts of edges, one after another."""
    size = len(x)
    moved, edges = update_nodes(classes, chances, alpha, x)
    new = np.zeros(size)
    for s in range(2):
        _update_neighbours(classes, np.int64(0), _beta(edges, s, 1), _beta(edges, s, 0), moved[s], new)
    # Each class is scaled to a total of 1, so that rounding cannot add up, and Newton's method has one root.
    for c in range(len(classes.degree)):
        of_class = new[classes.starts[c] : classes.starts[c + 1]]
        total = of_class.sum()
        for i in range(len(of_class)):
            of_class[i] /= total

    slopes = np.empty(3 * size + _EDGE_COUNTS)
    for i in range(size):
        slopes[i], slopes[size + i], slopes[2 * size + i] = moved[0, i], moved[1, i], new[i]
    for i, count in enumerate(edges.ravel()):
        slopes[3 * size + i] = count
    return new, slopes


@kernel
def _push(classes: Classes, chances: Floats, alpha: float, slopes: Floats, tangent: Floats) -> Floats:
    """The derivative of the step has three terms.

    The tangent itself goes through both halves, as a state would. It also changes β; by the product rule that
    turns one neighbour on, while the k − 1 others move as before. Last comes the scaling of each class.
    """
    size = len(tangent)
    new, edges = slopes[2 * size :], slopes[3 * size :].reshape(2, 2, 2)
    moved_changes, edge_changes = update_nodes(classes, chances, alpha, tangent)
    pushed = np.zeros(size)
    # The nodes that gain an active neighbour, by the count among the others: before those move, and after.
    gaining, gained = np.zeros(size), np.zeros(size)
    for s in range(2):
        moved = slopes[s * size :]
        of_active, of_inactive = (
            _beta_change(edges, edge_changes, s, 1),
            _beta_change(edges, edge_changes, s, 0),
        )
        for c in range(len(classes.degree)):
            k = classes.degree[c]
            for first in (classes.starts[c], classes.starts[c] + k + 1):
                for m in range(k):
                    i = first + m
                    gaining[i] = of_active * (m + 1) * moved[i + 1] + of_inactive * (k - m) * moved[i]
        active, inactive = _beta(edges, s, 1), _beta(edges, s, 0)
        _update_neighbours(classes, np.int64(0), active, inactive, moved_changes[s], pushed)
        _update_neighbours(classes, np.int64(1), active, inactive, gaining, gained)

    for c in range(len(classes.degree)):
        first, stop = classes.starts[c], classes.starts[c + 1]
        surplus = pushed[first:stop].sum()
        for i in range(first, stop):  # `gained` is 0 at m = k, so nothing passes from s = 0 to s = 1
            from_below = gained[i - 1] if i > first else 0.0
            pushed[i] += from_below - gained[i] - surplus * new[i]
    return pushed


@kernel
def _update_neighbours(
    classes: Classes,
    left_out: int | np.int64,
    active: tuple[float, float],
    inactive: tuple[float, float],
    old: Floats,
    new: Floats,
) -> None:
    """For each class and own state, add the coefficients of Σ_m old[m] A(z)^m B(z)^(k − m) to `new`.

    `active` and `inactive` are the two coefficients of A and of B, and k is the degree less the number of
    neighbours that are `left_out`. By Horner's rule, the sum becomes A × sum + old[k − n] Bⁿ for n = 0 … k.
    That takes k² / 2 steps and subtracts nothing. Each column of a tile does so for one class and own state.
    """
    (a0, a1), (b0, b1) = active, inactive
    longest = classes.degree.max() + 2
    powers = np.zeros((longest, longest))  # row n holds the coefficients of Bⁿ
    powers[0, 0] = 1.0
    for n in range(1, longest - 1):
        powers[n, 0] = b0 * powers[n - 1, 0]
        for i in range(1, n + 1):
            powers[n, i] = b0 * powers[n - 1, i] + b1 * powers[n - 1, i - 1]

    polynomials = 2 * len(classes.degree)
    sums = np.empty((longest + 1, _TILE))  # row i + 1 holds the coefficients of zⁱ, and row 0 zeros
    terms, firsts, degrees = np.empty(_TILE), np.empty(_TILE, np.int64), np.empty(_TILE, np.int64)
    for tile in range(0, polynomials, _TILE):
        for column in range(_TILE):
            c = classes.by_degree[min(tile + column, polynomials - 1) // 2]
            firsts[column] = classes.starts[c] + column % 2 * (classes.degree[c] + 1)
            degrees[column] = classes.degree[c] - left_out if tile + column < polynomials else -1
        sums[0] = 0.0
        for n in range(degrees.max() + 1):
            for column in range(_TILE):
                m = degrees[column] - n
                terms[column] = old[uint64(firsts[column] + m)] if m >= 0 else 0.0
                sums[n + 1, column] = 0.0
            for i in range(n, -1, -1):
                simd.blend_row(sums, i + 1, terms, (a0, a1, powers[uint64(n), uint64(i)]))
            for column in range(_TILE):
                if degrees[column] == n:  # this polynomial is complete
                    for i in range(n + 1):
                        new[uint64(firsts[column] + i)] += sums[uint64(i + 1), column]
