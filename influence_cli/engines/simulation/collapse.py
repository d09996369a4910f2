"""`Collapses`: what a task reports of its D-F runs at α = 1."""

from collections.abc import Callable

import numpy as np

from influence_cli.engines import Datasets, Pace, Task
from influence_cli.engines.simulation.cycles import NOT_REACHED, CycleSearch, is_deterministic
from influence_cli.engines.simulation.microperiods import confirm_cycles
from influence_cli.engines.simulation.stepper import Stepper
from influence_cli.numerics.arrays import Array, Ints

NOT_DETERMINISTIC = -2  # as the result file writes it


class Collapses:
    """When each run fell onto its cycle, how long that is, and which nodes are frozen on it."""

    def __init__(self, task: Task, pace: Pace) -> None:
        sampling, runs = task.sampling, len(task.runs)
        self._sampling, self._pace = sampling, pace
        self._deterministic = is_deterministic(task.system, task.alphas)
        longest = sampling.cycle_limit if self._deterministic.any() else 0
        self._times, self._periods = pace.keep(np.full((2, runs), NOT_REACHED, np.int64))
        self._on, self._off = pace.keep(np.full((2, runs), np.nan))
        self._by_length = pace.keep(np.zeros(longest + 1, np.int64))
        self._microperiods = pace.keep(
            np.full((runs, task.system.nodes if sampling.states else 0), NOT_REACHED, np.int32)
        )

    def follow(
        self,
        stepper: Stepper,
        salt: int,
        runs: range,
        start: Callable[[int], Array],
        deliver: Callable[[int, Ints], None],
    ) -> None:
        """Follow these runs of the task to their cycles. `start` and `deliver` are as in `CycleSearch`."""
        found = CycleSearch(stepper, salt, len(runs), self._sampling, self._pace)
        found.search(lambda i: start(runs[i]), lambda i, counts: deliver(runs[i], counts))

        batches = []
        for period in np.unique(found.period[found.period != NOT_REACHED]):
            alike = np.flatnonzero(found.period == period)
            batches += np.split(alike, range(stepper.lanes, len(alike), stepper.lanes))
        for index in self._pace.each(len(batches)):
            batch = batches[index]
            period = int(found.period[batch[0]])
            cycles = confirm_cycles(stepper, found.approach[batch], found.lead[batch], period)
            for i, (state, microperiods) in zip(batch, cycles, strict=True):
                if found.collapse[i] + period > self._sampling.cycle_limit:
                    continue  # it shortened the run, but lies beyond the steps allowed
                run, frozen = runs[i], microperiods == 1
                self._times[run], self._periods[run] = found.collapse[i], period
                self._on[run], self._off[run] = np.mean(frozen & (state == 1)), np.mean(frozen & (state == 0))
                self._by_length[: period + 1] += np.bincount(microperiods, minlength=period + 1)
                if self._sampling.states:
                    self._microperiods[run, stepper.order] = microperiods

    def datasets(self, absorption_time: Ints, extinction_time: Ints) -> Datasets:
        """The search may see a run come to rest after the last sampled step, so it completes those two."""

        def by_alpha(values: Array, elsewhere: float) -> Array:
            return np.where(self._deterministic.reshape(-1, *[1] * values.ndim), values, elsewhere)

        datasets = {
            "collapse_time": by_alpha(self._times, NOT_DETERMINISTIC),
            "macroperiod": by_alpha(self._periods, NOT_DETERMINISTIC),
            "frozen_on": by_alpha(self._on, np.nan),
            "frozen_off": by_alpha(self._off, np.nan),
            "microperiod_histogram": by_alpha(np.trim_zeros(self._by_length[1:], "b"), 0),
        }
        still = datasets["macroperiod"] == 1
        datasets["absorption_time"] = np.where(still, datasets["collapse_time"], absorption_time)
        died = datasets["frozen_off"] == 1
        datasets["extinction_time"] = np.where(died, datasets["collapse_time"], extinction_time)
        if self._sampling.states:
            datasets["microperiod"] = by_alpha(self._microperiods, NOT_DETERMINISTIC)
        return datasets
