"""Adjacency lists: each row is a node and its neighbours, as NetworkX writes them and as surveys ask."""

import re
from collections.abc import Iterator
from itertools import islice

from influence_cli.errors import InputError
from influence_cli.networks.labels import some
from influence_cli.readers.draft import Draft
from influence_cli.readers.headers import ROLES, named_pair
from influence_cli.readers.lists import from_lists, list_delimiter, split_rows
from influence_cli.readers.request import Request
from influence_cli.readers.table import NUMBER, SPACE, Line, body, head, key
from influence_cli.text.decoding import quote

_NUMBERED = re.compile(r"([^\W\d]+)([0-9]{1,3})")
_NEIGHBOUR = re.compile(
    r".*(friend|alter|neighbou?r|nom(inee|ination)?|choice|contact|peer|partner|target)s?"
)
_LIST_TITLE = re.compile(r".*(friends|alters|neighbou?rs|nominations|contacts|targets|adjacent|adjacency)")
_AFTER_COLON = re.compile(r"[^:\t,;]++:(\s[^:]*+)?")  # as in `1: 2 3`
_IN_ONE_CELL = re.compile(r"\[?[0-9]++([,; ]++[0-9]++)*+\]?|\[\]")  # as in `1,"[2, 3]"`
_NO_ANSWER = {"", "NA", "N/A", "NaN", "nan"}

_Row = tuple[Line, list[str]]


def read_adjlist(text: str, name: str, request: Request) -> Draft:
    """Read rows that each give a node, and then the nodes that its edges go to."""
    notes: list[str] = []
    rows = list(_neighbours(text, name, request.header, notes))
    draft = from_lists(rows, text, name, request)
    listed = {_plain(nodes[0]) for _, nodes in rows}
    others = sorted({_plain(node) for _, nodes in rows for node in nodes} - listed)
    if codes := [node for node in others if re.fullmatch(r"0|-[0-9]+|9{2,}|[-?.]|none|null", node.lower())]:
        notes.append(
            f"{some(codes)} is read as a node, though it has no row; if it means no answer, leave it out"
        )
    draft.notes += notes
    return draft


def recognize(text: str, name: str, request: Request) -> str | None:
    """Tell an adjacency list by its header, or because the nodes in every column have rows of their own."""
    _, first = head(text, name)
    if len(first) < 2 or request.columns:
        return None
    try:
        start = [cells for _, cells in islice(_cells(text, name), 200)]
        if len(start) < 2 or (request.header is not False and _names_ends(start[0])):
            return None
        rows = _distinct_rows(_neighbours(text, name, request.header, []))
    except InputError:
        return None  # the reader of edge lists will name the fault, if it is one there
    if rows is None:
        return None
    if request.header is not False and (_numbered(start[0]) or _is_list_header(start[0])):
        return "adjlist"
    return "adjlist" if _is_closed(rows, _has_colons(first)) else None


def _has_colons(rows: list[Line]) -> bool:
    return all(_AFTER_COLON.fullmatch(row.text) for row in rows)


def _cells(text: str, name: str) -> Iterator[_Row]:
    _, first = head(text, name)
    if _has_colons(first):
        delimiter = "," if any("," in row.text for row in first) else SPACE
        for line in body(text):
            node, _, rest = line.text.partition(":")
            yield line, [node.strip(), *(cell.strip(" []") for cell in rest.strip(" []").split(delimiter))]
        return
    for line, cells in split_rows(text, name, list_delimiter(first)):
        if len(cells) == 2 and not cells[1].isdigit() and _IN_ONE_CELL.fullmatch(cells[1]):
            cells = [cells[0], *re.findall("[0-9]+", cells[1])]
        yield line, cells


def _neighbours(text: str, name: str, header: bool | None, notes: list[str]) -> Iterator[_Row]:
    """The rows below any header, without the cells that name no node."""
    columns: list[int] = []
    for at, (line, cells) in enumerate(_cells(text, name)):
        if at == 0 and (header or (header is None and _is_header(cells, text, name))):
            notes.append(f"line {line.number} is read as a header: {quote(line.text.strip())}")
            columns = _numbered(cells)
            if columns and (others := [cells[at] for at in range(1, len(cells)) if at not in columns]):
                notes.append(f"ignored the columns {some(others)}")
            continue
        named = [cells[at] for at in columns if at < len(cells)] if columns else cells[1:]
        yield line, [cells[0], *(cell for cell in named if cell not in _NO_ANSWER)]


def _is_header(row: list[str], text: str, name: str) -> bool:
    if any(map(NUMBER.fullmatch, row)):
        return False
    below = {cell for _, cells in islice(_cells(text, name), 1, 500) for cell in cells} - _NO_ANSWER
    if not below or below & set(row):
        return False
    return bool(_numbered(row)) or _is_list_header(row) or all(map(NUMBER.fullmatch, below))


def _names_ends(row: list[str]) -> bool:
    return named_pair(row) is not None or len({ROLES.get(key(title)) for title in row} - {None}) > 1


def _is_list_header(row: list[str]) -> bool:
    return (
        len(row) == 2 and _LIST_TITLE.fullmatch(key(row[1])) is not None and not _NUMBERED.fullmatch(row[0])
    )


def _numbered(row: list[str]) -> list[int]:
    """The columns friend1, friend2, … of a survey. Two are enough only under such a name."""
    runs: dict[str, list[tuple[int, int]]] = {}
    for column, title in enumerate(row):
        if found := _NUMBERED.fullmatch(key(title)):
            runs.setdefault(found[1], []).append((column, int(found[2])))
    for stem, run in runs.items():
        columns, numbers = map(list, zip(*run, strict=True))
        is_run = (
            columns[0] > 0 and numbers == list(range(numbers[0], numbers[0] + len(run))) and numbers[0] < 2
        )
        if is_run and len(run) > 1 and (_NEIGHBOUR.fullmatch(stem) or (len(run) > 2 and columns[0] == 1)):
            return columns
    return []


def _plain(node: str) -> str:
    """pandas writes 7 as 7.0 in a column that has empty cells."""
    return node.removesuffix(".0")


def _distinct_rows(rows: Iterator[_Row]) -> dict[str, list[str]] | None:
    """Each node's neighbours, unless some node has two rows, or the first rows are plainly edges."""
    found: dict[str, list[str]] = {}
    for _, nodes in rows:
        if (node := _plain(nodes[0])) in found:
            return None
        found[node] = [_plain(other) for other in nodes[1:]]
        if len(found) == 200 and {len(others) for others in found.values()} in ({1}, {2}):
            columns = [set(column) for column in zip(*found.values(), strict=True)]
            if len(columns) == 1 or len(columns[1]) < 100 or any("." in cell for cell in columns[1]):
                return None
    return found


def _is_closed(rows: dict[str, list[str]], has_colons: bool) -> bool:
    """Whether the neighbours have rows too, more surely than the weights in an edge list would by chance."""
    named = [other for others in rows.values() for other in others]
    if not named or any(len(set(others)) < len(others) for others in rows.values()):
        return False
    known = sum(other in rows for other in named) / len(named)
    lengths = {len(others) for others in list(rows.values())[1:]}
    if has_colons:
        return known > 0
    if known < (1 if len(named) < 10 else 0.9):
        return False
    first = len(next(iter(rows.values())))
    if lengths - {1, 2} and (len(lengths) > 1 or (first and first not in lengths)):
        return True
    if max(first, *lengths, 0) < 2 or any(node in others for node, others in rows.items()):
        return False
    arcs = {(node, other) for node, others in rows.items() for other in others}
    mutual = len(rows) > 3 and all((other, node) in arcs for node, other in arcs)
    has_names = not any(map(NUMBER.fullmatch, named))
    return mutual or (len(rows) > 3 and has_names) or (min(lengths, default=0) > 2 and len(rows) > 5)
