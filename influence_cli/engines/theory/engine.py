"""`TheoryEngine`: follow the orbits of any theory, and tally them."""

import numpy as np

from influence_cli.engines import Cost, Datasets, Pace, Tally, Task, lanes_of
from influence_cli.engines.degrees import Degrees
from influence_cli.engines.engine import Batch
from influence_cli.engines.theory.attractor import Attractors
from influence_cli.engines.theory.map_orbits import MapOrbits
from influence_cli.engines.theory.node_types import NodeTypeField
from influence_cli.engines.theory.one_variable import OneVariable
from influence_cli.engines.theory.orbits import Orbit
from influence_cli.engines.theory.pooled_orbits import PooledOrbit
from influence_cli.engines.theory.theory import Theory
from influence_cli.model import System

CAUTIONS = ("threshold", "underflow")  # the reasons that `Theory.cautions` can give
_QUICK_TASK_NS, _MOST_POINTS = 1e8, 64


class TheoryEngine:
    """An `Engine` made of one or more theories. The first that takes a system is used for it."""

    def __init__(self, *theories: type[Theory]) -> None:
        self._theories = theories

    def theory_for(self, system: System) -> type[Theory]:
        """The theory that this engine uses for a system."""
        return next(theory for theory in self._theories if theory.takes(system))

    def compute(self, task: Task, pace: Pace) -> Datasets:
        recorder, degrees = _Recorder(task, pace), Degrees(task, pace)
        datasets: Datasets = {}
        for realization, runs in task.realizations(pace, datasets):
            if self.theory_for(task.system).has_nodes:
                degrees.add(realization, runs)
            for point in pace.each(len(task.systems)):
                system = task.systems[point]
                kind = self.theory_for(system)
                theory = kind(realization.beside(system, realization.index) if point else realization)
                width = len(task.alphas) if system.continuous else kind.lanes  # a flow is the same at every α
                firsts = range(0, len(task.alphas), width)
                for index in pace.each(len(runs) * len(firsts)):
                    which_run, which_batch = divmod(index, len(firsts))
                    batch = range(len(task.alphas))[firsts[which_batch] :][:width]
                    recorder.follow(theory, point, runs[which_run], batch)
        return datasets | recorder.datasets() | degrees.datasets()

    def check(self, system: System) -> None:
        self.theory_for(system).check(system)

    def cost(self, task: Task) -> Cost:
        kind, system, points = self.theory_for(task.system), task.system, len(task.systems)
        cost = kind.cost(system, 1 if system.continuous else len(task.alphas))
        updates_per_step = 1.0 if system.continuous else float(task.alphas.mean())
        step = cost.step * kind.busy_share(system, task.sampling.steps * updates_per_step)
        return Cost(points * cost.setup, points * step, cost.memory)

    def batch(self, task: Task, variants: int) -> Batch:
        """Points share no work. But a task has a cost of its own, which would outweigh a quick point's."""
        kind = self.theory_for(task.system)
        if kind.has_nodes:
            return Batch(1, kind.lanes, 1)
        cost = self.cost(task)
        points = int(_QUICK_TASK_NS / (cost.setup + task.sampling.steps * cost.step))
        return Batch(max(min(points, variants, _MOST_POINTS), 1), kind.lanes, 1)


class _Recorder:
    """Follows the orbits of one task, and keeps all that the result holds of them."""

    def __init__(self, task: Task, pace: Pace) -> None:
        self._task, self._pace = task, pace
        self._tally, self._attractors = Tally(task, pace), Attractors(task, pace)
        orbits = task.cells, len(task.runs)
        recorded_steps = task.sampling.steps + 1 if task.sampling.states else 0
        self._states = pace.keep(np.zeros((*orbits, recorded_steps, task.system.nodes)))
        self._cautioned = {reason: pace.keep(np.zeros(orbits, bool)) for reason in CAUTIONS}

    def follow(self, theory: Theory, point: int, run: int, batch: range) -> None:
        """Follow one run of one point to its end, at a batch of α. All three are indices into the task."""
        task, sampling = self._task, self._task.sampling
        alphas = task.alphas[batch.start : batch.stop]
        cells = slice(point * len(task.alphas) + batch.start, point * len(task.alphas) + batch.stop)
        orbit = _kind_of_orbit(theory)(theory, task.runs[run], alphas, sampling, self._pace)
        lanes = lanes_of(np.arange(cells.start, cells.stop), run)
        length = orbit.steps_per_stretch
        for index in self._pace.each(sampling.steps // length + 1):
            steps = range(index * length, min((index + 1) * length, sampling.steps + 1))
            stretch = orbit.advance(steps, self._attractors.growth[run, :, cells])
            if sampling.trajectory or steps[-1] > sampling.transient:
                self._tally.add_shares(lanes, steps, stretch.shares)
            self._attractors.watch(cells, run, steps, stretch.signal)
            if sampling.states:
                self._states[cells, run, steps.start : steps.stop] = stretch.path
        for reason, applies in theory.cautions(task.runs[run], orbit.ends(), alphas).items():
            self._cautioned[reason][cells, run] = applies

    def datasets(self) -> Datasets:
        """The tallies of the orbits, their attractors and states, and a count of each caution."""
        cautions = {
            f"caution/{reason}": np.array(applies.sum())
            for reason, applies in self._cautioned.items()
            if applies.any()
        }
        return cautions | self._tally.datasets() | self._attractors.datasets() | {"states": self._states}


def _kind_of_orbit(theory: Theory) -> type[Orbit]:
    """The fastest way to follow a theory."""
    if isinstance(theory, OneVariable) and not theory.system.continuous:
        return MapOrbits
    if isinstance(theory, NodeTypeField) and theory.is_pooled:
        return PooledOrbit
    return Orbit
