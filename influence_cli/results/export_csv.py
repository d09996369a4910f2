"""A table with a row for each cell and replicate, and a column for each number that a run has one of."""

import csv
import logging
import math
from pathlib import Path

import numpy as np

from influence_cli.numerics.arrays import Array
from influence_cli.results.result import Result

log = logging.getLogger(__name__)

_ROWS_AT_ONCE = 2**14
_STARTS_FORMULA = tuple("=+-@\t\r\n")


def write_csv(result: Result, path: Path) -> None:
    """Write the table. Its numbers read back exactly."""
    dimensions = (*result.axes, "replicate")
    scales = [result[name] for name in dimensions]
    shape = tuple(map(len, scales))
    keys = {name: (axis, scales[axis]) for axis, name in enumerate(dimensions)}
    encoding = "utf-8"
    if result.spec.initial.each_node and "node" in result:
        labels = _as_text(result["node"])
        keys["seed_node"] = (len(dimensions) - 1, labels)
        if not all(str(label).isascii() for label in labels):
            encoding = "utf-8-sig"  # without the mark, Excel assumes a local code page
    names = [name for name, own in result.dimensions.items() if own == dimensions and name not in keys]
    numbers = [result[name].ravel() for name in names]

    with path.open("w", encoding=encoding, newline="") as file:
        writer = csv.writer(file)
        writer.writerow([*keys, *names])
        for first in range(0, math.prod(shape), _ROWS_AT_ONCE):
            rows = np.arange(first, min(first + _ROWS_AT_ONCE, math.prod(shape)))
            place = np.unravel_index(rows, shape)
            columns = [scale[place[axis]] for axis, scale in keys.values()] + [each[rows] for each in numbers]
            writer.writerows(zip(*(column.tolist() for column in columns), strict=True))


def _as_text(labels: Array) -> Array:
    """A spreadsheet would evaluate `=1+1`. Marking labels that start with the mark too keeps all distinct."""
    if labels.dtype != object:
        return labels
    risky = np.array([label.startswith((*_STARTS_FORMULA, "'")) for label in labels])
    if risky.any():
        log.warning(f"seed_node: put ' before {risky.sum():,} labels, so that spreadsheets keep them as text")
    return np.where(risky, "'" + labels, labels)
