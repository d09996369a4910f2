"""Telling what separates the fields of an edge list that has no header with known titles."""

import re

from influence_cli.readers.table.fields import filled_width, is_number
from influence_cli.readers.table.lines import DELIMITERS, MARKS, SPACE, Line

_GROUPED = re.compile(r"[1-9][0-9]{0,2}([,\xa0\u202f][0-9]{3})+")  # as a spreadsheet shows thousands
_SPACED_ROW = re.compile(r"\s*[^\s,]+ +[^\s,]+ +(-?[0-9]+(,[0-9]+)?|\{.*\})\s*")  # as in `a b 0,5`


def starts_with_numbers(fields: list[str]) -> bool:
    """Whether the first two fields of a row that are not empty are numbers."""
    start = [field for field in fields if field][:2]
    return len(start) == 2 and all(map(is_number, start))


def guess_delimiter(rows: list[Line]) -> str:
    """Return the delimiter that makes edges of these first rows of a table."""
    if _has_empty_corner(rows):
        return "\t"
    rows = rows[len(rows) // 2 :]  # below any title
    split = {delimiter: [row.fields(delimiter) for row in rows] for delimiter in DELIMITERS}
    if all(len(fields) > 1 and _GROUPED.fullmatch(fields[0]) for fields in split["\t"]):
        return "\t"
    if all(map(starts_with_numbers, split["\t"])) and any(map(_has_name_with_space, split["\t"])):
        return "\t"
    candidates: tuple[str, ...] = MARKS
    if all(fields and fields[0].isdigit() for fields in split[SPACE]):
        candidates = (SPACE, *MARKS)
    for delimiter in candidates:
        if all(map(starts_with_numbers, split[delimiter])):
            return delimiter
    if all(_SPACED_ROW.fullmatch(row.text) for row in rows):
        return SPACE  # its commas belong to the weights
    rows_parted = {mark: sum(filled_width(fields) > 1 for fields in split[mark]) for mark in MARKS}
    best = max(MARKS, key=rows_parted.__getitem__)
    return best if 2 * rows_parted[best] >= len(rows) else SPACE


def _has_name_with_space(fields: list[str]) -> bool:
    return any(" " in field and field[0].isalpha() for field in fields)


def _has_empty_corner(rows: list[Line]) -> bool:
    """Whether tabs part all rows alike, and only the header starts with one, as above an index."""
    tabs = rows[0].text.count("\t")
    are_alike = tabs > 1 and all(row.text.count("\t") == tabs for row in rows)
    return are_alike and rows[0].text.startswith("\t") and not rows[-1].text.startswith("\t")


def rival_delimiter(chosen: str, rows: list[Line]) -> str | None:
    """Return another delimiter at which rows of names split just as evenly, if there is one."""
    if chosen in ("\t", SPACE) or starts_with_numbers(rows[-1].fields(chosen)):
        return None
    has_quotes = any('"' in row.text for row in rows)
    for rival in DELIMITERS if has_quotes else MARKS:
        widths = {filled_width(row.fields(rival)) for row in rows}
        if rival != chosen and len(widths) == 1 and min(widths) > 1:
            return rival
    return None
