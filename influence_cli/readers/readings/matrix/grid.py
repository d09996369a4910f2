"""Where the entries of a matrix lie in a text, below any title and beside any labels."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

from influence_cli.networks.labels import spell
from influence_cli.readers.messages import error_on_line
from influence_cli.readers.table.fields import MISSING, is_number, plain_title, to_float
from influence_cli.readers.table.lines import DELIMITERS, Line, body, head
from influence_cli.text.decoding import quote

SPELLED_ENTRIES = {"": 0.0, "-": 0.0, ".": 0.0, "false": 0.0, "true": 1.0}  # in lower case
TOTALS = ("total", "totals", "sum", "grandtotal")  # as `plain_title` gives the label of a row of sums
_MADE_UP_TITLE = re.compile(r"(?:v|x|var|col|column)?([0-9]{1,9})")
_ROWS_JUDGED = 40


def value_of(field: str) -> float | None:
    """Return a matrix's entry as a number: NaN if it is marked as missing, and None if it is other text."""
    if is_number(field):
        return to_float(field)
    if field.lower() in SPELLED_ENTRIES:
        return SPELLED_ENTRIES[field.lower()]
    return math.nan if field.lower() in MISSING else None


@dataclass(frozen=True)
class Grid:
    """The rows from line `first` on. Each has `length` fields, of which `entries` are the matrix's."""

    text: str
    name: str
    delimiter: str
    first: Line
    length: int
    entries: slice
    has_labels: bool  # whether the field before a row's entries is its label
    titles: list[str]  # the labels of the columns, if they have any
    skipped: list[Line]  # the title above the matrix

    @property
    def width(self) -> int:
        """The number of the matrix's columns."""
        return int(self.entries.stop - self.entries.start)

    def label_of(self, fields: list[str]) -> str:
        """Return the label of the row with these fields, or "" if rows have none."""
        return spell(fields[self.entries.start - 1]) if self.has_labels else ""

    def rows(self) -> Iterator[tuple[Line, str, list[str]]]:
        """Yield each row's line, its label or "", and its entries."""
        for line in body(self.text, self.first.start, self.first.number):
            fields = line.fields(self.delimiter)
            if len(fields) < self.entries.stop or any(fields[self.entries.stop :]):
                problem = f"expected {self.entries.stop} fields but found {len(fields)} in {quote(line.text)}"
                raise error_on_line(self.name, line.number, problem)
            yield line, self.label_of(fields), fields[self.entries]


def find_grid(text: str, name: str, header: bool | None) -> Grid | None:
    """Find the delimiter, the title and the labels, if the rows hold numbers in all but their first field.

    `header` says whether the first row below any title has the labels of the columns; None leaves it open.
    """
    lines = head(text, name).rows
    found = _delimiter_and_length(lines)
    if found is None:
        return None
    delimiter, length = found
    rows = [line.fields(delimiter) for line in lines[:_ROWS_JUDGED]]
    top = 0
    while top < len(rows) - 1 and _is_title(rows[top], rows[top + 1], lines[top], length):
        top += 1
    rows = rows[top:]
    lacks_corner = len(rows[0]) == length - 1  # as R writes it
    if lacks_corner:
        rows[0] = ["", *rows[0]]
    used = sorted({column for fields in rows for column, field in enumerate(fields[:length]) if field})
    if not used or any(len(fields) != length for fields in rows[:2]):
        return None

    start, stop = used[0], used[-1] + 1
    rows = [fields[start:stop] for fields in rows]
    height = sum(1 for _ in islice(body(text, lines[top].start), length + 2))  # enough to tell a square
    if header is None:
        header = _has_header(rows, height)
    titles = rows.pop(0) if lacks_corner or header else []
    if titles:
        height -= 1
    if not rows:
        return None
    has_labels = _has_labels(titles, rows, height)
    if has_labels:
        titles, start = titles[1:], start + 1
    first = lines[top + 1] if lacks_corner or header else lines[top]
    titles = [spell(title) for title in titles]
    return Grid(text, name, delimiter, first, length, slice(start, stop), has_labels, titles, lines[:top])


def _delimiter_and_length(lines: list[Line]) -> tuple[str, int] | None:
    """Find a delimiter at which one of the last two lines splits into entries, and the length of a row."""
    for line in reversed(lines[-2:]):
        for delimiter in DELIMITERS:
            fields = line.fields(delimiter)
            if _holds_entries(fields):
                return delimiter, max(len(fields), len(lines[len(lines) // 2].fields(delimiter)))
    return None


def _holds_entries(fields: list[str]) -> bool:
    """Whether all fields of a row could be entries, after the first that is not empty."""
    start = next((column for column, field in enumerate(fields) if field), 0)
    return len(fields) > 1 and all(value_of(field) is not None for field in set(fields[start + 1 :]))


def _is_title(fields: list[str], following: list[str], line: Line, length: int) -> bool:
    if len(fields) == length - 1 and following:
        lacks_corner = value_of(following[0]) is None or following[0] in fields or line.text.startswith('"')
        return not lacks_corner and not _holds_entries(fields)
    filled = [field for field in fields if field]
    if len(fields) == length:
        return len(filled) == 1 and length > 2 and value_of(filled[0]) is None
    return len(filled) == 1 or not _holds_entries(fields)


def _is_binary(rows: list[list[str]]) -> bool:
    return all(value_of(field) in (0, 1) for field in set().union(*rows))


def _has_header(rows: list[list[str]], height: int) -> bool:
    """Whether the first of these top rows of a table labels the columns. `height` counts all its rows."""
    first, below = rows[0], rows[1:]
    left = [fields[0] for fields in below if fields]
    has_repeats = len(set(first)) < len(first)
    if any(value_of(field) is None for field in first[1:]):
        return True
    if has_repeats and first[0] != "0":
        return False
    if not first[0]:
        return all(left)
    if value_of(first[0]) is None:  # a title in the corner, or else the first row's label
        return all(left) and (all(map(is_number, left)) or height == len(first) or counts_up(first[1:]))
    if len(first) < 3 or has_repeats or not all(map(str.isdigit, first)):
        return False
    ids_recur = (
        len(first) > 3 and left == first[1 : len(rows)] and _is_binary([fields[1:] for fields in below])
    )
    return ids_recur or height == len(first) + 1 or (counts_up(first) and _is_binary(below))


def _has_labels(titles: list[str], rows: list[list[str]], height: int) -> bool:
    """Whether the first column labels the rows. `titles` is any header, and `height` rows follow it."""
    left = [fields[0] for fields in rows if fields]
    if any(value_of(field) is None for field in left) or titles[:1] == [""]:
        return True
    if len(set(left)) < len(left) or len(left) < 2 or not all(map(str.isdigit, left)):
        return False
    if titles and value_of(titles[0]) is None and all(map(str.isdigit, titles[1:])):
        return True
    is_rest_square = height == len(rows[0]) - 1
    return not _is_binary([left]) and (is_rest_square or _is_binary([fields[1:] for fields in rows]))


def counts_up(titles: list[str]) -> bool:
    """Whether these are titles that a program made up: 0, 1, 2, … or V1, V2, …."""
    matches = (_MADE_UP_TITLE.fullmatch(title.lower()) for title in titles)
    numbers = [int(match[1]) for match in matches if match]
    return len(titles) > 1 and any(numbers == list(range(first, first + len(titles))) for first in (0, 1))


def are_alike(labels: list[str], titles: list[str]) -> bool:
    """Whether the columns' labels are the rows', in order. R writes `Al Li` as `Al.Li`, and `7` as `X7`."""
    return len(labels) == len(titles) and all(
        plain_title(title) in (plain_title(label), "x" + plain_title(label))
        for label, title in zip(labels, titles, strict=True)
    )
