"""`Plan`: a spec cut into numbered work units. The cut depends on the spec alone, not on who works on it."""

import heapq
import itertools
import math
from dataclasses import replace
from functools import cached_property

import numpy as np

from influence_cli.engines import Task, load_engine
from influence_cli.engines.task import MOST_LANES
from influence_cli.errors import InputError
from influence_cli.model import Experiment, System
from influence_cli.numerics.arrays import Array, Floats, Ints
from influence_cli.results.layout import Layout
from influence_cli.spec.model import Grid, Spec
from influence_cli.spec.parameters import section_of
from influence_cli.spec.queries import engine_of

MAX_UNITS = 2 * 10**7

_UNIT_SECONDS = 0.25
_UNIT_BYTES = 2**27
_COST_SAMPLES = 48
_MOST_UNSHARED = 64  # values of α in a unit, where they share no work
_UNIT_OVERHEAD = 2e-3  # seconds
_BUSY = 1.5  # a core that shares its caches and its sibling thread with other work is this much slower


class Plan:
    """Units are numbered by network, then by block of its points, then by block of α, then by block of runs.

    The points of one network differ in their rule's parameters or their start.
    """

    most_lanes = MOST_LANES  # lowered where memory is short. The cut does not depend on it

    def __init__(self, spec: Spec) -> None:
        self.spec, self.grid, self.experiment = spec, Grid(spec), Experiment(spec)
        self.experiment.check_rule()
        self._alphas = np.array(self.grid.alphas, float)
        self.engine, self._sampling = load_engine(engine_of(spec).module), self.experiment.sampling
        self.engine.check(self.heaviest)
        self._points = self._points_by_network()
        self._forecasts: dict[int, Floats] = {}
        self.layout = self._choose_blocks()
        self.shape = (
            len(self._points),
            math.ceil(self._points.shape[1] / self.layout.point_block),
            math.ceil(len(self._alphas) / self.layout.alpha_block),
            math.ceil(self.layout.runs / self.layout.run_block),
        )
        self.units = math.prod(self.shape)
        if self.units > MAX_UNITS:
            raise InputError(
                f"sweep: {self.grid.cells:,} cells of {self.layout.runs:,} runs each make more than "
                f"{MAX_UNITS:,} work units; split the experiment"
            )

    def locate(self, unit: int) -> tuple[list[int], int, int]:
        """The points, first index of α and first run of a unit."""
        layout, (network, points, alphas, runs) = self.layout, map(int, np.unravel_index(unit, self.shape))
        chosen = self._points[network, points * layout.point_block :][: layout.point_block]
        return chosen.tolist(), alphas * layout.alpha_block, runs * layout.run_block

    def task(self, unit: int) -> Task:
        """A unit as its engine gets it."""
        points, alpha, run = self.locate(unit)
        runs = range(run, min(run + self.layout.run_block, self.layout.runs))
        # The first block of α reports the realization for all.
        sampling = self._sampling._replace(realization=self._sampling.realization and not alpha)
        alphas = self._alphas[alpha : alpha + self.layout.alpha_block].copy()
        system, *variants = (self.experiment.system(self.grid.values(point)) for point in points)
        return Task(system, sampling, alphas, runs, tuple(variants), self.most_lanes)

    def shard(self, index: int, count: int) -> Ints:
        """The units of one shard."""
        return np.flatnonzero(self.owners(count) == index)

    def owners(self, shards: int) -> Ints:
        """Deal out the units, longest first, each to the shard that has least so far.

        Costs are rounded to three digits, so that machines whose arithmetic differs deal alike.
        """
        costs = [int(float(f"{seconds:.3g}") * 1e6) for seconds in self.seconds]
        loads, owners = [(0, shard) for shard in range(min(shards, self.units))], np.empty(self.units, int)
        for unit in sorted(range(self.units), key=lambda unit: -costs[unit]):
            load, owners[unit] = loads[0]
            heapq.heapreplace(loads, (load + costs[unit], int(owners[unit])))
        return owners

    @cached_property
    def seconds(self) -> Floats:
        """The forecast time of each unit."""
        run_blocks = _block_sizes(self.layout.runs, self.layout.run_block)
        by_size = [self._seconds_with(runs) for runs in run_blocks]
        return np.repeat(np.stack(by_size, axis=-1), list(run_blocks.values()), axis=-1).ravel()

    @cached_property
    def total_seconds(self) -> float:
        """The sum of `seconds`. It needs no memory for each run, so a huge plan is cheap to refuse."""
        run_blocks = _block_sizes(self.layout.runs, self.layout.run_block)
        return float(sum(count * self._seconds_with(runs).sum() for runs, count in run_blocks.items()))

    def _seconds_with(self, runs: int) -> Floats:
        """The forecast time of a unit of so many runs, by network, block of points and block of α.

        It is taken from a sample of the networks and of the blocks of α.
        """
        if runs not in self._forecasts:
            layout, (systems, nearest_system) = self.layout, self._networks
            blocks, nearest_block = _sample(np.arange(self.shape[2]), 8)
            point_blocks = _block_sizes(self._points.shape[1], layout.point_block)
            alphas = [self._alphas[block * layout.alpha_block :][: layout.alpha_block] for block in blocks]
            tasks = itertools.product(systems, point_blocks, alphas)
            table = np.reshape(
                [self._cost(*task, runs)[0] for task in tasks], (len(systems), -1, len(alphas))
            )
            table = np.repeat(table, list(point_blocks.values()), axis=1)
            self._forecasts[runs] = table[nearest_system[self._points[:, 0]]][..., nearest_block]
        return self._forecasts[runs]

    @property
    def unit_memory(self) -> float:
        """The most bytes that a worker needs: the engine's own, and its outputs raw and compressed."""
        return self._heaviest_cost(self.layout, self.most_lanes)[1] + 1.5 * self.layout.block_bytes

    def _cost(
        self, system: System, points: int, alphas: Floats, runs: int, lanes: int = MOST_LANES
    ) -> tuple[float, float]:
        """The seconds and the bytes that such a task takes."""
        cost = self.engine.cost(
            Task(system, self._sampling, alphas, range(runs), (system,) * (points - 1), lanes)
        )
        nanoseconds = cost.setup + runs * self._sampling.steps * cost.step
        return points * _UNIT_OVERHEAD + _BUSY * nanoseconds * 1e-9, cost.memory

    def _points_by_network(self) -> Ints:
        """All points, in a row for each network."""
        sizes = {name: len(values) for name, values in self.grid.axes.items() if name != "alpha"}
        within = [i for i, name in enumerate(sizes) if section_of(name) in ("response", "initial")]
        points = np.arange(self.grid.points).reshape(list(sizes.values()))
        points = np.moveaxis(points, within, range(-len(within), 0))
        return points.reshape(-1, math.prod(points.shape[points.ndim - len(within) :]))

    @cached_property
    def _networks(self) -> tuple[list[System], Ints]:
        """A sample of the grid's networks that includes its extremes, and the nearest one to each point."""
        axes = {name: values for name, values in self.grid.axes.items() if name != "alpha"}
        varied = [name for name in axes if section_of(name) == "network"]
        chosen: list[dict[str, float]] = [{}]
        nearest = np.zeros(1, int)
        for name, values in axes.items():
            wanted = max(round(_COST_SAMPLES ** (1 / len(varied))), 2) if name in varied else 1
            wanted = len(values) if name == "design" else wanted
            sample, closest = _sample(np.array(values), wanted)
            chosen = [earlier | {name: value.item()} for earlier in chosen for value in sample]
            nearest = np.add.outer(nearest * len(sample), closest).ravel()
        return [self.experiment.system(values) for values in chosen], nearest

    @cached_property
    def heaviest(self) -> System:
        """The system of the grid that takes longest."""
        return max(self._networks[0], key=lambda system: self._cost(system, 1, self._alphas[-1:], 1))

    def _heaviest_cost(self, layout: Layout, lanes: int = MOST_LANES) -> tuple[float, float]:
        alphas = np.sort(self._alphas)[-layout.alpha_block :]
        return self._cost(self.heaviest, layout.point_block, alphas, layout.run_block, lanes)

    def _choose_blocks(self) -> Layout:
        """As much as shares its work, or else takes a fraction of a second; less if memory demands it."""
        spec, system = self.spec, self.heaviest
        by_node = spec.initial.each_node and engine_of(spec).has_nodes
        whole = Layout(self.grid, spec.replicates * (system.nodes if by_node else 1), system.nodes)

        def cut(alphas: int, runs: int) -> Layout:
            alphas, runs = min(alphas, len(self._alphas)), min(runs, whole.runs)
            return replace(whole, alpha_block=alphas, run_block=runs, point_block=points)

        def quick(alphas: int, runs: int) -> bool:
            return self._heaviest_cost(cut(alphas, runs))[0] < _UNIT_SECONDS

        # Where `resample` is swept, only its least value can fill lanes.
        least = {name: min(values) for name, values in self.grid.axes.items() if name != "alpha"}
        systems = [*self._networks[0], self.experiment.system(least)]
        designs = {
            (each.rewiring, each.rule.keeps_traits, each.has_turnover): each for each in systems
        }.values()
        samples = (
            Task(each, self._sampling, self._alphas, range(min(whole.runs, MOST_LANES))) for each in designs
        )
        points, alphas, runs = map(
            max, zip(*(self.engine.batch(each, self._points.shape[1]) for each in samples), strict=True)
        )
        while runs == 1 and alphas < min(len(self._alphas), _MOST_UNSHARED) and quick(2 * alphas, 1):
            alphas *= 2
        while runs < whole.runs and quick(alphas, 2 * runs):
            runs *= 2
        while cut(alphas, runs).block_bytes > _UNIT_BYTES and points * alphas * runs > 1:
            if runs > 1:
                runs //= 2
            else:
                points, alphas = (points // 2, alphas) if points > 1 else (1, alphas // 2)
        return cut(alphas, runs)


def _block_sizes(things: int, block: int) -> dict[int, int]:
    """How many blocks of each size so many things are cut into: the full ones, and then any remainder."""
    full_blocks, remainder = divmod(things, block)
    sizes = {block: full_blocks, remainder: 1}
    return {size: count for size, count in sizes.items() if size and count}


def _sample(values: Array, count: int) -> tuple[Array, Ints]:
    """Up to `count` values spread evenly by rank, or else the median; and which is nearest to each value."""
    count = min(count, len(values))
    order = np.argsort(values)
    nearest = np.rint(np.argsort(order) * (count - 1) / max(len(values) - 1, 1)).astype(int)
    ranks = np.rint(np.linspace(0, len(values) - 1, count)).astype(int) if count > 1 else [len(values) // 2]
    return values[order[ranks]], nearest
