"""The table of a result as CSV, safe to open in a spreadsheet."""

import csv
import logging
import re
from pathlib import Path

import numpy as np

from influence_cli.numerics.arrays import Array
from influence_cli.results.result import Result, file_of
from influence_cli.results.run_table import RunTable
from influence_cli.spec.datasets import declaration_of

log = logging.getLogger(__name__)

_ROWS_AT_ONCE = 2**14
# A spreadsheet evaluates a field that begins like a formula, unless an apostrophe comes first. This matches
# wherever it may begin a field, if a formula or an apostrophe follows. One that expects semicolons or tabs
# does not honour the quotes around a label, since to it they lie in the middle of a field.
_BEFORE_FORMULA = re.compile(r"""(?:^|(?<=[;\t\r\n]))(?=[ "]*+[-=+@'\t\r\n])""")


def write_csv(result: Result, path: Path) -> None:
    """Write the table with a row for each run. Its numbers read back exactly."""
    table, encoding = RunTable(file_of(result)), "utf-8"
    if "seed_node" in table.keys:
        labels = _safe_labels(result["node"])
        table.keys["seed_node"] = np.resize(labels, len(table.keys["replicate"]))
        if not all(str(label).isascii() for label in labels):
            encoding = "utf-8-sig"  # without the byte order mark, Excel assumes a local code page
    _tell_codes(table.measures)

    with path.open("w", encoding=encoding, newline="") as file:
        writer = csv.writer(file)
        writer.writerow(table.header)
        for first in range(0, len(table), _ROWS_AT_ONCE):
            columns = table.columns(range(first, min(first + _ROWS_AT_ONCE, len(table))))
            writer.writerows(zip(*(column.tolist() for column in columns.values()), strict=True))


def _tell_codes(columns: dict[str, Array]) -> None:
    """Warn of the values in the table that stand for "none"."""
    names_by_code: dict[int, list[str]] = {}
    for name, column in columns.items():
        dataset = declaration_of(name)
        for code in dataset.codes if dataset else ():
            if (column == code).any():
                names_by_code.setdefault(code, []).append(name)
    if names_by_code:
        found = "; ".join(f"{code} in {', '.join(names)}" for code, names in names_by_code.items())
        log.warning(f"codes for 'none': {found}".replace("-", "−"))


def safe_text(text: str) -> str:
    """The text, with an apostrophe before whatever a spreadsheet would evaluate, such as `=1+1`."""
    return _BEFORE_FORMULA.sub("'", text)


def _safe_labels(labels: Array) -> Array:
    """The labels as `safe_text`, with a warning if that changes any.

    A label that begins with an apostrophe gets another, so that all stay distinct.
    """
    if labels.dtype != object:
        return labels
    marked = np.array([safe_text(label) for label in labels], object)
    if count := np.count_nonzero(marked != labels):
        log.warning(f"seed_node: put ' in {count:,} labels, so that spreadsheets take no part for a formula")
    return marked
