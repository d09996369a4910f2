"""The stochastic block model (Holland, Laskey and Leinhardt, Social Networks 5, 109, 1983)."""

import itertools
from collections.abc import Iterator, Mapping, Sequence
from typing import Annotated, ClassVar, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from influence_cli.networks.generators.degrees import Degrees, sum_to_one
from influence_cli.networks.generators.generated import ROUNDING, AskedDegrees, Generated
from influence_cli.networks.generators.poisson import MeanDegree, Poisson, poisson_weights
from influence_cli.networks.network import Network
from influence_cli.networks.partition import Partition
from influence_cli.networks.types import DegreeDistribution, NodeTypes
from influence_cli.numerics.lazy import Floats, Generator, Ints, np
from influence_cli.text.fields import Share, ValuesOf

_MOST_BLOCKS = 1000  # a step under mixing takes a time that grows with their square
_SLACK = 1e-9  # for rounding errors, where a block is asked for all the edges that it can have

Matrix = Sequence[Sequence[float]]


class Blocks(Generated):
    """Every pair of nodes is an edge with a chance that depends on their two blocks.

    A node of block g has C_gh neighbours in block h, on average. `degrees` is that matrix. Or else, with the
    shares n and `mixing` = μ, C_gh = k_avg (μ n_h + (1 − μ) [g = h]).
    """

    kind: Literal["blocks"] = "blocks"
    shares: Annotated[
        tuple[Annotated[Share, Field(gt=0)], ...], Field(max_length=_MOST_BLOCKS), AfterValidator(sum_to_one)
    ]
    kavg: MeanDegree | None = None
    mixing: Share | None = None
    degrees: tuple[tuple[MeanDegree, ...], ...] | None = None

    kavg_step: ClassVar[int] = 0
    can_be_bipartite: ClassVar[bool] = True
    has_correlations: ClassVar[bool] = True
    has_blocks: ClassVar[bool] = True

    @model_validator(mode="after")
    def _degrees_fit_shares(self) -> Self:
        if self.degrees is not None:
            _check_degrees(self.degrees, self._shares())
        return self

    def draw(self, rng: Generator) -> Network:
        from influence_cli.networks.random_pairs import random_pairs_in_blocks

        partition = self.partition()
        candidates = np.array(partition.sizes) - np.eye(len(self.shares))  # a node is not its own neighbour
        chances = np.array(self._mean_neighbours()) / np.maximum(candidates, 1)
        # Since sizes are rounded, the two blocks of a pair ask for chances that differ a little.
        edges = random_pairs_in_blocks(partition.starts(), np.minimum((chances + chances.T) / 2, 1), rng)
        return Network(self.nodes, edges, attributes=self.kept_attributes())

    def partition(self) -> Partition:
        ends = [round(share * self.nodes) for share in itertools.accumulate(self._shares(), initial=0)]
        return Partition(tuple(end - start for start, end in itertools.pairwise(ends)))

    def attribute_values(self) -> Mapping[str, Sequence[int]]:
        return {"block": range(1, len(self.shares) + 1)}

    def kept_attributes(self) -> Mapping[str, Ints]:
        return {"block": self.partition().block_of() + 1}

    def degree_distribution(self) -> DegreeDistribution:
        types = self.node_types()
        return DegreeDistribution.of(0, np.asarray(np.bincount(types.inputs, types.share), float))

    def mean_degree(self) -> float:
        if self.degrees is None:
            return super().mean_degree()
        return sum(share * sum(row) for share, row in zip(self._shares(), self.degrees, strict=True))

    def node_types(self, for_theory: bool = False) -> NodeTypes:
        """Each block has Poisson degrees. A theory gets the low ones until they underflow."""
        means = [sum(row) for row in self._mean_neighbours()]
        if self.degrees is None:  # then they differ only by rounding errors
            means = [self.mean_degree()] * len(means)
        return self._types([DegreeDistribution.of(*poisson_weights(mean, for_theory)) for mean in means])

    def types_with(self, distribution: DegreeDistribution) -> NodeTypes:
        """It is asked only along `kavg` or `mixing`, and with those keys all blocks have the same degrees."""
        assert self.degrees is None
        return self._types([distribution] * len(self.shares))

    def type_sizes(self, types: NodeTypes, rng: Generator) -> Ints:
        """The size of each block is fixed, and its nodes draw their degrees independently."""
        counts = []
        for block, size in enumerate(self.partition().sizes, start=1):
            share = types.share[types.attributes["block"] == block]
            counts.append(rng.multinomial(size, share / share.sum()))
        return np.concatenate(counts)

    def without_blocks(self) -> Generated:
        if self.degrees is None:
            return Poisson(nodes=self.nodes, kavg=self.kavg)
        degrees, share = self.degree_distribution()
        return Degrees(nodes=self.nodes, probabilities=tuple(np.bincount(degrees, share).tolist()))

    def lacks_kavg(self) -> bool:
        return self.kavg is None and self.mixing is not None and self.degrees is None

    def conflicts(self, values: ValuesOf) -> Iterator[str]:
        if self.degrees is not None:
            for key in ("kavg", "mixing"):
                if values(key):
                    yield f"network.{key}: blocks take either kavg and mixing, or degrees, but not both"
        elif self.mixing is None and self.kavg is None:
            yield "network: blocks need either kavg and mixing, or the matrix degrees"
        elif self.mixing is None:
            yield "network.mixing: is required with kavg. It is the share of the edges that ignore the blocks"

    def asked_degrees(self, values: ValuesOf) -> AskedDegrees:
        if self.degrees is None:
            return super().asked_degrees(values)
        return AskedDegrees("degrees", max(map(sum, self.degrees)) - _SLACK)

    def size_conflicts(self, values: ValuesOf) -> Iterator[str]:
        """The edges are densest at the fewest nodes, the greatest `kavg` and one of the ends of `mixing`."""
        densest = {"nodes": int(min(values("nodes"))), "kavg": max(values("kavg"), default=None)}
        for end in (min, max):
            corner = self.model_copy(update=densest | {"mixing": end(values("mixing"), default=None)})
            problem = corner._lack_of_nodes()
            if problem:
                yield problem
                return

    def _lack_of_nodes(self) -> str | None:
        """A message if a block is empty, or too small for the neighbours that a node should have in it."""
        sizes = self.partition().sizes
        if 0 in sizes:
            block = sizes.index(0)
            return (
                f"network.nodes: {self.nodes} nodes leave none for block {block + 1}, whose share is "
                f"{self.shares[block]:g}"
            )
        key = "kavg" if self.degrees is None else "degrees"
        for own, row in enumerate(self._mean_neighbours()):
            for other, (wanted, size) in enumerate(zip(row, sizes, strict=True)):
                candidates = size - 1 if own == other else size
                if wanted > candidates + _SLACK:
                    return (
                        f"network.{key}: a node of block {own + 1} cannot have {wanted:g} neighbours in "
                        f"block {other + 1}, which has {size} of the {self.nodes} nodes; raise nodes, or "
                        f"lower {key}"
                    )
        return None

    def _shares(self) -> list[float]:
        """The shares, which may have been rounded by hand, made to sum to 1."""
        total = sum(self.shares)
        return [share / total for share in self.shares]

    def _mean_neighbours(self) -> Matrix:
        """The matrix C. Where `degrees` was rounded by hand, two blocks meet halfway on their edges."""
        n, blocks = self._shares(), range(len(self.shares))
        if self.degrees is not None:
            given = self.degrees
            return [[(given[g][h] + given[h][g] * n[h] / n[g]) / 2 for h in blocks] for g in blocks]
        kavg, mixing = self.kavg or 0, self.mixing or 0
        matrix = [[kavg * mixing * share for share in n] for _ in blocks]
        for g in blocks:
            matrix[g][g] += kavg * (1 - mixing)
        return matrix

    def _types(self, distributions: Sequence[DegreeDistribution]) -> NodeTypes:
        """A type for each degree of each block. A block is a pool."""
        from influence_cli.networks.sources import Sources

        n = np.array(self._shares())
        block_of = np.repeat(np.arange(len(n)), [len(each.degrees) for each in distributions])
        degrees = np.concatenate([each.degrees for each in distributions])
        share = n[block_of] * np.concatenate([each.share for each in distributions])
        ends: Floats = n[:, None] * np.array(self._mean_neighbours())
        sources = Sources.of_matrices(block_of, ends, np.zeros_like(ends))
        none = np.zeros_like(degrees)
        return NodeTypes(degrees, none, none, share, sources, {"block": block_of + 1})


def _check_degrees(degrees: Matrix, shares: Sequence[float]) -> None:
    """Raise unless each two blocks agree on the number of edges between them: n_g C_gh = n_h C_hg."""
    count = len(shares)
    if len(degrees) != count or any(len(row) != count for row in degrees):
        raise ValueError(f"degrees must be {count} × {count}: a row and a column for each of the shares")
    for g, h in itertools.combinations(range(count), 2):
        fitting = degrees[g][h] * shares[g] / shares[h]
        if abs(degrees[h][g] - fitting) > 2 * ROUNDING * fitting:
            raise ValueError(
                f"degrees does not fit the shares, since an edge between two blocks has an end in each. If a "
                f"node of block {g + 1} has {degrees[g][h]:g} neighbours in block {h + 1}, then one of block "
                f"{h + 1} has {fitting:.4g} in block {g + 1}, but row {h + 1} says {degrees[h][g]:g}"
            )
