"""`Engine`: what the sweep asks of a way to study a system, and `Cost`, in which it answers."""

import math
from importlib import import_module
from typing import NamedTuple, Protocol

from influence_cli.engines.pace import Pace
from influence_cli.engines.task import Datasets, Task
from influence_cli.model import System


class Cost(NamedTuple):
    """A forecast, for sizing and balancing the work. It never changes a number.

    Times are nanoseconds on an otherwise idle core of an AMD EPYC (Zen 4).
    """

    setup: float  # before the first step
    step: float  # for one step of one run, in all the cells that were asked about
    memory: float  # bytes, besides the datasets


class Block(NamedTuple):
    """The size of a task. The last two are powers of two."""

    points: int
    alphas: int
    runs: int


def by_size(system: System, fixed: float = 0, per_node: float = 0, per_edge: float = 0) -> float:
    """A time or a number of bytes that grows with the network. An undirected edge counts twice."""
    return fixed + system.nodes * (per_node + per_edge * system.ensemble.mean_degree)


def cache_slowdown(system: System) -> float:
    """For forecasts: how much slower a step gets, for each node, once the states outgrow the CPU's caches."""
    return 1 + 0.6 * max(math.log10(system.nodes) - 4, 0) ** 2


class Engine(Protocol):
    """A simulation or a theory."""

    def compute(self, task: Task, pace: Pace) -> Datasets:
        """Do the task."""

    def check(self, system: System) -> None:
        """Raise `InputError` for a system that it does not cover, where the spec alone does not show it."""

    def cost(self, task: Task) -> Cost:
        """What the task will take. Here `setup` is for all of its realizations together."""

    def batch(self, task: Task, variants: int) -> Block:
        """What shares its work and so should stay in one task, where so many points have one network."""


def load_engine(module: str) -> Engine:
    """The engine in a module that `spec.engines` names. Each is imported on first use."""
    engine: Engine = import_module(f"{__package__}.{module}").ENGINE
    return engine
