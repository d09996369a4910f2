"""The edges of a network that grows by preferential attachment."""

import numpy as np

from influence_cli.numerics.arrays import Array, Ints
from influence_cli.numerics.jit import kernel
from influence_cli.numerics.streams import new_state, uniform


def attach_preferentially(nodes: int, links: int, rng: np.random.Generator) -> Ints:
    """Begin with `links` + 1 nodes that are all linked, and add the others one by one.

    Each links to `links` different older nodes, which it picks in proportion to their degrees.
    """
    return _grow(nodes, links, new_state(rng)).reshape(-1, 2)


@kernel
def _grow(nodes: int, links: int, random: Array) -> Ints:
    """The ends of all edges in a row. A random one of them picks a node in proportion to its degree."""
    ends = np.empty(links * (2 * nodes - links - 1), np.int32)
    filled = 0
    for node in range(links + 1):
        for older in range(node):
            ends[filled], ends[filled + 1] = node, older
            filled += 2
    last_picked_by = np.zeros(nodes, np.int32)
    for node in range(links + 1, nodes):
        older_ends = filled
        while filled < older_ends + 2 * links:
            older = ends[int(uniform(random) * older_ends)]
            if last_picked_by[older] != node:
                last_picked_by[older] = node
                ends[filled], ends[filled + 1] = node, older
                filled += 2
    return ends
