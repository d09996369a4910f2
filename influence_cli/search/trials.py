"""`Trials`: simulated runs in which one candidate after another joins a team, on the same random numbers."""

import math
from typing import NamedTuple

import numpy as np

from influence_cli.engines import Pace, Task, load_engine
from influence_cli.model import Sampling, System
from influence_cli.numerics.arrays import Floats, Ints
from influence_cli.search.crew import Crew
from influence_cli.search.search import starting_from

_RUNS_OF_A_SHARED_JOB = 32  # in a job that has several candidates
_NODES_OF_A_JOB = 4096  # in a job that tries each node
_SECONDS_PER_JOB, _SECONDS_PER_CANDIDATE = 5e-4, 5e-5  # for forecasts


class Cut(NamedTuple):
    """A way to cut trials into jobs, each of so many candidates and runs. All ways give the same numbers."""

    tries_each_node: bool  # if so, the jobs go through all nodes, whether they are candidates or not
    job_candidates: int
    job_runs: int
    seconds: float  # the forecast for all the jobs
    job_memory: float


def has_no_random_steps(system: System, alpha: float) -> bool:
    """Is there no chance in a step, but for the draws that the rule of a P design makes?"""
    if system.schedule and "alpha" in system.schedule.values:
        return False
    return alpha == 1 and not system.continuous and system.is_fixed and not system.has_turnover


class Trials:
    """The trials of the candidates for the seed that follows `seeds`."""

    def __init__(self, system: System, sampling: Sampling, alpha: float, seeds: tuple[int, ...]) -> None:
        self._system, self._alpha, self._seeds = system, alpha, seeds
        self._sampling = sampling._replace(
            cycle_limit=sampling.steps,
            bins=1,
            trajectory=False,
            states=False,
            realization=False,
            nodes=False,
            moments=False,
            twin=False,
        )
        self._with_each_node = starting_from(system, seeds, each_node=True)
        self._engine = load_engine("simulation.engine")

    def cheapest_cut(self, typical: int, candidates: int, runs: range) -> Cut:
        """The quickest way to give these runs to so many candidates, of which `typical` is one.

        The runs of one candidate can share their work, or else many candidates can. Under `each_node` all
        nodes share it, but they have the same random numbers only if those are all in the realization.
        """
        system = self._with(typical)
        together = self._engine.batch(self._task([system], runs), candidates).points
        cuts = []
        for job_candidates, job_runs in ((1, len(runs)), (together, min(len(runs), _RUNS_OF_A_SHARED_JOB))):
            seconds, memory = self._cost(self._task([system] * job_candidates, range(job_runs)))
            jobs = math.ceil(candidates / job_candidates) * math.ceil(len(runs) / job_runs)
            cuts.append(Cut(False, job_candidates, job_runs, jobs * seconds, memory))
        if system.rule.keeps_traits and has_no_random_steps(system, self._alpha):
            job_nodes = min(system.nodes, _NODES_OF_A_JOB)
            seconds, memory = self._cost(self._task([self._with_each_node], range(job_nodes)))
            cuts.append(Cut(True, job_nodes, 1, system.nodes / job_nodes * len(runs) * seconds, memory))
        return min(cuts, key=lambda cut: cut.seconds)

    def means(self, candidates: Ints, runs: range, cut: Cut, crew: Crew, seconds: float) -> Floats:
        """The mean of φ for each candidate and each run. `seconds` is what they count for in the progress."""
        nodes = self._system.nodes
        means = np.empty((nodes if cut.tries_each_node else len(candidates), len(runs)))

        def simulate(job: tuple[slice, slice], pace: Pace) -> None:
            rows, columns = job
            if cut.tries_each_node:
                first = runs[columns.start] * nodes
                task = self._task([self._with_each_node], range(first, first + nodes)[rows])
            else:
                task = self._task([self._with(node) for node in candidates[rows].tolist()], runs[columns])
            means[job] = self._engine.compute(task, pace)["phi_mean"].reshape(means[job].shape)

        jobs = [
            (slice(row, row + cut.job_candidates), slice(column, column + cut.job_runs))
            for column in range(0, len(runs), cut.job_runs)
            for row in range(0, len(means), cut.job_candidates)
        ]
        crew.map(simulate, jobs, seconds)
        return means[candidates] if cut.tries_each_node else means

    def _with(self, candidate: int) -> System:
        return starting_from(self._system, (*self._seeds, candidate))

    def _task(self, systems: list[System], runs: range) -> Task:
        return Task(systems[0], self._sampling, np.array([self._alpha], float), runs, tuple(systems[1:]))

    def _cost(self, task: Task) -> tuple[float, float]:
        """The seconds and the bytes that a job takes."""
        cost = self._engine.cost(task)
        seconds = 1e-9 * (cost.setup + len(task.runs) * self._sampling.steps * cost.step)
        return seconds + _SECONDS_PER_JOB + len(task.systems) * _SECONDS_PER_CANDIDATE, cost.memory
