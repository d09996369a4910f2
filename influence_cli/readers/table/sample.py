"""What the columns of a table look like, judged from rows that are spread over the whole file."""

import math
import re
from collections import Counter
from functools import cached_property
from itertools import islice, pairwise

from influence_cli.readers.table.fields import NUMBER, to_float
from influence_cli.readers.table.lines import body
from influence_cli.readers.table.rows import Table

_PLACES, _ROWS = 16, 250  # a large file is sampled at so many places, with so many rows at each
_MANY = 30  # distinct values; with more, a sample can miss what two columns share
_CLOCK = re.compile(
    r"[0-9]{4}[-/][0-9]{1,2}[-/][0-9]|[0-9]{1,2}([-/.])\w{1,3}\1[0-9]{2}(?![0-9]?\.)|[0-9]{1,2}:[0-9]{2}(?![0-9a-f])"
)
_GROUPED = re.compile(r"[1-9][0-9]{0,2}([,.'\s])[0-9]{3}(\1[0-9]{3})+")  # millions and more
_THOUSANDS = re.compile(r"[1-9][0-9]{0,2}[.,][0-9]{3}")


def spread_sample(table: Table) -> list[list[str]]:
    """The fields of every row of a small table, and of runs of rows from all over a large one, in order."""
    text, start = table.text, table.start
    rows: list[list[str]] = []
    step = (len(text) - start) // _PLACES + 1
    for place in range(1, _PLACES + 1):
        lines = list(islice(body(text, start), max(_ROWS * 8 // max(table.width, 8), 1)))
        if not lines:
            break
        rows += filter(None, (line.fields(table.delimiter) for line in lines))
        onward = max(lines[-1].start, table.start + place * step)
        start = text.find("\n", onward) + 1 or len(text)
    return [fields for fields in rows if fields != table.header]


class Column:
    """The sampled fields of one column. Numbers are compared by value, so that 7.0 is 7."""

    def __init__(self, fields: list[str]) -> None:
        self.fields = fields
        plain = (
            re.sub(r"\D", "", field) if len(field) > 8 and _GROUPED.fullmatch(field) else field
            for field in fields
        )
        self.numbers = list(map(to_float, plain)) if all(map(_is_number, fields)) else []
        self.values: list[float] | list[str] = self.numbers or fields
        self.counts: Counter[float | str] = Counter(self.values)
        self.distinct = len(self.counts)

    @cached_property
    def rises(self) -> bool:
        """Whether it holds several numbers, and almost never falls."""
        falls = sum(after < before for before, after in pairwise(self.numbers))
        return bool(self.numbers) and self.distinct > 1 and falls <= len(self.numbers) // 100

    @cached_property
    def is_fractional(self) -> bool:
        """Whether many of its numbers have a fraction, which ids seldom do."""
        parts = [field for field, value in zip(self.fields, self.numbers, strict=False) if value % 1]
        return 4 * len(parts) >= len(self.fields) and not all(map(_THOUSANDS.fullmatch, parts))

    @cached_property
    def is_dates(self) -> bool:
        """Whether it holds dates or times of day."""
        return not self.numbers and all(map(_CLOCK.match, self.fields))

    @property
    def is_measured(self) -> bool:
        """Whether it holds dates or fractions, and so times or weights rather than ids."""
        return self.is_dates or self.is_fractional

    @cached_property
    def is_unix_time(self) -> bool:
        """Whether it holds seconds or milliseconds since 1970. Ids that large would rise in steps of 1."""
        span = (min(self.numbers), max(self.numbers)) if self.numbers else (0, 0)
        recent = any(6e8 * unit <= span[0] and span[1] <= 2.2e9 * unit for unit in (1, 1e3, 1e6, 1e9))
        return recent and span[1] - span[0] >= 2 * self.distinct

    @cached_property
    def ticks(self) -> bool:
        """Whether it rises in multiples of a step, as the times of a sensor do."""
        if not self.rises or self.distinct < 3 or not all(map(float.is_integer, self.numbers)):
            return False
        return math.gcd(*(int(value) - int(self.numbers[0]) for value in self.numbers)) >= 5


def columns_at(places: list[int], rows: list[list[str]]) -> list[Column]:
    """The columns at these places, as far as most rows fill them, from the rows that do.

    A stray word in a column of numbers does not make it a column of names, so its row is left out too.
    """
    for count in range(len(places), 1, -1):
        full = [[fields[at] for at in places[:count]] for fields in rows if len(fields) > places[count - 1]]
        full = [fields for fields in full if all(fields)]
        if len(full) >= max(0.8 * len(rows), 1):
            for at in range(count):
                numeric = [fields for fields in full if _is_number(fields[at])]
                full = numeric if len(numeric) >= 0.8 * len(full) else full
            return [Column(list(fields)) for fields in zip(*full, strict=True)]
    return []


def _is_number(field: str) -> bool:
    return field.isdecimal() or bool(NUMBER.fullmatch(field) or _GROUPED.fullmatch(field))


class Pair:
    """Two columns, and the signs that they name the same set of nodes."""

    def __init__(self, first: Column, second: Column) -> None:
        self.first, self.second = first, second
        self.is_large = min(first.distinct, second.distinct) >= _MANY
        self.loops = sum(one == other for one, other in zip(first.values, second.values, strict=True))
        self._shared = first.counts.keys() & second.counts.keys()

    @cached_property
    def range_overlap(self) -> float:
        """How much of the range of both columns' numbers is in the range of each."""
        if not (self.first.numbers and self.second.numbers):
            return 0.0
        lows = sorted(min(column.numbers) for column in (self.first, self.second))
        highs = sorted(max(column.numbers) for column in (self.first, self.second))
        return max(highs[0] - lows[1], 0) / (highs[1] - lows[0]) if 0 < highs[1] - lows[0] < math.inf else 0.0

    @cached_property
    def overlap(self) -> float:
        """The share of their values that both have."""
        return len(self._shared) / (self.first.distinct + self.second.distinct - len(self._shared))

    @cached_property
    def is_ordered(self) -> bool:
        """Whether both hold numbers, and the first is never the greater."""
        numbers = zip(self.first.numbers, self.second.numbers, strict=False)
        return bool(self.first.numbers and self.second.numbers) and all(
            one <= other for one, other in numbers
        )

    @cached_property
    def repeats(self) -> bool:
        """Whether many rows have the same two values as an earlier row, which few lists of edges do."""
        rows = len(self.first.fields)
        return rows - len(set(zip(self.first.values, self.second.values, strict=True))) >= max(rows / 10, 3)

    @cached_property
    def kinship(self) -> float:
        """From 0 to 1: how far they seem to be drawn from one set. As a rule, that is their `overlap`.

        A sample of a large network has few values twice, so there it counts that they are spread alike.
        """
        if not self.is_large:
            return self.overlap
        sizes = sorted((self.first.distinct, self.second.distinct))
        alike = self.range_overlap if self.first.numbers else float(len(self._shared) >= 3)
        return max(self.overlap, alike * sizes[0] / sizes[1])

    @cached_property
    def _chance_loops(self) -> float:
        """In how many rows the two would be equal if they had nothing to do with each other."""
        pairs = sum(self.first.counts[value] * self.second.counts[value] for value in self._shared)
        return pairs / len(self.first.fields)

    @property
    def meet_by_chance(self) -> bool:
        """Whether they are equal about as often as unrelated columns are, such as an item and its rating."""
        return self.loops > 0 and self._chance_loops / 4 <= self.loops <= 3 * self._chance_loops + 3

    @property
    def avoid_each_other(self) -> bool:
        """Whether they are equal far too seldom for chance, as the two ends of edges are."""
        return self._chance_loops >= 5 and self.loops <= self._chance_loops / 10
