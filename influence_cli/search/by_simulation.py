"""The best seeds under any rule: add the node with which simulated runs have the greatest mean of φ.

This is the greedy method of Kempe, Kleinberg and Tardos (KDD 2003). Every node is tried anew for each seed,
since under a threshold rule a node can become more useful as the team grows. All candidates get the same
random numbers. They race in heats: each has a few runs, and only the best go on to have more (Karnin, Koren
and Somekh, ICML 2013).
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from influence_cli.numerics.arrays import Floats, Ints
from influence_cli.numerics.sums import ranks_with_ties
from influence_cli.search.crew import Crew
from influence_cli.search.search import Search, SearchCost, Team
from influence_cli.search.trials import Trials, has_no_random_steps

_RUNS_OF_HEATS = (range(32), range(32, 128), range(128, 512))
_ONE_IN = 4  # of a heat's candidates goes on to the next,
_FEWEST_GOING_ON = 8  # but at least so many

_BYTES_PER_RUN = 16  # for forecasts


class _Heat(NamedTuple):
    """So many candidates get these runs."""

    candidates: int
    runs: range


class SearchBySimulation(Search):
    """The search that takes every system."""

    has_guarantee = False

    def cost(self, known: int, count: int) -> SearchCost:
        """Hubs stand in for the seeds that are known halfway through the search."""
        halfway = min((known + count) // 2, len(self._preferred) - 1)
        heats = self._heats(halfway)
        trials = Trials(self._system, self._sampling, self._alpha, tuple(self._preferred[:halfway].tolist()))
        cuts = [trials.cheapest_cut(int(self._preferred[halfway]), *heat) for heat in heats]
        seconds = (count - known) * sum(cut.seconds for cut in cuts)
        memory = _BYTES_PER_RUN * self._system.nodes * len(heats[0].runs)
        return SearchCost(seconds, memory, max(cut.job_memory for cut in cuts))

    def extend(self, known: Team, count: int, crew: Crew) -> Iterator[Team]:
        seeds = known.seeds
        seconds_per_seed = self.cost(len(seeds), count).seconds / (count - len(seeds))
        while len(seeds) < count:
            seeds = (*seeds, self._next_seed(seeds, crew, seconds_per_seed))
            yield Team(seeds, (math.nan,) * len(seeds))

    def _next_seed(self, seeds: tuple[int, ...], crew: Crew, seconds: float) -> int:
        """The winner of the race among all other nodes. Candidates stay in the order that settles ties."""
        candidates = self._preferred[~np.isin(self._preferred, seeds)]
        trials, heats = Trials(self._system, self._sampling, self._alpha, seeds), self._heats(len(seeds))
        cuts = [trials.cheapest_cut(int(candidates[0]), *heat) for heat in heats]
        totals = np.zeros(len(candidates))
        for heat, cut in zip(heats, cuts, strict=True):
            going_on = np.sort(_best_first(totals)[: heat.candidates])
            candidates, totals = candidates[going_on], totals[going_on]
            share = cut.seconds / sum(each.seconds for each in cuts)
            totals += trials.means(candidates, heat.runs, cut, crew, share * seconds).sum(axis=1)
        return int(candidates[_best_first(totals)[0]])

    def _heats(self, seeds: int) -> list[_Heat]:
        """The race that follows so many seeds. Where nothing is left to chance, one run decides it."""
        candidates, heats = len(self._preferred) - seeds, []
        for runs in (range(1),) if self._is_deterministic else _RUNS_OF_HEATS:
            heats.append(_Heat(candidates, runs))
            candidates = min(candidates, max(candidates // _ONE_IN, _FEWEST_GOING_ON))
        return heats

    @property
    def _is_deterministic(self) -> bool:
        """Are all runs from the same seeds alike?"""
        system = self._system
        if system.schedule or self._prospects.draws:  # a later stage need not be sharp
            return False
        has_set_rules = all(
            rule.keys.is_sharp() or getattr(rule.thresholds, "per_node", False) for rule in system.free_rules
        )
        return has_set_rules and has_no_random_steps(system, self._alpha)


def _best_first(totals: Floats) -> Ints:
    """The indices by falling total. Totals that differ only by rounding keep their order."""
    return np.argsort(-ranks_with_ties(totals), kind="stable")
