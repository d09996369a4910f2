"""The best seeds under any rule: add the node with which simulated runs have the greatest mean of φ.

This is the greedy method of Kempe, Kleinberg and Tardos (KDD 2003). Every node is tried anew for each seed,
since under a threshold rule a node can become more useful as the team grows. All candidates get the same
random numbers. They race in heats: each has a few runs, and only the best go on to have more (Karnin, Koren
and Somekh, ICML 2013).
"""

import math
from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from influence_cli.engines import Pace, Task, load_engine
from influence_cli.engines.engine import Engine
from influence_cli.model import Sampling, System
from influence_cli.numerics.arrays import Floats, Ints
from influence_cli.numerics.sums import ranks_with_ties
from influence_cli.search.crew import Crew
from influence_cli.search.search import Search, SearchCost, Team, starting_from

_RUNS_OF_HEATS = (range(32), range(32, 128), range(128, 512))
_ONE_IN = 4  # of a heat's candidates goes on to the next,
_FEWEST_GOING_ON = 8  # but at least so many

_RUNS_OF_A_SHARED_JOB = 32  # in a job that has several candidates

# For forecasts.
_SECONDS_PER_JOB, _SECONDS_PER_CANDIDATE = 1e-3, 5e-5
_BYTES_PER_RUN = 16


class _Heat(NamedTuple):
    """So many candidates get these runs. A job has `job_candidates` of them, and `job_runs` of the runs."""

    candidates: int
    runs: range
    job_candidates: int
    job_runs: int
    seconds: float
    job_memory: float


class SearchBySimulation(Search):
    """The search that takes every system."""

    has_guarantee = False

    def __init__(self, system: System, sampling: Sampling, alpha: float) -> None:
        only_means = sampling._replace(
            cycle_limit=sampling.steps, bins=1, trajectory=False, states=False, realization=False, nodes=False
        )
        super().__init__(system, only_means, alpha)

    def cost(self, known: int, count: int) -> SearchCost:
        """The seeds in the middle of the search stand for all."""
        middle = min((known + count) // 2, self._system.nodes - 1)
        heats = self._heats(tuple(self._preferred[:middle].tolist()))
        seconds = (count - known) * sum(heat.seconds for heat in heats)
        memory = _BYTES_PER_RUN * heats[0].candidates * len(heats[0].runs)
        return SearchCost(seconds, memory, max(heat.job_memory for heat in heats))

    def extend(self, known: Team, count: int, crew: Crew) -> Iterator[Team]:
        seeds = known.seeds
        seconds_per_seed = self.cost(len(seeds), count).seconds / (count - len(seeds))
        while len(seeds) < count:
            seeds = (*seeds, self._next_seed(seeds, crew, seconds_per_seed))
            yield Team(seeds, (math.nan,) * len(seeds))

    def _next_seed(self, seeds: tuple[int, ...], crew: Crew, seconds: float) -> int:
        """The winner of the race among all other nodes. Candidates stay in the order that settles ties."""
        candidates = self._preferred[~np.isin(self._preferred, seeds)]
        totals, heats = np.zeros(len(candidates)), self._heats(seeds)
        for heat in heats:
            going_on = np.sort(_best_first(totals)[: heat.candidates])
            candidates, totals = candidates[going_on], totals[going_on]
            share = heat.seconds / sum(each.seconds for each in heats)
            totals += self._simulate(seeds, candidates, heat, crew, share * seconds).sum(axis=1)
        return int(candidates[_best_first(totals)[0]])

    def _simulate(
        self, seeds: tuple[int, ...], candidates: Ints, heat: _Heat, crew: Crew, seconds: float
    ) -> Floats:
        """The mean of φ for each candidate and each run of a heat."""
        means = np.empty((len(candidates), len(heat.runs)))

        def simulate(job: tuple[slice, slice], pace: Pace) -> None:
            rows, columns = job
            systems = [starting_from(self._system, (*seeds, node)) for node in candidates[rows].tolist()]
            means[job] = self._engine.compute(self._task(systems, heat.runs[columns]), pace)["phi_mean"]

        jobs = [
            (slice(row, row + heat.job_candidates), slice(column, column + heat.job_runs))
            for row in range(0, len(candidates), heat.job_candidates)
            for column in range(0, len(heat.runs), heat.job_runs)
        ]
        crew.map(simulate, jobs, seconds)
        return means

    def _heats(self, seeds: tuple[int, ...]) -> list[_Heat]:
        """The race for the seed that follows these. Where nothing is left to chance, one run decides it."""
        candidates, heats = self._system.nodes - len(seeds), []
        typical = starting_from(self._system, tuple(self._preferred[: len(seeds) + 1].tolist()))
        for runs in (range(1),) if self._is_deterministic else _RUNS_OF_HEATS:
            heats.append(self._cheapest_heat(typical, candidates, runs))
            candidates = min(candidates, max(candidates // _ONE_IN, _FEWEST_GOING_ON))
        return heats

    def _cheapest_heat(self, typical: System, candidates: int, runs: range) -> _Heat:
        """Either the runs of one candidate share their work, or many candidates do. The numbers are alike."""
        together = self._engine.batch(self._task([typical], runs), candidates).points
        heats = []
        for job_candidates, job_runs in ((1, len(runs)), (together, min(len(runs), _RUNS_OF_A_SHARED_JOB))):
            cost = self._engine.cost(self._task([typical] * job_candidates, range(job_runs)))
            of_a_job = 1e-9 * (cost.setup + job_runs * self._sampling.steps * cost.step)
            of_a_job += _SECONDS_PER_JOB + job_candidates * _SECONDS_PER_CANDIDATE
            jobs = math.ceil(candidates / job_candidates) * math.ceil(len(runs) / job_runs)
            heats.append(_Heat(candidates, runs, job_candidates, job_runs, jobs * of_a_job, cost.memory))
        return min(heats, key=lambda heat: heat.seconds)

    def _task(self, systems: list[System], runs: range) -> Task:
        return Task(systems[0], self._sampling, np.array([self._alpha], float), runs, tuple(systems[1:]))

    @cached_property
    def _engine(self) -> Engine:
        return load_engine("simulation.engine")

    @property
    def _is_deterministic(self) -> bool:
        """Are all runs from the same seeds alike?"""
        system = self._system
        has_set_rules = system.rule.keys.is_sharp() or getattr(system.rule.thresholds, "per_node", False)
        updates_all = self._alpha == 1 and not system.continuous
        return has_set_rules and updates_all and system.is_fixed and not system.has_turnover


def _best_first(totals: Floats) -> Ints:
    """The indices by falling total. Totals that differ only by rounding keep their order."""
    return np.argsort(-ranks_with_ties(totals), kind="stable")
