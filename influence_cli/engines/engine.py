"""`Engine`: what the sweep asks of a way to study a system, and `Cost`, in which it answers."""

import math
from importlib import import_module
from typing import NamedTuple, Protocol

from influence_cli.engines.pace import Pace
from influence_cli.engines.task import Datasets, Task
from influence_cli.model import System

_NODES_IN_CACHE = 10**4
_SLOWDOWN_AT_TEN_TIMES = 0.6


class Cost(NamedTuple):
    """A forecast, for sizing and balancing the work. It never changes a number.

    Times are nanoseconds on an otherwise idle core of an AMD EPYC (Zen 4).
    """

    setup: float  # before the first step
    step: float  # for one step of one run, in all the cells that were asked about
    memory: float  # bytes, besides the datasets


class Batch(NamedTuple):
    """The size of a task."""

    points: int
    alphas: int  # a power of two
    runs: int


class Linear(NamedTuple):
    """For forecasts: a time or a number of bytes that grows with the network."""

    fixed: float = 0
    per_node: float = 0
    per_edge: float = 0  # an undirected edge counts twice

    def of(self, system: System) -> float:
        """The time or the bytes for the network of this system."""
        return self.fixed + system.nodes * (self.per_node + self.per_edge * system.ensemble.mean_degree)

    def scaled(self, nodes: float = 1, edges: float = 1) -> "Linear":
        """The time or the bytes if each node and each edge is handled so many times."""
        return Linear(self.fixed, self.per_node * nodes, self.per_edge * edges)


def cache_slowdown(system: System) -> float:
    """For forecasts: how much slower a step gets, for each node, once the states outgrow the CPU's caches."""
    decades_too_large = max(math.log10(system.nodes / _NODES_IN_CACHE), 0)
    return 1 + _SLOWDOWN_AT_TEN_TIMES * decades_too_large**2


class Engine(Protocol):
    """A simulation or a theory."""

    def compute(self, task: Task, pace: Pace) -> Datasets:
        """Do the task."""

    def check(self, system: System) -> None:
        """Raise `InputError` for a system that it does not cover, where the spec alone does not show it."""

    def cost(self, task: Task) -> Cost:
        """What the task will take. Here `setup` is for all of its realizations together."""

    def batch(self, task: Task, variants: int) -> Batch:
        """How many points, values of α and runs share their work, and so should stay in one task.

        `variants` is the number of points that have one network.
        """


def load_engine(module: str) -> Engine:
    """The engine in a module that `spec.engines` names. Each is imported on first use."""
    engine: Engine = import_module(f"{__package__}.{module}").ENGINE
    return engine
