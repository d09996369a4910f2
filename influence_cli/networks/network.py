"""One concrete network, as lists of edges."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

from influence_cli.numerics.lazy import Array, Floats, Ints, np

_COUNTED_AT_ONCE = 2**24  # `bincount` copies its argument to 64 bits


def no_edges() -> Ints:
    """An empty list of edges."""
    return np.empty((0, 2), np.int32)


@dataclass(frozen=True, eq=False)
class Network:
    """Nodes 0 … nodes − 1 and their edges, as int32 arrays of shape (edges, 2).

    A directed edge (u, v) means that u influences v. An undirected edge is listed once. Repeated edges
    count as often as they are listed, and an undirected self-loop gives its node two inputs.
    `labels` names the nodes, as int64 or as an object array of str; None means their numbers. `weights`,
    if the network has any, holds one for each undirected edge and then one for each directed edge.
    `attributes` holds, by name, a value for each node, such as its block.
    """

    nodes: int
    undirected: Ints = field(default_factory=no_edges)
    directed: Ints = field(default_factory=no_edges)
    labels: Array | None = None
    weights: Floats | None = None
    attributes: Mapping[str, Array] = field(default_factory=dict)

    @cached_property
    def undirected_degree(self) -> Ints:
        """How many ends of undirected edges each node has."""
        return self._count(self.undirected.ravel())

    @cached_property
    def in_degree(self) -> Ints:
        """How many directed edges point to each node."""
        return self._count(self.directed[:, 1])

    @cached_property
    def out_degree(self) -> Ints:
        """How many directed edges leave each node."""
        return self._count(self.directed[:, 0])

    @property
    def inputs(self) -> Ints:
        """k: how many edges each node reads."""
        return self.undirected_degree + self.in_degree

    @property
    def audience(self) -> Ints:
        """How many edges read each node."""
        return self.undirected_degree + self.out_degree

    @cached_property
    def readers(self) -> tuple[Ints, Ints]:
        """`starts` and `targets`, such that targets[starts[u] : starts[u + 1]] are the nodes that read u."""
        sources, targets = self.arcs()
        return np.append(0, np.cumsum(self.audience)), targets[np.argsort(sources, kind="stable")]

    def arcs(self) -> Ints:
        """The sources and the targets of all arcs: the undirected edges, their reverses, and the directed."""
        return np.concatenate([self.undirected, self.undirected[:, ::-1], self.directed]).T

    def arc_weights(self) -> Floats:
        """The weight of each of `arcs()`, on a network that has weights."""
        assert self.weights is not None
        return np.concatenate([self.weights[: len(self.undirected)], self.weights])

    def _count(self, ends: Ints) -> Ints:
        counts = np.zeros(self.nodes, np.int64)
        for start in range(0, len(ends), _COUNTED_AT_ONCE):
            counts += np.bincount(ends[start : start + _COUNTED_AT_ONCE], minlength=self.nodes)
        return counts
