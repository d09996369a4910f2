"""Whether an edge list's first row is an edge, a count or a header, where only all its rows can tell."""

import re
from dataclasses import replace

import numpy as np

from influence_cli.readers.advice import Offer, as_ends, undecided
from influence_cli.readers.instructions import Instructions
from influence_cli.readers.readings.ends import Ends
from influence_cli.readers.readings.headers import ROLES
from influence_cli.readers.readings.layout import Layout, has_words_above_numbers
from influence_cli.readers.table.fields import NUMBER, filled_width
from influence_cli.readers.table.label_pairs import Rows
from influence_cli.readers.table.lines import SPACE, Line, body
from influence_cli.text.decoding import quote

_SKIP = "--set network.header=true"
_KEEP = "--set network.header=false"


def header_is_an_edge(layout: Layout, ends: Ends, rows: Rows, notes: list[str]) -> bool:
    """Whether a header's words recur as labels, which gets a note. Source and target stay a header."""
    table = layout.table
    if not table.header or layout.header_is_comment or has_words_above_numbers(table.header, layout.sample):
        return False
    words = [table.header[at] for at in ends[:2]]
    if not (recurring := [word for word in words if word in rows.tokens]):
        return False
    is_edge = len(table.columns(ROLES)) < 2
    reading, other = (
        ("an edge, as", f"a header, use {_SKIP}")
        if is_edge
        else ("a header, though", f"an edge, use {_KEEP}")
    )
    notes.append(
        f"line {table.line - 1} is read as {reading} {quote(recurring[0])} is also a label; if it is {other}"
    )
    return is_edge


def without_counts(
    layout: Layout, ends: Ends, rows: Rows, instructions: Instructions, notes: list[str]
) -> Layout | None:
    """The layout without its first row, if that counts the nodes and edges. A near miss gets a note."""
    table, first = layout.table, layout.sample[0][: filled_width(layout.sample[0])]
    is_first = not table.header or layout.header_is_comment
    if (
        not is_first
        or layout.counts
        or instructions.header is False
        or (instructions.header and not table.header)
    ):
        return None
    if first == [str(at) for at in range(table.width)] and table.delimiter != SPACE and len(rows.pairs) > 1:
        notes.append(
            f"line {table.line} is read as an edge, but pandas writes the same as a header; if it is one, "
            f"use {_SKIP}"
        )
    is_size = len(first) == 2 or (len(first) == 3 and first[0] == first[1])
    if (
        not is_size
        or ends[:2] != (0, 1)
        or not all(re.fullmatch("[1-9][0-9]{0,17}", field) for field in first)
    ):
        return None
    nodes, edges, below = int(first[0]), int(first[-1]), len(rows.pairs) - 1
    if edges != below and not (edges > nodes > 2 and below > 2):
        return None
    no_edge = _is_no_edge(nodes, edges if len(first) == 2 else None, rows)
    line = next(body(table.text, table.start, table.line))
    if edges == below and (no_edge or instructions.header):
        table = replace(table, start=line.start + len(line.text) + 1, line=line.number + 1)
        return replace(layout, table=table, sample=layout.sample[1:], counts=line)
    if edges == below or (no_edge and len(first) == 2):
        notes.append(
            f"line {line.number} is read as an edge, though it could count the nodes and edges; if it does, "
            f"use {_SKIP}"
        )
    return None


def _is_no_edge(nodes: int, node: int | None, rows: Rows) -> bool:
    """Whether the rows below the first fit a network of so many `nodes`, of which `node` cannot be one."""
    used = np.zeros(len(rows.tokens) or len(rows.numbers), bool)
    used[rows.pairs[1:]] = True
    count = int(used.sum())
    if count > nodes:
        return False
    ids = rows.numbers[used].tolist() if not rows.tokens else None
    if ids is None:
        words = [word for word, is_used in zip(rows.tokens, used.tolist(), strict=True) if is_used]
        ids = [int(word) for word in words if re.fullmatch("[0-9]{1,18}", word)]
    if node is None:  # a matrix's size line, which could only be a self-loop
        return len(rows.pairs) > 3 and max(ids, default=0) <= nodes
    if node in ids:
        return False
    if not ids or max(ids) <= nodes - (min(ids) == 0) < node:
        return True
    return count == nodes and not min(ids) - 1 <= node <= max(ids) + 1  # ids that are no plain numbering


def check_counts(layout: Layout, nodes: int, rows: int, instructions: Instructions) -> list[str]:
    """Compare the row of counts that was set aside with the edges below it."""
    if (line := layout.counts) is None:
        return []
    numbers = [int(word) for word in re.findall("[0-9]+", line.text)]
    if numbers[-1] == rows:
        unnamed = (
            ""
            if numbers[0] == nodes
            else f"; it announces {numbers[0]:,} nodes, and the edges name {nodes:,}"
        )
        return [f"line {line.number} is read as the counts of nodes and edges, not as an edge{unnamed}"]
    problem = f"if this line counts the edges, {numbers[-1]:,} should follow, but {rows:,} do"
    if instructions.header:
        return [f"line {line.number}: {problem}; is the file whole?"]
    table = layout.table
    raise undecided(
        table.text,
        f"{table.name}, line {line.number}",
        f"expected {table.width} columns but found {len(numbers)}; {problem}",
        [
            Offer("the line is no edge", {"header": True}),
            Offer("it is an edge", {"header": False, **as_ends(0, 1).keys}),
        ],
    )


def comments_like_rows(layout: Layout, doubtful: int | None) -> list[str]:
    """Word a note on the first comment that could be a row of numbers with a mark before it."""
    table = layout.table

    def is_alike(line: Line) -> bool:
        fields = line.fields(table.delimiter)
        marked = re.match(r"\s*[#%][^\s#%]", line.text) is not None
        return marked and len(fields) == table.width and all(map(NUMBER.fullmatch, fields[1:2]))

    number = next((line.number for line in layout.comments if is_alike(line)), doubtful)
    if number is None:
        return []
    return [f"line {number} is skipped as a comment; if it is an edge, put its first label in double quotes"]
