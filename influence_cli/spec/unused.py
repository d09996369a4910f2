"""The keys of a spec that change nothing, and other things that a user should be told once."""

from influence_cli.spec.engines import DESIGNS
from influence_cli.spec.model import Spec, as_dict
from influence_cli.spec.networks import Given
from influence_cli.spec.parameters import section_of
from influence_cli.spec.queries import design_of, each_design, engine_of, seeks_cycles, setting_of


def notes(spec: Spec) -> list[str]:
    """What a user would want to know before a run of this spec."""
    found = []
    if unused := unused_keys(spec):
        found.append(f"not used by this {spec.engine} run: {', '.join(unused)}")
    if "network.rewire" in unused:
        found.append(f"{spec.design} rewires every edge at every step; rewire is for P-F and D-F")
    if "response.resample" in unused:
        found.append(f"in {spec.design} every update draws a new rule; resample is for D-R and D-F")
    fixed = [each.design for each in each_design(spec) if DESIGNS[each.design].is_fixed]
    if fixed and engine_of(spec).has_network and not engine_of(spec).designs:
        found.append(
            f"the mean field cannot tell the fixed network of {fixed[0]} from a rewired one; engine ame can"
        )
    engine, rule = engine_of(spec), spec.response
    keeping = [each.design for each in each_design(spec) if DESIGNS[each.design].keeps_traits]
    is_usually_random = rule.default_design == "P-F" and rule.reads_own_state(setting_of(spec))
    if keeping and engine.designs and is_usually_random and not (rule.permanent or rule.resample):
        found.append(
            f"in {keeping[0]} a node draws its random number once and keeps it, so a chance of 0.3 to turn "
            f"off means that 70% of the nodes never do. For a new draw at each update, use P-F"
        )
    is_repeated = engine.has_network and not engine.has_nodes and spec.initial.fraction != "random"
    if is_repeated and spec.replicates > 1:
        found.append(
            f"all {spec.replicates:,} replicates of this theory are alike; replicates = 1 would save time"
        )
    by_default = "design" not in spec.model_fields_set
    if by_default and engine_of(spec).is_random and isinstance(spec.network, Given):
        found.append(
            f"the default design {spec.design} keeps only this network's degrees, and rewires its edges at "
            "every step. To simulate on the edges themselves, choose design P-F or D-F"
        )
    return found


def unused_keys(spec: Spec) -> list[str]:
    """Those that are swept or differ from their default, and change nothing."""
    data, defaults = as_dict(spec), as_dict(Spec.model_construct())
    defaults["design"] = spec.response.default_design or defaults["design"]
    swept = {f"{section_of(name)}.{name}".removeprefix("None.") for name in spec.sweep}
    unused = []
    first, *others = map(_irrelevant, each_design(spec))
    for key in dict.fromkeys(key for key in first if all(key in each for each in others)):
        section, _, name = key.rpartition(".")
        given, default = (data[section], defaults[section]) if section else (data, defaults)
        value = given.get(name, False)
        if key in swept or (value is not False and value != default.get(name)):
            unused.append(key)
    return unused + [f"response.{key}" for key in spec.response.idle_keys(setting_of(spec))]


def _irrelevant(spec: Spec) -> list[str]:
    engine, design = engine_of(spec), DESIGNS[spec.design]
    keys = ["alpha"] if spec.time.continuous else []
    if not seeks_cycles(spec):
        keys.append("time.cycle_limit")
    if not design.is_fixed:
        keys.append("network.rewire")
    if not design.keeps_traits:
        keys.append("response.resample")
    if not (engine.designs or (engine.has_network and spec.response.reads_own_state(setting_of(spec)))):
        keys.append("design")
    if not engine.is_random:
        keys.append("record.nodes")
    if not engine.has_nodes:
        keys += ["record.states", "record.realization"]
        if not engine.has_network:
            keys += [f"network.{name}" for name in type(spec.network).model_fields if name != "nodes"]
        if spec.initial.fraction is not None:
            keys.append("network.nodes")
    if design_of(spec).is_fixed:
        keys.append("network.rewiring")
        if isinstance(spec.network, Given):
            keys.append("network.correlations")
    return keys
