"""The range and the scale of the axis that shows what was measured. They are set once the data are drawn."""

import numpy as np
from matplotlib.axes import Axes

from influence_cli.errors import InputError
from influence_cli.plots.drawing.axis import Which, tick_logarithmically
from influence_cli.plots.selection.request import FigureRequest

_LOG_MARGIN = 0.04  # of a logarithmic axis, at each end
_LEAST_DECADES = 0.3
_MOST_DECADES = 16  # a theory that tends to 0 goes on for hundreds


def scale_shares(
    request: FigureRequest, panels: list[Axes], which: Which = "y", margin: float = 0.03, whole: float = 1
) -> None:
    """Give all panels one range of shares, which follows `--share` and `--log`.

    `whole` is the number on the axis that stands for a share of 1.
    """
    if request.options.asks_log(which):
        low, high = request.options.get("share", (0, 0))
        _scale_logarithmically(request, panels, which, low * whole, high * whole)
        return
    limits = request.options.share_limits(margin, margin, greatest(panels, which) / whole)
    for axes in panels:
        axes.set(**{f"{which}lim": np.multiply(whole, limits)})


def scale_freely(
    request: FigureRequest, panels: list[Axes], which: Which = "y", from_zero: bool = True
) -> None:
    """Give all panels the range of their data, which need not be shares. It follows `--log`."""
    if request.options.asks_log(which):
        _scale_logarithmically(request, panels, which)
        return
    low = 0 if from_zero else min(getattr(axes.dataLim, f"{which}0") for axes in panels)
    high = greatest(panels, which)
    if not low < high:
        low, high = 0, 1
    margin = 0.04 * (high - low)
    for axes in panels:
        axes.set(**{f"{which}lim": (low - margin, high + margin)})


def greatest(panels: list[Axes], which: Which = "y") -> float:
    """The greatest value that is drawn in any of the panels, or −∞ if none is."""
    return float(max(getattr(axes.dataLim, f"{which}1") for axes in panels))


def _scale_logarithmically(
    request: FigureRequest, panels: list[Axes], which: Which, low: float = 0, high: float = 0
) -> None:
    """Make the axis logarithmic, from `low` to `high`. An end that is 0 is taken from the lines."""
    lines = [line for axes in panels for line in axes.lines if line.get_transform() is axes.transData]
    values = np.concatenate(
        [np.ravel(getattr(line, f"get_{which}data")(orig=False)) for line in lines] or [np.empty(0)]
    )
    positive = values[values > 0]
    if not positive.size:
        raise InputError(f"--log {which}: nothing on this axis is above 0")
    if (values <= 0).any():
        request.views[0].note(f"values of 0 or less are left out, since the {which} axis is logarithmic")
    top = np.log10(high or greatest(panels, which))
    bottom = (
        np.log10(low) if low else np.clip(np.log10(positive.min()), top - _MOST_DECADES, top - _LEAST_DECADES)
    )
    margin = _LOG_MARGIN * (top - bottom)
    for axes in panels:
        axes.set(**{f"{which}lim": (10 ** (bottom - margin), 10 ** (top + margin))})
        getattr(axes, f"set_{which}scale")("log")
        tick_logarithmically(getattr(axes, f"{which}axis"))
    for line in lines:  # or a line would plunge to the frame at each 0
        data = getattr(line, f"get_{which}data")(orig=False)
        getattr(line, f"set_{which}data")(np.where(data > 0, data, np.nan))
