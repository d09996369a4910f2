"""Assemble the chunks of all work units into one HDF5 file, in constant memory."""

import contextlib
import io
import json
import os
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

import h5py
import numpy as np

from influence_cli.numerics.arrays import Array
from influence_cli.results.checksums import append_checksums
from influence_cli.results.chunks import CAUTION, COMPRESSION_LEVEL, REALIZATION, Chunk
from influence_cli.results.layout import FORMAT, FORMAT_VERSION, Layout, chunk_shape
from influence_cli.spec.dataset import Dataset
from influence_cli.spec.datasets import BEST_SEEDS, EACH_NODE, datasets_of
from influence_cli.spec.dimensions import CYCLE_LENGTH, NODE, Dimension, Extent
from influence_cli.spec.model import as_dict
from influence_cli.spec.parameters import section_of

_FILTERS = {"compression": "gzip", "compression_opts": COMPRESSION_LEVEL, "shuffle": True}
_CYCLE_LENGTHS_IN_A_CHUNK = 1024


class FinishedUnit(NamedTuple):
    """The chunks of one work unit, and where in the grid they belong."""

    points: list[int]
    first_alpha: int  # an index along the axis of α
    first_run: int
    chunks: Iterable[Chunk]


def write_result(
    path: Path,
    layout: Layout,
    extent: Extent,
    units: Iterable[FinishedUnit],
    whole: Mapping[str, Array],
    provenance: Mapping[str, Any],
) -> None:
    """Write a new result file, which is on disk when this returns.

    Units that differ only in their runs must follow each other, since their histograms are added up.
    `whole` holds the datasets that come from no engine.
    """
    with _ForgivingFile(path, "x+") as raw, raw.raising():
        with h5py.File(raw, "w", libver=("v108", "v108")) as file:
            file.attrs["format"] = FORMAT
            file.attrs["format_version"] = FORMAT_VERSION
            file.attrs["spec"] = json.dumps(as_dict(layout.grid.spec))
            writer = _Writer(file, layout, extent, whole)
            for unit in units:
                writer.add(unit)
                if raw.error:
                    break
            writer.write_sums()
            writer.write_gathered()
            cautions = {"cautions": writer.cautions} if writer.cautions else {}
            file.attrs["provenance"] = json.dumps({**provenance, **cautions})
        append_checksums(raw)


class _ForgivingFile(io.FileIO):
    """HDF5 can crash once a write has failed. So hide a full disk from it, and raise when it has closed."""

    error: OSError | None = None

    def write(self, data: Any, /) -> int:
        given = unwritten = memoryview(data).cast("B")
        try:
            while unwritten and not self.error:
                unwritten = unwritten[super().write(unwritten) :]
        except OSError as error:
            self.error = error
        return len(given)

    def truncate(self, size: int | None = None, /) -> int:
        try:
            return super().truncate(size)
        except OSError as error:
            self.error = self.error or error
            return size or 0

    @contextlib.contextmanager
    def raising(self) -> Iterator[None]:
        """On leaving, raise the error that was hidden, or else make sure that the file is on disk."""
        try:
            yield
        finally:
            if self.error:
                raise self.error
        os.fsync(self.fileno())


class _Writer:
    """It creates the datasets of an open file, and fills them unit by unit."""

    def __init__(self, file: h5py.File, layout: Layout, extent: Extent, whole: Mapping[str, Array]) -> None:
        self._file, self._layout, self._extent = file, layout, extent
        self.cautions: Counter[str] = Counter()  # how many orbits need a warning, by its reason
        # Histograms that are being added up over blocks of runs, by point and name, and where they begin.
        self._sums: dict[tuple[int, str], Array] = {}
        self._first_point = self._first_alpha = 0
        self._arrays = {name: self._create(dataset) for name, dataset in layout.datasets.items()}
        cells = layout.grid.points, len(layout.grid.alphas)
        self._gathered = {
            name: np.zeros((*cells, *layout.cell_shape(dataset, layout.runs)), layout.dtype(dataset))
            for name, dataset in layout.datasets.items()
            if layout.is_gathered(dataset)
        }
        for dataset in datasets_of(extent.spec):
            if not dataset.is_from_engine:
                self._create(dataset)[...] = whole[dataset.name]
            if EACH_NODE in dataset.needs or BEST_SEEDS in dataset.needs:
                self._scale_of(NODE)  # it names the seeds

    def _create(self, dataset: Dataset) -> h5py.Dataset:
        layout, axes, dtype = self._layout, self._layout.grid.axes, self._layout.dtype(dataset)
        shape = [*map(len, axes.values()), *(each.length(self._extent) for each in dataset.dimensions)]
        if CYCLE_LENGTH in dataset.dimensions:
            block: tuple[int, ...] = (1, min(self._extent.longest_cycle, _CYCLE_LENGTHS_IN_A_CHUNK))
        else:
            block = layout.block_shape(dataset)
        chunks = layout.in_dataset(chunk_shape(block, dtype.itemsize), dict.fromkeys(axes, 1))
        if dataset.is_from_engine and layout.is_gathered(dataset):
            chunks = chunk_shape(tuple(shape), dtype.itemsize)
        array = self._file.create_dataset(dataset.name, shape, dtype, chunks=chunks, **_FILTERS)
        array.attrs["long_name"] = dataset.meaning
        scales = [self._scale(name, values) for name, values in axes.items()]
        scales += map(self._scale_of, dataset.dimensions)
        for axis, scale in zip(array.dims, scales, strict=True):
            axis.attach_scale(scale)
        return array

    def _scale_of(self, dimension: Dimension) -> h5py.Dataset:
        """The dataset that holds the values along a declared dimension."""
        if dimension.name in self._file:
            return self._file[dimension.name]
        values = dimension.values(self._extent)
        if values is None:
            values = np.arange(dimension.length(self._extent))
        return self._scale(dimension.name, values)

    def _scale(self, name: str, values: Any) -> h5py.Dataset:
        """The dataset that holds these values along a dimension. It is created on first use."""
        if name not in self._file:
            if isinstance(values[0], str):  # text lies out of a filter's reach
                scale = self._file.create_dataset(name, data=np.array(values, h5py.string_dtype()))
            else:  # the checksum of gzip lets other programs notice damage too
                scale = self._file.create_dataset(name, data=np.asarray(values), **_FILTERS)
            scale.make_scale(name)
        return self._file[name]

    def add(self, unit: FinishedUnit) -> None:
        """Copy a unit's chunks into the file, or add them to the sums."""
        layout = self._layout
        if (unit.points[0], unit.first_alpha) != (self._first_point, self._first_alpha):
            self.write_sums()
            self._first_point, self._first_alpha = unit.points[0], unit.first_alpha
        places = [layout.grid.place(point) for point in unit.points]
        for chunk in unit.chunks:
            point = unit.points[chunk.point]
            if chunk.name.startswith(CAUTION):
                self.cautions[chunk.name.removeprefix(CAUTION)] += int(chunk.decode())
            elif chunk.name.startswith(REALIZATION):
                self._add_realization(point, chunk)
            elif chunk.name in self._gathered:
                self._gather(unit, chunk.name, chunk.decode())
            elif layout.is_summed(layout.datasets[chunk.name]):
                key = point, chunk.name
                self._sums[key] = _padded_sum(chunk.decode(), self._sums.get(key))
            else:
                self._copy(unit, places[chunk.point], chunk)

    def _gather(self, unit: FinishedUnit, name: str, values: Array) -> None:
        """Take a unit's values of a gathered dataset. Their first two dimensions are its points and its α."""
        alphas = slice(unit.first_alpha, unit.first_alpha + values.shape[1])
        if self._layout.datasets[name].is_pooled:
            self._gathered[name][unit.points, alphas] += values
        else:
            self._gathered[name][unit.points, alphas, unit.first_run : unit.first_run + values.shape[2]] = (
                values
            )

    def write_gathered(self) -> None:
        """Write the datasets that have been put together in memory."""
        axes = self._layout.grid.axes
        point_axes = [len(values) for name, values in axes.items() if name != "alpha"]
        for name, by_point in self._gathered.items():
            values = by_point.reshape(*point_axes, *by_point.shape[1:])
            if "alpha" in axes:
                values = np.moveaxis(values, len(point_axes), list(axes).index("alpha"))
            self._arrays[name][...] = values.reshape(self._arrays[name].shape)

    def _copy(self, unit: FinishedUnit, place: Mapping[str, int], chunk: Chunk) -> None:
        """Write a chunk as it is. Its origin counts α and runs from the unit's first."""
        origin = list(chunk.origin)
        origin[0] += unit.first_alpha
        if not self._layout.datasets[chunk.name].is_pooled:
            origin[1] += unit.first_run
        in_file = self._layout.in_dataset(tuple(origin), place)
        self._arrays[chunk.name].id.write_direct_chunk(in_file, chunk.data)

    def write_sums(self) -> None:
        """Write the histograms that have been added up so far, and begin new ones."""
        grid = self._layout.grid
        for (point, name), total in self._sums.items():
            alphas, bins = total.shape
            place = grid.place(point) | {"alpha": slice(self._first_alpha, self._first_alpha + alphas)}
            where = (*(place[axis] for axis in grid.axes), slice(bins))
            self._arrays[name][where] = total if "alpha" in grid.axes else total[0]
        self._sums = {}

    def _add_realization(self, point: int, chunk: Chunk) -> None:
        """Put a chunk into the group that is named for its point and run. Starts share a realization."""
        run, name = chunk.name.removeprefix(REALIZATION).split("/")
        swept = self._layout.grid.values(point)
        values = {
            key: value for key, value in swept.items() if section_of(self._layout.grid.spec, key) != "initial"
        }
        values["replicate"] = int(run)
        group = self._file.require_group(REALIZATION + ",".join(map(_as_name, values.items())))
        is_empty = 0 in chunk.array_shape
        if name not in group:
            group.attrs.update(values)
            storage = {} if is_empty else {"chunks": chunk.shape, **_FILTERS}
            group.create_dataset(name, chunk.array_shape, chunk.dtype, **storage)
        if not is_empty:
            group[name].id.write_direct_chunk(chunk.origin, chunk.data)


def _as_name(setting: tuple[str, float | str]) -> str:
    key, value = setting
    return f"{key}={value}" if isinstance(value, str) else f"{key}={value:.15g}"


def _padded_sum(first: Array, second: Array | None) -> Array:
    """The sum of two arrays of histograms, of which one may have fewer bins. It is made in place."""
    if second is None:
        return first
    shorter, longer = sorted((first, second), key=lambda array: array.shape[1])
    longer[:, : shorter.shape[1]] += shorter
    return longer
