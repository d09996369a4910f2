"""Where the values of a matrix lie in a text, and whether a table is a matrix at all."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

from influence_cli.networks.labels import spell
from influence_cli.readers.advice import as_ends, as_format, undecided
from influence_cli.readers.instructions import Instructions
from influence_cli.readers.messages import error_on_line
from influence_cli.readers.readings.headers import ROLES, named_pair
from influence_cli.readers.table.fields import MISSING, NUMBER, plain_title, to_float
from influence_cli.readers.table.lines import DELIMITERS, Line, body, head
from influence_cli.text.decoding import quote

WORDS = {"": 0.0, "-": 0.0, ".": 0.0, "false": 0.0, "true": 1.0}  # the entries that are no numbers
_COUNTING = re.compile(r"(?:v|x|var|col|column)?([0-9]{1,9})")
_CORNER = 12  # rows and columns, from which symmetry is judged


def value_of(field: str) -> float | None:
    """The number in a matrix's field; NaN if it is marked as missing, and None if it holds something else."""
    if NUMBER.fullmatch(field):
        return to_float(field)
    return WORDS.get(field.lower(), float("nan") if field.lower() in MISSING else None)


@dataclass(frozen=True)
class Grid:
    """The rows from line `first` on. Each has `length` fields, of which `values` are the matrix's."""

    text: str
    name: str
    delimiter: str
    first: Line
    length: int
    values: slice
    labelled: bool  # whether the field before a row's values is its label
    titles: list[str]  # the labels of the columns, if they have any
    skipped: list[Line]

    def rows(self) -> Iterator[tuple[Line, str, list[str]]]:
        """Each row's line, its label or "", and its values."""
        for line in body(self.text, self.first.start, self.first.number):
            fields = line.fields(self.delimiter)
            if len(fields) < self.values.stop or any(fields[self.values.stop :]):
                problem = f"expected {self.values.stop} fields but found {len(fields)} in {quote(line.text)}"
                raise error_on_line(self.name, line.number, problem)
            yield line, spell(fields[self.values.start - 1]) if self.labelled else "", fields[self.values]


def find_grid(text: str, name: str, header: bool | None) -> Grid | None:
    """Find the delimiter, the title and the labels, if the rows hold numbers in all but their first field."""
    _, lines = head(text, name)
    fitting = (
        (each, line) for line in lines[:-3:-1] for each in DELIMITERS if _holds_values(line.fields(each))
    )
    delimiter, last = next(fitting, (None, None))
    if delimiter is None or last is None:
        return None
    rows = [line.fields(delimiter) for line in lines[:40]]
    length, top = max(len(line.fields(delimiter)) for line in (last, lines[len(lines) // 2])), 0
    while top < len(rows) - 1 and _is_title(rows[top], rows[top + 1], lines[top], length):
        top += 1
    rows = rows[top:]
    if is_short := len(rows[0]) == length - 1:  # R leaves out the corner
        rows[0] = ["", *rows[0]]
    if any(len(fields) != length for fields in rows[:2]):
        return None
    used = [at for at in range(length) if any(fields[at : at + 1] not in ([], [""]) for fields in rows)]
    if not used:
        return None
    start, stop = used[0], used[-1] + 1
    rows = [fields[start:stop] for fields in rows]
    count = sum(1 for _ in islice(body(text, lines[top].start), length + 2))
    has_header = is_short or (_has_header(rows, count) if header is None else header)
    if has_header and len(rows) < 2:
        return None
    labelled = _has_labels(rows[0] if has_header else None, rows[has_header:], count - has_header)
    titles = [spell(title) for title in rows[0][labelled:]] if has_header else []
    values = slice(start + labelled, stop)
    return Grid(text, name, delimiter, lines[top + has_header], length, values, labelled, titles, lines[:top])


def _holds_values(fields: list[str]) -> bool:
    start = next((at for at, field in enumerate(fields) if field), 0)
    return len(fields) > 1 and all(value_of(field) is not None for field in set(fields[start + 1 :]))


def _is_title(fields: list[str], following: list[str], line: Line, length: int) -> bool:
    if len(fields) == length - 1 and following:
        labels = value_of(following[0]) is None or following[0] in fields or line.text.startswith('"')
        return not labels and not _holds_values(fields)
    words = [field for field in fields if field]
    if len(fields) == length:
        return len(words) == 1 and length > 2 and value_of(words[0]) is None
    return len(words) == 1 or not _holds_values(fields)


def _is_binary(rows: list[list[str]]) -> bool:
    return all(value_of(field) in (0, 1) for field in {field for fields in rows for field in fields})


def _has_header(rows: list[list[str]], count: int) -> bool:
    """`count` is the number of rows, as far as it matters for telling a square."""
    first, below = rows[0], rows[1:]
    column = [fields[0] for fields in below if fields]
    if any(value_of(field) is None for field in first[1:]):
        return True
    if len(set(first)) < len(first) and first[0] != "0":
        return False
    if not first[0] or value_of(first[0]) is None:
        numbered = all(map(NUMBER.fullmatch, column))
        return all(column) and (not first[0] or numbered or count == len(first) or counts_up(first[1:]))
    if len(first) < 3 or len(set(first)) < len(first) or not all(map(str.isdigit, first)):
        return False
    framed = (
        len(first) > 3 and column == first[1 : len(rows)] and _is_binary([fields[1:] for fields in below])
    )
    return framed or count == len(first) + 1 or (counts_up(first) and _is_binary(below))


def _has_labels(header: list[str] | None, rows: list[list[str]], count: int) -> bool:
    column = [fields[0] for fields in rows if fields]
    if any(value_of(field) is None for field in column) or (header and not header[0]):
        return True
    if len(set(column)) < len(column) or len(column) < 2 or not all(map(str.isdigit, column)):
        return False
    ids_above = header is not None and value_of(header[0]) is None and all(map(str.isdigit, header[1:]))
    flags_follow = not _is_binary([column]) and _is_binary([fields[1:] for fields in rows])
    return ids_above or flags_follow or (count == len(rows[0]) - 1 and not _is_binary([column]))


def counts_up(titles: list[str]) -> bool:
    """Whether these are names that a program made up: 0, 1, 2, … or V1, V2, …."""
    numbers = [int(found[1]) for title in titles if (found := _COUNTING.fullmatch(title.lower()))]
    return len(titles) > 1 and any(numbers == list(range(at, at + len(titles))) for at in (0, 1))


def are_alike(labels: list[str], titles: list[str]) -> bool:
    """Whether the columns' labels are the rows', in order. R writes `Al Li` as `Al.Li`, and `7` as `X7`."""
    return len(labels) == len(titles) and all(
        plain_title(title) in (plain_title(label), "x" + plain_title(label))
        for label, title in zip(labels, titles, strict=True)
    )


def recognize(text: str, name: str, instructions: Instructions) -> str | None:
    """Tell an adjacency or an incidence matrix from an edge list. What could be either is refused."""
    grid = find_grid(text, name, instructions.header)
    if grid is None or grid.length < 3 or instructions.columns:
        return None
    width = grid.values.stop - grid.values.start
    lines = list(islice(body(text, grid.first.start), max(width + 1, 200)))
    rows = [line.fields(grid.delimiter) for line in lines[: max(_CORNER, 20_000 // grid.length)]]
    if width < 2 or len(rows) < 2 or any(len(fields) < grid.values.stop for fields in rows):
        return None
    meanings = {field: value_of(field) for fields in rows for field in fields[grid.values]}
    known = {field: value for field, value in meanings.items() if value is not None}
    if len(known) < len(meanings):
        return None
    values = [[known[field] for field in fields[grid.values]] for fields in rows]
    labels = [spell(fields[grid.values.start - 1]) for fields in rows] if grid.labelled else []
    if len(set(labels)) < len(labels) and not are_alike(labels, grid.titles[: len(labels)]):
        return None
    kind = _kind(grid.titles, labels, values, is_square=len(lines) == width)
    if kind == "open":
        readings = [as_format("an adjacency matrix", "matrix")] * (len(lines) == width)
        readings += [
            as_format("an incidence matrix, whose rows and columns are two kinds of node", "incidence")
        ]
        problem = f"this could be {'an adjacency' if len(lines) == width else 'a'} matrix or an edge list"
        raise undecided(text, name, problem, [*readings, as_ends(0, 1)])
    return kind


def _kind(titles: list[str], labels: list[str], values: list[list[float]], is_square: bool) -> str | None:
    """Judge the first rows of a table: "matrix", "incidence", "open", or None for an edge list."""
    width, flat = len(values[0]), [value for row in values for value in row]
    size = min(len(values), width, _CORNER)
    binary = all(value in (0, 1) or value != value for value in flat)
    sparse = flat.count(0) >= 0.3 * len(flat)
    hollow = not any(abs(values[at][at]) > 0 for at in range(min(len(values), width)))
    symmetric = all(values[u][v] == values[v][u] for u in range(size) for v in range(u))
    no_ids = sum(value % 1 > 0 for row in values for value in row[:2]) >= len(values)
    has_names = not all(map(NUMBER.fullmatch, labels))

    shared = len(set(labels) & set(titles))
    if labels and (shared == len(labels) or are_alike(labels, titles[: len(labels)])) and is_square:
        return "matrix" if has_names or binary or hollow or no_ids or width > 3 else None
    if has_names and shared > 1 and 2 * shared > min(len(labels), width):
        return "matrix"
    if named_pair(titles) or sum(plain_title(title) in ROLES for title in titles) > 1:
        return None
    if is_square and width > 2:
        if labels and titles and not (counts_up(titles) or counts_up(labels)):
            if hollow and symmetric:
                return "open"
        elif (
            (hollow and (binary or symmetric or no_ids or width > 4))
            or (not labels and (binary or no_ids or (width > 4 and (symmetric or sparse))))
            or (symmetric and (binary or no_ids or width > 4) and (has_names or titles))
        ):
            return "matrix"
        elif hollow or (not (labels and titles) and (width > 8 or (has_names and binary))):
            return "open"
    varied = sum(len(set(column)) > 1 for column in zip(*values, strict=True)) > 1
    if labels and binary and varied and (titles or has_names or width > 2):
        return "incidence"
    mostly_zero = sum(row[0] == 0 for row in values) >= 0.3 * len(values) and sparse and varied
    if labels:
        return "open" if mostly_zero and width > 2 and (has_names or titles) else None
    return "open" if (binary and len(values) > 3 and varied) or (mostly_zero and width > 8) else None
