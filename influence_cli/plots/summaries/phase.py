"""Phase diagrams: one number for each cell, as colours over two parameters or as a curve along one."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import BoundaryNorm, Normalize, TwoSlopeNorm
from matplotlib.figure import Figure

from influence_cli.errors import InputError
from influence_cli.numerics.arrays import Floats
from influence_cli.plots.curves.arranging import arrange, axes_of_curves
from influence_cli.plots.curves.key import Key
from influence_cli.plots.drawing import style
from influence_cli.plots.drawing.mosaic import Mosaic
from influence_cli.plots.scales import scale_freely
from influence_cli.plots.selection.request import FigureRequest
from influence_cli.plots.selection.view import Place, View
from influence_cli.plots.summaries import exponents, orbits
from influence_cli.plots.summaries.boundaries import add_boundary_legend, show_boundaries


class Measure(NamedTuple):
    """The number that a phase diagram shows for each cell."""

    label: str
    of_cells: Callable[[View, Place], Floats]
    colours: Callable[[Floats], ScalarMappable]  # given all the numbers that are shown
    categories: tuple[str, ...] = ()  # if there are any, the numbers are indices into them
    is_positive: bool = False  # is it never below 0? Then its axis can be logarithmic


def draw(request: FigureRequest) -> Figure:
    """Draw the period of each cell's orbit; or its amplitude, if a result holds no periods."""
    if not all("period" in view.result for view in request.views):
        return draw_amplitude(request)
    categories = orbits.PERIOD_CATEGORIES

    def colours(_: Floats) -> ScalarMappable:
        edges = np.arange(len(categories) + 1) - 0.5
        return ScalarMappable(BoundaryNorm(edges, len(categories)), orbits.PERIOD_COLOURS)

    return _draw(request, Measure("period", orbits.period_category, colours, categories))


def draw_lyapunov(request: FigureRequest) -> Figure:
    """Draw each cell's Lyapunov exponent, which is positive where the orbit is chaotic."""
    has_simulations = any(view.engine.is_random for view in request.views)
    if has_simulations:
        exponents.check_measured(request)
    along, short = axes_of_curves(request)
    if along and (short or has_simulations):
        return exponents.draw_beside_theories(request, along, short)

    def colours(values: Floats) -> ScalarMappable:
        return ScalarMappable(TwoSlopeNorm(0, *orbits.lyapunov_range(values)), orbits.lyapunov_colours())

    return _draw(request, Measure(exponents.LABEL, orbits.lyapunov, colours))


def draw_amplitude(request: FigureRequest) -> Figure:
    """Draw each cell's standard deviation over time."""

    def colours(amplitudes: Floats) -> ScalarMappable:
        return ScalarMappable(Normalize(*orbits.amplitude_range(amplitudes)), "viridis")

    label = f"standard deviation of {style.symbol(request.quantity)}"
    amplitude = partial(orbits.amplitude, quantity=request.quantity)
    measure = Measure(label, amplitude, colours, is_positive=True)
    along, short = axes_of_curves(request)
    if along and short and all(along in view.shown for view in request.views):
        return _draw_curves(request, measure, along, short)
    return _draw(request, measure)


def _draw(request: FigureRequest, measure: Measure) -> Figure:
    names = request.views[0].open_axes[:2]
    for view in request.views:
        if not names or view.open_axes[:2] != names:
            raise InputError(
                f"{view.result.path}: a phase diagram needs one or two swept axes with no value picked, "
                "the same in every result"
            )
    places = request.places(names)
    arrays = [measure.of_cells(view, place) for view, place in places]
    figure, panels = request.panels([request.title(view, place) for view, place in places], aspect=0.8)
    if len(names) == 1:
        for axes, (view, place), array in zip(panels, places, arrays, strict=True):
            request.lay_out(axes, "x", view, names[0])
            request.table.add(view, place, {names[0]: view.axis_values(names[0])}, array)
            _show_curve(axes, view.axis_values(names[0]), array, measure)
        if measure.is_positive and request.options.asks_log("y"):
            scale_freely(request, panels)
        return figure

    every_value = np.concatenate([array.ravel() for array in arrays])
    colours = measure.colours(every_value)
    own_map = colours.get_cmap()
    colours.set_cmap(request.options.colour_map(own_map).resampled(own_map.N))
    least = float(colours.get_clim()[0])
    for axes, (view, place), array in zip(panels, places, arrays, strict=True):
        x = request.lay_out(axes, "x", view, names[0])
        y = request.lay_out(axes, "y", view, names[1])
        Mosaic(axes, view.transposed(np.maximum(array, least), names), x, y, colours, "nearest")
        show_boundaries(axes, view, place, names)

    extend = "min" if (every_value < least).any() else "neither"
    bar = style.colour_bar(figure, panels, colours, measure.label, extend=extend)
    if measure.categories:
        bar.set_ticks(range(len(measure.categories)), labels=measure.categories)
        bar.ax.tick_params(which="both", length=0)
    else:
        bar.ax.set_yscale("linear")
    add_boundary_legend(figure, panels, [view for view, _ in places])
    return figure


def _draw_curves(request: FigureRequest, measure: Measure, along: str, short: str) -> Figure:
    """Draw a curve for each result and each value of the `short` axis."""
    arranged = arrange(request, [along], short)
    figure, panels = request.panels([panel.title for panel in arranged])
    key = Key(request, arranged)
    for axes, panel in zip(panels, arranged, strict=True):
        request.lay_out(axes, "x", panel.host, along)
        axes.set_ylabel(measure.label)
        for curve in panel.curves:
            x, values = curve.view.axis_values(along), measure.of_cells(curve.view, curve.place)
            key.plot(axes, curve, x, values)
            request.table.add(curve.view, curve.place, {along: x}, values)
    scale_freely(request, panels)
    key.add_legend(figure)
    return figure


def _show_curve(axes: Axes, x: Floats, y: Floats, measure: Measure) -> None:
    axes.set_ylabel(measure.label)
    if measure.categories:
        axes.plot(x, y, "o", color="black", ms=2, mew=0)
        axes.set_yticks(range(len(measure.categories)), measure.categories)
        return
    axes.plot(x, y, color="black", linewidth=0.7, marker="o" if len(x) <= style.MOST_MARKED_VALUES else "")
    axes.axhline(0, color="0.6", linewidth=0.5, zorder=0)
    superstable = x[y == -np.inf]
    if superstable.size:
        heights, on_floor = np.full(len(superstable), 0.02), axes.get_xaxis_transform()
        axes.plot(superstable, heights, "v", color=style.BLUE, transform=on_floor, label=r"$-\infty$")
        axes.legend()
