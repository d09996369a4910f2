"""The axes of the swept parameters, as the explorer's script is told of them."""

from typing import Any

import numpy as np
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import AutoLocator

from influence_cli.numerics.arrays import Array
from influence_cli.plots.drawing.axis import lay_out
from influence_cli.plots.selection.view import View

_USUAL_DIGITS, _ALL_DIGITS = 5, 17
_GREATEST_ROUNDING = 0.01  # of a value that is written out, as a fraction of the gap to its neighbour


def describe_axis(view: View, name: str, selection: str | None) -> dict[str, Any]:
    """What the script needs in order to draw an axis. It is read off a figure, so that it is as in print."""
    values = view.axis_values(name)
    axes = Figure().add_subplot()
    spans = lay_out(axes, "x", name, values, view.spec)
    return {
        "name": name,
        "values": values.tolist(),
        "spans": spans.tolist(),
        "scale": _describe_scale(axes.xaxis),
        "ticks": _ticks_of(axes.xaxis),
        "digits": _digits_for(values),
        "selection": selection,
    }


def selection_of(view: View, name: str) -> str | None:
    """The range or the list that asks for the values that a view shows on an axis, or None if it has all."""
    values = [repr(value).removesuffix(".0") for value in view.axis_values(name).tolist()]
    if name in view.picks:
        return ",".join(values)
    if len(values) < len(view.result.axes[name]):
        return f"{values[0]}:{values[-1]}"
    return None


def _describe_scale(axis: Axis) -> dict[str, Any]:
    if axis.get_scale() != "symlog":
        return {"name": axis.get_scale()}
    transform: Any = axis.get_transform()
    least = float(transform.linthresh)
    at_zero, at_least, a_decade_on = transform.transform(np.array([0, least, 10 * least]))
    return {"name": "symlog", "least": least, "decades": (at_least - at_zero) / (a_decade_on - at_least)}


def _ticks_of(axis: Axis) -> list[float] | None:
    """The values that get a tick, or None if they are simply round ones, whose number depends on the room."""
    if isinstance(axis.get_major_locator(), AutoLocator):
        return None
    low, high = axis.get_view_interval()
    return [float(tick) for tick in axis.get_majorticklocs() if low <= tick <= high]


def _digits_for(values: Array) -> int:
    """The significant digits with which each of these rising values is plainly told from its neighbours."""
    gaps = np.pad(np.diff(values).astype(float), 1, constant_values=np.inf)
    allowed = _GREATEST_ROUNDING * np.minimum(gaps[:-1], gaps[1:])
    for digits in range(_USUAL_DIGITS, _ALL_DIGITS):
        written = np.array([float(f"{value:.{digits}g}") for value in values.tolist()])
        if (np.abs(written - values) <= allowed).all():
            return digits
    return _ALL_DIGITS
