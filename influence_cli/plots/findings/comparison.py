"""The figure of `influence compare`: the distances over the shared cells, and the worst cell's densities."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.figure import Figure

from influence_cli.numerics.arrays import Floats
from influence_cli.plots.drawing import style
from influence_cli.plots.drawing.axis import lay_out
from influence_cli.plots.drawing.fonts import fit_fonts
from influence_cli.plots.drawing.mosaic import Mosaic
from influence_cli.plots.selection.request import distinct_names
from influence_cli.results.collapses import pooled_cycle_share
from influence_cli.results.compare import Comparison, Distances
from influence_cli.results.densities import living_samples
from influence_cli.results.result import read

_MOST_CURVES = 4  # if the second axis has more values, the distances are drawn as a heat map
_TOP = 1.02  # of an axis of shares, or of distances between them
_ROOM_FOR_LEGEND = 1.3  # times the greatest distance


def draw(comparison: Comparison) -> Figure:
    """Draw the distances in one panel, and the two densities of the worst cell in another.

    Where runs died, both are drawn for the living runs, and again with the dead ones.
    """
    sizes = {name: len(values) for name, values in comparison.axes.items() if len(values) > 1}
    # The distances are shown along the two longest axes, but along words only if there is no other.
    of_words = {name for name in sizes if comparison.axes[name].dtype == object}
    names = sorted(sizes, key=lambda name: (name in of_words, -sizes[name]))[:2]
    rows = {"": comparison.living}
    if comparison.deaths_matter:
        rows = {"living runs, ": comparison.living, "with dead runs, ": comparison.with_dead}
    worst_cells = [comparison.worst(1, distances)[0] for distances in rows.values()]

    titles = []
    for runs, cell in zip(rows, worst_cells, strict=True):
        where = style.equations({name: cell[name] for name in comparison.axes}, comparison.results[0].spec)
        if names:
            extent = "the greatest over the other axes" if len(sizes) > 2 else "each shared cell"
            titles += [runs + extent, f"the worst: {where}"]
        else:
            titles.append(runs + where)
    with style.house_style():
        figure, panels = style.panels(titles, None, aspect=0.62 if names else 0.72)
        empty_panels = iter(panels)
        for distances, cell in zip(rows.values(), worst_cells, strict=True):
            if len(names) == 2 and sizes[names[1]] > _MOST_CURVES and names[1] not in of_words:
                _show_heat_map(figure, next(empty_panels), comparison, distances, names)
            elif names:
                _show_curves(next(empty_panels), comparison, distances, names)
            _show_densities(next(empty_panels), comparison, cell, with_dead=distances is comparison.with_dead)
    fit_fonts(figure)
    return figure


def _greatest_along(comparison: Comparison, array: Floats, names: list[str]) -> Floats:
    """Reduce an array over all shared axes to one over those named, by its maximum over the others."""
    dimensions = [list(comparison.axes).index(name) for name in names]
    named_first = np.moveaxis(array, dimensions, range(len(names)))
    return np.asarray(named_first.max(axis=tuple(range(len(names), array.ndim))))


def _show_heat_map(
    figure: Figure, axes: Axes, comparison: Comparison, distances: Distances, names: list[str]
) -> None:
    names = [name for name in comparison.axes if name in names]  # in the order that other figures have
    distance, spec = _greatest_along(comparison, distances.wasserstein, names), comparison.results[0].spec
    colours = ScalarMappable(Normalize(0, distance.max() or 1), "viridis")
    x = lay_out(axes, "x", names[0], comparison.axes[names[0]], spec)
    y = lay_out(axes, "y", names[1], comparison.axes[names[1]], spec)
    Mosaic(axes, distance, x, y, colours, "max")
    style.colour_bar(figure, [axes], colours, "Wasserstein distance")


def _show_curves(axes: Axes, comparison: Comparison, distances: Distances, names: list[str]) -> None:
    """Draw both distances along one axis; or, of two axes, Wasserstein's for each value of the second."""
    spec, along, x = comparison.results[0].spec, names[0], comparison.axes[names[0]]
    distance = _greatest_along(comparison, distances.wasserstein, names)
    gap = _greatest_along(comparison, distances.mean_gap, names)
    if x.dtype == object:
        axes.set(xlabel=along, xmargin=0.2)
    else:
        lay_out(axes, "x", along, x, spec)
    if len(names) == 1:
        curves = {"Wasserstein": distance, "gap in means": gap}
        axes.set_ylabel("distance")
    else:
        labels = [style.equations({names[1]: value}, spec) for value in comparison.axes[names[1]]]
        curves = dict(zip(labels, distance.T, strict=True))
        axes.set_ylabel("Wasserstein distance")

    for i, (label, curve) in enumerate(curves.items()):
        look: dict[str, Any] = {"color": "black"} if i == 0 else style.line_style(i)
        if x.dtype == object:
            look["linestyle"] = ""
        marker = style.MARKERS[i] if len(x) <= style.MOST_MARKED_VALUES else ""
        axes.plot(x, curve, label=label, lw=0.8, marker=marker, **look)
    top = _ROOM_FOR_LEGEND * max(distance.max(), gap.max()) or 1
    axes.set_ylim(0, min(top, _TOP))
    axes.legend(loc="upper center" if top < _TOP else "best", ncols=style.legend_columns(len(curves)))


def _show_densities(axes: Axes, comparison: Comparison, cell: dict[str, float], with_dead: bool) -> None:
    """Draw one cell's two cumulative distributions. The area between them is the Wasserstein distance."""
    first, second = comparison.results
    shares = np.union1d([0, 1], np.union1d(first["bin"], second["bin"]))
    labels = [style.plain(name, longest=None) for name in distinct_names(comparison.results)]
    looks = ({"color": "black"}, style.line_style(0))
    curves = []
    for side, result in enumerate(comparison.results):
        label, indices = labels[side], comparison.indices(side, cell)
        if on_cycle := pooled_cycle_share(result, indices):
            label += f", {100 * on_cycle:.3g}% after collapse"
        if with_dead:
            counts = read(result, f"{comparison.quantity}_histogram", indices)
        else:
            counts = living_samples(result, comparison.quantity, indices).counts
        below = np.append(0, counts.cumsum())
        curves.append(below[np.searchsorted(result["bin"], shares, "right")] / below[-1])
        axes.step(shares, curves[-1], where="post", label=label, **looks[side])
    area = cell["wasserstein_with_dead" if with_dead else "wasserstein"]
    axes.fill_between(shares, curves[0], curves[1], step="post", color="0.85", lw=0, label=f"area {area:.3g}")
    axes.set(xlim=(0, 1), ylim=(-0.02, _TOP), yticks=np.linspace(0, 1, 6), ylabel="cumulative share")
    axes.set_xlabel(style.label(comparison.quantity))
    entries = {str(artist.get_label()): artist for artist in (*axes.lines, *axes.collections)}
    style.legend(axes, entries, loc="best")
