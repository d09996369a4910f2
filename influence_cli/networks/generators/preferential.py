"""The scale-free network of Barabási and Albert (Science 286, 509, 1999)."""

import math
from typing import Annotated, ClassVar, Literal

from pydantic import AfterValidator, Field

from influence_cli.networks.generators.generated import Generated
from influence_cli.networks.network import Network
from influence_cli.networks.types import DegreeDistribution
from influence_cli.numerics.lazy import Generator, np
from influence_cli.text.fields import Whole

_HIGHEST_CUTOFF = 10_000  # the work of a theory grows with its square


def _even(value: int) -> int:
    if value % 2:
        raise ValueError("must be even: each new node brings kavg / 2 edges")
    return value


class Preferential(Generated):
    """Each new node links to m = `kavg` / 2 older ones, which it picks in proportion to their degrees."""

    kind: Literal["preferential"] = "preferential"
    kavg: Annotated[Whole, Field(ge=0, le=_HIGHEST_CUTOFF // 10), AfterValidator(_even)] | None = None

    kavg_step: ClassVar[int] = 2
    can_be_bipartite: ClassVar[bool] = True
    degrees_depend_on_nodes: ClassVar[bool] = True
    beyond_degrees: ClassVar[str] = "the correlations between degrees that preferential attachment leaves"

    def draw(self, rng: Generator) -> Network:
        from influence_cli.networks.attachment import attach_preferentially

        return Network(self.nodes, attach_preferentially(self.nodes, self._links(), rng))

    def degree_distribution(self) -> DegreeDistribution:
        """p_k = 2m (m + 1) / (k (k + 1) (k + 2)), up to the degree K that about one of the N nodes reaches.

        The tail from K on has the mean degree 2K. It is put there whole, so that `kavg` stays exact.
        """
        m = self._links()
        if m == 0:
            return DegreeDistribution.of(0, np.ones(1))
        reached_by_one = math.isqrt(m * (m + 1) * self.nodes)
        cutoff = max(min(reached_by_one, (self.nodes - 1) // 2, _HIGHEST_CUTOFF), m)
        k = np.arange(m, cutoff)
        share = np.zeros(2 * cutoff + 1)
        share[k] = 2 * m * (m + 1) / (k * (k + 1) * (k + 2))
        share[-1] = m * (m + 1) / (cutoff * (cutoff + 1))
        return DegreeDistribution.of(0, share)

    def is_bipartite(self) -> bool:
        return self._links() == 1  # then it is a tree

    def _links(self) -> int:
        return int(self.mean_degree()) // 2
