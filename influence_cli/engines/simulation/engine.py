"""The simulation of one task: draw each realization, step it at each α, and tally what is seen."""

import itertools

import numpy as np

from influence_cli.engines import Cost, Datasets, Pace, Tally, Task, by_size, lanes_of
from influence_cli.engines.simulation import table
from influence_cli.engines.simulation.collapse import Collapses
from influence_cli.engines.simulation.cycles import is_deterministic, search_cost, searching_stepper
from influence_cli.engines.simulation.microperiods import HashCollisionError
from influence_cli.engines.simulation.stepper import Stepper
from influence_cli.model import Realization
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
        self._can_die = pace.keep(np.zeros((len(task.alphas), len(task.runs)), bool))
        recorded = task.sampling.steps + 1 if task.sampling.states else 0
        self._states = pace.keep(np.zeros((*self._can_die.shape, recorded, task.system.nodes), np.uint8))
        self._collapses = Collapses(task, pace) if is_deterministic(task.system, np.ones(1)).any() else None

    def follow(self) -> Datasets:
        """Do every run, or what is left of them."""
        datasets: Datasets = {}
        for realization, runs in self._task.realizations(self._pace, datasets):
            self._follow_on(realization, runs)
        last_alive = self._tally.last_alive
        extinction = np.where(self._can_die & (last_alive < self._sampling.steps), last_alive + 1, -1)
        datasets |= self._tally.datasets() | {"extinction_time": extinction, "states": self._states}
        return datasets | (self._collapses.datasets(extinction) if self._collapses else {})

    def _follow_on(self, realization: Realization, runs: range) -> None:
        alphas, rule, traits = self._task.alphas, self._system.rule, realization.traits
        at_rest = rule.score(0, np.zeros(1), 1)
        revives = traits.admit(at_rest).any() if traits else at_rest.any()
        self._can_die[:, runs] = ((not revives) | ((alphas == 0) & (not self._system.continuous)))[:, None]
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
        lanes, can_die = lanes_of(batch, run), self._can_die[batch, run].all()
        for span in self._pace.strides(
            self._sampling.steps + 1, 1 if self._sampling.states else _LONGEST_SPAN
        ):
            counts = np.zeros((len(batch), len(span), 3), np.int64)
            if not (can_die and self._tally.last_alive[batch, run].max() < span.start - 1):
                if self._sampling.states:
                    self._states[batch, run, span.start] = stepper.states()
                stepper.advance(span, counts)
            self._tally.add_counts(lanes, span, counts, self._system.nodes)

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

        assert self._collapses
        self._collapses.follow(stepper, self._salt, runs, start, deliver)
