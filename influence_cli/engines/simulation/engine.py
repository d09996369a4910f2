"""The simulation of one task: draw each network, step each cell and run on it, and tally what is seen."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from influence_cli.engines import ACTIVE, CHANGED, Cost, Datasets, Pace, Task, lanes_of
from influence_cli.engines.degrees import Degrees
from influence_cli.engines.engine import Batch
from influence_cli.engines.simulation import choose, workload
from influence_cli.engines.simulation.cascades.spread import Histories
from influence_cli.engines.simulation.cascades.stepper import CascadeStepper
from influence_cli.engines.simulation.observe.collapses import Collapses
from influence_cli.engines.simulation.observe.last_stage import in_last_stage
from influence_cli.engines.simulation.observe.microperiods import HashCollisionError
from influence_cli.engines.simulation.observe.rest import last_change, rest_times
from influence_cli.engines.simulation.stepper import Stepper
from influence_cli.engines.simulation.stepping import LaneMaker, Stepping
from influence_cli.model import System
from influence_cli.numerics.arrays import Array, Ints
from influence_cli.numerics.latest import Latest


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


class _Runs:
    """All the runs of a task. Cells and runs are numbered from 0 within it, and a *pair* is one of each."""

    def __init__(self, task: Task, pace: Pace, salt: int, most_lanes: int) -> None:
        self._task, self._pace, self._salt, self._most_lanes = task, pace, salt, most_lanes
        self._system, self._sampling = task.system, task.sampling
        self._stepping = Stepping(task, pace)
        self._cells = workload.sort_cells(task)
        self._degrees = Degrees(task, pace)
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
            jobs = list(self._jobs(LaneMaker(self._task, first), runs))
            for index in self._pace.each(len(jobs)):
                jobs[index]()
        datasets |= self._stepping.datasets() | self._degrees.datasets()
        if self._collapses:
            datasets |= self._collapses.datasets(self._stepping.absorption, self._stepping.extinction)
        return datasets

    def _jobs(self, maker: LaneMaker, runs: range) -> Iterator[Callable[[], None]]:
        """The work on one network: cascades, then cells that take every step, then searches for cycles."""
        task = self._task
        for cell in np.flatnonzero(self._cells.traced).tolist():
            yield partial(self._spread, cell, runs, maker)
        follow = self._stepping.go_round if self._system.loop else self._stepping.follow
        batches = self._latest.get("batches", len(runs), lambda: self._share_out(len(runs)))
        for start in sorted({start for batch in batches for start in range(0, len(runs), batch.runs)}):
            for kind, cells, runs_together in batches:
                if start % runs_together == 0:
                    pairs = _pairs(cells, runs[start : start + runs_together])
                    yield partial(follow, kind, pairs, maker)
        if self._cells.searched.any():
            pairs = _pairs(np.flatnonzero(self._cells.searched), runs)
            choose_stepper = partial(workload.searching_stepper, task, len(pairs), self._most_lanes)
            kind, lane_count = self._latest.get("search", len(pairs), choose_stepper)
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

    def _spread(self, cell: int, runs: range, maker: LaneMaker) -> None:
        """Follow these runs of a cell that is a cascade."""
        sampling, (lane,) = self._sampling, maker.lanes(lanes_of(cell, runs.start))
        last_step = max(sampling.steps, sampling.cycle_limit)
        stepper = CascadeStepper(lane.realization, last_step, sampling.follows_nodes)
        for span in self._pace.strides(len(runs), len(runs)):
            first = runs[span.start]
            for found in stepper.follow(lane.run + np.arange(span.start, span.stop)):
                self._add_cascades(cell, first, found)
                first += len(found.starts) - 1

    def _add_cascades(self, cell: int, first_run: int, found: Histories) -> None:
        runs = slice(first_run, first_run + len(found.starts) - 1)
        tally = self._stepping.tally
        tally.add_whole_runs(cell, first_run, found.starts, found.counts, self._system.nodes)
        if tally.groups:
            tally.groups.set_sizes(lanes_of(cell, np.arange(runs.start, runs.stop)), found.group_sizes)
        if self._sampling.follows_nodes:
            self._stepping.records.add_cascades(cell, runs, found.first_on)
        last_steps, last = np.diff(found.starts) - 1, found.counts[found.starts[1:] - 1]
        has_ended = last[:, CHANGED] == 0
        times = rest_times(has_ended & (last_steps <= self._sampling.steps), last_steps, last)
        self._stepping.absorption[cell, runs], self._stepping.extinction[cell, runs] = times
        assert self._collapses
        ended = np.flatnonzero(has_ended)
        at_rest = last[ended, ACTIVE], found.signatures[ended]
        self._collapses.add_fixed_points(cell, first_run + ended, last_steps[ended], *at_rest)

    def _search(self, kind: type[Stepper], lane_count: int, pairs: Ints, maker: LaneMaker) -> None:
        """Follow these pairs until their states repeat."""
        lanes, first_steps = in_last_stage(kind, self._stepping.lanes(pairs, maker), lane_count, self._pace)
        stepper = kind(lanes[:lane_count], self._pace)

        def start(index: int) -> Array:
            return lanes[index].realization.start(lanes[index].run)[stepper.order]

        def deliver(indices: Ints, counts: Ints) -> None:
            is_new = ~self._cells.stepped[
                pairs[indices, 0]
            ]  # the others have been tallied as they were stepped
            indices, counts = indices[is_new], counts[is_new]
            self._stepping.tally.add_counts(
                pairs[indices], range(counts.shape[1]), counts, self._system.nodes
            )
            last = counts[:, -1]
            times = rest_times(last[:, CHANGED] == 0, last_change(counts, first_step=0, earlier=0), last)
            self._stepping.set_rest_times(pairs[indices], *times)

        assert self._collapses
        self._collapses.follow(stepper, self._salt, pairs, first_steps, start, deliver)


def _pairs(cells: Ints, runs: range) -> Ints:
    """Each of the cells with each of the runs.

    They are listed run by run, since a run has one realization.
    """
    return lanes_of(np.tile(cells, len(runs)), np.repeat(runs, len(cells)))
