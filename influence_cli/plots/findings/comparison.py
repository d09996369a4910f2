"""The figure of `influence compare`: the distances over the shared cells, and the worst cell's densities."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.figure import Figure

from influence_cli.plots.drawing import style
from influence_cli.plots.drawing.fonts import fit_fonts
from influence_cli.plots.drawing.mosaic import Cells, lay_out
from influence_cli.plots.selection.request import names_of
from influence_cli.results.collapses import mixed_share
from influence_cli.results.compare import Comparison, Distances
from influence_cli.results.densities import living_samples
from influence_cli.results.result import read

_MOST_CURVES = 4
_TOP = 1.02  # of an axis of shares, or of distances between them


def draw(comparison: Comparison) -> Figure:
    """The distances in one panel, and the two densities of the worst cell in another.

    Where runs died, that is drawn for the living runs, and again with the dead ones.
    """
    sizes = {name: len(values) for name, values in comparison.axes.items() if len(values) > 1}
    longest = sorted(sizes, key=lambda name: (name == "design", -sizes[name]))[:2]
    rows = {"": comparison.living}
    if comparison.deaths_matter:
        rows = {"living runs, ": comparison.living, "with dead runs, ": comparison.with_dead}
    worst = [comparison.worst(1, distances)[0] for distances in rows.values()]
    titles = []
    for runs, cell in zip(rows, worst, strict=True):
        where = style.equations({name: cell[name] for name in comparison.axes}, comparison.results[0].spec)
        over = "the greatest over the other axes" if len(sizes) > 2 else "each shared cell"
        titles += [runs + over, f"the worst: {where}"] if sizes else [runs + where]
    with style.house_style():
        figure, grid = style.panels(titles, None, aspect=0.62) if sizes else style.panels(titles, None)
        panels = iter(grid)
        for distances, cell in zip(rows.values(), worst, strict=True):
            if sizes:
                _distances(figure, next(panels), comparison, distances, longest)
            _distributions(next(panels), comparison, cell, with_dead=distances is comparison.with_dead)
    fit_fonts(figure)
    return figure


def _distances(
    figure: Figure, axes: Axes, comparison: Comparison, distances: Distances, longest: list[str]
) -> None:
    names, spec = list(comparison.axes), comparison.results[0].spec
    order = [names.index(name) for name in longest]
    distance, gap = (
        np.moveaxis(table, order, range(len(order))).max(axis=tuple(range(len(order), len(names))))
        for table in (distances.wasserstein, distances.mean_gap)
    )
    values = [comparison.axes[name] for name in longest]
    if len(longest) == 2 and len(values[1]) > _MOST_CURVES:
        if order[0] > order[1]:
            distance, longest, values = distance.T, longest[::-1], values[::-1]
        colours = ScalarMappable(Normalize(0, distance.max() or 1), "viridis")
        x = lay_out(axes, "x", longest[0], values[0], spec)
        y = lay_out(axes, "y", longest[1], values[1], spec)
        Cells(axes, distance, x, y, colours, "max")
        style.colour_bar(figure, [axes], colours, "Wasserstein distance")
        return

    is_numeric = longest[0] != "design"
    if is_numeric:
        lay_out(axes, "x", longest[0], values[0], spec)
    else:
        axes.set(xlabel="design", xmargin=0.2)
    curves = {"Wasserstein": distance, "gap in means": gap}
    if len(longest) == 2:
        curves = {
            style.equations({longest[1]: value}, spec): distance[:, i] for i, value in enumerate(values[1])
        }
    for i, (label, curve) in enumerate(curves.items()):
        look = style.line_style(i) if i else {"color": "black"}
        look |= {} if is_numeric else {"linestyle": ""}
        axes.plot(values[0], curve, label=label, lw=0.8, marker=style.MARKERS[i] * (len(curve) <= 40), **look)
    axes.set(ylabel="distance" if len(longest) == 1 else "Wasserstein distance")
    top = 1.3 * max(distance.max(), gap.max()) or 1  # with room for the legend
    axes.set_ylim(0, min(top, _TOP))
    axes.legend(loc="upper center" if top < _TOP else "best", ncols=2 if len(curves) > 3 else 3)


def _distributions(axes: Axes, comparison: Comparison, cell: dict[str, float], with_dead: bool) -> None:
    """Cumulative, so that a fixed point and a blur share one scale, and the distance is the area between."""
    names = names_of(comparison.results)
    steps = np.union1d([0, 1], np.union1d(*(result["bin"] for result in comparison.results)))
    curves = []
    for side, look in enumerate(({"color": "black"}, style.line_style(0))):
        result, name, place = comparison.results[side], names[side], comparison.indices(side, cell)
        if share := mixed_share(result, place):
            name += f", {100 * share:.3g}% after collapse"
        if with_dead:
            counts = read(result, f"{comparison.quantity}_histogram", place)
        else:
            counts = living_samples(result, comparison.quantity, place).counts
        below = np.append(0, counts.cumsum())
        curves.append(below[np.searchsorted(result["bin"], steps, "right")] / below[-1])
        axes.step(steps, curves[-1], where="post", label=name, **look)
    area = cell["wasserstein_with_dead" if with_dead else "wasserstein"]
    axes.fill_between(steps, curves[0], curves[1], step="post", color="0.85", lw=0, label=f"area {area:.3g}")
    axes.set(xlim=(0, 1), ylim=(-0.02, _TOP), yticks=np.linspace(0, 1, 6), ylabel="cumulative share")
    axes.set_xlabel(style.label(comparison.quantity))
    key = {str(artist.get_label()): artist for artist in (*axes.lines, *axes.collections)}
    style.legend(axes, key, loc="best")
