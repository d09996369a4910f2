"""`Schedule`: α and the rule's numbers over a run, as stages during which they stay the same."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from influence_cli.errors import InputError
from influence_cli.model.rule import Rule
from influence_cli.numerics.arrays import Array, Floats, Ints
from influence_cli.rules.estimable import Estimable, estimable, ordered_pairs, with_numbers
from influence_cli.rules.kind import Kind
from influence_cli.spec.keys import SpecKeys
from influence_cli.spec.queries import setting_of
from influence_cli.text.fields import whole_keys

MOST_STEPS = 10**7
_ROUNDING = 1e-12  # a formula may miss a bound by this much, and is then taken to be on it


@dataclass(frozen=True, eq=False)
class Schedule:
    """Stage i begins with the step from starts[i] to starts[i] + 1. The last stage never ends."""

    starts: Ints
    values: Mapping[str, Floats]  # of each scheduled number, by stage
    make_rule: Callable[[Mapping[str, float]], Rule]  # is given the rule's scheduled numbers

    def stage_of(self, step: int) -> int:
        """The stage that this step belongs to."""
        return int(np.searchsorted(self.starts, step, side="right")) - 1

    def alpha(self, stage: int) -> float | None:
        """α during a stage, or None if it is not scheduled."""
        return float(self.values["alpha"][stage]) if "alpha" in self.values else None

    def rule(self, stage: int) -> Rule:
        """The rule during a stage."""
        numbers = {name: float(values[stage]) for name, values in self.values.items() if name != "alpha"}
        return self.make_rule(numbers)


def times_of(steps: Array, interval: float) -> Floats:
    """The times of these steps. They are rounded only once, so that 3 steps of 0.3 end at 0.9."""
    length = Fraction(str(interval))
    return np.asarray(steps * float(length.numerator) / float(length.denominator), float)


def find_stages(spec: SpecKeys, steps: int) -> tuple[Ints, dict[str, Floats]]:
    """The `starts` and the `values` of a spec's schedule over so many steps. Its range is checked."""
    assert spec.schedule
    if steps > MOST_STEPS:
        raise InputError(f"schedule: can cover at most {MOST_STEPS:,} steps, and this run has {steps:,}")
    times = times_of(np.arange(steps), spec.time.step_length)
    by_step = spec.schedule.values(times)
    is_start = np.any([np.diff(values, prepend=np.nan) != 0 for values in by_step.values()], axis=0)
    starts, numbers = np.flatnonzero(is_start), _numbers_of(spec)
    values = {name: values[starts] for name, values in by_step.items()}

    faults = [
        (stage.argmax(), name, why) for name, stage, why in _faults(spec, numbers, values) if stage.any()
    ]
    if faults:
        stage, name, why = min(faults)
        parameters = "".join(f", {key} = {value:g}" for key, value in spec.schedule.parameters.items())
        raise InputError(
            f"schedule.{name}: is {values[name][stage]:.9g} at t = {times[starts[stage]]:.15g}{parameters}, "
            f"but must be {why}"
        )
    return starts, {name: each.clip(numbers[name].low, numbers[name].high) for name, each in values.items()}


def _numbers_of(spec: SpecKeys) -> dict[str, Estimable]:
    """The value and the range of all that can be scheduled."""
    numbers = {name: Estimable(value) for name, value in spec.response.parameter_values().items()}
    numbers |= estimable(spec.response, setting_of(spec))
    numbers["resample"] = Estimable(spec.response.resample, 0, np.inf if spec.time.continuous else 1)
    return numbers | {"alpha": Estimable(spec.alpha, 0, 1)}


def _faults(
    spec: SpecKeys, numbers: Mapping[str, Estimable], values: Mapping[str, Floats]
) -> Iterator[tuple[str, Array, str]]:
    """Each demand on a scheduled number: its name, the stages that fail it, and what it must be."""
    for name, series in values.items():
        low, high = numbers[name].low, numbers[name].high
        yield name, ~np.isfinite(series), "a finite number"
        yield name, series < low - _ROUNDING, f"at least {low:g}"
        yield name, series > high + _ROUNDING, f"at most {high:g}"
        if name in whole_keys(type(spec.response)):
            yield name, np.floor(series) < series, "a whole number"
    for lower, upper in ordered_pairs(spec.response):
        low_end, high_end = (values.get(name, numbers[name].value) for name in (lower, upper))
        may_be_equal = "." not in lower  # two thresholds may be, but not the ends of a distribution
        is_wrong = np.greater(low_end, high_end) if may_be_equal else np.greater_equal(low_end, high_end)
        if lower in values:
            yield lower, is_wrong, f"below {upper}"
        elif upper in values:
            yield upper, is_wrong, f"above {lower}"


def keys_with(spec: SpecKeys, numbers: Mapping[str, float]) -> Kind:
    """The spec's response, with these values of some of its numbers."""
    keys = spec.response
    if any("." in name for name in numbers):
        given = {name: number.value for name, number in estimable(keys, setting_of(spec)).items()}
        keys = with_numbers(keys, given | dict(numbers))
    return keys.with_values({name: value for name, value in numbers.items() if "." not in name})
