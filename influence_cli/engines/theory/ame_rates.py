"""The approximate master equations in continuous time, which are Gleeson's, and their derivative.

x(s, m) changes in two ways. The node itself flips, which takes it to (1 − s, m). Or a neighbour flips, which
takes it to (s, m ± 1). A neighbour in the state y does so at the mean rate of all neighbours in that state of
nodes in the state s.
"""

from typing import NamedTuple

import numpy as np

from influence_cli.engines.theory.ame_classes import (
    FEWEST_EDGES,
    FEWEST_EDGES_FOR_TANGENT,
    Classes,
    keep_invariants,
    update_nodes,
)
from influence_cli.numerics.arrays import Floats
from influence_cli.numerics.jit import allocating_method, kernel


class Rates(NamedTuple):
    """The `Equations` of the AME in continuous time. A node flips at the rate |s − chance|."""

    classes: Classes
    chances: Floats

    @allocating_method
    def step(self, alpha: float, x: Floats) -> tuple[Floats, Floats]:
        """x + α dx/dt, and x itself in place of slopes."""
        return _euler_step(self.classes, self.chances, alpha, x, x, False), x.copy()

    @allocating_method
    def push(self, alpha: float, slopes: Floats, tangent: Floats) -> Floats:
        """What the step from the state in `slopes` makes of a tangent."""
        return _euler_step(self.classes, self.chances, alpha, slopes, tangent, True)

    @allocating_method
    def restrict(self, tangent: Floats) -> Floats:
        """The part of a tangent that keeps the share of each class, and the count of on–off edges."""
        return keep_invariants(self.classes, tangent)


@kernel
def _euler_step(
    classes: Classes, chances: Floats, alpha: float, x: Floats, v: Floats, is_tangent: bool
) -> Floats:
    """v + α dv/dt, where v is the state x itself or a tangent at x.

    The equations are linear but for the neighbours' rates. So a tangent follows them too, with one more term:
    the change that it makes to those rates, times x.
    """
    edges = update_nodes(classes, chances, 1.0, x)[1]
    edge_changes = update_nodes(classes, chances, 1.0, v)[1] if is_tangent else edges
    fewest_edges = FEWEST_EDGES_FOR_TANGENT if is_tangent else FEWEST_EDGES
    new = np.empty(len(x))
    for s in range(2):
        rates, rate_changes = np.zeros(2), np.zeros(2)  # at which a neighbour in each state flips
        for y in range(2):
            total = edges[s, y, 0] + edges[s, y, 1]
            if total > fewest_edges:
                rates[y] = max(edges[s, y, 1 - y] / total, 0.0)
                if is_tangent:
                    total_change = edge_changes[s, y, 0] + edge_changes[s, y, 1]
                    rate_changes[y] = (edge_changes[s, y, 1 - y] - rates[y] * total_change) / total

        for c in range(len(classes.degree)):
            k = classes.degree[c]
            first = classes.starts[c] + s * (k + 1)
            first_flipped = classes.starts[c] + (1 - s) * (k + 1)
            inflow = 0.0
            for m in range(k + 1):
                i, flipped = first + m, first_flipped + m
                outflow = 0.0  # from m to m + 1, less that back
                if m < k:
                    outflow = (k - m) * (rates[0] * v[i] + rate_changes[0] * x[i])
                    outflow -= (m + 1) * (rates[1] * v[i + 1] + rate_changes[1] * x[i + 1])
                own_flips = abs(1 - s - chances[flipped]) * v[flipped] - abs(s - chances[i]) * v[i]
                new[i] = v[i] + alpha * (own_flips + inflow - outflow)
                inflow = outflow

    # Each class is pulled back to its proper total, so that Newton's method has a single root.
    proper_total = 0.0 if is_tangent else 1.0
    for c in range(len(classes.degree)):
        first, stop = classes.starts[c], classes.starts[c + 1]
        surplus = v[first:stop].sum() - proper_total
        for i in range(first, stop):
            new[i] -= alpha * surplus * x[i]
    return new
