"""What is wrong with a spec's groups, where no single key shows it."""

import re
from collections.abc import Iterator

from influence_cli.errors import suggest
from influence_cli.networks.generators import Generated
from influence_cli.spec.groups import OTHERS, SIZE_KEYS, GroupKeys, hint_at_list
from influence_cli.spec.keys import SpecKeys
from influence_cli.spec.queries import design_of, engine_of, group_names
from influence_cli.spec.values import values_taken

MOST_GROUPS = 250  # a node's group is kept in one byte
GROUP_NAME = re.compile(r"[^\W\d_][\w-]{0,39}")
_ROUNDING = 1e-12


def conflicts(spec: SpecKeys) -> Iterator[str]:
    """A message for each thing that is wrong with the groups, or with the one that `[initial]` names."""
    if len(spec.groups) > MOST_GROUPS:
        yield f"groups: there can be at most {MOST_GROUPS} (got {len(spec.groups):,})"
    for name, group in spec.groups.items():
        if name.lower() == OTHERS:
            yield f"groups.{name}: this is what the nodes of no group are called, and they follow [response]"
        elif not GROUP_NAME.fullmatch(name):
            yield f"groups: the name {name[:50]!r} must be a letter and up to 39 letters, digits, _ or -"
        for key in getattr(group.response, "parameters", {}).keys() & set(SIZE_KEYS):
            yield f"groups.{name}.response.parameters.{key}: is also a key of the group; choose another name"
        yield from _unknown_attributes(spec, name, group)
        if engine_of(spec).has_network:
            yield from impossible_choice(spec, f"groups.{name}.choose", group.choose)
    yield from _too_many_members(spec)
    yield from _wrong_group_of_seeds(spec)


def impossible_choice(spec: SpecKeys, key: str, choose: str | None) -> Iterator[str]:
    """Why nodes cannot be chosen in this way under the spec's design. `key` is the one that asks for it."""
    if design_of(spec).is_fixed:
        return
    if choose == "cluster" and engine_of(spec).has_nodes:
        yield f"{key}: a cluster needs edges that stay, so design P-F or D-F (got {spec.design})"
    elif choose in ("hubs", "periphery") and spec.network.rewiring == "redraw":
        yield f"{key}: under redraw a node has no lasting degree, so there are no {choose}"


def _unknown_attributes(spec: SpecKeys, name: str, group: GroupKeys) -> Iterator[str]:
    """Those of a node table are checked when it is read."""
    network = spec.network
    if not group.where or not isinstance(network, Generated):
        return
    known = network.attribute_values()
    for attribute, values in group.where.items():
        key = f"groups.{name}.where.{attribute}"
        if not known:
            yield (
                f"{key}: the nodes of a {network.kind} network have no attributes. Those of blocks have "
                "'block', those of mixed have 'type', and a file gets them from network.node_table"
            )
        elif attribute == "type" and network.rewiring == "redraw" and not design_of(spec).is_fixed:
            yield f"{key}: under redraw a node gets a new type at every step; use rewiring = 'mixing'"
        elif attribute not in known:
            yield f"{key}: unknown attribute; the nodes of this network have {', '.join(known)}"
        elif wrong := [value for value in values if value not in map(str, known[attribute])]:
            listed = ", ".join(map(str, known[attribute]))
            yield f"{key}: no node has the value {wrong[0]}; there are {listed}{hint_at_list(wrong[0])}"


def _too_many_members(spec: SpecKeys) -> Iterator[str]:
    shares = {name: max(values_taken(spec, f"{name}.share"), default=0) for name in spec.groups}
    if sum(shares.values()) > 1 + _ROUNDING:
        terms = " + ".join(f"{share:g} for {name}" for name, share in shares.items() if share)
        yield f"groups: the shares add up to more than 1 ({terms}), but a node belongs to one group only"


def _wrong_group_of_seeds(spec: SpecKeys) -> Iterator[str]:
    name = spec.initial.group
    if name is None:
        return
    if not spec.groups:
        yield f"initial.group: the spec has no groups; describe this one under [groups.{name}]"
    elif name not in group_names(spec):
        yield f"initial.group: there is no group '{name}'; {suggest(name, group_names(spec))}"
    elif name != OTHERS and spec.groups[name].state:
        yield f"initial.group: the nodes of {name} have a fixed state, so none of them can be a seed"
