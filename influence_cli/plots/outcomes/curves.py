"""An outcome along one axis, as a curve for each result and each subject."""

from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from influence_cli.numerics.arrays import Array
from influence_cli.plots.curves.arranging import Curve, Panel, arrange
from influence_cli.plots.curves.key import Key
from influence_cli.plots.drawing import style
from influence_cli.plots.outcomes.loops import show_arrows, show_folds
from influence_cli.plots.outcomes.marks import entry_of, look_of, mark_runs, show_runs
from influence_cli.plots.outcomes.outcome import LeftOut, Outcome
from influence_cli.plots.scales import greatest
from influence_cli.plots.selection.request import FigureRequest
from influence_cli.plots.summaries.estimates import SHARE
from influence_cli.plots.table import CurveTable

_ROW_HEIGHT = 0.045  # of a panel, for a row of marks along its top


class _RowOfMarks(NamedTuple):
    """The cells of one curve that have runs with no value to mark them at."""

    x: Array
    left_out: LeftOut
    colour: str


def draw_curves(request: FigureRequest, outcome: Outcome, along: str, short: str | None) -> Figure:
    """A panel for each design and each picked value. Each value of a `short` axis has curves of its own."""
    arranged = arrange(request, [along], short)
    figure, panels = request.panels([panel.title for panel in arranged], aspect=0.68)
    key = Key(request, arranged)
    rows, arrows = [], []
    for axes, panel in zip(panels, arranged, strict=True):
        values = np.concatenate([view.axis_values(along) for view in panel.leading_views(request)])
        request.lay_out(axes, "x", panel.host, along, np.unique(values))
        if style.starts_row(axes):
            axes.set_ylabel(outcome.label)
        lines, its_rows = _draw_panel(axes, panel, outcome, along, key, request.table)
        rows.append(its_rows)
        for theory in _looping_theories(panel, along):
            key.extras |= show_folds(axes, theory, along, outcome)
        for curve, line in zip(panel.curves, lines, strict=True):
            if curve.view.carried_axis == along:
                arrows.append((axes, line, curve.view.direction))

    outcome.scale(request, panels, "y")
    if arranged[0].host.choose and outcome.bounds == SHARE:
        _zoom_in(request, panels)  # a few seeds reach only a sliver of a large network
    for axes, its_rows in zip(panels, rows, strict=True):
        _mark_along_top(axes, its_rows, max(map(len, rows)))
    for axes, line, direction in arrows:
        show_arrows(axes, line, direction)
    key.add_legend(figure)
    return figure


def _zoom_in(request: FigureRequest, panels: list[Axes]) -> None:
    """End all panels just above the greatest share that any shows, unless the user has set their axis."""
    if request.options.get("share") is None and not request.options.asks_log("y"):
        top = greatest(panels) or 1
        for axes in panels:
            axes.set_ylim(-0.03 * top, 1.03 * top)


def _looping_theories(panel: Panel, along: str) -> list[Curve]:
    """A curve for each theory and place with a loop along this axis. Its two ways have the same folds."""
    distinct: dict[object, Curve] = {}
    for curve in panel.curves:
        if curve.view.carried_axis == along and not curve.view.engine.is_random:
            distinct.setdefault((id(curve.view.result), *curve.place.items()), curve)
    return list(distinct.values())


def _draw_panel(
    axes: Axes, panel: Panel, outcome: Outcome, along: str, key: Key, table: CurveTable
) -> tuple[list[Line2D], list[_RowOfMarks]]:
    """Draw the curves of a panel.

    Return their lines, and the marks that must wait until its range is known.
    """
    simulations = [curve for curve in panel.curves if curve.view.engine.is_random]
    lines, rows = [], []
    for curve in panel.curves:
        x, runs = curve.view.axis_values(along), outcome.read(curve.view, curve.place)
        estimate = outcome.estimate(curve.view, runs)
        lines.append(key.plot(axes, curve, x, estimate.value))
        table.add(curve.view, curve.place, {along: x}, *estimate)
        if estimate.has_interval:
            key.shade(axes, curve, x, estimate.low, estimate.high, outcome.interval)
        if simulations == [curve]:
            key.extras |= show_runs(axes, x, runs.values)
        colour = key.look(curve)["color"]
        for left_out in runs.left_out:
            if not left_out.runs.any():
                continue
            key.extras |= entry_of(left_out)
            if left_out.values is None:
                rows.append(_RowOfMarks(x[left_out.cells], left_out, colour))
            else:
                mark_runs(
                    axes, x, np.where(left_out.runs, left_out.values, np.nan), **look_of(left_out, colour)
                )
    return lines, rows


def _mark_along_top(axes: Axes, rows: list[_RowOfMarks], room: int) -> None:
    """Raise the top of a panel to make `room` for so many rows of marks, and draw its own rows there."""
    if not room:
        return
    scale = axes.yaxis.get_transform()
    low, high = scale.transform(np.array(axes.get_ylim()))
    row_height = min(_ROW_HEIGHT, 0.4 / room)
    raised = low + (high - low) / (1 - (room + 0.5) * row_height)
    axes.set_ylim(top=scale.inverted().transform(np.array([raised]))[0])
    for index, (x, left_out, colour) in enumerate(rows):
        heights = np.full(len(x), 1 - (index + 0.75) * row_height)
        axes.plot(x, heights, ls="", transform=axes.get_xaxis_transform(), **look_of(left_out, colour))
