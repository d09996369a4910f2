"""Telling an edge list's layout from its first lines: delimiter, title and header."""

import re
from collections import Counter
from dataclasses import dataclass, replace

from influence_cli.errors import InputError
from influence_cli.readers.instructions import Instructions
from influence_cli.readers.messages import error_on_line
from influence_cli.readers.readings.headers import ROLES, named_pair, twin_stem
from influence_cli.readers.table.fields import NUMBER, SHEET_ERROR, filled_width, plain_title
from influence_cli.readers.table.header import find_header, has_row_numbers
from influence_cli.readers.table.lines import DELIMITERS, SPACE, Line, head
from influence_cli.readers.table.rows import Table
from influence_cli.text.decoding import quote

_GROUPED = re.compile(r"[1-9][0-9]{0,2}([,\xa0\u202f][0-9]{3})+")  # as a spreadsheet shows thousands
_SPACED_ROW = re.compile(r"\s*[^\s,]+ +[^\s,]+ +(-?[0-9]+(,[0-9]+)?|\{.*\})\s*")


@dataclass(frozen=True)
class Layout:
    """What the first lines of an edge list show about the whole of it.

    `sample` holds the fields of the first rows, and `notes` tell the user what had to be guessed.
    """

    table: Table
    comments: list[Line]  # with the title, which may say as much
    sample: list[list[str]]
    notes: list[str]
    counts: Line | None = None  # a row of whole numbers above the table, of another width than its rows
    header_is_comment: bool = False


def find_layout(text: str, name: str, instructions: Instructions) -> Layout:
    """Work out where an edge list's rows start, what separates their fields, and its columns' names."""
    comments, rows = head(text, name)
    notes: list[str] = []
    table = None if instructions.header is False else _below_known_header(text, name, rows, instructions)
    if table is None:
        if not rows:
            hint = "; if its labels start with # or %, add the header source,target" if comments else ""
            raise InputError(f"{name} has no edges{hint}")
        table = _guess_table(text, name, rows, instructions.header)
        table.header_repeats = not instructions.header  # as told, only the first row is no edge
        notes += _rival_delimiters(table.delimiter, rows)
    below = [row for row in rows if row.number >= table.line]
    title = [row for row in rows if row.number < table.line - bool(table.header)]
    header_is_comment = bool(table.header) and len(title) + len(below) == len(rows)

    counts = None
    if instructions.header is not False and _starts_with_counts(table, below):
        counts = below.pop(0)
        table = replace(table, start=below[0].start, line=below[0].number)
    elif instructions.header and not table.header and not (title and title[-1].text.split()[0].isdigit()):
        table = _below_first_row(table, below.pop(0))
    sample = [row.fields(table.delimiter) for row in below]
    if (
        instructions.header is not False
        and not table.header
        and (names := _commented_names(table, comments, rows))
    ):
        table.header, header_is_comment = names, True
    notes += [f"skipped line {row.number} as a title: {quote(row.text.strip())}" for row in title]
    return Layout(table, sorted(comments + title), sample, notes, counts, header_is_comment)


def has_words_above_numbers(row: list[str], below: list[list[str]]) -> bool:
    """Whether some column holds numbers in every row `below`, but not in `row`. That marks a header."""
    columns = zip(row, *(fields for fields in below if len(fields) >= len(row)), strict=False)
    return any(
        rest and not NUMBER.fullmatch(top) and all(map(NUMBER.fullmatch, rest)) for top, *rest in columns
    )


def _below_known_header(text: str, name: str, rows: list[Line], instructions: Instructions) -> Table | None:
    """The table below the names that the user gave for columns, or else below source and target."""
    given = {plain_title(title): plain_title(title) for title in instructions.titles()}
    for roles, required in [(given, set(given))] * bool(given) + [(ROLES, {"source", "target"})]:
        table = find_header(text, name, roles, required)
        if table is not None and table.width > 1 and not _has_rows_above(table, rows):
            return table
    return None


def _starts_with_counts(table: Table, rows: list[Line]) -> bool:
    """Whether the first row is `n m` above wider rows, or a matrix's `n n m` above narrower ones."""
    if len(rows) < 2:
        return False
    first, *others = (row.fields(table.delimiter) for row in rows)
    first = first[: filled_width(first)]
    if not all(re.fullmatch("[0-9]{1,18}", field) for field in first) or table.header:
        return False
    widths = set(map(filled_width, others))
    return (len(first) == 2 and min(widths) > 2) or (
        len(first) == 3 and first[0] == first[1] and widths == {2}
    )


def _below_first_row(table: Table, row: Line) -> Table:
    """Take the first row for a header, as the user says. An edge further down may look just like it."""
    fields = row.fields(table.delimiter)
    names = [] if _numeric(fields) else (fields + [""] * table.width)[: table.width]
    start = row.start + len(row.text) + 1
    return replace(table, start=start, line=row.number + 1, header=names, header_repeats=False)


def _commented_names(table: Table, comments: list[Line], rows: list[Line]) -> list[str]:
    """The names in a comment like `# t i j` just above the rows, if they move the ends from the front."""
    for line in [line for line in comments if line < rows[0]][-1:]:
        for delimiter in (table.delimiter, ",", SPACE):
            names = line._replace(text=line.text.lstrip("#% \t")).fields(delimiter)
            if len(names) == table.width and max(named_pair(names) or [0]) > 1:
                return names
    return []


def _numeric(fields: list[str]) -> bool:
    """Whether a row starts with two numbers."""
    start = [field for field in fields if field][:2]
    return len(start) == 2 and all(map(NUMBER.fullmatch, start))


def _has_rows_above(table: Table, rows: list[Line]) -> bool:
    """Whether the supposed header comes after edges, as "from to" may in a network of words."""
    above = [row.fields(table.delimiter) for row in rows if row.number < table.line - 1]
    return any(map(_numeric, above)) or sum(filled_width(fields) == table.width for fields in above) > 2


def _guess_delimiter(rows: list[Line]) -> str:
    if (
        rows[0].text.startswith("\t")
        and all(row.text.count("\t") == rows[0].text.count("\t") > 1 for row in rows)
        and rows[-1].text[0] != "\t"
    ):
        return "\t"  # the header's first field is empty
    rows = rows[len(rows) // 2 :]  # below any title
    split = {delimiter: [row.fields(delimiter) for row in rows] for delimiter in DELIMITERS}
    if all(len(fields) > 1 and _GROUPED.fullmatch(fields[0]) for fields in split["\t"]):
        return "\t"
    for delimiter in (SPACE, *DELIMITERS):
        spaced = delimiter == SPACE and not all(fields and fields[0].isdigit() for fields in split[SPACE])
        if not spaced and all(map(_numeric, split[delimiter])):
            return delimiter
    if all(_SPACED_ROW.fullmatch(row.text) for row in rows):
        return SPACE  # its commas belong to the weights
    parted = {each: sum(filled_width(fields) > 1 for fields in split[each]) for each in DELIMITERS[:-1]}
    best = max(parted, key=parted.__getitem__)
    return best if 2 * parted[best] >= len(rows) else SPACE


def _rival_delimiters(chosen: str, rows: list[Line]) -> list[str]:
    """Without a header, rows of names may split just as evenly at another character."""
    if chosen in ("\t", SPACE) or _numeric(rows[-1].fields(chosen)):
        return []
    for rival in DELIMITERS if any('"' in row.text for row in rows) else DELIMITERS[:-1]:
        widths = {filled_width(row.fields(rival)) for row in rows}
        if rival != chosen and len(widths) == 1 and min(widths) > 1:
            return [
                f"split rows at {chosen!r}, though {rival!r} fits too; a header of source and target decides"
            ]
    return []


def _guess_table(text: str, name: str, rows: list[Line], header: bool | None) -> Table:
    """Lay out a table that has no header, or one whose names we do not know."""
    delimiter = _guess_delimiter(rows)
    fields = [row.fields(delimiter) for row in rows]
    if header is not False and len(fields[0]) > 1 and has_row_numbers(rows[0], len(fields[0]), fields[1:]):
        return Table.below(rows[0], ["", *fields[0]], text, name, delimiter)
    usual = Counter(len(row) for row in fields[::-1] if filled_width(row) > 1).most_common(1)
    if not usual:
        raise error_on_line(
            name, rows[0].number, f"expected the two ends of an edge, not {quote(rows[0].text)}"
        )
    width = max(filled_width(row) for row in fields if len(row) == usual[0][0])

    for at, row in enumerate(fields[: 3 * (header is not False)]):
        if (
            named_pair(row)
            and _is_header(row, fields[at + 1 :], width)
            and not any(filled_width(each) == width for each in fields[:at])
        ):
            return Table.below(rows[at], row[:width], text, name, delimiter)

    # Among numbers, any words above are a title. Among names, only what could not be an edge is.
    first = next((at for at, row in enumerate(fields[:20]) if any(map(NUMBER.fullmatch, row[:2]))), 0)
    first = next((at for at in range(first, len(fields[:20])) if filled_width(fields[at]) > 1), first)
    if first and 2 * sum(map(_numeric, fields[first:])) > len(fields[first:]):
        first -= filled_width(fields[first - 1]) == width
    else:
        first = 0
        while filled_width(fields[first]) == 1 or (
            filled_width(fields[first]) > width
            and not _numeric(fields[first])
            and first + 1 < len(rows)
            and rows[first + 1].number > rows[first].number + 1
        ):
            first += 1
    if header is not False and _is_header(fields[first], fields[first + 1 :], width):
        return Table.below(rows[first], fields[first][:width], text, name, delimiter)
    while first and not _numeric(fields[first]) and filled_width(fields[first - 1]) == width:
        first -= 1  # those words were an edge, so the rows like them are too
    return Table(text, name, delimiter, rows[first].start, rows[first].number, width)


def _is_header(row: list[str], below: list[list[str]], width: int) -> bool:
    below = [fields for fields in below if len(fields) >= width]
    if not below:
        return min(map(len, row)) > 1 and named_pair(row) is not None
    if filled_width(row) != width or row[0] == row[1] != "" or any(map(SHEET_ERROR.match, row)):
        return False
    if not row[0] and all(fields[0] for fields in below):
        return True  # over an index column
    if row == [str(at) for at in range(width)]:  # pandas' names, which show only above words
        return len(below) > 1 and not any(NUMBER.fullmatch(field) for fields in below for field in fields[:2])
    if any(map(NUMBER.fullmatch, row)):
        return False
    pair = named_pair(row[:width])  # whether its words recur as labels is settled once all rows are read
    if not pair and any(label in fields[:2] for fields in below for label in row[:2]):
        return False
    if has_words_above_numbers(row[:width], below):
        return True
    source, target = pair or (0, 1)
    if stem := twin_stem(row[source], row[target]):
        return not any(plain_title(fields[source]).startswith(stem) for fields in below if fields != row)
    return pair is not None
