"""`Plan`: a spec cut into numbered work units. The cut depends on the spec alone, not on who works on it."""

import heapq
import math
from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from influence_cli.engines import Task, load_engine
from influence_cli.engines.engine import Batch
from influence_cli.engines.task import MOST_LANES
from influence_cli.errors import InputError
from influence_cli.model import Experiment, System
from influence_cli.model.group_notes import check_groups
from influence_cli.model.rule_checks import check_rules
from influence_cli.numerics.arrays import Floats, Ints
from influence_cli.results.layout import Layout
from influence_cli.spec.model import Grid, Spec, spec_at
from influence_cli.spec.parameters import section_of
from influence_cli.spec.queries import engine_of, scheduled_names, search_axes
from influence_cli.spec.settings import DIRECTION
from influence_cli.sweep.best_seeds import BestSeeds
from influence_cli.sweep.costs import Costs, block_sizes

MAX_UNITS = 2 * 10**7

_UNIT_SECONDS = 0.25  # a unit grows until it would take this long
_UNIT_BYTES = 2**27  # and shrinks until its datasets take no more than this
_MOST_UNSHARED_ALPHAS = 64  # in a unit, where they share no work
_DATASET_COPIES = 1.5  # a worker holds its datasets both raw and compressed


class UnitStart(NamedTuple):
    """Where in the grid a unit lies."""

    points: list[int]
    first_alpha: int  # an index along the axis of α
    first_run: int


class Plan:
    """The work units of an experiment. Making a plan reads the input files, and refuses what cannot be run.

    Units are numbered by network, then by block of its points, then by block of α, then by block of runs.
    The points of one network differ in their rules, their groups or their start. Under `time.carry` they are
    the cells of one loop.
    """

    most_lanes = MOST_LANES  # lowered where memory is short. The cut does not depend on it

    def __init__(self, spec: Spec) -> None:
        self.experiment = Experiment(spec)
        self.spec = spec = self.experiment.spec
        self.grid = Grid(spec)
        check_rules(self.experiment)
        self.experiment.notes += check_groups(self.experiment)
        self.engine = load_engine(engine_of(spec).module)
        self._alphas = np.array(self.grid.alphas, float)
        self.best_seeds = BestSeeds(self.grid, self.experiment)
        self._costs = Costs(self.grid, self.experiment, self.engine)
        self.engine.check(self.heaviest)
        self._points = _points_by_network(self.grid)
        self.layout = self._choose_blocks()
        networks, points_of_a_network = self._points.shape
        self._shape = (
            networks,
            math.ceil(points_of_a_network / self.layout.point_block),
            math.ceil(len(self._alphas) / self.layout.alpha_block),
            math.ceil(self.layout.runs / self.layout.run_block),
        )
        self.units = math.prod(self._shape)
        if self.units > MAX_UNITS:
            raise InputError(
                f"sweep: {self.grid.cells:,} cells of {self.layout.runs:,} runs each make more than "
                f"{MAX_UNITS:,} work units; split the experiment"
            )

    def locate(self, unit: int) -> UnitStart:
        """The points of a unit, and where its blocks of α and of runs begin."""
        layout = self.layout
        network, point_block, alpha_block, run_block = map(int, np.unravel_index(unit, self._shape))
        first_point = point_block * layout.point_block
        points = self._points[network, first_point : first_point + layout.point_block]
        return UnitStart(points.tolist(), alpha_block * layout.alpha_block, run_block * layout.run_block)

    def task(self, unit: int) -> Task:
        """A unit as its engine gets it. The searches for its seeds must be complete."""
        points, first_alpha, first_run = self.locate(unit)
        alphas = self._alphas[first_alpha : first_alpha + self.layout.alpha_block].copy()
        if "alpha" in scheduled_names(self.spec):
            alphas[:] = np.clip(spec_at(self.spec, self.grid.values(points[0])).alpha, 0, 1)
        runs = range(first_run, min(first_run + self.layout.run_block, self.layout.runs))
        sampling = self.experiment.sampling
        if first_alpha > 0:  # the first block of α reports the realization for all
            sampling = sampling._replace(realization=False)
        system, *variants = (self.best_seeds.system(self._cell(point, first_alpha)) for point in points)
        return Task(system, sampling, alphas, runs, tuple(variants), self.most_lanes)

    def searches_of(self, units: Iterable[int]) -> list[int]:
        """The searches for the best seeds that these units need."""
        if not self.best_seeds.searches:
            return []
        cells = {(point, start.first_alpha) for start in map(self.locate, units) for point in start.points}
        searches = {self.best_seeds.search_of(self._cell(*cell)) for cell in cells}
        return sorted(search for search in searches if search is not None)

    def _cell(self, point: int, alpha_index: int) -> dict[str, float]:
        """The values of the swept parameters and of α in one cell."""
        return self.grid.values(point) | {"alpha": self.grid.alphas[alpha_index]}

    def shard(self, index: int, count: int) -> Ints:
        """The units of one shard, when the work is cut into `count` shards."""
        return np.flatnonzero(self.owners(count) == index)

    def owners(self, shards: int) -> Ints:
        """The shard of each unit. Units are dealt out longest first, each to the shard that has least."""
        # Times are rounded to three digits, so that machines whose arithmetic differs deal alike.
        microseconds = [int(float(f"{seconds:.3g}") * 1e6) for seconds in self.seconds]
        loads = [(0, shard) for shard in range(min(shards, self.units))]  # a heap
        owners = np.empty(self.units, int)
        for unit in sorted(range(self.units), key=lambda unit: -microseconds[unit]):
            load, shard = loads[0]
            owners[unit] = shard
            heapq.heapreplace(loads, (load + microseconds[unit], shard))
        return owners

    @property
    def heaviest(self) -> System:
        """The system of the grid that takes longest."""
        return self._costs.heaviest

    @property
    def unit_memory(self) -> float:
        """The most bytes that a worker needs, for its engine and for its datasets."""
        of_engine = self._costs.of_heaviest_unit(self.layout, self.most_lanes).memory
        return of_engine + _DATASET_COPIES * self.layout.block_bytes

    @cached_property
    def seconds(self) -> Floats:
        """The forecast time of each unit."""
        tables, counts = zip(*self._seconds_by_run_block, strict=True)
        return np.repeat(np.stack(tables, axis=-1), counts, axis=-1).ravel()

    @property
    def total_seconds(self) -> float:
        """The forecast time of all units. It needs no memory for each run, even in a huge plan."""
        return float(sum(count * table.sum() for table, count in self._seconds_by_run_block))

    @cached_property
    def _seconds_by_run_block(self) -> list[tuple[Floats, int]]:
        """For each size that a block of runs has: the times of its units, and the number of such blocks."""
        return [
            (self._costs.seconds_of_units(self.layout, self._points, runs), count)
            for runs, count in block_sizes(self.layout.runs, self.layout.run_block).items()
        ]

    def _choose_blocks(self) -> Layout:
        """Give a unit all that shares its work, and more while it stays quick; less if memory demands it."""
        spec, nodes = self.spec, self.heaviest.nodes
        all_alphas, all_runs = len(self._alphas), spec.replicates
        if self.best_seeds.searches and "alpha" in search_axes(spec):
            all_alphas = 1  # each α has seeds of its own, and so is a system of its own
        if spec.initial.each_node and engine_of(spec).has_nodes:
            all_runs *= nodes
        uncut = Layout(self.grid, all_runs, nodes)

        def cut(points: int, alphas: int, runs: int) -> Layout:
            return replace(
                uncut, point_block=points, alpha_block=min(alphas, all_alphas), run_block=min(runs, all_runs)
            )

        def is_quick(points: int, alphas: int, runs: int) -> bool:
            return self._costs.of_heaviest_unit(cut(points, alphas, runs)).seconds < _UNIT_SECONDS

        points, alphas, runs = self._batch_that_shares_work(all_runs)
        least_points = 1
        if spec.time.carry:  # a unit holds whole loops
            least_points = points = self._points.shape[1]
        if spec.time.carry == "alpha":
            alphas = all_alphas
        while (
            runs == 1 and alphas < min(all_alphas, _MOST_UNSHARED_ALPHAS) and is_quick(points, 2 * alphas, 1)
        ):
            alphas *= 2
        while runs < all_runs and is_quick(points, alphas, 2 * runs):
            runs *= 2
        while cut(points, alphas, runs).block_bytes > _UNIT_BYTES:
            if runs > 1:
                runs //= 2
            elif points > least_points:
                points //= 2
            elif alphas > 1 and spec.time.carry != "alpha":
                alphas //= 2
            else:
                break
        return cut(points, alphas, runs)

    def _batch_that_shares_work(self, all_runs: int) -> Batch:
        """The smallest batch that holds what the engine would step together, under every design."""
        # Where `resample` is swept, only its least value can fill lanes.
        least = {name: min(values) for name, values in self.grid.axes.items() if name != "alpha"}
        one_of_each_design = {
            (system.rewiring, system.rule.keeps_traits, system.has_turnover): system
            for system in (*self._costs.systems, self._costs.system(least))
        }
        runs, points_of_a_network = range(min(all_runs, MOST_LANES)), self._points.shape[1]
        batches = [
            self.engine.batch(Task(system, self.experiment.sampling, self._alphas, runs), points_of_a_network)
            for system in one_of_each_design.values()
        ]
        return Batch(*np.max(batches, axis=0).tolist())


def _may_share_a_unit(spec: Spec, axis: str) -> bool:
    """Can one unit hold several values of this axis?"""
    if spec.time.carry:
        return axis in (spec.time.carry, DIRECTION)
    if section_of(spec, axis) == "schedule":  # all the points of a unit have the same values of α
        return "alpha" not in scheduled_names(spec)
    return section_of(spec, axis) in ("response", "groups", "initial")


def _points_by_network(grid: Grid) -> Ints:
    """The numbers of all points, in a row for each network."""
    lengths = {name: len(values) for name, values in grid.axes.items() if name != "alpha"}
    # Along these axes the network stays the same. They are moved to the end, and make up a row.
    inner = {axis: name for axis, name in enumerate(lengths) if _may_share_a_unit(grid.spec, name)}
    points = np.arange(grid.points).reshape(list(lengths.values()))
    points = np.moveaxis(points, list(inner), range(-len(inner), 0))
    return points.reshape(-1, math.prod(lengths[name] for name in inner.values()))
