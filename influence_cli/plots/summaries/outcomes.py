"""How large and how likely: the mean share over all runs, and the share of runs that survive.

One swept axis gives curves, two give heat maps, and single cells give a row each.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from influence_cli.errors import InputError
from influence_cli.numerics.arrays import Array, Floats
from influence_cli.plots.drawing import style
from influence_cli.plots.drawing.mosaic import Cells, lay_out
from influence_cli.plots.selection.request import Request
from influence_cli.plots.selection.view import Place, View
from influence_cli.plots.summaries.estimates import Estimate, over_runs, survivors

_INTERVAL = "95% interval"
_MOST_ROWS = 40
_SIMULATION_COLOURS = ("black", style.PURPLE, style.ORANGE, style.SKY, "0.5", "#6a3d9a")


class Outcome(NamedTuple):
    """What is averaged over the runs, and what its axis is called."""

    of_runs: Callable[[View, Place], Array]
    label: str

    def estimate(self, view: View, place: Place) -> Estimate:
        """Its average at a place, over the axes that the place leaves open."""
        estimate = over_runs(view, self.of_runs(view, place))
        if view.engine.is_random and not estimate.has_interval:
            view.note("one replicate gives no confidence interval; run again with replicates = 20, say")
        if view.spec.response.permanent and "absorption_time" in view.result:
            ended = view.read("absorption_time", place)
            if ((ended < 0) | (ended > view.spec.time.transient + 1)).any():
                view.note("some cascades could still grow when sampling began; raise time.transient")
        return estimate


def draw_mean(request: Request) -> Figure:
    """The mean of φ, or of ρ if that was asked for. A run that died counts with the rest."""
    name = request.asked_quantity or "phi"
    label = f"mean {style.label(name)}"
    return _draw(request, Outcome(lambda view, place: view.read(f"{name}_mean", place), label))


def draw_survival(request: Request) -> Figure:
    """The share of runs that did not die, or whose mean of φ is above `--above`."""
    above = request.choices.get("above")
    if request.asked_quantity == "rho":
        raise InputError("--quantity: survival is judged by φ, the share of nodes; leave it out")
    for view in request.views:
        if above is None and view.spec.response.permanent:
            view.note("its nodes stay on, so no seeded run dies; count large cascades with --above 0.1, say")
    label = "share of runs " + ("that survive" if above is None else rf"with $\phi$ > {above:g}")
    return _draw(request, Outcome(lambda view, place: survivors(view, place, above), label))


def _draw(request: Request, outcome: Outcome) -> Figure:
    leaders = [view for view in request.views if view.engine.is_random] or request.views
    plane = leaders[0].free[:2]
    for view in request.views:
        if missing := [name for name in plane if name not in view.shown]:
            raise InputError(
                f"{view.result.path}: does not sweep {missing[0]}, as {leaders[0].result.path} does; "
                "render each by itself"
            )
    if len(plane) == 2:
        return _heat_maps(request, outcome, plane)
    return _curves(request, outcome, leaders, plane[0]) if plane else _rows(request, outcome, leaders[0])


def _curves(request: Request, outcome: Outcome, leaders: list[View], along: str) -> Figure:
    """A panel for each design and each picked value, with a curve for every result that fits it."""
    firsts = [view for view in leaders if view.result is leaders[0].result]
    for view in request.views:
        if not any(map(view.fits, firsts)):
            firsts.append(view)
    parts = [(view, place) for view in firsts for place in view.places([along])]
    figure, grid = request.panels([view.describe(place) for view, place in parts], aspect=0.68)
    key: dict[str, Any] = {}
    extras: dict[str, Any] = {}
    for axes, (first, place) in zip(grid, parts, strict=True):
        fitting = [view for view in request.views if view.fits(first)]
        lay_out(
            axes,
            "x",
            along,
            np.unique(np.concatenate([v.along(along) for v in fitting if v in leaders or v is first])),
            first.spec,
        )
        axes.set(ylim=request.choices.share(0.03, 0.03), ylabel=outcome.label * style.starts_row(axes))
        for view in fitting:
            here = place if view is first else view.matching(first, place, [along])
            x, estimate, look = (
                view.along(along),
                outcome.estimate(view, here),
                _look(request, view, len(view.along(along))),
            )
            (key[_label(request, view)],) = axes.plot(x, estimate.value, **look)
            if estimate.has_interval:
                axes.fill_between(x, estimate.low, estimate.high, color=look["color"], alpha=0.18, lw=0)
                extras[_INTERVAL] = Patch(color="black", alpha=0.18, lw=0)
            if view.engine.is_random and sum(each.engine.is_random for each in fitting) == 1:
                extras |= _show_runs(axes, x, outcome.of_runs(view, here))
    if len(key | extras) > 1:
        style.legend(figure, key | extras, ncols=3 if len(grid) == 1 else 5)
    return figure


def _label(request: Request, view: View) -> str:
    name = request.name(view)
    return f"{name} simulation" if view.engine.is_random and name == view.spec.design else name


def _look(request: Request, view: View, points: int) -> dict[str, Any]:
    """Simulations are solid lines with points, and theories are dashed."""
    alike = [id(v.result) for v in request.views if v.engine.is_random == view.engine.is_random]
    index = list(dict.fromkeys(alike)).index(id(view.result))
    if not view.engine.is_random:
        return style.line_style(index) | {"zorder": 3, "marker": "_" if points == 1 else ""}
    colour, marker = _SIMULATION_COLOURS[index % 6], style.MARKERS[index % 7]
    return {"color": colour, "lw": 0.7, "marker": marker, "ms": 3 if points <= 30 else 1.8, "mew": 0}


def _show_runs(axes: Axes, positions: Array, runs: Array, across: bool = False) -> dict[str, Line2D]:
    """A dot for each run, since a mean of ½ may stand for runs that end at either 0 or 1."""
    if runs.dtype == bool or runs.shape[-1] < 2:
        return {}
    levels = [np.unique(cell.round(4)) for cell in runs]  # runs that coincide need only one dot
    where, shares = np.repeat(positions, [len(each) for each in levels]), np.concatenate(levels)
    look: dict[str, Any] = {"color": "0.55", "ms": 1.6, "mew": 0, "zorder": 1.5}
    (dots,) = axes.plot(*((shares, where) if across else (where, shares)), "o", **look)
    dots.set_rasterized(len(shares) > 5000)
    return {"single runs": dots}


def _heat_maps(request: Request, outcome: Outcome, plane: list[str]) -> Figure:
    """A map for each result and place. Beside that of a simulation is a map of its uncertainty."""
    parts = [(view, place) for view in request.views for place in view.places(plane)]
    estimates = [outcome.estimate(*part) for part in parts]
    reaches = [(each.high - each.low) / 2 for each in estimates if each.has_interval]
    means = ScalarMappable(Normalize(*request.choices.share()), request.choices.colours("viridis"))
    errors = ScalarMappable(Normalize(0, max((each.max() for each in reaches), default=0) or 0.01), "Oranges")
    maps: list[tuple[View, str, Floats, ScalarMappable, str]] = []
    for (view, place), estimate in sorted(
        zip(parts, estimates, strict=True), key=lambda pair: not pair[1].has_interval
    ):
        table, title = view.in_order(estimate.value, plane), request.title(view, place)
        maps.append((view, title, table, means, outcome.label))
        if estimate.has_interval:
            reach = view.in_order((estimate.high - estimate.low) / 2, plane)
            maps.append((view, "its uncertainty", reach, errors, f"half the width of the {_INTERVAL}"))
    figure, grid = request.panels([title for _, title, *_ in maps], 0.68, columns=min(len(maps), 2))
    for axes, (view, _, table, colours, label) in zip(grid, maps, strict=True):
        x = lay_out(axes, "x", plane[0], view.along(plane[0]), view.spec)
        y = lay_out(axes, "y", plane[1], view.along(plane[1]), view.spec)
        Cells(axes, table, x, y, colours, "nearest")
        figure.colorbar(colours, ax=axes, label=label, pad=0.03)
    return figure


def _rows(request: Request, outcome: Outcome, first: View) -> Figure:
    """A row for each cell, with its value written out."""
    parts = [
        (view, place)
        for view in request.views
        for place in (
            [view.matching(first, each, []) for each in first.places()] if view.free else view.places()
        )
    ]
    if len(parts) > _MOST_ROWS:
        raise InputError(f"that makes {len(parts)} rows; give START:STOP to draw a curve along an axis")
    width = request.width or 1.4 * style.COLUMN
    figure = request.new_figure(width, 2 + 1.1 * len(parts))
    axes = figure.add_subplot()
    key: dict[str, Any] = {}
    for row, (view, place) in enumerate(parts):
        value, low, high = (float(each) for each in outcome.estimate(view, place))
        words = f"{request.title(view, place) or view.method}:  {value:.3g}"
        (key["mean"],) = axes.plot(value, row, "o", color=style.BLUE, ms=4.5, zorder=3)
        if np.isfinite(low):
            (key[_INTERVAL],) = axes.plot([low, high], [row, row], "|-", color=style.BLUE, ms=6)
            words += f" ({low:.3g} to {high:.3g})"
        if view.engine.is_random:
            key |= _show_runs(axes, np.array([row + 0.2]), outcome.of_runs(view, place)[None], across=True)
        axes.text(0.02, row - 0.2, words, transform=axes.get_yaxis_transform(), size=8)
    axes.set(xlim=request.choices.share(0.03, 0.03), xlabel=outcome.label)
    axes.set(ylim=(len(parts) - 0.55, -0.65), yticks=[])
    if len(key) > 1:
        style.legend(figure, key, ncols=3)
    return figure
