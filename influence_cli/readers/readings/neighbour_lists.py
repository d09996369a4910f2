"""What adjacency lists and SIF have in common: rows of any length, each a node and some of its neighbours."""

from array import array
from collections.abc import Iterable, Iterator
from itertools import islice, takewhile
from operator import not_

from influence_cli.errors import InputError
from influence_cli.readers.draft import Draft, as_pairs
from influence_cli.readers.instructions import Instructions
from influence_cli.readers.messages import error_on_line
from influence_cli.readers.readings.comments import declared_direction
from influence_cli.readers.table.fields import NUMBER, SHEET_ERROR, filled_width
from influence_cli.readers.table.labels import as_nodes, whole_numbers
from influence_cli.readers.table.lines import DELIMITERS, SPACE, Line, body, head, lines
from influence_cli.readers.weights.weighing import no_weights
from influence_cli.text.decoding import quote


def list_delimiter(rows: list[Line]) -> str:
    """The delimiter of rows, many of which may hold one node alone."""
    parted = {each: sum(len(row.fields(each)) > 1 for row in rows) for each in DELIMITERS}
    best = max(DELIMITERS[:-1], key=parted.__getitem__)
    return best if parted[best] and (best == "\t" or 2 * parted[best] >= parted[SPACE]) else SPACE


def split_rows(text: str, name: str, delimiter: str) -> Iterator[tuple[Line, list[str]]]:
    """Each row with its fields, without the empty ones that a spreadsheet pads it with."""
    first = [line.fields(delimiter) for line in islice(body(text), 20)]
    margin = min((len(list(takewhile(not_, fields))) for fields in first), default=0)
    for line in lines(text):
        if not line.is_marked:
            if not (fields := line.fields(delimiter)):
                raise error_on_line(name, line.number, f"unpaired quote in {quote(line.text)}")
            if any(fields):
                yield line, fields[0 if any(fields[:margin]) else margin : filled_width(fields)]


def from_lists(
    rows: Iterable[tuple[Line, list[str]]], text: str, name: str, instructions: Instructions
) -> Draft:
    """Make the draft with an edge from the first node of each row to each of the others."""
    if instructions.weighing:
        raise no_weights(name, "save it as an edge list with a third column")
    index: dict[str, int] = {}
    ends = array("i")
    for line, nodes in rows:
        for word in nodes:
            if not word or SHEET_ERROR.fullmatch(word):
                raise error_on_line(name, line.number, f"a node is missing in {quote(line.text)}")
        source = index.setdefault(nodes[0], len(index))
        for word in nodes[1:]:
            ends.extend((source, index.setdefault(word, len(index))))
    if not index:
        raise InputError(f"{name} has no nodes")
    notes: list[str] = []
    comments, _ = head(text, name)
    if hidden := next(
        (line for line in lines(text) if line.is_marked and line.text.split()[0] in index), None
    ):
        raise error_on_line(
            name, hidden.number, "is this a comment or a node's row? Put the label in double quotes"
        )
    labels, pairs = as_nodes(whole_numbers(list(index), notes), as_pairs(ends))
    words = [word for word in index if not NUMBER.fullmatch(word)]
    if 0 < 2 * len(words) < len(index):
        notes.append(f"labels are text, as the integers are mixed with others, such as {quote(words[0])}")
    declared = declared_direction(comments, notes)
    if declared == "asym":
        return Draft(labels, arcs=pairs, notes=notes)
    return Draft(labels, pairs, notes=notes, states_direction=declared == "sym")
