"""A MATLAB file with every dataset of a result, under its own name and with its dimensions in order."""

import json
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from influence_cli.errors import InputError
from influence_cli.results.result import Result, opened, stored_spec
from influence_cli.text.units import size

_LARGEST = 2**31  # bytes in one variable, in the format that SciPy writes
_OVERHEAD = 128  # at most, for each array in a variable: its header, its name as a field, and padding


def write_mat(result: Result, path: Path) -> None:
    """Write the file, or refuse a variable that the format cannot hold."""
    from scipy.io import savemat

    def append(name: str, value: Any) -> None:
        savemat(file, {name: value}, do_compression=True, oned_as="column", long_field_names=True)

    with opened(result) as source:
        for name, item in source.items():
            if (needed := _bytes(item)) >= _LARGEST:
                place = f"{name}/{next(iter(item))}/NAME" if isinstance(item, h5py.Group) else name
                raise InputError(
                    f"{result.path}: {name} takes {size(needed)}, too much for a .mat file; "
                    f"in MATLAB, read the result itself with h5read(file, '/{place}')"
                )
        drawn = [
            dict(group.attrs) | {name: item[()] for name, item in group.items()}
            for group in source.get("realization", {}).values()
        ]
    with path.open("wb") as file:
        append("spec", json.dumps(stored_spec(result)))
        append("provenance", json.dumps(result.provenance))
        append("dimensions", {name: np.array(own, object) for name, own in result.dimensions.items()})
        if drawn:
            append("realization", np.array(drawn, object))
            drawn.clear()
        for name in result.dimensions:  # one at a time, to hold only one in memory
            append(name, result[name])


def _bytes(item: Any) -> int:
    """The size of a dataset or a group as one variable. In MATLAB, each label is an array of its own."""
    if isinstance(item, h5py.Group):
        return _OVERHEAD * (1 + len(item.attrs)) + sum(map(_bytes, item.values()))
    if item.dtype == object:
        return _OVERHEAD + sum(_OVERHEAD + len(label) for label in item[()])
    return _OVERHEAD + int(item.nbytes)
