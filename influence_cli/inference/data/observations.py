"""`Observations`: which nodes were on when, in one or more runs, and the network on which each run lay."""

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
    """Something that sorts the observations into groups, such as the village or the time."""

    name: str
    values: list[str]


@dataclass(frozen=True, eq=False)
class Run:
    """One course of events, observed from the time `start` to `end`."""

    name: str  # empty if the data have a single run
    network: GivenNetwork
    start: float
    end: float

    def states_at(self, time: float) -> Array:
        """The state of every node at one time."""
        raise NotImplementedError


@dataclass(frozen=True, eq=False)
class Snapshots(Run):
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
    runs: Sequence[Snapshots | Changes]
    labels: Array
    clock: Clock
    controls: tuple[Control, ...]
    added_nodes: int = 0  # how many nodes the data added to the network, as nodes without inputs
