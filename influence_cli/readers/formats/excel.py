"""Excel workbooks. One sheet is chosen, and is then read like any table in a text."""

import re
from dataclasses import replace
from itertools import islice

from influence_cli.errors import InputError
from influence_cli.networks.labels import some
from influence_cli.readers.advice import Offer, UnclearError
from influence_cli.readers.draft import Draft
from influence_cli.readers.instructions import Instructions
from influence_cli.readers.readings.decide import read_table
from influence_cli.readers.readings.titles import named_pair
from influence_cli.readers.table.fields import plain_title
from influence_cli.readers.table.lines import lines
from influence_cli.readers.table.workbook import Workbook, find_sheet
from influence_cli.spec.formats import FORMATS
from influence_cli.text.decoding import quote

_NETWORK_TITLE = re.compile(r"edges?|edgelist|links?|ties|network|(adjacency)?matrix|adjacency")
_HEADER_WITHIN = 5  # rows


def read_workbook(data: bytes, name: str, instructions: Instructions) -> Draft:
    """Read the sheet that the user names, or else the only one that seems to hold a network."""
    book = Workbook(data, name)
    if instructions.sheet is None:
        title = _choose(book, name)
    else:
        title = find_sheet(book.visible + book.hidden, instructions.sheet, name)
    draft = read_inner_table(book.text(title), book.name_of(title), instructions)
    draft.sheet = title
    if instructions.sheet is None:
        others = [other for other in book.filled(book.visible) + book.hidden if other != title]
        if others:
            draft.notes.append(f"read the sheet {quote(title)}, and not {some(others)}")
    return draft


def read_inner_table(text: str, name: str, instructions: Instructions) -> Draft:
    """Read the table that a sheet or a MATLAB variable holds. In messages, its lines are their rows."""
    if instructions.format and not FORMATS[instructions.format].is_table:
        title = FORMATS[instructions.format].title
        raise InputError(f"{name} holds a table, not {title}; leave network.format out")
    return read_table(text, name, replace(instructions, sheet=None))


def _choose(book: Workbook, name: str) -> str:
    """Return the only visible sheet, or the only one whose title, header or shape suggests a network."""
    titles = book.filled(book.visible)
    named = [title for title in titles if _is_named_as_network(title)]
    headed = [title for title in titles if book.can_load(title) and _names_ends(book.text(title))]
    tables = [title for title in titles if not book.can_load(title) or "\t" in book.text(title)]
    hidden = book.filled([title for title in book.hidden if _is_named_as_network(title)])

    if named or headed or not hidden:
        for candidates in (titles, named, headed, tables):
            if len(candidates) == 1:
                return candidates[0]
        if not titles:
            raise InputError(f"{name} has no edges: its visible sheets are empty")
    likely_first = list(dict.fromkeys(named + headed + hidden + titles))
    problem = (
        f"{name} has the sheets {some(likely_first)}, and network.sheet must say which holds the network"
    )
    if hidden:
        problem += f" ({some(hidden)} is hidden)"
    raise UnclearError(
        problem,
        [Offer(f"the sheet {quote(title)}", {"sheet": title}, is_telling=True) for title in likely_first],
    )


def _is_named_as_network(title: str) -> bool:
    return _NETWORK_TITLE.fullmatch(plain_title(title)) is not None


def _names_ends(text: str) -> bool:
    """Whether one of a sheet's first rows has titles for a source and a target."""
    first_rows = islice(lines(text), _HEADER_WITHIN)
    return any(named_pair(line.fields("\t")) for line in first_rows if line.number <= _HEADER_WITHIN)
