"""`TheoryEngine`: follow the orbits of any theory, and tally them."""

import numpy as np

from influence_cli.engines import Cost, Datasets, Pace, Tally, Task, lanes_of
from influence_cli.engines.degrees import Degrees
from influence_cli.engines.engine import Block
from influence_cli.engines.theory.attractor import Attractors
from influence_cli.engines.theory.map_orbits import MapOrbits
from influence_cli.engines.theory.one_variable import OneVariable
from influence_cli.engines.theory.orbits import Orbit
from influence_cli.engines.theory.theory import Theory
from influence_cli.model import System

CAUTIONS = ("threshold", "underflow")  # the reasons that `Theory.cautions` can give


class TheoryEngine:
    """An `Engine` made of one or more theories. The first that takes a system is used for it."""

    def __init__(self, *theories: type[Theory]) -> None:
        self._theories = theories

    def theory_for(self, system: System) -> type[Theory]:
        """The theory that this engine uses for a system."""
        return next(theory for theory in self._theories if theory.takes(system))

    def compute(self, task: Task, pace: Pace) -> Datasets:
        kind = self.theory_for(task.system)
        width = len(task.alphas) if task.system.continuous else kind.lanes  # a flow is the same at every α
        batches = [slice(first, first + width) for first in range(0, len(task.alphas), width)]
        recorder, degrees = _Recorder(task, pace), Degrees(task, pace)
        datasets: Datasets = {}
        for realization, runs in task.realizations(pace, datasets):
            theory = kind(realization)
            if kind.has_nodes:
                degrees.add(realization, runs)
            for index in pace.each(len(runs) * len(batches)):
                which_run, which_batch = divmod(index, len(batches))
                recorder.follow(theory, runs[which_run], batches[which_batch])
        return datasets | recorder.datasets() | degrees.datasets()

    def check(self, system: System) -> None:
        self.theory_for(system).check(system)

    def cost(self, task: Task) -> Cost:
        distinct_alphas = 1 if task.system.continuous else len(task.alphas)
        return self.theory_for(task.system).cost(task.system, distinct_alphas)

    def batch(self, task: Task, variants: int) -> Block:
        return Block(1, self.theory_for(task.system).lanes, 1)


class _Recorder:
    """Follows the orbits of one task, and keeps all that the result holds of them."""

    def __init__(self, task: Task, pace: Pace) -> None:
        self._task, self._pace = task, pace
        self._tally, self._attractors = Tally(task, pace), Attractors(task, pace)
        orbits = len(task.alphas), len(task.runs)
        recorded_steps = task.sampling.steps + 1 if task.sampling.states else 0
        self._states = pace.keep(np.zeros((*orbits, recorded_steps, task.system.nodes)))
        self._cautioned = {reason: pace.keep(np.zeros(orbits, bool)) for reason in CAUTIONS}

    def follow(self, theory: Theory, run: int, batch: slice) -> None:
        """Follow one run to its end, at a batch of values of α. Both are given as indices into the task."""
        task, sampling = self._task, self._task.sampling
        orbit = self._orbit(theory, run, batch)
        lanes = lanes_of(np.arange(len(task.alphas))[batch], run)
        length = orbit.steps_per_stretch
        for index in self._pace.each(sampling.steps // length + 1):
            steps = range(index * length, min((index + 1) * length, sampling.steps + 1))
            stretch = orbit.advance(steps, self._attractors.growth[run, :, batch])
            if sampling.trajectory or steps[-1] > sampling.transient:
                self._tally.add_shares(lanes, steps, stretch.shares)
            self._attractors.watch(batch, run, steps, stretch.signal)
            if sampling.states:
                self._states[batch, run, steps.start : steps.stop] = stretch.path
        for reason, applies in theory.cautions(task.runs[run], orbit.ends(), task.alphas[batch]).items():
            self._cautioned[reason][batch, run] = applies

    def datasets(self) -> Datasets:
        """The tallies of the orbits, their attractors and states, and a count of each caution."""
        cautions = {
            f"caution/{reason}": np.array(applies.sum())
            for reason, applies in self._cautioned.items()
            if applies.any()
        }
        return cautions | self._tally.datasets() | self._attractors.datasets() | {"states": self._states}

    def _orbit(self, theory: Theory, run: int, batch: slice) -> Orbit:
        task = self._task
        if isinstance(theory, OneVariable) and not task.system.continuous:
            return MapOrbits(theory, task.runs[run], task.alphas[batch], task.sampling, self._pace)
        return Orbit(theory, task.runs[run], task.alphas[batch], task.sampling, self._pace)
