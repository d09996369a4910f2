"""The times of contacts: numbers, or ISO dates, which count in seconds."""

import datetime
import re
from typing import NamedTuple

import numpy as np

from influence_cli.numerics.arrays import Array, Ints
from influence_cli.readers.table.columns import Column
from influence_cli.readers.table.fields import is_missing, is_number
from influence_cli.text.dates import looks_like_date, read_date, show_date, since_epoch
from influence_cli.text.decoding import quote

TIME = "time"  # the name of the column of times, among the columns of the edges

_TICK = datetime.timedelta(microseconds=1)  # of a date
_TICKS_PER_SECOND = 10**6
_WHOLE_NUMBERS = re.compile(r"(?:[+-]?[0-9]{1,19}+\n)*+")
_LARGEST_WHOLE = 2**62  # so that the difference of two fits in 64 bits
_LARGEST_NUMBER = 1e300


class Span(NamedTuple):
    """The first and the last time in a file, in *ticks*: its own unit, or for dates microseconds since 1970.

    Whole numbers stay whole, since a float would round the nanoseconds since 1970.
    """

    first: float
    last: float
    has_dates: bool

    @property
    def ticks_per_unit(self) -> int:
        """The ticks in the unit of a window, which for dates is the second."""
        return _TICKS_PER_SECOND if self.has_dates else 1

    def written(self, ticks: float) -> float | str:
        """A time as the file would write it."""
        return show_date(ticks * _TICK) if self.has_dates else ticks


def read_times(column: Column) -> tuple[Array, Span]:
    """Return the ticks of each row, and their span. A time that is missing or unreadable is refused."""
    values = _whole_numbers(column.texts)
    has_dates = values is None and looks_like_date(column.texts[column.codes[0]])
    if has_dates:
        ticks = _dates(column)[column.codes]
    elif values is None:
        ticks = _numbers(column)
    else:
        ticks = values[column.codes]
    return ticks, Span(ticks.min().item(), ticks.max().item(), has_dates)


def _whole_numbers(texts: list[str]) -> Ints | None:
    """Read texts quickly and exactly if all are whole numbers, and otherwise return None."""
    lines = "\n".join([*texts, ""])
    if lines.count("\n") > len(texts) or not _WHOLE_NUMBERS.fullmatch(lines):
        return None
    values = list(map(int, texts))
    return np.array(values, np.int64) if max(map(abs, values)) < _LARGEST_WHOLE else None


def _numbers(column: Column) -> Array:
    is_valid = list(map(is_number, column.texts))
    if is_valid[column.codes[0]]:
        _require(column, is_valid, "is not a number, as the times above it are")
    else:
        _require(
            column, is_valid, "is neither a number nor an ISO date, such as 2020-03-31 or 2020-03-31 14:05:20"
        )
    values = column.numbers()
    is_too_large = np.abs(values) > _LARGEST_NUMBER
    if is_too_large.any():
        raise column.row_error(int(is_too_large.argmax()), "the time is too large; count in a larger unit")
    return values


def _dates(column: Column) -> Ints:
    """Return the ticks of each of a column's texts."""
    found = list(map(read_date, column.texts))
    is_valid = [moment is not None for moment in found]
    _require(column, is_valid, "is not an ISO date, such as 2020-03-31 or 2020-03-31 14:05:20")
    moments = [moment for moment in found if moment is not None]

    has_zone = [moment.tzinfo is not None for moment in moments]
    first_has_zone = has_zone[column.codes[0]]
    difference = (
        "lacks the zone of the times above it" if first_has_zone else "has a zone, unlike those above it"
    )
    _require(column, [each == first_has_zone for each in has_zone], f"{difference}; give all a zone, or none")
    return np.array([since_epoch(moment) // _TICK for moment in moments], np.int64)


def _require(column: Column, is_valid: list[bool], fault: str) -> None:
    """Refuse the first row whose text is not valid. `fault` says what is wrong with one that is there."""
    if all(is_valid):
        return
    row = int(np.argmin(np.array(is_valid)[column.codes]))
    text = column.texts[column.codes[row]]
    if is_missing(text):
        raise column.row_error(row, "the time is missing; give every contact one, or remove its row")
    raise column.row_error(row, f"the time {quote(text)} {fault}")
