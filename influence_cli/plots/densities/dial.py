"""A movie of a bifurcation diagram while a second parameter is dialled."""

import numpy as np

from influence_cli.errors import InputError
from influence_cli.plots.densities.bifurcation import MARK_HEIGHT, add_colour_bar, set_share_range, show_slice
from influence_cli.plots.densities.slices import Slice, greatest_if_small
from influence_cli.plots.drawing import style
from influence_cli.plots.saving import MOST_FRAMES, Movie
from influence_cli.plots.selection.request import FigureRequest
from influence_cli.plots.selection.view import spread_evenly

_DEFAULT_FRAMES = 120  # unless the values are picked
_FEW_FRAMES = 24  # a movie of no more than these is played slowly
_SLOW_RATE, _FAST_RATE = 2, 12  # frames a second


def draw(request: FigureRequest) -> Movie:
    """Dial the axis on which several values were picked, or else the second open axis."""
    (view,) = request.views
    picked_axes = [name for name, picks in view.picks.items() if len(picks) > 1]
    dial_axes = picked_axes + view.open_axes[1:]
    if not view.open_axes or not dial_axes:
        raise InputError(f"{view.result.path}: dialling needs two swept axes, and one with no value picked")
    along, dialled = view.open_axes[0], dial_axes[0]
    place = view.place([along, dialled])
    frames = view.picks.get(dialled) or spread_evenly(view.shown[dialled], _DEFAULT_FRAMES).tolist()
    if len(frames) > MOST_FRAMES:
        raise InputError(f"{dialled}: {len(frames):,} values are more than a movie's {MOST_FRAMES} frames")

    width = request.width or 1.5 * style.COLUMN
    figure, (axes,) = style.panels([""], width, aspect=0.62, make=request.new_figure)
    add_colour_bar(figure, [axes], request)
    slices = {index: Slice(view, along, place | {dialled: index}) for index in frames}
    mosaic, marks = show_slice(axes, slices[frames[0]], request)
    set_share_range([axes], request, greatest_if_small(slices.values(), request.quantity))

    def show(index: int) -> None:
        cut = slices[index]
        mosaic.values, deaths = cut.columns(request.quantity)
        for label, values in deaths.items():
            marks[label].set_data(values, np.full(len(values), MARK_HEIGHT))
            if len(values):
                view.note("a circle marks where some runs died, and a cross where all did")
        style.set_title(axes, cut.title)

    return Movie(figure, frames, show, _FAST_RATE if len(frames) > _FEW_FRAMES else _SLOW_RATE)
