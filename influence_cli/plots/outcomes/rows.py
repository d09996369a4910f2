"""An outcome in single cells: a row for each, with its value written out. The results lie side by side."""

import math
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from influence_cli.errors import InputError
from influence_cli.plots.drawing import style
from influence_cli.plots.outcomes.marks import show_runs
from influence_cli.plots.outcomes.outcome import Outcome, Runs
from influence_cli.plots.selection.request import FigureRequest
from influence_cli.plots.selection.view import Place, View
from influence_cli.plots.summaries.estimates import Estimate

_MOST_ROWS = 40
_LINE_HEIGHT, _LABELS_HEIGHT = 0.36, 1.5  # cm. The vertical axis counts lines of text
_BLOCK_GAP, _RUNS_OFFSET, _FEWEST_LINES = 0.6, 0.42, 3  # lines
_NAMES_SHARE, _VALUES_SHARE = 0.28, 0.36  # of the figure's width
_MOST_DECIMALS = 9


class _Row(NamedTuple):
    view: View
    runs: Runs
    estimate: Estimate


def draw_rows(request: FigureRequest, outcome: Outcome, leader: View) -> Figure:
    """Draw a block for each cell or group, with a row for each result."""
    cells = _cells(request, leader)
    title, names = _shared_and_own([view.describe(place) for view, place in cells])
    blocks: dict[str, list[_Row]] = {}
    for name, (view, place) in zip(names, cells, strict=True):
        runs = outcome.read(view, place)
        estimate = outcome.estimate(view, runs)
        request.table.add(view, place, {}, *estimate)
        blocks.setdefault(name, []).append(_Row(view, runs, estimate))
    decimals = _decimals([float(row.estimate.value) for rows in blocks.values() for row in rows])

    width = request.width or style.COLUMN
    figure = request.new_figure(width, _LABELS_HEIGHT)
    axes = figure.add_subplot()
    style.set_title(axes, title)
    means: dict[str, Line2D] = {}
    extras: dict[str, Any] = {}
    ticks, top = {}, _BLOCK_GAP
    for name, rows in blocks.items():
        label = style.in_lines(name, _NAMES_SHARE * width)
        texts = [_written_out(row, decimals, _VALUES_SHARE * width) for row in rows]
        pitch = max(*map(_line_count, texts), _line_count(label) / len(rows))
        for index, (row, text) in enumerate(zip(rows, texts, strict=True)):
            height = top + (index + 0.5) * pitch
            means[_name_of_mean(request, row.view)] = _show_mean(axes, request, row, height, text)
            extras |= _show_spread(axes, request, row, height, outcome.interval)
        ticks[top + len(rows) * pitch / 2] = label
        top += len(rows) * pitch + _BLOCK_GAP
        if len(ticks) < len(blocks):
            axes.axhline(top - _BLOCK_GAP / 3, color="0.85", lw=0.4, zorder=0)

    lines = max(top, _FEWEST_LINES) + axes.get_title("left").count("\n")
    figure.set_figheight((_LABELS_HEIGHT + lines * _LINE_HEIGHT) / style.CM_PER_INCH)
    axes.set(ylim=(top, 0), xlabel=outcome.label)
    axes.set_yticks(list(ticks), list(ticks.values()))
    axes.tick_params(axis="y", length=0)
    outcome.scale(request, [axes], "x")
    if extras or request.names_results:
        style.legend(figure, means | extras, ncols=3 if len(means) == 1 else 2)
    return figure


def _cells(request: FigureRequest, leader: View) -> list[tuple[View, Place]]:
    """The cells to show. A view with an open axis follows the leader."""
    cells = []
    for view in request.views:
        if view.open_axes:
            cells += [(view, view.matching_place(leader, place, [])) for place in leader.places()]
        else:
            cells += [(view, place) for place in view.places()]
    if len(cells) > _MOST_ROWS:
        raise InputError(f"that makes {len(cells)} rows; give START:STOP to draw a curve along an axis")
    return cells


def _shared_and_own(descriptions: list[str]) -> tuple[str, list[str]]:
    """The clauses that all these descriptions have, and what is left of each without them."""
    all_clauses = [description.split(", ") for description in descriptions]
    shared = [clause for clause in all_clauses[0] if all(clause in clauses for clauses in all_clauses)]
    own = [style.joined(*(each for each in clauses if each not in shared)) for clauses in all_clauses]
    return style.joined(*shared), own


def _decimals(values: list[float]) -> int:
    """The decimals that give the greatest of these values three digits, and the least two."""
    powers = [math.floor(math.log10(abs(value))) for value in values if abs(value) > 10**-_MOST_DECIMALS]
    return min(max(2 - max(powers), 1 - min(powers), 0), _MOST_DECIMALS) if powers else 0


def _written_out(row: _Row, decimals: int, width: float) -> str:
    """A row's value, its interval and the runs that it leaves out, in lines of about this width in cm."""
    value, low, high = map(float, row.estimate)
    text = "none" if math.isnan(value) else f"{value:.{decimals}f}"
    if math.isfinite(low):
        interval = f"({low:.{decimals}f} to {high:.{decimals}f})"
        fits_one_line = "\n" not in style.in_lines(f"{text} {interval}", width)
        text = style.joined(text, interval, separator=" " if fits_one_line else "\n")
    for left_out in row.runs.left_out:
        if count := np.count_nonzero(left_out.runs):
            text += "\n" + style.in_lines(f"{count:,} {left_out.label}", width)
    return text


def _line_count(text: str) -> int:
    return text.count("\n") + 1


def _name_of_mean(request: FigureRequest, view: View) -> str:
    return request.name_of(view) if request.names_results else "mean"


def _look(request: FigureRequest, view: View) -> tuple[str, str]:
    """The colour and the marker of a view's result."""
    index = [id(result) for result in request.results].index(id(view.result))
    return style.COLOURS[index % len(style.COLOURS)], style.MARKERS[index % len(style.MARKERS)]


def _show_mean(axes: Axes, request: FigureRequest, row: _Row, height: float, text: str) -> Line2D:
    """Mark a row's mean, and put its text beside the panel. The mark is small, so as to hide no interval."""
    colour, marker = _look(request, row.view)
    size = 2.6 if row.estimate.has_interval else 4
    (mark,) = axes.plot(float(row.estimate.value), height, marker, color=colour, ms=size, mew=0, zorder=3)
    ink = colour if len(request.results) > 1 else "black"
    look: dict[str, Any] = {"size": 8, "va": "center", "linespacing": 1, "color": ink}
    axes.annotate(text, (1, height), (4, 0), axes.get_yaxis_transform(), "offset points", **look)
    return mark


def _show_spread(axes: Axes, request: FigureRequest, row: _Row, height: float, label: str) -> dict[str, Any]:
    """Draw a row's interval, which has this label, and its runs. Return the legend's entries."""
    entries: dict[str, Any] = {}
    if row.estimate.has_interval:
        ends, (colour, _) = [float(row.estimate.low), float(row.estimate.high)], _look(request, row.view)
        axes.plot(ends, [height, height], "|-", color=colour, ms=6, mew=0.5, lw=0.6)
        entries[label] = Line2D([], [], color="0.3", lw=0.6)
    if row.view.engine.is_random:
        heights = np.array([height + _RUNS_OFFSET])
        entries |= show_runs(axes, heights, np.atleast_2d(row.runs.values), sideways=True)
    return entries
