"""What the rest of the program asks about the engine and the design of a spec."""

from typing import TypeVar

from influence_cli.rules.kind import Setting
from influence_cli.spec.engines import DESIGNS, ENGINES, Design, EngineFacts
from influence_cli.spec.keys import SpecKeys

_Spec = TypeVar("_Spec", bound=SpecKeys)


def engine_of(spec: SpecKeys) -> EngineFacts:
    """The facts about a spec's engine."""
    return ENGINES[spec.engine]


def design_of(spec: SpecKeys) -> Design:
    """The design that the engine studies. To one that tells no designs apart, every network is rewired."""
    design = DESIGNS[spec.design]
    return design if engine_of(spec).designs else design._replace(is_fixed=False)


def each_design(spec: _Spec) -> list[_Spec]:
    """The spec under each design that it sweeps, or else the spec alone."""
    return [spec.model_copy(update={"design": design}) for design in spec.sweep.get("design", ())] or [spec]


def setting_of(spec: SpecKeys) -> Setting:
    """What the spec's rule may need to know of the rest of it."""
    return Setting(spec.time.continuous, getattr(spec.network, "weighted", False))


def seeks_cycles(spec: SpecKeys) -> bool:
    """Does it simulate D-F in discrete time? Its cells at α = 1 are searched for cycles."""
    has_d_f = any(design_of(each) == DESIGNS["D-F"] for each in each_design(spec))
    return engine_of(spec).is_random and has_d_f and not spec.time.continuous
