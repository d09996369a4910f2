"""An outcome in single cells: a row for each, with its value written out."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure

from influence_cli.errors import InputError
from influence_cli.plots.curves.key import INTERVAL
from influence_cli.plots.drawing import style
from influence_cli.plots.outcomes.marks import show_runs
from influence_cli.plots.outcomes.outcome import Outcome
from influence_cli.plots.selection.request import FigureRequest
from influence_cli.plots.selection.view import Place, View

_MOST_ROWS = 40
_ROW_HEIGHT, _LINE_HEIGHT, _LABELS_HEIGHT = 0.78, 0.32, 2  # cm; a row also has its lines of text


def draw_rows(request: FigureRequest, outcome: Outcome, leader: View) -> Figure:
    """Draw a row for each cell. A view with an open axis follows the leader."""
    cells = _cells(request, leader)
    width = request.width or 1.4 * style.COLUMN
    figure = request.new_figure(width, _LABELS_HEIGHT)
    axes = figure.add_subplot()
    legend: dict[str, Any] = {}
    most_lines = 1
    for row, (view, place) in enumerate(cells):
        runs = outcome.read(view, place)
        value, low, high = map(float, outcome.estimate(view, runs))
        text = f"{request.title(view, place) or view.method}:  " + (
            "none" if np.isnan(value) else f"{value:.3g}"
        )
        (legend["mean"],) = axes.plot(value, row, "o", color=style.BLUE, ms=4.5, zorder=3)
        if np.isfinite(low):
            (legend[INTERVAL],) = axes.plot([low, high], [row, row], "|-", color=style.BLUE, ms=6)
            text += f" ({low:.3g} to {high:.3g})"
        for left_out in runs.left_out:
            if count := np.count_nonzero(left_out.runs):
                text += f"; {count:,} {left_out.label}"
        if view.engine.is_random:
            legend |= show_runs(axes, np.array([row + 0.15]), np.atleast_2d(runs.values), sideways=True)
        text = style.in_lines(text, width - 1)
        most_lines = max(most_lines, len(text.splitlines()))
        axes.annotate(text, (0.02, row), (0, 6), axes.get_yaxis_transform(), "offset points", size=8)

    row_height = _ROW_HEIGHT + most_lines * _LINE_HEIGHT
    figure.set_figheight((_LABELS_HEIGHT + row_height * len(cells)) / style.CM_PER_INCH)
    axes.set(ylim=(len(cells) - 0.65, -0.75), yticks=[], xlabel=outcome.label)
    outcome.scale(request, [axes], "x")
    if len(legend) > 1:
        style.legend(figure, legend, ncols=3)
    return figure


def _cells(request: FigureRequest, leader: View) -> list[tuple[View, Place]]:
    cells = []
    for view in request.views:
        if view.open_axes:
            cells += [(view, view.matching_place(leader, place, [])) for place in leader.places()]
        else:
            cells += [(view, place) for place in view.places()]
    if len(cells) > _MOST_ROWS:
        raise InputError(f"that makes {len(cells)} rows; give START:STOP to draw a curve along an axis")
    return cells
