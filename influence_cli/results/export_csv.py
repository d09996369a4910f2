"""A table with a row for each cell and replicate, and a column for each number that a run has one of."""

import csv
import logging
import math
import re
from pathlib import Path

import numpy as np

from influence_cli.numerics.arrays import Array
from influence_cli.results.result import Result

log = logging.getLogger(__name__)

_ROWS_AT_ONCE = 2**14
# Scripts count columns, so a new one goes at the end. The others come first, in the order of their names.
_LATER_COLUMNS = ("absorption_time", "outcome")
# The values that stand for "none", and are no measurement.
_CODES = {
    "absorption_time": (-1,),
    "collapse_time": (-1, -2),
    "extinction_time": (-1,),
    "macroperiod": (-1, -2),
    "period": (0,),
}
# Wherever a spreadsheet may start a cell, if a formula or our own mark follows. One that expects semicolons
# or tabs does not honour the quotes around a label, since they lie in the middle of its cell.
_BEFORE_FORMULA = re.compile(r"""(?:^|(?<=[;\t\r\n]))(?=[ "]*+[-=+@'\t\r\n])""")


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
    runs = {
        name: result[name].ravel()
        for name, own in result.dimensions.items()
        if own == dimensions and name not in keys
    }
    if "extinction_time" in runs:
        runs["outcome"] = _outcomes(runs)
    runs |= {name: runs.pop(name) for name in _LATER_COLUMNS if name in runs}
    _tell_codes(runs)

    with path.open("w", encoding=encoding, newline="") as file:
        writer = csv.writer(file)
        writer.writerow([*keys, *runs])
        for first in range(0, math.prod(shape), _ROWS_AT_ONCE):
            rows = np.arange(first, min(first + _ROWS_AT_ONCE, math.prod(shape)))
            place = np.unravel_index(rows, shape)
            columns = [scale[place[axis]] for axis, scale in keys.values()]
            columns += [each[rows] for each in runs.values()]
            writer.writerows(zip(*(column.tolist() for column in columns), strict=True))


def _outcomes(runs: dict[str, Array]) -> Array:
    """How each simulation ended, in words. The first that fits is taken."""
    died = runs["extinction_time"] >= 0
    rested = runs.get("absorption_time", runs["extinction_time"]) >= 0
    period = runs.get("macroperiod", np.full(len(died), -2))
    fitting = {
        "died": died,
        "at rest": rested | (period == 1),
        "cycle": period > 1,
        "no cycle found": period == -1,
        "active": np.ones_like(died),
    }
    first = np.argmax(list(fitting.values()), axis=0)
    return np.asarray(np.array(list(fitting), object)[first])


def _tell_codes(runs: dict[str, Array]) -> None:
    found = [
        f"{code} in {name}".replace("-", "−")
        for name, column in runs.items()
        for code in _CODES.get(name, ())
        if (column == code).any()
    ]
    if found:
        hint = "; the column `outcome` says how each run ended" if "outcome" in runs else ""
        log.warning(
            f"the table has codes for 'none', which are no measurements: {', '.join(found)}. "
            f"Leave those rows out of an average{hint}"
        )


def _as_text(labels: Array) -> Array:
    """A spreadsheet would evaluate `=1+1`. Marking what starts with the mark too keeps all distinct."""
    if labels.dtype != object:
        return labels
    marked = np.array([_BEFORE_FORMULA.sub("'", label) for label in labels], object)
    if count := np.count_nonzero(marked != labels):
        log.warning(f"seed_node: put ' in {count:,} labels, so that spreadsheets take no part for a formula")
    return marked
