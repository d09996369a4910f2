"""The Lyapunov exponents of simulations along one axis, with error bars, and theories in the same panel."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from influence_cli.errors import InputError
from influence_cli.numerics.arrays import Floats
from influence_cli.plots.curves.arranging import Curve, arrange
from influence_cli.plots.curves.key import INTERVAL, Key
from influence_cli.plots.drawing import style
from influence_cli.plots.selection.request import FigureRequest
from influence_cli.plots.summaries import orbits
from influence_cli.plots.summaries.estimates import over_runs
from influence_cli.spec.twins import WHY_NO_EXPONENT

LABEL = r"Lyapunov exponent $\lambda$"

_ERRORS_IN_HALF_WIDTH = 2.09  # of a 95% interval, by Student's distribution for a run's 20 batches of forks
_FLOOR, _ROW_HEIGHT = 0.025, 0.04  # of a panel: where the first row of crosses lies, and the next ones


def check_measured(request: FigureRequest) -> None:
    """Refuse results of which not one run has an exponent."""
    results = request.results
    if all(np.isnan(result["lyapunov"]).all() for result in results):
        raise InputError(
            f"{results[0].path}: no living run has a Lyapunov exponent: {WHY_NO_EXPONENT}. "
            "--kind damage still shows whether a disturbance grows"
        )


def draw_beside_theories(request: FigureRequest, along: str, short: str | None) -> Figure:
    """A panel for each design and each picked value. Each value of a `short` axis has curves of its own."""
    for view in request.views:
        if along not in view.shown:
            raise InputError(f"{view.result.path}: does not sweep {along}; render each result by itself")
    arranged = arrange(request, [along], short)
    figure, panels = request.panels([panel.title for panel in arranged], aspect=0.72)
    key = Key(request, arranged)
    for axes, panel in zip(panels, arranged, strict=True):
        values = np.concatenate([view.axis_values(along) for view in panel.leading_views(request)])
        request.lay_out(axes, "x", panel.host, along, np.unique(values))
        if style.starts_row(axes):
            axes.set_ylabel(LABEL)
        gaps = []
        for curve in panel.curves:
            x, exponents = curve.view.axis_values(along), orbits.lyapunov(curve.view, curve.place)
            if curve.view.engine.is_random:
                half_width = _draw_simulation(axes, curve, x, exponents, key)
                ends = exponents - half_width, exponents + half_width
                request.table.add(curve.view, curve.place, {along: x}, exponents, *ends)
                gaps.append((curve, x[np.isnan(exponents)]))
            else:
                key.plot(axes, curve, x, exponents)
                request.table.add(curve.view, curve.place, {along: x}, exponents)
                _mark_superstable(axes, curve, x[exponents == -np.inf], key)
        axes.axhline(0, color="0.6", linewidth=0.5, zorder=0)
        _mark_gaps(axes, [(curve, x) for curve, x in gaps if x.size], key)
    key.add_legend(figure)
    return figure


def _draw_simulation(axes: Axes, curve: Curve, x: Floats, exponents: Floats, key: Key) -> Floats:
    """Draw points, since an exponent changes too abruptly for a line between two cells to mean anything.

    Return half the width of their intervals.
    """
    key.plot(axes, curve, x, exponents, ls="")
    view = curve.view
    across_runs = over_runs(view, view.read("lyapunov", curve.place), orbits.ANY_EXPONENT).half_width
    within_run = _ERRORS_IN_HALF_WIDTH * np.fmax.reduce(view.read("lyapunov_error", curve.place), axis=-1)
    half_width = np.where(np.isnan(across_runs), within_run, across_runs)
    if np.isfinite(half_width).any():
        look: dict[str, Any] = {"fmt": "none", "elinewidth": 0.6}
        axes.errorbar(x, exponents, half_width, ecolor=key.look(curve)["color"], **look)
        key.extras[INTERVAL] = axes.errorbar([np.nan], [np.nan], [np.nan], ecolor="black", **look)
    return half_width


def _mark_superstable(axes: Axes, curve: Curve, x: Floats, key: Key) -> None:
    """Draw a triangle at the foot of the panel for each cell in which a theory's exponent is −∞."""
    if x.size:
        heights, on_floor = np.full(len(x), _FLOOR), axes.get_xaxis_transform()
        (marks,) = axes.plot(x, heights, "v", color=key.look(curve)["color"], transform=on_floor)
        key.extras.setdefault(r"$-\infty$", marks)


def _mark_gaps(axes: Axes, gaps: list[tuple[Curve, Floats]], key: Key) -> None:
    """Below the curves, draw a row of crosses for each simulation, at its cells that have no exponent."""
    low, high = axes.get_ylim()
    axes.set_ylim(low - len(gaps) * _ROW_HEIGHT * (high - low), high)
    for row, (curve, x) in enumerate(gaps):
        heights, colour = np.full(len(x), _FLOOR + row * _ROW_HEIGHT), key.look(curve)["color"]
        (crosses,) = axes.plot(x, heights, "x", color=colour, mew=0.6, transform=axes.get_xaxis_transform())
        key.extras.setdefault("not measured", crosses)
