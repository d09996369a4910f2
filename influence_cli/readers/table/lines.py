"""The lines of a delimited text, as spreadsheets and scripts write it, and the fields of each line."""

import re
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from influence_cli.readers.limits import MAX_LINE
from influence_cli.readers.messages import error_on_line
from influence_cli.readers.table.fields import SHEET_ERROR

SPACE = " "  # as a delimiter: any run of spaces and tabs
MARKS = ("\t", ";", ",", "|")  # the other delimiters; those least likely inside a field come first
DELIMITERS = (*MARKS, SPACE)

HEAD_ROWS = 200  # from which a table's layout is told
_HEAD_LINES = 100_000  # among which those rows are looked for
_HEAD_CHARACTERS = 2 * 10**6  # the rows of a matrix are so long that a few have to do
_FEW_ROWS = 5

_LINE = re.compile(r"^[^\S\n]*+\S.*", re.MULTILINE)
_QUOTED = r'"((?:[^"]++|"")*+)"'
_NEEDS_QUOTES = re.compile(r"""[\t\n\r",;|]""")


def _field_pattern(delimiter: str) -> re.Pattern[str]:
    """Match one field. The groups are its text if quoted, its text if not, and any delimiter after it."""
    if delimiter == SPACE:  # NetworkX ends a row with a dictionary of attributes, which is one field
        pattern = rf'[^\S\n]*+(?:{_QUOTED}|(?!")(\{{[\'"].*+|\S*+))(?:[^\S\n]*+$|([^\S\n]))'
    else:
        padding = rf"[^\S\n{delimiter}]*+"
        pattern = rf'{padding}(?:{_QUOTED}{padding}|(?!")([^{delimiter}\n]*+))([{delimiter}]|$)'
    return re.compile(pattern, re.MULTILINE)


_FIELD = {delimiter: _field_pattern(delimiter) for delimiter in DELIMITERS}


class Line(NamedTuple):
    """One line of a text. Its `number` counts from 1, and `start` is the offset of its first character."""

    number: int
    start: int
    text: str

    @property
    def is_marked(self) -> bool:
        """Whether the line starts with a comment mark. It may still be a row, with a label like #tag."""
        text = self.text.lstrip()
        return text.startswith(("#", "%", "// ")) and not SHEET_ERROR.match(text)

    @property
    def is_empty_row(self) -> bool:
        """Whether the line has nothing but delimiters, as a spreadsheet writes for a row without values."""
        return not self.text.strip(' \t,;|"')

    @property
    def next_start(self) -> int:
        """The offset at which the following line starts."""
        return self.start + len(self.text) + 1

    def fields(self, delimiter: str) -> list[str]:
        """Split this line alone. There are no fields if its quotes do not pair up under this delimiter."""
        return split_row(self.text, 0, self.text, delimiter)[0]


class Head(NamedTuple):
    """The leading comments and the first rows of a table, from which its layout is told."""

    comments: list[Line]
    rows: list[Line]


def lines(text: str, start: int = 0, number: int = 1) -> Iterator[Line]:
    """Yield the lines that are not blank, from offset `start`, which begins line `number`."""
    for match in _LINE.finditer(text, start):
        number += text.count("\n", start, match.start())
        start = match.start()
        yield Line(number, start, match[0])


def body(text: str, start: int = 0, number: int = 1) -> Iterator[Line]:
    """Yield the rows, but no comment or empty row, from offset `start`, which begins line `number`."""
    return (line for line in lines(text, start, number) if not line.is_marked and not line.is_empty_row)


def head(text: str, name: str) -> Head:
    """Collect the leading comments and the first rows of a text. Errors call the file `name`."""
    comments: list[Line] = []
    rows: list[Line] = []
    for line in islice(lines(text), _HEAD_LINES):
        if len(line.text) > MAX_LINE:
            problem = f"longer than the limit of {MAX_LINE:,} characters; is it a table?"
            raise error_on_line(name, line.number, problem)
        if line.is_marked:
            if len(rows) < _FEW_ROWS:
                comments.append(line)
        elif not line.is_empty_row:
            rows.append(line)
            is_long = len(rows) >= _FEW_ROWS and line.start - rows[0].start > _HEAD_CHARACTERS
            if len(rows) == HEAD_ROWS or is_long:
                break
    return Head(comments, rows)


def split_row(text: str, start: int, line: str, delimiter: str) -> tuple[list[str], int]:
    """Return the fields of the row that begins with `line` at `text[start]`, and the offset of its end.

    A quoted field may run on over further lines. There are no fields if a quote is left open.
    """
    if '"' not in line:
        if delimiter != SPACE:
            return [field.strip() for field in line.split(delimiter)], start + len(line)
        if "{" not in line:
            return line.partition(" # ")[0].split(), start + len(line)
    fields = []
    while match := _FIELD[delimiter].match(text, start):
        in_quotes, plain, has_more = match.groups()
        field = plain if in_quotes is None else in_quotes.replace('""', '"')
        fields.append(field.strip())
        start = match.end()
        if not has_more:
            return fields, start
    return [], start


def join_row(fields: list[str]) -> str:
    """Write fields as one line with tabs between them, quoting any that holds a delimiter or a quote."""
    return "\t".join(quoted(field) if _NEEDS_QUOTES.search(field) else field for field in fields) + "\n"


def quoted(field: str) -> str:
    """Put a field in double quotes, and double those that it holds."""
    return '"' + field.replace('"', '""') + '"'
