"""Telling an edge list's layout from its first lines: delimiter, title, header and the two columns."""

import re
from collections import Counter
from dataclasses import dataclass

from influence_cli.errors import InputError
from influence_cli.readers.table import (
    DELIMITERS,
    SPACE,
    Line,
    Table,
    filled,
    find_header,
    has_row_numbers,
    head,
    key,
    refusal,
)
from influence_cli.text.decoding import quote

NUMBER = re.compile(r"[+-]?(?:[0-9]++(?:[.,][0-9]*+)?|[.,][0-9]++)(?:[eE][+-]?[0-9]+)?")
_ROLES = {
    pattern.format(word): role
    for role, words in {"source": ("source", "src", "from"), "target": ("target", "dst", "to")}.items()
    for word in words
    for pattern in ("{}", "{}id", "{}node", "{}nodeid")
}
_NOT_AN_END = re.compile(r"|(edge)?id|index|key|unnamed0|weights?|values?|count|time(stamp)?|date|year|type")
_SPACED_ROW = re.compile(r"\s*[^\s,]+ +[^\s,]+ +(-?[0-9]+(,[0-9]+)?|\{.*\})\s*")


@dataclass(frozen=True)
class Layout:
    """What the first lines of an edge list show about the whole of it.

    `ends` are the columns of the sources and the targets, counted from 0. `sample` holds the cells of the
    first rows, and `notes` tell the user what had to be guessed.
    """

    table: Table
    ends: tuple[int, int]
    comments: list[Line]  # with the title, which may say as much
    sample: list[list[str]]
    notes: list[str]


def find_layout(text: str, name: str) -> Layout:
    """Work out where an edge list's rows start, what separates their cells and which cells are the ends."""
    comments, rows = head(text, name)
    notes: list[str] = []
    table = find_header(text, name, _ROLES, required={"source", "target"})
    if table is None or _has_rows_above(table, rows):
        if not rows:
            hint = "; if its labels start with # or %, add the header source,target" if comments else ""
            raise InputError(f"{name} has no edges{hint}")
        table = _guess_table(text, name, rows)
        notes += _rival_delimiters(table.delimiter, rows)
    title = [row for row in rows if row.number < table.line - bool(table.header)]
    notes += [f"skipped line {row.number} as a title: {quote(row.text.strip())}" for row in title]
    sample = [row.cells(table.delimiter) for row in rows if row.number >= table.line]
    if len(table.columns(_ROLES)) < 2:
        _refuse_matrix(table, sample)
    return Layout(table, _ends(table, sample, notes), sorted(comments + title), sample, notes)


def _numeric(cells: list[str]) -> bool:
    """Whether a row starts with two numbers."""
    start = [cell for cell in cells if cell][:2]
    return len(start) == 2 and all(map(NUMBER.fullmatch, start))


def _has_rows_above(table: Table, rows: list[Line]) -> bool:
    """Whether the supposed header comes after edges, as "from to" may in a network of words."""
    above = [row.cells(table.delimiter) for row in rows if row.number < table.line - 1]
    return any(map(_numeric, above)) or sum(filled(cells) == table.width for cells in above) > 2


def _guess_delimiter(rows: list[Line]) -> str:
    rows = rows[len(rows) // 2 :]  # below any title
    split = {delimiter: [row.cells(delimiter) for row in rows] for delimiter in DELIMITERS}
    for delimiter in (SPACE, *DELIMITERS):
        spaced = delimiter == SPACE and not all(cells and cells[0].isdigit() for cells in split[SPACE])
        if not spaced and all(map(_numeric, split[delimiter])):
            return delimiter
    if all(_SPACED_ROW.fullmatch(row.text) for row in rows):
        return SPACE  # its commas belong to the weights
    parted = {each: sum(filled(cells) > 1 for cells in split[each]) for each in DELIMITERS[:-1]}
    best = max(parted, key=parted.__getitem__)
    return best if 2 * parted[best] >= len(rows) else SPACE


def _rival_delimiters(chosen: str, rows: list[Line]) -> list[str]:
    """Without a header, rows of names may split just as evenly at another character."""
    if chosen in ("\t", SPACE) or _numeric(rows[-1].cells(chosen)):
        return []
    for rival in DELIMITERS if any('"' in row.text for row in rows) else DELIMITERS[:-1]:
        widths = {filled(row.cells(rival)) for row in rows}
        if rival != chosen and len(widths) == 1 and min(widths) > 1:
            return [
                f"split rows at {chosen!r}, though {rival!r} fits too; a header of source and target decides"
            ]
    return []


def _guess_table(text: str, name: str, rows: list[Line]) -> Table:
    """Lay out a table that has no header, or one whose names we do not know."""
    delimiter = _guess_delimiter(rows)
    cells = [row.cells(delimiter) for row in rows]
    if len(cells[0]) > 1 and has_row_numbers(rows[0], len(cells[0]), cells[1:]):
        return Table.below(rows[0], ["", *cells[0]], text, name, delimiter)
    usual = Counter(len(row) for row in cells[::-1] if filled(row) > 1).most_common(1)
    if not usual:
        raise refusal(name, rows[0].number, f"expected the two ends of an edge, not {quote(rows[0].text)}")
    width = max(filled(row) for row in cells if len(row) == usual[0][0])

    # Among numbers, any words above are a title. Among names, only what could not be an edge is.
    first = next((at for at, row in enumerate(cells[:20]) if any(map(NUMBER.fullmatch, row[:2]))), 0)
    first = next((at for at in range(first, len(cells[:20])) if filled(cells[at]) > 1), first)
    if first and 2 * sum(map(_numeric, cells[first:])) > len(cells[first:]):
        first -= filled(cells[first - 1]) == width
    else:
        first = 0
        while filled(cells[first]) == 1 or (
            filled(cells[first]) > width
            and not _numeric(cells[first])
            and first + 1 < len(rows)
            and rows[first + 1].number > rows[first].number + 1
        ):
            first += 1
    if _is_header(cells[first], cells[first + 1 :], width):
        return Table.below(rows[first], cells[first][:width], text, name, delimiter)
    while first and not _numeric(cells[first]) and filled(cells[first - 1]) == width:
        first -= 1  # those words were an edge, so the rows like them are too
    return Table(text, name, delimiter, rows[first].start, rows[first].number, width)


def _is_header(row: list[str], below: list[list[str]], width: int) -> bool:
    below = [cells for cells in below if len(cells) >= width]
    if not below or filled(row) != width or row[0] == row[1] != "":
        return False
    if not row[0] and all(cells[0] for cells in below):
        return True  # over an index column
    if any(map(NUMBER.fullmatch, row)) or any(label in cells[:2] for cells in below for label in row[:2]):
        return False
    if any(all(NUMBER.fullmatch(cells[column]) for cells in below) for column in range(width)):
        return True
    twins = re.fullmatch(r"(\w{2,})(?:1 \1[2]|a \1b)", f"{key(row[0])} {key(row[1])}")  # gene1, gene2
    return twins is not None and not any(key(cells[0]).startswith(twins[1]) for cells in below)


def _ends(table: Table, sample: list[list[str]], notes: list[str]) -> tuple[int, int]:
    named = table.columns(_ROLES)
    if len(named) == 2:
        return named["source"], named["target"]
    if not table.header:
        used = (at for at in range(table.width) if any(any(cells[at : at + 1]) for cells in sample))
        first = min(next(used, 0), table.width - 2)  # a sheet may start with empty columns
        return first, first + 1
    free = [at for at, title in enumerate(table.header) if not _NOT_AN_END.fullmatch(key(title))]
    if table.width == 2:
        free = [0, 1]
    if len(free) < 2 or (named and len(free) > 2):
        raise refusal(table.name, table.line - 1, "name the columns of the ends 'source' and 'target'")
    source, target = free[:2]
    if named.get("source") == target or named.get("target") == source:
        source, target = target, source
    notes.append(
        f"line {table.line - 1} is read as a header, with sources in column {quote(table.header[source])} "
        f"and targets in {quote(table.header[target])}; name columns 'source' and 'target' to choose others"
    )
    return source, target


def _refuse_matrix(table: Table, sample: list[list[str]]) -> None:
    """An adjacency matrix would pass for an edge list with many ignored columns."""
    if table.width < 3 or any(len(cells) < table.width for cells in sample):
        return
    labelled = len(sample) > 1 and [cells[0] for cells in sample] == table.header[1:201]
    square = len(sample) in (min(table.width, 200), min(table.width, 200) - 1) and all(
        NUMBER.fullmatch(cell) for cells in sample for cell in cells[1 : table.width]
    )
    hollow = square and not any(cells[at].strip("0.,e+") for at, cells in enumerate(sample))
    if labelled or (square and table.width > 8) or (hollow and len(sample) == table.width):
        raise InputError(
            f"{table.name} looks like an adjacency matrix, not an edge list; save it in Matrix Market "
            "format or, if it does list edges, add a header that names the columns 'source' and 'target'"
        )
