"""From the values that `Result.select` is given to indices, and from those to data."""

import numbers
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from influence_cli.errors import InputError
from influence_cli.numerics.arrays import Array

Index = int | slice | list[int]

_ROUNDING = 1e-9  # of the axis's greatest value; far more than a million additions of a step can gather
_SINGLE_ROUNDING = 1e-6  # likewise, for numbers in single precision
_OF_A_GAP = 1e-3  # and never more than this much of the way to the next value


def locate(wanted: Any, scale: Array, dimension: str, source: str) -> Index:
    """The index of a value along a dimension of the file `source`, or the indices of several values."""
    if isinstance(wanted, np.ndarray) and not wanted.ndim:
        wanted = wanted[()]
    is_list = isinstance(wanted, Iterable) and not isinstance(wanted, str | bytes)
    values = list(wanted) if is_list else [wanted]
    if not values or not all(isinstance(value, numbers.Real | str) for value in values):
        raise InputError(f"{dimension}: must be one value, or a list of values (got {wanted!r:.60})")
    if scale.dtype == object:
        places = {label: i for i, label in enumerate(scale)}
        found = [places.get(str(value)) for value in values]
    else:
        order = np.argsort(scale)
        rising = scale[order]
        ranks = (_rank(value, rising) for value in values)
        found = [None if rank is None else int(order[rank]) for rank in ranks]
    indices = [index for index in found if index is not None]
    if len(indices) < len(values):
        value = values[found.index(None)]
        shown = value.item() if isinstance(value, np.generic) else value
        raise InputError(
            f"{dimension} = {shown!r} is not in {source}: {scale[0]} … {scale[-1]}; "
            f"result['{dimension}'] lists its values"
        )
    return indices if is_list else indices[0]


def take(dataset: Any, where: Sequence[Index]) -> Array:
    """Each list picks along its own dimension. HDF5 can follow only one, and only if it rises."""
    request: list[Any] = []
    picks: dict[int, Array] = {}
    for index in where:
        if isinstance(index, list):
            axis = sum(not isinstance(earlier, numbers.Integral) for earlier in request)
            covered = np.arange(min(index), max(index) + 1) if picks else np.unique(index)
            request.append(slice(covered[0], covered[-1] + 1) if picks else covered)
            picks[axis] = np.searchsorted(covered, index)
        else:
            request.append(index)
    data = np.asarray(dataset[tuple(request)])
    for axis, rows in picks.items():
        data = data.take(rows, axis)
    return data


def _rank(value: Any, rising: Array) -> int | None:
    """Where a number stands among the rising values, if it is one of them but for rounding."""
    rounding = _SINGLE_ROUNDING if isinstance(value, np.float32) else _ROUNDING
    value = value.item() if isinstance(value, np.generic) else value
    if isinstance(value, str) or not abs(value) < 1e308:
        return None
    above = min(int(np.searchsorted(rising, value)), len(rising) - 1)
    if rising[above] == value:
        return above
    rank = min(max(above - 1, 0), above, key=lambda i: abs(float(rising[i]) - float(value)))
    gaps = np.diff(rising[max(rank - 1, 0) : rank + 2])
    slack = min([rounding * max(abs(rising[0]), abs(rising[-1])), *(_OF_A_GAP * gaps)])
    return rank if abs(float(rising[rank]) - float(value)) <= slack else None
