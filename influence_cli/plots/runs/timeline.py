"""The axis of time, for the figures that follow runs through their steps."""

from collections.abc import Sequence

from matplotlib.axes import Axes

from influence_cli.plots.drawing.axis import tick_logarithmically
from influence_cli.plots.selection.request import FigureRequest
from influence_cli.plots.selection.view import View

_MARGIN = 0.01  # of the axis, at each end


def lay_out_time(axes: Axes, views: Sequence[View], request: FigureRequest) -> None:
    """Make the horizontal axis span the steps that these views show. A logarithmic one begins after 0."""
    start, stop = min(view.times[0] for view in views), max(view.times[-1] for view in views)
    axes.set_xlabel("time $t$")
    if request.options.asks_log("x"):
        start = min(view.times[view.times > 0][0] for view in views)
        margin = max(stop / start, 2) ** _MARGIN
        axes.set_xlim(start / margin, stop * margin)
        axes.set_xscale("log", nonpositive="mask")
        tick_logarithmically(axes.xaxis)
        return
    margin = _MARGIN * (stop - start)
    axes.set_xlim(start - margin, stop + margin)
    axes.locator_params(axis="x", integer=True)
