"""What no single key shows to be wrong: swept values, and keys that contradict each other."""

import math
from collections.abc import Iterator
from functools import partial
from typing import Annotated, Any

from pydantic import TypeAdapter, ValidationError

from influence_cli.errors import suggest
from influence_cli.networks.generators import Generated
from influence_cli.rules.kind import Transitions
from influence_cli.spec import group_checks
from influence_cli.spec.abilities import refusals
from influence_cli.spec.contacts import UNTIL_READ, has_contacts
from influence_cli.spec.engines import DESIGNS
from influence_cli.spec.features import CONTACTS
from influence_cli.spec.fitting import wrong_names
from influence_cli.spec.keys import SpecKeys
from influence_cli.spec.messages import describe
from influence_cli.spec.networks import Given
from influence_cli.spec.parameters import find, home_of, section_of, wrong_name
from influence_cli.spec.queries import (
    design_of,
    each_design,
    engine_of,
    scheduled_names,
    seeks_best,
    setting_of,
    ways_to_choose,
)
from influence_cli.spec.ranges import holds_words, range_length
from influence_cli.spec.settings import DIRECTION
from influence_cli.spec.twins import LAGS
from influence_cli.spec.values import responses_of, values_taken

MAX_CELLS = 10**7
_NODE_INDEX_LIMIT = 2**31  # edges hold the indices of their nodes in 32 bits


def conflicts(spec: SpecKeys, broken: set[str]) -> Iterator[str]:
    """A message for each conflict in a spec.

    `broken` names the top-level keys and sections that are already known to be wrong. Those hold defaults
    in place of what the user wrote, so a check that reads one of them is left out.
    """
    cells = math.prod(map(range_length, spec.sweep.values()))
    if cells > MAX_CELLS:
        yield f"sweep: the grid has {cells:,} cells, and the limit is {MAX_CELLS:,}; use larger steps"
        return
    for name in spec.sweep:
        home = home_of(spec, name)[0]
        if home not in broken:
            problem = _invalid_swept_value(spec, name)
            if problem:
                broken = broken | {home}
                yield problem
    for check, keys_read in (
        (_design_that_engine_lacks, {"engine", "design"}),
        (_network_conflicts, {"engine", "network"}),
        (_impossible_network, {"engine", "network"}),
        (_swept_size_with_node_records, {"engine", "network"}),
        (_rule_conflicts, {"response", "groups"}),
        (_invalid_parameter_names, {"response"}),
        (_chances_above_one, {"response", "time", "network", "groups"}),
        (_weight_conflicts, {"design", "network"}),
        (_contact_conflicts, {"engine", "design", "network"}),
        (refusals, {"engine", "design", "network", "response", "time", "initial", "groups"}),
        (_impossible_start, {"engine", "design", "network", "initial"}),
        (_impossible_search, {"engine", "network", "initial"}),
        (_too_few_steps_for_twins, {"engine", "time", "record"}),
        (group_checks.conflicts, {"engine", "design", "network", "initial", "groups"}),
        (_impossible_loop, {"engine", "network", "response", "initial", "groups", "schedule", "time"}),
        (_alpha_scheduled_in_vain, {"schedule", "time"}),
        (wrong_names, {"response", "time", "fit"}),
    ):
        if not keys_read & broken:
            messages = [message for each in each_design(spec) for message in check(each)]
            yield from dict.fromkeys(messages)  # once each, though several designs give the same


def _invalid_swept_value(spec: SpecKeys, name: str) -> str | None:
    """A message if the axis of `name` holds a value that its key would refuse."""
    *tables, key = home_of(spec, name)
    keys = find(spec, tuple(tables))
    if holds_words(spec.sweep[name]) or isinstance(keys, dict):
        return None  # words are checked as they are read, and a formula's parameter can be any number
    field = type(keys).model_fields[key]
    adapter: TypeAdapter[Any] = TypeAdapter(Annotated[field.annotation, None, *field.metadata])  # type: ignore[arg-type]
    values = values_taken(spec, name)
    # A key can ask only for bounds, a whole number or an even one. So four values stand for the whole axis.
    least_whole = max(values, key=lambda value: value % 1 > 0)
    least_even = max(values, key=lambda value: value % 2)
    for value in (least_whole, least_even, min(values), max(values)):
        try:
            adapter.validate_python(value)
        except ValidationError as error:
            message = f"sweep.{name}: {describe(error.errors()[0])}"
            if "whole" in str(error):
                message += "; give the step, as START:STOP:STEP"
            return message
    return None


def _design_that_engine_lacks(spec: SpecKeys) -> Iterator[str]:
    designs = engine_of(spec).designs
    if designs and spec.design not in designs:
        fitting = " or ".join(name for name in DESIGNS if name in designs)
        yield f"design: the {spec.engine} engine needs a fixed network, so {fitting} (got {spec.design})"


def _network_conflicts(spec: SpecKeys) -> Iterator[str]:
    network = spec.network
    if not engine_of(spec).has_network:
        return
    if isinstance(network, Generated) and network.lacks_kavg():
        yield "network.kavg: is required; give it there, under [sweep], or as --kavg of sweep or analyze"
    if isinstance(network, Given) and network.rewiring == "redraw":
        yield "network.rewiring: a given network has no generator to redraw it from; use 'mixing'"
    if isinstance(network, Generated):
        yield from network.conflicts(partial(values_taken, spec))


def _impossible_network(spec: SpecKeys) -> Iterator[str]:
    """Why the network cannot exist with this many nodes. Only an engine that follows nodes asks."""
    network = spec.network
    if not engine_of(spec).has_nodes or not isinstance(network, Generated):
        return
    sizes = values_taken(spec, "nodes")
    key, largest, can_be_all_odd = network.asked_degrees(partial(values_taken, spec))
    if largest > min(sizes) - 1:
        yield (
            f"network.{key}: degree {largest:g} is impossible with nodes = {min(sizes):.0f}; "
            "it can be at most nodes − 1"
        )
    else:
        yield from network.size_conflicts(partial(values_taken, spec))
    has_edges = design_of(spec).is_fixed or network.rewiring == "redraw"
    if has_edges and can_be_all_odd and any(size % 2 for size in sizes):
        yield f"network.{key}: odd degrees on an odd number of nodes leave an edge end over; make nodes even"
    if has_edges and max(sizes) >= _NODE_INDEX_LIMIT:
        yield "network.nodes: must be below 2³¹ where edges are drawn; P-R with mixing takes more"


def _swept_size_with_node_records(spec: SpecKeys) -> Iterator[str]:
    """A result has one shape for all its cells, so it cannot hold a value for each node if N is swept."""
    if "nodes" not in spec.sweep or not engine_of(spec).has_nodes:
        return
    for_each_node = {
        "record.states": spec.record.states,
        "record.nodes": spec.record.nodes,
        "initial.each_node": spec.initial.each_node,
    }
    asked = [key for key, is_set in for_each_node.items() if is_set]
    if asked:
        yield f"sweep.nodes: cannot go with {asked[0]}, whose arrays differ with N; run each size alone"


def _too_few_steps_for_twins(spec: SpecKeys) -> Iterator[str]:
    if spec.record.twin and engine_of(spec).is_random and UNTIL_READ < spec.time.measure < LAGS:
        yield (
            f"record.twin: a twin is followed for {LAGS} sampled steps, so time.measure must be at least "
            f"{LAGS} (got {spec.time.measure})"
        )


def _rule_conflicts(spec: SpecKeys) -> Iterator[str]:
    for response in responses_of(spec):
        for message in response.keys.conflicts(response.values):
            yield response.table + message.removeprefix("response")


def _invalid_parameter_names(spec: SpecKeys) -> Iterator[str]:
    for response in responses_of(spec):
        for name in getattr(response.keys, "parameters", ()):
            if message := wrong_name(f"{response.table}.parameters", name):
                yield message
            elif (home := home_of(spec, name))[0] in ("initial", "network", "time") and not response.prefix:
                yield f"response.parameters.{name}: this spec also has {'.'.join(home)}; rename the parameter"


def _chances_above_one(spec: SpecKeys) -> Iterator[str]:
    """Some keys are probabilities in discrete time, and rates in continuous time."""
    if spec.time.continuous:
        return
    names = ["rewire"]
    for response in responses_of(spec):
        names += [response.prefix + key for key in ("resample", *response.keys.probabilities)]
    for name in names:
        most = max(values_taken(spec, name))
        if most > 1 and name not in scheduled_names(spec):  # a schedule is checked at every step
            key = f"sweep.{name}" if name in spec.sweep else ".".join(home_of(spec, name))
            yield (
                f"{key}: is a probability, so it must be at most 1 (got {most:g}); with time.continuous = "
                "true it is a rate"
            )


def _weight_conflicts(spec: SpecKeys) -> Iterator[str]:
    as_chances = {
        response.table: isinstance(response.keys, Transitions) and response.keys.weights_are_chances()
        for response in responses_of(spec)
    }
    for table, is_as_chances in as_chances.items():
        if is_as_chances and not setting_of(spec).weighted:
            yield f"{table}.probability: is required, unless network.weighted = true gives each edge its own"
        elif is_as_chances != as_chances["response"] and setting_of(spec).weighted:
            yield (
                f"{table}: a cascade without a probability takes each weight for its edge's chance, and "
                "other rules add weights up, so the two cannot share a network"
            )
    if setting_of(spec).weighted and not DESIGNS[spec.design].is_fixed:
        yield (
            f"network.weighted: weights belong to edges that stay, so they need design P-F or D-F (got "
            f"{spec.design})"
        )
    elif setting_of(spec).weighted and any(values_taken(spec, "rewire")):
        yield "network.rewire: must be 0 on a weighted network, since weights belong to edges that stay"


def _contact_conflicts(spec: SpecKeys) -> Iterator[str]:
    if not has_contacts(spec.network) or not engine_of(spec).supports(CONTACTS):
        return
    if not DESIGNS[spec.design].is_fixed:
        yield (
            f"design: {spec.design} rewires every edge at every step, but contacts say who meets whom; "
            "choose P-F or D-F. For the same contacts in a random order, set network.shuffle = true"
        )
    elif any(values_taken(spec, "rewire")):
        yield "network.rewire: must be 0 with network.columns.time, since the contacts say who meets whom"


def _impossible_start(spec: SpecKeys) -> Iterator[str]:
    counts, sizes = values_taken(spec, "count"), values_taken(spec, "nodes")
    if counts and sizes and max(counts) > min(sizes):
        yield f"initial.count: {max(counts):.0f} is more than the {min(sizes):.0f} nodes"
    if engine_of(spec).has_nodes:
        for choose in ways_to_choose(spec):
            yield from group_checks.impossible_choice(spec, "initial.choose", choose)


def _impossible_search(spec: SpecKeys) -> Iterator[str]:
    """The search for the best seeds needs one network, and a number of seeds that is known beforehand."""
    if not seeks_best(spec) or not engine_of(spec).has_nodes:
        return
    if spec.initial.fraction == "random":
        yield 'initial.fraction: the best seeds need a number here, or a count (got "random")'
    if isinstance(spec.network, Generated):
        yield (
            "initial.choose: the best seeds belong to one network, but a generated one is drawn anew for "
            "each replicate. To keep one as a file:\n"
            "  influence run SPEC --set initial.choose=random --set design=P-F --set replicates=1 "
            "--set record.realization=true -o drawn.h5\n"
            "  influence export drawn.h5 -o drawn.net\n"
            "Then run the spec with --set network.kind=file --set network.path=drawn.net"
        )


def _impossible_loop(spec: SpecKeys) -> Iterator[str]:
    """`time.carry` needs an axis along which a run can go on."""
    name = spec.time.carry
    if name is None:
        return
    axes = [axis for axis in spec.sweep if axis != DIRECTION]
    if name not in axes:
        advice = suggest(name, axes) if axes else "give it a range under [sweep]"
        yield f"time.carry: '{name}' is not a swept axis; {advice}"
        return
    section = section_of(spec, name)
    if section == "network" and (engine_of(spec).has_nodes or name in ("nodes", "rewire")):
        yield (
            f"time.carry: {name} changes the network, and a run cannot take its nodes' states to another "
            "one. Carry along α or a parameter of a rule"
        )
    elif name != "alpha" and section not in ("response", "schedule", "network"):
        yield f"time.carry: {name} is settled before the first step. Carry along α or a parameter of a rule"
    if seeks_best(spec):
        yield (
            "time.carry: a loop has one start, but the best seeds differ from cell to cell; name them instead"
        )


def _alpha_scheduled_in_vain(spec: SpecKeys) -> Iterator[str]:
    if spec.time.continuous and "alpha" in scheduled_names(spec):
        yield "schedule.alpha: α has no meaning in continuous time; schedule a rate of the rule instead"
