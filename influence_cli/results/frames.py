"""A result as an xarray Dataset or a pandas DataFrame. Neither package is needed for anything else."""

import json
from importlib import import_module
from typing import Any

import numpy as np

from influence_cli.errors import InfluenceError
from influence_cli.results.result import Result, stored_spec
from influence_cli.results.table import key_columns, run_columns


def to_xarray(result: Result) -> Any:
    """See `Result.to_xarray`."""
    xarray = _optional("xarray", "to_xarray")
    arrays = {name: (dimensions, result[name]) for name, dimensions in result.dimensions.items()}
    attributes = {"spec": json.dumps(stored_spec(result)), "provenance": json.dumps(result.provenance)}
    seeds = {
        name: ("replicate", values) for name, (_, values) in key_columns(result).items() if name not in arrays
    }
    return xarray.Dataset(arrays, seeds, attributes)


def to_dataframe(result: Result) -> Any:
    """See `Result.to_dataframe`."""
    pandas, keys = _optional("pandas", "to_dataframe"), key_columns(result)
    places = np.indices([len(keys[name][1]) for name in (*result.axes, "replicate")])
    named = {name: values[places[axis].ravel()] for name, (axis, values) in keys.items()}
    return pandas.DataFrame(named | run_columns(result))


def _optional(package: str, user: str) -> Any:
    try:
        return import_module(package)
    except ImportError:
        raise InfluenceError(
            f"{user} needs the package {package}; install it with `pip install {package}`"
        ) from None
