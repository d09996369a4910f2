"""`View`: the part of a result that the user asked to see."""

import itertools
import logging
import re
from collections.abc import Collection, Mapping, Sequence

import numpy as np

from influence_cli.errors import InputError
from influence_cli.networks.generators import Generated
from influence_cli.numerics.arrays import Array, Floats, Ints
from influence_cli.plots.drawing import style
from influence_cli.plots.drawing.names import SEEDS
from influence_cli.results.collapses import pooled_cycle_share
from influence_cli.results.densities import Indices, dead_runs
from influence_cli.results.pairing import designs_covered
from influence_cli.results.result import Result, file_of, fixed_values, read
from influence_cli.spec.model import spec_at
from influence_cli.spec.queries import engine_of, ways_to_choose
from influence_cli.spec.ranges import range_values, resolve_range
from influence_cli.text.doubts import warn_of
from influence_cli.text.fields import exact

log = logging.getLogger(__name__)

Place = dict[str, int]  # for each of some axes, an index into the values that the result file has


def flag(name: str) -> str:
    """The start of the command line's option for this parameter, to which a value can be appended."""
    return f"--{name} " if name in ("kavg", "alpha") else f"--at {name}="


class View:
    """A result, with some axes cut down to a span (START:STOP), and with values picked on others.

    `asked` holds the text that the user gave for each parameter. `words` has one value for each axis of
    words that the result has, `design` and `choose`. A view shows just that, so all its axes hold numbers.
    """

    def __init__(
        self, result: Result, asked: Mapping[str, str], replicate: int | None = None, **words: str
    ) -> None:
        self.result, self.spec, self.engine = result, result.spec, engine_of(result.spec)
        warn_of(file_of(result).doubts())
        self.words = words
        self.design, self.choose = words.get("design", ""), words.get("choose", "")  # empty unless swept
        self._place_of_words = {name: list(result.axes[name]).index(word) for name, word in words.items()}
        if words:
            sweep = {name: values for name, values in self.spec.sweep.items() if name not in words}
            self.spec = spec_at(self.spec, words).model_copy(update={"sweep": sweep})

        axes = {name: values for name, values in result.axes.items() if name not in words}
        # The values of every parameter, whether it is swept or not.
        self.parameters = {name: np.array([value]) for name, value in fixed_values(result).items()} | axes
        # For each axis, the indices of the values that are shown, in the order of rising value.
        self.shown: dict[str, Ints] = {name: np.argsort(values) for name, values in axes.items()}
        self.picks: dict[str, list[int]] = {}  # the indices of the values that the user named
        self.asked_axes: list[str] = []  # those of `--axes`: the horizontal one, and then the vertical
        self.steps = range(self.spec.time.steps + 1)  # the steps that a figure over time shows
        self.notes_given: set[str] = set()

        for name, text in asked.items():
            if name == "step":
                self._narrow_steps(text)
            if name in self.parameters:
                try:
                    self._narrow(name, text)
                except ValueError as error:
                    raise InputError(f"{flag(name)}{text}: {error}") from None
        runs = len(result["replicate"])
        if replicate is not None and not 0 <= replicate < runs:
            raise InputError(f"--replicate: {result.path} has replicates 0 to {runs - 1} (got {replicate})")
        self._replicate = replicate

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

    # Axes and places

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

    @property
    def times(self) -> Array:
        """The time of each of the `steps`."""
        return self.time_of(np.array(self.steps))

    def time_of(self, steps: Array) -> Floats:
        """The time at each of these steps."""
        return steps * 1.0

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

    def shares_design_with(self, other: "View") -> bool:
        """Can this be drawn in one panel with the other? Where designs are swept, they must agree."""
        if self.design:
            return self.design == other.spec.design
        return self.engine.is_random or not other.design or other.design in designs_covered(self.spec)

    def fits_over(self, other: "View") -> bool:
        """Can this theory be laid over the other view? They must agree on each axis of words."""
        is_swept = self.choose or other.choose
        seeds_agree = not is_swept or ways_to_choose(self.spec) == ways_to_choose(other.spec)
        return seeds_agree and self.shares_design_with(other)

    def node_count(self, place: Place) -> int:
        """The number of nodes of a simulation at a place."""
        if "nodes" in place:
            return int(self.result.axes["nodes"][place["nodes"]])
        network = self.spec.network
        return network.nodes if isinstance(network, Generated) else self.result.provenance["network"]["nodes"]

    def depends_on(self, name: str) -> bool:
        """Does this parameter matter to the engine? Most theories have no nodes, and one has no network."""
        return {"nodes": self.engine.has_nodes, "kavg": self.engine.has_network}.get(name, True)

    def matching_place(self, other: "View", place: Place, left_open: Sequence[str]) -> Place:
        """The place in this view whose parameters are nearest to those of a place in another."""
        matched = {}
        for name, value in (fixed_values(other.result) | other.values_at(place)).items():
            if name in left_open:
                continue
            if name in self.shown:
                matched[name] = self._nearest(name, value)
            elif name in self.parameters and name != "nodes" and self.depends_on(name):
                self._nearest(name, value)  # for its note, if the two fixed values differ
        return self.place([*left_open, *matched]) | matched

    def choose_run(self, place: Place) -> Place:
        """The place of one run in a cell: the replicate that was asked for, or else the first living one."""
        if self._replicate is not None:
            return place | {"replicate": self._replicate}
        replicate, runs, deaths = 0, len(self.result["replicate"]), ""
        if "extinction_time" in self.result and (died := self.died(place)).any():
            replicate, deaths = int(died.argmin()), f", of which {died.sum():,} died"
        if runs > 1:
            self.note(f"showing replicate {replicate} of 0 to {runs - 1}{deaths}; choose with --replicate")
        return place | {"replicate": replicate}

    # Reading

    def read(self, dataset: str, place: Mapping[str, int | slice]) -> Array:
        """A dataset at this place, and at the values shown on the other axes."""
        return self.shown_part(read(self.result, dataset, self.block(place)), place)

    def read_steps(self, dataset: str, run: Place, steps: range) -> Array:
        """A dataset at these consecutive steps, of one run or of all the runs at a place."""
        return self.read(dataset, run | {"step": slice(steps.start, steps.stop)})

    def died(self, place: Place) -> Array:
        """For each run at this place, whether it died."""
        return self.shown_part(dead_runs(self.result, self.block(place)), place)

    def block(self, place: Mapping[str, int | slice]) -> Indices:
        """The indices of the least block of the file that holds all that is shown at this place."""
        spans = {name: slice(int(shown.min()), int(shown.max()) + 1) for name, shown in self.shown.items()}
        return {**spans, **self._place_of_words, **place}

    def shown_part(self, array: Array, place: Mapping[str, int | slice]) -> Array:
        """Of an array that was read at `block(place)`, the cells that are shown, with each axis rising."""
        remaining = [shown for name, shown in self.shown.items() if name not in place]
        for dimension, shown in enumerate(remaining):
            array = array.take(shown - shown.min(), dimension)
        return array

    def transposed(self, array: Array, names: Sequence[str]) -> Array:
        """An array over the named axes, turned from the file's order of them into that of `names`."""
        stored = [name for name in self.shown if name in names]
        return array.transpose([stored.index(name) for name in names])

    # Titles and notes

    @property
    def method(self) -> str:
        """What made the result: the design of a simulation, or the name of a theory."""
        return self.spec.design if self.engine.is_random else self.engine.title

    @property
    def subject(self) -> str:
        """What tells the view from the others of its result in one panel: how its seeds are chosen."""
        return SEEDS[self.choose] if self.choose else ""

    def describe(self, place: Place, with_subject: bool = True) -> str:
        """The parameters at a place, for a title: k_avg and α where they matter, and then the swept ones."""
        fixed, swept = fixed_values(self.result), self.values_at(place)
        leading = {}
        for name, matters in (("kavg", self.engine.has_network), ("alpha", not self.spec.time.continuous)):
            if name in swept:
                leading[name] = swept[name]
            elif name in fixed and matters:
                leading[name] = fixed[name]
        subject = self.subject if with_subject else ""
        return style.joined(self.design, subject, style.equations(leading | swept, self.spec))

    def note(self, text: str) -> None:
        """Tell the user something about this result, once."""
        if text not in self.notes_given:
            self.notes_given.add(text)
            log.warning(f"{self.result.path}: {text}")

    def note_omission(self, what: str, error: InputError) -> None:
        """Tell the user that a figure lacks `what`, and give the error that is the reason."""
        reason = str(error).removeprefix(f"{self.result.path}: ")
        self.note(f"no {what}: {reason}")

    def note_pooled_collapse(self, place: Place) -> None:
        """Tell the user if the samples at a place come from both before and after a collapse onto a cycle."""
        if self.shown_part(pooled_cycle_share(self.result, self.block(place)), place).any():
            self.note(
                "samples from before and after a collapse onto a cycle are pooled; "
                "raise time.transient to sample only the cycles"
            )


def spread_evenly(indices: Ints, count: int) -> Ints:
    """At most `count` of these indices, evenly spread from the first to the last."""
    kept: Ints = np.unique(np.linspace(0, len(indices) - 1, count).round().astype(int))
    return indices[kept]


def low_middle_and_high(indices: Ints) -> Ints:
    """Three of these indices, placed as the paper's slices are: a tenth along, mid-way, and at the end."""
    kept: Ints = np.unique(np.round(np.array([0.1, 0.55, 1]) * (len(indices) - 1)).astype(int))
    return indices[kept]
