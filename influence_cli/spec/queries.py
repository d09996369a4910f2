"""What the rest of the program asks about the engine, the design and the seeds of a spec."""

from typing import TypeVar

from influence_cli.networks.generators import Generated
from influence_cli.rules.kind import Setting
from influence_cli.spec.contacts import has_contacts
from influence_cli.spec.engines import DESIGNS, ENGINES, Design, EngineFacts
from influence_cli.spec.groups import OTHERS
from influence_cli.spec.keys import SpecKeys
from influence_cli.spec.ranges import holds_words, range_values
from influence_cli.spec.settings import BEST, seeds_in_share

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


def sweeps_choose(spec: SpecKeys) -> bool:
    """Is `initial.choose` an axis? An axis of numbers that has this name belongs to a formula."""
    return holds_words(spec.sweep.get("choose"))


def ways_to_choose(spec: SpecKeys) -> tuple[str, ...]:
    """Each value that `initial.choose` takes."""
    return tuple(spec.sweep["choose"]) if sweeps_choose(spec) else (spec.initial.choose or "random",)


def seeks_best(spec: SpecKeys) -> bool:
    """Do some of its cells start from the best seeds?"""
    return BEST in ways_to_choose(spec)


def search_axes(spec: SpecKeys) -> list[str]:
    """The axes along which the best seeds differ, so that each value needs a search of its own."""
    shared = {"count", "fraction"}
    if sweeps_choose(spec):
        shared.add("choose")
    if spec.time.continuous:
        shared.add("alpha")
    return [name for name in spec.sweep if name not in shared]


def most_seeds(spec: SpecKeys, nodes: int) -> int:
    """The greatest number of seeds in any cell of a spec that gives their count, or their share."""
    key = "fraction" if spec.initial.count is None else "count"
    most = max(range_values(spec.sweep.get(key, getattr(spec.initial, key))))
    return int(most) if key == "count" else seeds_in_share(most, nodes)


def group_names(spec: SpecKeys) -> tuple[str, ...]:
    """The spec's groups as they are written, and then `others`. A spec without groups has not even that."""
    return (*spec.groups, OTHERS) if spec.groups else ()


def scheduled_names(spec: SpecKeys) -> tuple[str, ...]:
    """The numbers that the spec's schedule changes."""
    return tuple(spec.schedule.formulas) if spec.schedule else ()


def setting_of(spec: SpecKeys) -> Setting:
    """What the spec's rule may need to know of the rest of it."""
    return Setting(spec.time.continuous, getattr(spec.network, "weighted", False))


def nodes_shape_degrees(spec: SpecKeys) -> bool:
    """Does the number of nodes change the degrees that the engine gets?"""
    network = spec.network
    return engine_of(spec).has_network and isinstance(network, Generated) and network.degrees_depend_on_nodes


def depends_on_nodes(spec: SpecKeys) -> bool:
    """Does `network.nodes` matter? A theory needs it only for degrees, or to turn a count into a share."""
    has_counts = spec.initial.fraction is None or any(
        group.count is not None or group.nodes for group in spec.groups.values()
    )
    return engine_of(spec).has_nodes or has_counts or nodes_shape_degrees(spec)


def seeks_cycles(spec: SpecKeys) -> bool:
    """Does it simulate D-F in discrete time, and neither in a loop nor on contacts?

    Its cells at α = 1 are searched for cycles.
    """
    if has_contacts(spec.network):
        return False
    has_d_f = any(design_of(each) == DESIGNS["D-F"] for each in each_design(spec))
    return engine_of(spec).is_random and has_d_f and not spec.time.continuous and not spec.time.carry
