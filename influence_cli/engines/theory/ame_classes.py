"""The state of the approximate master equations, and the kernels that both kinds of time need.

The state holds, class after class, x(0, m) and then x(1, m) for m = 0 … k. x(s, m) is the share of the
class's nodes that are in the state s and have m active neighbours, so each class adds up to 1.
"""

from typing import NamedTuple

import numpy as np
from numpy import uint64

from influence_cli.numerics.arrays import Array, Floats, Ints
from influence_cli.numerics.jit import kernel

# With fewer edges of a kind than this, β is 0 / 0. Its derivative divides twice, and so needs more.
FEWEST_EDGES, FEWEST_EDGES_FOR_TANGENT = 1e-300, 1e-150


class Classes(NamedTuple):
    """The classes of node, and where each lies in the state."""

    # For each class:
    degree: Ints
    share: Floats  # of all nodes
    starts: Ints  # its first component, and after the last class the number of components
    by_degree: Ints  # the classes, by rising degree
    # For each component:
    own: Ints  # s
    active_neighbours: Ints  # m
    is_free: Floats  # 0 if it cannot be disturbed, as for a state that its nodes never have, and else 1
    edge_ends: Floats  # edge_ends[s]: the class's share times the number of neighbours in the state s
    imbalance: Floats  # the unit direction in which the two counts of on–off edges would come to differ

    @classmethod
    def of(cls, degree: Ints, share: Floats, can_be_in: Array) -> "Classes":
        """Lay out classes of these degrees and shares. can_be_in[s, c]: can nodes of c be in the state s?"""
        sizes = 2 * degree + 2
        starts = np.append(0, np.cumsum(sizes))
        class_of = np.repeat(np.arange(len(degree)), sizes)
        k = degree[class_of]
        own, m = np.divmod(np.arange(starts[-1]) - starts[class_of], k + 1)
        edge_ends = share[class_of] * np.stack([k - m, m])
        is_free = can_be_in[own, class_of].astype(float)
        imbalance = np.where(own, -edge_ends[0], edge_ends[1])
        # It adds up to 0 within each class. Where a class has only one state, its mean must be taken off.
        has_one_state = ~(can_be_in[0] & can_be_in[1])[class_of]
        imbalance = is_free * np.where(has_one_state, share[class_of] * (m - k / 2), imbalance)
        imbalance /= np.sqrt((imbalance**2).sum()) or 1
        by_degree = np.argsort(degree, kind="stable")
        return cls(degree, share, starts, by_degree, own, m, is_free, edge_ends, imbalance)


@kernel
def keep_invariants(classes: Classes, tangent: Floats) -> Floats:
    """Project a tangent onto the changes that a state can undergo.

    Each class keeps its share. And Σ m x(0, m) = Σ (k − m) x(1, m), since both count the on–off edges.
    """
    kept, imbalance = np.empty_like(tangent), 0.0
    for i in range(len(tangent)):
        imbalance += tangent[i] * classes.imbalance[i]
    for c in range(len(classes.degree)):
        first, stop = classes.starts[c], classes.starts[c + 1]
        total = free = 0.0
        for i in range(uint64(first), uint64(stop)):
            total += classes.is_free[i] * tangent[i]
            free += classes.is_free[i]
        mean = total / max(free, 1.0)
        for i in range(uint64(first), uint64(stop)):
            kept[i] = classes.is_free[i] * (tangent[i] - mean) - imbalance * classes.imbalance[i]
    return kept


@kernel
def update_nodes(classes: Classes, chances: Floats, alpha: float, x: Floats) -> tuple[Floats, Floats]:
    """Let every node take its new state, while its count m stays as it was. Both results are linear in x.

    moved[y] is laid out like x. It holds the nodes that were in the state y, under the state that they take.
    edges[s, y, z] counts the neighbours, of nodes in the state s, that go from the state y to z.
    """
    moved, edges = np.empty((2, len(x))), np.zeros((2, 2, 2))
    for c in range(len(classes.degree)):
        first, size = classes.starts[c], classes.degree[c] + 1
        for y in range(2):
            off_beside_off = on_beside_off = off_beside_on = on_beside_on = 0.0
            for m in range(size):
                i = uint64(first + y * size + m)
                off = x[i] * (alpha * (1 - chances[i]) + (1 - alpha) * (1 - y))
                on = x[i] * (alpha * chances[i] + (1 - alpha) * y)
                moved[y, uint64(first + m)] = off
                moved[y, uint64(first + size + m)] = on
                off_beside_off += off * classes.edge_ends[0, i]
                on_beside_off += on * classes.edge_ends[0, i]
                off_beside_on += off * classes.edge_ends[1, i]
                on_beside_on += on * classes.edge_ends[1, i]
            edges[0, y, 0] += off_beside_off
            edges[0, y, 1] += on_beside_off
            edges[1, y, 0] += off_beside_on
            edges[1, y, 1] += on_beside_on
    return moved, edges
