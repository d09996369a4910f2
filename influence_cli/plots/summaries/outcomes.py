"""How large and how likely: the mean share over all runs, and the share of runs that survive.

One open axis gives curves, two give heat maps, and single cells give a row each.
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
from influence_cli.plots.drawing.axis import lay_out
from influence_cli.plots.drawing.mosaic import Mosaic
from influence_cli.plots.drawing.names import SEEDS
from influence_cli.plots.selection.request import FigureRequest
from influence_cli.plots.selection.view import Place, View
from influence_cli.plots.summaries.estimates import Estimate, over_runs

_INTERVAL = "95% interval"
_BAND_OPACITY = 0.18
_MOST_ROWS = 40
_MOST_LARGE_MARKERS = 30  # on one curve
_RUN_DECIMALS = 4  # runs that agree to so many decimals share one dot
# The most columns of a legend, and the letters that fit in one of its rows: under one panel, and under more.
_NARROW_LEGEND, _WIDE_LEGEND = (3, 72), (5, 144)
_LETTERS_OF_A_KEY = 6  # the room that the line before a label takes
_SIMULATION_COLOURS = ("black", style.PURPLE, style.ORANGE, style.SKY, "0.5", "#6a3d9a")


class Outcome(NamedTuple):
    """What is averaged over the runs, and what its axis is called."""

    of_runs: Callable[[View, Place], Array]
    label: str

    def estimate(self, view: View, place: Place) -> Estimate:
        """The outcome's average over the runs, in each cell that this place leaves open."""
        estimate = over_runs(view, self.of_runs(view, place))
        if view.engine.is_random and not estimate.has_interval:
            view.note("one replicate gives no confidence interval; run again with replicates = 20, say")
        if view.spec.response.permanent and "absorption_time" in view.result:
            ended = view.read("absorption_time", place)
            if ((ended < 0) | (ended > view.spec.time.transient + 1)).any():
                view.note("some cascades could still grow when sampling began; raise time.transient")
        return estimate


class _HeatMap(NamedTuple):
    view: View
    title: str
    values: Floats
    colours: ScalarMappable
    label: str  # of the colour bar


def draw_mean(request: FigureRequest) -> Figure:
    """Draw the mean of φ, or of ρ if that was asked for. A run that died counts with the rest."""
    quantity = request.asked_quantity or "phi"

    def means(view: View, place: Place) -> Array:
        return view.read(f"{quantity}_mean", place)

    return _draw(request, Outcome(means, f"mean {style.label(quantity)}"))


def draw_survival(request: FigureRequest) -> Figure:
    """Draw the share of runs that did not die, or whose mean of φ is above `--above`."""
    above = request.options.get("above")
    if request.asked_quantity == "rho":
        raise InputError("--quantity: survival is judged by φ, the share of nodes; leave it out")
    for view in request.views:
        if above is None and view.spec.response.permanent:
            view.note("its nodes stay on, so no seeded run dies; count large cascades with --above 0.1, say")

    def survives(view: View, place: Place) -> Array:
        return ~view.died(place) if above is None else view.read("phi_mean", place) > above

    condition = "that survive" if above is None else rf"with $\phi$ > {above:g}"
    return _draw(request, Outcome(survives, f"share of runs {condition}"))


def _draw(request: FigureRequest, outcome: Outcome) -> Figure:
    # The simulations decide on the axes and the places, and theories follow them.
    leaders = [view for view in request.views if view.engine.is_random] or request.views
    names = leaders[0].open_axes[:2]
    for view in request.views:
        if missing := [name for name in names if name not in view.shown]:
            raise InputError(
                f"{view.result.path}: does not sweep {missing[0]}, as {leaders[0].result.path} does; "
                "render each by itself"
            )
    if len(names) == 2:
        return _draw_heat_maps(request, outcome, names)
    if len(names) == 1:
        return _draw_curves(request, outcome, leaders, names[0])
    return _draw_rows(request, outcome, leaders[0])


def _draw_curves(request: FigureRequest, outcome: Outcome, leaders: list[View], along: str) -> Figure:
    """A panel for each design and each picked value, with a curve for every view that fits it."""
    # A view that has panels of its own is their host. The others are drawn in the panels of their design.
    first = leaders[0]
    hosts = [view for view in leaders if view.result is first.result and view.choose == first.choose]
    for view in request.views:
        if not any(map(view.shares_design_with, hosts)):
            hosts.append(view)
    places = [(host, place) for host in hosts for place in host.places([along])]
    titles = [host.describe(place, with_subject=False) for host, place in places]
    figure, panels = request.panels(titles, aspect=0.68)

    curves: dict[str, Any] = {}  # the legend's entries for the results,
    extras: dict[str, Any] = {}  # and those that follow them
    for axes, (host, host_place) in zip(panels, places, strict=True):
        views = [view for view in request.views if view.shares_design_with(host)]
        simulations = [view for view in views if view.engine.is_random]
        ranges = [view.axis_values(along) for view in views if view in leaders or view is host]
        lay_out(axes, "x", along, np.unique(np.concatenate(ranges)), host.spec)
        axes.set_ylim(request.options.share_limits(0.03, 0.03))
        if style.starts_row(axes):
            axes.set_ylabel(outcome.label)
        for view in views:
            place = host_place if view is host else view.matching_place(host, host_place, [along])
            x, estimate = view.axis_values(along), outcome.estimate(view, place)
            look = _curve_look(request, view, len(x))
            (curves[_curve_label(request, view)],) = axes.plot(x, estimate.value, **look)
            if estimate.has_interval:
                axes.fill_between(
                    x, estimate.low, estimate.high, color=look["color"], alpha=_BAND_OPACITY, lw=0
                )
                extras[_INTERVAL] = Patch(color="black", alpha=_BAND_OPACITY, lw=0)
            if simulations == [view]:
                extras |= _show_runs(axes, x, outcome.of_runs(view, place))
    if first.choose and request.options.get("share") is None:
        _zoom_in(panels)  # a few seeds reach only a sliver of a large network
    if len(curves | extras) > 1:
        most_columns, letters = _NARROW_LEGEND if len(panels) == 1 else _WIDE_LEGEND
        fitting = letters // (max(map(len, curves)) + _LETTERS_OF_A_KEY)
        style.legend(figure, curves | extras, ncols=max(min(most_columns, fitting), 1))
    return figure


def _zoom_in(panels: list[Axes]) -> None:
    """End the axes of all panels just above the greatest share that any of them shows."""
    greatest = max(axes.dataLim.ymax for axes in panels) or 1
    for axes in panels:
        axes.set_ylim(-0.03 * greatest, 1.03 * greatest)


def _curve_label(request: FigureRequest, view: View) -> str:
    name = request.name_of(view)
    if view.choose:
        return SEEDS[view.choose] if len(request.results) == 1 else f"{name}, {SEEDS[view.choose]}"
    return f"{name} simulation" if view.engine.is_random and name == view.spec.design else name


def _curve_look(request: FigureRequest, view: View, value_count: int) -> dict[str, Any]:
    """Simulations are solid lines with markers, and theories are dashed."""
    is_simulation = view.engine.is_random
    alike = [other for other in request.views if other.engine.is_random == is_simulation]
    curves = list(dict.fromkeys((id(other.result), other.choose) for other in alike))
    index = curves.index((id(view.result), view.choose))
    if not is_simulation:
        return style.line_style(index) | {"zorder": 3, "marker": "_" if value_count == 1 else ""}
    return {
        "color": _SIMULATION_COLOURS[index % len(_SIMULATION_COLOURS)],
        "lw": 0.7,
        "marker": style.MARKERS[index % len(style.MARKERS)],
        "ms": 3 if value_count <= _MOST_LARGE_MARKERS else 1.8,
        "mew": 0,
    }


def _show_runs(axes: Axes, cells: Array, runs: Array, sideways: bool = False) -> dict[str, Line2D]:
    """Draw a dot for each run, since a mean of ½ may stand for runs that end at either 0 or 1.

    `cells` holds the coordinate of each row of `runs`. Return the entry for the legend, if there are dots.
    """
    if runs.dtype == bool or runs.shape[-1] < 2:
        return {}
    distinct = [np.unique(row.round(_RUN_DECIMALS)) for row in runs]
    x, y = np.repeat(cells, [len(shares) for shares in distinct]), np.concatenate(distinct)
    if sideways:
        x, y = y, x
    rasterized = len(x) > style.MOST_VECTOR_MARKS
    (dots,) = axes.plot(x, y, "o", color="0.55", ms=1.6, mew=0, zorder=1.5, rasterized=rasterized)
    return {"single runs": dots}


def _draw_heat_maps(request: FigureRequest, outcome: Outcome, names: list[str]) -> Figure:
    """A map for each result and place. Beside that of a simulation is a map of its uncertainty."""
    places = request.places(names)
    estimates = [outcome.estimate(view, place) for view, place in places]
    widest = max((estimate.half_width.max() for estimate in estimates if estimate.has_interval), default=0)
    share_scale = Normalize(*request.options.share_limits())
    share_colours = ScalarMappable(share_scale, request.options.colour_map("viridis"))
    width_colours = ScalarMappable(Normalize(0, widest or 0.01), "Oranges")

    pairs: list[_HeatMap] = []  # these come first, so that each pair fills a row
    singles: list[_HeatMap] = []
    for (view, place), estimate in zip(places, estimates, strict=True):
        shares = _HeatMap(view, request.title(view, place), estimate.value, share_colours, outcome.label)
        if estimate.has_interval:
            label = f"half the width of the {_INTERVAL}"
            pairs += [shares, _HeatMap(view, "its uncertainty", estimate.half_width, width_colours, label)]
        else:
            singles.append(shares)
    heat_maps = pairs + singles

    titles = [heat_map.title for heat_map in heat_maps]
    figure, panels = request.panels(titles, aspect=0.68, columns=min(len(titles), 2))
    for axes, (view, _, values, colours, label) in zip(panels, heat_maps, strict=True):
        x = lay_out(axes, "x", names[0], view.axis_values(names[0]), view.spec)
        y = lay_out(axes, "y", names[1], view.axis_values(names[1]), view.spec)
        Mosaic(axes, view.transposed(values, names), x, y, colours, "nearest")
        figure.colorbar(colours, ax=axes, label=label, pad=0.03)
    return figure


def _draw_rows(request: FigureRequest, outcome: Outcome, leader: View) -> Figure:
    """A row for each cell, with its value written out. A view with an open axis follows the leader."""
    cells = []
    for view in request.views:
        if view.open_axes:
            cells += [(view, view.matching_place(leader, place, [])) for place in leader.places()]
        else:
            cells += [(view, place) for place in view.places()]
    if len(cells) > _MOST_ROWS:
        raise InputError(f"that makes {len(cells)} rows; give START:STOP to draw a curve along an axis")

    figure = request.new_figure(request.width or 1.4 * style.COLUMN, 2 + 1.1 * len(cells))
    axes = figure.add_subplot()
    legend: dict[str, Any] = {}
    for row, (view, place) in enumerate(cells):
        value, low, high = map(float, outcome.estimate(view, place))
        text = f"{request.title(view, place) or view.method}:  {value:.3g}"
        (legend["mean"],) = axes.plot(value, row, "o", color=style.BLUE, ms=4.5, zorder=3)
        if np.isfinite(low):
            (legend[_INTERVAL],) = axes.plot([low, high], [row, row], "|-", color=style.BLUE, ms=6)
            text += f" ({low:.3g} to {high:.3g})"
        if view.engine.is_random:
            runs = np.atleast_2d(outcome.of_runs(view, place))
            legend |= _show_runs(axes, np.array([row + 0.2]), runs, sideways=True)
        axes.text(0.02, row - 0.2, text, transform=axes.get_yaxis_transform(), size=8)
    axes.set(xlim=request.options.share_limits(0.03, 0.03), xlabel=outcome.label)
    axes.set(ylim=(len(cells) - 0.55, -0.65), yticks=[])
    if len(legend) > 1:
        style.legend(figure, legend, ncols=3)
    return figure
