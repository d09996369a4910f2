"""The keys `start` and `end` of `[fit]`, as times on the data's clock."""

import math

import numpy as np

from influence_cli.errors import InputError
from influence_cli.inference.data.clock import Clock, day_of
from influence_cli.spec.fit import Fit
from influence_cli.text.fields import exact


def observed_span(keys: Fit, clock: Clock, first: float, last: float, name: str) -> tuple[float, float]:
    """The times from and to which the data are used. `first` and `last` are those that the data hold."""
    earliest, latest = clock.limits
    start = max(first, earliest) if keys.start is None else _time_of("start", keys.start, clock)
    end = min(last, latest) if keys.end is None else _time_of("end", keys.end, clock)
    if start < end:
        return start, end
    held = f"its times run from {clock.show(first)} to {clock.show(last)}"
    if first == last:
        held = f"its only time is {clock.show(first)}"
    raise InputError(
        f"{name}: no time passes between the start, {clock.show(start)}, and the end, {clock.show(end)}; "
        f"{held}. Set fit.start and fit.end to the times at which observation began and ended"
    )


def _time_of(key: str, value: float | str, clock: Clock) -> float:
    try:
        time = day_of(str(value)) if clock.has_dates else float(exact(value))
    except ValueError:
        time = math.nan
    if math.isnan(time):
        kind = "a date such as 2020-03-31" if clock.has_dates else "a number"
        raise InputError(f"fit.{key}: must be {kind}, as the times of the data are (got {value})")
    if clock.windows:
        time = float(clock.steps_at(np.array([time]))[0])
        if not clock.continuous:  # only whole windows were observed
            time = math.ceil(time) if key == "start" else math.floor(time)
    earliest, latest = clock.limits
    if time < earliest:
        raise InputError(f"fit.{key}: {value} is before the contacts begin, at {clock.show(earliest)}")
    if time > latest:
        raise InputError(f"fit.{key}: {value} is after the contacts end, at {clock.show(latest)}")
    if time % 1 and not clock.continuous:
        raise InputError(
            f"fit.{key}: {value} is not a step; in discrete time one unit, or one day, is a step"
        )
    return time
