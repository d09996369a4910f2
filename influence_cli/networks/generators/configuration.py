"""`ConfigurationModel`: what the networks that are made by pairing edge ends at random have in common."""

from abc import ABC

from influence_cli.networks.generators.generated import Generated
from influence_cli.networks.network import Network
from influence_cli.networks.redrawing import Redrawing, StubRedrawing
from influence_cli.networks.stubs import draw_degree_counts, shuffled_stubs
from influence_cli.numerics.lazy import Generator, np

FEW_UPDATE = 1 / 32  # below this α, it is cheaper to pair only the stubs of the nodes that update


class ConfigurationModel(Generated, ABC):
    """Each node draws its degree from `degree_distribution`. Self-loops and repeated edges are kept."""

    def draw(self, rng: Generator) -> Network:
        distribution = self.degree_distribution()
        (counts,) = draw_degree_counts(distribution, [self.nodes], rng)
        stubs = shuffled_stubs(rng.permutation(self.nodes), np.repeat(distribution.degrees, counts), rng)
        return Network(self.nodes, stubs.reshape(-1, 2))

    def redrawing(self, alpha: float) -> Redrawing:
        if alpha < FEW_UPDATE:
            return StubRedrawing(self.degree_distribution())
        return super().redrawing(alpha)
