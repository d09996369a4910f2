"""The range and the scale of the axis that shows what was measured. They are set once the data are drawn."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from influence_cli.errors import InputError
from influence_cli.numerics.arrays import Floats
from influence_cli.plots.drawing.axis import Which, tick_logarithmically
from influence_cli.plots.selection.request import FigureRequest

_MARGIN = 0.04  # of an axis, at each end
_BAND_REACH = 0.25  # of the range of the curves: how far an axis follows their bands beyond it
_LEAST_DECADES = 0.3
_MOST_DECADES = 10  # a theory that tends to 0 goes on for hundreds


def scale_shares(
    request: FigureRequest, panels: list[Axes], which: Which = "y", margin: float = 0.03, whole: float = 1
) -> None:
    """Give all panels one range of shares, which follows `--share` and `--log`.

    `whole` is the number on the axis that stands for a share of 1.
    """
    if request.options.asks_log(which):
        low, high = request.options.get("share", (0, 0))
        scale_logarithmically(request, panels, which, low * whole, high * whole)
        return
    limits = request.options.share_limits(margin, margin, greatest(panels, which) / whole)
    for axes in panels:
        axes.set(**{f"{which}lim": np.multiply(whole, limits)})


def scale_freely(
    request: FigureRequest, panels: list[Axes], which: Which = "y", from_zero: bool = True
) -> None:
    """Give all panels the range of their data, which need not be shares. It follows `--log`."""
    if request.options.asks_log(which):
        scale_logarithmically(request, panels, which)
        return
    values = _values_of(_data_lines(panels), which)
    low, high = (values.min(), values.max()) if values.size else (0, 1)
    if from_zero:
        low = 0
    reach = _BAND_REACH * (high - low)  # a wide band must not flatten the curves
    high = min(high + reach, max(high, greatest(panels, which)))
    if not from_zero:
        low = max(low - reach, min(low, *(getattr(axes.dataLim, f"{which}0") for axes in panels)))
    if low == high:
        high = low + 1
    margin = _MARGIN * (high - low)
    for axes in panels:
        axes.set(**{f"{which}lim": (low - margin, high + margin)})


def greatest(panels: list[Axes], which: Which = "y") -> float:
    """The greatest value that is drawn in any of the panels, or −∞ if none is."""
    return float(max(getattr(axes.dataLim, f"{which}1") for axes in panels))


def scale_logarithmically(
    request: FigureRequest, panels: list[Axes], which: Which, low: float = 0, high: float = 0
) -> None:
    """Make the axis logarithmic, from `low` to `high`. An end that is 0 is taken from the lines."""
    lines = _data_lines(panels)
    values = _values_of(lines, which)
    positive = values[values > 0]
    if not positive.size:
        raise InputError(f"--log {which}: nothing on this axis is above 0")
    if (values <= 0).any():
        request.views[0].note(f"values of 0 or less are left out, since the {which} axis is logarithmic")
    top = np.log10(high or greatest(panels, which))
    bottom = (
        np.log10(low) if low else np.clip(np.log10(positive.min()), top - _MOST_DECADES, top - _LEAST_DECADES)
    )
    margin = _MARGIN * (top - bottom)
    for axes in panels:
        axes.set(**{f"{which}lim": (10 ** (bottom - margin), 10 ** (top + margin))})
        getattr(axes, f"set_{which}scale")("log")
        tick_logarithmically(getattr(axes, f"{which}axis"))
    for line in lines:  # or a line would plunge to the frame at each 0
        data = getattr(line, f"get_{which}data")(orig=False)
        getattr(line, f"set_{which}data")(np.where(data > 0, data, np.nan))


def _data_lines(panels: list[Axes]) -> list[Line2D]:
    """The lines of data, and not those that span a panel or mark its edge."""
    return [line for axes in panels for line in axes.lines if line.get_transform() is axes.transData]


def _values_of(lines: list[Line2D], which: Which) -> Floats:
    """All the numbers that these lines have along one axis, without NaNs."""
    points = np.concatenate([np.empty((0, 2)), *(line.get_xydata() for line in lines)])
    values = points[:, "xy".index(which)]
    return np.asarray(values[np.isfinite(values)])
