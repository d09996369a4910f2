"""The times of a table as the steps of a list of contacts, which has one for each window."""

import math
from typing import NamedTuple

import numpy as np

from influence_cli.errors import InputError
from influence_cli.inference.data.clock import Clock, Windows
from influence_cli.inference.data.columns import Times, require_steps
from influence_cli.inference.data.remarks import Remarks
from influence_cli.model import Experiment
from influence_cli.readers.table.columns import Column
from influence_cli.readers.table.fields import plain_title
from influence_cli.spec.networks import NetworkFile

_SECONDS_PER_DAY = 86400
_TITLES_OF_STEPS = ("step", "steps")
_AS_STEPS = 'If they count steps from 0, give their column the title step, and set fit.columns.time = "step"'


class _Period(NamedTuple):
    """The time for which there are contacts, from step 0 of a run on."""

    clock: Clock
    steps: int

    def __str__(self) -> str:
        return f"from {self.clock.show(0)} to {self.clock.show(self.steps)}"


def on_contacts(column: Column, times: Times, experiment: Experiment, name: str, remarks: Remarks) -> Times:
    """Turn the times of a table into steps. They are on the clock of the contacts, unless they count steps.

    `times` must have been read as if time were continuous.
    """
    period = _period_of(experiment)
    known = times.values[np.isfinite(times.values)]
    if not len(known):
        return times
    has_dates, clock = times.clock.has_dates, period.clock
    assert clock.windows
    could_be_steps = not has_dates and known.min() >= 0 and known.max() <= period.steps

    is_titled_as_steps = not has_dates and plain_title(column.title) in _TITLES_OF_STEPS
    if is_titled_as_steps or (could_be_steps and (clock.has_dates or known.max() < clock.windows.origin)):
        if not is_titled_as_steps:
            remarks.note(f"its times are taken to count steps from 0, since the contacts run {period}")
        if known.max() > period.steps:
            remarks.note(f"the contacts end at step {period.steps:,}, and are then taken to repeat")
        if not clock.continuous:
            require_steps(column, times)
        return times._replace(clock=Clock(clock.continuous, limits=(0, math.inf)))

    steps = clock.steps_at(known)
    if has_dates != clock.has_dates or steps.max() <= 0 or steps.min() >= period.steps:
        first, last = map(times.clock.show, (known.min(), known.max()))
        raise InputError(
            f"{name}: its times run from {first} to {last}, but the contacts {period}. Give both on one "
            f"clock. {_AS_STEPS}"
        )
    are_within_windows = (steps % 1).any()
    if are_within_windows and could_be_steps and clock.windows.length >= 2 and not (known % 1).any():
        remarks.doubt(
            f"its times are read on the clock of the contacts, which run {period}, but they end at "
            f"{known.max():g}. {_AS_STEPS}"
        )
    if are_within_windows and not clock.continuous:
        remarks.note("a time within a window counts as the end of that window")
    values = clock.steps_at(times.values)
    return times._replace(clock=clock, values=values if clock.continuous else np.ceil(values))


def _period_of(experiment: Experiment) -> _Period:
    keys, contacts = experiment.spec.network, experiment.contacts
    assert isinstance(keys, NetworkFile) and keys.window and contacts
    assert experiment.loaded and experiment.loaded.contacts
    span = experiment.loaded.contacts.span
    unit = _SECONDS_PER_DAY if span.has_dates else 1  # the data count dates in days
    origin = (span.first / span.ticks_per_unit + contacts.first_step * keys.window) / unit
    steps = contacts.windows - contacts.first_step
    windows = Windows(origin, keys.window / unit)
    return _Period(Clock(experiment.spec.time.continuous, span.has_dates, windows, (0, steps)), steps)
