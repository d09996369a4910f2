"""`Observations`: which nodes were on when, in one or more runs, and the network on which each run lay."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from influence_cli.inference.data.clock import Clock
from influence_cli.model.ensemble import GivenNetwork
from influence_cli.numerics.arrays import Array, Floats, Ints

OFF, ON, MISSING = 0, 1, 2  # the states of a node
TIME = "time"  # the name of the control that has a value for each step


class Control(NamedTuple):
    """Something that sorts the observations into categories, such as the village or the time."""

    name: str
    values: list[str]


@dataclass(frozen=True, eq=False)
class Span:
    """Where and when a run was observed: on which network, and from the time `start` to `end`."""

    name: str  # empty if the data have a single run
    network: GivenNetwork
    start: float
    end: float


@dataclass(frozen=True, eq=False)
class Run(Span, ABC):
    """One course of events."""

    @abstractmethod
    def states_at(self, time: float) -> Array:
        """The state of every node at one time."""


@dataclass(frozen=True, eq=False)
class StepStates(Run):
    """A run in discrete time."""

    states: Array  # (node, step), for the times start … end
    controls: tuple[Array, ...] = ()  # indices into each control's values; they broadcast to (node, step)

    def states_at(self, time: float) -> Array:
        return self.states[:, round(time - self.start)]


@dataclass(frozen=True, eq=False)
class Changes(Run):
    """A run in continuous time, as rows that are sorted by node and time. Every node has a row at the start.

    A row's state and controls hold until the node's next row.
    """

    nodes: Ints
    times: Floats
    states: Array
    controls: tuple[Array, ...] = ()  # for each control, an index into its values for each row

    def states_at(self, time: float) -> Array:
        return self.states[(self.times <= time) & (time < self.replaced_at())]

    def replaced_at(self) -> Floats:
        """For each row, the time of the node's next row, or ∞ if it has none."""
        has_next = self.nodes[1:] == self.nodes[:-1]
        return np.append(np.where(has_next, self.times[1:], np.inf), np.inf)


@dataclass(frozen=True, eq=False)
class Observations:
    """All the runs of the data. They have the same nodes."""

    name: str  # of the file or table
    runs: Sequence[StepStates | Changes]
    labels: Array
    clock: Clock
    controls: tuple[Control, ...]
    added_nodes: int = 0  # how many nodes the data added to the network, as nodes without inputs
