"""The small world of Watts and Strogatz (Nature 393, 440, 1998)."""

from typing import Annotated, ClassVar, Literal

from pydantic import AfterValidator

from influence_cli.networks.generators.generated import Generated
from influence_cli.networks.generators.poisson import poisson_weights
from influence_cli.networks.network import Network
from influence_cli.networks.types import DegreeDistribution
from influence_cli.numerics.lazy import Generator, np
from influence_cli.text.fields import Degree, Share


def _even(value: int) -> int:
    if value % 2:
        raise ValueError("must be even: half of the neighbours lie on each side of the ring")
    return value


class SmallWorld(Generated):
    """A ring in which each node is linked to its `kavg` nearest.

    Each edge moves with the chance `shortcuts`.
    """

    kind: Literal["small-world"] = "small-world"
    kavg: Annotated[Degree, AfterValidator(_even)] | None = None
    shortcuts: Share

    kavg_step: ClassVar[int] = 2
    can_be_bipartite: ClassVar[bool] = True
    beyond_degrees: ClassVar[str] = "the clustering of a small world"

    def draw(self, rng: Generator) -> Network:
        from influence_cli.networks.ring import ring_with_shortcuts

        return Network(self.nodes, ring_with_shortcuts(self.nodes, self._reach(), self.shortcuts, rng))

    def degree_distribution(self) -> DegreeDistribution:
        """A node keeps the half of its edges that it owns and some of the others, and it gains shortcuts."""
        from scipy.stats import binom

        reach = self._reach()
        fewest_gained, gained = poisson_weights(reach * self.shortcuts)
        kept = binom.pmf(np.arange(reach + 1), reach, 1 - self.shortcuts)
        return DegreeDistribution.of(reach + fewest_gained, np.convolve(gained, kept))

    def is_bipartite(self) -> bool:
        return self.kavg == 2 and self.shortcuts == 0 and self.nodes % 2 == 0

    def _reach(self) -> int:
        """How many neighbours a node has on each side, before any edge has moved."""
        return int(self.mean_degree()) // 2
