"""Random networks, each drawn in time linear in its edges."""

import math

import numpy as np

from influence_cli.errors import InputError
from influence_cli.networks.degrees import degree_distribution
from influence_cli.networks.network import Network, no_edges
from influence_cli.networks.types import apportion, edge_matrices, generated_types, type_counts
from influence_cli.numerics.arrays import Array, Floats, Ints
from influence_cli.numerics.jit import kernel
from influence_cli.numerics.streams import new_state, uniform
from influence_cli.spec.networks import Generated, Mixed, Poisson, SmallWorld

_PARITY_TRIES = 10_000


def generate(network: Generated, rng: np.random.Generator) -> Network:
    """Draw one network of a generated kind."""
    nodes = network.nodes
    if isinstance(network, Poisson):
        edges = poisson_edges(nodes, edge_chance(network), network.directed, rng)
        return Network(nodes, directed=edges) if network.directed else Network(nodes, edges)
    if isinstance(network, SmallWorld):
        half = int(network.kavg or 0) // 2
        return Network(nodes, _watts_strogatz(nodes, half, network.shortcuts, new_state(rng)))
    if isinstance(network, Mixed):
        return _mixed(network, rng)
    degrees, share = degree_distribution(network)
    drawn = np.repeat(degrees, draw_degree_counts(degrees, share, [nodes], rng)[0])
    return Network(nodes, _stubs(rng.permutation(nodes), drawn, rng).reshape(-1, 2))


def edge_chance(network: Poisson) -> float:
    """p of G(N, p)."""
    return (network.kavg or 0.0) / max(network.nodes - 1, 1)


def poisson_edges(nodes: int, chance: float, directed: bool, rng: np.random.Generator) -> Ints:
    """Each pair of distinct nodes, ordered if `directed`, is an edge with this chance."""
    if chance == 0 or nodes < 2:
        return no_edges()
    expected = chance * nodes * (nodes - 1) / (1 if directed else 2)
    state, room = new_state(rng), int(expected + 6 * math.sqrt(expected)) + 16
    while True:
        edges = np.empty((room, 2), np.int32)
        if (found := _skip_through_pairs(nodes, chance, directed, state.copy(), edges)) < room:
            return edges[:found]
        room *= 2


@kernel
def _skip_through_pairs(nodes: int, chance: float, directed: bool, state: Array, edges: Ints) -> int:
    """Jump from edge to edge by geometric gaps (Batagelj and Brandes, Phys. Rev. E 71, 036113)."""
    scale = 1.0 / math.log1p(-chance)
    row, column = 0, -1
    for found in range(len(edges)):
        column += 1 + int(min(math.log(1.0 - uniform(state)) * scale, 2.0**62))
        while column >= (width := nodes - 1 if directed else row):
            row, column = row + 1, column - width
            if row == nodes:
                return found
        edges[found, 0], edges[found, 1] = row, column + (column >= row)
    return len(edges)


@kernel
def _watts_strogatz(nodes: int, half: int, shortcuts: float, state: Array) -> Ints:
    """A ring whose edges each move their far end, with this chance, to a node that is not yet a neighbour."""
    edges = np.empty((half * nodes, 2), np.int32)
    moved = np.zeros((half + 1, nodes), np.bool_)
    degree = np.full(nodes, 2 * half)
    added = {-1}
    for distance in range(1, half + 1):
        for node in range(nodes):
            other = (node + distance) % nodes
            if uniform(state) < shortcuts and degree[node] < nodes - 1:
                degree[other] -= 1
                while True:
                    other = int(uniform(state) * nodes)
                    ahead, behind = (other - node) % nodes, (node - other) % nodes
                    on_ring = (ahead <= half and not moved[ahead, node]) or (
                        behind <= half and not moved[behind, other]
                    )
                    pair = min(node, other) * nodes + max(node, other)
                    if not on_ring and pair not in added:
                        break
                added.add(pair)
                moved[distance, node] = True
                degree[other] += 1
            edge = (distance - 1) * nodes + node
            edges[edge, 0], edges[edge, 1] = node, other
    return edges


def draw_degree_counts(degrees: Ints, share: Floats, groups: list[int], rng: np.random.Generator) -> Ints:
    """For groups of these sizes, how many nodes have each degree: independent, given an even total."""
    for _ in range(_PARITY_TRIES):
        counts = rng.multinomial(groups, share)
        if (counts @ degrees).sum() % 2 == 0:
            return counts
    raise InputError("network: almost all degrees are odd, which leaves an edge end over; make nodes even")


def _stubs(nodes: Ints, degrees: Ints | int, rng: np.random.Generator) -> Ints:
    stubs = np.repeat(nodes.astype(np.int32), degrees)
    rng.shuffle(stubs)
    return stubs


def _mixed(network: Mixed, rng: np.random.Generator) -> Network:
    """Deal each type's stubs out to the types that they should meet, then pair the hands.

    Rounding leaves a few stubs over. They are paired at random, and those still alone are dropped.
    """
    types = generated_types(network)
    members = np.split(rng.permutation(network.nodes), np.cumsum(type_counts(types, network.nodes))[:-1])

    def deal(degrees: Ints, matrix: Array) -> list[list[Ints]]:
        piles = [_stubs(group, degree, rng) for group, degree in zip(members, degrees, strict=True)]
        return [
            np.split(pile, np.cumsum(apportion(row, len(pile)))[:-1])
            for pile, row in zip(piles, matrix, strict=True)
        ]

    def pair(hands: list[tuple[Ints, Ints]]) -> tuple[Ints, Ints, Ints]:
        edges = [np.column_stack([a[: len(b)], b[: len(a)]]) for a, b in hands]
        left, right = [a[len(b) :] for a, b in hands], [b[len(a) :] for a, b in hands]
        return np.concatenate(edges), np.concatenate(left), rng.permutation(np.concatenate(right))

    def halves(stubs: Ints) -> tuple[Ints, Ints]:
        return stubs[::2], stubs[1::2]

    undirected_matrix, directed_matrix = edge_matrices(network)
    ends = deal(types.undirected, undirected_matrix)
    tails, heads = deal(types.outgoing, directed_matrix), deal(types.incoming, directed_matrix.T)
    couples = list(np.ndindex(len(members), len(members)))

    undirected, *over = pair(
        [(ends[a][b], ends[b][a]) if a < b else halves(ends[a][a]) for a, b in couples if a <= b]
    )
    more_undirected = pair([halves(rng.permutation(np.concatenate(over)))])[0]
    directed, spare_tails, spare_heads = pair([(tails[a][b], heads[b][a]) for a, b in couples])
    more_directed = pair([(rng.permutation(spare_tails), spare_heads)])[0]
    return Network(
        network.nodes,
        np.concatenate([undirected, more_undirected]),
        np.concatenate([directed, more_directed]),
    )
