"""The edges of an Erdős–Rényi network, drawn in a time that is linear in their number."""

import math

import numpy as np

from influence_cli.networks.network import no_edges
from influence_cli.numerics.arrays import Array, Ints
from influence_cli.numerics.jit import kernel
from influence_cli.numerics.streams import new_state, uniform

_LONGEST_GAP = 2.0**62  # fits in an integer, and is past the last pair of any network


def random_pairs(nodes: int, chance: float, directed: bool, rng: np.random.Generator) -> Ints:
    """Each pair of distinct nodes, ordered if `directed`, is an edge with this chance."""
    if chance == 0 or nodes < 2:
        return no_edges()
    expected = chance * nodes * (nodes - 1) / (1 if directed else 2)
    random = new_state(rng)
    room = (
        int(expected + 6 * math.sqrt(expected)) + 16
    )  # six deviations above the mean are nearly always enough
    while True:
        edges = np.empty((room, 2), np.int32)
        found = _skip_through_pairs(nodes, chance, directed, random.copy(), edges)
        if found < room:
            return edges[:found]
        room *= 2


@kernel
def _skip_through_pairs(nodes: int, chance: float, directed: bool, random: Array, edges: Ints) -> int:
    """Jump from edge to edge by geometric gaps (Batagelj and Brandes, Phys. Rev. E 71, 036113).

    The pairs are the entries of the adjacency matrix, row by row, without its diagonal. In an undirected
    network they are only those below it. Return how many edges were found, which is at most `len(edges)`.
    """
    scale = 1.0 / math.log1p(-chance)
    row, column = 0, -1
    for found in range(len(edges)):
        column += 1 + int(min(math.log(1.0 - uniform(random)) * scale, _LONGEST_GAP))
        while column >= (width := nodes - 1 if directed else row):
            row, column = row + 1, column - width
            if row == nodes:
                return found
        edges[found, 0] = row
        edges[found, 1] = column + 1 if column >= row else column
    return len(edges)
