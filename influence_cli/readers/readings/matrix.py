"""Adjacency and incidence matrices as text, with or without labels on their rows and columns."""

from array import array
from collections import Counter
from typing import NamedTuple

import numpy as np

from influence_cli.errors import InputError
from influence_cli.networks.labels import as_labels, some
from influence_cli.numerics.arrays import Floats, Ints
from influence_cli.readers.draft import Draft, as_pairs, named_sides, two_mode
from influence_cli.readers.instructions import Instructions
from influence_cli.readers.messages import counted, error_on_line
from influence_cli.readers.readings.grid import WORDS, Grid, are_alike, counts_up, find_grid, value_of
from influence_cli.readers.table.fields import plain_title
from influence_cli.readers.weights.weighing import WEIGHTS_IGNORED
from influence_cli.text.decoding import quote


class _Entries(NamedTuple):
    """The places of the entries that are not zero, and each row's label or ""."""

    labels: list[str]
    pairs: Ints
    weights: Floats | None
    notes: list[str]


def read_matrix(text: str, name: str, instructions: Instructions) -> Draft:
    """Read a square matrix, in which an entry that is not zero is an edge from its row to its column."""
    grid = _grid(text, name, instructions)
    labels, pairs, weights, notes = _entries(grid, instructions, is_square=True)
    titles, width = grid.titles, grid.values.stop - grid.values.start
    by_name = grid.labelled and bool(set(labels) & set(titles)) and not are_alike(labels, titles)
    if by_name and not (len(labels) == width and (counts_up(titles) and counts_up(labels))):
        index = {label: at for at, label in enumerate(dict.fromkeys([*labels, *titles]))}
        pairs[:, 1] = np.array([index[title] for title in titles])[pairs[:, 1]]
        if lonely := sorted(set(labels) ^ set(titles)):
            notes.append(
                f"rows and columns are matched by label, and {some(lonely)} label only one of the two"
            )
        return Draft(as_labels(index), arcs=pairs, notes=notes, weights=weights)
    if len(labels) != width:
        raise InputError(
            f"{name} has {counted(len(labels), 'row')} of {width:,} values, but an adjacency matrix is "
            "square; if its rows and columns are two kinds of node, use --set network.format=incidence"
        )
    use_titles = titles and (not grid.labelled or (counts_up(labels) and not counts_up(titles)))
    if use_titles and not are_alike(labels, titles):
        labels = titles
    nodes = as_labels(labels) if grid.labelled or titles else np.arange(width)
    if not (grid.labelled or titles):
        notes.append("the matrix has no labels, so its nodes are numbered from 0")
    return Draft(nodes, arcs=pairs, notes=notes, weights=weights)


def read_incidence(text: str, name: str, instructions: Instructions) -> Draft:
    """Read a matrix whose rows and columns are two kinds of node, such as people and clubs."""
    grid = _grid(text, name, instructions)
    labels, pairs, weights, notes = _entries(grid, instructions, is_square=False)
    if grid.labelled and grid.titles:
        draft = named_sides(labels, grid.titles, pairs)
    else:
        left = np.array(labels, object) if grid.labelled else np.arange(len(labels))
        right = (
            np.array(grid.titles, object) if grid.titles else np.arange(grid.values.stop - grid.values.start)
        )
        draft = two_mode(left, right, pairs)
    draft.notes += notes
    draft.weights = weights
    return draft


def _grid(text: str, name: str, instructions: Instructions) -> Grid:
    grid = find_grid(text, name, instructions.header)
    if grid is None:
        raise InputError(f"{name} is no matrix: its rows must be equally long, with numbers after any label")
    return grid


def _entries(grid: Grid, instructions: Instructions, is_square: bool) -> _Entries:
    labels: list[str] = []
    lines, places, words = array("q"), array("i"), list[str]()
    zeros: set[str] = set()
    values: dict[str, float] = {}
    for row, (line, label, fields) in enumerate(grid.rows()):
        labels.append(label)
        lines.append(line.number)
        for column in [column for column, field in enumerate(fields) if field not in zeros]:
            field = fields[column]
            if (value := values.get(field) or value_of(field)) == 0:
                zeros.add(field)
            elif value is not None and value == value:
                values[field] = value
                places.extend((row, column))
                words.append("1" if field.lower() in WORDS else field)
            elif not (is_square and value is not None and _is_diagonal(grid, row, column, label)):
                raise error_on_line(
                    grid.name, line.number, f"the entry {quote(field)} is no number; write 0 for no edge"
                )
    for side, names in (("rows", labels if grid.labelled else []), ("columns", grid.titles)):
        if "" in names:
            raise InputError(f"{grid.name}: one of the matrix's {side} has no label; give each one")
        if names and plain_title(names[-1]) in ("total", "totals", "sum", "grandtotal"):
            raise InputError(
                f"{grid.name}: the last of the {side}, {quote(names[-1])}, seems to hold sums; remove it"
            )
        if twice := [label for label, count in Counter(names).items() if count > 1]:
            raise InputError(
                f"{grid.name}: several {side} are labelled {some(twice)}; give each its own label"
            )

    notes = [f"skipped line {line.number} as a title: {quote(line.text.strip())}" for line in grid.skipped]
    pairs, weights = as_pairs(places), None
    if instructions.weighing:

        def blame(at: int, problem: str) -> InputError:
            return error_on_line(grid.name, lines[pairs[at, 0]], problem)

        weights = instructions.weighing.parse(words, blame, points_may_group=grid.delimiter == ";")
    elif set(values.values()) - {1}:
        notes.append(WEIGHTS_IGNORED)
    return _Entries(labels, pairs, weights, notes)


def _is_diagonal(grid: Grid, row: int, column: int, label: str) -> bool:
    return grid.titles[column] == label if label in grid.titles else row == column
