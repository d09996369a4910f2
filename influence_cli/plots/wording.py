"""The user's own words on a finished figure: its title, and the labels of its axes."""

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from influence_cli.plots.drawing import style
from influence_cli.plots.selection.request import FigureRequest


def label_axes(figure: Figure, request: FigureRequest) -> None:
    """Follow `--xlabel` and `--ylabel`. One stays unread if the panels show different things on its axis."""
    panels = [axes for axes in figure.axes if _is_panel(axes)]
    for option, all_axes in (
        ("xlabel", [axes.xaxis for axes in panels]),
        ("ylabel", [axes.yaxis for axes in panels if axes.get_label() != style.STRIP]),
    ):
        labelled = [axis for axis in all_axes if axis.get_label_text()] or all_axes
        is_one_quantity = len({axis.get_label_text() for axis in labelled}) == 1
        if is_one_quantity and option in request.options.unread:
            for axis in labelled:
                axis.set_label_text(style.plain(request.options.get(option), longest=None))


def add_title(figure: Figure, title: str, is_movie: bool) -> None:
    """Follow `--title`. It replaces the heading of a single panel, but that of a movie names the frame."""
    headed = [axes for axes in figure.axes if axes.get_title("left")]
    if len(headed) == 1 and not is_movie:
        headed[0].set_title("", loc="left")
    if title:
        style.add_heading(figure, title)


def _is_panel(axes: Axes) -> bool:
    """Are these a visible pair of axes, and no colour bar?"""
    return axes.axison and axes.name == "rectilinear" and axes.get_label() != "<colorbar>"
