"""`View`: the part of a result that the user asked to see."""

import copy
from collections.abc import Mapping, Sequence

import numpy as np

from influence_cli.errors import InputError
from influence_cli.networks.generators import Generated
from influence_cli.numerics.arrays import Array, Floats, Ints
from influence_cli.plots.drawing import style
from influence_cli.plots.drawing.names import SEEDS
from influence_cli.plots.selection.cut import Cut
from influence_cli.plots.selection.cut import Place as Place
from influence_cli.plots.selection.cut import flag as flag
from influence_cli.results.collapses import pooled_cycle_share
from influence_cli.results.densities import Indices, dead_runs
from influence_cli.results.pairing import designs_covered
from influence_cli.results.result import Result, file_of, fixed_values, read
from influence_cli.spec.model import spec_at
from influence_cli.spec.queries import engine_of, group_names, ways_to_choose
from influence_cli.spec.settings import DIRECTION
from influence_cli.text.doubts import warn_of

_PAPERS_RULES = ("tent", "logistic", "thresholds")


class View(Cut):
    """A `Cut` of a result, with the means to read it and to name it.

    `words` has one value for each axis of words that the result has: `design`, `choose` and `direction`. A
    view shows just that, so all its axes hold numbers, and its `spec` is that of one way along a loop.
    """

    def __init__(
        self, result: Result, asked: Mapping[str, str], replicate: int | None = None, **words: str
    ) -> None:
        warn_of(file_of(result).doubts())
        super().__init__(result, asked, words)
        self.spec, self.engine = result.spec, engine_of(result.spec)
        self.words = words
        self.design, self.choose = words.get("design", ""), words.get("choose", "")  # empty unless swept
        self.direction, self.carried_axis = words.get(DIRECTION, ""), self.spec.time.carry
        self.group: str | None = None  # the one whose share is shown; see `of_group`
        self.members = ""  # what a legend calls that group
        self.start_time = 0.0  # what an axis of time shows at step 0
        self._place_of_words = {name: list(result.axes[name]).index(word) for name, word in words.items()}
        if words:
            sweep = {name: values for name, values in self.spec.sweep.items() if name not in words}
            time = self.spec.time.model_copy(update={"carry": None})
            self.spec = spec_at(self.spec, words).model_copy(update={"sweep": sweep, "time": time})

        runs = len(result["replicate"])
        if replicate is not None and not 0 <= replicate < runs:
            raise InputError(f"--replicate: {result.path} has replicates 0 to {runs - 1} (got {replicate})")
        self._replicate = replicate

    def of_group(self, name: str | None) -> "View":
        """This view of one group's nodes; or, for None, of all the nodes, to be shown beside groups."""
        view = copy.copy(self)
        view.group, view.members = name, style.plain(name) if name else "all nodes"
        return view

    # Times, places, and other views

    @property
    def times(self) -> Array:
        """Where each of the `steps` lies on an axis of time."""
        return self.start_time + self.time_of(np.array(self.steps))

    def time_of(self, steps: Array) -> Floats:
        """The time from step 0 to each of these steps."""
        return steps * self.spec.time.step_length

    def shares_design_with(self, other: "View") -> bool:
        """Can this be drawn in one panel with the other? Where designs are swept, they must agree."""
        if self.design:
            return self.design == other.spec.design
        return self.engine.is_random or not other.design or other.design in designs_covered(self.spec)

    def fits_over(self, other: "View") -> bool:
        """Can this theory be laid over the other view? They must agree on each axis of words."""
        is_swept = self.choose or other.choose
        seeds_agree = not is_swept or ways_to_choose(self.spec) == ways_to_choose(other.spec)
        directions_agree = len({self.direction, other.direction} - {""}) < 2
        return (
            seeds_agree and directions_agree and self.group == other.group and self.shares_design_with(other)
        )

    def node_count(self, place: Place) -> int:
        """The number of nodes of a simulation at a place."""
        if "nodes" in place:
            return int(self.result.axes["nodes"][place["nodes"]])
        network = self.spec.network
        return network.nodes if isinstance(network, Generated) else self.result.provenance["network"]["nodes"]

    @property
    def has_papers_rule(self) -> bool:
        """Is its rule one of the paper's, under which runs oscillate, and α decides how?"""
        return self.spec.response.kind in _PAPERS_RULES and not self.spec.response.permanent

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

    def read_mean(self, quantity: str, place: Place) -> Array:
        """Each run's mean of ρ or φ, or that of the view's group. A group without nodes has NaN."""
        if self.group:
            return self.read("group_mean", place | self._place_of_group())
        return self.read(f"{quantity}_mean", place)

    def read_course(self, quantity: str, place: Place, steps: range) -> Array:
        """The values of ρ or φ at these consecutive steps, or those of the view's group."""
        if self.group:
            return self.read_steps("group_phi", place | self._place_of_group(), steps)
        return self.read_steps(quantity, place, steps)

    def _place_of_group(self) -> Place:
        return {"group": group_names(self.spec).index(self.group)}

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
        """What tells the view from the others of its result in one panel: its seeds, and its group."""
        return style.joined(SEEDS.get(self.choose, ""), self.members)

    @property
    def way(self) -> str:
        """Words for the view's direction along a loop, such as "noise rising". Empty if there is no loop."""
        if not self.carried_axis:
            return ""
        change = "rising" if self.direction == "up" else "falling"
        return f"{style.symbol(self.carried_axis, self.spec)} {change}"

    def describe(self, place: Place, with_subject: bool = True, with_way: bool = True) -> str:
        """The parameters at a place, for a title: k_avg and α where they matter, and then the swept ones."""
        fixed, swept = fixed_values(self.result), self.values_at(place)
        leading = {}
        alpha_matters = not self.spec.time.continuous and (self.has_papers_rule or fixed.get("alpha") != 1)
        for name, matters in (("kavg", self.engine.has_network), ("alpha", alpha_matters)):
            if name in swept:
                leading[name] = swept[name]
            elif name in fixed and matters:
                leading[name] = fixed[name]
        subject = self.subject if with_subject else ""
        way = self.way if with_way else ""
        return style.joined(self.design, subject, style.equations(leading | swept, self.spec), way)

    def note_omission(self, what: str, error: InputError) -> None:
        """Tell the user that a figure lacks `what`, and give the error that is the reason."""
        reason = str(error).removeprefix(f"{self.result.path}: ")
        self.note(f"no {what}: {reason}")

    def note_pooled_collapse(self, place: Place) -> None:
        """Tell the user if the samples at a place come from both before and after a collapse onto a cycle."""
        if not self.shown_part(pooled_cycle_share(self.result, self.block(place)), place).any():
            return
        if self.spec.response.permanent:
            self.note(
                "samples from before and after the end of a cascade are pooled; raise time.transient to "
                "sample only its final size"
            )
        else:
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
