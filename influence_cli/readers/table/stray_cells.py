"""Checking where the values of a sheet lie, before it is loaded.

Calamine sets memory aside for the whole rectangle that a sheet's values span, and ends the process if there
is none. One value that was typed a million rows down would thus cost gigabytes.
"""

import re
from collections import Counter

from influence_cli.readers.limits import MAX_CELLS

# The tags of the cells and rows that are not empty.
_CELL = re.compile(rb"""<(?:\w++:)?c\s(?=[^<>]*+(?<!/)>)[^<>]*?\br\s*+=\s*+["']([A-Za-z]++)([0-9]++)""")
_ROW = re.compile(rb"""<(?:\w++:)?row\s(?=[^<>]*+(?<!/)>)[^<>]*?\br\s*+=\s*+["']([0-9]++)""")
_LONGEST_NUMBER, _LONGEST_NAME = 12, 8  # characters that are heeded, of a row's number and a column's name

# A rectangle is too empty if it has so many cells, and is so many times its rows and columns that are in use.
_HARMLESS_CELLS = 100_000
_MOST_WASTE = 20


def fault_of_sheet(xml: bytes) -> str | None:
    """Say why the sheet with this XML must not be loaded, or return None if it may be."""
    cells = _CELL.findall(xml)
    cells_in_row = Counter(number for _, number in cells)
    row_at = {number: int(number[:_LONGEST_NUMBER]) for number in {*cells_in_row, *_ROW.findall(xml)}}
    column_at = {name: _column_number(name) for name in {name for name, _ in cells}}
    if cells:
        rows = sorted(row_at[number] for number in cells_in_row)
        columns = sorted(column_at.values())
        height, width = rows[-1] - rows[0] + 1, columns[-1] - columns[0] + 1
        if height * width > max(_HARMLESS_CELLS, _MOST_WASTE * len(rows) * len(columns)):
            middle_row, middle_column = _middle(cells, row_at, column_at)

            def distance(cell: tuple[bytes, bytes]) -> int:
                return abs(column_at[cell[0]] - middle_column) + abs(row_at[cell[1]] - middle_row)

            stray = b"".join(max(cells, key=distance)).decode()[: _LONGEST_NAME + _LONGEST_NUMBER]
            return f"the cell {stray} has a stray value, far from the table; delete that value"

    height, width = max(row_at.values(), default=1), max(column_at.values(), default=1)
    if height * width > MAX_CELLS:
        return f"it has {height:,} rows and {width:,} columns, and the limit is {MAX_CELLS:,} cells; use CSV"
    return None


def _middle(
    cells: list[tuple[bytes, bytes]], row_at: dict[bytes, int], column_at: dict[bytes, int]
) -> tuple[int, int]:
    """Return the median row and the median column of the cells, which lie inside the table."""
    middle = (len(cells) - 1) // 2
    rows = sorted(row_at[number] for _, number in cells)
    columns = sorted(column_at[name] for name, _ in cells)
    return rows[middle], columns[middle]


def _column_number(name: bytes) -> int:
    """Turn the name of a column into its number: A is 1, and AA is 27."""
    number = 0
    for letter in name.upper()[:_LONGEST_NAME]:
        number = 26 * number + letter - ord("A") + 1
    return number
