"""A network seen only as types of node: all that the mean field and mixing know of it."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, NamedTuple

from influence_cli.networks.network import Network
from influence_cli.numerics.lazy import Array, Floats, Ints, np

if TYPE_CHECKING:
    from influence_cli.networks.sources import Sources


class DegreeDistribution(NamedTuple):
    """The degrees that occur, in rising order, and the share of the nodes that has each."""

    degrees: Ints
    share: Floats

    @classmethod
    def of(cls, lowest: int, weights: Floats) -> "DegreeDistribution":
        """The distribution in which the degree lowest + i has a share in proportion to weights[i]."""
        present = np.flatnonzero(weights)
        return cls(lowest + present, weights[present] / weights.sum())


@dataclass(frozen=True)
class NodeTypes:
    """The three degrees of each type of node, and its share of the nodes.

    `attributes` holds, by name, what else a generator knows of each type, such as its block.
    """

    undirected: Ints
    incoming: Ints
    outgoing: Ints
    share: Floats
    sources: "Sources | None" = None  # without them, every input picks a node in proportion to its audience
    attributes: Mapping[str, Ints] = field(default_factory=dict)

    @property
    def inputs(self) -> Ints:
        """k: how many edges a node of each type reads."""
        return self.undirected + self.incoming

    @property
    def audience(self) -> Ints:
        """How many edges read a node of each type."""
        return self.undirected + self.outgoing

    def is_uncorrelated(self) -> bool:
        """Does every undirected edge meet each pool in proportion to that pool's edge ends?"""
        if not self.sources:
            return True
        ends = self.sources.sum_by_pool(self.share * self.undirected)
        undirected_entries = slice(self.sources.starts[len(ends)])
        expected = ends[self.sources.columns[undirected_entries]] / (ends.sum() or 1)
        return bool(np.allclose(self.sources.chances[undirected_entries], expected, rtol=1e-9, atol=0))

    def select(self, present: Array) -> "NodeTypes":
        """Keep the types for which `present` is true."""
        return self.take(np.flatnonzero(present), self.share[present])

    def take(self, indices: Ints, share: Floats) -> "NodeTypes":
        """The types at these indices, which may repeat, with new shares. Each stays in its pool."""
        degrees = self.undirected[indices], self.incoming[indices], self.outgoing[indices]
        sources = self.sources.take(indices, share * self.audience[indices]) if self.sources else None
        attributes = {name: values[indices] for name, values in self.attributes.items()}
        return NodeTypes(*degrees, share, sources, attributes)


def measured_types(network: Network, correlations: bool) -> tuple[NodeTypes, Ints]:
    """The types of a concrete network, by its nodes' three degrees, and the type of each node."""
    degrees = np.stack([network.undirected_degree, network.in_degree, network.out_degree])
    type_of = np.zeros(network.nodes, np.int64)
    for degree in degrees:  # each degree splits the types that were found so far
        finer = type_of * (degree.max() + 1) + degree
        _, examples, type_of = np.unique(finer, return_index=True, return_inverse=True)
    undirected, incoming, outgoing = np.ascontiguousarray(degrees[:, examples])
    types = NodeTypes(undirected, incoming, outgoing, np.bincount(type_of) / network.nodes)
    if correlations:
        types = replace(types, sources=_measured_sources(network, type_of, len(examples)))
    return types, type_of


def _measured_sources(network: Network, type_of: Ints, count: int) -> "Sources":
    """Count the edges between types. Each type is a pool of its own."""
    from influence_cli.networks.sources import Sources

    first, second = type_of[network.undirected].T
    source, target = type_of[network.directed].T
    rows, columns = np.concatenate([first, second, count + target]), np.concatenate([second, first, source])
    entries, edges = np.unique(rows * count + columns, return_counts=True)
    return Sources.of(np.arange(count), count, entries // count, entries % count, edges)
