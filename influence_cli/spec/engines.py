"""The engines and designs that a spec can name, and what the rest of the program asks about each."""

from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from influence_cli.rules.kind import Setting
    from influence_cli.spec.model import Spec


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
    is_random: bool = False  # does it simulate? Otherwise it is a theory
    designs: tuple[str, ...] = ()  # those that it tells apart, with its default first


ENGINES = {
    "mean-field": EngineFacts("theory.mean_field", "mean field"),
    "dense": EngineFacts("theory.dense", "dense limit", has_network=False),
    "master": EngineFacts("theory.master", "master equation", has_nodes=True, designs=("D-F", "P-F")),
    "ame": EngineFacts("theory.ame", "AME", designs=("P-F", "D-F")),
    "simulation": EngineFacts("simulation.engine", "simulation", True, True, True, tuple(DESIGNS)),
}


def engine_of(spec: "Spec") -> EngineFacts:
    """The facts about a spec's engine."""
    return ENGINES[spec.engine]


def design_of(spec: "Spec") -> Design:
    """The design that the engine studies. To one that tells no designs apart, every network is rewired."""
    design = DESIGNS[spec.design]
    return design if engine_of(spec).designs else design._replace(is_fixed=False)


def each_design(spec: "Spec") -> list["Spec"]:
    """The spec under each design that it sweeps, or else the spec alone."""
    return [spec.model_copy(update={"design": design}) for design in spec.sweep.get("design", ())] or [spec]


def setting_of(spec: "Spec") -> "Setting":
    """What the spec's rule may need to know of the rest of it."""
    from influence_cli.rules.kind import Setting

    return Setting(spec.time.continuous, getattr(spec.network, "weighted", False))


def seeks_cycles(spec: "Spec") -> bool:
    """Does it simulate D-F in discrete time? Its cells at α = 1 are searched for cycles."""
    has_d_f = any(all(design_of(each)) for each in each_design(spec))
    return engine_of(spec).is_random and has_d_f and not spec.time.continuous
