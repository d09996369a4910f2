"""The simulation of one task: draw each realization, step it at each α, and tally what is seen."""

import itertools

import numpy as np

from influence_cli.engines import (
    CHANGED,
    Cost,
    Datasets,
    Pace,
    Tally,
    Task,
    by_size,
    lanes_of,
    new_counts,
)
from influence_cli.engines.simulation import table
from influence_cli.engines.simulation.collapse import Collapses
from influence_cli.engines.simulation.cycles import is_deterministic, search_cost, searching_stepper
from influence_cli.engines.simulation.microperiods import HashCollisionError
from influence_cli.engines.simulation.stepper import Stepper
from influence_cli.engines.simulation.watch import NEVER, RestWatch, last_change, rest_times
from influence_cli.model import Realization, System
from influence_cli.numerics.arrays import Array, Ints
from influence_cli.numerics.simd import LANES

_LONGEST_SPAN = 4096
_CENSUS_RUNS = 32 * LANES  # enough that lanes seldom stand idle while the last runs collapse


class Simulation:
    """An `Engine`."""

    def compute(self, task: Task, pace: Pace) -> Datasets:
        salt = pace.keep(np.zeros((), np.int64))
        while True:
            try:
                return _Runs(task, pace, int(salt)).follow()
            except HashCollisionError:
                salt += 1
                del pace.kept[1:]

    def check(self, system: System) -> None:
        """It takes every system."""

    def cost(self, task: Task) -> Cost:
        """A search for cycles is taken to run to its limit, so there the time is an upper bound."""
        system, searched = task.system, is_deterministic(task.system, task.alphas)
        alphas = task.alphas if task.sampling.states else task.alphas[~searched]
        costs = [kind.cost(system, alphas[taken]) for kind, taken in table.assign(system, alphas).items()]
        setups, steps, memories = zip(*costs, *[search_cost(task)] * int(searched.any()), strict=True)
        recording = len(alphas) * by_size(system, fixed=60e3, per_node=8) if task.sampling.states else 0
        by_node = task.sampling.states or task.sampling.realization or system.named_start(0) is not None
        memory = max(*memories, 50 * system.nodes * by_node)
        return Cost(len(task.groups()) * max(setups), sum(steps) + recording, memory)

    def batch(self, task: Task) -> tuple[int, int]:
        if task.system.start.each_node and is_deterministic(task.system, np.ones(1)).any():
            return 1, _CENSUS_RUNS
        return max(kind.lane_counts[-1] for kind in table.assign(task.system, np.ones(LANES))), 1


ENGINE = Simulation()


class _Runs:
    """Runs are numbered from 0 within the task here; `task.runs[i]` is the number that the system knows."""

    def __init__(self, task: Task, pace: Pace, salt: int) -> None:
        self._task, self._pace, self._salt = task, pace, salt
        self._system, self._sampling = task.system, task.sampling
        self._tally = Tally(task, pace)
        self._absorption, self._extinction = pace.keep(np.full((2, len(task.alphas), len(task.runs)), NEVER))
        recorded = task.sampling.steps + 1 if task.sampling.states else 0
        self._states = pace.keep(np.zeros((*self._absorption.shape, recorded, task.system.nodes), np.uint8))
        is_d_f = task.system.is_fixed and task.system.rule.keeps_traits
        self._collapses = Collapses(task, pace) if is_d_f else None

    def follow(self) -> Datasets:
        """Do every run, or what is left of them."""
        datasets: Datasets = {}
        for realization, runs in self._task.realizations(self._pace, datasets):
            self._follow_on(realization, runs)
        times = {"absorption_time": self._absorption, "extinction_time": self._extinction}
        datasets |= self._tally.datasets() | times | {"states": self._states}
        return datasets | (self._collapses.datasets(**times) if self._collapses else {})

    def _follow_on(self, realization: Realization, runs: range) -> None:
        alphas = self._task.alphas
        searched = is_deterministic(self._system, alphas)
        # The search delivers a run's counts without taking every step, but recording states takes them all.
        stepped = np.flatnonzero(~searched | self._sampling.states)
        jobs = list(itertools.product(runs, table.batches(self._system, alphas[stepped])))
        for index in self._pace.each(len(jobs) + int(searched.any())):
            if index == len(jobs):
                self._search(realization, runs, int(searched.argmax()))
            else:
                run, (kind, batch) = jobs[index]
                lanes = stepped[batch]
                stepper = kind(
                    realization, self._task.runs[run], alphas[lanes], self._pace, self._sampling.states
                )
                self._step(stepper, run, lanes)

    def _step(self, stepper: Stepper, run: int, batch: Ints) -> None:
        sampling, lanes, watch = self._sampling, lanes_of(batch, run), RestWatch(stepper, self._pace)
        for span in self._pace.strides(sampling.steps + 1, 1 if sampling.states else _LONGEST_SPAN):
            counts = new_counts(len(batch), len(span))
            if sampling.states:
                self._states[batch, run, span.start] = stepper.states()
            if watch.may_stop():
                counts[:] = watch.last_counts[:, None]
            else:
                stepper.advance(span, counts)
                watch.follow(span, counts, is_last=span.stop > sampling.steps)
            self._tally.add_counts(lanes, span, counts, self._system.nodes)
        self._absorption[batch, run], self._extinction[batch, run] = watch.times()

    def _search(self, realization: Realization, runs: range, alpha: int) -> None:
        kind, lanes = searching_stepper(self._system, len(runs))
        stepper = kind(realization, self._task.runs[runs[0]], np.ones(lanes), self._pace)

        def start(run: int) -> Array:
            return realization.start(self._task.runs[run])[stepper.order]

        def deliver(run: int, counts: Ints) -> None:
            if not self._sampling.states:
                self._tally.add_counts(
                    lanes_of(alpha, run), range(len(counts)), counts[None], self._system.nodes
                )
                times = rest_times(counts[-1, CHANGED] == 0, last_change(counts, 0, 0), counts[-1])
                self._absorption[alpha, run], self._extinction[alpha, run] = times

        assert self._collapses
        self._collapses.follow(stepper, self._salt, runs, start, deliver)
