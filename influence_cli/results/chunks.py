"""Arrays as compressed HDF5 chunks. Workers make them, so that the one writer only has to copy bytes."""

import itertools
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np
from isal import isal_zlib

from influence_cli.numerics.arrays import Array
from influence_cli.results.layout import Layout, chunk_shape


class Chunk(NamedTuple):
    """Part of a named array of shape `whole`. `data` is as HDF5's shuffle and gzip filters leave it."""

    name: str
    dtype: str
    whole: tuple[int, ...]
    origin: tuple[int, ...]
    shape: tuple[int, ...]
    data: bytes
    point: int = 0  # among those of its unit

    def decode(self) -> Array:
        """The chunk's part of the array."""
        planes = np.frombuffer(isal_zlib.decompress(self.data), np.uint8)
        items = planes.reshape(np.dtype(self.dtype).itemsize, -1).T.copy()
        return items.view(self.dtype).reshape(self.shape)


def cut(name: str, array: Array, shape: tuple[int, ...] | None = None) -> Iterator[Chunk]:
    """Cut an array into chunks of this shape, padding those at its edges. An empty array gives one chunk."""
    shape = shape or chunk_shape(array.shape, array.itemsize)
    starts = (range(0, max(size, 1), step) for size, step in zip(array.shape, shape, strict=True))
    for origin in itertools.product(*starts):
        part = _window(array, origin, shape)
        if part.shape != shape:
            padded = np.zeros(shape, array.dtype)
            padded[tuple(map(slice, part.shape))] = part
            part = padded
        yield Chunk(name, array.dtype.str, array.shape, origin, shape, _compress(part))


def join(chunks: list[Chunk]) -> Array:
    """The inverse of `cut`."""
    array = np.empty(chunks[0].whole, chunks[0].dtype)
    for chunk in chunks:
        place = _window(array, chunk.origin, chunk.shape)
        place[...] = chunk.decode()[tuple(map(slice, place.shape))]
    return array


def encode(layout: Layout, datasets: Mapping[str, Array], points: int) -> list[Chunk]:
    """The chunks of a unit's datasets: every field of the layout, and its realizations and cautions."""
    chunks: list[Chunk] = []
    for name, field in layout.fields.items():
        whole = datasets[name] if name in datasets else layout.blank(name, *datasets["phi_mean"].shape)
        arrays = np.split(whole.astype(field.dtype, copy=False), points)
        shape = chunk_shape(layout.block(field), arrays[0].itemsize)
        shape = tuple(max(size, 1) for size in arrays[0].shape) if layout.is_summed(field) else shape
        for point, array in enumerate(arrays):
            chunks += (chunk._replace(point=point) for chunk in cut(name, array, shape))
    for name, array in datasets.items():
        if name.startswith(("realization/", "caution/")):
            chunks += cut(name, array)
    return chunks


def _window(array: Array, origin: tuple[int, ...], shape: tuple[int, ...]) -> Array:
    """A view, even of an array with no dimensions."""
    where: list[Any] = [slice(start, start + size) for start, size in zip(origin, shape, strict=True)]
    return np.asarray(array[(*where, ...)])


def _compress(array: Array) -> bytes:
    """ISA-L writes the same format as zlib, several times faster."""
    items = np.ascontiguousarray(array).reshape(-1)
    if array.itemsize == 2 and np.little_endian:  # the bulk of most results; a narrowing cast is vectorized
        words = items.view(np.uint16)
        planes = np.empty((2, len(words)), np.uint8)
        planes[0], planes[1] = words, words >> 8
    else:
        planes = items.view(np.uint8).reshape(-1, array.itemsize).T.copy()
    return isal_zlib.compress(planes.data, 1)
