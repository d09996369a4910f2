"""A result as a table, with a row for each run and a column for each number that a run has."""

import math

import numpy as np

from influence_cli.numerics.arrays import Array
from influence_cli.results.file import ResultFile
from influence_cli.spec.datasets import NEVER, NOT_DETERMINISTIC, declaration_of

_RELEASE_OF_OUTCOME = 2  # that column is no dataset


class RunTable:
    """The rows go through the swept axes in their order, and within a cell through its runs."""

    def __init__(self, file: ResultFile) -> None:
        self._dimensions = (*file.axes, "replicate")
        # The columns that say which run a row is. Each holds its values along one dimension.
        self.keys = {name: file.read(name) for name in self._dimensions}
        self._shape = tuple(map(len, self.keys.values()))
        if (seeds := seed_nodes(file)) is not None:
            self.keys["seed_node"] = seeds
        # The other columns, with a value for each row.
        self.measures = {
            name: file.read(name).ravel()
            for name in file.datasets
            if file.dimensions[name] == self._dimensions
        }
        if "extinction_time" in self.measures:
            self.measures["outcome"] = _outcomes(self.measures)
        self.measures = {name: self.measures[name] for name in sorted(self.measures, key=_column_order)}
        if "group_mean" in file.datasets:
            by_group = file.read("group_mean").reshape(len(self), -1).T
            self.measures |= {
                f"group_mean_{name}": means for name, means in zip(file.read("group"), by_group, strict=True)
            }

    def __len__(self) -> int:
        return math.prod(self._shape)

    @property
    def header(self) -> list[str]:
        """The names of all the columns."""
        return [*self.keys, *self.measures]

    def columns(self, rows: range) -> dict[str, Array]:
        """Every column, in these rows."""
        numbers = np.arange(rows.start, rows.stop)
        indices = dict(zip(self._dimensions, np.unravel_index(numbers, self._shape), strict=True))
        indices["seed_node"] = indices["replicate"]
        keys = {name: values[indices[name]] for name, values in self.keys.items()}
        return keys | {name: values[rows.start : rows.stop] for name, values in self.measures.items()}


def seed_nodes(file: ResultFile) -> Array | None:
    """Under `each_node`, the label of the node that each run starts from. Otherwise None."""
    if not (file.spec.initial.each_node and "node" in file.dimensions):
        return None
    return np.resize(file.read("node"), len(file.read("replicate")))


def _column_order(name: str) -> tuple[float, str]:
    """A key to sort by. Scripts count columns, so those of a later release follow all the earlier ones."""
    if name == "outcome":
        return _RELEASE_OF_OUTCOME, name
    dataset = declaration_of(name)
    return dataset.release if dataset else math.inf, name


def _outcomes(measures: dict[str, Array]) -> Array:
    """How each run of a simulation ended: the first description that fits it."""
    died = measures["extinction_time"] != NEVER
    # A result of the first release has no absorption time.
    rested = measures.get("absorption_time", measures["extinction_time"]) != NEVER
    period = measures.get("macroperiod", np.full(len(died), NOT_DETERMINISTIC))
    fitting = {
        "died": died,
        "at rest": rested | (period == 1),
        "cycle": period > 1,
        "no cycle found": period == NEVER,
        "active": np.ones_like(died),
    }
    first_that_fits = np.argmax(list(fitting.values()), axis=0)
    return np.asarray(np.array(list(fitting), object)[first_that_fits])
