"""`Plan`: a spec cut into numbered work units. The cut depends on the spec alone, not on who works on it."""

import heapq
import math
from dataclasses import replace
from functools import cached_property

import numpy as np

from influence_cli.engines import Task, load_engine
from influence_cli.errors import InputError
from influence_cli.model import Inputs, System
from influence_cli.numerics.arrays import Array, Floats, Ints
from influence_cli.results.layout import Layout
from influence_cli.spec.engines import engine_of
from influence_cli.spec.model import Grid, Spec
from influence_cli.spec.parameters import section_of

MAX_UNITS = 2 * 10**7

_UNIT_SECONDS = 0.25
_UNIT_BYTES = 2**27
_COST_SAMPLES = 48
_MOST_UNSHARED = 64  # values of α in a unit, where they share no work
_UNIT_OVERHEAD = 2e-3  # seconds
_BUSY = 1.5  # a core that shares its caches and its sibling thread with other work is this much slower


class Plan:
    """Units are numbered by point, then by block of α, then by block of runs."""

    def __init__(self, spec: Spec) -> None:
        self.spec, self.grid, self.inputs = spec, Grid(spec), Inputs(spec)
        self.inputs.check_rule()
        self._alphas = np.array(self.grid.alphas, float)
        self.engine, self._sampling = load_engine(engine_of(spec).module), self.inputs.sampling
        self.engine.check(self.heaviest)
        self.layout = self._choose_blocks()
        self.shape = (
            self.grid.points,
            math.ceil(len(self._alphas) / self.layout.alpha_block),
            math.ceil(self.layout.runs / self.layout.run_block),
        )
        self.units = math.prod(self.shape)
        if self.units > MAX_UNITS:
            raise InputError(
                f"sweep: {self.grid.cells:,} cells of {self.layout.runs:,} runs each make more than "
                f"{MAX_UNITS:,} work units; split the experiment"
            )

    def locate(self, unit: int) -> tuple[int, int, int]:
        """The point, first index of α and first run of a unit."""
        point, alphas, runs = map(int, np.unravel_index(unit, self.shape))
        return point, alphas * self.layout.alpha_block, runs * self.layout.run_block

    def task(self, unit: int) -> Task:
        """A unit as its engine gets it."""
        point, alpha, run = self.locate(unit)
        runs = range(run, min(run + self.layout.run_block, self.layout.runs))
        # The first block of α reports the realization for all.
        sampling = self._sampling._replace(realization=self._sampling.realization and not alpha)
        alphas = self._alphas[alpha : alpha + self.layout.alpha_block].copy()
        return Task(self.inputs.system(self.grid.values(point)), sampling, alphas, runs)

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
        """The forecast time of each unit, taken from a sample of the networks and of the blocks of α."""
        layout, (systems, nearest_system) = self.layout, self._networks
        blocks, nearest_block = _sample(np.arange(self.shape[1]), 8)
        last_runs = layout.runs - (self.shape[2] - 1) * layout.run_block
        table = np.array(
            [
                self._cost(system, self._alphas[block * layout.alpha_block :][: layout.alpha_block], runs)[0]
                for system in systems
                for block in blocks
                for runs in dict.fromkeys((layout.run_block, last_runs))
            ]
        ).reshape(len(systems), len(blocks), -1)
        which_runs = -(np.arange(self.shape[2]) == self.shape[2] - 1).astype(int)
        return np.asarray(table[np.ix_(nearest_system, nearest_block, which_runs)]).ravel()

    @cached_property
    def unit_memory(self) -> float:
        """The most bytes that a worker needs: the engine's own, and its outputs raw and compressed."""
        return self._heaviest_cost(self.layout)[1] + 1.5 * self.layout.block_bytes

    def _cost(self, system: System, alphas: Floats, runs: int) -> tuple[float, float]:
        """The seconds and the bytes that such a task takes."""
        cost = self.engine.cost(Task(system, self._sampling, alphas, range(runs)))
        return _UNIT_OVERHEAD + _BUSY * (
            cost.setup + runs * self._sampling.steps * cost.step
        ) * 1e-9, cost.memory

    @cached_property
    def _networks(self) -> tuple[list[System], Ints]:
        """A sample of the grid's networks that includes its extremes, and the nearest one to each point."""
        axes = {name: values for name, values in self.grid.axes.items() if name != "alpha"}
        varied = [name for name in axes if section_of(name) == "network"]
        chosen: list[dict[str, float]] = [{}]
        nearest = np.zeros(1, int)
        for name, values in axes.items():
            wanted = max(round(_COST_SAMPLES ** (1 / len(varied))), 2) if name in varied else 1
            sample, closest = _sample(np.array(values), wanted)
            chosen = [earlier | {name: value.item()} for earlier in chosen for value in sample]
            nearest = np.add.outer(nearest * len(sample), closest).ravel()
        return [self.inputs.system(values) for values in chosen], nearest

    @cached_property
    def heaviest(self) -> System:
        """The system of the grid that takes longest."""
        return max(self._networks[0], key=lambda system: self._cost(system, self._alphas[-1:], 1))

    def _heaviest_cost(self, layout: Layout) -> tuple[float, float]:
        return self._cost(self.heaviest, np.sort(self._alphas)[-layout.alpha_block :], layout.run_block)

    def _choose_blocks(self) -> Layout:
        """As much as shares its work, or else takes a fraction of a second; less if memory demands it."""
        spec, system = self.spec, self.heaviest
        by_node = spec.initial.each_node and engine_of(spec).has_nodes
        whole = Layout(self.grid, system.nodes if by_node else spec.replicates, system.nodes)

        def cut(alphas: int, runs: int) -> Layout:
            return replace(whole, alpha_block=min(alphas, len(self._alphas)), run_block=min(runs, whole.runs))

        def quick(alphas: int, runs: int) -> bool:
            return self._heaviest_cost(cut(alphas, runs))[0] < _UNIT_SECONDS

        alphas, runs = self.engine.batch(Task(system, self._sampling, self._alphas, range(whole.runs)))
        while runs == 1 and alphas < min(len(self._alphas), _MOST_UNSHARED) and quick(2 * alphas, 1):
            alphas *= 2
        while runs < whole.runs and quick(alphas, 2 * runs):
            runs *= 2
        while cut(alphas, runs).block_bytes > _UNIT_BYTES and alphas * runs > 1:
            alphas, runs = (alphas, runs // 2) if runs > 1 else (alphas // 2, 1)
        return cut(alphas, runs)


def _sample(values: Array, count: int) -> tuple[Array, Ints]:
    """Up to `count` values spread evenly by rank, and for each value the index of the nearest by rank."""
    count = min(count, len(values))
    order = np.argsort(values)
    nearest = np.rint(np.argsort(order) * (count - 1) / max(len(values) - 1, 1)).astype(int)
    return values[order[np.rint(np.linspace(0, len(values) - 1, count)).astype(int)]], nearest
