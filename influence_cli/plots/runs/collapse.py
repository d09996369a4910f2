"""The time that D-F runs take to collapse onto a cycle, along a swept parameter."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from influence_cli.errors import InputError
from influence_cli.numerics.arrays import Array
from influence_cli.plots.drawing import style
from influence_cli.plots.runs.endings import (
    Endings,
    last_step_searched,
    read_endings,
    stall_limit,
    stalled_label,
)
from influence_cli.plots.selection.request import FigureRequest
from influence_cli.plots.selection.view import View

_MOST_CELLS_WITH_COUNTS = 12  # with more cells, the numbers of unfinished runs would overlap
_ABOVE_LAST_STEP = 1.3  # the factor by which the marks of unfinished runs lie above the last step searched


def draw(request: FigureRequest) -> Figure:
    """Draw every living run's collapse time, and the median of each cell."""
    (view,) = request.views
    along = _choose_axis(view)
    place, values, limit = view.place([along]), view.axis_values(along), stall_limit(request)
    cells = [read_endings(view, place | {along: int(index)}, limit) for index in view.shown[along]]
    title = view.describe(place)
    if died := sum(cell.died for cell in cells):
        view.note(f"{died:,} runs died out, and are left out")
        title = style.joined(title, f"without {died:,} dead runs", separator="; ")
    x = np.repeat(values, [len(cell.times) for cell in cells])
    times = np.concatenate([cell.times for cell in cells])
    stalled = np.concatenate([cell.stalled for cell in cells])
    if not times.size:
        raise InputError(f"{view.result.path}: every run died out; raise kavg, or start from more nodes")

    figure, (axes,) = request.panels([title], aspect=0.8)
    request.lay_out(axes, "x", view, along)
    request.options.asks_log("y")  # it always is
    axes.set_yscale("symlog" if (times == 0).any() else "log")
    axes.set_ylabel("collapse time")
    rasterized = len(x) > style.MOST_VECTOR_MARKS
    unfinished = np.isinf(times)
    ordinary = ~unfinished & ~stalled
    if ordinary.any():
        axes.plot(
            x[ordinary],
            times[ordinary],
            "_",
            color="0.45",
            ms=5,
            mew=0.5,
            label="runs",
            rasterized=rasterized,
        )
        marker_size = 3.5 if len(values) < style.MOST_MARKED_VALUES else 0
        medians = [_median_time(cell) for cell in cells]
        axes.plot(values, medians, "o-", color=style.BLUE, label="median", ms=marker_size)
    if stalled.any():
        view.note(
            f"{stalled.sum():,} runs stalled with at most {limit:g} of the nodes active, and are left out "
            "of the median; choose that share with --above"
        )
        label = stalled_label(limit)
        axes.plot(
            x[stalled], times[stalled], "x", color=style.ORANGE, mew=0.7, label=label, rasterized=rasterized
        )
    if unfinished.any():
        _mark_unfinished(axes, x[unfinished], last_step_searched(view), len(cells) <= _MOST_CELLS_WITH_COUNTS)
    style.legend_of_lines(figure, axes)
    return figure


def _choose_axis(view: View) -> str:
    """The axis to draw along: `nodes` if that is open. It is never α, since only runs at α = 1 collapse."""
    names = [name for name in view.open_axes if name != "alpha"]
    if not names:
        raise InputError(f"{view.result.path}: has no axis to show collapse times along; sweep nodes or kavg")
    return "nodes" if "nodes" in names else names[0]


def _median_time(cell: Endings) -> float:
    """The median collapse time of the runs that did not stall, or NaN if there are none."""
    times = cell.times[~cell.stalled]
    return float(np.median(times)) if times.size else np.nan


def _mark_unfinished(axes: Axes, x: Array, last_step: int, with_counts: bool) -> None:
    """Draw a triangle above each cell with runs that reached no cycle. `x` has an entry for each such run."""
    values, counts = np.unique(x, return_counts=True)
    height = _ABOVE_LAST_STEP * last_step
    axes.axhline(last_step, color=style.VERMILION, linewidth=0.5, linestyle=":")
    axes.plot(values, np.full(len(values), height), "^", color=style.VERMILION, label="runs past the limit")
    if with_counts:
        for value, count in zip(values, counts, strict=True):
            axes.annotate(str(count), (value, height), (3, -1), textcoords="offset points", fontsize=7)
