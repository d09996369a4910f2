"""`SeedDrawer`: the seeds of many runs at once, as counted draws, at a cost that does not grow with N."""

import numpy as np

from influence_cli.model.counted import SeedLists, base_key, draw_seeds
from influence_cli.model.seeding import CHOICES, RANKINGS, Places
from influence_cli.model.system import System
from influence_cli.numerics.arrays import Ints


class SeedDrawer:
    """Draws the seeds of a system's runs on one network. It serves one thread."""

    def __init__(self, system: System, places: Places) -> None:
        self._system, self._places = system, places
        self._key = base_key(system, "start")
        self._ranks = (
            RANKINGS[system.start.choose](places.audience) if system.start.choose in RANKINGS else None
        )
        self._sorted_out: tuple[int, Ints, Ints] | None = None

    def of(self, runs: Ints) -> SeedLists:
        """The seeds of these runs."""
        system = self._system
        if system.start.each_node:
            return _each_beside(runs % system.nodes, system.start.active)
        if system.start.active is not None:
            named = system.start.active.astype(np.int64)
            return SeedLists(np.arange(len(runs) + 1) * len(named), np.tile(named, len(runs)))
        if system.start.fraction == "random" or (system.start.choose and self._ranks is None):
            return SeedLists.of([self._of_one(run) for run in runs.tolist()])
        return self._drawn(runs, system.start_count(0))

    def _of_one(self, run: int) -> Ints:
        """The seeds of a run, where their number or the way to choose them needs a generator for each run."""
        system, count = self._system, self._system.start_count(run)
        if system.start.choose and self._ranks is None:
            return CHOICES[system.start.choose](self._places, count, system.stream("start", run))
        return self._drawn(np.array([run]), count).nodes

    def _drawn(self, runs: Ints, count: int) -> SeedLists:
        if self._sorted_out is None or self._sorted_out[0] != count:
            self._sorted_out = count, *self._sure_and_candidates(count)
        _, sure, candidates = self._sorted_out
        return draw_seeds(self._key, runs, count, sure, candidates)

    def _sure_and_candidates(self, count: int) -> tuple[Ints, Ints]:
        """The nodes that are among the seeds of every run, and those from which the others are drawn."""
        if self._ranks is None or count == 0:
            return np.arange(0), np.arange(self._system.nodes)
        last_rank = np.partition(self._ranks, count - 1)[count - 1]
        return np.flatnonzero(self._ranks < last_rank), np.flatnonzero(self._ranks == last_rank)


def _each_beside(nodes: Ints, shared: Ints | None) -> SeedLists:
    """A run for each of these nodes, which starts from that node and from any shared ones."""
    if shared is None:
        return SeedLists(np.arange(len(nodes) + 1), nodes)
    seeds = np.column_stack([np.tile(shared, (len(nodes), 1)), nodes])
    is_new = np.ones(seeds.shape, bool)
    is_new[:, -1] = ~np.isin(nodes, shared)
    return SeedLists(np.append(0, np.cumsum(is_new.sum(axis=1))), seeds[is_new])
