"""A table whose delimiter and header are known, read one row at a time.

This reader is slow, but it alone decides the odd cases and words the errors. The readers of whole blocks
leave to it whatever is not plainly regular.
"""

import dataclasses
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from influence_cli.errors import InputError
from influence_cli.readers.messages import error_on_line
from influence_cli.readers.table.fields import filled_width, plain_title
from influence_cli.readers.table.lines import SPACE, Line, lines, split_row
from influence_cli.text.decoding import quote

BLOCK = 1 << 18  # characters that are read at once; few enough for the temporary arrays to stay in cache
_COMMENT = re.compile(r"\s*+(?:[#%](?![^\s#%=*-])|//\s)")  # unlike "#tag", this cannot be a label


class UnevenRowError(InputError):
    """A row has more or fewer fields than its table has columns."""


@dataclass(eq=False)
class Table:
    """The rows that start at offset `start` of `text`, on line `line`. Errors call the file `name`."""

    text: str
    name: str
    delimiter: str
    start: int
    line: int
    width: int
    header: list[str] = dataclasses.field(default_factory=list)
    unclear_comment: int | None = None  # the first line skipped as a comment that could also be a row
    header_repeats: bool = True  # a row that equals the header is skipped, as where files were joined
    is_uneven: bool = False  # whether rows may have more or fewer fields than `width`

    @classmethod
    def below(cls, line: Line, header: list[str], text: str, name: str, delimiter: str) -> "Table":
        """Make the table whose rows start just below `line`, which holds the titles `header`."""
        return cls(text, name, delimiter, line.next_start, line.number + 1, len(header), header)

    def header_error(self, problem: str) -> InputError:
        """Make the error for a problem with the header. The caller raises it."""
        return error_on_line(self.name, self.line - 1, problem)

    def columns(self, roles: Mapping[str, str]) -> dict[str, int]:
        """Find the column that plays each role. `roles` gives the role of each `plain_title`."""
        found: dict[str, int] = {}
        for column, title in enumerate(self.header):
            role = roles.get(plain_title(title))
            if role in found:
                both = f"{quote(self.header[found[role]])} and {quote(title)}"
                raise self.header_error(f"columns {both} could both be '{role}'")
            if role is not None:
                found[role] = column
        return found

    def end_of_block(self) -> int:
        """Return the offset at which the next block of whole lines ends."""
        return self.text.find("\n", self.start + BLOCK) + 1 or len(self.text)

    def move_to(self, start: int) -> None:
        """Let the table start further down, at the line that begins at this offset."""
        passed = np.frombuffer(self.text[self.start : start].encode(), np.uint8)
        self.line += int(np.count_nonzero(passed == ord("\n")))  # several times faster than str.count
        self.start = start

    def rows(self) -> Iterator[tuple[int, list[str]]]:
        """Yield each row's line number and at least `width` fields, without outer spaces."""
        return ((line.number, fields) for line, fields in self._rows())

    def take(self, stop: int) -> Iterator[tuple[int, list[str]]]:
        """Yield the `rows` that begin before offset `stop`. The table then starts at the row after them."""
        for line, fields in self._rows():
            if line.start >= stop:
                self.start, self.line = line.start, line.number
                return
            yield line.number, fields
        self.start = len(self.text)

    def _rows(self) -> Iterator[tuple[Line, list[str]]]:
        end_of_row = 0
        for line in lines(self.text, self.start, self.line):
            if line.start < end_of_row or (line.is_marked and self._is_comment(line)):
                continue
            fields, end_of_row = split_row(self.text, line.start, line.text, self.delimiter)
            if not fields:
                raise error_on_line(self.name, line.number, f"unpaired quote in {quote(line.text)}")
            if not any(fields) or (fields == self.header and self.header_repeats):
                continue
            yield line, fields if len(fields) == self.width else self._fitted(fields, line)

    def _is_comment(self, line: Line) -> bool:
        fields = line.fields(self.delimiter)
        if _COMMENT.match(line.text) or len(fields) != self.width:
            return True
        if self.header and self.delimiter != SPACE and not re.fullmatch(r"[#%][0-9.]+", fields[0]):
            return False  # a label such as a hashtag
        self.unclear_comment = self.unclear_comment or line.number
        return True

    def _fitted(self, fields: list[str], line: Line) -> list[str]:
        """Return the fields of a row that has too many or too few, or refuse it."""
        tokens = line.text.split()
        if self.delimiter == "\t" and len(tokens) == self.width and all(map(str.isdigit, tokens)):
            return tokens  # a space was typed for a tab
        is_long = filled_width(fields) > self.width
        is_short = len(fields) < self.width and not self.header
        if (is_long or is_short) and not self.is_uneven:
            raise UnevenRowError(
                f"{self.name}, line {line.number}: expected {self.width} columns but found "
                f"{filled_width(fields)} in {quote(line.text)}; a name that contains the separator needs "
                "quotes, and a comment starts with '# '"
            )
        return fields + [""] * (self.width - len(fields))
