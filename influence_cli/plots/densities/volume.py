"""The bifurcation volume in three dimensions, as a stack of slices."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure

from influence_cli.errors import InputError
from influence_cli.plots.densities.bifurcation import Slice
from influence_cli.plots.drawing import style
from influence_cli.plots.selection.request import Request

_SLICES = 7
_FAINTEST = 0.02  # of a cell's fullest bin


def draw(request: Request) -> Figure:
    """Slices along the first axis, at some values of the second. Opacity is the normalized density."""
    (view,) = request.views
    if len(plane := [*view.free, *(name for name in view.varying if name in view.picks)][:2]) < 2:
        raise InputError(f"{view.result.path}: a volume needs two swept axes")
    along, across = sorted(plane, key=lambda name: name in view.picks or len(view.shown[name]) <= _SLICES)
    place, shown, depths = view.place(plane), view.shown[across], view.along(across)
    spread = shown[np.unique(np.linspace(0, len(shown) - 1, _SLICES).round().astype(int))]
    indices = sorted(view.picks.get(across, spread.tolist()), key=lambda i: -view.result.axes[across][i])

    width = request.width or 1.4 * style.COLUMN
    figure = request.new_figure(width, 0.72 * width)
    figure.figure.set_layout_engine("none")  # it does not see the labels of 3-d axes
    axes: Any = figure.add_axes(
        (0, 0.3 / width, 1 - 0.8 / width, 1 if request.heading else 1.08),
        projection="3d",
        computed_zorder=False,
    )
    values, levels, (low, high) = view.along(along), view.result["bin"], request.choices.share()
    for index in indices:  # from back to front
        density = Slice(view, along, place | {across: index}).columns(request.quantity).density
        cell, level = np.nonzero((density >= _FAINTEST) & (low <= levels) & (levels <= high))
        depth = view.result.axes[across][index]
        shade = request.choices.colours("viridis")(0.8 * (depths[-1] - depth) / (depths[-1] - depths[0]))
        colours = np.column_stack([np.tile(shade[:3], (len(cell), 1)), density[cell, level]])
        size = (0.042 * width * min(300 / len(values), 3) ** 0.5) ** 2
        look = {"c": colours, "s": size, "linewidths": 0, "depthshade": False, "rasterized": True}
        axes.plot(values[[0, -1]], [depth, depth], 0, color="0.75", linewidth=0.4)  # its foot, on the floor
        axes.scatter(values[cell], depth, levels[level], **look)

    axes.set(xlim=values[[0, -1]], ylim=depths[[0, -1]], zlim=(low, high), box_aspect=(1, 1.7, 0.9))
    axes.view_init(elev=22, azim=-48)
    for axis, name in zip(
        (axes.xaxis, axes.yaxis, axes.zaxis), (along, across, request.quantity), strict=True
    ):
        axis.set_label_text(style.label(name, view.spec))
        axis.set_rotate_label(True)
        axis.set_pane_color((0.97, 0.97, 0.97))
        axis.set_tick_params(pad=-1)
        axis.labelpad = 0
        axis.get_major_locator().set_params(nbins=5)
    axes.grid(False)
    if title := view.describe(place):
        figure.text(0.02, 0.9 if request.heading else 0.98, title, va="top")
    return figure
