"""Cutting times into windows of one length, and suggesting that length."""

import math
from fractions import Fraction

import numpy as np

from influence_cli.numerics.arrays import Array, Floats, Ints
from influence_cli.readers.contacts.times import Span
from influence_cli.readers.table.sample import UNIX_TIMES
from influence_cli.text.fields import exact

_ROUNDINGS = 2  # by so many units in its last place, a difference or a quotient of decimals may be wrong
_LARGEST_WHOLE = 2**63

# The window that is suggested is the spacing of the times, unless that gives too many steps or empty ones.
_MOST_STEPS_OF_THE_SPACING = 10**4
_MOST_ROUND_STEPS, _CONTACTS_IN_A_ROUND_STEP = 1000, 10
_MINUTE, _HOUR, _DAY = 60, 3600, 86400
_ROUND_SECONDS = (1, 10, _MINUTE, 5 * _MINUTE, 10 * _MINUTE, 30 * _MINUTE, _HOUR, 6 * _HOUR, _DAY, 7 * _DAY)
_DIGITS_OF_A_SPACING = 6


def windows_since(times: Array, origin: float, length: float) -> Floats:
    """How many windows lie between the origin and each time. A count that is whole but for rounding is whole.

    So 0.3 is three windows of 0.1 after 0, although 0.3 / 0.1 is 2.9999999999999996 in floating point.
    """
    with np.errstate(over="ignore", invalid="ignore"):
        windows = (times - origin) / length
        error = np.spacing(np.abs(windows))
        if times.dtype.kind == "f":
            error += np.spacing(np.maximum(np.abs(times), abs(origin))) / length
        nearest = np.rint(windows)
        return np.where(np.abs(windows - nearest) <= _ROUNDINGS * error, nearest, windows)


def window_of(ticks: Array, span: Span, window: float) -> Array:
    """The number of the window in which each time falls. It is exact if times and window are whole."""
    length = exact(window) * span.ticks_per_unit
    if ticks.dtype.kind == "i" and length.denominator == 1 and length < _LARGEST_WHOLE:
        return (ticks - span.first) // int(length)
    return np.floor(windows_since(ticks, span.first, float(exact(window)) * span.ticks_per_unit))


def count_windows(span: Span, window: float) -> float:
    """How many windows it takes to hold all the times. It may be infinite."""
    return float(window_of(np.array([span.last]), span, window)[0]) + 1


def suggest_window(ticks: Array, span: Span) -> float:
    """A window that loses nothing of the order of these times, or else a round one that holds several."""
    if span.first == span.last:
        return 1.0
    spacing = _spacing(np.unique(ticks), span)
    if spacing and count_windows(span, float(spacing)) <= min(_MOST_STEPS_OF_THE_SPACING, 2 * len(ticks)):
        return float(spacing)

    steps = min(max(len(ticks) / _CONTACTS_IN_A_ROUND_STEP, _CONTACTS_IN_A_ROUND_STEP), _MOST_ROUND_STEPS)
    least = (span.last - span.first) / span.ticks_per_unit / steps
    counts_seconds = span.has_dates or UNIX_TIMES[0] <= span.first <= span.last <= UNIX_TIMES[1]
    if counts_seconds and least >= 1:
        window = next((each for each in _ROUND_SECONDS if each >= least), _DAY * _round_up(least / _DAY))
    else:
        window = _round_up(least)
    if (
        spacing and 2 * spacing > window / _CONTACTS_IN_A_ROUND_STEP
    ):  # or some would hold more times than others
        window = spacing * math.ceil(window / spacing)
    return float(window)


def _spacing(distinct: Array, span: Span) -> Fraction | None:
    """The longest time of which all the differences between sorted times are multiples, if one is found."""
    if distinct.dtype.kind == "i":
        gaps: Ints = np.diff(distinct)
        return Fraction(int(np.gcd.reduce(gaps)), span.ticks_per_unit)
    least_gap = f"{np.diff(distinct).min():.{_DIGITS_OF_A_SPACING}g}"
    is_on_a_grid = not (windows_since(distinct, span.first, float(least_gap)) % 1).any()
    return Fraction(least_gap) if is_on_a_grid else None


def _round_up(number: float) -> Fraction:
    """The least of …, 0.5, 1, 2, 5, 10, … that is no less than a number."""
    power = Fraction(10) ** math.floor(math.log10(number))
    return next(digit * power for digit in (1, 2, 5, 10, 20) if digit * power >= number)
