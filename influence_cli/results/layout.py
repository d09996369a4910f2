"""`Layout`: the shapes of a result's datasets, and of the blocks of them that the work units fill."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from influence_cli.numerics.arrays import Array
from influence_cli.spec.dataset import Dataset
from influence_cli.spec.datasets import datasets_of
from influence_cli.spec.dimensions import CYCLE_LENGTH, Extent
from influence_cli.spec.model import Grid

FORMAT = "influence"
FORMAT_VERSION = 1

_CHUNK_BYTES = 2**17
_MOST_GATHERED_BYTES = 2**24


@dataclass(frozen=True)
class Layout:
    """A work unit fills `alpha_block` values of α and `run_block` runs, at up to `point_block` points.

    Unless a dataset `is_gathered`, none of its chunks spans two units or two points.
    A block of α or of runs is a whole axis or a power of two.
    """

    grid: Grid
    runs: int  # of each cell
    nodes: int
    alpha_block: int = 1
    run_block: int = 1
    point_block: int = 1

    @cached_property
    def datasets(self) -> dict[str, Dataset]:
        """The datasets that the work units fill, by name."""
        return {dataset.name: dataset for dataset in datasets_of(self.grid.spec) if dataset.is_from_engine}

    @property
    def extent(self) -> Extent:
        """What the dimensions depend on, as far as it is known before the work is done."""
        return Extent(self.grid.spec, self.runs, self.nodes)

    def dtype(self, dataset: Dataset) -> np.dtype[np.generic]:
        """The type of a dataset's values."""
        return np.dtype(dataset.storage_for(self.extent).dtype)

    def cell_shape(self, dataset: Dataset, runs: int) -> tuple[int, ...]:
        """The shape of what so many runs of one cell put into a dataset."""
        extent = self.extent._replace(runs=runs)
        return tuple(dimension.length(extent) for dimension in dataset.dimensions)

    def block_shape(self, dataset: Dataset) -> tuple[int, ...]:
        """The shape of what a unit puts into a dataset at one point. It begins with α."""
        return (self.alpha_block, *self.cell_shape(dataset, self.run_block))

    def unit_bytes(self, dataset: Dataset) -> int:
        """The size of what a unit puts into a dataset, before compression."""
        return self.point_block * math.prod(self.block_shape(dataset)) * self.dtype(dataset).itemsize

    @property
    def block_bytes(self) -> int:
        """The size of all of a unit's datasets, before compression."""
        return sum(map(self.unit_bytes, self.datasets.values()))

    def blank(self, dataset: Dataset, cells: int, runs: int) -> Array:
        """An array for so many cells and runs of a dataset, in which nothing has been measured yet."""
        extent = self.extent._replace(runs=runs, longest_cycle=0)
        shape = (cells, *(dimension.length(extent) for dimension in dataset.dimensions))
        return np.full(shape, dataset.blank or 0, self.dtype(dataset))

    def is_gathered(self, dataset: Dataset) -> bool:
        """Does the writer put it together in memory?

        Where units have many points, that spares tiny chunks.
        """
        if self.point_block == 1 or CYCLE_LENGTH in dataset.dimensions:
            return False
        values = self.grid.cells * math.prod(self.cell_shape(dataset, self.runs))
        return values * self.dtype(dataset).itemsize <= _MOST_GATHERED_BYTES

    def is_summed(self, dataset: Dataset) -> bool:
        """Must the writer add up or pad what the units give? Otherwise it copies their chunks unopened."""
        return dataset.is_pooled and (self.run_block < self.runs or CYCLE_LENGTH in dataset.dimensions)

    def in_dataset(self, in_block: tuple[int, ...], on_other_axes: Mapping[str, int]) -> tuple[int, ...]:
        """Turn a number for each dimension of a block into one for each dimension of the whole dataset.

        A block has α as its only axis, so `on_other_axes` gives the numbers for the other swept axes.
        """
        on_alpha, *on_own_dimensions = in_block
        on_axes = (on_alpha if name == "alpha" else on_other_axes[name] for name in self.grid.axes)
        return (*on_axes, *on_own_dimensions)


def chunk_shape(block: tuple[int, ...], itemsize: int) -> tuple[int, ...]:
    """Halve the leading dimensions of a block until it is small enough to read for the sake of one slice."""
    shape = [max(size, 1) for size in block]
    for axis in range(len(shape)):
        while shape[axis] > 1 and math.prod(shape) * itemsize > _CHUNK_BYTES:
            shape[axis] = (shape[axis] + 1) // 2
    return tuple(shape)
