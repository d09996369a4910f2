"""A MATLAB file with every dataset of a result, under its own name and with its dimensions in order."""

import json
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from influence_cli.errors import InputError
from influence_cli.results.result import Result, stored_spec
from influence_cli.text.units import size

_LARGEST = 2**31  # bytes in one variable, in the format that SciPy writes


def write_mat(result: Result, path: Path) -> None:
    """Write the file, or refuse a dataset that the format cannot hold."""
    from scipy.io import savemat

    def append(name: str, value: Any) -> None:
        savemat(file, {name: value}, do_compression=True, oned_as="column", long_field_names=True)

    with h5py.File(result.path, locking=False) as source, path.open("wb") as file:
        for name in result.dimensions:
            if source[name].nbytes >= _LARGEST:
                raise InputError(
                    f"{result.path}: {name} takes {size(source[name].nbytes)}, too much for a .mat file; "
                    f"in MATLAB, read the result itself with h5read(file, '/{name}')"
                )
        append("spec", json.dumps(stored_spec(result)))
        append("provenance", json.dumps(result.provenance))
        append("dimensions", {name: np.array(own, object) for name, own in result.dimensions.items()})
        for name in result.dimensions:  # one at a time, to hold only one in memory
            append(name, result[name])
        if drawn := source.get("realization"):
            structs = [
                dict(group.attrs) | {name: result[f"realization/{key}/{name}"] for name in group}
                for key, group in drawn.items()
            ]
            append("realization", np.array(structs, object))
