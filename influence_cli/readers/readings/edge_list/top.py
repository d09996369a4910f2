"""Telling the title and the header from the edges, at the top of an edge list whose titles are unknown."""

from collections import Counter

from influence_cli.readers.messages import error_on_line
from influence_cli.readers.readings.edge_list.delimiter import guess_delimiter, starts_with_numbers
from influence_cli.readers.readings.titles import named_pair, twin_stem
from influence_cli.readers.table.fields import SHEET_ERROR, filled_width, is_number, plain_title
from influence_cli.readers.table.header import has_row_numbers, has_words_above_numbers
from influence_cli.readers.table.lines import Line
from influence_cli.readers.table.rows import Table
from influence_cli.text.decoding import quote

_HEADER_WITHIN, _TITLE_WITHIN = 3, 20  # rows


def guess_table(text: str, name: str, rows: list[Line], may_have_header: bool) -> Table:
    """Lay out a table by its first `rows`, of which some may be a title, and one a header."""
    delimiter = guess_delimiter(rows)
    split = [row.fields(delimiter) for row in rows]
    if may_have_header and len(split[0]) > 1 and has_row_numbers(rows[0], len(split[0]), split[1:]):
        return Table.below(rows[0], ["", *split[0]], text, name, delimiter)
    lengths = Counter(len(fields) for fields in reversed(split) if filled_width(fields) > 1)
    if not lengths:
        raise error_on_line(
            name, rows[0].number, f"expected the two ends of an edge, not {quote(rows[0].text)}"
        )
    [(usual_length, _)] = lengths.most_common(1)
    width = max(filled_width(fields) for fields in split if len(fields) == usual_length)

    first = _below_title(rows, split, width)
    if may_have_header:
        for at in (*_likely_headers(split, width), first):
            if _is_header(split[at], split[at + 1 :], width):
                return Table.below(rows[at], split[at][:width], text, name, delimiter)
    while first and not starts_with_numbers(split[first]) and filled_width(split[first - 1]) == width:
        first -= 1  # that text was an edge, so the rows like it are too
    return Table(text, name, delimiter, rows[first].start, rows[first].number, width)


def _likely_headers(split: list[list[str]], width: int) -> list[int]:
    """List the first rows that have titles for the ends, or lie below a row that groups the columns."""
    found = []
    for at, fields in enumerate(split[:_HEADER_WITHIN]):
        if at and _groups_columns(split[at - 1], fields, width):
            found.append(at)
        elif at and filled_width(split[at - 1]) == width:
            break  # a row above could be an edge
        elif named_pair(fields):
            found.append(at)
    return found


def _groups_columns(above: list[str], titles: list[str], width: int) -> bool:
    """Whether a row has captions over some of the titles below it, and too few at its start to be an edge."""
    is_text = not any(map(is_number, above + titles))
    return is_text and width > 2 and not all(above[1:2]) and all(titles[:width]) and len(titles) >= width


def _below_title(rows: list[Line], split: list[list[str]], width: int) -> int:
    """Return the index of the first row that is no title, and so either the header or an edge."""
    top = split[:_TITLE_WITHIN]
    first = next((at for at, fields in enumerate(top) if any(map(is_number, fields[:2]))), 0)
    first = next((at for at in range(first, len(top)) if filled_width(top[at]) > 1), first)
    if first and 2 * sum(map(starts_with_numbers, split[first:])) > len(split[first:]):
        # Above numbers, any text is a title, but for a last row that is as wide as they are.
        return first - 1 if filled_width(split[first - 1]) == width else first

    def is_title(at: int) -> bool:
        """Among names, only what could not be an edge is a title."""
        is_set_apart = at + 1 < len(rows) and rows[at + 1].number > rows[at].number + 1
        is_long_text = filled_width(split[at]) > width and not starts_with_numbers(split[at])
        return filled_width(split[at]) == 1 or (is_long_text and is_set_apart)

    return next(at for at in range(len(rows)) if not is_title(at))


def _is_header(row: list[str], below: list[list[str]], width: int) -> bool:
    below = [fields for fields in below if len(fields) >= width]
    if not below:
        return named_pair(row) is not None and min(map(len, row)) > 1
    if filled_width(row) != width or row[0] == row[1] != "" or any(map(SHEET_ERROR.match, row)):
        return False
    if not row[0] and all(fields[0] for fields in below):
        return True  # it stands over an index
    if row == [str(column) for column in range(width)]:  # pandas' titles, which show only above names
        return len(below) > 1 and not any(is_number(field) for fields in below for field in fields[:2])
    if any(map(is_number, row)):
        return False
    pair = named_pair(row[:width])  # whether its titles recur as labels is settled once all rows are read
    if not pair and any(title in fields[:2] for fields in below for title in row[:2]):
        return False
    if has_words_above_numbers(row[:width], below):
        return True
    source, target = pair or (0, 1)
    if stem := twin_stem(row[source], row[target]):
        return not any(plain_title(fields[source]).startswith(stem) for fields in below if fields != row)
    return pair is not None
