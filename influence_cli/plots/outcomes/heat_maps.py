"""An outcome over two axes, as colours. A simulation's map also carries the boundary of each theory."""

import math
from typing import Any, NamedTuple

import numpy as np
from matplotlib import patheffects
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from influence_cli.numerics.arrays import Floats
from influence_cli.plots.curves.key import INTERVAL
from influence_cli.plots.drawing import style
from influence_cli.plots.drawing.mosaic import Mosaic
from influence_cli.plots.outcomes.marks import entry_of, look_of
from influence_cli.plots.outcomes.outcome import LeftOut, Outcome
from influence_cli.plots.selection.request import FigureRequest
from influence_cli.plots.selection.view import Place, View
from influence_cli.plots.summaries.estimates import SHARE

_BOUNDARY_HEIGHT = 0.05  # of the way from a theory's least value to its greatest
_FLAT = 1e-9  # values that differ by less have no boundary between them
_BOUNDARY_LOOKS = (("black", "-"), (style.VERMILION, "--"), (style.PURPLE, ":"))
_HALO = patheffects.withStroke(linewidth=2, foreground="white")


class _HeatMap(NamedTuple):
    view: View
    place: Place
    title: str
    values: Floats
    colours: ScalarMappable
    label: str  # of the colour bar
    left_out: tuple[LeftOut, ...] = ()


def draw_heat_maps(request: FigureRequest, outcome: Outcome, names: list[str]) -> Figure:
    """A map for each result and place. Beside that of a simulation is a map of its uncertainty."""
    heat_maps = _heat_maps(request, outcome, names)
    titles = [heat_map.title for heat_map in heat_maps]
    columns = 3 if len(titles) == 3 else min(len(titles), 2)
    figure, panels = request.panels(titles, aspect=0.68 if columns < 3 else 0.85, columns=columns)
    legend: dict[str, Any] = {}
    for axes, heat_map in zip(panels, heat_maps, strict=True):
        view = heat_map.view
        x, y = request.lay_out(axes, "x", view, names[0]), request.lay_out(axes, "y", view, names[1])
        Mosaic(axes, view.transposed(heat_map.values, names), x, y, heat_map.colours, "nearest")
        figure.colorbar(heat_map.colours, ax=axes, label=heat_map.label, pad=0.03)
        for left_out in heat_map.left_out:
            legend |= _mark_cells(axes, view, left_out, names)
        if view.engine.is_random and heat_map.label == outcome.label:
            legend |= _show_boundaries(axes, request, outcome, heat_map, names)
    if legend:
        style.legend(figure, legend, ncols=4)
    return figure


def _heat_maps(request: FigureRequest, outcome: Outcome, names: list[str]) -> list[_HeatMap]:
    places = request.places(names)
    all_runs = [outcome.read(view, place) for view, place in places]
    estimates = [outcome.estimate(view, runs) for (view, _), runs in zip(places, all_runs, strict=True)]
    low, high = _range_of([estimate.value for estimate in estimates])
    if outcome.bounds == SHARE:
        low, high = request.options.share_limits(greatest=high)
    elif outcome.bounds[0] == 0:
        low = 0
    colours = ScalarMappable(Normalize(low, high), request.options.colour_map("viridis"))
    _, widest = _range_of([estimate.half_width for estimate in estimates])
    width_colours = ScalarMappable(Normalize(0, widest or 0.01), "Oranges")

    pairs: list[_HeatMap] = []  # these come first, so that each pair fills a row
    singles: list[_HeatMap] = []
    for (view, place), runs, estimate in zip(places, all_runs, estimates, strict=True):
        title = request.title(view, place)
        means = _HeatMap(view, place, title, estimate.value, colours, outcome.label, runs.left_out)
        if estimate.has_interval:
            label = f"half-width of the {INTERVAL}"
            pairs += [
                means,
                _HeatMap(view, place, "its uncertainty", estimate.half_width, width_colours, label),
            ]
        else:
            singles.append(means)
    return pairs + singles


def _range_of(arrays: list[Floats]) -> tuple[float, float]:
    """The least and the greatest of the numbers in these arrays, or 0 and 1 if all are NaN."""
    numbers = np.concatenate([array[np.isfinite(array)] for array in arrays])
    return (float(numbers.min()), float(numbers.max())) if numbers.size else (0, 1)


def _mark_cells(axes: Axes, view: View, left_out: LeftOut, names: list[str]) -> dict[str, Line2D]:
    """Mark each cell that has some of these runs. Return the legend's entry, if any has."""
    across, up = np.nonzero(view.transposed(left_out.cells, names))
    if not across.size:
        return {}
    look: dict[str, Any] = look_of(left_out, "0.55") | {"ms": 2.2, "mew": 0.4}
    axes.plot(view.axis_values(names[0])[across], view.axis_values(names[1])[up], ls="", **look)
    return entry_of(left_out)


def _show_boundaries(
    axes: Axes, request: FigureRequest, outcome: Outcome, heat_map: _HeatMap, names: list[str]
) -> dict[str, Line2D]:
    """Draw the boundary of each theory that fits over a simulation's map. Return the legend's entries."""
    theories = [view for view in request.views if not view.engine.is_random and view.fits_over(heat_map.view)]
    entries = {}
    for index, theory in enumerate(theories):
        place = theory.matching_place(heat_map.view, heat_map.place, names)
        values, level, equation = _boundary(request, outcome, theory, place)
        values = np.ma.masked_invalid(values)
        if min(values.shape) < 2 or not values.min() <= level < values.max():
            theory.note("has no boundary to draw, since all its cells lie on one side")
            continue
        # With the values cut off, a jump is crossed halfway between its two cells, however high it is.
        reach = min(level - values.min(), values.max() - level) or _FLAT
        heights = theory.transposed(np.clip(values, level - reach, level + reach), names).T
        colour, dashes = _BOUNDARY_LOOKS[index % len(_BOUNDARY_LOOKS)]
        x, y = (theory.axis_values(name) for name in names)
        axes.autoscale(False)
        contour = axes.contour(x, y, heights, [level], colors=colour, linestyles=dashes, linewidths=0.9)
        contour.set_path_effects([_HALO])
        label = style.joined(request.name_of(theory), equation, separator=": ")
        entries[label] = Line2D([], [], color=colour, ls=dashes, lw=0.9)
    return entries


def _boundary(
    request: FigureRequest, outcome: Outcome, theory: View, place: Place
) -> tuple[Floats, float, str]:
    """A theory's values, the level among them that is its boundary, and an equation that says so."""
    if outcome.threshold is not None:
        shares = theory.read_mean("phi", place).mean(axis=-1)
        return shares, outcome.threshold, f"{style.symbol('phi')} = {outcome.threshold:g}"
    runs = outcome.read(theory, place).values
    values = runs.mean(axis=-1)
    if runs.dtype == bool:
        return values, 0.5, "edge of survival"
    level = request.options.get("above")
    if level is None:
        low, high = _range_of([values])
        rise = _BOUNDARY_HEIGHT * max(high - low, _FLAT)
        level = round(float(low + rise), -math.floor(math.log10(rise)))
    return values, level, f"{outcome.symbol} = {level:g}"
