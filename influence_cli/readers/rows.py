"""All the rows of an edge list, as pairs of indices into the words that name their ends."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import count, islice

import numpy as np

from influence_cli.errors import InputError
from influence_cli.numerics.arrays import Ints
from influence_cli.readers import integers
from influence_cli.readers.cells import split_block
from influence_cli.readers.integers import Kept, renumber, take_integers
from influence_cli.readers.table import Table, refusal
from influence_cli.text.decoding import quote


class Rows:
    """Making one reads the table, and adds the cells of the `kept` columns to their lists.

    `pairs` has a row for each of the table's. It indexes `words`, or `numbers` if there are no words
    because every end is a plain integer.
    """

    def __init__(self, table: Table, ends: tuple[int, int], kept: Sequence[Kept] = ()) -> None:
        self._whole, self._ends, self._kept = table, ends, kept
        self._table = table = replace(table)  # this copy moves down the text
        self._blocks: list[tuple[int, int, int]] = []  # the words met before each, its offset and its line
        self.numbers, self.pairs = renumber(take_integers(table, ends, kept))
        self.words: list[str] = []
        if table.start < len(table.text):
            self._read_words()
        self.doubtful = table.doubtful

    def line_of_word(self, at: int) -> int:
        """The line on which `words[at]` first names an end."""
        block = bisect_right(self._blocks, at, key=lambda block: block[0]) - 1
        table = self._whole
        if block >= 0:
            table = replace(table, start=self._blocks[block][1], line=self._blocks[block][2])
        return next(
            line for line, cells in table.rows() if self.words[at] in (cells[end] for end in self._ends)
        )

    def blame(self, row: int, problem: str) -> InputError:
        """Make the error for a problem in a row, which is counted from 0."""
        line, _ = next(islice(self._whole.rows(), row, None))
        return refusal(self._whole.name, line, problem)

    def _read_words(self) -> None:
        table = self._table
        known = {str(number): at for at, number in enumerate(self.numbers.tolist())}
        index = defaultdict(count(len(known)).__next__, known)
        parts: list[Ints] = [self.pairs]
        while table.start < len(table.text):
            self._blocks.append((len(index), table.start, table.line))
            stop = table.text.find("\n", table.start + integers.BLOCK) + 1 or len(table.text)
            words = self._at_once(stop)
            if words is None:
                words = self._row_by_row(stop)
            parts.append(np.fromiter(map(index.__getitem__, words), np.int32, len(words)).reshape(-1, 2))
        self.words, self.pairs = list(index), np.concatenate(parts)

    def _at_once(self, stop: int) -> list[str] | None:
        """The ends of the rows up to offset `stop`, source and target in turn, if the rows are regular."""
        table, width = self._table, self._table.width
        cells = split_block(block := table.text[table.start : stop], table)
        if cells is None:
            return None
        words = cells
        if (width, self._ends) != (2, (0, 1)):
            words = [""] * (2 * len(cells) // width)
            words[::2], words[1::2] = (cells[end::width] for end in self._ends)
        if not all(words):
            return None
        for kept in self._kept:
            kept.words.extend(cells[kept.column :: width])
        table.start, table.line = stop, table.line + block.count("\n")
        return words

    def _row_by_row(self, stop: int) -> list[str]:
        words: list[str] = []
        for line, cells in self._table.take(stop):
            source, target = cells[self._ends[0]], cells[self._ends[1]]
            for kept in self._kept:
                kept.words.append(kept.pick(line, cells) if kept.pick else cells[kept.column])
            if not (source and target) or "\n" in source or "\n" in target:
                found = f"found {quote(source)} and {quote(target)}"
                raise refusal(self._table.name, line, f"expected a source and a target, but {found}")
            words += source, target
        return words
