"""`Search`: what the two ways to look for the best seeds have in common, and `Team`, which they find."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from typing import ClassVar, NamedTuple

import numpy as np

from influence_cli.errors import InputError
from influence_cli.model import Sampling, System
from influence_cli.model.system import Start
from influence_cli.numerics.arrays import Ints
from influence_cli.search.crew import Crew
from influence_cli.search.prospects import Prospects, on_its_edges

# A spec's random seed is below this. A search adds it, and so draws nothing that any run will draw.
_BEYOND_EVERY_SEED = 2**128


class Team(NamedTuple):
    """Seeds in the order of their choice."""

    seeds: tuple[int, ...]
    # The first r seeds give at least guarantees[r − 1] times the mean of φ that any r seeds can give.
    # It is NaN where nothing is known.
    guarantees: tuple[float, ...]


NO_TEAM = Team((), ())


class SearchCost(NamedTuple):
    """The forecast for a search."""

    seconds: float  # on one core
    memory: float  # bytes, whatever the number of workers
    worker_memory: float  # bytes, for each worker


class Search(ABC):
    """The search in one system, at one α."""

    has_guarantee: ClassVar[bool]

    def __init__(self, system: System, prospects: Prospects, sampling: Sampling, alpha: float) -> None:
        self._system = replace(system, seed=system.seed + _BEYOND_EVERY_SEED)
        self._prospects, self._sampling, self._alpha = prospects, sampling, alpha

    def possible_seeds(self, wanted: int) -> int:
        """How many of so many seeds there can be."""
        system, room = self._system, int(self._prospects.may_be_seed.sum())
        if wanted > room and self._prospects.seeds_group_varies:
            assert system.start.group is not None
            raise InputError(
                f"initial.group: the best seeds are the same in every replicate, but the members of "
                f"{system.groups[system.start.group].name} are drawn anew for each. That leaves {room:,} "
                f"sure members for {wanted:,} seeds; give the group its members with `nodes` or `where`"
            )
        return min(wanted, room)

    @abstractmethod
    def cost(self, known: int, count: int) -> SearchCost:
        """What it takes to go from so many known seeds to `count`."""

    @abstractmethod
    def extend(self, known: Team, count: int, crew: Crew) -> Iterator[Team]:
        """Yield ever larger teams that begin with the known one. The last has `count` seeds."""

    @cached_property
    def _preferred(self) -> Ints:
        """The nodes that may be seeds, in the order that settles ties: by falling audience, then by index."""
        by_audience = np.argsort(-on_its_edges(self._system).audience, kind="stable")
        return by_audience[self._prospects.may_be_seed[by_audience]]


def starting_from(system: System, seeds: tuple[int, ...], each_node: bool = False) -> System:
    """The system with these seeds, just as if its spec had listed them under `initial.active`.

    With `each_node` it has a run for each node, in which that node joins them.
    """
    active = np.sort(np.array(seeds, np.int64))
    start = Start(fraction=None, size=None, active=active, each_node=each_node, group=system.start.group)
    return replace(system, start=start)
