"""`Search`: what the two ways to look for the best seeds have in common, and `Team`, which they find."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from typing import ClassVar, NamedTuple

import numpy as np

from influence_cli.model import Realization, Sampling, System
from influence_cli.model.system import Rewiring, Start
from influence_cli.numerics.arrays import Ints
from influence_cli.search.crew import Crew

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

    def __init__(self, system: System, sampling: Sampling, alpha: float) -> None:
        self._system = replace(system, seed=system.seed + _BEYOND_EVERY_SEED)
        self._sampling, self._alpha = sampling, alpha

    @abstractmethod
    def cost(self, known: int, count: int) -> SearchCost:
        """What it takes to go from so many known seeds to `count`."""

    @abstractmethod
    def extend(self, known: Team, count: int, crew: Crew) -> Iterator[Team]:
        """Yield ever larger teams that begin with the known one. The last has `count` seeds."""

    @cached_property
    def _preferred(self) -> Ints:
        """All nodes in the order that settles ties: by falling audience, and then by their index."""
        on_its_edges = replace(self._system, rewiring=Rewiring.NONE)
        return np.argsort(-Realization(on_its_edges, 0).audience, kind="stable")


def starting_from(system: System, seeds: tuple[int, ...], each_node: bool = False) -> System:
    """The system with these seeds, just as if its spec had listed them under `initial.active`.

    With `each_node` it has a run for each node, in which that node joins them.
    """
    active = np.sort(np.array(seeds, np.int64))
    return replace(system, start=Start(fraction=None, size=None, active=active, each_node=each_node))
