"""Whether an edge list's first row is an edge, a header or counts, where only all its rows can tell."""

import re
from dataclasses import replace

import numpy as np

from influence_cli.readers.advice import NO_EDGE, Doubt, Offer, UnclearError, excerpt_of, offer_ends
from influence_cli.readers.instructions import Instructions
from influence_cli.readers.readings.comments import announced_size
from influence_cli.readers.readings.edge_list.ends.choose import Ends
from influence_cli.readers.readings.edge_list.layout import Layout
from influence_cli.readers.readings.titles import END_ROLES
from influence_cli.readers.table.fields import filled_width
from influence_cli.readers.table.header import has_words_above_numbers
from influence_cli.readers.table.label_pairs import LabelPairs
from influence_cli.readers.table.lines import body
from influence_cli.text.decoding import quote

_COUNT = re.compile("[1-9][0-9]{0,17}")


def header_is_an_edge(layout: Layout, ends: Ends, rows: LabelPairs, notes: list[str]) -> bool:
    """Whether a header's titles recur as labels, which gets a note. Source and target stay a header."""
    table = layout.table
    if (
        not table.header
        or layout.header_is_comment
        or has_words_above_numbers(table.header, layout.first_rows)
    ):
        return False
    recurring = [table.header[end] for end in ends.columns if table.header[end] in rows.tokens]
    if not recurring:
        return False
    is_edge = len(table.columns(END_ROLES)) < 2
    reading = "an edge, as" if is_edge else "a header, though"
    notes.append(f"line {table.line - 1} is read as {reading} {quote(recurring[0])} is also a label")
    return is_edge


def below_counts(layout: Layout, ends: Ends, rows: LabelPairs, instructions: Instructions) -> Layout | None:
    """Return the layout without its first row, if that surely counts the nodes and the edges."""
    table = layout.table
    is_top_row = not layout.counts and (not table.header or layout.header_is_comment)
    is_settled = instructions.header is False or (instructions.header and not table.header)
    if not layout.first_rows or not is_top_row or is_settled or ends.columns != (0, 1):
        return None
    first = layout.first_rows[0][: filled_width(layout.first_rows[0])]
    is_size_of_matrix = len(first) == 3 and first[0] == first[1]
    if not (len(first) == 2 or is_size_of_matrix) or not all(map(_COUNT.fullmatch, first)):
        return None
    nodes, edges = int(first[0]), int(first[-1])
    if edges != len(rows.pairs) - 1:
        return None
    if not instructions.header and not _cannot_be_an_edge(nodes, None if is_size_of_matrix else edges, rows):
        return None
    line = next(body(table.text, table.start, table.line))
    table = replace(table, start=line.next_start, line=line.number + 1)
    return replace(layout, table=table, first_rows=layout.first_rows[1:], counts=line)


def _cannot_be_an_edge(nodes: int, target: int | None, rows: LabelPairs) -> bool:
    """Whether the rows below the first fit a network of so many `nodes`, of which `target` cannot be one.

    `target` is None for a matrix's size, `n n m`, which as an edge could only be a self-loop.
    """
    is_used = np.zeros(len(rows.tokens) or len(rows.numbers), bool)
    is_used[rows.pairs[1:]] = True
    used = np.flatnonzero(is_used)
    if len(used) > nodes:
        return False
    if rows.tokens:
        tokens = (rows.tokens[at] for at in used.tolist())
        ids = [int(token) for token in tokens if re.fullmatch("[0-9]{1,18}", token)]
    else:
        ids = rows.numbers[used].tolist()
    if target is None:
        return len(rows.pairs) > 3 and max(ids, default=0) <= nodes
    if not ids:
        return True
    last_id = nodes - 1 if min(ids) == 0 else nodes
    if max(ids) <= last_id < target:
        return True
    return (
        len(used) == nodes and not min(ids) - 1 <= target <= max(ids) + 1
    )  # ids that are no plain numbering


def check_counts(
    layout: Layout, nodes: int | None, rows: int, instructions: Instructions, notes: list[str]
) -> list[Doubt]:
    """Compare the counts in a first row or a comment with what was read, which is how a cut download shows.

    `nodes` is None if their number cannot be compared.
    """
    if layout.counts is not None:
        numbers = [int(number) for number in re.findall("[0-9]+", layout.counts.text)]
        line, announced_nodes, edges = layout.counts.number, numbers[0], numbers[-1]
        notes.append(f"line {line} is read as the counts of nodes and edges, not as an edge")
    elif size := announced_size(layout.comments):
        line, announced_nodes, edges = size
    else:
        return []

    if rows in (edges, 2 * edges):  # a file may list each edge in both directions
        if nodes not in (None, announced_nodes):
            notes.append(f"line {line} announces {announced_nodes:,} nodes; the edges name {nodes:,}")
        return []
    if layout.counts is not None and not instructions.header:
        table = layout.table
        raise UnclearError(
            f"{table.name}, line {line}: expected {table.width} columns but found {len(numbers)}; if this "
            f"line counts the edges, {edges:,} should follow, but {rows:,} do",
            [NO_EDGE, Offer("with the first row as an edge", {"header": False, **offer_ends(0, 1).keys})],
            excerpt_of(table.text),
        )
    cause = f"line {line} announces {edges:,} edges, but {rows:,} follow; is the file whole?"
    return [Doubt(cause, confirmation={"format": "edgelist"})]
