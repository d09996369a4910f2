"""The table of a result as CSV, safe to open in a spreadsheet."""

import csv
import logging
import math
import re
from pathlib import Path

import numpy as np

from influence_cli.numerics.arrays import Array
from influence_cli.results.result import Result
from influence_cli.results.table import key_columns, run_columns
from influence_cli.spec.datasets import declaration_of

log = logging.getLogger(__name__)

_ROWS_AT_ONCE = 2**14
# Wherever a spreadsheet may start a cell, if a formula or our own mark follows. One that expects semicolons
# or tabs does not honour the quotes around a label, since they lie in the middle of its cell.
_BEFORE_FORMULA = re.compile(r"""(?:^|(?<=[;\t\r\n]))(?=[ "]*+[-=+@'\t\r\n])""")


def write_csv(result: Result, path: Path) -> None:
    """Write the table. Its numbers read back exactly."""
    keys, runs, encoding = key_columns(result), run_columns(result), "utf-8"
    shape = tuple(len(keys[name][1]) for name in (*result.axes, "replicate"))
    if "seed_node" in keys:
        labels = _as_text(result["node"])
        keys["seed_node"] = len(shape) - 1, np.resize(labels, shape[-1])
        if not all(str(label).isascii() for label in labels):
            encoding = "utf-8-sig"  # without the mark, Excel assumes a local code page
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


def _tell_codes(runs: dict[str, Array]) -> None:
    """Warn of the values in the table that stand for "none"."""
    found = []
    for name, column in runs.items():
        dataset = declaration_of(name)
        for code in dataset.codes if dataset else ():
            if (column == code).any():
                found.append(f"{code} in {name}".replace("-", "−"))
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
