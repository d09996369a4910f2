"""Finding the row that names a table's columns, and finding a column by its title or its number."""

import re
from collections import Counter
from collections.abc import Mapping

from influence_cli.errors import InputError, suggest
from influence_cli.readers.table.fields import filled_width, is_number, plain_title
from influence_cli.readers.table.lines import DELIMITERS, MARKS, SPACE, Line, head
from influence_cli.readers.table.rows import Table
from influence_cli.text.decoding import quote

ColumnName = int | str  # as a spec gives a column: its title, or its number counted from 1

_SEARCHED = 20  # the first lines, among which a header may stand
_COMMENT_MARK = re.compile(r"^\s*[#%]+(?![,;|]) *")
_MOST_SUGGESTED = 30  # titles


def find_header(text: str, name: str, roles: Mapping[str, str], required: set[str]) -> Table | None:
    """Return the table below the row that names the `required` roles, if one of the first rows does.

    `roles` gives the role of each `plain_title`. The header may be a comment. A title above the table may
    use the same words, so the row that fits the rows below it, and has the most known titles, wins.
    """
    comments, rows = head(text, name)
    above = [line for line in comments if not rows or line.number < rows[0].number]
    best_score, best = 0.0, None
    for line in above[-_SEARCHED:] + rows[:_SEARCHED]:
        following = [row for row in rows if row.number > line.number][:_SEARCHED]
        unmarked = line._replace(text=_COMMENT_MARK.sub("", line.text))
        for delimiter in DELIMITERS:
            header = unmarked.fields(delimiter)
            header = header[: filled_width(header)]
            known = [roles[title] for title in map(plain_title, header) if title in roles]
            if not required <= set(known) or (len(header) == 1 and delimiter != SPACE):
                continue
            below = [row.fields(delimiter) for row in following]
            if has_row_numbers(line, len(header), below):
                header = ["", *header]
            fits = not below or any(len(header) in (len(fields), filled_width(fields)) for fields in below)
            may_be_prose = line.is_marked or (delimiter == SPACE and len(known) < len(header))
            if may_be_prose and not fits:
                continue
            score = len(known) / len(header)  # at most 1, so it only decides between equals
            if fits:
                score += 1
            if not may_be_prose:
                score += 2
            if score > best_score:
                best_score, best = score, Table.below(line, header, text, name, delimiter)
    return best


def is_among_rows(table: Table) -> bool:
    """Whether a supposed header is rather one of the rows, in which a value happens to spell a title."""
    rows = head(table.text, table.name).rows
    above = [row.fields(table.delimiter) for row in rows if row.number < table.line - 1]
    below = [row.fields(table.delimiter) for row in rows if row.number >= table.line]
    if not any(filled_width(fields) == table.width for fields in above):
        return False
    return not has_words_above_numbers(table.header, below)


def guess_header(text: str, name: str) -> Table | None:
    """Lay out a table whose titles are unknown. Its header is the first row that is as wide as the others.

    If that row has numbers wherever the others do, the table has no header.
    """
    rows = head(text, name).rows
    if not rows:
        return None
    delimiter = _steadiest_delimiter(rows)
    split = [row.fields(delimiter) or [row.text] for row in rows]
    if has_row_numbers(rows[0], len(split[0]), split[1:]):
        return Table.below(rows[0], ["", *split[0]], text, name, delimiter)
    width = max(map(filled_width, split[len(split) // 2 :]))
    top = next(at for at, fields in enumerate(split) if filled_width(fields) >= width)
    is_set_apart = top + 2 < len(rows) and rows[top + 1].number > rows[top].number + 1
    if is_set_apart and has_words_above_numbers(split[top + 1], split[top + 2 :]):
        top += 1  # that was a title which holds the delimiter
    if is_number(split[top][0]) and not has_words_above_numbers(split[top], split[top + 1 :]):
        return Table(text, name, delimiter, rows[top].start, rows[top].number, width)
    return Table.below(rows[top], split[top][: filled_width(split[top])], text, name, delimiter)


def _steadiest_delimiter(rows: list[Line]) -> str:
    """Return the delimiter that gives most rows one width. For a single column, that is a tab."""
    for delimiter in (*MARKS, SPACE):
        [(width, count)] = Counter(len(row.fields(delimiter)) for row in rows).most_common(1)
        is_steady = 2 * count > len(rows)
        if delimiter == SPACE:  # one column of names may have spaces too, but seldom its header
            is_steady = is_steady and len(rows[0].fields(SPACE)) > 1
        if width > 1 and is_steady:
            return delimiter
    return "\t"


def has_row_numbers(header: Line, titles: int, below: list[list[str]]) -> bool:
    """Whether R wrote the table: it quotes the `titles`, and has none for its column of row numbers."""
    are_numbered = (filled_width(fields) == titles + 1 and fields[0].isdigit() for fields in below)
    if not (header.text.startswith('"') and below and all(are_numbered)):
        return False
    return len({fields[0] for fields in below}) == len(below)


def has_words_above_numbers(row: list[str], below: list[list[str]]) -> bool:
    """Whether some column holds numbers in every row `below`, but not in `row`. That marks a header."""
    full_rows = [fields for fields in below if len(fields) >= len(row)]
    if not full_rows:
        return False
    return any(
        not is_number(title) and all(is_number(fields[column]) for fields in full_rows)
        for column, title in enumerate(row)
    )


def columns_titled(header: list[str], title: str) -> list[int]:
    """List the columns that have exactly this title or, if none has, the same `plain_title`."""
    exact = [column for column, each in enumerate(header) if each == title]
    if exact or not plain_title(title):
        return exact
    return [column for column, each in enumerate(header) if plain_title(each) == plain_title(title)]


def find_column(table: Table, wanted: ColumnName, key: str | None = None, width: int | None = None) -> int:
    """Return the index of a column, or refuse. The error names the `key` of the spec that asks for it.

    `width` is the number of columns, if rows may be wider than the table's header.
    """
    width = width or table.width
    asked_by = f" ({key})" if key else ""
    if isinstance(wanted, int):
        if not 1 <= wanted <= width:
            raise InputError(
                f"{table.name} has {width} columns, but {key or 'the one asked for'} is {wanted}"
            )
        return wanted - 1
    if not table.header:
        raise InputError(
            f"{table.name} has no header with a column {quote(wanted)}{asked_by}; give the column by its "
            "position, counted from 1"
        )
    found = columns_titled(table.header, wanted)
    if len(found) > 1:
        raise table.header_error(f"several columns are named {quote(wanted)}{asked_by}; give its position")
    if not found:
        advice = suggest(wanted, filter(None, table.header[:_MOST_SUGGESTED]))
        raise table.header_error(f"no column is named {quote(wanted)}{asked_by}; {advice}")
    return found[0]


def column_name(header: list[str], column: int) -> ColumnName:
    """Name a column as a spec would: by its title if that is unique and no number, and else by its number."""
    title = header[column] if column < len(header) else ""
    if title and not title.isdigit() and header.count(title) == 1:
        return title
    return column + 1


def shown_column(header: list[str], column: int) -> str:
    """Name a column for a message: by its title in quotes, or by its number if it has no title."""
    if column < len(header) and header[column]:
        return quote(header[column])
    return str(column + 1)
