"""`Costs`: the time and memory that work units will take, from an engine's forecasts for a sample of them."""

import itertools
from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from influence_cli.engines import Task
from influence_cli.engines.engine import Engine
from influence_cli.engines.task import MOST_LANES
from influence_cli.model import Experiment, System
from influence_cli.numerics.arrays import Array, Floats, Ints
from influence_cli.results.layout import Layout
from influence_cli.spec.model import Grid
from influence_cli.spec.parameters import section_of
from influence_cli.spec.queries import engine_of
from influence_cli.spec.settings import BEST

_SAMPLED_NETWORKS = 48  # about so many, for each design
_SAMPLED_ON_A_NETWORK = (
    7  # rules and starts of a simulation, in which a cascade's size can make all the difference
)
_SAMPLED_ALPHA_BLOCKS = 8
_SECONDS_PER_POINT = 2e-3  # to set a point up, and to compress and save its datasets
_BUSY_SLOWDOWN = 1.5  # of a core that shares its caches and its sibling thread with other work


class UnitCost(NamedTuple):
    """The forecast for one work unit."""

    seconds: float
    memory: float  # bytes, besides the datasets


class Costs:
    """The forecasts for one grid. They decide how its work is cut and dealt out, but change no number."""

    def __init__(self, grid: Grid, experiment: Experiment, engine: Engine) -> None:
        self._experiment, self._engine = experiment, engine
        self._alphas = np.array(grid.alphas, float)
        sampled_values, self._nearest_system = _sample_points(grid)
        self.systems = [self.system(values) for values in sampled_values]

    def system(self, values: Mapping[str, float]) -> System:
        """The system at these values. Hubs stand in for the best seeds, which are not yet known."""
        system = self._experiment.system(values)
        if system.start.choose == BEST:
            return replace(system, start=system.start._replace(choose="hubs"))
        return system

    @cached_property
    def heaviest(self) -> System:
        """The system of the grid that takes longest."""
        return max(self.systems, key=lambda system: self._of_unit(system, 1, self._alphas[-1:], 1))

    def of_heaviest_unit(self, layout: Layout, lanes: int = MOST_LANES) -> UnitCost:
        """The cost of a full unit of the heaviest system, at the greatest values of α."""
        alphas = np.sort(self._alphas)[-layout.alpha_block :]
        return self._of_unit(self.heaviest, layout.point_block, alphas, layout.run_block, lanes)

    def seconds_of_units(self, layout: Layout, points_by_network: Ints, runs: int) -> Floats:
        """The time of each unit of so many runs, by its network, its block of points and its block of α."""
        first_alphas = np.arange(0, len(self._alphas), layout.alpha_block)
        sampled_firsts, nearest_alphas = _sample(first_alphas, _SAMPLED_ALPHA_BLOCKS)
        alpha_blocks = [self._alphas[first : first + layout.alpha_block] for first in sampled_firsts]
        point_blocks = block_sizes(points_by_network.shape[1], layout.point_block)
        times = [
            self._of_unit(system, points, alphas, runs).seconds
            for system, points, alphas in itertools.product(self.systems, point_blocks, alpha_blocks)
        ]
        table = np.reshape(times, (len(self.systems), len(point_blocks), len(alpha_blocks)))
        size_of_block = np.repeat(np.arange(len(point_blocks)), list(point_blocks.values()))
        sizes = np.array(list(point_blocks))[size_of_block]
        middle_points = points_by_network[:, np.cumsum(sizes) - (sizes + 1) // 2]
        return np.asarray(table[self._nearest_system[middle_points], size_of_block][..., nearest_alphas])

    def _of_unit(
        self, system: System, points: int, alphas: Floats, runs: int, lanes: int = MOST_LANES
    ) -> UnitCost:
        sampling, variants = self._experiment.sampling, (system,) * (points - 1)
        cost = self._engine.cost(Task(system, sampling, alphas, range(runs), variants, lanes))
        nanoseconds = cost.setup + runs * sampling.steps * cost.step
        return UnitCost(points * _SECONDS_PER_POINT + _BUSY_SLOWDOWN * nanoseconds * 1e-9, cost.memory)


def block_sizes(things: int, block: int) -> dict[int, int]:
    """How many blocks of each size so many things are cut into: the full ones, and then any remainder."""
    full_blocks, remainder = divmod(things, block)
    sizes = {block: full_blocks, remainder: 1}
    return {size: count for size, count in sizes.items() if size and count}


def _sample_points(grid: Grid) -> tuple[list[dict[str, float]], Ints]:
    """The parameter values of a sample of points, and for every point the index of the nearest in the sample.

    The sample has every design, and networks from the least to the greatest. A simulation on one kind of
    network gets a range of rules and starts instead. Otherwise those axes take their median.
    """
    axes = {name: values for name, values in grid.axes.items() if name != "alpha"}
    network_axes = [name for name in axes if section_of(grid.spec, name) == "network"]
    sample: list[dict[str, float]] = [{}]
    nearest = np.zeros(1, int)
    for name, values in axes.items():
        if name == "design":
            count = len(values)
        elif name in network_axes:
            count = max(round(_SAMPLED_NETWORKS ** (1 / len(network_axes))), 2)
        elif engine_of(grid.spec).is_random and not network_axes:
            count = round(_SAMPLED_ON_A_NETWORK ** (1 / len(axes)))
        else:
            count = 1
        chosen, nearest_chosen = _sample(np.array(values), count)
        sample = [earlier | {name: value.item()} for earlier in sample for value in chosen]
        nearest = np.add.outer(nearest * len(chosen), nearest_chosen).ravel()
    return sample, nearest


def _sample(values: Array, count: int) -> tuple[Array, Ints]:
    """Up to `count` values, spread evenly by rank, and for every value the index of the nearest of them.

    A sample of one is the median.
    """
    count = min(count, len(values))
    order = np.argsort(values)
    if count == 1:
        return values[order[[len(values) // 2]]], np.zeros(len(values), int)
    chosen_ranks = np.rint(np.linspace(0, len(values) - 1, count)).astype(int)
    ranks = np.argsort(order)
    return values[order[chosen_ranks]], np.rint(ranks * (count - 1) / (len(values) - 1)).astype(int)
