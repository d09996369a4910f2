"""The numbers of a rule that a fit can estimate, with their ranges, and the rule at other values of them.

They are the keys that can be swept, and also the two numbers of a threshold's distribution (`on.a`, `on.b`)
and the heights of a table (`points.1`, `points.2`, …).
"""

import math
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple, get_args

from influence_cli.rules.expression import compared_steps
from influence_cli.rules.kind import Kind, Setting, Transitions
from influence_cli.rules.table import Table
from influence_cli.rules.thresholds import Distribution, Thresholds

_JUST_ABOVE = 1e-9  # a range that leaves out its lower end begins so far above it


class Estimable(NamedTuple):
    """A number of a rule: the value that the spec gives it, and the range in which it may lie."""

    value: float
    low: float = -math.inf
    high: float = math.inf
    is_compared: bool = False  # with j or φ, say; then chances may jump as it changes
    is_threshold: bool = False  # is it only compared, so that chances change in no other way?
    is_given: bool = True  # if not, `value` is the default of its key


def estimable(keys: Kind, setting: Setting) -> dict[str, Estimable]:
    """Every number that has a say in the rule, by name."""
    if isinstance(keys, Thresholds):
        return dict(_of_thresholds(keys))
    if isinstance(keys, Table):
        return {f"points.{i}": Estimable(height, 0, 1) for i, (_, height) in enumerate(keys.points, 1)}

    numbers = {}
    without_say = {"resample", *keys.idle_keys(setting)}
    compared, computed = _uses_of_names(keys, setting)
    for name, value in keys.parameter_values().items():
        if value is None or name in without_say:
            continue
        number = Estimable(value, is_compared=name in compared, is_threshold=name in compared - computed)
        if name not in getattr(keys, "parameters", ()):
            field = type(keys).model_fields[name]
            low, high = _range_in([field.annotation, *field.metadata])
            if name in keys.probabilities and not setting.continuous:
                high = 1
            number = number._replace(low=low, high=high, is_given=name in keys.model_fields_set)
        numbers[name] = number
    return numbers


def ordered_pairs(keys: Kind) -> list[tuple[str, str]]:
    """The pairs of numbers of which the first must stay below the second."""
    if not isinstance(keys, Thresholds):
        return []
    if isinstance(keys.on, float) and isinstance(keys.off, float):
        return [("on", "off")]
    sides = {"on": keys.on, "off": keys.off}
    return [(f"{key}.a", f"{key}.b") for key, side in sides.items() if getattr(side, "uniform", None)]


def with_numbers(keys: Kind, values: Mapping[str, Any]) -> Kind:
    """The rule with these values of its estimable numbers, all of which must be given. Nothing is checked."""
    if isinstance(keys, Table):
        points = tuple((phi, values[f"points.{i}"]) for i, (phi, _) in enumerate(keys.points, 1))
        return keys.model_copy(update={"points": points})
    if isinstance(keys, Thresholds):
        sides = {key: values.get(key) for key in ("on", "off")}
        for key in sides:
            if isinstance(side := getattr(keys, key), Distribution):
                family = "uniform" if side.uniform else "beta"
                sides[key] = side.model_copy(update={family: (values[f"{key}.a"], values[f"{key}.b"])})
        return keys.model_copy(update=sides)
    return keys.with_values(values)


def _of_thresholds(keys: Thresholds) -> Iterator[tuple[str, Estimable]]:
    highest = math.inf if keys.absolute else 1.0
    for key, side in (("on", keys.on), ("off", keys.off)):
        if isinstance(side, Distribution):
            ends = (
                (0.0, highest) if side.uniform else _range_in([Distribution.model_fields["beta"].annotation])
            )
            for letter, value in zip("ab", side.uniform or side.beta or (), strict=True):
                yield f"{key}.{letter}", Estimable(value, *ends)
        elif side is not None:
            yield key, Estimable(side, 0, highest, is_compared=True, is_threshold=True)


def _uses_of_names(keys: Kind, setting: Setting) -> tuple[set[object], set[object]]:
    """The names that the formulas use within a comparison, and those that they use outside of any."""
    compared, computed = set[object](), set[object]()
    if isinstance(keys, Transitions):
        for formula in filter(None, keys.expressions(setting)):
            for step, is_compared in zip(formula, compared_steps(formula), strict=True):
                (compared if is_compared else computed).add(step.value)
    return compared, computed


def _range_in(annotations: list[Any]) -> tuple[float, float]:
    """The bounds that pydantic finds anywhere within these types and constraints."""
    low, high = -math.inf, math.inf
    while annotations:
        each = annotations.pop()
        annotations += [*get_args(each), *getattr(each, "metadata", ())]
        low = max(low, getattr(each, "ge", low), getattr(each, "gt", -math.inf) + _JUST_ABOVE)
        high = min(high, getattr(each, "le", high))
    return low, high
