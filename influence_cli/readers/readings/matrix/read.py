"""Reading a matrix as text, with or without labels on its rows and columns."""

import math
from array import array
from collections import Counter
from typing import NamedTuple

import numpy as np

from influence_cli.errors import InputError
from influence_cli.networks.labels import as_labels, some
from influence_cli.numerics.arrays import Floats, Ints
from influence_cli.readers.advice import AS_INCIDENCE, Doubt, UnclearError
from influence_cli.readers.draft import Draft, as_pairs, named_sides, two_mode
from influence_cli.readers.instructions import Instructions
from influence_cli.readers.messages import counted, error_on_line, shortest
from influence_cli.readers.readings.matrix.frame import trim_to_frame
from influence_cli.readers.readings.matrix.grid import (
    SPELLED_ENTRIES,
    TOTALS,
    Grid,
    are_alike,
    counts_up,
    find_grid,
    value_of,
)
from influence_cli.readers.table.fields import plain_title
from influence_cli.readers.weights.weighing import WEIGHTS_IGNORED
from influence_cli.text.decoding import quote

_SURVEY_CODES = {9, 10, 11, 99, 999}  # for missing answers and for impossible ties, as in Siena's data


class _Entries(NamedTuple):
    """The entries of a matrix that are not zero."""

    labels: list[str]  # of each row, or "" if rows have none
    pairs: Ints  # the row and the column of each entry
    weights: Floats | None
    values: set[float]  # that occur
    notes: list[str]

    def complete(self, draft: Draft) -> Draft:
        """Give the draft of these entries its weights and notes, and return it."""
        draft.weights, draft.has_negative_weights = self.weights, min(self.values, default=0) < 0
        draft.notes += self.notes
        return draft


def read_matrix(text: str, name: str, instructions: Instructions) -> Draft:
    """Read a square matrix, in which an entry that is not zero is an edge from its row to its column."""
    trimmed = None if instructions.header is False else trim_to_frame(text, name)
    grid = _grid(trimmed.text, name, True) if trimmed else _grid(text, name, instructions.header)
    entries = _read_entries(grid, instructions, is_square=True)
    labels, titles = entries.labels, grid.titles
    are_made_up = len(labels) == grid.width and counts_up(titles) and counts_up(labels)
    if grid.has_labels and set(labels) & set(titles) and not are_alike(labels, titles) and not are_made_up:
        draft = _matched_by_label(labels, titles, entries.pairs)
    elif len(labels) != grid.width:
        problem = f"{name} has {counted(len(labels), 'row')} of {grid.width:,} values"
        raise UnclearError(f"{problem}, but an adjacency matrix is square", [AS_INCIDENCE])
    elif grid.has_labels or titles:
        are_titles_better = not grid.has_labels or (counts_up(labels) and not counts_up(titles))
        if titles and are_titles_better and not are_alike(labels, titles):
            labels = titles
        draft = Draft(as_labels(labels), arcs=entries.pairs)
    else:
        draft = Draft(np.arange(grid.width), arcs=entries.pairs)
        draft.notes.append("the matrix has no labels, so its nodes are numbered from 0")
    draft.is_matrix = True
    codes = entries.values - {1}
    if codes and codes <= _SURVEY_CODES and 1 in entries.values:
        cause = f"the entries {shortest(min(codes))} are read as edges, but among 0 and 1 they may be a code"
        draft.doubts.append(
            Doubt(f"{cause} for no answer; if so, write 0", confirmation={"format": "matrix"})
        )
    if trimmed:
        draft.notes += trimmed.notes
    return entries.complete(draft)


def _matched_by_label(labels: list[str], titles: list[str], pairs: Ints) -> Draft:
    """Make the draft of a matrix whose columns are in another order than its rows, or not quite the same."""
    index = {label: node for node, label in enumerate(dict.fromkeys([*labels, *titles]))}
    pairs[:, 1] = np.array([index[title] for title in titles])[pairs[:, 1]]
    draft = Draft(as_labels(index), arcs=pairs)
    if one_sided := sorted(set(labels) ^ set(titles)):
        cause = f"a node is made of {some(one_sided)}, which labels only a row or only a column of the matrix"
        draft.doubts.append(Doubt(cause, confirmation={"format": "matrix"}))
    return draft


def read_incidence(text: str, name: str, instructions: Instructions) -> Draft:
    """Read a matrix whose rows and columns are two kinds of node, such as people and clubs."""
    grid = _grid(text, name, instructions.header)
    entries = _read_entries(grid, instructions, is_square=False)
    if grid.has_labels and grid.titles:
        return entries.complete(named_sides(entries.labels, grid.titles, entries.pairs))
    left = np.array(entries.labels, object) if grid.has_labels else np.arange(len(entries.labels))
    right = np.array(grid.titles, object) if grid.titles else np.arange(grid.width)
    return entries.complete(two_mode(left, right, entries.pairs))


def _grid(text: str, name: str, header: bool | None) -> Grid:
    grid = find_grid(text, name, header)
    if grid is None:
        raise InputError(f"{name} is no matrix: its rows must be equally long, with numbers after any label")
    return grid


def _read_entries(grid: Grid, instructions: Instructions, is_square: bool) -> _Entries:
    """Read all the rows of a matrix. If it `is_square`, entries may be missing on its diagonal."""
    labels: list[str] = []
    lines, places = array("q"), array("i")
    tokens: list[str] = []
    zeros: set[str] = set()  # most entries are one of a few spellings of 0, so each is parsed only once
    values: dict[str, float] = {}
    for row, (line, label, fields) in enumerate(grid.rows()):
        labels.append(label)
        lines.append(line.number)
        for column in [column for column, field in enumerate(fields) if field not in zeros]:
            field = fields[column]
            value = values.get(field) or value_of(field)
            if value == 0:
                zeros.add(field)
            elif value is not None and not math.isnan(value):
                values[field] = value
                places.extend((row, column))
                tokens.append("1" if field.lower() in SPELLED_ENTRIES else field)
            elif value is None or not (is_square and _is_diagonal(grid, row, column, label)):
                problem = f"the entry {quote(field)} is no number; write 0 for no edge"
                raise error_on_line(grid.name, line.number, problem)
    if grid.has_labels:
        _check_labels(labels, "rows", grid.name)
    _check_labels(grid.titles, "columns", grid.name)

    notes = [f"skipped line {line.number} as a title: {quote(line.text.strip())}" for line in grid.skipped]
    pairs, weights = as_pairs(places), None

    def blame(entry: int, problem: str) -> InputError:
        return error_on_line(grid.name, lines[pairs[entry, 0]], problem)

    if instructions.weighing:
        weights = instructions.weighing.parse(tokens, blame, points_may_group=grid.delimiter == ";")
    elif set(values.values()) - {1}:
        notes.append(WEIGHTS_IGNORED)
    return _Entries(labels, pairs, weights, set(values.values()), notes)


def _is_diagonal(grid: Grid, row: int, column: int, label: str) -> bool:
    return grid.titles[column] == label if label in grid.titles else row == column


def _check_labels(labels: list[str], side: str, name: str) -> None:
    """Refuse the labels of one `side`, "rows" or "columns", unless each can name a node of its own."""
    if "" in labels:
        raise InputError(f"{name}: one of the matrix's {side} has no label; give each one")
    if labels and plain_title(labels[-1]) in TOTALS:
        raise InputError(
            f"{name}: the last of the {side}, {quote(labels[-1])}, seems to hold sums; remove it"
        )
    if repeated := [label for label, count in Counter(labels).items() if count > 1]:
        raise InputError(f"{name}: several {side} are labelled {some(repeated)}; give each its own label")
