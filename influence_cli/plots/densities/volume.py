"""The bifurcation volume in three dimensions, as a stack of slices."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure

from influence_cli.errors import InputError
from influence_cli.plots.densities.slices import Slice, greatest_if_small
from influence_cli.plots.drawing import style
from influence_cli.plots.selection.request import FigureRequest
from influence_cli.plots.selection.view import View, spread_evenly

_DEFAULT_SLICES = 7
_FAINTEST = 0.02  # of a cell's fullest bin; fainter bins are not drawn
_COLOURS_USED = 0.8  # of the colour map, whose last part is too pale
# A dot's width is this many pt for each cm of the figure, if a slice has the usual number of columns.
_DOT_WIDTH, _USUAL_COLUMNS = 0.042, 300
_GREATEST_DOT_AREA = 3  # times the usual, for a slice with few columns


def draw(request: FigureRequest) -> Figure:
    """Draw slices along one axis, at some values of another. A dot's opacity is the normalized density."""
    (view,) = request.views
    along, across = _choose_axes(view)
    place = view.place([along, across])
    indices = view.picks.get(across) or spread_evenly(view.shown[across], _DEFAULT_SLICES).tolist()
    values, depths, shares = view.axis_values(along), view.axis_values(across), view.result["bin"]
    slices = {index: Slice(view, along, place | {across: index}) for index in indices}
    low, high = request.options.share_limits(greatest=greatest_if_small(slices.values(), request.quantity))

    width = request.width or 1.4 * style.COLUMN
    figure = request.new_figure(width, 0.72 * width)
    figure.figure.set_layout_engine("none")  # it does not see the labels of 3-d axes
    box = (0, 0.3 / width, 1 - 0.8 / width, 1 if request.heading else 1.08)  # left, bottom, width, height
    axes: Any = figure.add_axes(box, projection="3d", computed_zorder=False)
    dot_width = _DOT_WIDTH * width * min(_USUAL_COLUMNS / len(values), _GREATEST_DOT_AREA) ** 0.5
    dots = {"s": dot_width**2, "linewidths": 0, "depthshade": False, "rasterized": True}
    colour_map = request.options.colour_map("viridis")

    depth_at = view.result.axes[across]
    for index in sorted(indices, key=lambda index: depth_at[index], reverse=True):  # from back to front
        depth = depth_at[index]
        density = slices[index].columns(request.quantity).density
        columns, bins = np.nonzero((density >= _FAINTEST) & (low <= shares) & (shares <= high))
        rgb = colour_map(_COLOURS_USED * (depths[-1] - depth) / (depths[-1] - depths[0]))[:3]
        rgba = np.column_stack([np.tile(rgb, (len(columns), 1)), density[columns, bins]])
        axes.plot(values[[0, -1]], [depth, depth], 0, color="0.75", linewidth=0.4)  # its foot, on the floor
        axes.scatter(values[columns], depth, shares[bins], c=rgba, **dots)

    axes.set(xlim=values[[0, -1]], ylim=depths[[0, -1]], zlim=(low, high), box_aspect=(1, 1.7, 0.9))
    _label_box(axes, [style.label(name, view.spec) for name in (along, across, request.quantity)])
    title = view.describe(place)
    if title and (request.heading is None or view.words):  # with words, it may be one panel of several
        figure.text(0.02, 0.9 if request.heading else 0.98, title, va="top")
    return figure


def _choose_axes(view: View) -> tuple[str, str]:
    """The axis along which each slice runs, and the one across which the slices are stacked."""
    names = view.open_axes + [name for name in view.varying_axes if name in view.picks]
    if len(names) < 2:
        raise InputError(f"{view.result.path}: a volume needs two swept axes")

    def suits_stacking(name: str) -> bool:
        return name in view.picks or len(view.shown[name]) <= _DEFAULT_SLICES

    first, second = names[:2]
    if suits_stacking(first) and not suits_stacking(second):
        return second, first
    return first, second


def _label_box(axes: Any, labels: list[str]) -> None:
    """Turn the 3-d axes towards the reader, and label x, y and z."""
    axes.view_init(elev=22, azim=-48)
    for axis, label in zip((axes.xaxis, axes.yaxis, axes.zaxis), labels, strict=True):
        axis.set_label_text(label)
        axis.set_rotate_label(True)
        axis.set_pane_color((0.97, 0.97, 0.97))
        axis.set_tick_params(pad=-1)
        axis.labelpad = 0
        axis.get_major_locator().set_params(nbins=5)
    axes.grid(False)
