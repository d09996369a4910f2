"""The bifurcation volume in three dimensions, as a stack of slices."""

from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.figure import Figure

from influence_cli.errors import InputError
from influence_cli.plots import style
from influence_cli.plots.bifurcation import Slice
from influence_cli.plots.view import Request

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
    figure = style.new_figure(width, 0.72 * width)
    figure.set_layout_engine("none")  # it does not see the labels of 3-d axes
    axes: Any = figure.add_axes(
        (0, 0.2 / width, 1 - 0.8 / width, 1.1), projection="3d", computed_zorder=False
    )
    values = view.along(along)
    for index in indices:  # from back to front
        density = Slice(view, along, place | {across: index}).columns(request.quantity).density
        cell, level = np.nonzero(density >= _FAINTEST)
        depth = view.result.axes[across][index]
        shade = colormaps["viridis"](0.8 * (depths[-1] - depth) / (depths[-1] - depths[0]))
        colours = np.column_stack([np.tile(shade[:3], (len(cell), 1)), density[cell, level]])
        size = (0.042 * width * min(300 / len(values), 3) ** 0.5) ** 2
        look = {"c": colours, "s": size, "linewidths": 0, "depthshade": False, "rasterized": True}
        axes.plot(values[[0, -1]], [depth, depth], 0, color="0.75", linewidth=0.4)  # its foot, on the floor
        axes.scatter(values[cell], depth, (level + 0.5) / density.shape[1], **look)

    axes.set(xlim=values[[0, -1]], ylim=depths[[0, -1]], zlim=(0, 1), box_aspect=(1, 1.7, 0.9))
    axes.view_init(elev=22, azim=-48)
    for axis, name in zip(
        (axes.xaxis, axes.yaxis, axes.zaxis), (along, across, request.quantity), strict=True
    ):
        axis.set_label_text(style.symbol(name))
        axis.set_rotate_label(False)
        axis.set_pane_color((0.97, 0.97, 0.97))
        axis.set_tick_params(pad=-1)
        axis.labelpad = 0
        axis.get_major_locator().set_params(nbins=5)
    axes.grid(False)
    if title := view.describe(place):
        figure.text(0.02, 0.98, title, va="top")
    return figure
