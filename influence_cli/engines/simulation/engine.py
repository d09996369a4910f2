"""The simulation of one task: draw each network, step each cell and run on it, and tally what is seen."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from influence_cli.engines import ACTIVE, CHANGED, Cost, Datasets, Pace, Tally, Task, lanes_of
from influence_cli.engines.degrees import Degrees
from influence_cli.engines.engine import Batch
from influence_cli.engines.simulation import choose, workload
from influence_cli.engines.simulation.cascades.spread import Histories
from influence_cli.engines.simulation.cascades.stepper import CascadeStepper
from influence_cli.engines.simulation.observe.collapses import Collapses
from influence_cli.engines.simulation.observe.microperiods import HashCollisionError
from influence_cli.engines.simulation.observe.node_records import NodeRecords
from influence_cli.engines.simulation.observe.rest import RestWatch, last_change, rest_times
from influence_cli.engines.simulation.observe.twins import Forks, Twins
from influence_cli.engines.simulation.relay import Relay, make_stepper
from influence_cli.engines.simulation.stepper import Lane, Stepper
from influence_cli.model import NEVER, Realization, System
from influence_cli.numerics.arrays import Array, Ints
from influence_cli.numerics.latest import Latest

_LONGEST_SPAN = 4096  # steps that are taken before they are tallied
_MOST_COUNTS = 2**18  # steps of all the lanes together that are taken before they are tallied
_MOST_AT_REST = 2**25  # steps of all the lanes together that are tallied at once, when they are at rest
_MOST_SEEDS = 2**20  # of all the cascades that are started together


class Simulation:
    """The `Engine` that simulates."""

    def compute(self, task: Task, pace: Pace) -> Datasets:
        salt = pace.keep(np.array(0))
        # What is saved depends on the number of lanes, so a task that resumes keeps its first number.
        most_lanes = pace.keep(np.array(task.most_lanes))
        kept_before = len(pace.kept)
        while True:
            try:
                return _Runs(task, pace, int(salt), int(most_lanes)).follow()
            except HashCollisionError:
                salt += 1
                del pace.kept[kept_before:]

    def check(self, system: System) -> None:
        """A simulation takes every system."""

    def cost(self, task: Task) -> Cost:
        return workload.cost(task)

    def batch(self, task: Task, variants: int) -> Batch:
        return workload.batch(task, variants)


ENGINE = Simulation()


class _LaneMaker:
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


class _Runs:
    """All the runs of a task. Cells and runs are numbered from 0 within it, and a *pair* is one of each."""

    def __init__(self, task: Task, pace: Pace, salt: int, most_lanes: int) -> None:
        self._task, self._pace, self._salt, self._most_lanes = task, pace, salt, most_lanes
        self._system, self._sampling = task.system, task.sampling
        self._tally = Tally(task, pace)
        self._cells = workload.sort_cells(task)
        self._absorption, self._extinction = pace.keep(np.full((2, task.cells, len(task.runs)), NEVER))
        self._records = NodeRecords(task, pace)
        self._degrees = Degrees(task, pace)
        self._twins = Twins(task, pace) if task.sampling.twin else None
        self._latest = Latest()
        is_d_f = task.system.is_fixed and task.system.rule.keeps_traits
        self._collapses = Collapses(task, self._cells.searched | self._cells.traced, pace) if is_d_f else None

    def follow(self) -> Datasets:
        """Do every run, or what is left of them."""
        datasets: Datasets = {}
        for first, runs in self._task.realizations(
            self._pace, datasets, workload.runs_by_network(self._task)
        ):
            self._degrees.add(first, runs)
            jobs = list(self._jobs(_LaneMaker(self._task, first), runs))
            for index in self._pace.each(len(jobs)):
                jobs[index]()
        datasets |= self._tally.datasets() | self._records.datasets() | self._degrees.datasets()
        datasets |= {"absorption_time": self._absorption, "extinction_time": self._extinction}
        if self._twins:
            datasets |= self._twins.datasets()
        if self._collapses:
            datasets |= self._collapses.datasets(self._absorption, self._extinction)
        return datasets

    def _jobs(self, maker: _LaneMaker, runs: range) -> Iterator[Callable[[], None]]:
        """The work on one network: cascades, then cells that take every step, then searches for cycles."""
        task = self._task
        for cell in np.flatnonzero(self._cells.traced).tolist():
            yield partial(self._spread, cell, runs, maker)
        batches = self._latest.get("batches", len(runs), lambda: self._share_out(len(runs)))
        for start in sorted({start for batch in batches for start in range(0, len(runs), batch.runs)}):
            for kind, cells, runs_together in batches:
                if start % runs_together == 0:
                    pairs = _pairs(cells, runs[start : start + runs_together])
                    yield partial(self._go_round if self._system.loop else self._step, kind, pairs, maker)
        if self._cells.searched.any():
            pairs = _pairs(np.flatnonzero(self._cells.searched), runs)
            kind, lane_count = workload.searching_stepper(task, len(pairs), self._most_lanes)
            # The runs of a census differ only in their start, so they can take turns in one stepper's lanes.
            steppers = 1 if self._system.start.each_node else -(-len(pairs) // lane_count)
            for part in np.array_split(pairs, steppers):
                yield partial(self._search, kind, lane_count, part, maker)

    def _share_out(self, runs: int) -> list[choose.Batch]:
        task = self._task
        first_station = np.isin(np.arange(task.cells), task.stations()[0])
        return choose.batches(
            task.systems, task.alphas, self._cells.stepped & first_station, runs, self._most_lanes
        )

    def _spread(self, cell: int, runs: range, maker: _LaneMaker) -> None:
        """Follow these runs of a cell that is a cascade."""
        sampling, (lane,) = self._sampling, maker.lanes(lanes_of(cell, runs.start))
        last_step = max(sampling.steps, sampling.cycle_limit)
        stepper = CascadeStepper(lane.realization, last_step, sampling.follows_nodes)
        most_runs = _MOST_SEEDS // max(lane.realization.system.start_count(lane.run), 1) + 1
        for span in self._pace.strides(len(runs), most_runs):
            first = runs[span.start]
            for found in stepper.follow(lane.run + np.arange(span.start, span.stop)):
                self._add_cascades(cell, first, found)
                first += len(found.starts) - 1

    def _add_cascades(self, cell: int, first_run: int, found: Histories) -> None:
        runs = slice(first_run, first_run + len(found.starts) - 1)
        self._tally.add_whole_runs(cell, first_run, found.starts, found.counts, self._system.nodes)
        if self._sampling.follows_nodes:
            self._records.add_cascades(cell, runs, found.first_on)
        last_steps, last = np.diff(found.starts) - 1, found.counts[found.starts[1:] - 1]
        has_ended = last[:, CHANGED] == 0
        times = rest_times(has_ended & (last_steps <= self._sampling.steps), last_steps, last)
        self._absorption[cell, runs], self._extinction[cell, runs] = times
        assert self._collapses
        ended = np.flatnonzero(has_ended)
        at_rest = last[ended, ACTIVE], found.signatures[ended]
        self._collapses.add_fixed_points(cell, first_run + ended, last_steps[ended], *at_rest)

    def _step(self, kind: type[Stepper], pairs: Ints, maker: _LaneMaker) -> None:
        """Take every step of these pairs, in one stepper.

        Once all are at rest, their last step is repeated.
        """
        sampling = self._sampling
        stepper = make_stepper(
            kind, self._lanes(pairs, maker), self._pace, sampling.follows_nodes, bool(self._twins)
        )
        watch = RestWatch(stepper, self._pace)
        forks = Forks(stepper, sampling, self._pace) if self._twins else None
        all_steps, taken = range(sampling.steps + 1), self._pace.keep(np.array(0))
        longest = min(_LONGEST_SPAN, _MOST_COUNTS // len(pairs))
        for span in self._pace.strides(len(all_steps), longest, until=watch.may_stop):
            counts = self._take_steps(stepper, forks, pairs, span)
            watch.follow(span, counts, is_last=span.stop > sampling.steps)
            self._tally.add_counts(pairs, span, counts, self._system.nodes)
            taken[...] = span.stop
        at_rest, longest = all_steps[int(taken) :], _MOST_AT_REST // len(pairs)
        for block in self._pace.each(-(-len(at_rest) // longest)):
            span = at_rest[block * longest :][:longest]
            self._tally.add_rest(pairs, span, watch.last_counts, self._system.nodes)
            if sampling.follows_nodes:
                self._records.add(pairs, span, stepper.states())
        self._set_rest_times(pairs, *watch.times())
        if self._twins and forks:
            self._twins.add(pairs, forks)

    def _go_round(self, kind: type[Stepper], first_pairs: Ints, maker: _LaneMaker) -> None:
        """Carry these pairs of a loop's first station through all its stations."""
        stations, steps = self._task.stations(), self._sampling.steps
        relay = Relay(
            kind, maker.lanes(first_pairs), self._pace, self._sampling.follows_nodes, is_forked=True
        )
        longest = min(_LONGEST_SPAN, _MOST_COUNTS // len(first_pairs))
        for station in self._pace.each(len(stations)):
            pairs = first_pairs + np.array([stations[station, 0] - stations[0, 0], 0])
            relay.go_on_with(self._lanes(pairs, maker), steps_before=station * steps)
            watch = RestWatch(relay, self._pace)
            forks = Forks(relay, self._sampling, self._pace) if self._twins else None
            for span in self._pace.strides(steps, longest):
                counts = self._take_steps(relay, forks, pairs, span)
                watch.follow(span, counts, is_last=False)
                self._tally.add_counts(pairs, span, counts, self._system.nodes)

            # The last state is the first of the next station, so no step may be taken from it here.
            last, counts = range(steps, steps + 1), relay.count_without_stepping(steps)
            if self._sampling.follows_nodes:
                self._records.add(pairs, last, relay.states())
            watch.follow(last, counts, is_last=True)
            self._tally.add_counts(pairs, last, counts, self._system.nodes)
            absorption, extinction = watch.times()
            self._set_rest_times(pairs, absorption, extinction)
            if self._twins and forks:
                self._twins.add(pairs, forks)
            for lane in np.flatnonzero(extinction != NEVER).tolist():
                relay.restart(lane)

    def _lanes(self, pairs: Ints, maker: _LaneMaker) -> list[Lane]:
        """The lanes of these pairs. The tally is told the sizes of their groups."""
        lanes = maker.lanes(pairs)
        if self._tally.groups:
            self._tally.groups.set_sizes(pairs, np.array([lane.realization.group_sizes for lane in lanes]))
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
            self._records.add(pairs, step, stepper.states())
            stepper.advance(step, counted)
            counts[:, i] = counted[:, 0]

    def _search(self, kind: type[Stepper], lane_count: int, pairs: Ints, maker: _LaneMaker) -> None:
        """Follow these pairs until their states repeat."""
        lanes = self._lanes(pairs, maker)
        stepper = kind(lanes[:lane_count], self._pace)

        def start(index: int) -> Array:
            return lanes[index].realization.start(lanes[index].run)[stepper.order]

        def deliver(indices: Ints, counts: Ints) -> None:
            if self._sampling.takes_every_step:  # then these pairs have also been stepped, and tallied there
                return
            self._tally.add_counts(pairs[indices], range(counts.shape[1]), counts, self._system.nodes)
            last = counts[:, -1]
            times = rest_times(last[:, CHANGED] == 0, last_change(counts, first_step=0, earlier=0), last)
            self._set_rest_times(pairs[indices], *times)

        assert self._collapses
        self._collapses.follow(stepper, self._salt, pairs, start, deliver)

    def _set_rest_times(self, pairs: Ints, absorption: Ints, extinction: Ints) -> None:
        cells, runs = pairs.T
        self._absorption[cells, runs] = absorption
        self._extinction[cells, runs] = extinction


def _pairs(cells: Ints, runs: range) -> Ints:
    """Each of the cells with each of the runs.

    They are listed run by run, since a run has one realization.
    """
    return lanes_of(np.tile(cells, len(runs)), np.repeat(runs, len(cells)))
