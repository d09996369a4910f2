"""Weighing the first two columns of a table against other readings of it.

The first two are the ends wherever they fit as well as anything. So each rule here needs two things: a sign
that they are not two sets of nodes, and another pair of columns that share their values as ends do.
"""

from collections.abc import Callable
from enum import Enum, auto
from typing import NamedTuple

from influence_cli.readers.table.sample import Column, Pair

_KIN, _CLOSE = 0.3, 0.6  # the kinship of two columns that may be the ends, and of two that well could be
_FEW = 10  # distinct values, as ratings and layers have


class Fit(Enum):
    """How a rival reading compares with the first two columns."""

    CLEAR = auto()  # they fit badly, and it fits: take it
    OPEN = auto()  # they fit badly, but it is not sure either: ask
    POSSIBLE = auto()  # they fit, and so might it: keep them, and mention it


class Rival(NamedTuple):
    """Another pair of columns, counted from 0 among those that were weighed, and what speaks for it."""

    ends: tuple[int, int]
    fit: Fit
    reason: str


def find_rival(columns: list[Column]) -> Rival | None:
    """The reading that competes with the first two of three or more columns, if one does."""
    rules: list[Callable[..., Rival | None]] = [_spells, _layers] * (len(columns) > 3) + [
        _link_between,
        _time_first,
    ]
    found = [rival for rule in rules if (rival := rule(*columns[:4]))]
    return min(found, key=lambda rival: rival.fit.value, default=None)


def _is_time(column: Column) -> bool:
    return column.is_measured or column.is_unix_time


def _could_be_ends(ends: Pair) -> bool:
    """Whether two columns share their values, and the second is no time that follows the ids."""
    source, target = ends.first, ends.second
    counts_rows = target.rises and not source.rises and target.distinct == len(target.fields) > 4
    return ends.kinship >= _KIN and target.distinct > 1 and not target.is_measured and not counts_rows


def _spells(start: Column, end: Column, source: Column, target: Column) -> Rival | None:
    """Two times, or a date and a time of day, and then the ends."""
    ends = Pair(source, target)
    if not _could_be_ends(ends) or source.is_measured or source.distinct < 2:
        return None
    reason = "the first two columns look like times, and the next two share their values"
    if start.is_dates and end.is_dates:
        return Rival((2, 3), Fit.CLEAR, reason)
    if not Pair(start, end).is_ordered or ends.meet_by_chance:
        return None
    if _is_time(start) and _is_time(end):
        return Rival((2, 3), Fit.CLEAR if start.rises or ends.avoid_each_other else Fit.OPEN, reason)
    if start.rises and (2 * Pair(start, end).loops > len(start.fields) or (start.ticks and not ends.loops)):
        return Rival((2, 3), Fit.CLEAR if ends.avoid_each_other else Fit.OPEN, reason)
    return Rival((2, 3), Fit.POSSIBLE, reason) if ends.avoid_each_other else None


def _layers(source: Column, layer: Column, target: Column, other_layer: Column) -> Rival | None:
    """A multilayer network: each end is followed by its layer or group."""
    ends, layers, usual = Pair(source, target), Pair(layer, other_layer), Pair(source, layer)
    rows = len(source.fields)
    if rows < 3 or layers.kinship < 0.5 or not _could_be_ends(ends):
        return None
    if not (source.numbers or layer.numbers) and layers.loops < 0.9 * rows:
        return Rival((0, 2), Fit.OPEN, "each end seems to take two columns") if usual.kinship < _KIN else None
    if layer.distinct >= max(source.distinct, target.distinct):
        return None
    reason = "each end seems to be followed by its layer, and layers are merged"
    if layers.loops + ends.loops >= 0.9 * rows and 2 * layers.loops >= rows:
        return Rival((0, 2), Fit.CLEAR, reason)
    if ends.kinship >= _CLOSE and usual.kinship < _KIN and not ends.meet_by_chance and rows > 20:
        return Rival((0, 2), Fit.CLEAR if ends.avoid_each_other else Fit.OPEN, reason)
    return None


def _link_between(source: Column, link: Column, target: Column, *others: Column) -> Rival | None:
    """A word, an arrow or a number between the two ends."""
    ends, usual = Pair(source, target), Pair(source, link)
    if all(not field.strip("<>-=–—→↔") for field in link.fields):
        return Rival((0, 2), Fit.CLEAR, "only a dash or an arrow lies between them")
    if bool(source.numbers) != bool(target.numbers) or source.is_measured or target.is_measured:
        return None
    if not link.numbers and any(Pair(link, other).kinship for other in others):
        return None  # as with two names that each have a space
    is_few = 2 * link.distinct <= len(source.counts.keys() | target.counts.keys())
    fit = (_between_numbers if source.numbers else _between_names)(ends, usual, is_few)
    reason = "the column between them seems to describe the edge, and its kinds are merged"
    return None if fit is None else Rival((0, 2), fit, reason)


def _between_names(ends: Pair, usual: Pair, is_few: bool) -> Fit | None:
    link, target = usual.second, ends.second
    if max(usual.kinship, Pair(link, target).kinship) > 0.05:
        return None
    if ends.kinship >= 0.2 or (ends.kinship > 0 and (link.distinct == 1 or link.numbers)):
        return Fit.CLEAR if is_few or link.numbers else Fit.OPEN
    return Fit.OPEN if link.distinct == 1 and target.distinct >= max(3, ends.first.distinct / 2) else None


def _between_numbers(ends: Pair, usual: Pair, is_few: bool) -> Fit | None:
    """The rival here is a user, an item and a rating, so that sharing values is not enough."""
    link, is_word = usual.second, not usual.second.numbers
    if (
        not _could_be_ends(ends)
        or usual.kinship >= min(0.5, ends.kinship)
        or (ends.second.rises and not is_word)
    ):
        return None
    if is_word and link.distinct == 1:
        return Fit.CLEAR
    if ends.meet_by_chance:
        return None
    if link.is_fractional:
        return Fit.CLEAR
    if not is_few:
        return Fit.OPEN if ends.avoid_each_other and ends.kinship >= _CLOSE else None
    if (ends.kinship >= _CLOSE and ends.avoid_each_other) or (
        is_word and (ends.is_large or usual.repeats) and (ends.kinship >= 0.5 or len(link.fields) > 2 * _FEW)
    ):
        return Fit.CLEAR
    if usual.repeats and (is_word or (ends.kinship >= 0.5 and link.distinct <= _FEW)):
        return Fit.OPEN
    return Fit.POSSIBLE if is_word or link.distinct <= _FEW else None


def _time_first(time: Column, source: Column, target: Column, *_: Column) -> Rival | None:
    """A time, a layer or a row number, and then the ends."""
    ends, usual = Pair(source, target), Pair(time, source)
    if source.is_dates or (_is_time(source) and _is_time(time) and usual.kinship + usual.range_overlap > 0):
        return None  # two times, or ids that only look like them
    no_id = time.is_dates or (time.is_fractional and not source.is_fractional)
    if not _could_be_ends(ends):
        is_clock = time.is_unix_time and time.rises and not _is_rating_or_time(ends)
        is_open = is_clock or time.is_dates or (no_id and time.rises)
        return Rival((1, 2), Fit.OPEN, "the first column looks like a time") if is_open else None
    fit = Fit.CLEAR if no_id else _after_number(ends, usual)
    reason = "the first column looks like a time or a serial number, and the next two share their values"
    return None if fit is None else Rival((1, 2), fit, reason)


def _is_rating_or_time(ends: Pair) -> bool:
    """Whether the second column is what follows a user and an item, rather than another node."""
    item, last = ends.first, ends.second
    if last.distinct == 1 or _is_time(last):
        return True
    if (
        not ends.loops
        and last.numbers
        and item.numbers
        and max(last.numbers) >= max(item.numbers) >= min(last.numbers) / 2
    ):
        return last.rises and last.distinct > _FEW
    return last.rises or (bool(last.numbers) and last.distinct <= _FEW)


def _after_number(ends: Pair, usual: Pair) -> Fit | None:
    """The rival here is a list that is sorted by source, with weights in the range of its ids."""
    time, source, target = usual.first, ends.first, ends.second
    if time.distinct == 1 and source.distinct == len(source.fields):
        return None  # a star
    is_long, is_kin = len(time.fields) > 2 * _FEW, ends.kinship >= 0.5
    lower_end_first = is_long and ends.is_ordered and not ends.loops and not target.rises
    alike = max(usual.kinship, usual.range_overlap if ends.overlap < 0.5 else 0)
    if alike >= 0.5 or ends.kinship < usual.kinship + 0.2:
        # The first two fit too, unless they hold self-loops that the other two avoid.
        if not (time.rises and is_kin) or ends.meet_by_chance:
            return None
        has_loops = usual.meet_by_chance and usual.loops >= 3
        if has_loops and (
            lower_end_first or (ends.kinship >= _CLOSE and (ends.avoid_each_other or usual.repeats))
        ):
            return Fit.OPEN
        return Fit.POSSIBLE if usual.meet_by_chance or lower_end_first or ends.avoid_each_other else None

    if time.is_unix_time:
        sure = not ends.meet_by_chance or min(source.distinct, target.distinct) > _FEW
        return Fit.CLEAR if sure and (time.rises or ends.avoid_each_other) else Fit.OPEN
    if not ends.meet_by_chance:
        named = bool(time.numbers) and not source.numbers and not target.numbers
        large = ends.is_large and ends.kinship >= _CLOSE
        if time.ticks and (ends.is_ordered or large or (ends.repeats and is_long)):
            return Fit.CLEAR
        if time.rises and (ends.avoid_each_other or named or lower_end_first):
            return Fit.CLEAR
        if time.ticks or named or ends.avoid_each_other or large or (time.rises and usual.repeats and is_kin):
            return Fit.OPEN
    return Fit.POSSIBLE if time.rises and (is_kin or not ends.loops) else None
