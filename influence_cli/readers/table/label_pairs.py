"""All the rows of an edge list, as pairs of indices into the tokens that name their ends."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from influence_cli.errors import InputError
from influence_cli.readers.table.columns import RowFinder
from influence_cli.readers.table.integer_blocks import renumber, take_integers
from influence_cli.readers.table.kept_column import KeptColumn
from influence_cli.readers.table.rows import Table
from influence_cli.readers.table.text_blocks import split_block
from influence_cli.readers.table.token_index import Spans, TokenIndex
from influence_cli.text.decoding import quote


class MissingEndError(InputError):
    """A row of an edge list lacks its source or its target."""


class LabelPairs:
    """Making one reads the two columns `ends` of a table, and gathers the fields of the `kept` columns.

    `pairs` has a row for each of the table's. It indexes `tokens`, or `numbers` if there are no tokens
    because every end is a plain integer.
    """

    def __init__(self, table: Table, ends: tuple[int, int], kept: Sequence[KeptColumn] = ()) -> None:
        self._ends, self._kept, self._finder = ends, kept, RowFinder(table)
        self._table = table = replace(table)  # this copy moves down the text
        self.numbers, self.pairs = renumber(take_integers(table, ends, kept))
        self.tokens: list[str] = []
        if table.start < len(table.text):
            self._read_tokens()
        self.unclear_comment = table.unclear_comment

    def line_of_token(self, at: int) -> int:
        """Return the line on which `tokens[at]` first names an end."""
        return self._finder.line_of(int(np.argmax((self.pairs == at).any(axis=1))))

    def error(self, row: int, problem: str) -> InputError:
        """Make the error for a problem in a row, which is counted from 0. The caller raises it."""
        return self._finder.error(row, problem)

    def _read_tokens(self) -> None:
        """Read the rest of the table, from the first block whose ends are not all plain integers."""
        table, index = self._table, TokenIndex()
        integers = index.add(Spans.of(list(map(str, self.numbers.tolist()))))
        parts, rows = [integers[self.pairs.ravel()]], len(self.pairs)
        while table.start < len(table.text):
            self._finder.begin_block(rows, table)
            stop = table.end_of_block()
            parts.append(index.add(self._take_at_once(stop) or self._take_row_by_row(stop)))
            rows += len(parts[-1]) // 2
        self.tokens, places = index.tokens()
        self.pairs = places.take(np.concatenate(parts)).reshape(-1, 2)

    def _take_at_once(self, stop: int) -> Spans | None:
        """Return the ends of the rows up to offset `stop`, source and target in turn, if they are regular."""
        table = self._table
        fields = split_block(table.text[table.start : stop], table)
        if fields is None:
            return None
        ends = fields.spans(self._ends)
        if not ends.lengths.all():
            return None
        for kept in self._kept:
            kept.blocks.append(fields.joined(kept.column))
        table.move_to(stop)
        return ends

    def _take_row_by_row(self, stop: int) -> Spans:
        """Return the ends of any rows up to offset `stop`, source and target in turn."""
        tokens: list[str] = []
        picked: list[list[str]] = [[] for _ in self._kept]
        for line, fields in self._table.take(stop):
            source, target = fields[self._ends[0]], fields[self._ends[1]]
            for kept, column in zip(self._kept, picked, strict=True):
                column.append(kept.pick(line, fields) if kept.pick else fields[kept.column])
            if not (source and target) or "\n" in source or "\n" in target:
                raise MissingEndError(
                    f"{self._table.name}, line {line}: expected a source and a target, but found "
                    f"{quote(source)} and {quote(target)}"
                )
            tokens += source, target
        for kept, column in zip(self._kept, picked, strict=True):
            kept.add(column)
        return Spans.of(tokens)
