"""How D-F runs end: when they collapse, and onto what cycles.

A run that reached no cycle is not dropped. It counts as lasting longer than the steps that were searched.
"""

from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from influence_cli.errors import InputError
from influence_cli.numerics.arrays import Array, Floats, Ints
from influence_cli.plots import style
from influence_cli.plots.cells import lay_out
from influence_cli.plots.request import Request
from influence_cli.plots.view import Place, View

_MOST_BARS = 12


class Census(NamedTuple):
    """Of the runs in one cell that did not die."""

    times: Floats  # infinite where no cycle was reached
    periods: Ints  # of those that reached one
    died: int


def take_census(view: View, place: Place) -> Census:
    """The collapse times and macroperiods of one cell."""
    times, periods, deaths = (
        view.read(n, place) for n in ("collapse_time", "macroperiod", "extinction_time")
    )
    if (times == -2).any():
        raise InputError(
            f"{view.result.path}: only runs at α = 1, without rewire or resample, collapse; give --alpha 1"
        )
    living = deaths < 0
    return Census(
        np.where(times < 0, np.inf, times)[living], periods[living & (periods > 0)], int((~living).sum())
    )


def search_limit(view: View) -> int:
    """The last step that was searched for a repeat."""
    return view.spec.time.cycle_limit or view.spec.time.steps


def draw(request: Request) -> Figure:
    """Three panels for one cell: collapse times, macroperiods and microperiods."""
    (view,) = request.views
    place = view.place()
    census = take_census(view, place)
    if not census.periods.size:
        raise InputError(
            f"{view.result.path}: no living run reached a cycle ({census.died:,} died out); "
            "raise time.cycle_limit or kavg, or start from more nodes"
        )
    titles = ["collapse times", "macroperiods", "microperiods"]
    stacked = (request.width or style.PAGE) < style.NARROW
    figure, (times, macro, micro) = request.panels(titles, aspect=0.5 if stacked else 0.8)
    unfinished = int(np.isinf(census.times).sum())
    counts = f"{len(census.periods):,} runs collapsed, {census.died:,} died out"
    counts += f", {unfinished:,} reached no cycle" * bool(unfinished)
    figure.suptitle(view.describe(place) + ("\n" if stacked else ": ") + counts)

    steps, share = survival(census.times)
    if unfinished:
        steps, share = np.append(steps, search_limit(view)), np.append(share, share[-1])
    times.set(yscale="log", ylim=(min(0.7 / len(census.times), 0.08), 1.3))
    times.step(steps, share, where="post", color="black")
    times.set(xlim=(0, None), xlabel="time $t$", ylabel="share not yet collapsed")
    times.xaxis.set_major_locator(MaxNLocator(4, integer=True))
    _bars(macro, *np.unique(census.periods, return_counts=True), "macroperiod", "share of collapsed runs")
    by_length = living_microperiods(view, place)
    _bars(
        micro, np.flatnonzero(by_length) + 1, by_length[by_length > 0], "microperiod", "share of their nodes"
    )
    return figure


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
    axes.set(xlabel=xlabel, ylabel=ylabel, ylim=(min(shares.min() / 2, 0.08), 1.3))


def draw_scaling(request: Request) -> Figure:
    """Collapse time along an axis, `nodes` if that is swept: every living run, and their median."""
    (view,) = request.views
    free = sorted((name for name in view.free if name != "alpha"), key=lambda name: name != "nodes")
    if not free:
        raise InputError(f"{view.result.path}: has no axis to show collapse times along; sweep nodes or kavg")
    along, place = free[0], view.place(free[:1])
    values, limit = view.along(along), search_limit(view)
    cells = [take_census(view, place | {along: int(index)}) for index in view.shown[along]]
    if died := sum(cell.died for cell in cells):
        view.note(f"{died:,} runs died out, and are left out")
    x = np.repeat(values, [len(cell.times) for cell in cells])
    times = np.concatenate([cell.times for cell in cells])
    if not times.size:
        raise InputError(f"{view.result.path}: every run died out; raise kavg, or start from more nodes")
    medians = np.array([np.median(cell.times) if cell.times.size else np.nan for cell in cells])

    figure, (axes,) = request.panels([view.describe(place)], aspect=0.8)
    lay_out(axes, "x", along, values)
    axes.set_yscale("symlog" if (times == 0).any() else "log")
    done = np.isfinite(times)
    axes.plot(x[done], times[done], "_", color="0.45", ms=5, mew=0.5, label="runs", rasterized=len(x) > 5000)
    axes.plot(values, medians, "o-", color=style.BLUE, label="median", ms=3.5 if len(values) < 40 else 0)
    if (unfinished := np.unique(x[~done])).size:
        marks = np.full(len(unfinished), 1.3 * limit)
        axes.axhline(limit, color=style.VERMILION, linewidth=0.5, linestyle=":")
        axes.plot(unfinished, marks, "^", color=style.VERMILION, label="runs past the limit")
        for value in unfinished if len(values) <= 12 else ():
            count = str(np.count_nonzero(x[~done] == value))
            axes.annotate(count, (value, marks[0]), (3, -1), textcoords="offset points", fontsize=7)
    axes.set_ylabel("collapse time")
    figure.legend(loc="outside lower center", ncols=3)
    return figure
