"""`View`: the part of a result that was asked for."""

import itertools
import logging
import re
from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from influence_cli.errors import InputError
from influence_cli.numerics.arrays import Array, Ints
from influence_cli.plots.drawing.style import equations, number
from influence_cli.results.collapses import mixed_share
from influence_cli.results.densities import Indices, dead_runs
from influence_cli.results.pairing import designs_covered
from influence_cli.results.result import Result, file_of, fixed_values, read
from influence_cli.spec.engines import DESIGNS
from influence_cli.spec.queries import engine_of
from influence_cli.spec.ranges import range_values, resolve_range
from influence_cli.text.doubts import warn_of
from influence_cli.text.fields import exact

log = logging.getLogger(__name__)

Place = dict[str, int]  # an index along each of some axes


def flag(name: str) -> str:
    """How the command line begins to give a value for this parameter."""
    return f"--{name} " if name in ("kavg", "alpha") else f"--at {name}="


class View:
    """A result, with some axes cut down to a window (START:STOP) and some to picked values.

    If the result sweeps `design`, a view shows one of them, and so all the axes that it has are numbers.
    """

    def __init__(
        self, result: Result, asked: Mapping[str, str], replicate: int | None = None, design: str = ""
    ) -> None:
        self.result, self.spec, self.engine = result, result.spec, engine_of(result.spec)
        warn_of(file_of(result).doubts())
        self.design = design
        self._design_place: Place = {}
        if design:
            self._design_place = {"design": list(result.axes["design"]).index(design)}
            sweep = {name: values for name, values in self.spec.sweep.items() if name != "design"}
            self.spec = self.spec.model_copy(update={"design": design, "sweep": sweep})
        axes = {name: values for name, values in result.axes.items() if name != "design"}
        self.shown: dict[str, Ints] = {name: np.argsort(values) for name, values in axes.items()}
        self.picks: dict[str, list[int]] = {}
        self._replicate = replicate
        self.said: set[str] = set()
        self.parameters = {name: np.array([value]) for name, value in fixed_values(result).items()} | axes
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
        if text not in self.said:
            self.said.add(text)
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

    def fits(self, other: "View") -> bool:
        """Can this be drawn in one panel with the other? Where designs are swept, they must agree."""
        if self.design:
            return self.design == other.spec.design
        return self.engine.is_random or not other.design or other.design in designs_covered(self.spec)

    def matching(self, other: "View", place: Place, spared: Sequence[str]) -> Place:
        """The place in this view whose parameters are nearest to those of a place in another."""
        held = fixed_values(other.result) | other.values(place)
        unused = ("nodes",) if self.engine.has_network else ("nodes", "kavg")
        found = {
            name: self.nearest(name, value)
            for name, value in held.items()
            if name in self.shown or (name in self.parameters and name not in unused)
            if name not in spared
        }
        matched = {name: index for name, index in found.items() if name in self.shown}
        return self.place([*spared, *matched]) | matched

    def run(self, place: Place) -> int:
        """The replicate that was asked for, or else the first that did not die."""
        if self._replicate is not None:
            return self._replicate
        run, runs, deaths = 0, len(self.result["replicate"]), ""
        if "extinction_time" in self.result and (died := self.died(place)).any():
            run, deaths = int(died.argmin()), f", of which {died.sum():,} died"
        if runs > 1:
            self.note(f"showing replicate {run} of 0 to {runs - 1}{deaths}; choose with --replicate")
        return run

    def read(self, name: str, place: Mapping[str, int | slice]) -> Array:
        """A dataset at this place, and at the values shown on the other axes."""
        return self.arrange(read(self.result, name, self.indices(place)), place)

    def died(self, place: Place) -> Array:
        """For each run, whether it died."""
        return self.arrange(dead_runs(self.result, self.indices(place)), place)

    def note_mixing(self, place: Place) -> None:
        """Tell the user if a figure pools samples from before and after a collapse onto a cycle."""
        if self.arrange(mixed_share(self.result, self.indices(place)), place).any():
            self.note(
                "samples from before and after a collapse onto a cycle are pooled; "
                "raise time.transient to sample only the cycles"
            )

    def in_order(self, table: Array, names: Sequence[str]) -> Array:
        """Turn a table over these axes, so that they come in this order and not in the file's."""
        stored = [name for name in self.shown if name in names]
        return table.transpose([stored.index(name) for name in names])

    def indices(self, place: Mapping[str, int | slice]) -> Indices:
        """The least block of the file that holds what is shown at this place."""
        return (
            {name: slice(int(shown.min()), int(shown.max()) + 1) for name, shown in self.shown.items()}
            | self._design_place
            | dict(place)
        )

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
        numbers = equations(
            {name: held[name] for name in dict.fromkeys([*unused, *held]) if name in held}, self.spec
        )
        return ", ".join(filter(None, [self.design, numbers]))


def method_of(result: Result) -> str:
    """What made a result, in a word or two."""
    engine = engine_of(result.spec)
    return result.spec.design if engine.is_random and "design" not in result.axes else engine.title


def views_of(result: Result, asked: Mapping[str, str], replicate: int | None = None) -> list[View]:
    """One view; or, if the result sweeps `design`, one for each design that was asked for."""
    held = list(result.axes.get("design", [result.spec.design]))
    wanted = [word.strip().upper() for word in asked["design"].split(",")] if "design" in asked else held
    if unknown := [design for design in wanted if design not in DESIGNS]:
        raise InputError(f"--at design={unknown[0]}: choose from {', '.join(DESIGNS)}")
    found = [design for design in dict.fromkeys(wanted) if design in held]
    engine, is_swept = engine_of(result.spec), "design" in result.axes
    if len(found) < len(set(wanted)) and (engine.is_random or (is_swept and not found)):
        raise InputError(f"--at design={asked['design']}: {result.path} holds only {', '.join(held)}")
    views = [View(result, asked, replicate, design) for design in (found if is_swept else [""])]
    for view in views:
        view.said = views[0].said
    if engine.designs and len(found) < len(set(wanted)):
        views[0].note(f"holds only {', '.join(held)}")
    return views
