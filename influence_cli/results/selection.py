"""From the values that `Result.select` is given to indices, and from those to data."""

import numbers
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from influence_cli.errors import InputError
from influence_cli.numerics.arrays import Array

Index = int | slice | list[int]

# A number stands for a value of an axis if it is off by at most this share of the axis's greatest value.
_DOUBLE_ROUNDING = 1e-9  # far more than a million additions of a step can gather
_SINGLE_ROUNDING = 1e-6  # for a number in single precision
_SHARE_OF_A_GAP = 1e-3  # it may never be off by more than this much of the way to the next value
_LARGEST_DOUBLE = 1e308


def locate(wanted: Any, scale: Array, dimension: str, source: str) -> Index:
    """The index of a value, or the indices of several, among the values `scale` of a dimension.

    `dimension` and `source`, which is the file, are for the error that a missing value raises.
    """
    if isinstance(wanted, np.ndarray) and not wanted.ndim:
        wanted = wanted[()]
    is_list = isinstance(wanted, Iterable) and not isinstance(wanted, str | bytes)
    values = list(wanted) if is_list else [wanted]
    if not values or not all(isinstance(value, numbers.Real | str) for value in values):
        raise InputError(f"{dimension}: must be one value, or a list of values (got {wanted!r:.60})")
    indices = []
    for value, index in zip(values, _indices_of(values, scale), strict=True):
        if index is None:
            raise InputError(
                f"{dimension} = {_plain(value)!r} is not in {source}: {scale[0]} … {scale[-1]}; "
                f"result['{dimension}'] lists its values"
            )
        indices.append(index)
    return indices if is_list else indices[0]


def take(dataset: Any, where: Sequence[Index]) -> Array:
    """Read an HDF5 dataset at an index for each dimension. Each list picks along its own dimension.

    HDF5 can follow only one list, and only if it rises. So the first list is read sorted, any other as the
    slice that covers it, and the wanted entries are then picked in memory.
    """
    to_read: list[Any] = []
    to_pick: dict[int, Array] = {}  # by the axis of what is read
    for index in where:
        if not isinstance(index, list):
            to_read.append(index)
            continue
        axis = sum(not isinstance(earlier, numbers.Integral) for earlier in to_read)
        if to_pick:
            covered = np.arange(min(index), max(index) + 1)
            to_read.append(slice(covered[0], covered[-1] + 1))
        else:
            covered = np.unique(index)
            to_read.append(covered)
        to_pick[axis] = np.searchsorted(covered, index)
    data = np.asarray(dataset[tuple(to_read)])
    for axis, entries in to_pick.items():
        data = data.take(entries, axis)
    return data


def _indices_of(values: list[Any], scale: Array) -> list[int | None]:
    """The index of each value in the scale, or None for one that is not there."""
    if scale.dtype == object:
        index_of_label = {label: index for index, label in enumerate(scale)}
        return [index_of_label.get(str(value)) for value in values]
    order = np.argsort(scale)
    rising = scale[order]
    ranks = (_rank(value, rising) for value in values)
    return [None if rank is None else int(order[rank]) for rank in ranks]


def _rank(value: Any, rising: Array) -> int | None:
    """Where a number stands among the rising values, if it is one of them but for rounding."""
    rounding = _SINGLE_ROUNDING if isinstance(value, np.float32) else _DOUBLE_ROUNDING
    value = _plain(value)
    if isinstance(value, str) or not abs(value) < _LARGEST_DOUBLE:  # NaN fails the comparison too
        return None
    above = min(int(np.searchsorted(rising, value)), len(rising) - 1)
    if rising[above] == value:
        return above

    def distance(rank: int) -> float:
        return abs(float(rising[rank]) - float(value))

    nearest = min(max(above - 1, 0), above, key=distance)
    gaps = np.diff(rising[max(nearest - 1, 0) : nearest + 2])
    greatest = max(abs(rising[0]), abs(rising[-1]))
    tolerance = min([rounding * greatest, *(_SHARE_OF_A_GAP * gaps)])
    return nearest if distance(nearest) <= tolerance else None


def _plain(value: Any) -> Any:
    """Python's own number in place of NumPy's."""
    return value.item() if isinstance(value, np.generic) else value
