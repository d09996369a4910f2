"""Which cells of two results correspond, and how the systems that they studied differ."""

from typing import Any

import numpy as np

from influence_cli.errors import InputError
from influence_cli.numerics.arrays import Array
from influence_cli.results.result import Result, fixed_values
from influence_cli.spec.engines import DESIGNS
from influence_cli.spec.model import Spec, as_dict
from influence_cli.spec.parameters import home_of, section_of
from influence_cli.spec.queries import depends_on_nodes, engine_of, setting_of, sweeps_choose, ways_to_choose
from influence_cli.spec.values import responses_of

_ALWAYS_PAIRED = ("kavg", "alpha")  # these must agree even where neither result sweeps them
NOT_SET = "not set"


def designs_covered(spec: Spec) -> list[str]:
    """The designs that a spec stands for: its own, and those that its engine cannot tell from it.

    The mean field and the dense limit never tell a fixed network from a rewired one. They do tell D from P
    if a node's own state has a say in its next one, unless the rule leaves nothing to chance.
    """
    if engine_of(spec).designs:
        return [spec.design]
    rules = [response.keys for response in responses_of(spec)]
    if all(rule.is_sharp() or not rule.reads_own_state(setting_of(spec)) for rule in rules):
        return list(DESIGNS)
    keeps_traits = DESIGNS[spec.design].keeps_traits
    return [name for name, design in DESIGNS.items() if design.keeps_traits == keeps_traits]


def shared_axes(first: Result, second: Result) -> dict[str, Array]:
    """The rising values of each parameter at which two results are compared.

    An axis is cut down to the other result's axis or single value. If that has neither, all of it is kept.
    """
    sides, axes = _parameters(first, second), {}
    for name in dict.fromkeys([*_ALWAYS_PAIRED, *first.axes, *second.axes]):
        present = [side[name] for side in sides if name in side]
        if not present:
            continue
        are_alike = (present[0].dtype == object) == (present[-1].dtype == object)  # both words, or neither
        axes[name] = np.intersect1d(present[0], present[-1]) if are_alike else np.empty(0)
        if not axes[name].size:
            spans = list(map(_span, present))
            raise InputError(
                f"{first.path} and {second.path} share no cell: {name} is {spans[0]} in one and {spans[1]} "
                "in the other; run them on values that they have in common"
            )
    return axes


def _span(values: Array) -> str:
    """The values of a parameter in a few words, for a message."""
    if values.dtype == object:
        return " or ".join(values)
    if len(values) == 1:
        return f"{values[0]:g}"
    return f"{len(values)} values in {values.min():g} … {values.max():g}"


def pairing_notes(first: Result, second: Result, axes: dict[str, Array]) -> list[str]:
    """Notes on where one cell is paired with several along these shared axes, and on what else differs."""
    notes = [
        f"{result.path}: {_why_alike(result, name, values)}"
        for result in (first, second)
        for name, values in axes.items()
        if len(values) > 1 and name not in result.axes
    ]
    return notes + [f"the results differ in {difference}" for difference in _differences(first, second)]


def _why_alike(result: Result, name: str, values: Array) -> str:
    """Why one cell of a result is paired with all these values of a parameter."""
    if name == "design" and len(designs_covered(result.spec)) < len(DESIGNS):
        return f"its theory cannot tell {' from '.join(values)}, so it meets both"
    if name == "design" or _ignores(result.spec, name, section_of(result.spec, name)):
        return f"does not depend on {name}, so it meets every value of it"
    return f"has no number for {name}, so it meets every value of it"


def _differences(first: Result, second: Result) -> list[str]:
    """The keys and the input files in which two results differ, in words."""
    keys = differing_keys(first, second)
    found = [f"{key}: {one!s:.60} and {other!s:.60}" for key, (one, other) in keys.items()]
    return found + [f"the content of {path}" for path in differing_inputs(first, second)]


def differing_keys(first: Result, second: Result) -> dict[str, tuple[Any, Any]]:
    """The keys that differ, with their two values. A key that a result lacks is `NOT_SET` there."""
    one, other = _parameters(first, second)
    swept = {*first.axes, *second.axes}
    paired = {key_of(first.spec, name) for name in swept if name in one and name in other}
    found: dict[str, tuple[Any, Any]] = {}
    if not np.intersect1d(one["design"], other["design"]).size:
        found["design"] = (first.spec.design, second.spec.design)
    systems = _system_keys(first), _system_keys(second)
    for key in systems[0] | systems[1]:
        section, _, name = key.partition(".")
        if key in paired or any(_ignores(result.spec, name, section) for result in (first, second)):
            continue
        values = [system.get(key, NOT_SET) for system in systems]
        if NOT_SET in values and (_is_idle_switch(first, key) or _is_idle_switch(second, key)):
            continue
        if values[0] != values[1]:
            found[key] = (values[0], values[1])
    return found


def differing_inputs(first: Result, second: Result) -> list[str]:
    """The paths of the input files that both results read, and whose content changed in between."""
    digests, other_digests = first.provenance["inputs"], second.provenance["inputs"]
    return [path for path, digest in digests.items() if other_digests.get(path, digest) != digest]


def _system_keys(result: Result) -> dict[str, Any]:
    """The keys that say which system was studied, such as response.on or a formula's parameters."""
    data = as_dict(result.spec)
    data["initial"].setdefault("choose", "random")
    keys: dict[str, Any] = {"time.continuous": data["time"]["continuous"]}
    keys |= {"time.interval": result.spec.time.step_length, "time.carry": result.spec.time.carry or NOT_SET}
    for section in ("network", "response", "groups", "schedule", "initial"):
        keys |= _dotted(data.get(section, {}), section)
    swept = [name for name in result.axes if section_of(result.spec, name) not in (None, "time")]
    return keys | {key_of(result.spec, name): _span(result.axes[name]) for name in swept}


def _dotted(table: dict[str, Any], prefix: str) -> dict[str, Any]:
    """The keys of a section by their dotted names. Groups, their rules and parameters are opened up too."""
    keys: dict[str, Any] = {}
    for name, value in table.items():
        if name == "parameters":
            keys |= _dotted(value, prefix)
        elif prefix == "groups" or name == "response":
            keys |= _dotted(value, f"{prefix}.{name}")
        else:
            keys[f"{prefix}.{name}"] = value
    return keys


def key_of(spec: Spec, parameter: str) -> str:
    """The name of a parameter among `_system_keys`."""
    *tables, key = home_of(spec, parameter)
    return ".".join([*(table for table in tables if table != "parameters"), key])


def _is_idle_switch(result: Result, key: str) -> bool:
    """Is this key a yes or no that was left at its default, such as network.reverse?"""
    section, _, name = key.partition(".")
    keys = getattr(result.spec, section)
    field = getattr(type(keys), "model_fields", {}).get(name)
    return field is not None and isinstance(field.default, bool) and getattr(keys, name) == field.default


def _ignores(spec: Spec, name: str, section: str | None) -> bool:
    """Does the spec's engine make no use of this key?"""
    engine = engine_of(spec)
    if name == "alpha":
        return spec.time.continuous
    if name == "nodes":
        return not depends_on_nodes(spec)
    return section == "network" and not engine.has_network


def _parameters(first: Result, second: Result) -> list[dict[str, Array]]:
    """The values by which each result is paired. If one sweeps `initial.choose`, that is among them."""
    sides = []
    for result, other in ((first, second), (second, first)):
        way = {"choose": np.array(ways_to_choose(result.spec), object)} if sweeps_choose(other.spec) else {}
        sides.append(way | _own_parameters(result))
    return sides


def _own_parameters(result: Result) -> dict[str, Array]:
    """A result's axes, the single values that its engine makes use of, and the designs that it stands for."""
    single = {name: np.array([value]) for name, value in used_values(result).items()}
    return single | {"design": np.array(designs_covered(result.spec), object)} | result.axes


def used_values(result: Result) -> dict[str, float]:
    """The parameters that a result does not sweep, and that its engine makes use of."""
    return {
        name: value
        for name, value in fixed_values(result).items()
        if not _ignores(result.spec, name, section_of(result.spec, name))
    }
