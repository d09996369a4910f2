"""The step of the approximate master equations, and its derivative, as kernels.

The state holds, class after class, x(0, m) and then x(1, m) for m = 0 … k. Each class adds up to 1.
"""

from typing import NamedTuple

import numpy as np
from numpy import uint64

from influence_cli.numerics import simd
from influence_cli.numerics.arrays import Floats, Ints
from influence_cli.numerics.jit import allocating_method, inline, kernel

_TILE = simd.ROW  # polynomials that are evaluated side by side, so that the CPU's vectors are full


class Classes(NamedTuple):
    """Class c has the components from starts[c] on. The other arrays have an entry for each component."""

    degree: Ints
    share: Floats
    starts: Ints
    by_degree: Ints  # the classes, by rising degree
    own: Ints  # s
    seen: Ints  # m
    ends: Floats  # ends[s]: the class's share times its edge ends that lead to a node in the state s
    imbalance: Floats  # the unit direction in which the two counts of on–off edges would come to differ

    @classmethod
    def of(cls, degree: Ints, share: Floats) -> "Classes":
        """Lay out classes of these degrees."""
        starts = np.append(0, np.cumsum(2 * degree + 2))
        of = np.repeat(np.arange(len(degree)), 2 * degree + 2)
        own, seen = np.divmod(np.arange(starts[-1]) - starts[of], degree[of] + 1)
        ends = share[of] * np.stack([degree[of] - seen, seen])
        imbalance = np.where(own, -ends[0], ends[1])  # it adds up to 0 within each class
        imbalance /= np.sqrt((imbalance**2).sum()) or 1
        return cls(degree, share, starts, np.argsort(degree, kind="stable"), own, seen, ends, imbalance)


class Steps(NamedTuple):
    """Discrete time. `chances` is each component's chance to end up on, if the node updates."""

    classes: Classes
    chances: Floats

    @allocating_method
    def step(self, alpha: float, x: Floats) -> tuple[Floats, Floats]:
        """See `Equations`."""
        return _step(self.classes, self.chances, alpha, x)

    @allocating_method
    def push(self, alpha: float, slopes: Floats, tangent: Floats) -> Floats:
        """See `Equations`."""
        return _push(self.classes, self.chances, alpha, slopes, tangent)

    @allocating_method
    def restrict(self, tangent: Floats) -> Floats:
        """See `Equations`."""
        return _restrict(self.classes, tangent)


class Rates(NamedTuple):
    """Continuous time: Gleeson's equations. A node flips at the rate |own − chance|."""

    classes: Classes
    chances: Floats

    @allocating_method
    def step(self, alpha: float, x: Floats) -> tuple[Floats, Floats]:
        """See `Equations`."""
        return _drift(self.classes, self.chances, alpha, x, x, False), x.copy()

    @allocating_method
    def push(self, alpha: float, slopes: Floats, tangent: Floats) -> Floats:
        """See `Equations`."""
        return _drift(self.classes, self.chances, alpha, slopes, tangent, True)

    @allocating_method
    def restrict(self, tangent: Floats) -> Floats:
        """See `Equations`."""
        return _restrict(self.classes, tangent)


@kernel
def _restrict(classes: Classes, tangent: Floats) -> Floats:
    """Each class keeps its share, and Σ m x(0, m) = Σ (k − m) x(1, m), since both count the on–off edges."""
    kept, along = np.empty_like(tangent), 0.0
    for i in range(len(tangent)):
        along += tangent[i] * classes.imbalance[i]
    for c in range(len(classes.degree)):
        first, last = classes.starts[c], classes.starts[c + 1]
        mean = tangent[first:last].sum() / (last - first)
        for i in range(uint64(first), uint64(last)):
            kept[i] = tangent[i] - mean - along * classes.imbalance[i]
    return kept


@kernel
def _sort_out(classes: Classes, chances: Floats, alpha: float, x: Floats) -> tuple[Floats, Floats]:
    """moved[s] holds the nodes in the state s, placed at the state that they take, with their old m.

    edges[s, y, z] counts the neighbours, of nodes in the state s, that go from the state y to z.
    """
    moved, edges = np.empty((2, len(x))), np.zeros((2, 2, 2))
    for c in range(len(classes.degree)):
        first, size = classes.starts[c], classes.degree[c] + 1
        for y in range(2):
            off_0 = on_0 = off_1 = on_1 = 0.0
            for m in range(size):
                i = uint64(first + y * size + m)
                off = x[i] * (alpha * (1 - chances[i]) + (1 - alpha) * (1 - y))
                on = x[i] * (alpha * chances[i] + (1 - alpha) * y)
                moved[y, uint64(first + m)], moved[y, uint64(first + size + m)] = off, on
                off_0, on_0 = off_0 + off * classes.ends[0, i], on_0 + on * classes.ends[0, i]
                off_1, on_1 = off_1 + off * classes.ends[1, i], on_1 + on * classes.ends[1, i]
            for s, z, count in ((0, 0, off_0), (0, 1, on_0), (1, 0, off_1), (1, 1, on_1)):
                edges[s, y, z] += count
    return moved, edges


@inline
def _beta(edges: Floats, s: int, y: int) -> tuple[float, float]:
    """1 − β(y | s) and β(y | s), each accurate to its own size. Without such edges, any value will do."""
    total = edges[s, y, 0] + edges[s, y, 1]
    if not total > 1e-300:
        return 1.0 - y, 1.0 * y
    return min(max(edges[s, y, 0] / total, 0.0), 1.0), min(max(edges[s, y, 1] / total, 0.0), 1.0)


@inline
def _beta_change(edges: Floats, changes: Floats, s: int, y: int) -> float:
    total, (off, on) = edges[s, y, 0] + edges[s, y, 1], _beta(edges, s, y)
    return (changes[s, y, 1] * off - changes[s, y, 0] * on) / total if total > 1e-150 else 0.0


@kernel
def _step(classes: Classes, chances: Floats, alpha: float, x: Floats) -> tuple[Floats, Floats]:
    moved, edges = _sort_out(classes, chances, alpha, x)
    new, slopes = np.zeros(len(x)), np.empty(3 * len(x) + 8)
    for s in range(2):
        _update_neighbours(classes, np.int64(0), _beta(edges, s, 1), _beta(edges, s, 0), moved[s], new)
    for c in range(len(classes.degree)):  # so that rounding cannot add up, and Newton's method has one root
        part = new[classes.starts[c] : classes.starts[c + 1]]
        total = part.sum()
        for i in range(len(part)):
            part[i] /= total
    for i in range(len(x)):
        slopes[i], slopes[len(x) + i], slopes[2 * len(x) + i] = moved[0, i], moved[1, i], new[i]
    for i, count in enumerate(edges.ravel()):
        slopes[3 * len(x) + i] = count
    return new, slopes


@kernel
def _push(classes: Classes, chances: Floats, alpha: float, slopes: Floats, tangent: Floats) -> Floats:
    """A change of β turns one neighbour on, beside k − 1 that move as before."""
    n = len(tangent)
    changes, edge_changes = _sort_out(classes, chances, alpha, tangent)
    edges, pushed, one_more, others = slopes[3 * n :].reshape(2, 2, 2), np.zeros(n), np.zeros(n), np.zeros(n)
    for s in range(2):
        moved, active, inactive = slopes[s * n :], _beta(edges, s, 1), _beta(edges, s, 0)
        of_active, of_inactive = (
            _beta_change(edges, edge_changes, s, 1),
            _beta_change(edges, edge_changes, s, 0),
        )
        for c in range(len(classes.degree)):
            k = classes.degree[c]
            for first in (classes.starts[c], classes.starts[c] + k + 1):
                for m in range(k):
                    others[first + m] = (
                        of_active * (m + 1) * moved[first + m + 1] + of_inactive * (k - m) * moved[first + m]
                    )
        _update_neighbours(classes, np.int64(0), active, inactive, changes[s], pushed)
        _update_neighbours(classes, np.int64(1), active, inactive, others, one_more)
    for c in range(len(classes.degree)):
        first, last = classes.starts[c], classes.starts[c + 1]
        gained = pushed[first:last].sum()
        for i in range(first, last):  # the last of each row of `one_more` is 0
            pushed[i] += (one_more[i - 1] if i > first else 0.0) - one_more[i] - gained * slopes[2 * n + i]
    return pushed


@kernel
def _update_neighbours(
    classes: Classes,
    fewer: int | np.int64,
    active: tuple[float, float],
    inactive: tuple[float, float],
    old: Floats,
    new: Floats,
) -> None:
    """For each row of `old`, add the coefficients of Σ_m old[m] A(z)^m B(z)^(k − m) to `new`.

    A and B are linear, with the coefficients `active` and `inactive`, and k is the degree less `fewer`.
    Horner's rule takes k² / 2 steps for a row, and subtracts nothing.
    """
    (a0, a1), (b0, b1), longest = active, inactive, classes.degree.max() + 2
    powers = np.zeros((longest, longest))  # row n holds Bⁿ
    powers[0, 0] = 1.0
    for n in range(1, longest - 1):
        powers[n, 0] = b0 * powers[n - 1, 0]
        for i in range(1, n + 1):
            powers[n, i] = b0 * powers[n - 1, i] + b1 * powers[n - 1, i - 1]
    sums, terms = np.empty(((longest + 1), _TILE)), np.empty(_TILE)
    firsts, degrees, rows = np.empty(_TILE, np.int64), np.empty(_TILE, np.int64), 2 * len(classes.degree)
    for tile in range(0, rows, _TILE):
        for lane in range(_TILE):
            c = classes.by_degree[min(tile + lane, rows - 1) // 2]
            firsts[lane] = classes.starts[c] + lane % 2 * (classes.degree[c] + 1)
            degrees[lane] = classes.degree[c] - fewer if tile + lane < rows else -1
        sums[0] = 0.0  # sums[i + 1] is the coefficient of zⁱ
        for n in range(degrees.max() + 1):
            for lane in range(_TILE):
                terms[lane] = old[uint64(firsts[lane] + degrees[lane] - n)] if n <= degrees[lane] else 0.0
                sums[n + 1, lane] = 0.0
            for i in range(n, -1, -1):
                simd.blend_row(sums, i + 1, terms, (a0, a1, powers[uint64(n), uint64(i)]))
            for lane in range(_TILE):
                if degrees[lane] == n:
                    for i in range(n + 1):
                        new[uint64(firsts[lane] + i)] += sums[uint64(i + 1), lane]


@kernel
def _drift(classes: Classes, chances: Floats, alpha: float, x: Floats, v: Floats, is_tangent: bool) -> Floats:
    """v + α dv/dt, where v is the state x itself or a small change of it."""
    edges = _sort_out(classes, chances, 1.0, x)[1]
    changes = _sort_out(classes, chances, 1.0, v)[1] if is_tangent else edges
    new, least = np.empty(len(x)), 1e-150 if is_tangent else 1e-300
    for s in range(2):
        rates, shifts = np.zeros(2), np.zeros(2)  # at which a neighbour in each state flips
        for y in range(2):
            total = edges[s, y, 0] + edges[s, y, 1]
            if total > least:
                rates[y] = max(edges[s, y, 1 - y] / total, 0.0)
                shifts[y] = (
                    is_tangent
                    * (changes[s, y, 1 - y] - rates[y] * (changes[s, y, 0] + changes[s, y, 1]))
                    / total
                )
        for c in range(len(classes.degree)):
            k = classes.degree[c]
            first, other, inflow = classes.starts[c] + s * (k + 1), classes.starts[c] + (1 - s) * (k + 1), 0.0
            for m in range(k + 1):
                i = first + m
                outflow = 0.0  # from m to m + 1, less that back
                if m < k:
                    outflow = (k - m) * (rates[0] * v[i] + shifts[0] * x[i])
                    outflow -= (m + 1) * (rates[1] * v[i + 1] + shifts[1] * x[i + 1])
                flips = abs(1 - s - chances[other + m]) * v[other + m] - abs(s - chances[i]) * v[i]
                new[i], inflow = v[i] + alpha * (flips + inflow - outflow), outflow
    for c in range(len(classes.degree)):  # a pull back to a total of 1, so that Newton's method has one root
        first, last = classes.starts[c], classes.starts[c + 1]
        excess = v[first:last].sum() - (not is_tangent)
        for i in range(first, last):
            new[i] -= alpha * excess * x[i]
    return new
