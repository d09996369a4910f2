"""The keys of a spec that its engine has no use for, so that the user can be told once."""

from influence_cli.spec.engines import design_of, engine_of, seeks_cycles
from influence_cli.spec.model import Spec, as_dict
from influence_cli.spec.networks import Given
from influence_cli.spec.ranges import SWEEPABLE


def unused_keys(spec: Spec) -> list[str]:
    """Those that are swept or differ from their default, and change nothing."""
    data = as_dict(spec)
    defaults = as_dict(Spec.model_construct())
    swept = {f"{SWEEPABLE[name]}.{name}".removeprefix("None.") for name in spec.sweep}
    unused = []
    for key in _irrelevant(spec):
        section, _, name = key.rpartition(".")
        given, default = (data[section], defaults[section]) if section else (data, defaults)
        value = given.get(name, False)
        if key in swept or (value is not False and value != default.get(name)):
            unused.append(key)
    return unused


def _irrelevant(spec: Spec) -> list[str]:
    keys = ["alpha"] if spec.time.continuous else []
    if not seeks_cycles(spec):
        keys.append("time.cycle_limit")
    if not engine_of(spec).has_nodes:
        keys += ["design", "record.states", "record.realization"]
        if not engine_of(spec).has_network:
            keys += [f"network.{name}" for name in type(spec.network).model_fields if name != "nodes"]
        if spec.initial.fraction is not None:
            keys.append("network.nodes")
    elif design_of(spec).is_fixed:
        keys.append("network.rewiring")
        if isinstance(spec.network, Given):
            keys.append("network.correlations")
    return keys
