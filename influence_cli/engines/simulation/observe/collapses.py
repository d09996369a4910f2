"""`Collapses`: what a task reports of its D-F runs at α = 1."""

import numpy as np

from influence_cli.engines import Datasets, Pace, Task
from influence_cli.engines.simulation.observe.cycle_ids import cycle_ids, scrambled
from influence_cli.engines.simulation.observe.cycles import CycleSearch, Deliver, StartOf
from influence_cli.engines.simulation.observe.microperiods import Cycle, confirm_cycles
from influence_cli.engines.simulation.stepper import Stepper
from influence_cli.model import NEVER, NO_CYCLE, NOT_DETERMINISTIC
from influence_cli.numerics.arrays import Array, Ints


class Collapses:
    """When each run fell onto its cycle, which one that is and how long, and which nodes are frozen on it.

    Its arrays have a row for each of the task's cells that is `searched`.
    """

    def __init__(self, task: Task, searched: Array, pace: Pace) -> None:
        self._sampling, self._pace, self._searched = task.sampling, pace, searched
        self._nodes = task.system.nodes
        self._row_of = np.cumsum(searched) - 1
        rows = int(searched.sum())
        by_run = (rows, len(task.runs))
        recorded_nodes = self._nodes if task.sampling.states else 0
        self._times = pace.keep(np.full(by_run, NEVER, np.int64))
        self._periods = pace.keep(np.full(by_run, NEVER, np.int64))
        self._ids = pace.keep(np.full(by_run, NO_CYCLE, np.uint64))
        self._frozen_on = pace.keep(np.full(by_run, np.nan))
        self._frozen_off = pace.keep(np.full(by_run, np.nan))
        self._nodes_by_microperiod = pace.keep(np.zeros((rows, task.sampling.cycle_limit + 1), np.int64))
        self._microperiods = pace.keep(np.full((*by_run, recorded_nodes), NEVER, np.int32))

    def follow(
        self, stepper: Stepper, salt: int, pairs: Ints, first_steps: Ints, start: StartOf, deliver: Deliver
    ) -> None:
        """Follow these pairs of a cell and a run to their cycles, and record what they end on.

        Each starts from the state that its run has at first_steps[pair].
        """
        found = CycleSearch(stepper, salt, len(pairs), self._sampling, self._pace)
        found.search(start, deliver)
        rows, runs = self._row_of[pairs[:, 0]], pairs[:, 1]
        has_cycle, times = found.period != NEVER, first_steps + found.collapse
        is_moving = has_cycle & (found.active_at_rest == NEVER)
        # A cycle beyond the steps allowed has still shortened its run, so it is confirmed but not reported.
        is_in_time = has_cycle & (times + found.period <= self._sampling.cycle_limit)

        batches = _batches_of_one_period(found, is_moving, len(stepper.lanes))
        for index in self._pace.each(len(batches)):
            batch = batches[index]
            # Where every pair has had a lane to itself, that lane may have a rule of its own.
            lanes = batch if len(pairs) == len(stepper.lanes) else np.arange(len(batch))
            period = int(found.period[batch[0]])
            cycles = confirm_cycles(stepper, lanes, found.approach[batch], found.lead[batch], period)
            for pair, cycle in zip(batch, cycles, strict=True):
                if is_in_time[pair]:
                    self._add_cycle(rows[pair], runs[pair], cycle, stepper.order)

        is_cycling = is_in_time & is_moving
        self._times[rows[is_cycling], runs[is_cycling]] = times[is_cycling]
        self._periods[rows[is_cycling], runs[is_cycling]] = found.period[is_cycling]
        is_still = has_cycle & ~is_moving
        for cell in np.unique(pairs[is_still, 0]):
            own = is_still & (pairs[:, 0] == cell)
            at_rest = found.active_at_rest[own], found.signature_at_rest[own]
            self.add_fixed_points(cell, runs[own], times[own], *at_rest)

    def add_fixed_points(self, cell: int, runs: Ints, times: Ints, active: Ints, signatures: Array) -> None:
        """Record runs of one cell that have stood still since these steps.

        Their states have so many active nodes, and these signatures.
        """
        is_in_time = times < self._sampling.cycle_limit
        row, runs, active = self._row_of[cell], runs[is_in_time], active[is_in_time]
        self._times[row, runs] = times[is_in_time]
        self._periods[row, runs] = self._microperiods[row, runs] = 1
        self._ids[row, runs] = cycle_ids(scrambled(signatures[is_in_time]))
        self._frozen_on[row, runs] = active / self._nodes
        self._frozen_off[row, runs] = (self._nodes - active) / self._nodes
        self._nodes_by_microperiod[row, 1] += len(runs) * self._nodes

    def _add_cycle(self, row: int, run: int, cycle: Cycle, order: Ints | slice) -> None:
        state, microperiods, self._ids[row, run] = cycle
        is_frozen = microperiods == 1
        self._frozen_on[row, run] = np.mean(is_frozen & (state == 1))
        self._frozen_off[row, run] = np.mean(is_frozen & (state == 0))
        by_microperiod = np.bincount(microperiods)
        self._nodes_by_microperiod[row, : len(by_microperiod)] += by_microperiod
        if self._sampling.states:
            self._microperiods[row, run][order] = microperiods

    def datasets(self, absorption_time: Ints, extinction_time: Ints) -> Datasets:
        """The datasets of the cycles, and these two completed: a search can go on after the last sample."""
        longest = np.flatnonzero(self._nodes_by_microperiod.any(axis=0)).max(initial=0)
        times = self._by_cell(self._times, NOT_DETERMINISTIC)
        periods = self._by_cell(self._periods, NOT_DETERMINISTIC)
        frozen_off = self._by_cell(self._frozen_off, np.nan)
        datasets = {
            "collapse_time": times,
            "macroperiod": periods,
            "cycle_id": self._by_cell(self._ids, NO_CYCLE),
            "frozen_on": self._by_cell(self._frozen_on, np.nan),
            "frozen_off": frozen_off,
            "microperiod_histogram": self._by_cell(self._nodes_by_microperiod[:, 1 : longest + 1], 0),
            "absorption_time": np.where((periods == 1) & (absorption_time == NEVER), times, absorption_time),
            "extinction_time": np.where(
                (frozen_off == 1) & (extinction_time == NEVER), times, extinction_time
            ),
        }
        if self._sampling.states:
            datasets["microperiod"] = self._by_cell(self._microperiods, NOT_DETERMINISTIC)
        return datasets

    def _by_cell(self, values: Array, elsewhere: float) -> Array:
        """Spread the rows of the searched cells among all the task's cells."""
        whole = np.full((len(self._searched), *values.shape[1:]), elsewhere, values.dtype)
        whole[self._searched] = values
        return whole


def _batches_of_one_period(found: CycleSearch, is_moving: Array, lanes: int) -> list[Ints]:
    """The moving runs, in batches that can be confirmed together."""
    batches: list[Ints] = []
    for period in np.unique(found.period[is_moving]):
        alike = np.flatnonzero(is_moving & (found.period == period))
        alike = alike[np.argsort(found.lead[alike], kind="stable")]  # a batch replays its longest lead
        batches += np.split(alike, range(lanes, len(alike), lanes))
    return batches
