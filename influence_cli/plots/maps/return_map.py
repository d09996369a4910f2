"""A run's return map: each step's share against the one before, over the map that theory predicts."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from influence_cli.errors import InputError
from influence_cli.plots.drawing import style
from influence_cli.plots.maps.layout import add_legend, map_panel, show_diagonal
from influence_cli.plots.maps.theory import SHARES, EdgeMap, edge_map_at
from influence_cli.plots.runs.series import cycle_of
from influence_cli.plots.selection.request import FigureRequest
from influence_cli.plots.selection.view import Place, View

_MOST_STEPS = 50_000
_HEADROOM = 1.03  # so that the greatest of small shares does not lie on the frame
_FEW_DOTS = 300  # fewer than these are drawn larger


def draw(request: FigureRequest) -> Figure:
    """Draw the return map of one run. Its steps after a collapse onto a cycle are marked apart."""
    (view,) = request.views
    place, quantity = view.place(), request.quantity
    run = view.choose_run(place)
    steps = view.steps[: _MOST_STEPS + 1]
    series = view.read_steps(quantity, run, steps)
    if steps != view.steps:
        view.note(f"showing {_MOST_STEPS:,} steps; choose others with --at step=START:STOP")
    share = style.label(quantity)
    figure, axes = map_panel(
        request, view.describe(place), f"{share}$(t)$", f"{share}$(t+1)$", greatest=_HEADROOM * series.max()
    )
    show_diagonal(axes)

    pairs = np.column_stack([series[:-1], series[1:]])
    transient, on_cycle, label = pairs, pairs[:0], view.method
    if cycle := cycle_of(view, run):
        transient, on_cycle = np.split(pairs, [max(cycle.start - steps.start, 0)])
        label += ", transient"
    dots: dict[str, Any] = {
        "ms": 3 if len(transient) < _FEW_DOTS else 1.5,
        "mew": 0,
        "rasterized": len(transient) > style.MOST_VECTOR_MARKS,
    }
    axes.plot(*transient.T, "o", color=style.BLUE, label=label, **dots)
    if len(on_cycle):
        x, y = np.unique(on_cycle, axis=0).T
        axes.plot(x, y, "s", color=style.VERMILION, mfc="none", mew=0.8, label="after collapse", zorder=3)
    _show_theory(axes, view, place, quantity)
    add_legend(figure, axes)
    return figure


def _show_theory(axes: Axes, view: View, place: Place, quantity: str) -> None:
    """Draw the mean field's step, or note why there is none."""
    try:
        edge_map = _map_of(view, place, quantity)
    except InputError as error:
        view.note_omission("mean-field curve", error)
        return
    label = "mean-field map" if view.engine.has_network else "dense map"
    axes.plot(SHARES, edge_map.step(SHARES), color="black", lw=0.6, label=label)


def _map_of(view: View, place: Place, quantity: str) -> EdgeMap:
    if view.spec.time.continuous:
        raise InputError("continuous time has no map")
    if quantity == "phi" and view.engine.has_network and view.spec.network.rewiring != "redraw":
        raise InputError("φ has no map of its own; it follows ρ")
    return edge_map_at(view, place)
