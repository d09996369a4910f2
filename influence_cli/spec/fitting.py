"""What a spec asks of a fit: which numbers are free, what a fit refuses, and which keys it has no use for."""

from collections.abc import Iterator
from typing import Any

from influence_cli.errors import suggest
from influence_cli.rules.estimable import Estimable, estimable
from influence_cli.spec.engines import DESIGNS
from influence_cli.spec.keys import SpecKeys
from influence_cli.spec.networks import Given
from influence_cli.spec.queries import engine_of, setting_of


def numbers_of(spec: SpecKeys) -> dict[str, Estimable]:
    """Every number that can be estimated: those of the rule, and in discrete time α."""
    numbers = estimable(spec.response, setting_of(spec))
    if not spec.time.continuous:
        numbers["alpha"] = Estimable(spec.alpha, 0, 1, is_given=False)
    return numbers


def free_names(spec: SpecKeys) -> tuple[str, ...]:
    """The numbers that are estimated. By default they are all that the spec gives the response."""
    if spec.fit and spec.fit.free is not None:
        return spec.fit.free
    return tuple(name for name, number in numbers_of(spec).items() if number.is_given)


def fit_as_dict(spec: SpecKeys) -> dict[str, Any]:
    """The `[fit]` section as plain data, with the free numbers named. It is empty if there is none."""
    if spec.fit is None:
        return {}
    return {"fit": spec.fit.model_dump(mode="json", exclude_defaults=True) | {"free": list(free_names(spec))}}


def wrong_names(spec: SpecKeys) -> Iterator[str]:
    """A message for each name under `[fit]` that is not a number of this spec."""
    if spec.fit is None:
        return
    numbers, free = numbers_of(spec), free_names(spec)
    for name in free:
        if name not in numbers:
            yield f"fit.free: {_why_not(spec, name)}"
    for name in spec.fit.controls:
        if name not in numbers:
            yield f"fit.controls: {_why_not(spec, name)}"
        elif name not in free:
            yield f"fit.controls: '{name}' is not free, so it cannot have offsets; add it to fit.free"


def _why_not(spec: SpecKeys, name: str) -> str:
    if name == "alpha":
        return "alpha has no meaning in continuous time, where the rule gives rates"
    if name in spec.response.idle_keys(setting_of(spec)):
        return f"'{name}' has no effect, since the rule is permanent"
    numbers = numbers_of(spec)
    if parts := [other for other in numbers if other.startswith(f"{name}.")]:
        return f"'{name}' holds several numbers; name them one by one: {', '.join(parts)}"
    advice = suggest(name, numbers) if numbers else "it has none"
    return f"'{name}' is not a number of this rule that can be estimated; {advice}"


def refusals(spec: SpecKeys) -> Iterator[str]:
    """Why this spec cannot be fitted, although it can be run."""
    design = DESIGNS[spec.design]
    if spec.fit is None:
        yield "fit.data: is required; name the table of observed states there, or with --set fit.data=FILE"
    if spec.sweep:
        yield (
            f"sweep: a fit has one value of each number, so {', '.join(spec.sweep)} cannot be swept. "
            "Name a number in fit.free to estimate it, or give several specs to rank them"
        )
    if not design.is_fixed:
        yield (
            f"design: under {spec.design} the edges change at every step, and the data do not say what they "
            'were, so what a node saw is unknown. Set design = "P-F" or "D-F"'
        )
    elif design.keeps_traits and spec.time.continuous:
        yield 'design: in continuous time, only P-F can be fitted. Set design = "P-F", or count time in steps'
    for key, section in (("groups", spec.groups), ("schedule", spec.schedule)):
        if section:
            yield (
                f"{key}: a fit estimates one rule for all nodes and all time. To let a number differ by an "
                "attribute or by time, use fit.controls"
            )
    if spec.time.step_length != 1:
        yield "time.interval: must be 1, since a fit takes its times from the data"
    if spec.network.rewire:
        yield "network.rewire: must be 0, since the data do not say which edges moved, and so what a node saw"
    if getattr(spec.network, "shuffle", False):
        yield "network.shuffle: must be false, since a fit needs the contacts that the nodes really had"
    if spec.response.resample:
        yield (
            "response.resample: must be 0, since the data do not say when a node drew a new rule. "
            "Fit D-F, where it never does, and P-F, where it always does, and rank the two"
        )


def unused_by_fit(spec: SpecKeys) -> list[str]:
    """The keys that differ from their default, and that change no estimate."""
    keys = ["seed", "replicates", "network.rewiring", "time.transient", "time.measure", "time.cycle_limit"]
    keys += [f"{name}.{key}" for name in ("initial", "record") for key, _ in getattr(spec, name)]
    if isinstance(spec.network, Given):
        keys.append("network.correlations")
    if spec.time.continuous:
        keys.append("alpha")

    unused = [] if engine_of(spec).is_random else ["engine"]
    for key in keys:
        section, _, name = key.rpartition(".")
        table = getattr(spec, section) if section else spec
        if name in table.model_fields_set and getattr(table, name) != type(table).model_fields[name].default:
            unused.append(key)
    return unused + [f"response.{key}" for key in spec.response.idle_keys(setting_of(spec))]
