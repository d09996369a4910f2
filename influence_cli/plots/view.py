"""`Request`: the results to draw, and the parts of them that were asked for."""

import itertools
import logging
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from influence_cli.errors import InputError, suggest
from influence_cli.numerics.arrays import Array, Ints
from influence_cli.plots.style import equations, number, plain
from influence_cli.results.densities import Indices
from influence_cli.results.result import Result, fixed_values, read
from influence_cli.rules.expression import spelled_out
from influence_cli.spec.engines import engine_of
from influence_cli.spec.ranges import range_values, resolve_range
from influence_cli.text.fields import exact

log = logging.getLogger(__name__)

Place = dict[str, int]  # an index along each of some axes


def flag(name: str) -> str:
    """How the command line begins to give a value for this parameter."""
    return f"--{name} " if name in ("kavg", "alpha") else f"--at {name}="


class View:
    """A result, with some axes cut down to a window (START:STOP) and some to picked values."""

    def __init__(self, result: Result, asked: Mapping[str, str], replicate: int | None = None) -> None:
        self.result, self.spec, self.engine = result, result.spec, engine_of(result.spec)
        self.shown: dict[str, Ints] = {name: np.argsort(values) for name, values in result.axes.items()}
        self.picks: dict[str, list[int]] = {}
        self._replicate = replicate
        self._said: set[str] = set()
        self.parameters = {
            name: np.array([value]) for name, value in fixed_values(result).items()
        } | result.axes
        self._steps = range(self.spec.time.steps + 1)
        for name, text in asked.items():
            if name == "step":
                self._steps = self._step_window(text)
            if name in self.parameters:
                try:
                    self._narrow(name, text)
                except ValueError as error:
                    raise InputError(f"{flag(name)}{text}: {error}") from None
        if replicate is not None and not 0 <= replicate < (runs := len(result["replicate"])):
            raise InputError(f"--replicate: {result.path} has replicates 0 to {runs - 1} (got {replicate})")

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
            picks = list(dict.fromkeys(self.nearest(name, value) for value in range_values(resolved)))
            if name in self.shown:
                self.picks[name] = picks

    def _step_window(self, text: str) -> range:
        found = re.fullmatch(r"(\d{1,15}) *: *(\d{1,15})", text)
        if not found or len(steps := self._steps[int(found[1]) : int(found[2]) + 1]) < 2:
            raise InputError(f"--at step={text}: must be START:STOP, within 0:{self._steps[-1]}")
        return steps

    def steps(self) -> range:
        """Those that a figure over time shows."""
        return self._steps

    def note(self, text: str) -> None:
        """Tell the user something about this result, once."""
        if text not in self._said:
            self._said.add(text)
            log.warning(f"{self.result.path}: {text}")

    def nearest(self, name: str, value: float) -> int:
        """The index of the grid's value nearest to this one, with a note if they differ."""
        values = self.parameters[name]
        index = int(np.abs(values - value).argmin())
        if values[index] != value:
            self.note(f"{name} = {value:.10g} is not on the grid; showing the nearest, {values[index]:.10g}")
        return index

    @property
    def varying(self) -> list[str]:
        """The axes that show more than one value."""
        return [name for name, shown in self.shown.items() if len(shown) > 1]

    @property
    def free(self) -> list[str]:
        """The axes along which a figure can run."""
        return [name for name in self.varying if name not in self.picks]

    def along(self, name: str) -> Array:
        """The values shown on an axis, in rising order."""
        return np.asarray(self.result.axes[name][self.shown[name]])

    def places(self, spared: Iterable[str] = ()) -> list[Place]:
        """Every combination of picks on the axes but the spared. With no pick, the greatest value."""
        choices = {}
        for name in (name for name in self.shown if name not in spared):
            choices[name] = self.picks.get(name, [int(self.shown[name][-1])])
            if name in self.free:
                self.note(f"showing {name} = {number(self.along(name)[-1])}; choose with {flag(name)}VALUE")
        return [dict(zip(choices, place, strict=True)) for place in itertools.product(*choices.values())]

    def place(self, spared: Iterable[str] = ()) -> Place:
        """For a figure that shows only one."""
        first, *others = self.places(spared)
        if others:
            name = next(name for name in first if len(self.picks.get(name, ())) > 1)
            raise InputError(f"this kind of figure shows one value of {name}; give {flag(name)}VALUE")
        return first

    def values(self, place: Place) -> dict[str, float]:
        """The values of the parameters at a place."""
        return {name: self.result.axes[name][index].item() for name, index in place.items()}

    def run(self, place: Place) -> int:
        """The replicate that was asked for, or else the first that did not die."""
        if self._replicate is not None:
            return self._replicate
        run, runs = 0, len(self.result["replicate"])
        if "extinction_time" in self.result:
            run = int((self.read("extinction_time", place) < 0).argmax())
        if runs > 1:
            self.note(f"showing replicate {run} of 0 to {runs - 1}; choose with --replicate")
        return run

    def read(self, name: str, place: Mapping[str, int | slice]) -> Array:
        """A dataset at this place, and at the values shown on the other axes."""
        return self.arrange(read(self.result, name, self.indices(place)), place)

    def indices(self, place: Mapping[str, int | slice]) -> Indices:
        """The least block of the file that holds what is shown at this place."""
        return {
            name: slice(int(shown.min()), int(shown.max()) + 1) for name, shown in self.shown.items()
        } | dict(place)

    def arrange(self, block: Array, place: Mapping[str, int | slice]) -> Array:
        """Sort a block that was read by `indices`."""
        for axis, shown in enumerate(shown for name, shown in self.shown.items() if name not in place):
            block = block.take(shown - shown.min(), axis)
        return block

    @property
    def method(self) -> str:
        """What made the result, in a word or two."""
        return self.spec.design if self.engine.is_random else self.engine.title

    def describe(self, place: Place) -> str:
        """The parameters that hold at a place: α and k_avg where they are fixed, and the swept ones."""
        fixed = fixed_values(self.result)
        unused = {"kavg": not self.engine.has_network, "alpha": self.spec.time.continuous}
        held = {name: fixed[name] for name in unused if name in fixed and not unused[name]}
        held |= self.values(place)
        return equations({name: held[name] for name in dict.fromkeys([*unused, *held]) if name in held})


@dataclass
class Request:
    """Everything that a kind of figure is given."""

    views: list[View]
    quantity: str = "rho"
    width: float | None = None  # in cm
    wants_one_run: bool = False  # was a replicate or a span of steps asked for?
    names: dict[View, str] = field(init=False)  # what tells the results apart

    def __post_init__(self) -> None:
        methods = [view.method for view in self.views]
        distinct = len(set(methods)) == len(methods)
        self.names = {view: view.method if distinct else plain(view.result.path.stem) for view in self.views}

    def title(self, view: View, place: Place) -> str:
        """The title of a panel. It names the result only if there are several."""
        return ", ".join(filter(None, [self.names[view] * (len(self.views) > 1), view.describe(place)]))


def make_request(
    results: Sequence[Result],
    asked: Mapping[str, str],
    quantity: str | None = None,
    replicate: int | None = None,
    width: float | None = None,
) -> Request:
    """Check the options of `render`. `asked` holds the range that was given for each axis."""
    if quantity not in (None, "rho", "phi"):
        raise InputError(f"--quantity: must be rho or phi (got {quantity!r})")
    if width is not None and not 6 <= width <= 50:
        raise InputError(f"--width: must be from 6 to 50 cm; a journal's column is 8.6 (got {width:g})")
    asked = {spelled_out(name): text for name, text in asked.items()}
    views = [View(result, asked, replicate) for result in results]
    known = list(dict.fromkeys(name for view in views for name in (*view.parameters, "step")))
    for name in asked:
        if name not in known:
            raise InputError(f"{results[0].path}: has no parameter '{name}'; {suggest(name, known)}")
    dense = not any(view.engine.has_network for view in views)  # where ρ is φ, and the paper calls it φ
    return Request(
        views, quantity or ("phi" if dense else "rho"), width, replicate is not None or "step" in asked
    )
