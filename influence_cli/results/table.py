"""A result as a table, with a row for each cell and replicate and a column for each number that a run has."""

import math

import numpy as np

from influence_cli.numerics.arrays import Array
from influence_cli.results.result import Result
from influence_cli.spec.datasets import NEVER, NOT_DETERMINISTIC, declaration_of

_RELEASE_OF_OUTCOME = 2  # that column is no dataset


def key_columns(result: Result) -> dict[str, tuple[int, Array]]:
    """The columns that name a row: for each, the dimension that it follows, and its values along that."""
    keys = {name: (axis, result[name]) for axis, name in enumerate((*result.axes, "replicate"))}
    if result.spec.initial.each_node and "node" in result:
        axis, runs = keys["replicate"]
        keys["seed_node"] = axis, np.resize(result["node"], len(runs))
    return keys


def run_columns(result: Result) -> dict[str, Array]:
    """The other columns, whole."""
    dimensions = (*result.axes, "replicate")
    names = [name for name, own in result.dimensions.items() if own == dimensions and name != "replicate"]
    runs = {name: result[name].ravel() for name in names}
    if "extinction_time" in runs:
        runs["outcome"] = _outcomes(runs)
    return {name: runs[name] for name in sorted(runs, key=_column_order)}


def _column_order(name: str) -> tuple[float, str]:
    """Scripts count columns, so those of a later release follow all the earlier ones."""
    if name == "outcome":
        return _RELEASE_OF_OUTCOME, name
    dataset = declaration_of(name)
    return dataset.release if dataset else math.inf, name


def _outcomes(runs: dict[str, Array]) -> Array:
    """How each simulation ended, in words. The first that fits is taken."""
    died = runs["extinction_time"] >= 0
    rested = runs.get("absorption_time", runs["extinction_time"]) >= 0
    period = runs.get("macroperiod", np.full(len(died), NOT_DETERMINISTIC))
    fitting = {
        "died": died,
        "at rest": rested | (period == 1),
        "cycle": period > 1,
        "no cycle found": period == NEVER,
        "active": np.ones_like(died),
    }
    first = np.argmax(list(fitting.values()), axis=0)
    return np.asarray(np.array(list(fitting), object)[first])
