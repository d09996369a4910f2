"""`Stepping`: take runs through every one of their steps, and keep all that is seen on the way.

Cells and runs are numbered from 0 within their task, and a *pair* is one of each.
"""

from functools import partial

import numpy as np

from influence_cli.engines import Datasets, Pace, Tally, Task
from influence_cli.engines.simulation.observe.node_records import NodeRecords
from influence_cli.engines.simulation.observe.rest import RestWatch
from influence_cli.engines.simulation.observe.twins import Forks, Twins
from influence_cli.engines.simulation.relay import Relay, make_stepper
from influence_cli.engines.simulation.stepper import Lane, Stepper
from influence_cli.model import NEVER, Realization
from influence_cli.numerics.arrays import Ints
from influence_cli.numerics.latest import Latest

_LONGEST_SPAN = 4096  # steps that are taken before they are tallied
_MOST_COUNTS = 2**18  # steps of all the lanes together that are taken before they are tallied
_MOST_AT_REST = 2**25  # steps of all the lanes together that are tallied at once, when they are at rest


class LaneMaker:
    """Makes the lanes on one network. Only the latest of their realizations is kept."""

    def __init__(self, task: Task, first: Realization) -> None:
        self._task, self._first, self._latest = task, first, Latest()

    def lanes(self, pairs: Ints) -> list[Lane]:
        """The lane of each pair of a cell and a run, which are numbered within the task."""
        return [self._lane(cell, run) for cell, run in pairs.tolist()]

    def _lane(self, cell: int, run_in_task: int) -> Lane:
        task, first = self._task, self._first
        point, alpha_index = divmod(cell, len(task.alphas))
        system, run = task.systems[point], task.runs[run_in_task]
        # In a P design, the runs on one network may draw nothing else beforehand, and share a realization.
        index = system.realization_of(run) if system.rule.keeps_traits or system.draws_groups else first.index
        if (point, index) == (0, first.index):
            realization = first
        else:
            realization = self._latest.get("realization", (point, index), lambda: first.beside(system, index))
        return Lane(realization, run, task.alphas[alpha_index])


class Stepping:
    """Cascades and searches for cycles also put what they see into its `tally` and its `records`."""

    def __init__(self, task: Task, pace: Pace) -> None:
        self._task, self._pace = task, pace
        self._system, self._sampling = task.system, task.sampling
        self.tally = Tally(task, pace)
        self.records = NodeRecords(task, pace)
        self.absorption, self.extinction = pace.keep(np.full((2, task.cells, len(task.runs)), NEVER))
        self._twins = Twins(task, pace) if task.sampling.twin else None

    def datasets(self) -> Datasets:
        """All that has been seen."""
        datasets = self.tally.datasets() | self.records.datasets()
        datasets |= {"absorption_time": self.absorption, "extinction_time": self.extinction}
        if self._twins:
            datasets |= self._twins.datasets()
        return datasets

    def follow(self, kind: type[Stepper], pairs: Ints, maker: LaneMaker) -> None:
        """Take every step of these pairs, in one stepper.

        Once all are at rest, their last step is repeated.
        """
        sampling = self._sampling
        stepper = make_stepper(
            kind, self.lanes(pairs, maker), self._pace, sampling.follows_nodes, bool(self._twins)
        )
        watch = RestWatch(stepper, self._pace)
        forks = Forks(stepper, sampling, self._pace) if self._twins else None
        all_steps, taken = range(sampling.steps + 1), self._pace.keep(np.array(0))
        longest = min(_LONGEST_SPAN, _MOST_COUNTS // len(pairs))
        for span in self._pace.strides(len(all_steps), longest, watch.may_stop, stepper.quick_steps):
            counts = self._take_steps(stepper, forks, pairs, span)
            watch.follow(span, counts, is_last=span.stop > sampling.steps)
            self.tally.add_counts(pairs, span, counts, self._system.nodes)
            taken[...] = span.stop
        at_rest, longest = all_steps[int(taken) :], _MOST_AT_REST // len(pairs)
        for block in self._pace.each(-(-len(at_rest) // longest)):
            span = at_rest[block * longest :][:longest]
            self.tally.add_rest(pairs, span, watch.last_counts, self._system.nodes)
            if sampling.follows_nodes:
                self.records.add(pairs, span, stepper.states())
        self.set_rest_times(pairs, *watch.times())
        if self._twins and forks:
            self._twins.add(pairs, forks)

    def go_round(self, kind: type[Stepper], first_pairs: Ints, maker: LaneMaker) -> None:
        """Carry these pairs of a loop's first station through all its stations."""
        stations, steps = self._task.stations(), self._sampling.steps
        relay = Relay(
            kind, maker.lanes(first_pairs), self._pace, self._sampling.follows_nodes, bool(self._twins)
        )
        longest = min(_LONGEST_SPAN, _MOST_COUNTS // len(first_pairs))
        for station in self._pace.each(len(stations)):
            pairs = first_pairs + np.array([stations[station, 0] - stations[0, 0], 0])
            relay.go_on_with(self.lanes(pairs, maker), steps_before=station * steps)
            watch = RestWatch(relay, self._pace)
            forks = Forks(relay, self._sampling, self._pace) if self._twins else None
            for span in self._pace.strides(steps, longest):
                counts = self._take_steps(relay, forks, pairs, span)
                watch.follow(span, counts, is_last=False)
                self.tally.add_counts(pairs, span, counts, self._system.nodes)

            # The last state is the first of the next station, so no step may be taken from it here.
            last, counts = range(steps, steps + 1), relay.count_without_stepping(steps)
            if self._sampling.follows_nodes:
                self.records.add(pairs, last, relay.states())
            watch.follow(last, counts, is_last=True)
            self.tally.add_counts(pairs, last, counts, self._system.nodes)
            absorption, extinction = watch.times()
            self.set_rest_times(pairs, absorption, extinction)
            if self._twins and forks:
                self._twins.add(pairs, forks)
            for lane in np.flatnonzero(extinction != NEVER).tolist():
                relay.restart(lane)

    def lanes(self, pairs: Ints, maker: LaneMaker) -> list[Lane]:
        """The lanes of these pairs. The tally is told the sizes of their groups."""
        lanes = maker.lanes(pairs)
        if self.tally.groups:
            self.tally.groups.set_sizes(pairs, np.array([lane.realization.group_sizes for lane in lanes]))
        return lanes

    def _take_steps(self, stepper: Stepper, forks: Forks | None, pairs: Ints, span: range) -> Ints:
        """Take some steps, with any forks on the way, and return their counts."""
        counts, advance = stepper.new_counts(len(span)), partial(self._advance, stepper, pairs)
        if forks:
            forks.advance(advance, span, counts)
        else:
            advance(span, counts)
        return counts

    def _advance(self, stepper: Stepper, pairs: Ints, span: range, counts: Ints) -> None:
        if not self._sampling.follows_nodes:
            stepper.advance(span, counts)
            return
        for i in range(len(span)):
            step, counted = span[i : i + 1], stepper.new_counts(1)
            self.records.add(pairs, step, stepper.states())
            stepper.advance(step, counted)
            counts[:, i] = counted[:, 0]

    def set_rest_times(self, pairs: Ints, absorption: Ints, extinction: Ints) -> None:
        """Take note of when these pairs came to rest, and of when they died."""
        cells, runs = pairs.T
        self.absorption[cells, runs] = absorption
        self.extinction[cells, runs] = extinction
