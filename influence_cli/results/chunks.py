"""Arrays as compressed HDF5 chunks. Workers make them, so that the one writer only has to copy bytes."""

import itertools
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from influence_cli.numerics.arrays import Array
from influence_cli.results import deflate
from influence_cli.results.layout import Layout, chunk_shape
from influence_cli.spec.dataset import Dataset
from influence_cli.spec.datasets import declaration_of
from influence_cli.spec.dimensions import CYCLE_LENGTH

# Besides datasets, an engine gives arrays whose names begin like this. See `engines.task.Datasets`.
REALIZATION, CAUTION = "realization/", "caution/"

COMPRESSION_LEVEL = 1


class Chunk(NamedTuple):
    """One box of a named array, compressed as HDF5's shuffle and gzip filters would leave it."""

    name: str
    dtype: str
    array_shape: tuple[int, ...]
    origin: tuple[int, ...]  # where the box begins in the array
    shape: tuple[int, ...]
    data: bytes
    point: int = 0  # the array's point, counted among those of its unit

    def decode(self) -> Array:
        """The values in the box."""
        shuffled = np.frombuffer(deflate.decompress(self.data), np.uint8)
        items = shuffled.reshape(np.dtype(self.dtype).itemsize, -1).T.copy()
        return items.view(self.dtype).reshape(self.shape)


def cut(name: str, array: Array, shape: tuple[int, ...] | None = None) -> Iterator[Chunk]:
    """Cut an array into chunks of this shape, padding those at its edges. An empty array gives one chunk."""
    shape = shape or chunk_shape(array.shape, array.itemsize)
    starts = (range(0, max(size, 1), step) for size, step in zip(array.shape, shape, strict=True))
    for origin in itertools.product(*starts):
        box = _box(array, origin, shape)
        if box.shape != shape:
            padded = np.zeros(shape, array.dtype)
            padded[tuple(map(slice, box.shape))] = box
            box = padded
        yield Chunk(name, array.dtype.str, array.shape, origin, shape, _compress(box))


def join(chunks: list[Chunk]) -> Array:
    """Put an array together from the chunks that `cut` made of it."""
    array = np.empty(chunks[0].array_shape, chunks[0].dtype)
    for chunk in chunks:
        box = _box(array, chunk.origin, chunk.shape)
        box[...] = chunk.decode()[tuple(map(slice, box.shape))]
    return array


def encode(layout: Layout, computed: Mapping[str, Array], points: int) -> list[Chunk]:
    """The chunks of all that an engine has computed for a unit of so many points."""
    chunks: list[Chunk] = []
    for dataset in layout.datasets.values():
        values = _values_of(dataset, layout, computed)
        if layout.is_gathered(dataset):
            by_cell = values.reshape(points, -1, *values.shape[1:])
            chunks += cut(dataset.name, by_cell, by_cell.shape)
            continue
        by_point = np.split(values, points)
        if layout.is_summed(dataset):  # the writer needs it in one chunk
            shape = tuple(max(size, 1) for size in by_point[0].shape)
        else:
            shape = chunk_shape(layout.block_shape(dataset), by_point[0].itemsize)
        for point, array in enumerate(by_point):
            chunks += (chunk._replace(point=point) for chunk in cut(dataset.name, array, shape))
    for name, array in computed.items():
        if name.startswith((REALIZATION, CAUTION)):
            chunks += cut(name, array)
        else:
            assert declaration_of(name), f"the engine gave '{name}', which spec/datasets.py does not declare"
    return chunks


def _values_of(dataset: Dataset, layout: Layout, computed: Mapping[str, Array]) -> Array:
    """A unit's values of a dataset, in the declared type. A wrong shape would be written without a sign."""
    cells, runs = computed["phi_mean"].shape
    if dataset.name not in computed:
        assert dataset.blank is not None, f"the engine gave no '{dataset.name}', and it has no blank value"
        return layout.blank(dataset, cells, runs)
    values, declared = computed[dataset.name], (cells, *layout.cell_shape(dataset, runs))
    if CYCLE_LENGTH not in dataset.dimensions:
        assert values.shape == declared, f"'{dataset.name}' has the shape {values.shape}, and not {declared}"
    return values.astype(layout.dtype(dataset), copy=False)


def _box(array: Array, origin: tuple[int, ...], shape: tuple[int, ...]) -> Array:
    """A view of a box in an array, even in one with no dimensions. It stops at the array's edges."""
    slices: list[Any] = [slice(start, start + size) for start, size in zip(origin, shape, strict=True)]
    return np.asarray(array[(*slices, ...)])


def _compress(array: Array) -> bytes:
    """Shuffle the bytes, so that the first of every item come first, and deflate them.

    ISA-L writes the same format as zlib, several times faster.
    """
    items = np.ascontiguousarray(array).reshape(-1)
    if array.itemsize == 2 and np.little_endian:  # the bulk of most results; a narrowing cast is vectorized
        numbers = items.view(np.uint16)
        shuffled = np.empty((2, len(numbers)), np.uint8)
        shuffled[0], shuffled[1] = numbers, numbers >> 8
    else:
        shuffled = items.view(np.uint8).reshape(-1, array.itemsize).T.copy()
    return deflate.compress(shuffled.data, COMPRESSION_LEVEL)
