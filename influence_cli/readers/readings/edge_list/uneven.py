"""Whether the rows of an edge list may differ in their number of fields.

They may if what follows the ends cannot be further neighbours, or a part of a name that lacks its quotes.
"""

import re
from itertools import islice

from influence_cli.errors import InputError
from influence_cli.readers.advice import AS_ADJACENCY_LIST, UnclearError, excerpt_of, offer_ends
from influence_cli.readers.readings.edge_list.ends.choose import ChosenBy, Ends
from influence_cli.readers.readings.edge_list.layout import Layout
from influence_cli.readers.table.fields import filled_width, is_number
from influence_cli.readers.table.lines import SPACE, body
from influence_cli.readers.table.rows import Table
from influence_cli.readers.unsupported import not_read
from influence_cli.text.decoding import quote

_INTEGER = re.compile(r"-?[0-9]+")
_NOTE = "the rows differ in their number of fields; each is one edge, whatever follows its ends"
_FEW_NODES = 0.1  # the share of the further fields that may spell a node by accident


def allow_uneven_rows(layout: Layout, ends: Ends, notes: list[str]) -> None:
    """Settle whether the table's rows may differ in width, and refuse it if they do and may not."""
    table = layout.table
    if ends.chosen_by is ChosenBy.USER:
        # Under a header, a row of names with a field too many has a separator inside a name.
        table.is_uneven = (
            not table.header or table.delimiter == "\t" or _are_integers(layout.first_rows, ends)
        )
        if table.is_uneven and len(set(map(len, layout.first_rows))) > 1:
            notes.append(_NOTE)
        return
    if table.width <= 2 and len(set(map(filled_width, layout.first_rows))) <= 1:
        return

    rows, last = layout.sample.rows, max(ends.columns)
    widths = {
        max(filled_width(fields), min(len(fields), table.width))
        for fields in rows
        if filled_width(fields) > last
    }
    do_differ = max(widths, default=0) > table.width or (not table.header and len(widths) > 1)
    further = [field for fields in rows for field in fields[last + 1 :] if field]
    if _are_harmless(further, rows, table, ends):
        table.is_uneven = do_differ or not all(map(is_number, set(further)))
        if do_differ:
            notes.append(_NOTE)
    elif do_differ and not table.header:
        raise _refusal(table, ends)


def _are_integers(rows: list[list[str]], ends: Ends) -> bool:
    return all(
        _INTEGER.fullmatch(fields[end]) for fields in rows for end in ends.columns if end < len(fields)
    )


def _are_harmless(further: list[str], rows: list[list[str]], table: Table, ends: Ends) -> bool:
    """Whether the fields that follow the ends can be neither nodes nor parts of their names."""
    no_integers = [field for field in set(further) if not _INTEGER.fullmatch(field)]
    if _are_integers(rows, ends):
        # Integers alone could be neighbours, or two rows that have run together. So could 1,2,0,5 be 0.5.
        return bool(no_integers) and (not table.header or not all(map(is_number, no_integers)))
    if table.delimiter == "\t":
        nodes = {field for fields in rows for field in fields[: max(ends.columns) + 1]}
        return sum(field in nodes for field in further) < _FEW_NODES * len(further)
    return not table.header and bool(no_integers) and all(map(is_number, further))


def _refusal(table: Table, ends: Ends) -> InputError:
    """Make the error that names the first row of another width."""
    if _is_metis(table.text):
        return not_read(table.name, "METIS, whose line i lists the neighbours of node i")
    number, found = table.line, "rows differ"
    for line in body(table.text, table.start, table.line):
        fields = line.fields(table.delimiter)
        if table.width not in (len(fields), filled_width(fields)):
            number, found = line.number, f"found {filled_width(fields)} in {quote(line.text)}"
            break
    separator = "a space" if table.delimiter == SPACE else "the separator"
    return UnclearError(
        f"{table.name}, line {number}: expected {table.width} columns but {found}; a name that contains "
        f"{separator} needs quotes",
        [offer_ends(*ends.columns), AS_ADJACENCY_LIST],
        excerpt_of(table.text),
    )


def _is_metis(text: str) -> bool:
    """Whether a first row `n m` is followed by n lines that hold 2m numbers."""
    first = next(body(text)).text.split()
    if len(first) not in (2, 3) or not all(re.fullmatch("[0-9]{1,9}", count) for count in first):
        return False
    numbers = sum(len(line.text.split()) for line in islice(body(text), 1, None))
    return numbers == 2 * int(first[1]) and text.count("\n") >= int(first[0]) > 3
