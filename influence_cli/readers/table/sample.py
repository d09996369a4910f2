"""What the columns of a table look like, judged from rows that are spread over the whole file."""

import math
import re
from collections import Counter
from collections.abc import Sequence
from functools import cached_property
from itertools import compress, islice, pairwise
from operator import eq, le

from influence_cli.readers.table.fields import is_number, to_float
from influence_cli.readers.table.lines import body
from influence_cli.readers.table.rows import Table

# A large table is sampled at so many places, with so many rows at each, or fewer if it is wide.
_PLACES, _ROWS, _COLUMNS = 16, 250, 8
_MOST_ROWS = 0.8  # the share of the rows that must have a value, or a number, for a column to count as full
_MANY_VALUES = 30  # with more, a sample can miss what two columns share
UNIX_TIMES = (6e8, 2.2e9)  # seconds since 1970, from 1989 to 2039
_TICKS_PER_SECOND = (1, 1e3, 1e6, 1e9)
_LEAST_TICK = 5

_CLOCK = re.compile(
    r"[0-9]{4}[-/][0-9]{1,2}[-/][0-9]"  # 2020-01-31
    r"|[0-9]{1,2}([-/.])\w{1,3}\1[0-9]{2}(?![0-9]?\.)"  # 31/1/20, but no IP address
    r"|[0-9]{1,2}:[0-9]{2}(?![0-9a-f])"  # 9:30
)
_MILLIONS = re.compile(r"[1-9][0-9]{0,2}([,.'\s])[0-9]{3}(\1[0-9]{3})+")
_THOUSANDS = re.compile(r"[1-9][0-9]{0,2}[.,][0-9]{3}")


def spread_sample(table: Table) -> "Sample":
    """Take every row of a small table, or stretches of rows from all over a large one, in order."""
    text, start = table.text, table.start
    rows: list[list[str]] = []
    step = (len(text) - start) // _PLACES + 1
    rows_at_each = max(_ROWS * _COLUMNS // max(table.width, _COLUMNS), 1)
    for place in range(1, _PLACES + 1):
        lines = list(islice(body(text, start), rows_at_each))
        if not lines:
            break
        rows += filter(None, (line.fields(table.delimiter) for line in lines))
        onward = max(lines[-1].start, table.start + place * step)
        start = text.find("\n", onward) + 1 or len(text)
    return Sample([fields for fields in rows if fields != table.header])


class Sample:
    """Some rows of a table, each a list of fields."""

    def __init__(self, rows: list[list[str]]) -> None:
        self.rows = rows
        self._profiles: dict[tuple[int, ...], list[Profile]] = {}

    def fields(self, column: int) -> list[str]:
        """Return the field of each row in one column, or "" where a row is too short."""
        return [fields[column] if column < len(fields) else "" for fields in self.rows]

    def profiles(self, columns: Sequence[int]) -> list["Profile"]:
        """Describe these columns, as far as most rows fill them, by the rows that do.

        So the list may be shorter than `columns`, and it is empty unless the first two are filled.
        """
        if tuple(columns) not in self._profiles:
            self._profiles[tuple(columns)] = self._describe(columns)
        return self._profiles[tuple(columns)]

    def _describe(self, columns: Sequence[int]) -> list["Profile"]:
        by_column = [self.fields(column) for column in columns]
        while len(by_column) > 1:
            is_full = list(map(all, zip(*by_column, strict=True)))
            if sum(is_full) >= max(_MOST_ROWS * len(self.rows), 1):
                by_column = _rows_where(is_full, by_column)
                return [Profile(fields) for fields in _without_stray_text(by_column)]
            by_column.pop()
        return []


def _rows_where(is_kept: list[bool], by_column: list[list[str]]) -> list[list[str]]:
    return by_column if all(is_kept) else [list(compress(fields, is_kept)) for fields in by_column]


def _without_stray_text(by_column: list[list[str]]) -> list[list[str]]:
    """Leave out the rows that have text in a column of numbers, which do not make it a column of names."""
    for column in range(len(by_column)):
        numeric = set(filter(_is_numeric, set(by_column[column])))
        is_numeric = [field in numeric for field in by_column[column]]
        if sum(is_numeric) >= _MOST_ROWS * len(is_numeric):
            by_column = _rows_where(is_numeric, by_column)
    return by_column


def _is_numeric(field: str) -> bool:
    return field.isdecimal() or is_number(field) or _MILLIONS.fullmatch(field) is not None


def _value(field: str) -> float:
    if field.isdecimal():
        return float(field)
    return to_float(re.sub(r"\D", "", field) if _MILLIONS.fullmatch(field) else field)


class Profile:
    """The sampled fields of one column. Numbers are compared by value, so that 7.0 is 7."""

    def __init__(self, fields: list[str]) -> None:
        self.fields, self.rows = fields, len(fields)
        self.numbers = list(map(_value, fields)) if all(map(_is_numeric, fields)) else []
        self.values: Sequence[float | str] = self.numbers or fields
        self.counts: Counter[float | str] = Counter(self.values)
        self.distinct = len(self.counts)
        self.is_unique = self.distinct == self.rows  # whether no value occurs twice

    @cached_property
    def rises(self) -> bool:
        """Whether it holds several numbers, and falls in at most one row of a hundred."""
        falls = sum(after < before for before, after in pairwise(self.numbers))
        return bool(self.numbers) and self.distinct > 1 and falls <= self.rows // 100

    @cached_property
    def counts_rows(self) -> bool:
        """Whether it rises from row to row, and starts like 1, 2, 3."""
        return self.is_unique and self.rises and self.numbers[:3] in ([0, 1, 2], [1, 2, 3])

    @cached_property
    def is_fractional(self) -> bool:
        """Whether a quarter or more of its numbers have a fraction, which ids seldom do."""
        fractions = [field for field, value in zip(self.fields, self.numbers, strict=False) if value % 1]
        return 4 * len(fractions) >= self.rows and not all(map(_THOUSANDS.fullmatch, fractions))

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
        """Whether it holds seconds, or parts of them, since 1970. Ids that large would rise in steps of 1."""
        if not self.numbers:
            return False
        (earliest, latest), low, high = UNIX_TIMES, min(self.numbers), max(self.numbers)
        is_recent = any(earliest * ticks <= low and high <= latest * ticks for ticks in _TICKS_PER_SECOND)
        return is_recent and high - low >= 2 * self.distinct

    @property
    def is_time(self) -> bool:
        """Whether it holds dates, fractions or seconds since 1970."""
        return self.is_measured or self.is_unix_time

    @cached_property
    def ticks(self) -> bool:
        """Whether it rises in multiples of a step, as the times of a sensor do."""
        if not self.rises or self.distinct < 3 or not all(map(float.is_integer, self.numbers)):
            return False
        return math.gcd(*(int(value) - int(self.numbers[0]) for value in self.numbers)) >= _LEAST_TICK


class Pair:
    """Two columns, and the signs that they name the same set of nodes."""

    def __init__(self, first: Profile, second: Profile) -> None:
        self.first, self.second = first, second
        self.are_numbers = bool(first.numbers and second.numbers)
        self.is_large = min(first.distinct, second.distinct) >= _MANY_VALUES
        self._shared = first.counts.keys() & second.counts.keys()

    @cached_property
    def loops(self) -> int:
        """The number of rows in which the two are equal, which as edges would be self-loops."""
        return sum(map(eq, self.first.values, self.second.values))

    @cached_property
    def range_overlap(self) -> float:
        """The share of the range of both columns' numbers that is in the range of each."""
        if not self.are_numbers:
            return 0.0
        lowest, low = sorted((min(self.first.numbers), min(self.second.numbers)))
        high, highest = sorted((max(self.first.numbers), max(self.second.numbers)))
        return max(high - low, 0) / (highest - lowest) if 0 < highest - lowest < math.inf else 0.0

    @cached_property
    def overlap(self) -> float:
        """The share of their values that both have."""
        return len(self._shared) / (self.first.distinct + self.second.distinct - len(self._shared))

    @cached_property
    def is_ordered(self) -> bool:
        """Whether both hold numbers, and the first is never the greater."""
        return self.are_numbers and all(map(le, self.first.numbers, self.second.numbers))

    @cached_property
    def repeats(self) -> bool:
        """Whether a tenth of the rows, and at least three, have the same two values as an earlier row."""
        rows = self.first.rows
        return rows - len(set(zip(self.first.values, self.second.values, strict=True))) >= max(rows / 10, 3)

    @cached_property
    def kinship(self) -> float:
        """From 0 to 1: how far they seem to be drawn from one set. As a rule, that is their `overlap`.

        A sample of a large network has few values twice, so there it counts that they are spread alike.
        """
        if not self.is_large:
            return self.overlap
        fewer, more = sorted((self.first.distinct, self.second.distinct))
        alike = self.range_overlap if self.first.numbers else float(len(self._shared) >= 3)
        return max(self.overlap, alike * fewer / more)

    @cached_property
    def chance_loops(self) -> float:
        """The number of rows in which the two would be equal if they had nothing to do with each other."""
        pairs = sum(self.first.counts[value] * self.second.counts[value] for value in self._shared)
        return pairs / self.first.rows

    @property
    def meet_by_chance(self) -> bool:
        """Whether they are equal about as often as unrelated columns are, such as an item and its rating."""
        return self.loops > 0 and self.chance_loops / 4 <= self.loops <= 3 * self.chance_loops + 3

    @property
    def avoid_each_other(self) -> bool:
        """Whether they are equal far too seldom for chance, as the two ends of edges are."""
        return self.chance_loops >= 5 and self.loops <= self.chance_loops / 10
