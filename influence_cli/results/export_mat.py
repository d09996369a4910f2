"""A MATLAB file with every dataset of a result, under its own name and with its dimensions in order.

MATLAB rounds the quotient of two integers, so `h / sum(h)` of an integer histogram would be all zeros. Whole
numbers are therefore written in floating point, and the states of nodes as logical values. An id stays an
integer, since rounding would change it.
"""

import json
import logging
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from influence_cli.errors import InputError
from influence_cli.results.result import Result, opened, stored_spec
from influence_cli.spec.datasets import DATASETS, IDENTIFIER
from influence_cli.text.units import size

log = logging.getLogger(__name__)

_IDS = {dataset.name for dataset in DATASETS if dataset.storage is IDENTIFIER}
_MOST_BYTES = 2**31  # in one variable, in the format that SciPy writes
_OVERHEAD = 128  # at most, for each array in a variable: its header, its name as a field, and padding
_MOST_DOUBLES = 2**25  # in one dataset; more are written in single precision if that is exact, to save memory


def write_mat(result: Result, path: Path) -> None:
    """Write the file, or refuse a variable that the format cannot hold."""
    from scipy.io import savemat

    def append(name: str, value: Any) -> None:
        savemat(file, {name: value}, do_compression=True, oned_as="column", long_field_names=True)

    with opened(result) as source:
        for name, item in source.items():
            if (needed := _least_bytes(item)) >= _MOST_BYTES:
                place = f"{name}/{next(iter(item))}/NAME" if isinstance(item, h5py.Group) else name
                raise InputError(
                    f"{result.path}: {name} takes {size(needed)}, too much for a .mat file; "
                    f"in MATLAB, read the result itself with h5read(file, '/{place}')"
                )
        types = {name: _type_for(source[name]) for name in result.dimensions}
        realizations = _realizations(source["realization"]) if "realization" in source else []
    if integers := [name for name, dtype in types.items() if dtype.kind in "iu" and name not in _IDS]:
        log.warning(
            f"{', '.join(integers)}: too large for a .mat file except as integers, whose quotients MATLAB "
            "rounds; apply double() before you divide"
        )
    with path.open("wb") as file:
        append("spec", json.dumps(stored_spec(result)))
        append("provenance", json.dumps(result.provenance))
        append("dimensions", {name: np.array(own, object) for name, own in result.dimensions.items()})
        if realizations:
            append("realization", np.array(realizations, object))
            realizations.clear()
        for name in result.dimensions:  # one at a time, to hold only one in memory
            append(name, result[name].astype(types[name], copy=False))


def _type_for(dataset: h5py.Dataset) -> np.dtype[Any]:
    """The type in which to write a dataset. A count stays an integer only if no other type would fit."""
    stored: np.dtype[Any] = dataset.dtype
    if stored.kind not in "iu" or dataset.name.removeprefix("/") in _IDS:
        return stored
    if dataset.name == "/states":
        return np.dtype(bool)
    wider = np.promote_types(stored, np.float32 if dataset.size > _MOST_DOUBLES else np.float64)
    return wider if _OVERHEAD + dataset.size * wider.itemsize < _MOST_BYTES else stored


def _realizations(groups: h5py.Group) -> list[dict[str, Any]]:
    """A struct for each realization, with all its numbers in double precision."""
    structs = []
    for group in groups.values():
        fields = dict(group.attrs) | {name: item[()] for name, item in group.items()}
        structs.append(
            {
                name: value if isinstance(value, str) else np.asarray(value, float)
                for name, value in fields.items()
            }
        )
    return structs


def _least_bytes(item: Any) -> int:
    """The least size of a dataset or a group as one variable. In MATLAB, each label is an array."""
    if isinstance(item, h5py.Group):
        return _OVERHEAD * (1 + len(item.attrs)) + sum(map(_least_bytes, item.values()))
    if item.dtype == object:
        return _OVERHEAD + sum(_OVERHEAD + len(label) for label in item[()])
    if item.name.startswith("/realization/"):
        return _OVERHEAD + int(item.size) * np.dtype(float).itemsize
    return _OVERHEAD + int(item.nbytes)
