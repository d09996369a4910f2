"""Adjacency lists: each row is a node and its neighbours, as NetworkX writes them."""

import re

from influence_cli.errors import InputError
from influence_cli.networks.labels import some
from influence_cli.readers.advice import AS_ADJACENCY_LIST, Doubt, offer_ends, offer_survey
from influence_cli.readers.draft import Draft
from influence_cli.readers.instructions import Instructions
from influence_cli.readers.readings.adjacency_rows import AdjacencyRows
from influence_cli.readers.readings.neighbour_lists import from_lists
from influence_cli.readers.readings.titles import NOMINEE, names_ends
from influence_cli.readers.readings.verdict import Certainty, Verdict
from influence_cli.readers.table.fields import is_number, plain_title
from influence_cli.readers.table.lines import HEAD_ROWS
from influence_cli.text.decoding import quote

_NO_ANSWER_CODE = re.compile(r"0|-[0-9]+|9+[6-9]|[-?.]|none|null", re.IGNORECASE)
# The share of the neighbours that must have a row: below a survey's header, and without one.
_MOST, _NEARLY_ALL = 0.8, 0.9
_FEW_NEIGHBOURS = 10  # of which all must have a row

_BY_HEADER = Verdict("adjlist", Certainty.SURE, "its header names neighbours")
_BY_ROWS = Verdict("adjlist", Certainty.SURE, "the nodes that a row names have rows of their own")

_Neighbours = dict[str, list[str]]  # of each node that has a row


def read_adjacency_list(text: str, name: str, instructions: Instructions) -> Draft:
    """Read rows that each give a node, and then the nodes that its edges go to."""
    table = AdjacencyRows(text, name, instructions.header)
    rows = list(table.nodes())
    draft = from_lists(rows, text, name, instructions)
    for line, _ in table.above:
        draft.notes.append(f"skipped line {line.number} as a title or header: {quote(line.text.strip())}")
    ignored = [
        title for column, title in enumerate(table.titles) if column not in (0, *table.numbered_columns)
    ]
    if table.numbered_columns and ignored:
        draft.notes.append(f"ignored the columns {some(ignored)}")

    with_rows = {_plain(nodes[0]) for _, nodes in rows}
    without_row = sorted({_plain(node) for _, nodes in rows for node in nodes} - with_rows)
    codes = [node for node in without_row if _NO_ANSWER_CODE.fullmatch(node)]
    if codes and not names_ends(table.titles):
        columns = table.numbered_columns or range(1, max(len(nodes) for _, nodes in rows))
        cause = f"a node is made of {some(codes)}, which has no row and may stand for no answer"
        draft.doubts.append(Doubt(cause, [offer_survey(0, columns, table.titles)], {"format": "adjlist"}))
    return draft


def recognize(text: str, name: str, instructions: Instructions) -> Verdict | None:
    """Tell an adjacency list by its header, or because the nodes in every column have rows of their own."""
    try:
        table = AdjacencyRows(text, name, instructions.header)
        if len(table.first_lines) < 2 or names_ends(table.titles):
            return None
        columns = table.numbered_columns
        names_nominees = bool(columns and NOMINEE.fullmatch(plain_title(table.titles[columns[0]])))
        if names_nominees and len(columns) > 2:
            return _BY_HEADER
        neighbours = _neighbours_of_each(table)
    except InputError:
        return None  # the reader of edge lists will name the fault, if it is one there
    if not neighbours:
        return None
    if table.has_list_header:
        return _BY_HEADER
    if not columns:
        return _BY_ROWS if _is_closed(neighbours, table) else None

    degrees = set(map(len, neighbours.values()))
    if _share_with_rows(neighbours) < _MOST or _has_self_loops(neighbours):
        return _BY_HEADER if names_nominees and len(degrees) > 1 else None
    if not names_nominees:
        return _BY_ROWS if _is_closed(neighbours, None) else None
    if degrees == {2} and all(map(is_number, neighbours)):
        offers = [AS_ADJACENCY_LIST, offer_ends(columns[0], columns[1], table.titles)]
        return Verdict(
            "adjlist", Certainty.OPEN, "the first column could number the nodes or the edges", offers
        )
    return _BY_HEADER


def _plain(node: str) -> str:
    """Undo what pandas does to a column that has empty fields, where it writes 7 as 7.0."""
    return node.removesuffix(".0")


def _neighbours_of_each(table: AdjacencyRows) -> _Neighbours | None:
    """Collect each node's neighbours, unless some node has two rows, or the first rows are plainly edges."""
    found: _Neighbours = {}
    for _, nodes in table.nodes():
        node, *others = map(_plain, nodes)
        if node in found:
            return None
        found[node] = others
        if len(found) == HEAD_ROWS and _are_plainly_edges(found):
            return None
    return found


def _are_plainly_edges(first_rows: _Neighbours) -> bool:
    """Whether each row has one neighbour, or all have as many and some column looks like weights."""
    degrees = set(map(len, first_rows.values()))
    if len(degrees) > 1:
        return False
    if degrees == {1}:
        return True
    fewest_nodes = len(first_rows) / 2 if degrees == {2} else _FEW_NEIGHBOURS
    further = [set(column) for column in zip(*first_rows.values(), strict=True)][1:]
    has_fractions = degrees == {2} and any("." in field for field in further[0])
    return has_fractions or any(len(column) < fewest_nodes for column in further)


def _share_with_rows(neighbours: _Neighbours) -> float:
    has_row = [other in neighbours for others in neighbours.values() for other in others]
    return sum(has_row) / max(len(has_row), 1)


def _has_self_loops(neighbours: _Neighbours) -> bool:
    return any(node in others for node, others in neighbours.items())


def _is_closed(neighbours: _Neighbours, table: AdjacencyRows | None) -> bool:
    """Whether the neighbours have rows too, more surely than the weights in an edge list would by chance.

    It takes less if the `table` is written as lists are: after colons, or with the neighbours in one field.
    """
    named = [other for others in neighbours.values() for other in others]
    if not named or any(len(set(others)) < len(others) for others in neighbours.values()):
        return False
    share = _share_with_rows(neighbours)
    if table and table.has_colons:
        return share > 0
    if share < (1 if len(named) < _FEW_NEIGHBOURS else _NEARLY_ALL):
        return False

    counts = list(map(len, neighbours.values()))
    first_edge = next(at for at, count in enumerate(counts) if count)  # lone fields above may be a title
    degrees, nodes = set(counts[first_edge:]), len(neighbours)
    if table and table.has_two_columns and max(degrees) > 1 and nodes <= len(table.first_lines):
        return True  # several neighbours stand in one field
    if len(degrees) > 1 and degrees != {1, 2}:  # with 1 and 2, only some edges might have a weight
        return True
    if max(degrees) < 2 or _has_self_loops(neighbours) or nodes <= 3:
        return False
    arcs = {(node, other) for node, others in neighbours.items() for other in others}
    are_mutual = all((other, node) in arcs for node, other in arcs)
    are_names = not any(map(is_number, named))
    return are_mutual or are_names or (min(degrees) > 2 and nodes > 5)
