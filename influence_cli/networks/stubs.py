"""Stubs are the loose ends of edges. Configuration models give them to the nodes, and pair them at random."""

from collections.abc import Sequence
from typing import NamedTuple

from influence_cli.errors import InputError
from influence_cli.networks.types import DegreeDistribution, NodeTypes
from influence_cli.numerics.lazy import Floats, Generator, Ints, np

_PARITY_TRIES = 10_000


def draw_degree_counts(distribution: DegreeDistribution, sizes: list[int], rng: Generator) -> Ints:
    """For sets of so many nodes, a row that says how many have each degree.

    The degrees are independent, but for the condition that the stubs of all the sets are an even number.
    """
    for _ in range(_PARITY_TRIES):
        counts = rng.multinomial(sizes, distribution.share)
        if (counts @ distribution.degrees).sum() % 2 == 0:
            return counts
    raise InputError("network: almost all degrees are odd, which leaves an edge end over; make nodes even")


def shuffled_stubs(nodes: Ints, degrees: Ints | int, rng: Generator) -> Ints:
    """Each node, listed as often as its degree says, in random order."""
    stubs = np.repeat(nodes.astype(np.int32), degrees)
    rng.shuffle(stubs)
    return stubs


def apportion(weights: Floats, total: int) -> Ints:
    """Split `total` into whole numbers in proportion to `weights`, by largest remainders."""
    exact = weights / (weights.sum() or 1) * total
    counts: Ints = np.floor(exact).astype(np.int64)
    counts[np.argsort(counts - exact, kind="stable")[: total - counts.sum()]] += 1
    return counts


def join_types(
    members: Sequence[Ints], types: NodeTypes, undirected_ends: Floats, directed_edges: Floats, rng: Generator
) -> tuple[Ints, Ints]:
    """The undirected and the directed edges between types of node, whose nodes `members` lists.

    The two matrices say, at any scale, how many edges join each pair of types. Each type's stubs are dealt
    into a hand for each type that they should meet, and matching hands are paired. Rounding leaves a few
    stubs over. Those are paired at random, and any that are still alone are dropped.
    """
    ends = _deal(members, types.undirected, undirected_ends, rng)
    tails = _deal(members, types.outgoing, directed_edges, rng)
    heads = _deal(members, types.incoming, directed_edges.T, rng)

    hands = []
    for a in range(len(members)):
        hands.append(_halves(ends[a][a]))
        hands += [(ends[a][b], ends[b][a]) for b in range(a + 1, len(members))]
    undirected = _pair(hands, rng)
    spare = rng.permutation(np.concatenate([undirected.spare_first, undirected.spare_second]))
    more_undirected = _pair([_halves(spare)], rng)

    directed = _pair([(tails[a][b], heads[b][a]) for a, b in np.ndindex(len(members), len(members))], rng)
    more_directed = _pair([(rng.permutation(directed.spare_first), directed.spare_second)], rng)
    return (
        np.concatenate([undirected.edges, more_undirected.edges]),
        np.concatenate([directed.edges, more_directed.edges]),
    )


def _deal(members: Sequence[Ints], degrees: Ints, matrix: Floats, rng: Generator) -> list[list[Ints]]:
    """hands[a][b] holds the stubs of type a that should meet type b, in proportion to matrix[a, b]."""
    hands = []
    for nodes, degree, row in zip(members, degrees, matrix, strict=True):
        stubs = shuffled_stubs(nodes, degree, rng)
        hands.append(np.split(stubs, np.cumsum(apportion(row, len(stubs)))[:-1]))
    return hands


def _halves(stubs: Ints) -> tuple[Ints, Ints]:
    return stubs[::2], stubs[1::2]


class _Pairing(NamedTuple):
    edges: Ints
    spare_first: Ints  # the stubs that were left over in the first hand of each pair
    spare_second: Ints  # the stubs that were left over in the second hands, in random order


def _pair(hands: list[tuple[Ints, Ints]], rng: Generator) -> _Pairing:
    """Join the stubs of each two hands, until one of them is empty."""
    edges = [np.column_stack([first[: len(second)], second[: len(first)]]) for first, second in hands]
    spare_first = [first[len(second) :] for first, second in hands]
    spare_second = [second[len(first) :] for first, second in hands]
    return _Pairing(
        np.concatenate(edges), np.concatenate(spare_first), rng.permutation(np.concatenate(spare_second))
    )
