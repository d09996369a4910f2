"""The paper's most general network: types of node, joined by undirected and directed edges."""

from collections.abc import Mapping, Sequence
from typing import Annotated, ClassVar, Literal, Self

from pydantic import Field, model_validator

from influence_cli.errors import InputError
from influence_cli.networks.generators.generated import ROUNDING, AskedDegrees, Generated
from influence_cli.networks.network import Network
from influence_cli.networks.stubs import apportion, join_types
from influence_cli.networks.types import DegreeDistribution, NodeTypes
from influence_cli.numerics.lazy import Floats, Generator, Ints, np
from influence_cli.text.fields import Degree, NonNegative, Section, Share, ValuesOf

Matrix = tuple[tuple[NonNegative, ...], ...]


class NodeType(Section):
    """The three degrees of one type of node, and its share of the nodes."""

    undirected: Degree = 0
    incoming: Degree = Field(0, alias="in")
    outgoing: Degree = Field(0, alias="out")
    share: Annotated[Share, Field(gt=0)]


class Mixed(Generated):
    """A network with undirected and directed edges, and matrices that say which types they join."""

    kind: Literal["mixed"] = "mixed"
    types: tuple[NodeType, ...]
    undirected_edges: Matrix | None = None
    directed_edges: Matrix | None = None

    can_be_bipartite: ClassVar[bool] = True
    has_correlations: ClassVar[bool] = True

    @model_validator(mode="after")
    def _edges_fit_degrees(self) -> Self:
        total = sum(each.share for each in self.types)
        if abs(total - 1) > ROUNDING:
            raise ValueError(f"the shares of types must sum to 1, but the sum is {total:g}")
        ends, heads, tails = self._stubs_per_node()
        if abs(sum(heads) - sum(tails)) > ROUNDING * sum(heads):
            raise ValueError(
                f"types have mean in-degree {sum(heads):g} but mean out-degree {sum(tails):g}; "
                "every directed edge has one end of each, so they must be equal"
            )
        if self.undirected_edges is not None:
            _check_margins(
                "undirected_edges", self.undirected_edges, ends, ends, ("undirected", "undirected")
            )
            if self.undirected_edges != _transposed(self.undirected_edges):
                raise ValueError("undirected_edges must be symmetric")
        if self.directed_edges is not None:
            _check_margins("directed_edges", self.directed_edges, tails, heads, ("out", "in"))
        return self

    def draw(self, rng: Generator) -> Network:
        types = self.node_types()
        members = np.split(rng.permutation(self.nodes), np.cumsum(self.type_sizes(types, rng))[:-1])
        undirected, directed = join_types(members, types, *self._edge_matrices(), rng)
        type_of = np.empty(self.nodes, np.int32)
        for number, nodes in enumerate(members, start=1):
            type_of[nodes] = number
        return Network(self.nodes, undirected, directed, attributes={"type": type_of})

    def attribute_values(self) -> Mapping[str, Sequence[int]]:
        return {"type": range(1, len(self.types) + 1)}

    def degree_distribution(self) -> DegreeDistribution:
        types = self.node_types()
        return DegreeDistribution.of(0, np.asarray(np.bincount(types.inputs, types.share), float))

    def mean_degree(self) -> float:
        return sum(each.share * (each.undirected + each.incoming) for each in self.types)

    def node_types(self, for_theory: bool = False) -> NodeTypes:
        from influence_cli.networks.sources import Sources

        degrees = np.array([(each.undirected, each.incoming, each.outgoing) for each in self.types]).T.copy()
        share = np.array([each.share for each in self.types])
        pool_of = np.arange(len(share))  # each type is a pool of its own
        sources = Sources.of_matrices(pool_of, *self._edge_matrices())
        return NodeTypes(
            degrees[0], degrees[1], degrees[2], share / share.sum(), sources, {"type": pool_of + 1}
        )

    def type_sizes(self, types: NodeTypes, rng: Generator) -> Ints:
        """Nothing is random here: the numbers are as near to the shares as whole numbers can be."""
        sizes = apportion(types.share, self.nodes)
        if not sizes.all():
            raise InputError(
                f"network.nodes: {self.nodes} nodes leave none for the type with share {types.share.min():g}"
            )
        return sizes

    def asked_degrees(self, values: ValuesOf) -> AskedDegrees:
        degrees = [each.undirected + max(each.incoming, each.outgoing) for each in self.types]
        return AskedDegrees("types", max(degrees))

    def _stubs_per_node(self) -> tuple[list[float], list[float], list[float]]:
        """Each type's undirected ends, heads and tails, divided by the number of all nodes."""
        return (
            [each.share * each.undirected for each in self.types],
            [each.share * each.incoming for each in self.types],
            [each.share * each.outgoing for each in self.types],
        )

    def _edge_matrices(self) -> tuple[Floats, Floats]:
        """Undirected edge ends and directed edges between types, at any scale: as given, or uncorrelated."""
        ends, heads, tails = self._stubs_per_node()
        return (
            np.array(self.undirected_edges or np.outer(ends, ends), float),
            np.array(self.directed_edges or np.outer(tails, heads), float),
        )


def _transposed(matrix: Matrix) -> Matrix:
    return tuple(zip(*matrix, strict=True))


def _check_margins(
    name: str, matrix: Matrix, rows: list[float], columns: list[float], degrees: tuple[str, str]
) -> None:
    """Raise unless the matrix's rows and columns add up to these numbers, at some scale."""
    if len(matrix) != len(rows) or any(len(row) != len(rows) for row in matrix):
        raise ValueError(f"{name} must be {len(rows)} × {len(rows)}: a row and a column for each type")
    sides = ("row", matrix, rows), ("column", _transposed(matrix), columns)
    for (side, lines, wanted), degree in zip(sides, degrees, strict=True):
        sums = [sum(line) for line in lines]
        for index in range(len(sums)):
            found, expected = sums[index] / (sum(sums) or 1), wanted[index] / (sum(wanted) or 1)
            if abs(found - expected) > 2 * ROUNDING * expected:
                raise ValueError(
                    f"{name} contradicts the degrees: {side} {index + 1} holds {found:.1%} of the edges, "
                    f"but share × {degree} gives that type {expected:.1%}"
                )
