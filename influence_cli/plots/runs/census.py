"""How D-F runs end: when they collapse, and onto what cycles.

A run that reached no cycle is not dropped. It counts as lasting longer than the steps that were searched.
A run that stalled, with few nodes active, is shown apart: it ends early without having been fast.
"""

from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from influence_cli.errors import InputError
from influence_cli.numerics.arrays import Array, Floats, Ints
from influence_cli.plots.drawing import style
from influence_cli.plots.drawing.mosaic import lay_out
from influence_cli.plots.selection.request import Request
from influence_cli.plots.selection.view import Place, View

_MOST_BARS = 12
_STALLED_CASCADE, _STALLED_OTHERWISE = 0.5, 0.1  # shares of the nodes
_ROUNDING = 1e-14


class Census(NamedTuple):
    """Of the runs in one cell that did not die."""

    times: Floats  # infinite where no cycle was reached
    stalled: Array  # for each of those times, whether its run stalled
    periods: Ints  # of those that reached one
    died: int


def stalling_share(request: Request) -> float:
    """A run has stalled if at most this share of the nodes is ever active on its cycle."""
    is_cascade = request.views[0].spec.response.permanent
    return float(request.choices.get("above", _STALLED_CASCADE if is_cascade else _STALLED_OTHERWISE))


def take_census(view: View, place: Place, stalling: float) -> Census:
    """The collapse times and macroperiods of one cell. `stalling` is the `stalling_share`."""
    times, periods, deaths, frozen_off = (
        view.read(name, place) for name in ("collapse_time", "macroperiod", "extinction_time", "frozen_off")
    )
    if (times == -2).any():
        raise InputError(
            f"{view.result.path}: only runs at α = 1, without rewire or resample, collapse; give --alpha 1"
        )
    living = deaths < 0
    return Census(
        times=np.where(times < 0, np.inf, times)[living],
        stalled=(1 - frozen_off <= stalling + _ROUNDING)[living],  # NaN, for a run with no cycle, is not
        periods=periods[living & (periods > 0)],
        died=int((~living).sum()),
    )


def _stalled_label(stalling: float) -> str:
    return rf"stalled at $\phi$ ≤ {stalling:g}"


def search_limit(view: View) -> int:
    """The last step that was searched for a repeat."""
    return view.spec.time.cycle_limit or view.spec.time.steps


def draw(request: Request) -> Figure:
    """Three panels for one cell: collapse times, macroperiods and microperiods."""
    (view,) = request.views
    place = view.place()
    stalling = stalling_share(request)
    census = take_census(view, place, stalling)
    if not census.periods.size:
        raise InputError(
            f"{view.result.path}: no living run reached a cycle ({census.died:,} died out); "
            "raise time.cycle_limit or kavg, or start from more nodes"
        )
    titles = ["collapse times", "macroperiods", "microperiods"]
    stacked = (request.width or style.PAGE) < style.NARROW
    figure, (times, macro, micro) = request.panels(titles, aspect=0.5 if stacked else 0.8)
    counts = f"{len(census.periods):,} runs collapsed"
    if stalled := np.count_nonzero(census.stalled):
        counts += f" ({stalled:,} stalled)"
    counts += f", {census.died:,} died out"
    if unfinished := np.count_nonzero(np.isinf(census.times)):
        counts += f", {unfinished:,} reached no cycle"
    figure.suptitle(view.describe(place) + ("\n" if stacked else ": ") + counts)

    _show_survival(times, census, search_limit(view), stalling)
    _bars(macro, *np.unique(census.periods, return_counts=True), "macroperiod", "share of collapsed runs")
    by_length = living_microperiods(view, place)
    _bars(
        micro, np.flatnonzero(by_length) + 1, by_length[by_length > 0], "microperiod", "share of their nodes"
    )
    return figure


def _show_survival(axes: Axes, census: Census, limit: int, stalling: float) -> None:
    """The share of runs that have not collapsed yet. Those that stalled have a curve of their own."""
    axes.set(yscale="log", ylim=_log_limits(0.7 / len(census.times)))
    for times, label, colour, dashes in (
        (census.times[~census.stalled], "the others", "black", "-"),
        (census.times[census.stalled], _stalled_label(stalling), style.ORANGE, "--"),
    ):
        if not times.size:
            continue
        steps, share = survival(times)
        if np.isinf(times).any():
            steps, share = np.append(steps, limit), np.append(share, share[-1])
        axes.step(steps, share, where="post", color=colour, linestyle=dashes, label=label)
    axes.set(xlim=(0, None), xlabel="time $t$", ylabel="share not yet collapsed")
    axes.xaxis.set_major_locator(MaxNLocator(4, integer=True))
    if census.stalled.any():
        axes.legend(loc="best")


def _log_limits(least: float) -> tuple[float, float]:
    """The ends of a logarithmic axis of shares. It spans a decade at least, and ends just above 1."""
    bottom = min(least, 0.08)
    return bottom, bottom**-0.03


def survival(times: Floats) -> tuple[Floats, Floats]:
    """The steps at which runs collapse, from 0, and the share that is left after each."""
    steps = np.union1d(0, times[np.isfinite(times)])
    return steps, 1 - np.searchsorted(np.sort(times), steps, side="right") / len(times)


def living_microperiods(view: View, place: Place) -> Array:
    """Nodes by microperiod. A dead run's cycle has added all its nodes to microperiod 1."""
    counts = view.read("microperiod_histogram", place).astype(np.int64)
    cycling = view.read("macroperiod", place) > 0
    dead = cycling & (view.read("extinction_time", place) >= 0)
    counts[0] -= counts.sum() // cycling.sum() * dead.sum()
    return counts


def _bars(axes: Axes, lengths: Array, counts: Array, xlabel: str, ylabel: str) -> None:
    """The commonest lengths in rising order, and the rest together."""
    kept = np.sort(np.argsort(-counts, kind="stable")[: _MOST_BARS - (len(counts) > _MOST_BARS)])
    labels, heights = [str(length) for length in lengths[kept]], counts[kept]
    if rest := counts.sum() - heights.sum():
        labels, heights = [*labels, "other"], np.append(heights, rest)
    shares = heights / counts.sum()
    axes.bar(range(len(labels)), shares, color="0.35", width=0.7, log=True)
    axes.set_xticks(range(len(labels)), labels, rotation=90 if sum(map(len, labels)) > 18 else 0)
    axes.margins(x=0.03 if len(labels) > 3 else 1 / len(labels))
    axes.set(xlabel=xlabel, ylabel=ylabel, ylim=_log_limits(shares.min() / 2))


def draw_scaling(request: Request) -> Figure:
    """Collapse time along an axis, `nodes` if that is swept: every living run, and their median."""
    (view,) = request.views
    free = sorted((name for name in view.free if name != "alpha"), key=lambda name: name != "nodes")
    if not free:
        raise InputError(f"{view.result.path}: has no axis to show collapse times along; sweep nodes or kavg")
    along, place = free[0], view.place(free[:1])
    values, limit, stalling = view.along(along), search_limit(view), stalling_share(request)
    cells = [take_census(view, place | {along: int(index)}, stalling) for index in view.shown[along]]
    title = view.describe(place)
    if died := sum(cell.died for cell in cells):
        view.note(f"{died:,} runs died out, and are left out")
        title = f"{title}; without {died:,} dead runs".removeprefix("; ")
    x = np.repeat(values, [len(cell.times) for cell in cells])
    times = np.concatenate([cell.times for cell in cells])
    stalled = np.concatenate([cell.stalled for cell in cells])
    if not times.size:
        raise InputError(f"{view.result.path}: every run died out; raise kavg, or start from more nodes")

    figure, (axes,) = request.panels([title], aspect=0.8)
    lay_out(axes, "x", along, values, view.spec)
    axes.set_yscale("symlog" if (times == 0).any() else "log")
    done = np.isfinite(times)
    if (spread := done & ~stalled).any():
        axes.plot(
            x[spread], times[spread], "_", color="0.45", ms=5, mew=0.5, label="runs", rasterized=len(x) > 5000
        )
        medians = [_median(cell) for cell in cells]
        axes.plot(values, medians, "o-", color=style.BLUE, label="median", ms=3.5 if len(values) < 40 else 0)
    if stalled.any():
        view.note(
            f"{stalled.sum():,} runs stalled with at most {stalling:g} of the nodes active, and are left out "
            "of the median; choose that share with --above"
        )
        label = _stalled_label(stalling)
        axes.plot(
            x[stalled],
            times[stalled],
            "x",
            color=style.ORANGE,
            mew=0.7,
            label=label,
            rasterized=len(x) > 5000,
        )
    if (unfinished := np.unique(x[~done])).size:
        marks = np.full(len(unfinished), 1.3 * limit)
        axes.axhline(limit, color=style.VERMILION, linewidth=0.5, linestyle=":")
        axes.plot(unfinished, marks, "^", color=style.VERMILION, label="runs past the limit")
        for value in unfinished if len(values) <= 12 else ():
            count = str(np.count_nonzero(x[~done] == value))
            axes.annotate(count, (value, marks[0]), (3, -1), textcoords="offset points", fontsize=7)
    axes.set_ylabel("collapse time")
    entries = len(axes.get_legend_handles_labels()[1])
    figure.legend(loc="outside lower center", ncols=2 if entries > 3 else 3)
    return figure


def _median(census: Census) -> float:
    """The median collapse time of the runs that did not stall, or NaN if there are none."""
    times = census.times[~census.stalled]
    return float(np.median(times)) if times.size else np.nan
