"""`Cut`: the values of a result's numeric axes that the user asked for, and the places among them."""

import itertools
import logging
import re
from collections.abc import Collection, Mapping, Sequence

import numpy as np

from influence_cli.errors import InputError
from influence_cli.numerics.arrays import Array, Ints
from influence_cli.plots.drawing import style
from influence_cli.results.result import Result, fixed_values
from influence_cli.spec.ranges import range_values, resolve_range
from influence_cli.text.fields import exact

log = logging.getLogger(__name__)

Place = dict[str, int]  # for each of some axes, an index into the values that the result file has


def flag(name: str) -> str:
    """The start of the command line's option for this parameter, to which a value can be appended."""
    return f"--{name} " if name in ("kavg", "alpha") else f"--at {name}="


class Cut:
    """A result, with some axes cut down to a span (START:STOP), and with values picked on others.

    `asked` holds the text that the user gave for each parameter. The axes of `words` are left out.
    """

    def __init__(self, result: Result, asked: Mapping[str, str], words: Collection[str]) -> None:
        self.result = result
        axes = {name: values for name, values in result.axes.items() if name not in words}
        # The values of every parameter, whether it is swept or not.
        self.parameters = {name: np.array([value]) for name, value in fixed_values(result).items()} | axes
        # For each axis, the indices of the values that are shown, in the order of rising value.
        self.shown: dict[str, Ints] = {name: np.argsort(values) for name, values in axes.items()}
        self.picks: dict[str, list[int]] = {}  # the indices of the values that the user named
        self.asked_axes: list[str] = []  # those of `--axes`: the horizontal one, and then the vertical
        self.steps = range(result.spec.time.steps + 1)  # the steps that a figure over time shows
        self.notes_given: set[str] = set()

        for name, text in asked.items():
            if name == "step":
                self._narrow_steps(text)
            if name in self.parameters:
                try:
                    self._narrow(name, text)
                except ValueError as error:
                    raise InputError(f"{flag(name)}{text}: {error}") from None

    def _narrow(self, name: str, text: str) -> None:
        resolved, values = resolve_range(name, text), self.parameters[name]
        if text.count(":") == 1:
            low, high = (float(exact(end.strip())) for end in text.split(":"))
            inside = np.flatnonzero((low <= values) & (values <= high))
            if not inside.size:
                raise ValueError(f"holds no value of {self.result.path}: {values.min():g} … {values.max():g}")
            if name in self.shown:
                self.shown[name] = inside[np.argsort(values[inside])]
        else:
            picks = [self._nearest(name, value) for value in range_values(resolved)]
            if name in self.shown:
                self.picks[name] = list(dict.fromkeys(picks))

    def _narrow_steps(self, text: str) -> None:
        ends = re.fullmatch(r"(\d{1,15}) *: *(\d{1,15})", text)
        steps = self.steps[int(ends[1]) : int(ends[2]) + 1] if ends else range(0)
        if len(steps) < 2:
            raise InputError(f"--at step={text}: must be START:STOP, within 0:{self.steps[-1]}")
        self.steps = steps

    def _nearest(self, name: str, value: float) -> int:
        """The index of the parameter's value that is nearest to this one, with a note if they differ."""
        values = self.parameters[name]
        index = int(np.abs(values - value).argmin())
        if values[index] != value:
            self.note(f"{name} = {value:.10g} is not on the grid; showing the nearest, {values[index]:.10g}")
        return index

    def run_along(self, names: Sequence[str]) -> None:
        """Make these the only open axes, in this order. Where values were picked, just those are shown."""
        for name in names:
            if name not in self.shown:
                swept = f"choose from {', '.join(self.shown)}" if self.shown else "it has none"
                raise InputError(f"--axes: '{name}' is no axis of numbers in {self.result.path}; {swept}")
            if name in self.picks:
                self.shown[name] = self.shown[name][np.isin(self.shown[name], self.picks.pop(name))]
        self.asked_axes = list(names)

    @property
    def varying_axes(self) -> list[str]:
        """The names of the axes that show more than one value."""
        return [name for name, shown in self.shown.items() if len(shown) > 1]

    @property
    def open_axes(self) -> list[str]:
        """The names of the axes along which a figure can run: they vary, and have no value picked.

        If the user named the axes, it is those.
        """
        return self.asked_axes or [name for name in self.varying_axes if name not in self.picks]

    def axis_values(self, name: str) -> Array:
        """The values shown on an axis, in rising order."""
        return np.asarray(self.result.axes[name][self.shown[name]])

    def places(self, left_open: Collection[str] = ()) -> list[Place]:
        """Every combination of the picked values. An axis with no pick is held at its greatest value.

        The places say nothing of the axes in `left_open`, along which the figure is going to run.
        """
        choices = {}
        for name, shown in self.shown.items():
            if name in left_open:
                continue
            choices[name] = self.picks.get(name, [int(shown[-1])])
            if name in self.varying_axes and name not in self.picks:
                greatest = style.number(self.axis_values(name)[-1])
                self.note(f"showing {name} = {greatest}; choose with {flag(name)}VALUE")
        return [dict(zip(choices, place, strict=True)) for place in itertools.product(*choices.values())]

    def place(self, left_open: Collection[str] = ()) -> Place:
        """The one place that the user picked, for a kind of figure that cannot show several."""
        first, *others = self.places(left_open)
        if others:
            name = next(name for name in first if len(self.picks.get(name, ())) > 1)
            raise InputError(f"this kind of figure shows one value of {name}; give {flag(name)}VALUE")
        return first

    def values_at(self, place: Place) -> dict[str, float]:
        """The values of the swept parameters at a place."""
        return {name: self.result.axes[name][index].item() for name, index in place.items()}

    def note(self, text: str) -> None:
        """Tell the user something about this result, once."""
        if text not in self.notes_given:
            self.notes_given.add(text)
            log.warning(f"{self.result.path}: {text}")
