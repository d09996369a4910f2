"""The axis of a swept parameter: its scale, its ticks, and the span that each value fills on it."""

from typing import Any, Literal

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.ticker import LogLocator, NullFormatter, NullLocator

from influence_cli.errors import InputError
from influence_cli.numerics.arrays import Array, Floats
from influence_cli.plots.drawing import style
from influence_cli.spec.model import Spec

Which = Literal["x", "y"]

_WIDE_RANGE_OF_SIZES = 20  # the ratio of the greatest `nodes` to the least
_CROWDED = 0.05  # the start of a linear axis, as a fraction of it
_LEAST_RANGE_OF_RATIOS = 4  # the greatest value over the least, for an axis that is spaced by ratios
_UNEVEN_RATIOS = 1.75  # the widest gap over the narrowest, on a logarithmic axis; 1, 2, 3, 5, 10 has 1.71
_MARGIN = 0.03  # of an axis: room for a marker at its end, and too little for another tick
_LONE_REACH = 0.02  # how far an axis's only value reaches to each side, as a fraction of itself
_GREATEST_REACH = 1.5  # into a wide gap, in units of the distance to the nearer neighbour
_MOST_OWN_TICKS = 6  # up to so many values each get a tick,
_LEAST_TICK_GAP = 0.12  # if no two are closer than this fraction of the axis
_FEW_DECADES = 2.5  # a shorter logarithmic axis has ticks at 1, 2 and 5, and not only at powers of ten
_ROOM_FOR_ZERO = 0.6  # decades between 0 and the least other value


def is_logarithmic(name: str, values: Array) -> bool:
    """Should these rising values get a logarithmic axis?

    They do if they are spaced by ratios, or if most of them would crowd on a linear axis.
    """
    if values[0] <= 0:
        return False
    if name == "nodes" and values[-1] >= _WIDE_RANGE_OF_SIZES * values[0]:
        return True
    is_crowded = len(values) > 3 and np.median(values) < _CROWDED * values[-1]
    return bool(is_crowded or _is_spaced_by_ratios(values))


def _is_spaced_by_ratios(values: Array) -> bool:
    if len(values) < 3 or values[-1] < _LEAST_RANGE_OF_RATIOS * values[0]:
        return False
    ratios, differences = np.diff(np.log(values)), np.diff(values)
    return bool(ratios.max() / ratios.min() <= min(_UNEVEN_RATIOS, differences.max() / differences.min()))


def _is_logarithmic_after_zero(name: str, values: Array) -> bool:
    """Are these values 0 and then such as 0.001, 0.01, 0.1? But 0, 1, 2, 4 is as clear on a linear axis."""
    if len(values) < 4 or values[0] != 0:
        return False
    return bool(values[1] < _CROWDED * values[-1] and is_logarithmic(name, values[1:]))


def spans_of(values: Array, logarithmic: bool = False) -> Floats:
    """A (low, high) span for each of these rising values: halfway to its neighbours, but not far into a gap.

    The spans pass 0 or 1 only by a thin margin, unless a value does: a probability's axis must end there.
    """
    if logarithmic:
        return np.exp(_spans_within(np.log(values), -np.inf, 0))
    return _spans_within(values, 0, 1)


def spans_on(axis: Axis, values: Array) -> Floats:
    """The `spans_of` these rising values on an axis that already has its scale."""
    if axis.get_scale() != "symlog":
        return spans_of(values, axis.get_scale() == "log" and values[0] > 0)
    transform = axis.get_transform()
    floor, ceiling = transform.transform(np.array([0.0, 1.0]))
    spans = _spans_within(transform.transform(values.astype(float)), floor, ceiling)
    return np.asarray(transform.inverted().transform(spans.ravel()).reshape(-1, 2))


def _spans_within(values: Array, floor: float, ceiling: float) -> Floats:
    if len(values) == 1:
        lone_reach = _LONE_REACH * (abs(values[0]) or 1)
        return np.column_stack([values - lone_reach, values + lone_reach])
    gaps = np.pad(np.diff(values).astype(float), 1, mode="edge")
    gaps_below, gaps_above = gaps[:-1], gaps[1:]
    reach = _GREATEST_REACH * np.minimum(gaps_below, gaps_above)
    low = values - np.minimum(gaps_below / 2, reach)
    high = values + np.minimum(gaps_above / 2, reach)
    margin = _MARGIN * (values[-1] - values[0])
    if values[0] >= floor:
        low = np.maximum(low, floor - margin)
    if values[-1] <= ceiling:
        high = np.minimum(high, ceiling + margin)
    return np.column_stack([low, high])


def lay_out(axes: Axes, which: Which, name: str, values: Array, spec: Spec, asks_log: bool = False) -> Floats:
    """Make an axis show these rising values of a parameter of the spec, and return their spans.

    The values choose the scale, unless the user `asks_log`. On a logarithmic axis, 0 gets a place of its own.
    """
    axis: Any = getattr(axes, f"{which}axis")
    set_scale = getattr(axes, f"set_{which}scale")
    if asks_log and (values[0] < 0 or values[-1] == 0):
        raise InputError(f"--log {which}: {name} goes down to {values[0]:g}, which has no logarithm")
    if values[0] == 0 and (asks_log or _is_logarithmic_after_zero(name, values)):
        set_scale("symlog", linthresh=values[1], linscale=_ROOM_FOR_ZERO)
    elif asks_log or is_logarithmic(name, values):
        set_scale("log")
    spans = spans_on(axis, values)
    axes.set(**{f"{which}label": style.label(name, spec), f"{which}lim": (spans[0, 0], spans[-1, 1])})

    if has_own_ticks(axis.get_transform().transform(values.astype(float))):
        axis.set_ticks(values, [style.number(value) for value in values])
        axis.set_minor_locator(NullLocator())
    elif axis.get_scale() == "symlog":
        _tick_after_zero(axis, values[1], values[-1])
    elif axis.get_scale() == "log":
        tick_logarithmically(axis)
    return spans


def has_own_ticks(positions: Array) -> bool:
    """Should each value get a tick? They lie at these rising positions, such as their logarithms."""
    gaps = np.diff(positions)
    return bool(len(positions) <= _MOST_OWN_TICKS and (gaps >= _LEAST_TICK_GAP * gaps.sum()).all())


def tick_logarithmically(axis: Axis) -> None:
    """Label a short logarithmic axis with plain numbers, such as 20, 50 and 100. Call it after its limits."""
    low, high = axis.get_view_interval()
    if np.log10(high / low) < _FEW_DECADES:
        axis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        axis.set_major_formatter(lambda value, _: style.number(value))
        axis.set_minor_formatter(NullFormatter())


def _tick_after_zero(axis: Axis, least: float, greatest: float) -> None:
    """Put ticks at 0, and at round numbers from `least` on. Between the two the axis is not logarithmic."""
    is_short = np.log10(greatest / least) < _FEW_DECADES
    ticks = np.asarray(
        LogLocator(10, (1, 2, 5) if is_short else (1,), numticks=8).tick_values(least, greatest)
    )
    kept = [0, *ticks[(least * (1 - 1e-9) <= ticks) & (ticks <= greatest * (1 + 1e-9))]]
    axis.set_ticks(kept, [style.number(tick) for tick in kept])
