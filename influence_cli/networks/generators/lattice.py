"""The periodic lattice with nearest neighbours: a ring, a square lattice, a cubic one, and so on."""

from collections.abc import Iterator
from typing import Annotated, ClassVar, Literal

from pydantic import Field

from influence_cli.networks.generators.generated import Generated
from influence_cli.networks.network import Network
from influence_cli.networks.types import DegreeDistribution
from influence_cli.numerics.lazy import Generator, np
from influence_cli.text.fields import ValuesOf, Whole

_SHORTEST_SIDE = 3  # on a shorter one, a node's neighbours on the left and on the right would be the same


class Lattice(Generated):
    """With the side L, the node at (x₀, x₁, …) has the number x₀ + L x₁ + L² x₂ + …."""

    kind: Literal["lattice"] = "lattice"
    dimensions: Annotated[Whole, Field(ge=1, le=20)] = 2

    can_be_bipartite: ClassVar[bool] = True
    beyond_degrees: ClassVar[str] = "the short loops and long distances of a lattice"

    def draw(self, rng: Generator) -> Network:
        nodes = np.arange(self.nodes, dtype=np.int32)
        grid = nodes.reshape((_side(self.nodes, self.dimensions),) * self.dimensions)
        edges = np.empty((self.dimensions, self.nodes, 2), np.int32)
        for axis in range(self.dimensions):
            edges[axis, :, 0], edges[axis, :, 1] = nodes, np.roll(grid, -1, axis).ravel()
        return Network(self.nodes, edges.reshape(-1, 2))

    def degree_distribution(self) -> DegreeDistribution:
        return DegreeDistribution.of(2 * self.dimensions, np.ones(1))

    def mean_degree(self) -> float:
        return 2.0 * self.dimensions

    def is_bipartite(self) -> bool:
        return self.nodes % 2 == 0  # then the side is even too

    def size_conflicts(self, values: ValuesOf) -> Iterator[str]:
        for dimensions in map(int, values("dimensions")):
            for nodes in map(int, values("nodes")):
                side = _side(nodes, dimensions)
                if side < _SHORTEST_SIDE or side**dimensions != nodes:
                    yield (
                        f"network.nodes: a lattice with dimensions = {dimensions} has L^{dimensions} nodes, "
                        f"for a whole L of at least {_SHORTEST_SIDE} (got {nodes}); "
                        + _nearest_sizes(side, dimensions)
                    )
                    return


def _side(nodes: int, dimensions: int) -> int:
    """The side of the largest lattice that has at most so many nodes."""
    side: int = round(nodes ** (1 / dimensions))
    return side if side**dimensions <= nodes else side - 1


def _nearest_sizes(side: int, dimensions: int) -> str:
    if side < _SHORTEST_SIDE:
        return f"the least is {_SHORTEST_SIDE**dimensions}"
    return f"the nearest are {side**dimensions} (L = {side}) and {(side + 1) ** dimensions} (L = {side + 1})"
