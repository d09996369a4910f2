"""All the rows of an edge list, as pairs of indices into the tokens that name their ends."""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import replace
from itertools import islice

import numpy as np

from influence_cli.errors import InputError
from influence_cli.numerics.arrays import Ints
from influence_cli.readers.messages import error_on_line
from influence_cli.readers.table.integer_blocks import renumber, take_integers
from influence_cli.readers.table.kept_column import Kept
from influence_cli.readers.table.rows import Table
from influence_cli.readers.table.text_blocks import split_block
from influence_cli.readers.table.token_index import Spans, TokenIndex
from influence_cli.text.decoding import quote


class Rows:
    """Making one reads the table, and gathers the fields of the `kept` columns.

    `pairs` has a row for each of the table's. It indexes `tokens`, or `numbers` if there are no tokens
    because every end is a plain integer.
    """

    def __init__(self, table: Table, ends: tuple[int, int], kept: Sequence[Kept] = ()) -> None:
        self._whole, self._ends, self._kept = table, ends, kept
        self._table = table = replace(table)  # this copy moves down the text
        self._blocks: list[tuple[int, int, int]] = []  # the ends read before each, its offset and its line
        self._firsts: Ints = np.empty(0, int)  # the ends read before each token's first use
        self.numbers, self.pairs = renumber(take_integers(table, ends, kept))
        self.tokens: list[str] = []
        if table.start < len(table.text):
            self._read_tokens()
        self.doubtful = table.unclear_comment

    def line_of_token(self, at: int) -> int:
        """The line on which `tokens[at]` first names an end."""
        block = bisect_right(self._blocks, self._firsts[at], key=lambda block: block[0]) - 1
        table = self._whole
        if block >= 0:
            table = replace(table, start=self._blocks[block][1], line=self._blocks[block][2])
        return next(
            line for line, fields in table.rows() if self.tokens[at] in (fields[end] for end in self._ends)
        )

    def blame(self, row: int, problem: str) -> InputError:
        """Make the error for a problem in a row, which is counted from 0."""
        line, _ = next(islice(self._whole.rows(), row, None))
        return error_on_line(self._whole.name, line, problem)

    def _read_tokens(self) -> None:
        table, index = self._table, TokenIndex()
        parts = [index.add(Spans.of(list(map(str, self.numbers.tolist()))))[self.pairs.ravel()]]
        seen = len(self.numbers)
        while table.start < len(table.text):
            self._blocks.append((seen, table.start, table.line))
            stop = table.end_of_block()
            parts.append(index.add(self._at_once(stop) or Spans.of(self._row_by_row(stop))))
            seen += len(parts[-1])
        self.tokens, self._firsts, places = index.tokens()
        self.pairs = places.take(np.concatenate(parts)).reshape(-1, 2)

    def _at_once(self, stop: int) -> Spans | None:
        """The ends of the rows up to offset `stop`, source and target in turn, if the rows are regular."""
        table = self._table
        fields = split_block(block := table.text[table.start : stop], table)
        if fields is None or not (ends := fields.spans(self._ends)).lengths.all():
            return None
        for kept in self._kept:
            kept.blocks.append(fields.joined(kept.column))
        table.start, table.line = stop, table.line + block.count("\n")
        return ends

    def _row_by_row(self, stop: int) -> list[str]:
        tokens: list[str] = []
        picked: list[list[str]] = [[] for _ in self._kept]
        for line, fields in self._table.take(stop):
            source, target = fields[self._ends[0]], fields[self._ends[1]]
            for kept, column in zip(self._kept, picked, strict=True):
                column.append(kept.pick(line, fields) if kept.pick else fields[kept.column])
            if not (source and target) or "\n" in source or "\n" in target:
                found = f"found {quote(source)} and {quote(target)}"
                raise error_on_line(self._table.name, line, f"expected a source and a target, but {found}")
            tokens += source, target
        for kept, column in zip(self._kept, picked, strict=True):
            kept.add(column)
        return tokens
