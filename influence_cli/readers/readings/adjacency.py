"""Adjacency lists: each row is a node and its neighbours, as NetworkX writes them and as surveys ask."""

import re
from collections.abc import Iterator
from itertools import dropwhile, islice
from operator import not_

from influence_cli.errors import InputError
from influence_cli.networks.labels import some
from influence_cli.readers.advice import as_ends, as_format, undecided
from influence_cli.readers.draft import Draft
from influence_cli.readers.instructions import Instructions
from influence_cli.readers.readings.headers import ROLES, named_pair
from influence_cli.readers.readings.neighbour_lists import from_lists, list_delimiter, split_rows
from influence_cli.readers.table.fields import NUMBER, plain_title
from influence_cli.readers.table.lines import SPACE, Line, body, head
from influence_cli.text.decoding import quote

_NUMBERED = re.compile(r"([^\W\d]+)([0-9]{1,3})")
_NEIGHBOUR = re.compile(
    r".*(friend|alter|neighbou?r|nom(inee|ination)?|choice|contact|peer|partner|target)s?[0-9]*"
)
_LIST_TITLE = re.compile(r".*(friends|alters|neighbou?rs|nominations|contacts|targets|adjacent|adjacency)")
_AFTER_COLON = re.compile(r"[^:\t,;]++:(\s[^:]*+)?")  # as in `1: 2 3`
_IN_ONE_CELL = re.compile(r"\[?[0-9]++([,; ]++[0-9]++)*+\]?|\[\]")  # as in `1,"[2, 3]"`
_NO_ANSWER = {"", "NA", "N/A", "n/a", "NaN", "nan"}

_Row = tuple[Line, list[str]]


def read_adjlist(text: str, name: str, instructions: Instructions) -> Draft:
    """Read rows that each give a node, and then the nodes that its edges go to."""
    notes: list[str] = []
    rows = list(_neighbours(text, name, instructions.header, notes))
    draft = from_lists(rows, text, name, instructions)
    listed = {_plain(nodes[0]) for _, nodes in rows}
    others = sorted({_plain(node) for _, nodes in rows for node in nodes} - listed)
    if codes := [node for node in others if re.fullmatch(r"0|-[0-9]+|9{2,}|[-?.]|none|null", node.lower())]:
        notes.append(
            f"{some(codes)} is read as a node, though it has no row; if it means no answer, leave it out"
        )
    draft.notes += notes
    return draft


def recognize(text: str, name: str, instructions: Instructions) -> str | None:
    """Tell an adjacency list by its header, or because the nodes in every column have rows of their own."""
    _, first = head(text, name)
    if len(first) < 2 or instructions.columns:
        return None
    try:
        above = _above(text, name, instructions.header)
        header = above[-1][1] if above else []
        if _names_ends(header):
            return None
        columns = _numbered(header)
        is_survey = bool(columns) and _NEIGHBOUR.fullmatch(plain_title(header[columns[0]])) is not None
        if is_survey and len(columns) > 2:
            return "adjlist"
        rows = _distinct_rows(_neighbours(text, name, instructions.header, []))
    except InputError:
        return None  # the reader of edge lists will name the fault, if it is one there
    if not rows:
        return None
    lengths = {len(others) for others in rows.values()}
    if _is_list_header(header):
        return "adjlist"
    if not columns:
        delimiter = list_delimiter(first)
        in_fields = (
            max(lengths) > 1
            and max(len(row.fields(delimiter)) for row in first) == 2
            and len(rows) <= len(first)
        )
        return "adjlist" if _is_closed(rows, _has_colons(first), in_fields) else None
    if _known_share(rows) < 0.8 or any(node in others for node, others in rows.items()):
        return "adjlist" if is_survey and len(lengths) > 1 else None
    if lengths == {2} and is_survey and all(map(NUMBER.fullmatch, rows)):
        readings = [
            as_format("each node followed by its neighbours", "adjlist"),
            as_ends(columns[0], columns[1]),
        ]
        raise undecided(text, name, "the first column could number the nodes or the edges", readings)
    return "adjlist" if is_survey or _is_closed(rows, False, False) else None


def _has_colons(rows: list[Line]) -> bool:
    return all(_AFTER_COLON.fullmatch(row.text) for row in rows)


def _fields(text: str, name: str) -> Iterator[_Row]:
    _, first = head(text, name)
    if _has_colons(first):
        delimiter = "," if any("," in row.text for row in first) else SPACE
        for line in body(text):
            node, _, rest = line.text.partition(":")
            yield line, [node.strip(), *(field.strip(" []") for field in rest.strip(" []").split(delimiter))]
        return
    for line, fields in split_rows(text, name, list_delimiter(first)):
        if len(fields) == 2 and not fields[1].isdigit() and _IN_ONE_CELL.fullmatch(fields[1]):
            fields = [fields[0], *re.findall("[0-9]+", fields[1])]
        yield line, fields


def _neighbours(text: str, name: str, header: bool | None, notes: list[str]) -> Iterator[_Row]:
    """The rows below any header, without the fields that name no node."""
    above = _above(text, name, header)
    notes += [
        f"skipped line {line.number} as a title or header: {quote(line.text.strip())}" for line, _ in above
    ]
    titles = above[-1][1] if above else []
    columns = _numbered(titles)
    if columns and (others := [titles[at] for at in range(1, len(titles)) if at not in columns]):
        notes.append(f"ignored the columns {some(others)}")
    nodes = {fields[0] for _, fields in _fields(text, name)} if _is_list_header(titles) else set()
    for line, fields in islice(_fields(text, name), len(above), None):
        if fields != titles:
            named = [fields[at] for at in columns if at < len(fields)] if columns else fields[1:]
            if nodes and len(named) == 1 and named[0] not in nodes:
                parts = [part.strip(" []'") for part in re.split("[,;]", named[0])]
                named = parts if nodes.intersection(parts) else named  # else it is one name, with a comma
            yield line, [fields[0], *(field for field in named if field not in _NO_ANSWER)]


def _above(text: str, name: str, header: bool | None) -> list[_Row]:
    """The title and the header: words that do not recur, if they name neighbours or lie above numbers."""
    rows = list(islice(_fields(text, name), 200 * (header is not False)))
    for count, (_, row) in enumerate(rows[:5], 1):
        below = {field for _, fields in rows[count:] if fields != row for field in fields} - _NO_ANSWER
        if below and not any(map(NUMBER.fullmatch, row)) and not below & set(row):
            if (
                _numbered(row)
                or _is_list_header(row)
                or _names_ends(row)
                or all(map(NUMBER.fullmatch, below))
            ):
                return rows[:count]
        elif count > 1 or all(map(NUMBER.fullmatch, row)):
            break
    return rows[: bool(header)]


def _names_ends(row: list[str]) -> bool:
    return named_pair(row) is not None or len({ROLES.get(plain_title(title)) for title in row} - {None}) > 1


def _is_list_header(row: list[str]) -> bool:
    return (
        len(row) == 2
        and _LIST_TITLE.fullmatch(plain_title(row[1])) is not None
        and not _NUMBERED.fullmatch(row[0])
    )


def _numbered(row: list[str]) -> list[int]:
    """The columns friend1, friend2, … of a survey. Two are enough only under such a name."""
    runs: dict[str, list[tuple[int, int]]] = {}
    for column, title in enumerate(row):
        if found := _NUMBERED.fullmatch(plain_title(title)):
            runs.setdefault(found[1], []).append((column, int(found[2])))
    for stem, run in runs.items():
        columns, numbers = map(list, zip(*run, strict=True))
        is_run = (
            columns[0] > 0 and numbers == list(range(numbers[0], numbers[0] + len(run))) and numbers[0] < 2
        )
        if is_run and len(run) > 1 and (_NEIGHBOUR.fullmatch(stem) or (len(run) > 2 and columns[0] == 1)):
            return columns * bool(row[0])  # an unnamed first column only numbers the rows
    return []


def _plain(node: str) -> str:
    """pandas writes 7 as 7.0 in a column that has empty fields."""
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
            if len(columns) == 1 or len(columns[1]) < 100 or any("." in field for field in columns[1]):
                return None
    return found


def _known_share(rows: dict[str, list[str]]) -> float:
    named = [other in rows for others in rows.values() for other in others]
    return sum(named) / max(len(named), 1)


def _is_closed(rows: dict[str, list[str]], has_colons: bool, in_fields: bool) -> bool:
    """Whether the neighbours have rows too, more surely than the weights in an edge list would by chance.

    It takes less if the rows are written as lists: after colons, or with the neighbours `in_fields`.
    """
    named = [other for others in rows.values() for other in others]
    if not named or any(len(set(others)) < len(others) for others in rows.values()):
        return False
    known = _known_share(rows)
    lengths = set(dropwhile(not_, map(len, rows.values())))  # lone words or counts at the top may be a title
    if has_colons:
        return known > 0
    if known < (1 if len(named) < 10 else 0.9):
        return False
    if in_fields or (lengths - {1, 2} and len(lengths) > 1):
        return True
    if max(lengths) < 2 or any(node in others for node, others in rows.items()):
        return False
    arcs = {(node, other) for node, others in rows.items() for other in others}
    mutual = len(rows) > 3 and all((other, node) in arcs for node, other in arcs)
    has_names = not any(map(NUMBER.fullmatch, named))
    return mutual or (len(rows) > 3 and has_names) or (min(lengths) > 2 and len(rows) > 5)
