"""A result as an xarray Dataset or a pandas DataFrame. Neither package is needed for anything else."""

import json
from importlib import import_module
from typing import Any

from influence_cli.errors import InfluenceError
from influence_cli.results.file import ResultFile
from influence_cli.results.run_table import RunTable, seed_nodes


def to_xarray(file: ResultFile) -> Any:
    """Every dataset with its dimensions. Under `each_node`, a coordinate names each run's seed."""
    xarray = _import_for("to_xarray", "xarray")
    arrays = {name: (dimensions, file.read(name)) for name, dimensions in file.dimensions.items()}
    seeds = seed_nodes(file)
    coordinates = {} if seeds is None else {"seed_node": ("replicate", seeds)}
    attributes = {"spec": json.dumps(file.stored_spec()), "provenance": json.dumps(file.provenance)}
    return xarray.Dataset(arrays, coordinates, attributes)


def to_dataframe(file: ResultFile) -> Any:
    """The table with a row for each run."""
    pandas = _import_for("to_dataframe", "pandas")
    table = RunTable(file)
    return pandas.DataFrame(table.columns(range(len(table))))


def _import_for(method: str, package: str) -> Any:
    """Import a package that only this method of `Result` needs, or say how to install it."""
    try:
        return import_module(package)
    except ImportError:
        raise InfluenceError(
            f"{method} needs the package {package}; install it with `pip install {package}`"
        ) from None
