"""What an engine cannot honour. Such a key is refused, never ignored, and the engines that can are named."""

from collections.abc import Iterator

from influence_cli.rules.expression import names_in
from influence_cli.spec.engines import DESIGNS, ENGINES, EngineFacts
from influence_cli.spec.features import FEATURES, Feature
from influence_cli.spec.keys import SpecKeys
from influence_cli.spec.parameters import find, home_of
from influence_cli.spec.queries import scheduled_names, setting_of, ways_to_choose
from influence_cli.spec.schedule import TIME
from influence_cli.spec.values import responses_of, values_taken


def refusals(spec: SpecKeys) -> Iterator[str]:
    """A message for each thing that the spec asks and its engine cannot do."""
    for key, action in dict(_beyond(ENGINES[spec.engine], spec)).items():
        able = [name for name, engine in ENGINES.items() if key not in dict(_beyond(engine, spec))]
        refusal = f"{key}: the {spec.engine} engine cannot {action}; use engine {' or '.join(able)}"
        yield ". ".join([refusal, *(each.instead for each in FEATURES if each.key == key and each.instead)])


def features_of(spec: SpecKeys) -> list[Feature]:
    """The features that the spec has, in at least one cell of its sweep."""
    design, found = DESIGNS[spec.design], []
    for feature in FEATURES:
        if feature.needs_fixed_network and not design.is_fixed:
            continue
        if feature.needs_kept_traits and not design.keeps_traits:
            continue
        if _is_asked_for(spec, feature):
            found.append(feature)
    return found


def _is_asked_for(spec: SpecKeys, feature: Feature) -> bool:
    """Does some value of the feature's key ask for it? A key of `[response]` may also be that of a group."""
    path = tuple(feature.key.split("."))
    if path[0] == "response":
        values = [value for response in responses_of(spec) for value in response.values(path[-1])]
        return path[-1] in scheduled_names(spec) or any(map(feature.asks, values))
    if path[-1] in spec.sweep and home_of(spec, path[-1]) == path:
        return any(map(feature.asks, values_taken(spec, path[-1])))
    return feature.asks(find(spec, path))


def _beyond(engine: EngineFacts, spec: SpecKeys) -> Iterator[tuple[str, str]]:
    """Each key that asks for something which this engine cannot do, with words for what that is."""
    for feature in features_of(spec):
        if not engine.supports(feature):
            yield feature.key, feature.action
    design, setting = DESIGNS[spec.design], setting_of(spec)
    if ways_to_choose(spec) != ("random",) and not engine.has_nodes:
        yield "initial.choose", "choose its first nodes by their place, since it does not follow single nodes"
    state_reveals_traits = False
    for response in responses_of(spec):
        rule = response.keys
        if not engine.has_network and not rule.sees_only_phi(setting):
            yield response.table, "take a rule that depends on j or k themselves, and not only on j / k"
        state_reveals_traits |= design.keeps_traits and rule.reads_own_state(setting) and not rule.is_sharp()
    has_one_share = not engine.has_network or (not engine.designs and spec.network.rewiring == "redraw")
    if state_reveals_traits and has_one_share:
        action = (
            f"follow {spec.design} here: it has one share for all nodes, but a node's state would depend on "
            "the rule that it keeps. It can follow the P designs"
        )
        yield "design", action
    if not engine.has_nodes:
        yield from _members_beyond(engine, spec)
        if design.keeps_traits:
            yield from _changes_beyond(engine, spec)


def _members_beyond(engine: EngineFacts, spec: SpecKeys) -> Iterator[tuple[str, str]]:
    """The ways to choose a group that a theory without single nodes cannot honour."""
    has_blocks = engine.has_network and engine.keeps_blocks
    for name, group in spec.groups.items():
        if group.choose == "cluster":
            yield f"groups.{name}.choose", "choose a cluster, since it does not follow single edges"
        elif group.choose not in (None, "random") and not engine.has_network:
            yield f"groups.{name}.choose", "choose nodes by their degree, since it has no network"
        elif group.where and not has_blocks:
            yield f"groups.{name}.where", "pick nodes by an attribute"
        elif group.nodes is not None and engine.has_network and not has_blocks:
            yield f"groups.{name}.nodes", "pick nodes by their labels, but only at random or by degree"


def _changes_beyond(engine: EngineFacts, spec: SpecKeys) -> Iterator[tuple[str, str]]:
    """The changes of a rule that a theory cannot follow, where it sorts nodes by the traits they keep."""
    for response in responses_of(spec):
        has_classes = bool(engine.designs) or response.keys.reads_own_state(setting_of(spec))
        key = _key_that_changes(spec, response.table)
        if key and has_classes and not response.keys.is_sharp():
            action = (
                f"change this rule during a run of {spec.design}, since it sorts the nodes by what they do "
                "under the first rule. It can under the P designs"
            )
            yield key, action


def _key_that_changes(spec: SpecKeys, table: str) -> str | None:
    """The key that makes the rule in this table of the spec change during a run, if one does."""
    carried = ".".join(home_of(spec, spec.time.carry)) if spec.time.carry else ""
    if carried.startswith(f"{table}."):
        return "time.carry"
    if table == "response" and spec.schedule:
        for name, formula in spec.schedule.formulas.items():
            if name != "alpha" and names_in(formula) & {TIME, spec.time.carry}:
                return f"schedule.{name}"
    return None
