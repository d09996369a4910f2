"""Delimited text, as spreadsheets and scripts write it: cells, rows, comments and the header."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from itertools import islice
from typing import NamedTuple

from influence_cli.readers.limits import MAX_LINE
from influence_cli.readers.messages import error_on_line
from influence_cli.text.decoding import quote

SPACE = " "  # as a delimiter: any run of spaces and tabs
DELIMITERS = ("\t", ";", ",", "|", SPACE)  # the ones least likely inside a cell come first

NUMBER = re.compile(r"[+-]?(?:[0-9]++(?:[.,][0-9]*+)?|[.,][0-9]++)(?:(?:[eE][+-]?|[dD][+-])[0-9]+)?")
SHEET_ERROR = re.compile(r"#(?:N/A|NAME\?|(?:DIV/0|NULL|NUM|REF|VALUE|SPILL|CALC)!)")  # of a failed formula
MISSING = {"na", "n/a", "nan", "null", "none", "-", "?"}  # in lower case

_HEAD = 2 * 10**6  # characters; the rows of a matrix are so long that a few have to do
_LINE = re.compile(r"^[^\S\n]*+\S.*", re.MULTILINE)
_COMMENT = re.compile(r"\s*+(?:[#%](?![^\s#%=*-])|//\s)")  # unlike "#tag", this cannot be a label
_QUOTED = r'"((?:[^"]++|"")*+)"'
_CELLS = {
    delimiter: re.compile(
        rf'{pad}(?:{_QUOTED}{pad}|(?!")([^{delimiter}\n]*+))([{delimiter}]|$)', re.MULTILINE
    )
    for delimiter in DELIMITERS[:-1]
    for pad in [rf"[^\S\n{delimiter}]*+"]
} | {
    # NetworkX ends a row with a dictionary of attributes, which is one cell.
    SPACE: re.compile(
        rf'[^\S\n]*+(?:{_QUOTED}|(?!")(\{{[\'"].*+|\S*+))(?:[^\S\n]*+$|([^\S\n]))', re.MULTILINE
    )
}


def to_float(word: str) -> float:
    """The value of a word that matches NUMBER. It may have a decimal comma, or Fortran's exponent D."""
    return float(word.replace(",", ".").lower().replace("d", "e"))


def key(title: str) -> str:
    """A column's name without letter case, spaces or punctuation."""
    return re.sub(r"[\W_]", "", title.lower())


class Line(NamedTuple):
    """One line of a text. Its `number` counts from 1, and `start` is the offset of its first character."""

    number: int
    start: int
    text: str

    @property
    def marked(self) -> bool:
        """Whether the line starts with a comment mark. It may still be a row, with a label like #tag."""
        text = self.text.lstrip()
        return text.startswith(("#", "%", "// ")) and not SHEET_ERROR.match(text)

    def cells(self, delimiter: str) -> list[str]:
        """The cells of this line alone; none if its quotes do not pair up under this delimiter."""
        return _split(self.text, 0, self.text, delimiter)[0]


def lines(text: str, start: int = 0, number: int = 1) -> Iterator[Line]:
    """The lines that are not blank, from offset `start`, which begins line `number`."""
    for match in _LINE.finditer(text, start):
        number += text.count("\n", start, match.start())
        start = match.start()
        yield Line(number, start, match[0])


def body(text: str, start: int = 0, number: int = 1) -> Iterator[Line]:
    """The `lines` without the comments, and without the empty rows of a spreadsheet."""
    return (line for line in lines(text, start, number) if not line.marked and line.text.strip(' \t,;|"'))


def head(text: str, name: str) -> tuple[list[Line], list[Line]]:
    """The leading comments and the first rows, from which a table's layout is told."""
    comments: list[Line] = []
    rows: list[Line] = []
    for line in islice(lines(text), 100_000):
        if len(line.text) > MAX_LINE:
            raise error_on_line(
                name, line.number, f"longer than the limit of {MAX_LINE:,} characters; is it a table?"
            )
        if line.marked:
            if len(rows) < 5:
                comments.append(line)
        elif line.text.strip(' \t,;|"'):
            rows.append(line)
            if len(rows) == 200 or (len(rows) > 4 and line.start - rows[0].start > _HEAD):
                break
    return comments, rows


def filled(cells: list[str]) -> int:
    """The number of cells, not counting empty ones at the end."""
    return next((count for count in range(len(cells), 0, -1) if cells[count - 1]), 0)


@dataclass(eq=False)
class Table:
    """The rows that start at offset `start` of `text`, on line `line`."""

    text: str
    name: str
    delimiter: str
    start: int
    line: int
    width: int
    header: list[str] = field(default_factory=list)
    doubtful: int | None = None  # the first line skipped as a comment that could also be a row
    header_repeats: bool = True  # a row that equals the header is no edge, as where files were joined
    uneven: bool = False  # whether rows may have more or fewer cells than `width`

    @classmethod
    def below(cls, line: Line, header: list[str], text: str, name: str, delimiter: str) -> "Table":
        """Make the table whose rows start just below `line`, which holds the column names `header`."""
        start = line.start + len(line.text) + 1
        return cls(text, name, delimiter, start, line.number + 1, len(header), header)

    def columns(self, roles: Mapping[str, str]) -> dict[str, int]:
        """Which column plays each role. `roles` maps the `key` of a column's name to its role."""
        found: dict[str, int] = {}
        for column, title in enumerate(self.header):
            if (role := roles.get(key(title))) and found.setdefault(role, column) != column:
                both = f"{quote(self.header[found[role]])} and {quote(title)}"
                raise error_on_line(
                    self.name, self.line - 1, f"columns {both} could both be '{role}'; rename one"
                )
        return found

    def rows(self) -> Iterator[tuple[int, list[str]]]:
        """Each row's line number and at least `width` cells, without outer spaces."""
        return ((line.number, cells) for line, cells in self._rows())

    def take(self, stop: int) -> Iterator[tuple[int, list[str]]]:
        """The `rows` that begin before offset `stop`. The table then starts at the row after them."""
        for line, cells in self._rows():
            if line.start >= stop:
                self.start, self.line = line.start, line.number
                return
            yield line.number, cells
        self.start = len(self.text)

    def _rows(self) -> Iterator[tuple[Line, list[str]]]:
        end = 0
        for line in lines(self.text, self.start, self.line):
            if line.start < end or (line.marked and self._is_comment(line)):
                continue
            cells, end = _split(self.text, line.start, line.text, self.delimiter)
            if not cells:
                raise error_on_line(self.name, line.number, f"unpaired quote in {quote(line.text)}")
            if not any(cells) or (cells == self.header and self.header_repeats):
                continue
            yield line, cells if len(cells) == self.width else self._fitted(cells, line)

    def _is_comment(self, line: Line) -> bool:
        cells = line.cells(self.delimiter)
        if _COMMENT.match(line.text) or len(cells) != self.width:
            return True
        if self.header and self.delimiter != SPACE and not re.fullmatch(r"[#%][0-9.]+", cells[0]):
            return False  # a label such as a hashtag
        self.doubtful = self.doubtful or line.number
        return True

    def _fitted(self, cells: list[str], line: Line) -> list[str]:
        if (
            self.delimiter == "\t"
            and len(words := line.text.split()) == self.width
            and all(map(str.isdigit, words))
        ):
            return words  # a space typed for a tab
        short = len(cells) < self.width
        if not self.uneven and (filled(cells) > self.width or (short and not self.header)):
            raise error_on_line(
                self.name,
                line.number,
                f"expected {self.width} columns but found {filled(cells)} in {quote(line.text)}. Give every "
                "row the same columns, quote names that contain the separator, and start comments with '# '; "
                "or set network.columns to read two columns of an edge list and ignore the rest",
            )
        return cells + [""] * (self.width - len(cells))


def find_header(text: str, name: str, roles: Mapping[str, str], required: set[str]) -> Table | None:
    """The table below the row that names the `required` columns, if one of the first rows does.

    A title may use the same words, so the row with the greatest share of known names wins.
    """
    comments, rows = head(text, name)
    best, table = 0.0, None
    for line in [line for line in comments if not rows or line < rows[0]][-20:] + rows[:20]:
        following = [row for row in rows if row.number > line.number][:20]
        bare = line._replace(text=re.sub(r"^\s*[#%]+(?![,;|]) *", "", line.text))
        for delimiter in DELIMITERS:
            header = bare.cells(delimiter)
            header = header[: filled(header)]
            known = [roles[key(title)] for title in header if key(title) in roles]
            if not required <= set(known) or (len(header) == 1 and delimiter != SPACE):
                continue
            below = [row.cells(delimiter) for row in following]
            if has_row_numbers(line, len(header), below):
                header = ["", *header]
            fits = not below or any(len(header) in (len(cells), filled(cells)) for cells in below)
            prose = line.marked or (delimiter == SPACE and len(known) < len(header))
            score = len(known) / len(header) + fits + 2 * (not prose)
            if (fits or not prose) and score > best:
                best, table = score, Table.below(line, header, text, name, delimiter)
    return table


def has_row_numbers(header: Line, names: int, below: list[list[str]]) -> bool:
    """R quotes its header, and numbers the rows in a column that it leaves out of it."""
    numbered = (filled(cells) == names + 1 and cells[0].isdigit() for cells in below)
    return header.text.startswith('"') and bool(below) and all(numbered)


def _split(text: str, start: int, line: str, delimiter: str) -> tuple[list[str], int]:
    """The cells of the row that begins with `line` at `text[start]`, and the offset of its end.

    A quoted cell may run on over further lines. There are no cells if a quote is left open.
    """
    if '"' not in line:
        if delimiter != SPACE:
            return [cell.strip() for cell in line.split(delimiter)], start + len(line)
        if "{" not in line:
            return line.partition(" # ")[0].split(), start + len(line)
    cells = []
    while match := _CELLS[delimiter].match(text, start):
        quoted, plain, more = match.groups()
        cells.append((plain if quoted is None else quoted.replace('""', '"')).strip())
        start = match.end()
        if not more:
            return cells, start
    return [], start
