"""The edges of an Erdős–Rényi network or a block model, drawn in a time that is linear in their number."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from influence_cli.networks.network import no_edges
from influence_cli.numerics.arrays import Array, Floats, Ints
from influence_cli.numerics.jit import inline, kernel
from influence_cli.numerics.streams import new_state, uniform

_LONGEST_GAP = 2.0**62  # fits in an integer, and is past the last pair of any network


def random_pairs(nodes: int, chance: float, directed: bool, rng: np.random.Generator) -> Ints:
    """Each pair of distinct nodes, ordered if `directed`, is an edge with this chance."""
    if chance == 0 or nodes < 2:
        return no_edges()
    expected = chance * nodes * (nodes - 1) / (1 if directed else 2)
    return _collect(partial(_skip_through_pairs, nodes, chance, directed), expected, rng)


def random_pairs_in_blocks(starts: Ints, chances: Floats, rng: np.random.Generator) -> Ints:
    """Each pair of distinct nodes, in the blocks g and h, is an undirected edge with chances[g, h].

    Block g has the nodes from starts[g] up to starts[g + 1].
    """
    sizes = np.diff(starts)
    within = [
        random_pairs(size, chance, False, rng) + start
        for start, size, chance in zip(starts[:-1].tolist(), sizes.tolist(), chances.diagonal(), strict=True)
    ]
    expected = float(sizes @ np.tril(chances, -1) @ sizes)
    return np.concatenate([*within, _collect(partial(_skip_between_blocks, starts, chances), expected, rng)])


def _collect(fill: Callable[[Array, Ints], int], expected: float, rng: np.random.Generator) -> Ints:
    """The edges that `fill(random, edges)` finds. If they outgrow their room, it is asked again with more."""
    random = new_state(rng)
    room = int(expected + 6 * math.sqrt(expected)) + 16  # six deviations are nearly always enough
    while True:
        edges = np.empty((room, 2), np.int32)
        found = fill(random.copy(), edges)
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
        column += 1 + _gap(random, scale)
        while column >= (width := nodes - 1 if directed else row):
            row, column = row + 1, column - width
            if row == nodes:
                return found
        edges[found, 0] = row
        edges[found, 1] = column + 1 if column >= row else column
    return len(edges)


@kernel
def _skip_between_blocks(starts: Ints, chances: Floats, random: Array, edges: Ints) -> int:
    """Jump through the pairs of nodes in different blocks. Return how many edges were found and had room."""
    found = 0
    for g in range(len(chances)):
        for h in range(g):
            if chances[g, h] == 0:
                continue
            scale, width = 1.0 / math.log1p(-chances[g, h]), starts[h + 1] - starts[h]
            pairs, pair = (starts[g + 1] - starts[g]) * width, _gap(random, scale)
            while pair < pairs and found < len(edges):
                edges[found, 0], edges[found, 1] = starts[g] + pair // width, starts[h] + pair % width
                found += 1
                pair += 1 + _gap(random, scale)
    return found


@inline
def _gap(random: Array, scale: float) -> int:
    """How many pairs come before the next edge. `scale` is 1 / ln(1 − p), for the chance p of an edge."""
    return int(min(math.log(1.0 - uniform(random)) * scale, _LONGEST_GAP))
