"""The axis of a swept parameter: its scale, its ticks, and the span that each value fills on it."""

from typing import Literal

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis

from influence_cli.numerics.arrays import Array, Floats
from influence_cli.plots.drawing import style
from influence_cli.spec.model import Spec

_WIDE_RANGE_OF_SIZES = 20  # the ratio of the greatest `nodes` to the least
_CROWDED = 0.05  # the start of a linear axis, as a fraction of it
_MARGIN = 0.03  # of an axis: room for a marker at its end, and too little for another tick
_LONE_REACH = 0.02  # how far an axis's only value reaches to each side, as a fraction of itself
_GREATEST_REACH = 1.5  # into a wide gap, in units of the distance to the nearer neighbour
_MOST_OWN_TICKS = 6  # up to so many values each get a tick,
_LEAST_TICK_GAP = 0.12  # if no two are closer than this fraction of the axis


def is_logarithmic(name: str, values: Array) -> bool:
    """Should these rising values get a logarithmic axis? They do if most would crowd on a linear one."""
    if name == "nodes":
        return bool(values[-1] >= _WIDE_RANGE_OF_SIZES * values[0])
    return bool(len(values) > 3 and values[0] > 0 and np.median(values) < _CROWDED * values[-1])


def spans_of(values: Array, logarithmic: bool = False) -> Floats:
    """A (low, high) span for each of these rising values: halfway to its neighbours, but not far into a gap.

    The spans pass 0 or 1 only by a thin margin, unless a value does: a probability's axis must end there.
    """
    if logarithmic:
        return np.exp(_spans_within(np.log(values), -np.inf, 0))
    return _spans_within(values, 0, 1)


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


def lay_out(axes: Axes, which: Literal["x", "y"], name: str, values: Array, spec: Spec) -> Floats:
    """Make an axis show these rising values of a parameter of the spec, and return their spans."""
    logarithmic = is_logarithmic(name, values)
    spans = spans_of(values, logarithmic)
    scale = "log" if logarithmic else "linear"
    axes.set(**{f"{which}scale": scale, f"{which}label": style.label(name, spec)})
    gaps = np.diff(values)
    if len(values) <= _MOST_OWN_TICKS and not logarithmic and (gaps >= _LEAST_TICK_GAP * gaps.sum()).all():
        axis: Axis = getattr(axes, f"{which}axis")
        axis.set_ticks(values, [style.number(value) for value in values])
    axes.set(**{f"{which}lim": (spans[0, 0], spans[-1, 1])})
    return spans
