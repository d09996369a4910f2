"""What adjacency lists and SIF have in common: rows of any length, each a node and some of its neighbours."""

from array import array
from collections.abc import Iterable, Iterator
from itertools import islice

from influence_cli.errors import InputError
from influence_cli.readers.draft import Draft, as_pairs
from influence_cli.readers.instructions import Instructions
from influence_cli.readers.messages import error_on_line
from influence_cli.readers.readings.comments import declared_direction
from influence_cli.readers.table.fields import SHEET_ERROR, filled_width
from influence_cli.readers.table.labels import as_nodes, refuse_spoiled_labels, whole_numbers
from influence_cli.readers.table.lines import DELIMITERS, MARKS, SPACE, Line, body, head, lines
from influence_cli.readers.weights.weighing import no_weights
from influence_cli.text.decoding import quote

Row = tuple[Line, list[str]]  # a line with its fields

_ROWS_JUDGED = 20


def list_delimiter(rows: list[Line]) -> str:
    """Return the delimiter of some rows, many of which may hold one node alone."""
    rows_parted = {each: sum(len(row.fields(each)) > 1 for row in rows) for each in DELIMITERS}
    best = max(MARKS, key=rows_parted.__getitem__)
    if rows_parted[best] and (best == "\t" or 2 * rows_parted[best] >= rows_parted[SPACE]):
        return best
    return SPACE


def split_rows(text: str, name: str, delimiter: str) -> Iterator[Row]:
    """Yield each row with its fields, without the empty ones that a spreadsheet pads it with."""
    first_rows = [line.fields(delimiter) for line in islice(body(text), _ROWS_JUDGED)]
    margin = min((len(fields) - filled_width(fields[::-1]) for fields in first_rows), default=0)
    for line in lines(text):
        if line.is_marked:
            continue
        fields = line.fields(delimiter)
        if not fields:
            raise error_on_line(name, line.number, f"unpaired quote in {quote(line.text)}")
        if any(fields):
            start = 0 if any(fields[:margin]) else margin
            yield line, fields[start : filled_width(fields)]


def from_lists(rows: Iterable[Row], text: str, name: str, instructions: Instructions) -> Draft:
    """Make the draft that has an edge from the first node of each row to each of the others."""
    if instructions.weighing:
        raise no_weights(name, "save it as an edge list with a third column")
    index_of: dict[str, int] = {}
    first_lines, ends = array("q"), array("i")
    for line, nodes in rows:
        for token in nodes:
            if not token or SHEET_ERROR.fullmatch(token):
                raise error_on_line(name, line.number, f"a node is missing in {quote(line.text)}")
            if token not in index_of:
                index_of[token] = len(index_of)
                first_lines.append(line.number)
        for token in nodes[1:]:
            ends.extend((index_of[nodes[0]], index_of[token]))
    if not index_of:
        raise InputError(f"{name} has no nodes")
    for line in lines(text):
        if line.is_marked and line.text.split()[0] in index_of:
            problem = "is this a comment or a node's row? Put the label in double quotes"
            raise error_on_line(name, line.number, problem)
    refuse_spoiled_labels(list(index_of), lambda at, problem: error_on_line(name, first_lines[at], problem))

    notes: list[str] = []
    labels, pairs = as_nodes(whole_numbers(list(index_of), notes), as_pairs(ends))
    declared = declared_direction(head(text, name).comments, notes)
    if declared == "directed":
        return Draft(labels, arcs=pairs, notes=notes)
    return Draft(labels, pairs, notes=notes, states_direction=declared == "undirected")
