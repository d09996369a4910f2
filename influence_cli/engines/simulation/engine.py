"""The simulation of one task: draw each network, step each cell and run on it, and tally what is seen."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from influence_cli.engines import CHANGED, Cost, Datasets, Pace, Tally, Task, lanes_of, new_counts
from influence_cli.engines.degrees import Degrees
from influence_cli.engines.engine import Block
from influence_cli.engines.simulation import choose, workload
from influence_cli.engines.simulation.observe.collapses import Collapses
from influence_cli.engines.simulation.observe.microperiods import HashCollisionError
from influence_cli.engines.simulation.observe.node_records import NodeRecords
from influence_cli.engines.simulation.observe.rest import NEVER, RestWatch, last_change, rest_times
from influence_cli.engines.simulation.stepper import Lane, Stepper
from influence_cli.model import Realization, System
from influence_cli.numerics.arrays import Array, Ints
from influence_cli.numerics.latest import Latest

_LONGEST_SPAN, _MOST_COUNTS = 4096, 2**18  # steps, and steps of all lanes together


class Simulation:
    """An `Engine`."""

    def compute(self, task: Task, pace: Pace) -> Datasets:
        # What is saved depends on the number of lanes, so a task that resumes keeps its first one.
        salt, lanes = pace.keep(np.array([0, task.most_lanes])).reshape(2, 1)
        while True:
            try:
                return _Runs(task, pace, int(salt[0]), int(lanes[0])).follow()
            except HashCollisionError:
                salt += 1
                del pace.kept[1:]

    def check(self, system: System) -> None:
        """It takes every system."""

    def cost(self, task: Task) -> Cost:
        return workload.cost(task)

    def batch(self, task: Task, variants: int) -> Block:
        return workload.block(task, variants)


ENGINE = Simulation()


class _Runs:
    """Cells and runs are numbered from 0 within the task. A *pair* is a cell and a run."""

    def __init__(self, task: Task, pace: Pace, salt: int, lanes: int) -> None:
        self._task, self._pace, self._salt, self._most_lanes = task, pace, salt, lanes
        self._system, self._sampling = task.system, task.sampling
        self._tally, self._searched = Tally(task, pace), workload.searched_cells(task)
        self._absorption, self._extinction = pace.keep(np.full((2, task.cells, len(task.runs)), NEVER))
        self._records, self._degrees = NodeRecords(task, pace), Degrees(task, pace)
        is_d_f = task.system.is_fixed and task.system.rule.keeps_traits
        self._collapses = Collapses(task, self._searched, pace) if is_d_f else None

    def follow(self) -> Datasets:
        """Do every run, or what is left of them."""
        datasets: Datasets = {}
        for first, runs in self._task.realizations(self._pace, datasets, workload.on_one_network(self._task)):
            self._degrees.add(first, runs)
            jobs = list(self._jobs(first, runs))
            for index in self._pace.each(len(jobs)):
                jobs[index]()
        times = {"absorption_time": self._absorption, "extinction_time": self._extinction}
        datasets |= self._tally.datasets() | times | self._records.datasets() | self._degrees.datasets()
        return datasets | (self._collapses.datasets(**times) if self._collapses else {})

    def _jobs(self, first: Realization, runs: range) -> Iterator[Callable[[], None]]:
        """The work on one network. Each realization is let go when the next is needed."""
        task, latest = self._task, Latest()

        def lane(cell: int, run: int) -> Lane:
            point, alpha = divmod(cell, len(task.alphas))
            system, run = task.systems[point], task.runs[run]
            which = point, system.realization_of(run)
            if which == (0, first.index):
                return Lane(first, run, task.alphas[alpha])
            return Lane(
                latest.get("", which, lambda: first.beside(system, which[1])), run, task.alphas[alpha]
            )

        batches = choose.batches(
            task.systems, task.alphas, workload.stepped_cells(task), len(runs), self._most_lanes
        )
        for start in range(len(runs)):
            for kind, cells, together in batches:
                if start % together == 0:
                    yield partial(self._step, kind, _pairs(cells, runs[start : start + together]), lane)
        if self._searched.any():
            pairs = _pairs(np.flatnonzero(self._searched), runs)
            kind, width = workload.searching_stepper(task, len(pairs), self._most_lanes)
            takes_turns = self._system.start.each_node  # its runs differ only in their start
            for part in np.array_split(pairs, 1 if takes_turns else -(-len(pairs) // width)):
                yield partial(self._search, kind, width, part, lane)

    def _step(self, kind: type[Stepper], pairs: Ints, lane: Callable[[int, int], Lane]) -> None:
        sampling, (cells, runs) = self._sampling, pairs.T
        stepper = kind([lane(*pair) for pair in pairs.tolist()], self._pace, sampling.follows_nodes)
        watch, longest = RestWatch(stepper, self._pace), min(_LONGEST_SPAN, _MOST_COUNTS // len(pairs))
        for span in self._pace.strides(sampling.steps + 1, longest):
            counts = new_counts(len(pairs), len(span))
            if watch.may_stop():
                counts[:] = watch.last_counts[:, None]
                if sampling.follows_nodes:
                    self._records.add(pairs, span, stepper.states())
            else:
                self._advance(stepper, pairs, span, counts)
                watch.follow(span, counts, is_last=span.stop > sampling.steps)
            self._tally.add_counts(pairs, span, counts, self._system.nodes)
        self._absorption[cells, runs], self._extinction[cells, runs] = watch.times()

    def _advance(self, stepper: Stepper, pairs: Ints, span: range, counts: Ints) -> None:
        if not self._sampling.follows_nodes:
            stepper.advance(span, counts)
            return
        for i in range(len(span)):
            self._records.add(pairs, span[i : i + 1], stepper.states())
            stepper.advance(span[i : i + 1], now := new_counts(len(pairs), 1))
            counts[:, i] = now[:, 0]

    def _search(self, kind: type[Stepper], width: int, pairs: Ints, lane: Callable[[int, int], Lane]) -> None:
        lanes = [lane(*pair) for pair in pairs.tolist()]
        stepper = kind(lanes[:width], self._pace)

        def start(index: int) -> Array:
            return lanes[index].realization.start(lanes[index].run)[stepper.order]

        def deliver(indices: Ints, counts: Ints) -> None:
            if not self._sampling.follows_nodes:
                self._tally.add_counts(pairs[indices], range(counts.shape[1]), counts, self._system.nodes)
                times = rest_times(counts[:, -1, CHANGED] == 0, last_change(counts, 0, 0), counts[:, -1])
                self._absorption[*pairs[indices].T], self._extinction[*pairs[indices].T] = times

        assert self._collapses
        self._collapses.follow(stepper, self._salt, pairs, start, deliver)


def _pairs(cells: Ints, runs: range) -> Ints:
    """Run by run, so that those with one realization are neighbours."""
    return lanes_of(np.tile(cells, len(runs)), np.repeat(runs, len(cells)))
