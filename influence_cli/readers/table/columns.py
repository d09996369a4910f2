"""Whole columns of a table. Each keeps its distinct texts once, so millions of rows are quick to read."""

from bisect import bisect_right
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np

from influence_cli.errors import InputError
from influence_cli.numerics.arrays import Array, Floats, Ints
from influence_cli.readers.messages import error_on_line
from influence_cli.readers.table.decimal_marks import check_decimal_marks
from influence_cli.readers.table.fields import is_missing, is_number, to_float
from influence_cli.readers.table.header import column_name
from influence_cli.readers.table.rows import Table
from influence_cli.readers.table.text_blocks import split_block
from influence_cli.readers.table.token_index import Spans, TokenIndex
from influence_cli.text.decoding import quote


@dataclass(frozen=True, eq=False)
class Column:
    """The fields of one column: row i holds `texts[codes[i]]`. The texts are distinct, and all are used.

    `row_error` makes the error for a problem in a row, which it names by its line in the file.
    """

    title: str
    texts: list[str]
    codes: Ints
    row_error: Callable[[int, str], InputError]
    points_may_group: bool = False  # as between semicolons, where 1.234 may be over a thousand

    def __len__(self) -> int:
        return len(self.codes)

    def error(self, code: int, problem: str) -> InputError:
        """Make the error for a problem with `texts[code]`, naming the first line that holds it."""
        return self.row_error(int(np.argmax(self.codes == code)), problem)

    def is_missing(self) -> Array:
        """Mark the rows whose field is empty, or has a mark such as NA in place of a value."""
        missing: Array = np.array([is_missing(text) for text in self.texts], bool)[self.codes]
        return missing

    def numbers(self) -> Floats:
        """Return the number in each row, with NaN where it is missing. Any other text is refused."""
        values = np.full(len(self.texts), np.nan)
        for code, text in enumerate(self.texts):
            if is_number(text):
                values[code] = to_float(text)
            elif not is_missing(text):
                raise self.error(code, f"{self.title} = {quote(text)} is not a number")
        check_decimal_marks(
            self.texts, f"in column {quote(self.title)}, the number", self.error, self.points_may_group
        )
        return values[self.codes]

    def respelled(self, texts: Sequence[str]) -> "Column":
        """Return the column with one of these in place of each of its texts. Equal ones are merged."""
        code_of: dict[str, int] = {}
        new_codes = np.array([code_of.setdefault(text, len(code_of)) for text in texts], np.int32)
        codes = self.codes if len(code_of) == len(texts) else new_codes[self.codes]
        return replace(self, texts=list(code_of), codes=codes)

    def at_rows(self, rows: Ints) -> "Column":
        """Return a column of these rows, in this order. Its errors still name the lines of the file."""
        used, codes = np.unique(self.codes[rows], return_inverse=True)

        def row_error(row: int, problem: str) -> InputError:
            return self.row_error(int(rows[row]), problem)

        texts = [self.texts[code] for code in used.tolist()]
        return replace(self, texts=texts, codes=codes.astype(np.int32), row_error=row_error)

    def first_repeat(self) -> tuple[int, int] | None:
        """Find the first row whose text an earlier row has. Return that earlier row and itself."""
        if len(self.texts) == len(self.codes):
            return None
        _, first_rows = np.unique(self.codes, return_index=True)
        row = int(np.argmax(first_rows[self.codes] != np.arange(len(self.codes))))
        return int(first_rows[self.codes[row]]), row


class RowFinder:
    """Finds the line of a row, by reading again only the block of the table that holds it."""

    def __init__(self, table: Table) -> None:
        self._table = replace(table)
        self.unclear_comment: int | None = None  # as in `Table`, once all rows are read
        self._first_rows = [0]
        self._places = [(table.start, table.line)]

    def begin_block(self, first_row: int, table: Table) -> None:
        """Remember that `table` now starts at the row `first_row`, counted from 0."""
        self._first_rows.append(first_row)
        self._places.append((table.start, table.line))

    def line_of(self, row: int) -> int:
        """Return the line on which a row starts. Rows are counted from 0, and lines from 1."""
        block = bisect_right(self._first_rows, row) - 1
        start, line = self._places[block]
        rows = replace(self._table, start=start, line=line).rows()
        line, _ = next(islice(rows, row - self._first_rows[block], None))
        return line

    def error(self, row: int, problem: str) -> InputError:
        """Make the error for a problem in a row, which is counted from 0. The caller raises it."""
        return error_on_line(self._table.name, self.line_of(row), problem)


def read_columns(table: Table, wanted: Sequence[int]) -> tuple[list[Column], RowFinder]:
    """Read the `wanted` columns, which are counted from 0. Return them, and what finds the line of a row."""
    finder = RowFinder(table)
    table = replace(table)  # this copy moves down the text
    indexes = [TokenIndex() for _ in wanted]
    parts: list[list[Ints]] = [[np.empty(0, np.int32)] for _ in wanted]
    rows = 0
    while table.start < len(table.text):
        finder.begin_block(rows, table)
        for spans, index, part in zip(_take_block(table, wanted), indexes, parts, strict=True):
            part.append(index.add(spans))
        rows += len(parts[0][-1])
    finder.unclear_comment = table.unclear_comment

    columns = []
    for column, index, part in zip(wanted, indexes, parts, strict=True):
        texts, places = index.tokens()
        title = str(column_name(table.header, column))
        codes = places.take(np.concatenate(part))
        columns.append(Column(title, texts, codes, finder.error, points_may_group=table.delimiter == ";"))
        part.clear()
    return columns, finder


def _take_block(table: Table, wanted: Sequence[int]) -> list[Spans]:
    """Return the fields that the next block of rows has in each wanted column, and move the table past it."""
    stop = table.end_of_block()
    fields = split_block(table.text[table.start : stop], table)
    if fields is not None and not fields.has_empty_row():
        table.move_to(stop)
        return [fields.spans((column,)) for column in wanted]
    rows = [row for _, row in table.take(stop)]
    return [Spans.of([row[column] for row in rows]) for column in wanted]
