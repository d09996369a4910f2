"""Telling an edge list's layout from its first lines: its delimiter, its title and its header."""

import re
from dataclasses import dataclass, replace
from functools import cached_property

from influence_cli.errors import InputError
from influence_cli.readers.instructions import Instructions
from influence_cli.readers.readings.edge_list.delimiter import rival_delimiter, starts_with_numbers
from influence_cli.readers.readings.edge_list.top import guess_table
from influence_cli.readers.readings.titles import END_ROLES, named_pair
from influence_cli.readers.table.fields import filled_width, plain_title
from influence_cli.readers.table.header import find_header
from influence_cli.readers.table.lines import SPACE, Line, head
from influence_cli.readers.table.rows import Table
from influence_cli.readers.table.sample import Sample, spread_sample
from influence_cli.text.decoding import quote

_MOST_TITLE_ROWS = 2  # above a header, that may be as wide as the table


@dataclass(frozen=True)
class Layout:
    """What the first lines of an edge list show about the whole of it. `notes` say what was guessed."""

    table: Table
    comments: list[Line]  # with the title, which may say as much
    first_rows: list[list[str]]
    notes: list[str]
    counts: Line | None = None  # a row above the edges that counts the nodes and the edges
    header_is_comment: bool = False
    rival_delimiter: str | None = None  # another at which the rows split just as evenly

    @cached_property
    def sample(self) -> Sample:
        """Rows from all over the table."""
        return spread_sample(self.table)

    def first_fields(self, column: int) -> list[str]:
        """Return the fields that the first rows have in one column."""
        return [fields[column] for fields in self.first_rows if column < len(fields)]


def find_layout(text: str, name: str, instructions: Instructions) -> Layout:
    """Work out where an edge list's rows start, what separates their fields, and its columns' titles."""
    comments, rows = head(text, name)
    may_have_header, rival = instructions.header is not False, None
    table = _below_known_header(text, name, rows, instructions) if may_have_header else None
    if table is None:
        if not rows:
            hint = "; if its labels start with # or %, add the header source,target" if comments else ""
            raise InputError(f"{name} has no edges{hint}")
        table = guess_table(text, name, rows, may_have_header)
        table.header_repeats = not instructions.header  # as told, only the first row is no edge
        rival = rival_delimiter(table.delimiter, rows)
    top = table.line - 1 if table.header else table.line
    title = [row for row in rows if row.number < top]
    below = [row for row in rows if row.number >= table.line]
    header_is_comment = bool(table.header) and len(title) + len(below) == len(rows)

    counts = None
    has_skipped_counts = bool(title) and title[-1].text.split()[0].isdigit()
    if may_have_header and _starts_with_counts(table, below):
        counts = below.pop(0)
        table = replace(table, start=below[0].start, line=below[0].number)
    elif (
        instructions.header
        and not table.header
        and not (has_skipped_counts or _has_narrow_header(table, title))
    ):
        table = _below_first_row(table, below.pop(0))
    if may_have_header and not table.header:
        table.header = _commented_titles(table, comments, rows)
        header_is_comment = bool(table.header)

    notes = [f"skipped line {row.number} as a title: {quote(row.text.strip())}" for row in title]
    first_rows = [row.fields(table.delimiter) for row in below]
    return Layout(table, sorted(comments + title), first_rows, notes, counts, header_is_comment, rival)


def _below_known_header(text: str, name: str, rows: list[Line], instructions: Instructions) -> Table | None:
    """Return the table below the titles that the user gave for columns, or else below source and target."""
    searches = [(END_ROLES, {"source", "target"})]
    if given := {plain_title(title) for title in instructions.titles()}:
        searches.insert(0, ({title: title for title in given}, given))
    for roles, required in searches:
        table = find_header(text, name, roles, required)
        if table is not None and table.width > 1 and not _has_edges_above(table, rows):
            return table
    return None


def _has_edges_above(table: Table, rows: list[Line]) -> bool:
    """Whether a supposed header comes after edges, as "from to" may in a network of English text."""
    above = [row.fields(table.delimiter) for row in rows if row.number < table.line - 1]
    full_rows = sum(filled_width(fields) == table.width for fields in above)
    return any(map(starts_with_numbers, above)) or full_rows > _MOST_TITLE_ROWS


def _starts_with_counts(table: Table, rows: list[Line]) -> bool:
    """Whether the first row is `n m` above wider rows, or a matrix's `n n m` above narrower ones."""
    if len(rows) < 2 or table.header:
        return False
    first, *others = (row.fields(table.delimiter) for row in rows)
    first = first[: filled_width(first)]
    if not all(re.fullmatch("[0-9]{1,18}", field) for field in first):
        return False
    widths = set(map(filled_width, others))
    if len(first) == 2:
        return min(widths) > 2
    return len(first) == 3 and first[0] == first[1] and widths == {2}


def _has_narrow_header(table: Table, title: list[Line]) -> bool:
    """Is the header that the user spoke of the last skipped line, which names only the first columns?"""
    if not title or table.delimiter == SPACE:
        return False
    names = title[-1].fields(table.delimiter)
    return len(names) > 1 and all(len(name.split()) == 1 for name in names)


def _below_first_row(table: Table, row: Line) -> Table:
    """Take the first row for a header, as the user says. An edge further down may look just like it."""
    fields = row.fields(table.delimiter)
    titles = [] if starts_with_numbers(fields) else (fields + [""] * table.width)[: table.width]
    return replace(table, start=row.next_start, line=row.number + 1, header=titles, header_repeats=False)


def _commented_titles(table: Table, comments: list[Line], rows: list[Line]) -> list[str]:
    """Return the titles in a comment like `# t i j` above the rows, if its ends are not the first two."""
    above = [line for line in comments if line.number < rows[0].number]
    if not above:
        return []
    unmarked = above[-1]._replace(text=above[-1].text.lstrip("#% \t"))
    for delimiter in (table.delimiter, ",", SPACE):
        titles = unmarked.fields(delimiter)
        pair = named_pair(titles)
        if len(titles) == table.width and pair and max(pair) > 1:
            return titles
    return []
