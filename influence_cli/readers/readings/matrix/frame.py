"""A matrix among other things, found by its frame: a row and a column that hold the same labels.

Whatever lies outside the frame is left out, be it a title, row numbers, the names of groups, attributes or
sums. So is any mark on the diagonal.
"""

from typing import NamedTuple

from influence_cli.networks.labels import some
from influence_cli.readers.readings.matrix.grid import TOTALS, value_of
from influence_cli.readers.table.fields import is_number, plain_title
from influence_cli.readers.table.lines import DELIMITERS, Line, body, head, join_row

_FEWEST_NODES = 3
_TOP_ROWS = 8  # among which the labels of the columns are looked for, and by which a guess is first tested
_LEFT_COLUMNS, _RIGHT_COLUMNS = 8, 3  # among which the labels of the rows are looked for
_TICKS = {"x", "X", "✓", "✔"}  # that people put in place of a 1


class Trimmed(NamedTuple):
    """A matrix with nothing but its labels around it. Its rows are on the same lines as in the file."""

    text: str
    notes: list[str]


class _Frame(NamedTuple):
    delimiter: str
    line: Line  # of the columns' labels
    titles: list[str]  # all the fields of that line
    label_column: int


def trim_to_frame(text: str, name: str) -> Trimmed | None:
    """Cut a framed matrix out of a table. Return None if there is none, or if there is nothing to cut."""
    top = head(text, name).rows[: 2 * _TOP_ROWS]
    for delimiter in DELIMITERS:
        rows = [line.fields(delimiter) for line in top]
        for at, titles in enumerate(rows[:_TOP_ROWS]):
            below = rows[at + 1 : at + 1 + _TOP_ROWS]
            if below and len(titles) == len(below[0]) - 1:
                titles = ["", *titles]  # R leaves out the corner
            column = _label_column(titles, below)
            if column is not None:
                return _trim(text, _Frame(delimiter, top[at], titles, column), is_top=at == 0)
    return None


def _label_column(titles: list[str], below: list[list[str]]) -> int | None:
    """Find a column whose first fields are all among the `titles`."""
    if len(titles) <= _FEWEST_NODES:
        return None
    known = set(titles)
    for column, title in enumerate(titles):
        if _LEFT_COLUMNS <= column < len(titles) - _RIGHT_COLUMNS or is_number(title):
            continue
        labels = [fields[column] for fields in below if len(fields) > column and _has_entries(fields, column)]
        if len(set(labels)) == len(labels) >= _FEWEST_NODES and set(labels) <= known - {title}:
            return column
    return None


def _has_entries(fields: list[str], label_column: int) -> bool:
    """Whether a row is a node's. A row of sums is not, nor a remark that has nothing beside it."""
    label = fields[label_column]
    is_remark = " " in label and not any(fields[:label_column] + fields[label_column + 1 :])
    return bool(label) and plain_title(label) not in TOTALS and not is_remark


def _trim(text: str, frame: _Frame, is_top: bool) -> Trimmed | None:
    titles, label_column = frame.titles, frame.label_column
    rows: dict[int, list[str]] = {}  # by their lines
    others = []
    for line in body(text, frame.line.next_start, frame.line.number + 1):
        fields = line.fields(frame.delimiter)
        if len(fields) < len(titles) and sum(map(bool, fields)) > 1:
            return None  # the plain reader names the faulty row
        fields += [""] * (len(titles) - len(fields))
        if (
            fields[label_column] in titles
            and fields[label_column]
            and plain_title(fields[label_column]) not in TOTALS
        ):
            rows[line.number] = fields
        else:
            others.append(fields)
    labels = {fields[label_column] for fields in rows.values()}
    inside = [column for column, title in enumerate(titles) if title in labels and column != label_column]
    if not len(inside) == len(labels) == len(rows) or any(
        _may_be_a_node(fields, inside) for fields in others
    ):
        return None

    has_marks = _replace_marks(list(rows.values()), frame, inside)
    entries = {fields[column] for fields in rows.values() for column in inside}
    if any(value_of(entry) is None for entry in entries) or not any(map(is_number, entries)):
        return None
    longest = max(map(len, rows.values()))
    outside = [
        column
        for column in range(longest)
        if column != label_column
        and column not in inside
        and any(any(f[column : column + 1]) for f in rows.values())
    ]
    if any(
        column >= len(titles) or _may_be_entries(column, list(rows.values()), frame, entries)
        for column in outside
    ):
        return None
    if is_top and label_column < inside[0] and not (has_marks or outside or others):
        return None

    lines = ["\n"] * max(rows)
    lines[frame.line.number - 1] = join_row(["", *(titles[column] for column in inside)])
    for number, fields in rows.items():
        lines[number - 1] = join_row([fields[label_column], *(fields[column] or "0" for column in inside)])
    note = f"the matrix is what the labels in line {frame.line.number} and column {label_column + 1} frame"
    if outside:
        note += f"; ignored the columns {some([titles[column] or column + 1 for column in outside])}"
    return Trimmed("".join(lines), [note])


def _may_be_a_node(fields: list[str], inside: list[int]) -> bool:
    """Whether a row whose label no column has holds entries, and is no row of sums."""
    is_total = any(plain_title(field) in TOTALS for field in fields)
    return not is_total and any(fields[column] for column in inside)


def _may_be_entries(column: int, rows: list[list[str]], frame: _Frame, entries: set[str]) -> bool:
    """Whether a column outside the frame could be that of a node which has no row."""
    title = frame.titles[column]
    values = {value_of(fields[column]) for fields in rows}
    if column < frame.label_column or not title or plain_title(title) in TOTALS or None in values:
        return False
    inner = {value_of(entry) for entry in entries}
    return values <= {0, 1} if inner <= {0, 1} else 0 in values or len(inner) > len(rows)


def _replace_marks(rows: list[list[str]], frame: _Frame, inside: list[int]) -> bool:
    """Blank any text on the diagonal, and write 1 for ticks if there are no numbers. Say if there was any."""
    has_marks = False
    column_of = {frame.titles[column]: column for column in inside}
    for fields in rows:
        diagonal = column_of[fields[frame.label_column]]
        if value_of(fields[diagonal]) is None:
            fields[diagonal], has_marks = "", True
    entries = {fields[column] for fields in rows for column in inside}
    if entries & _TICKS and entries <= _TICKS | {"", "-"}:
        for fields in rows:
            for column in inside:
                fields[column] = "1" if fields[column] in _TICKS else ""
        has_marks = True
    return has_marks
