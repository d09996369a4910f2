"""Telling an adjacency or an incidence matrix from an edge list."""

import math
from itertools import islice

from influence_cli.errors import InputError
from influence_cli.readers.advice import AS_INCIDENCE, AS_MATRIX, offer_ends
from influence_cli.readers.instructions import Instructions
from influence_cli.readers.readings.edge_list.layout import find_layout
from influence_cli.readers.readings.matrix.frame import trim_to_frame
from influence_cli.readers.readings.matrix.grid import Grid, are_alike, counts_up, find_grid, value_of
from influence_cli.readers.readings.titles import END_ROLES, named_pair, names_ends
from influence_cli.readers.readings.verdict import Certainty, Verdict
from influence_cli.readers.table.fields import is_number, plain_title
from influence_cli.readers.table.lines import HEAD_ROWS, body

_CORNER = 12  # rows and columns, from which symmetry is judged
_MOST_ENTRIES = 20_000  # that are looked at
_MANY_ZEROS = 0.3  # as a share of the entries
# An edge list seldom has more columns than the first of these, and hardly ever more than the second.
_WIDE, _VERY_WIDE = 4, 8


def recognize(text: str, name: str, instructions: Instructions) -> Verdict | None:
    """Say whether the rows are a matrix. The question is open if they could be an edge list as well."""
    if instructions.header is not False and trim_to_frame(text, name):
        return Verdict("matrix", Certainty.SURE, "a row and a column hold the same labels")
    grid = find_grid(text, name, instructions.header)
    if grid is None or grid.length < 3 or grid.width < 2:
        return None
    lines = list(islice(body(text, grid.first.start), max(grid.width + 1, HEAD_ROWS)))
    rows = [line.fields(grid.delimiter) for line in lines[: max(_CORNER, _MOST_ENTRIES // grid.length)]]
    if len(rows) < 2 or any(len(fields) < grid.entries.stop for fields in rows):
        return None
    value_of_field = {}
    for field in {field for fields in rows for field in fields[grid.entries]}:
        value = value_of(field)
        if value is None:
            return None
        value_of_field[field] = value
    values = [[value_of_field[field] for field in fields[grid.entries]] for fields in rows]
    labels = [grid.label_of(fields) for fields in rows] if grid.has_labels else []
    if len(set(labels)) < len(labels) and not are_alike(labels, grid.titles[: len(labels)]):
        return None
    return _TopRows(grid, labels, values, is_square=len(lines) == grid.width).verdict()


class _TopRows:
    """The first rows of a table of numbers, and the marks of a matrix that they have."""

    def __init__(self, grid: Grid, labels: list[str], values: list[list[float]], is_square: bool) -> None:
        self.titles, self.width = grid.titles, grid.width
        self.labels, self.values, self.is_square = labels, values, is_square
        entries = [value for row in values for value in row]
        diagonal = min(len(values), self.width)
        corner = min(diagonal, _CORNER)
        self.is_binary = all(value in (0, 1) or math.isnan(value) for value in entries)
        self.is_sparse = entries.count(0) >= _MANY_ZEROS * len(entries)
        self.has_empty_diagonal = not any(abs(values[at][at]) > 0 for at in range(diagonal))
        self.is_symmetric = all(values[u][v] == values[v][u] for u in range(corner) for v in range(u))
        self.starts_with_fractions = sum(value % 1 > 0 for row in values for value in row[:2]) >= len(values)
        self.has_names = not all(map(is_number, labels))

    def verdict(self) -> Verdict | None:
        """Judge by the labels if they can tell, and otherwise by the entries."""
        labels, titles = self.labels, self.titles
        shared = len(set(labels) & set(titles))
        by_labels = Verdict("matrix", Certainty.SURE, "its rows and its columns have the same labels")
        if labels and self.is_square and (shared == len(labels) or are_alike(labels, titles[: len(labels)])):
            is_no_list = self.is_binary or self.has_empty_diagonal or self.starts_with_fractions
            return by_labels if self.has_names or is_no_list or self.width > 3 else None
        if self.has_names and shared > 1 and 2 * shared > min(len(labels), self.width):
            return by_labels
        if named_pair(titles) or sum(plain_title(title) in END_ROLES for title in titles) > 1:
            return None
        if self.is_square and self.width > 2:
            return self._as_square() or self._as_rectangle()
        return self._as_rectangle()

    def _as_square(self) -> Verdict | None:
        labels, titles = self.labels, self.titles
        if labels and titles and not (counts_up(titles) or counts_up(labels)):  # and they differ
            return self._open() if self.has_empty_diagonal and self.is_symmetric else None
        is_wide = self.width > _WIDE
        holds_no_ids = self.is_binary or self.starts_with_fractions
        if (
            (self.has_empty_diagonal and (holds_no_ids or is_wide or self.is_symmetric))
            or (not labels and (holds_no_ids or (is_wide and (self.is_symmetric or self.is_sparse))))
            or (self.is_symmetric and (holds_no_ids or is_wide) and (self.has_names or titles))
        ):
            return Verdict("matrix", Certainty.SURE, "it is square, and its entries do not look like ids")
        is_unlike_a_list = self.width > _VERY_WIDE or (self.has_names and self.is_binary)
        if self.has_empty_diagonal or (is_unlike_a_list and not (labels and titles)):
            return self._open()
        return None

    def _as_rectangle(self) -> Verdict | None:
        if sum(len(set(column)) > 1 for column in zip(*self.values, strict=True)) < 2:
            return None  # at most one column varies
        is_named = bool(self.titles) or self.has_names
        if self.labels and self.is_binary and (is_named or self.width > 2):
            return Verdict("incidence", Certainty.SURE, "labelled rows hold nothing but 0 and 1")
        first_zeros = sum(row[0] == 0 for row in self.values)
        is_mostly_zero = self.is_sparse and first_zeros >= _MANY_ZEROS * len(self.values)
        if self.labels:
            is_open = is_mostly_zero and self.width > 2 and is_named
        else:
            is_open = (self.is_binary and len(self.values) > 3) or (
                is_mostly_zero and self.width > _VERY_WIDE
            )
        return self._open() if is_open else None

    def _open(self) -> Verdict:
        offers = [AS_MATRIX, AS_INCIDENCE] if self.is_square else [AS_INCIDENCE]
        if self.is_binary and not self.labels:  # as an edge list, it would have only the nodes 0 and 1
            return Verdict("matrix", Certainty.OPEN, "this looks like a matrix, but is not square", offers)
        reason = "this could be a matrix or an edge list"
        return Verdict("matrix", Certainty.OPEN, reason, [*offers, offer_ends(0, 1)])


def recognize_faulty(text: str, name: str, instructions: Instructions) -> Verdict | None:
    """Tell a matrix with a faulty row, which would otherwise pass for edges between the nodes 0 and 1."""
    try:
        layout = find_layout(text, name, instructions)
    except InputError:
        return None  # the reader of edge lists will name the fault
    header, rows = layout.table.header, layout.first_rows
    if layout.table.width < 3 or names_ends(header):
        return None
    reason = "this looks like a matrix that is not square, or has a faulty row or label"
    titles = {title.casefold() for title in header[1:] if not is_number(title)}
    for column in range(_WIDE):
        labels = {field.casefold() for field in layout.first_fields(column)} & titles
        if 2 * len(labels) > max(min(layout.table.width, len(rows)), 3):
            return Verdict("matrix", Certainty.OPEN, reason, [AS_MATRIX, AS_INCIDENCE])

    flags = sum(value_of(field) in (0, 1) for field in layout.first_fields(1))
    if len(rows) < 3 or 2 * flags < len(rows):  # a quick test, before the whole table is sampled
        return None
    columns = layout.sample.profiles(range(min(layout.table.width, _WIDE)))
    is_binary = [column.counts.keys() == {0, 1} for column in columns]
    if sum(is_binary) > 2 and is_binary[1]:
        as_edges = [] if is_binary[0] else [offer_ends(0, 1)]
        return Verdict("matrix", Certainty.OPEN, reason, [AS_MATRIX, AS_INCIDENCE, *as_edges])
    return None
