"""A network seen only as types of node: all that the mean field and mixing know of it."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from influence_cli.errors import InputError
from influence_cli.networks.degrees import degree_distribution
from influence_cli.networks.network import Network
from influence_cli.numerics.arrays import Array, Floats, Ints
from influence_cli.numerics.jit import method
from influence_cli.spec.networks import Generated, Mixed, Poisson


class Sources(NamedTuple):
    """Where inputs come from, as a sparse matrix in CSR form whose rows sum to 1.

    With T types, row a holds P(other end is b | an undirected edge of a), and row T + a holds
    P(source is b | a directed edge into a).
    """

    starts: Ints
    types: Ints
    chances: Floats

    @method
    def mix(self, row: int, x: Floats) -> float:
        """The mean of x, a number for each type, over the sources of one row. Where all x are 1, so is it."""
        total = whole = 0.0
        for entry in range(np.uint64(self.starts[row]), np.uint64(self.starts[row + 1])):
            total += self.chances[entry] * x[np.uint64(self.types[entry])]
            whole += self.chances[entry]
        return total / whole if whole else 0.0


@dataclass(frozen=True)
class NodeTypes:
    """The three degrees of each type of node, and its share of the nodes."""

    undirected: Ints
    incoming: Ints
    outgoing: Ints
    share: Floats
    sources: Sources | None = None  # without them, every input picks a node in proportion to its audience

    @property
    def inputs(self) -> Ints:
        """k: how many edges a node of each type reads."""
        return self.undirected + self.incoming

    @property
    def audience(self) -> Ints:
        """How many edges read a node of each type."""
        return self.undirected + self.outgoing

    def is_uncorrelated(self) -> bool:
        """Does every undirected edge meet each type in proportion to that type's edge ends?"""
        if not self.sources:
            return True
        ends, rows = self.share * self.undirected, self.sources.starts[: len(self.share) + 1]
        expected = ends[self.sources.types[: rows[-1]]] / (ends.sum() or 1)
        return bool(np.allclose(self.sources.chances[: rows[-1]], expected, rtol=1e-9, atol=0))

    def select(self, present: Array) -> "NodeTypes":
        """Some of the types. Where there are correlations, all are present."""
        degrees = self.undirected[present], self.incoming[present], self.outgoing[present]
        return NodeTypes(*degrees, self.share[present], self.sources)


def generated_types(network: Generated, for_theory: bool = False) -> NodeTypes:
    """`for_theory` keeps the rarest degrees, and takes independent out-degrees as constant."""
    if isinstance(network, Mixed):
        rows = np.array([(t.undirected, t.incoming, t.outgoing) for t in network.types]).T.copy()
        share = np.array([t.share for t in network.types])
        types = NodeTypes(rows[0], rows[1], rows[2], share / share.sum())
        undirected, directed = edge_matrices(network)
        into = np.concatenate([undirected, directed.T])
        row, column = np.nonzero(into)
        return replace(types, sources=_sources(row, column, into[row, column], len(into)))
    degrees, share = degree_distribution(network, rarest=for_theory)
    none = np.zeros_like(degrees)
    if not (isinstance(network, Poisson) and network.directed):
        return NodeTypes(degrees, none, none, share)
    if for_theory:
        return NodeTypes(none, degrees, none + bool(network.kavg), share)
    incoming, outgoing = np.repeat(degrees, len(degrees)), np.tile(degrees, len(degrees))
    return NodeTypes(np.zeros_like(incoming), incoming, outgoing, np.outer(share, share).ravel())


def edge_matrices(network: Mixed) -> tuple[Floats, Floats]:
    """Undirected edge ends and directed edges between types, at any scale: as given, or uncorrelated."""
    ends, heads, tails = np.array(
        [t.share * np.array([t.undirected, t.incoming, t.outgoing]) for t in network.types]
    ).T
    return (
        np.array(network.undirected_edges or np.outer(ends, ends), float),
        np.array(network.directed_edges or np.outer(tails, heads), float),
    )


def type_counts(types: NodeTypes, nodes: int) -> Ints:
    """Whole numbers of nodes, as near to the shares as can be."""
    counts = apportion(types.share, nodes)
    if not counts.all():
        raise InputError(
            f"network.nodes: {nodes} nodes leave none for the type with share {types.share.min():g}"
        )
    return counts


def apportion(weights: Floats, total: int) -> Ints:
    """Split `total` in proportion to `weights`, by largest remainders."""
    exact = weights / (weights.sum() or 1) * total
    counts: Ints = np.floor(exact).astype(np.int64)
    counts[np.argsort(counts - exact, kind="stable")[: total - counts.sum()]] += 1
    return counts


def measured_types(network: Network, correlations: bool) -> tuple[NodeTypes, Ints]:
    """The types of a concrete network, by its nodes' three degrees, and the type of each node."""
    degrees = np.stack([network.undirected_degree, network.in_degree, network.out_degree])
    code = np.zeros(network.nodes, np.int64)
    for degree in degrees:
        _, examples, code = np.unique(code * (degree.max() + 1) + degree, True, True)
    undirected, incoming, outgoing = np.ascontiguousarray(degrees[:, examples])
    types = NodeTypes(undirected, incoming, outgoing, np.bincount(code) / network.nodes)
    if correlations:
        (a, b), (source, target), count = code[network.undirected].T, code[network.directed].T, len(examples)
        pairs = np.concatenate([a * count + b, b * count + a, (count + target) * count + source])
        pairs, edges = np.unique(pairs, return_counts=True)
        types = replace(types, sources=_sources(pairs // count, pairs % count, edges, 2 * count))
    return types, code


def _sources(row: Ints, column: Ints, edges: Array, rows: int) -> Sources:
    chances = edges / np.bincount(row, edges, rows)[row]
    return Sources(np.searchsorted(row, np.arange(rows + 1)), np.ascontiguousarray(column), chances)
