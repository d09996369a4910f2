"""`BestSeeds`: the searches that a grid needs before its runs can start, and what they have found."""

import itertools
import math
from collections.abc import Iterable, Iterator, Mapping
from functools import cached_property
from typing import Any

import numpy as np

from influence_cli.model import Experiment, Realization, System
from influence_cli.numerics.arrays import Array
from influence_cli.search import NO_TEAM, Crew, Search, Team, search_for, starting_from
from influence_cli.search.search import SearchCost
from influence_cli.spec.datasets import NO_SEED, datasets_of
from influence_cli.spec.dimensions import RANK
from influence_cli.spec.model import Grid, spec_at
from influence_cli.spec.queries import most_seeds, search_axes, seeks_best
from influence_cli.spec.settings import BEST

_SAMPLED_FOR_NOTES, _SAMPLED_FOR_FORECASTS = 64, 8  # searches


class BestSeeds:
    """There is a search for each choice of the swept parameters, but for those of `[initial]`.

    Searches are numbered like cells, and `teams` holds what each has found so far. A spec that does not ask
    for the best seeds has no searches.
    """

    def __init__(self, grid: Grid, experiment: Experiment) -> None:
        self._grid, self._experiment = grid, experiment
        self._axes = {name: grid.axes[name] for name in search_axes(grid.spec)}
        self.searches = math.prod(map(len, self._axes.values())) if seeks_best(grid.spec) else 0
        self.teams: dict[int, Team] = {}
        self._counts: dict[int, int] = {}

    def values(self, search: int) -> dict[str, Any]:
        """The values of the swept parameters in a search."""
        place = np.unravel_index(search, [len(values) for values in self._axes.values()])
        return {name: values[index] for (name, values), index in zip(self._axes.items(), place, strict=True)}

    def search_of(self, cell: Mapping[str, Any]) -> int | None:
        """The search that gives a cell its seeds, if one does. `cell` has the values of all axes."""
        if not self.searches or spec_at(self._grid.spec, cell).initial.choose != BEST:
            return None
        search = 0
        for name, values in self._axes.items():
            search = search * len(values) + values.index(cell[name])
        return search

    def system(self, cell: Mapping[str, Any]) -> System:
        """The system of a cell, as an engine gets it. Its search, if it has one, must be complete."""
        system, search = self._experiment.system(cell), self.search_of(cell)
        if search is None:
            return system
        assert not self.incomplete([search]), "a run cannot start before its seeds are chosen"
        return starting_from(system, self._team(search).seeds[: _seeds_wanted(system)])

    # Searching

    def offer(self, search: int, team: Team) -> None:
        """Take over what a search has found elsewhere, unless more is known already."""
        if len(team.seeds) > len(self._team(search).seeds):
            self.teams[search] = team

    def incomplete(self, searches: Iterable[int]) -> list[int]:
        """The searches, among these, that have not yet found all their seeds."""
        return [search for search in searches if len(self._team(search).seeds) < self._count(search)]

    def complete(self, search: int, crew: Crew) -> Iterator[Team]:
        """Do what is left of a search, and yield its team whenever that has grown."""
        for team in self._search(search).extend(self._team(search), self._count(search), crew):
            self.teams[search] = team
            yield team

    def seconds_left(self, search: int) -> float:
        """The forecast for what is left of a search."""
        return self._search(search).cost(len(self._team(search).seeds), self._count(search)).seconds

    @cached_property
    def cost(self) -> SearchCost:
        """The forecast for all searches, which are done one after the other."""
        costs = [
            self._search(search).cost(0, self._count(search))
            for search in self._sample(_SAMPLED_FOR_FORECASTS)
        ]
        if not costs:
            return SearchCost(0, 0, 0)
        return SearchCost(
            self.searches * sum(cost.seconds for cost in costs) / len(costs),
            max(cost.memory for cost in costs),
            max(cost.worker_memory for cost in costs),
        )

    @property
    def lacks_guarantee(self) -> bool:
        """Are the seeds of some cells chosen by simulation?"""
        return not all(self._search(search).has_guarantee for search in self._sample(_SAMPLED_FOR_NOTES))

    def datasets(self) -> dict[str, Array]:
        """The datasets `chosen` and `guarantee`, if the result holds them. All searches must be complete."""
        grid = self._grid
        held = [dataset.name for dataset in datasets_of(grid.spec) if RANK in dataset.dimensions]
        if not held:
            return {}
        shape = (grid.cells, max(self._most_seeds, 1))
        arrays: dict[str, Array] = {"chosen": np.full(shape, NO_SEED), "guarantee": np.full(shape, np.nan)}
        for row, values in enumerate(itertools.product(*grid.axes.values())):
            cell = dict(zip(grid.axes, values, strict=True))
            if (search := self.search_of(cell)) is not None:
                team = self._team(search)
                count = min(_seeds_wanted(self._experiment.system(cell)), len(team.seeds))
                arrays["chosen"][row, :count] = team.seeds[:count]
                arrays["guarantee"][row, :count] = team.guarantees[:count]
        return {name: arrays[name].reshape(*map(len, grid.axes.values()), -1) for name in held}

    def _team(self, search: int) -> Team:
        return self.teams.get(search, NO_TEAM)

    def _search(self, search: int) -> Search:
        values, spec = self.values(search), self._grid.spec
        alpha = 1.0 if spec.time.continuous else float(spec_at(spec, values).alpha)
        return search_for(self._experiment.system(values), self._experiment.sampling, alpha)

    @cached_property
    def _most_seeds(self) -> int:
        return most_seeds(self._grid.spec, self._experiment.system({}).nodes)

    def _count(self, search: int) -> int:
        """How many seeds a search has to find. Only groups can make that differ from search to search."""
        if not self._grid.spec.groups:
            return self._most_seeds
        if search not in self._counts:
            system = self._experiment.system(self.values(search))
            among = system.nodes
            if system.start.group is not None:
                among = int(Realization(system, 0).group_sizes[system.start.group])
            self._counts[search] = self._search(search).possible_seeds(most_seeds(self._grid.spec, among))
        return self._counts[search]

    def _sample(self, size: int) -> list[int]:
        """Up to so many of the searches that have seeds to find. They are the same each time."""
        if not self.searches:
            return []
        sampled = np.random.default_rng(0).choice(self.searches, min(self.searches, size), replace=False)
        return list(filter(self._count, sampled.tolist()))


def _seeds_wanted(system: System) -> int:
    """How many seeds a cell asks for. A fraction of a group is one of its size in the first replicate."""
    return system.start_count(0, None if system.start.group is None else Realization(system, 0).group_sizes)
