"""The census of one cell's D-F runs: when they collapse, and onto what cycles."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from influence_cli.errors import InputError
from influence_cli.numerics.arrays import Array, Floats
from influence_cli.plots.drawing import style
from influence_cli.plots.drawing.axis import tick_logarithmically
from influence_cli.plots.runs.basins import show_basins
from influence_cli.plots.runs.endings import (
    Endings,
    last_step_searched,
    read_endings,
    stall_limit,
    stalled_label,
)
from influence_cli.plots.selection.request import FigureRequest
from influence_cli.plots.selection.view import Place, View
from influence_cli.results.result import file_of
from influence_cli.results.sinks import has_sinks

_MOST_BARS = 12
_MOST_UPRIGHT_LETTERS = 18  # in all the labels of the bars; longer labels are turned sideways
_HIGHEST_BOTTOM = 0.08  # of a logarithmic axis of shares, which so spans more than a decade
_TOP_MARGIN = 0.03  # above 1, as a fraction of that axis


def draw(request: FigureRequest) -> Figure:
    """Draw one cell's collapse times, macroperiods and microperiods, and under `each_node` its basins."""
    (view,) = request.views
    place, limit = view.place(), stall_limit(request)
    endings = read_endings(view, place, limit)
    if not endings.periods.size:
        raise InputError(
            f"{view.result.path}: no living run reached a cycle ({endings.died:,} died out); "
            "raise time.cycle_limit or kavg, or start from more nodes"
        )
    is_stacked = (request.width or style.PAGE) < style.NARROW
    titles = ["collapse times", "macroperiods", "microperiods"]
    if has_sinks(file_of(view.result)):
        titles.append("basins")
    elif view.spec.initial.each_node:
        view.note("the basins are not shown, since the result has no cycle_id; run it again to get them")
    is_one_row = len(titles) == 3 and not is_stacked
    figure, (times_panel, macro_panel, micro_panel, *basin_panels) = request.panels(
        titles, aspect=0.8 if is_one_row else 0.5, columns=1 if is_stacked else None
    )
    separator = "\n" if is_stacked else ": "
    figure.suptitle(view.describe(place) + separator + _count_endings(endings))

    _show_times(times_panel, endings, last_step_searched(view), limit)
    if request.options.asks_log("x"):
        times_panel.set_xlim(1, max(times_panel.get_xlim()[1], 2))
        times_panel.set_xscale("log")
        tick_logarithmically(times_panel.xaxis)
    request.options.asks_log("y")  # it always is
    macroperiods, runs = np.unique(endings.periods, return_counts=True)
    _show_periods(macro_panel, macroperiods, runs, "macroperiod", "share of collapsed runs")
    nodes = _living_microperiods(view, place)
    microperiods = np.flatnonzero(nodes) + 1
    _show_periods(micro_panel, microperiods, nodes[nodes > 0], "microperiod", "share of their nodes")
    for axes in basin_panels:
        show_basins(axes, view, place)
    return figure


def _count_endings(endings: Endings) -> str:
    text = f"{len(endings.periods):,} runs collapsed"
    if stalled := np.count_nonzero(endings.stalled):
        text += f" ({stalled:,} stalled)"
    text += f", {endings.died:,} died out"
    if unfinished := np.count_nonzero(np.isinf(endings.times)):
        text += f", {unfinished:,} reached no cycle"
    return text


def _show_times(axes: Axes, endings: Endings, last_step: int, limit: float) -> None:
    """Draw the share of runs that have not collapsed yet. Those that stalled have a curve of their own."""
    axes.set(yscale="log", ylim=_log_limits(0.7 / len(endings.times)))  # a little less than one run
    for times, label, colour, dashes in (
        (endings.times[~endings.stalled], "the others", "black", "-"),
        (endings.times[endings.stalled], stalled_label(limit), style.ORANGE, "--"),
    ):
        if not times.size:
            continue
        steps, share = _share_left(times)
        if np.isinf(times).any():
            steps, share = np.append(steps, last_step), np.append(share, share[-1])
        axes.step(steps, share, where="post", color=colour, linestyle=dashes, label=label)
    axes.set(xlim=(0, None), xlabel="time $t$", ylabel="share not yet collapsed")
    axes.xaxis.set_major_locator(MaxNLocator(4, integer=True))
    if endings.stalled.any():
        axes.legend(loc="best")


def _share_left(times: Floats) -> tuple[Floats, Floats]:
    """The steps at which runs collapse, from 0, and the share of runs that is left after each."""
    steps = np.union1d(0, times[np.isfinite(times)])
    return steps, 1 - np.searchsorted(np.sort(times), steps, side="right") / len(times)


def _living_microperiods(view: View, place: Place) -> Array:
    """How many nodes of the living runs have each microperiod, from 1 upwards."""
    counts = view.read("microperiod_histogram", place).astype(np.int64)
    on_cycle = view.read("macroperiod", place) > 0
    nodes_per_run = counts.sum() // on_cycle.sum()
    # A dead run is on a cycle too, and has added all its nodes to microperiod 1.
    counts[0] -= nodes_per_run * np.count_nonzero(on_cycle & view.died(place))
    return counts


def _show_periods(axes: Axes, periods: Array, counts: Array, xlabel: str, ylabel: str) -> None:
    """Draw bars for the commonest periods, in rising order, and one for all the rest."""
    own_bars = _MOST_BARS if len(counts) <= _MOST_BARS else _MOST_BARS - 1
    kept = np.sort(np.argsort(-counts, kind="stable")[:own_bars])
    labels, heights = [str(period) for period in periods[kept]], counts[kept]
    if rest := counts.sum() - heights.sum():
        labels, heights = [*labels, "other"], np.append(heights, rest)
    shares = heights / counts.sum()
    axes.bar(range(len(labels)), shares, color="0.35", width=0.7, log=True)
    is_crowded = len("".join(labels)) > _MOST_UPRIGHT_LETTERS
    axes.set_xticks(range(len(labels)), labels, rotation=90 if is_crowded else 0)
    axes.margins(x=0.03 if len(labels) > 3 else 1 / len(labels))
    axes.set(xlabel=xlabel, ylabel=ylabel, ylim=_log_limits(shares.min() / 2))


def _log_limits(least: float) -> tuple[float, float]:
    """The ends of a logarithmic axis of shares, which reaches down to `least` and ends just above 1."""
    bottom = min(least, _HIGHEST_BOTTOM)
    return bottom, bottom**-_TOP_MARGIN
