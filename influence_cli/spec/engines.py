"""The engines and designs that a spec can name, and the facts about each."""

from typing import NamedTuple

from influence_cli.spec.features import CONTINUOUS_TIME, INTERVAL, OF_CHANGE, OF_GROUPS, WEIGHTS, Feature


class Design(NamedTuple):
    """The two letters of a design."""

    keeps_traits: bool  # D (deterministic): a node keeps its thresholds or level. P: it draws them anew
    is_fixed: bool  # F: the network stays as it is. R: it is rewired at every step


DESIGNS = {
    "P-R": Design(keeps_traits=False, is_fixed=False),
    "P-F": Design(keeps_traits=False, is_fixed=True),
    "D-R": Design(keeps_traits=True, is_fixed=False),
    "D-F": Design(keeps_traits=True, is_fixed=True),
}


class EngineFacts(NamedTuple):
    """`module` lies in `influence_cli.engines`, and holds the engine under the name `ENGINE`."""

    module: str
    title: str  # in figures
    has_network: bool = True
    has_nodes: bool = False  # does it follow each node, and not only shares of them?
    keeps_blocks: bool = True  # otherwise it takes only the degrees of a network that has blocks
    is_random: bool = False  # does it simulate? Otherwise it is a theory
    designs: tuple[str, ...] = ()  # the designs that it tells apart, with its default first
    features: tuple[Feature, ...] = ()  # the features that a theory implements

    def supports(self, feature: Feature) -> bool:
        """Can the engine honour this feature? The simulation can honour all."""
        return self.is_random or feature in self.features


_OF_EVERY_THEORY = (CONTINUOUS_TIME, INTERVAL, *OF_GROUPS, *OF_CHANGE)

ENGINES = {
    "mean-field": EngineFacts("theory.mean_field", "mean field", features=_OF_EVERY_THEORY),
    "dense": EngineFacts("theory.dense", "dense limit", has_network=False, features=_OF_EVERY_THEORY),
    "master": EngineFacts(
        "theory.master",
        "master equation",
        has_nodes=True,
        designs=("D-F", "P-F"),
        features=(*_OF_EVERY_THEORY, WEIGHTS),
    ),
    "ame": EngineFacts(
        "theory.ame", "AME", keeps_blocks=False, designs=("P-F", "D-F"), features=_OF_EVERY_THEORY
    ),
    "simulation": EngineFacts(
        "simulation.engine", "simulation", has_nodes=True, is_random=True, designs=tuple(DESIGNS)
    ),
}
