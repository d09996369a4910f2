"""The edges of a Watts–Strogatz ring."""

import numpy as np

from influence_cli.numerics.arrays import Array, Ints
from influence_cli.numerics.jit import kernel
from influence_cli.numerics.streams import new_state, uniform


def ring_with_shortcuts(nodes: int, reach: int, shortcuts: float, rng: np.random.Generator) -> Ints:
    """Link each node to the `reach` nodes that follow it on a ring.

    With the chance `shortcuts`, an edge then moves its far end to a random node that is not yet a neighbour.
    """
    return _draw(nodes, reach, shortcuts, new_state(rng))


@kernel
def _draw(nodes: int, reach: int, shortcuts: float, random: Array) -> Ints:
    edges = np.empty((reach * nodes, 2), np.int32)
    has_moved = np.zeros((reach + 1, nodes), np.bool_)  # the ring's edge of this length, from this node
    degree = np.full(nodes, 2 * reach)
    added = {-1}  # a number for each shortcut; Numba needs a first item to know their type
    for distance in range(1, reach + 1):
        for node in range(nodes):
            other = (node + distance) % nodes
            if uniform(random) < shortcuts and degree[node] < nodes - 1:
                degree[other] -= 1
                while True:
                    other = int(uniform(random) * nodes)
                    ahead, behind = (other - node) % nodes, (node - other) % nodes
                    is_linked_ahead = ahead <= reach and not has_moved[ahead, node]
                    is_linked_behind = behind <= reach and not has_moved[behind, other]
                    pair = min(node, other) * nodes + max(node, other)
                    if not (is_linked_ahead or is_linked_behind or pair in added):
                        break
                added.add(pair)
                has_moved[distance, node] = True
                degree[other] += 1
            edge = (distance - 1) * nodes + node
            edges[edge, 0], edges[edge, 1] = node, other
    return edges
