"""`TheoryEngine`: follow the orbits of any theory, and tally them."""

from collections.abc import Sequence
from functools import lru_cache, partial

import numpy as np

from influence_cli.engines import Cost, Datasets, Pace, Task
from influence_cli.engines.degrees import Degrees
from influence_cli.engines.engine import Batch
from influence_cli.engines.theory.recorder import Recorder
from influence_cli.engines.theory.theory import Theory
from influence_cli.model import Realization, System

_QUICK_TASK_NS, _MOST_POINTS = 1e8, 64
_STAGE_NS, _STAGE_OF_FLOW_NS = 1e5, 3.5e6  # to take up an orbit again after a change


class TheoryEngine:
    """An `Engine` made of one or more theories. The first that takes a system is used for it."""

    def __init__(self, *theories: type[Theory]) -> None:
        self._theories = theories

    def theory_for(self, *systems: System) -> type[Theory]:
        """The theory that this engine uses for a system, or for some that one orbit passes through."""
        return next(theory for theory in self._theories if any(map(theory.takes, systems)))

    def compute(self, task: Task, pace: Pace) -> Datasets:
        recorder, degrees = Recorder(task, pace), Degrees(task, pace)
        datasets: Datasets = {}
        follow = self._follow_loops if task.system.loop else self._follow_points
        for realization, runs in task.realizations(pace, datasets):
            if self.theory_for(task.system).has_nodes:
                degrees.add(realization, runs)
            follow(task, pace, recorder, realization, runs)
        return datasets | recorder.datasets() | degrees.datasets()

    def _follow_points(
        self, task: Task, pace: Pace, recorder: Recorder, realization: Realization, runs: range
    ) -> None:
        """Follow each of these runs in each cell, from the spec's start."""
        for point in pace.each(len(task.systems)):
            kind = self.theory_for(task.systems[point])
            theory = _theory_at(kind, task, realization, point)
            first_cell = point * len(task.alphas)
            batches = _in_batches(range(first_cell, first_cell + len(task.alphas)), kind, task.system)
            for index in pace.each(len(runs) * len(batches)):
                run, batch = divmod(index, len(batches))
                recorder.follow(theory, runs[run], batches[batch], theory.start(task.runs[runs[run]])[None])

    def _follow_loops(
        self, task: Task, pace: Pace, recorder: Recorder, realization: Realization, runs: range
    ) -> None:
        """Carry each of these runs through the cells of the task's loop."""
        kind, stations = self.theory_for(*task.systems), task.stations()
        theory_at = lru_cache(2)(partial(_theory_at, kind, task, realization))
        points = (stations[:, 0] // len(task.alphas)).tolist()
        longest_state = max(len(theory_at(point).start(task.runs[runs[0]])) for point in sorted(set(points)))
        batches = _in_batches(range(stations.shape[1]), kind, task.system)
        for index in pace.each(len(runs) * len(batches)):
            run, batch = runs[index // len(batches)], batches[index % len(batches)]
            carried = pace.keep(np.zeros((len(batch), longest_state)))
            for station in pace.each(len(stations)):
                previous, theory = theory_at(points[max(station - 1, 0)]), theory_at(points[station])
                start = theory.start(task.runs[run])[None]
                if station:
                    ends = carried[:, : len(previous.start(task.runs[run]))]
                    start = np.array([theory.carried_on(end, previous, start[0]) for end in ends])
                first_cell = int(stations[station, batch.start])
                ends = recorder.follow(theory, run, range(first_cell, first_cell + len(batch)), start)
                carried[:, : ends.shape[1]] = ends

    def check(self, system: System) -> None:
        self.theory_for(system).check(system)

    def cost(self, task: Task) -> Cost:
        kind, system, points = self.theory_for(task.system), task.system, len(task.systems)
        alphas = 1 if system.continuous else len(task.alphas)
        side_by_side = 1 if system.loop and system.loop.is_along_alpha else min(alphas, kind.lanes)
        cost, orbits = kind.cost(system, side_by_side), alphas / side_by_side
        updates_per_step = system.interval if system.continuous else float(task.alphas.mean())
        stages = len(system.schedule.starts) if system.schedule else 1
        step = cost.step * kind.busy_share(system, task.sampling.steps * updates_per_step / stages)
        if system.continuous:
            step *= system.interval
        of_change = _STAGE_OF_FLOW_NS if system.continuous else _STAGE_NS
        if system.rule.moves:
            of_change += cost.setup
        step += (stages - 1) * of_change / task.sampling.steps
        return Cost(points * cost.setup, points * orbits * step, cost.memory)

    def batch(self, task: Task, variants: int) -> Batch:
        """Points share no work. But a task has a cost of its own, which would outweigh a quick point's."""
        kind = self.theory_for(task.system)
        if kind.has_nodes:
            return Batch(1, kind.lanes, 1)
        cost = self.cost(task)
        points = int(_QUICK_TASK_NS / (cost.setup + task.sampling.steps * cost.step))
        return Batch(max(min(points, variants, _MOST_POINTS), 1), kind.lanes, 1)


def _theory_at(kind: type[Theory], task: Task, realization: Realization, point: int) -> Theory:
    """The theory of one of a task's systems, given the realization of its first."""
    system = task.systems[point]
    if system.ensemble != task.system.ensemble:  # in a loop along a key of the network
        return kind(Realization(system, realization.index))
    return kind(realization.beside(system, realization.index) if point else realization)


def _in_batches(cells: range, kind: type[Theory], system: System) -> Sequence[range]:
    """Cut cells that differ only in α into those that are followed side by side.

    A flow is the same at all.
    """
    width = len(cells) if system.continuous else kind.lanes
    return [cells[first : first + width] for first in range(0, len(cells), width)]
