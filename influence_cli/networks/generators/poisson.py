"""The Erdős–Rényi network, which is the paper's."""

import math
from typing import Annotated, ClassVar, Literal

from pydantic import Field

from influence_cli.networks.generators.generated import Generated
from influence_cli.networks.network import Network
from influence_cli.networks.redrawing import PoissonRedrawing, Redrawing
from influence_cli.networks.types import DegreeDistribution, NodeTypes
from influence_cli.numerics.lazy import Floats, Generator, np
from influence_cli.text.fields import MAX_DEGREE, Real

_UNDERFLOW = 1e-300
_PAIRS_EXPONENT = 1.8  # of n in-degrees and n out-degrees, about n to this power occur together

MeanDegree = Annotated[Real, Field(ge=0, le=MAX_DEGREE // 10)]


class Poisson(Generated):
    """Every pair of nodes is an edge with the same chance. If `directed`, every ordered pair is."""

    kind: Literal["poisson"] = "poisson"
    kavg: MeanDegree | None = None
    directed: bool = False

    kavg_step: ClassVar[int] = 0

    def draw(self, rng: Generator) -> Network:
        from influence_cli.networks.random_pairs import random_pairs

        edges = random_pairs(self.nodes, self._edge_chance(), self.directed, rng)
        if self.directed:
            return Network(self.nodes, directed=edges)
        return Network(self.nodes, edges)

    def degree_distribution(self) -> DegreeDistribution:
        return DegreeDistribution.of(*poisson_weights(self.mean_degree()))

    def node_types(self, for_theory: bool = False) -> NodeTypes:
        """A theory gets the low degrees until they underflow, since they alone keep activity alive after a
        dense network has overshot. In a directed network, a simulation gets each pair of in- and out-degree.
        """
        if for_theory:
            return self.types_with(
                DegreeDistribution.of(*poisson_weights(self.mean_degree(), from_zero=True))
            )
        if not self.directed:
            return super().node_types()
        degrees, share = self.degree_distribution()
        incoming, outgoing = np.repeat(degrees, len(degrees)), np.tile(degrees, len(degrees))
        return NodeTypes(np.zeros_like(incoming), incoming, outgoing, np.outer(share, share).ravel())

    def types_with(self, distribution: DegreeDistribution) -> NodeTypes:
        """Out-degrees are independent of in-degrees, so a theory can give all nodes the same one."""
        if not self.directed:
            return super().types_with(distribution)
        degrees, share = distribution
        outgoing = np.full_like(degrees, 1 if degrees.any() else 0)
        return NodeTypes(np.zeros_like(degrees), degrees, outgoing, share)

    def expected_class_count(self, degrees_present: float) -> float:
        return degrees_present**_PAIRS_EXPONENT if self.directed else degrees_present

    def redrawing(self, alpha: float) -> Redrawing:
        return PoissonRedrawing(self.nodes, self._edge_chance(), self.directed)

    def _edge_chance(self) -> float:
        return self.mean_degree() / max(self.nodes - 1, 1)


def poisson_weights(mean: float, from_zero: bool = False) -> tuple[int, Floats]:
    """The lowest count that matters, and numbers in proportion to the Poisson probabilities from it on.

    They are found by ratios from the mode, which cannot overflow. Each tail is cut where it is below rounding
    error, but with `from_zero` the lower one goes on until it underflows.
    """
    mode, reach = int(mean), int(9.5 * math.sqrt(mean)) + 25
    lowest = 0 if from_zero else max(mode - reach, 0)
    below = np.cumprod(np.arange(mode, lowest, -1) / (mean or 1))[::-1]
    below = below[below > _UNDERFLOW]
    above = np.cumprod(mean / np.arange(mode + 1, mode + reach))
    return mode - len(below), np.concatenate([below, [1], above])
