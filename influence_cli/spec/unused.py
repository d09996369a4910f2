"""The keys of a spec that change nothing, and other things that a user should be told once."""

from collections.abc import Iterator
from typing import Any

from influence_cli.networks.generators import Generated
from influence_cli.spec.engines import DESIGNS
from influence_cli.spec.model import Spec, as_dict
from influence_cli.spec.networks import Given
from influence_cli.spec.parameters import home_of
from influence_cli.spec.queries import (
    depends_on_nodes,
    design_of,
    each_design,
    engine_of,
    scheduled_names,
    seeks_cycles,
    setting_of,
)
from influence_cli.spec.values import responses_of


def notes(spec: Spec) -> list[str]:
    """What a user would want to know before this spec is run."""
    return [*_notes_on_unused_keys(spec), *_notes_on_surprises(spec), *_notes_on_lost_structure(spec)]


def _notes_on_unused_keys(spec: Spec) -> Iterator[str]:
    unused = unused_keys(spec)
    if unused:
        yield f"not used by this {spec.engine} experiment: {', '.join(unused)}"
    if spec.fit:
        yield (
            "[fit] is not used here, so the rule has the numbers that the spec gives it, and not estimates. "
            "`influence fit SPEC -o fitted.toml` writes a spec with the estimates"
        )
    if "network.rewire" in unused:
        yield f"{spec.design} rewires every edge at every step; rewire is for P-F and D-F"
    if "response.resample" in unused:
        yield f"in {spec.design} every update draws a new rule; resample is for D-R and D-F"


def _notes_on_surprises(spec: Spec) -> Iterator[str]:
    """Notes on choices that are valid, but that probably do not do what the user expects."""
    engine, rule = engine_of(spec), spec.response
    designs = [each.design for each in each_design(spec)]

    fixed = [design for design in designs if DESIGNS[design].is_fixed]
    if fixed and engine.has_network and not engine.designs:
        yield (
            f"the mean field cannot tell the fixed network of {fixed[0]} from a rewired one. Engines master "
            "and simulation can, and if no edge is directed, engine ame can too"
        )

    keeping = [design for design in designs if DESIGNS[design].keeps_traits]
    is_usually_random = rule.default_design == "P-F" and rule.reads_own_state(setting_of(spec))
    if keeping and engine.designs and is_usually_random and not (rule.permanent or rule.resample):
        yield (
            f"in {keeping[0]} a node draws its random number once and keeps it, so a chance of 0.3 to turn "
            f"off means that 70% of the nodes never do. For a new draw at each update, use P-F"
        )

    draws_nothing = engine.has_network and not engine.has_nodes and spec.initial.fraction != "random"
    if draws_nothing and spec.replicates > 1:
        yield f"all {spec.replicates:,} replicates of this theory are alike; replicates = 1 would save time"

    if spec.record.moments and not engine.is_random:
        yield (
            "record.moments gives a theory only its magnetization. The susceptibility and Binder's cumulant "
            "measure the fluctuations of a finite network, so they need engine simulation"
        )

    has_default_design = "design" not in spec.model_fields_set
    if has_default_design and engine.is_random and isinstance(spec.network, Given):
        yield (
            f"the default design {spec.design} keeps only this network's degrees, and rewires its edges at "
            "every step. To simulate on the edges themselves, choose design P-F or D-F"
        )


def _notes_on_lost_structure(spec: Spec) -> Iterator[str]:
    """Notes on what a network has beyond its degrees, where the engine or the design drops that."""
    engine, network = engine_of(spec), spec.network
    listed = [name for name, group in spec.groups.items() if group.where or group.nodes]
    if listed and isinstance(network, Given) and engine.has_network and not engine.has_nodes:
        groups = (
            " and ".join(listed) if len(listed) <= 2 else f"{listed[0]} and {len(listed) - 1} more groups"
        )
        yield (
            f"the {spec.engine} engine takes only the degrees of the nodes in {groups}, and "
            "ignores whom they are linked to. Engine master has every edge, as has a simulation of P-F or D-F"
        )
    if not isinstance(network, Generated) or not engine.has_network:
        return
    if network.has_blocks and not engine.keeps_blocks:
        yield (
            f"the {spec.engine} engine takes only this network's degrees, and ignores its blocks. Engine "
            "mean-field keeps them"
        )
    if not network.beyond_degrees:
        return
    if not engine.has_nodes:
        yield (
            f"the {spec.engine} engine takes only this network's degrees, and ignores "
            f"{network.beyond_degrees}. A simulation in design P-F or D-F has the whole network"
        )
    elif engine.is_random and "design" not in spec.model_fields_set and not design_of(spec).is_fixed:
        yield (
            f"the default design {spec.design} rewires every edge at every step, so it loses "
            f"{network.beyond_degrees}. To keep the edges, choose design P-F or D-F"
        )


def unused_keys(spec: Spec) -> list[str]:
    """The dotted keys that change nothing in this spec, although the user swept them or set them."""
    data, defaults = as_dict(spec), as_dict(Spec.model_construct())
    defaults["design"] = spec.response.default_design or defaults["design"]
    swept = {".".join(home_of(spec, name)) for name in spec.sweep}
    irrelevant_by_design = [_irrelevant_keys(each) for each in each_design(spec)]
    unused = []
    for key in dict.fromkeys(irrelevant_by_design[0]):
        is_irrelevant = all(key in keys for keys in irrelevant_by_design)
        if is_irrelevant and (key in swept or _differs_from_default(key, data, defaults)):
            unused.append(key)
    for response in responses_of(spec):
        unused += [f"{response.table}.{key}" for key in response.keys.idle_keys(setting_of(spec))]
        if (
            response.prefix
            and any(response.values("resample"))
            and "response.resample" in irrelevant_by_design[0]
        ):
            unused.append(f"{response.table}.resample")
    if "resample" in scheduled_names(spec) and "response.resample" in irrelevant_by_design[0]:
        unused.append("schedule.resample")
    return unused


def _differs_from_default(dotted: str, data: dict[str, Any], defaults: dict[str, Any]) -> bool:
    """Has the key a value other than its default? One that is absent or false has not."""
    section, _, name = dotted.rpartition(".")
    if section:
        data, defaults = data[section], defaults[section]
    value = data.get(name, False)
    return value is not False and value != defaults.get(name)


def _irrelevant_keys(spec: Spec) -> list[str]:
    """The dotted keys for which the spec's engine and design have no use, whether or not they are set."""
    engine, design = engine_of(spec), DESIGNS[spec.design]
    keys = ["alpha"] if spec.time.continuous else []
    if not seeks_cycles(spec):
        keys.append("time.cycle_limit")
    if not design.is_fixed:
        keys.append("network.rewire")
    if not design.keeps_traits:
        keys.append("response.resample")
    reads_own_state = any(response.keys.reads_own_state(setting_of(spec)) for response in responses_of(spec))
    tells_p_from_d = engine.has_network and reads_own_state
    if not engine.designs and not tells_p_from_d:
        keys.append("design")
    if not engine.is_random:
        keys += ["record.nodes", "record.twin"]
    if not engine.has_nodes:
        keys += ["record.states", "record.realization"]
        if not engine.has_network:
            keys += [f"network.{name}" for name in type(spec.network).model_fields if name != "nodes"]
        if not depends_on_nodes(spec):
            keys.append("network.nodes")
    if design_of(spec).is_fixed:
        keys.append("network.rewiring")
        if isinstance(spec.network, Given):
            keys.append("network.correlations")
    return keys
