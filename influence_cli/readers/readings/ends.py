"""Choosing the two columns of an edge list that hold the ends: as told, by the header or by the fields."""

import re
from itertools import islice
from typing import NamedTuple

from influence_cli.errors import InputError
from influence_cli.readers.advice import as_ends, as_format, set_ends, undecided
from influence_cli.readers.instructions import Instructions
from influence_cli.readers.readings.comments import is_konect
from influence_cli.readers.readings.headers import NOT_AN_END, ROLES, SELDOM_AN_END, find_column, named_pair
from influence_cli.readers.readings.layout import Layout
from influence_cli.readers.readings.rivals import Fit, find_rival
from influence_cli.readers.table.fields import NUMBER, filled_width, plain_title
from influence_cli.readers.table.lines import SPACE, body
from influence_cli.readers.table.rows import Table
from influence_cli.readers.table.sample import Column, Pair, columns_at, spread_sample
from influence_cli.readers.unsupported import not_read
from influence_cli.text.decoding import quote

_INTEGER = re.compile(r"-?[0-9]+")
_UNEVEN = "the rows differ in their number of fields; each is one edge, whatever follows its ends"
_WEIGHED = 4  # columns; the ends are looked for among so many


class Ends(NamedTuple):
    """The columns of the sources and the targets, counted from 0.

    `by_default` says that they are merely the first two: neither a name nor the fields spoke for them.
    """

    source: int
    target: int
    by_default: bool = False


def find_ends(layout: Layout, instructions: Instructions, notes: list[str]) -> Ends:
    """Choose the ends, and settle whether the table's rows may differ in width. A guess gets a note."""
    table = layout.table
    if "source" in instructions.columns:
        return _as_told(layout, instructions, notes)
    rows = spread_sample(table) if table.width > 2 or len(set(map(filled_width, layout.sample))) > 1 else []
    named = table.columns(ROLES)
    if len(named) == 2:
        ends = Ends(named["source"], named["target"])
    elif table.header:
        ends = _under_header(layout, named, rows, notes)
    elif is_konect(layout.comments):
        ends = Ends(0, 1, by_default=True)
    else:
        used = (at for at in range(table.width) if any(any(fields[at : at + 1]) for fields in layout.sample))
        first = min(next(used, 0), table.width - 2)  # a sheet may start with empty columns
        ends = _weigh(table, list(range(first, table.width)), rows, notes)
    _allow_uneven(table, ends, rows, notes)
    return ends


def _as_told(layout: Layout, instructions: Instructions, notes: list[str]) -> Ends:
    table = layout.table
    width = max([table.width, *map(filled_width, layout.sample)])
    places = {role: find_column(table, role, wanted, width) for role, wanted in instructions.columns.items()}
    if len(set(places.values())) < len(places):
        raise InputError(f"{table.name}: network.columns names one column twice")
    table.width = max(table.width, max(places.values()) + 1)
    # Under a header, a row of names with a field too many has a separator inside a name.
    ends = Ends(places["source"], places["target"])
    table.is_uneven = not table.header or table.delimiter == "\t" or _are_integers(layout.sample, ends)
    if table.is_uneven and len(set(map(len, layout.sample))) > 1:
        notes.append(_UNEVEN)
    table.header = table.header and table.header + [""] * (table.width - len(table.header))
    return ends


def _under_header(layout: Layout, named: dict[str, int], rows: list[list[str]], notes: list[str]) -> Ends:
    table, header = layout.table, layout.table.header
    free = _free_columns(table, rows)
    pair = named_pair(header)
    if pair and len(free) > 3 and not set(pair) & set(free[:2]):
        front = columns_at(free[:2], rows)
        if len(front) == 2 and not front[0].numbers and not front[0].is_dates and Pair(*front).kinship >= 0.3:
            pair = None  # the first two name the nodes, and the pair are further facts about them
    if pair:
        ends = Ends(*pair)
    elif len(free) < 2 or (named and len(free) > 2):
        choices = (free if len(free) > 1 else list(range(table.width)))[:3]
        readings = [as_ends(one, other) for at, one in enumerate(choices) for other in choices[at + 1 :]]
        problem = "cannot tell which columns hold the ends; name them 'source' and 'target'"
        raise undecided(table.text, f"{table.name}, line {table.line - 1}", problem, readings)
    else:
        ends = _weigh(table, free, rows, notes)
        if named.get("source") == ends.target or named.get("target") == ends.source:
            ends = Ends(ends.target, ends.source)
    line = "a comment" if layout.header_is_comment else f"line {table.line - 1}"
    notes.append(
        f"{line} is read as a header, with sources in column {quote(header[ends.source])} and targets in "
        f"{quote(header[ends.target])}; to choose others, set network.columns"
    )
    return ends


def _free_columns(table: Table, rows: list[list[str]]) -> list[int]:
    """The columns whose names do not rule them out as ends."""
    names = [plain_title(title) for title in table.header]
    if table.width == 2 or (names[:2] == ["", ""] and table.width == 3):  # pandas' index of two levels
        return list(range(table.width))
    free = [at for at, name in enumerate(names) if not NOT_AN_END.fullmatch(name)]
    if names[0] == "id" and free[:1] == [1] and len(columns := columns_at([0, *free[:2]], rows)) > 1:
        ids, following = columns[0], Pair(*columns[1:]).kinship if len(columns) > 2 else 0
        if ids.distinct < len(ids.fields) and Pair(ids, columns[1]).kinship > following:
            free.insert(0, 0)  # an id that repeats is a node's, not an edge's
    timed = {0} if names[0] in ("t", "ts") and "s" not in names else set()
    likely = [at for at in free if at not in timed and not SELDOM_AN_END.fullmatch(names[at])]
    if len(likely) < 2 or likely[:2] == free[:2]:
        return free
    columns = columns_at(likely[:2], rows)
    return likely if len(columns) == 2 and Pair(*columns).kinship > 0 else free


def _weigh(table: Table, free: list[int], rows: list[list[str]], notes: list[str]) -> Ends:
    """Take the first two of the `free` columns, unless the fields speak for another pair."""
    usual = Ends(free[0], free[1], by_default=True)
    columns = columns_at(free[:_WEIGHED], rows)
    _refuse_broken_matrix(table, usual, columns, rows)
    if len(columns) < 3 or not (rival := find_rival(columns)):
        return usual
    source, target = (free[at] for at in rival.ends)
    other = f"columns {source + 1} and {target + 1}"
    if rival.fit is Fit.OPEN:
        problem = f"the ends may be in {other}, as {rival.reason}"
        raise undecided(table.text, table.name, problem, [as_ends(source, target), as_ends(*usual[:2])])
    if rival.fit is Fit.POSSIBLE:
        notes.append(
            f"the ends are read from columns {free[0] + 1} and {free[1] + 1}, though {other} could be "
            f"them too; to read those, use {set_ends(source, target)}"
        )
        return usual
    notes.append(
        f"the ends are read from {other}, as {rival.reason}; "
        f"to read the first two, use {set_ends(*usual[:2])}"
    )
    return Ends(source, target)


def _refuse_broken_matrix(table: Table, usual: Ends, columns: list[Column], rows: list[list[str]]) -> None:
    """A matrix with a faulty row is not recognized as one, and would pass for edges between 0 and 1."""
    labels = {fields[0] for fields in rows if not NUMBER.fullmatch(fields[0])}
    framed = 2 * len(labels & set(table.header[1:])) > max(min(table.width, len(rows)), 3)
    flags = [column.counts.keys() <= {0, 1} and column.distinct == 2 for column in columns]
    if framed or (len(rows) > 2 and sum(flags) > 2 and flags[1]):
        readings = [as_format("an adjacency matrix", "matrix"), as_format("an incidence matrix", "incidence")]
        problem = "this looks like a matrix that is not square, or has a faulty row"
        raise undecided(table.text, table.name, problem, [*readings, as_ends(*usual[:2])])


def _are_integers(rows: list[list[str]], ends: Ends) -> bool:
    return all(_INTEGER.fullmatch(fields[at]) for fields in rows for at in ends[:2] if at < len(fields))


def _allow_uneven(table: Table, ends: Ends, rows: list[list[str]], notes: list[str]) -> None:
    """Let the unused columns vary in number, where they cannot be further nodes or parts of a split name."""
    last = max(ends[:2])
    widths = {
        max(filled_width(fields), min(len(fields), table.width))
        for fields in rows
        if filled_width(fields) > last
    }
    is_uneven = max(widths, default=0) > table.width or (not table.header and len(widths) > 1)
    spare = [field for fields in rows for field in fields[last + 1 :] if field]
    nodes = {field for fields in rows for field in fields[: last + 1]}
    words = [field for field in spare if not _INTEGER.fullmatch(field)]
    if _are_integers(rows, ends):
        # Numbers alone could be neighbours, or two rows that have run together. So could 1,2,0,5 be 0.5.
        safe = bool(words) and (not table.header or not all(map(NUMBER.fullmatch, words)))
    elif table.delimiter == "\t":
        safe = 10 * sum(field in nodes for field in spare) < len(spare)
    else:
        safe = not table.header and bool(words) and all(map(NUMBER.fullmatch, spare))
    table.is_uneven = safe and (is_uneven or not all(map(NUMBER.fullmatch, spare)))
    if is_uneven and safe:
        notes.append(_UNEVEN)
    elif is_uneven and not table.header:
        raise _uneven(table, ends)


def _uneven(table: Table, ends: Ends) -> InputError:
    first = next(body(table.text)).text.split()
    if len(first) in (2, 3) and all(re.fullmatch("[0-9]{1,9}", word) for word in first):
        numbers = sum(len(line.text.split()) for line in islice(body(table.text), 1, None))
        if numbers == 2 * int(first[1]) and table.text.count("\n") >= int(first[0]) > 3:
            return not_read(table.name, "METIS, whose line i lists the neighbours of node i")
    lines = body(table.text, table.start, table.line)
    odd = next(
        (
            line
            for line in lines
            if table.width not in (len(c := line.fields(table.delimiter)), filled_width(c))
        ),
        None,
    )
    found = (
        f"found {filled_width(odd.fields(table.delimiter))} in {quote(odd.text)}" if odd else "rows differ"
    )
    separator = "a space" if table.delimiter == SPACE else "the separator"
    return undecided(
        table.text,
        f"{table.name}, line {odd.number if odd else table.line}",
        f"expected {table.width} columns but {found}; a name that contains {separator} needs quotes",
        [as_ends(*ends[:2]), as_format("each node followed by all its neighbours", "adjlist")],
    )
