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
from influence_cli.results.chunks import Chunk
from influence_cli.results.layout import FORMAT, FORMAT_VERSION, Layout, chunk_shape
from influence_cli.spec.model import as_dict

_FILTERS = {"compression": "gzip", "compression_opts": 1, "shuffle": True}


class Part(NamedTuple):
    """The chunks of one unit, and where its block begins."""

    points: list[int]
    first_alpha: int
    first_run: int
    chunks: Iterable[Chunk]


def write_result(
    path: Path,
    layout: Layout,
    parts: Iterable[Part],
    provenance: Mapping[str, Any],
    labels: Array | None,
    longest_cycle: int,
) -> None:
    """Parts that differ only in their runs must come together. The file is on disk when this returns."""
    with _ForgivingFile(path, "x+") as raw, raw.raising():
        with h5py.File(raw, "w", libver=("v108", "v108")) as file:
            file.attrs["format"] = FORMAT
            file.attrs["format_version"] = FORMAT_VERSION
            file.attrs["spec"] = json.dumps(as_dict(layout.grid.spec))
            writer = _Writer(file, layout, labels, longest_cycle)
            for part in parts:
                writer.add(part)
                if raw.error:
                    break
            writer.write_sums()
            cautions = {"cautions": writer.cautions} if writer.cautions else {}
            file.attrs["provenance"] = json.dumps({**provenance, **cautions})
        append_checksums(raw)


class _ForgivingFile(io.FileIO):
    """HDF5 can crash once a write has failed. So hide a full disk from it, and raise when it has closed."""

    error: OSError | None = None

    def write(self, data: Any, /) -> int:
        rest = whole = memoryview(data).cast("B")
        try:
            while rest and not self.error:
                rest = rest[super().write(rest) :]
        except OSError as error:
            self.error = error
        return len(whole)

    def truncate(self, size: int | None = None, /) -> int:
        try:
            return super().truncate(size)
        except OSError as error:
            self.error = self.error or error
            return size or 0

    @contextlib.contextmanager
    def raising(self) -> Iterator[None]:
        try:
            yield
        finally:
            if self.error:
                raise self.error
        os.fsync(self.fileno())


class _Writer:
    def __init__(self, file: h5py.File, layout: Layout, labels: Array | None, longest_cycle: int) -> None:
        self._file, self._layout = file, layout
        self._sums: dict[tuple[int, str], Array] = {}
        self._summing = (0, 0)
        self.cautions: Counter[str] = Counter()
        sizes = layout.sizes | {"cycle_length": max(longest_cycle, 1)}
        ones = dict.fromkeys(layout.grid.axes, 1)
        self._datasets = {}
        for name, field in layout.fields.items():
            dimensions = (*layout.grid.axes, *field.dimensions)
            block = layout.block(field)
            if "cycle_length" in dimensions:
                block = (1, min(sizes["cycle_length"], 1024))
            dataset = self._datasets[name] = file.create_dataset(
                name,
                [sizes[dimension] for dimension in dimensions],
                field.dtype,
                chunks=layout.spread(chunk_shape(block, np.dtype(field.dtype).itemsize), ones),
                **_FILTERS,
            )
            dataset.attrs["long_name"] = field.description
            for axis, dimension in zip(dataset.dims, dimensions, strict=True):
                axis.attach_scale(self._scale(dimension, sizes[dimension], labels))
        if "seed_degree" in layout.fields:
            self._scale("node", layout.nodes, labels)  # run i starts from node i mod N

    def _scale(self, name: str, size: int, labels: Array | None) -> h5py.Dataset:
        if name not in self._file:
            values: Any = np.arange(size)
            if name in self._layout.grid.axes:
                values = self._layout.grid.axes[name]
                values = np.array(values, h5py.string_dtype()) if name == "design" else values
            elif name == "bin":
                values = (values + 0.5) / size
            elif name == "cycle_length":
                values += 1
            elif name == "node" and labels is not None:
                values = labels.astype(h5py.string_dtype()) if labels.dtype == object else labels
            # The checksum of gzip lets other programs notice damage too. Text lies out of a filter's reach.
            filters = {} if np.asarray(values).dtype == object else _FILTERS
            self._file.create_dataset(name, data=values, **filters).make_scale(name)
        return self._file[name]

    def add(self, part: Part) -> None:
        layout = self._layout
        if (part.points[0], part.first_alpha) != self._summing:
            self.write_sums()
            self._summing = (part.points[0], part.first_alpha)
        places = [layout.grid.place(point) for point in part.points]
        for chunk in part.chunks:
            field, point, place = layout.fields.get(chunk.name), part.points[chunk.point], places[chunk.point]
            if chunk.name.startswith("caution/"):
                self.cautions[chunk.name.removeprefix("caution/")] += int(chunk.decode())
            elif field is None:
                self._add_realization(point, chunk)
            elif layout.is_summed(field):
                self._sums[point, chunk.name] = _padded_sum(
                    chunk.decode(), self._sums.get((point, chunk.name))
                )
            else:
                alpha, second, *rest = chunk.origin
                origin = (part.first_alpha + alpha, second + (0 if field.pooled else part.first_run), *rest)
                self._datasets[chunk.name].id.write_direct_chunk(layout.spread(origin, place), chunk.data)

    def write_sums(self) -> None:
        first_alpha = self._summing[1]
        for (point, name), total in self._sums.items():
            place = self._layout.grid.place(point)
            alphas, length = slice(first_alpha, first_alpha + len(total)), slice(total.shape[1])
            where = [alphas if axis == "alpha" else place[axis] for axis in self._layout.grid.axes]
            self._datasets[name][(*where, length)] = total if "alpha" in self._layout.grid.axes else total[0]
        self._sums = {}

    def _add_realization(self, point: int, chunk: Chunk) -> None:
        _, run, name = chunk.name.split("/")
        values = self._layout.grid.values(point) | {"replicate": int(run)}
        values = {key: value for key, value in values.items() if key not in ("fraction", "count")}
        group = self._file.require_group(
            "realization/"
            + ",".join(f"{k}={v}" if k == "design" else f"{k}={v:.15g}" for k, v in values.items())
        )
        if name not in group:
            group.attrs.update(values)
            storage = {"chunks": chunk.shape, **_FILTERS} if all(chunk.whole) else {}
            group.create_dataset(name, chunk.whole, chunk.dtype, **storage)
        if all(chunk.whole):
            group[name].id.write_direct_chunk(chunk.origin, chunk.data)


def _padded_sum(first: Array, second: Array | None) -> Array:
    if second is None:
        return first
    shorter, longer = sorted((first, second), key=lambda array: array.shape[1])
    longer[:, : shorter.shape[1]] += shorter
    return longer
