"""`Collapses`: what a task reports of its D-F runs at α = 1."""

import numpy as np

from influence_cli.engines import Datasets, Pace, Task
from influence_cli.engines.simulation.observe.cycles import NOT_REACHED, CycleSearch, Deliver, Start
from influence_cli.engines.simulation.observe.microperiods import confirm_cycles
from influence_cli.engines.simulation.stepper import Stepper
from influence_cli.numerics.arrays import Array, Ints

NOT_DETERMINISTIC = -2  # as the result file writes it


class Collapses:
    """When each run fell onto its cycle, how long that is, and which nodes are frozen on it.

    Its arrays have a row for each of the task's cells that is `searched`.
    """

    def __init__(self, task: Task, searched: Array, pace: Pace) -> None:
        sampling, shape = task.sampling, (int(searched.sum()), len(task.runs))
        self._sampling, self._pace, self._searched, self._nodes = sampling, pace, searched, task.system.nodes
        self._times, self._periods = pace.keep(np.full((2, *shape), NOT_REACHED, np.int64))
        self._on, self._off = pace.keep(np.full((2, *shape), np.nan))
        self._by_length = pace.keep(np.zeros((shape[0], sampling.cycle_limit + 1), np.int64))
        self._microperiods = pace.keep(
            np.full((*shape, self._nodes * sampling.states), NOT_REACHED, np.int32)
        )

    def follow(self, stepper: Stepper, salt: int, pairs: Ints, start: Start, deliver: Deliver) -> None:
        """Follow these pairs of a cell and a run to their cycles, as in `CycleSearch`."""
        found = CycleSearch(stepper, salt, len(pairs), self._sampling, self._pace)
        found.search(start, deliver)
        rows, runs, lanes = (np.cumsum(self._searched) - 1)[pairs[:, 0]], pairs[:, 1], len(stepper.lanes)
        # A cycle beyond the steps allowed has still shortened its run, so it is confirmed but not reported.
        in_time = (found.period != NOT_REACHED) & (
            found.collapse + found.period <= self._sampling.cycle_limit
        )

        batches = []
        moving = (found.period != NOT_REACHED) & (found.frozen == NOT_REACHED)
        for period in np.unique(found.period[moving]):
            alike = np.flatnonzero(moving & (found.period == period))
            alike = alike[np.argsort(found.lead[alike], kind="stable")]  # a batch replays its longest lead
            batches += np.split(alike, range(lanes, len(alike), lanes))
        for index in self._pace.each(len(batches)):
            batch = batches[index]
            period = int(found.period[batch[0]])
            places = batch if len(pairs) == lanes else np.arange(len(batch))  # a lane may have its own rule
            cycles = confirm_cycles(stepper, places, found.approach[batch], found.lead[batch], period)
            for i, (state, microperiods) in zip(batch, cycles, strict=True):
                if in_time[i]:
                    self._take_apart((rows[i], runs[i]), state, microperiods, stepper.order)

        still, active = in_time & ~moving, found.frozen[in_time & ~moving]
        self._times[rows[in_time], runs[in_time]] = found.collapse[in_time]
        self._periods[rows[in_time], runs[in_time]] = found.period[in_time]
        self._on[rows[still], runs[still]] = active / self._nodes
        self._off[rows[still], runs[still]] = (self._nodes - active) / self._nodes
        self._microperiods[rows[still], runs[still]] = 1
        np.add.at(self._by_length[:, 1], rows[still], self._nodes)

    def _take_apart(
        self, place: tuple[int, int], state: Array, microperiods: Ints, order: Ints | slice
    ) -> None:
        frozen, by_length = microperiods == 1, np.bincount(microperiods)
        self._on[place], self._off[place] = np.mean(frozen & (state == 1)), np.mean(frozen & (state == 0))
        self._by_length[place[0], : len(by_length)] += by_length
        if self._sampling.states:
            self._microperiods[place][order] = microperiods

    def datasets(self, absorption_time: Ints, extinction_time: Ints) -> Datasets:
        """The search may see a run come to rest after the last sampled step, so it completes those two."""

        def by_cell(values: Array, elsewhere: float) -> Array:
            whole = np.full((len(self._searched), *values.shape[1:]), elsewhere, values.dtype)
            whole[self._searched] = values
            return whole

        longest = np.flatnonzero(self._by_length.any(axis=0)).max(initial=0)
        datasets = {
            "collapse_time": by_cell(self._times, NOT_DETERMINISTIC),
            "macroperiod": by_cell(self._periods, NOT_DETERMINISTIC),
            "frozen_on": by_cell(self._on, np.nan),
            "frozen_off": by_cell(self._off, np.nan),
            "microperiod_histogram": by_cell(self._by_length[:, 1 : longest + 1], 0),
        }
        still = datasets["macroperiod"] == 1
        datasets["absorption_time"] = np.where(still, datasets["collapse_time"], absorption_time)
        died = datasets["frozen_off"] == 1
        datasets["extinction_time"] = np.where(died, datasets["collapse_time"], extinction_time)
        if self._sampling.states:
            datasets["microperiod"] = by_cell(self._microperiods, NOT_DETERMINISTIC)
        return datasets
