"""What the figures of maps share: a panel with a share on each axis, and the choice of their curves."""

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from influence_cli.errors import InputError
from influence_cli.plots.drawing import style
from influence_cli.plots.selection.request import FigureRequest
from influence_cli.plots.selection.view import Place, View, low_middle_and_high

LEGEND_LINE_LENGTH = 2.2  # in font sizes; long enough to tell the dashes apart

_MOST_CURVES = 6


def map_panel(
    request: FigureRequest, title: str, xlabel: str, ylabel: str, aspect: float = 0.9, greatest: float = 1
) -> tuple[Figure, Axes]:
    """A figure of one panel, in which both axes show a share. `greatest` is the greatest in the data."""
    figure, (axes,) = request.panels([title], aspect)
    limits = request.options.share_limits
    axes.set(xlim=limits(0, 0, greatest), ylim=limits(0.04, 0.04, greatest), xlabel=xlabel, ylabel=ylabel)
    return figure, axes


def show_diagonal(axes: Axes) -> None:
    """Draw the line on which a map's fixed points lie."""
    axes.plot([0, 1], [0, 1], color="0.7", linewidth=0.5)


def add_legend(figure: Figure, axes: Axes) -> None:
    """Put the legend outside the panel, since a response can pass anywhere inside it."""
    style.legend_of_lines(figure, axes, handlelength=LEGEND_LINE_LENGTH)


def curve_places(view: View, names: list[str]) -> list[Place]:
    """The places on the named axes that get a curve: those that were picked, or else a few of all."""
    places: list[Place] = [{}]
    for name in names:
        shown = view.shown[name]
        if len(shown) > _MOST_CURVES:
            shown = low_middle_and_high(shown)
        indices = view.picks.get(name, shown.tolist())
        places = [place | {name: index} for place in places for index in indices]
    if len(places) > _MOST_CURVES:
        raise InputError(
            f"that makes {len(places)} curves, and the most is {_MOST_CURVES}; pick values of {names[0]}"
        )
    return places


def curve_label(view: View, place: Place) -> str:
    """The swept parameters that tell one curve from the others."""
    return style.equations(view.values_at(place), view.spec)
