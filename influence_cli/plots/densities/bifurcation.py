"""Bifurcation diagrams: the invariant density along one parameter, each column normalized by its maximum."""

from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from influence_cli.errors import InputError
from influence_cli.plots.densities.outlines import THEORY_COLOURS, show_outlines
from influence_cli.plots.densities.slices import ALL_DIED, SOME_DIED, Slice, greatest_share, slices_of
from influence_cli.plots.drawing import style
from influence_cli.plots.drawing.colours import greys, unit_scale
from influence_cli.plots.drawing.mosaic import Mosaic, even_spans
from influence_cli.plots.selection.request import FigureRequest, method_of
from influence_cli.plots.selection.view import View

MARK_HEIGHT = 0.02  # of the panel: where the marks of dead runs lie

_MARKS: dict[str, dict[str, Any]] = {
    SOME_DIED: {"marker": "o", "mfc": "none", "color": style.ORANGE},
    ALL_DIED: {"marker": "x", "color": "#a01010"},
}
_ARROW_SPAN, _ARROW_HEIGHT = (0.84, 0.98), 0.95  # of the panel: where an arrow shows the way along a loop
_FRAME_MARGIN = 0.008  # of the horizontal axis, or the frame would hide the outermost columns
# Under a theory, a simulation is pale, so that the two differ in a grey print too. Its branches are also
# thicker, so that they show on both sides of a theory that agrees with them.
_PALE_GREY = 0.5
_BRANCH_UNDER_THEORY = 2  # pt


def draw(request: FigureRequest) -> Figure:
    """A row of slices for each result; but up to three theories are laid over each simulation instead."""
    simulations = [view for view in request.views if view.engine.is_random]
    theories = _theories_to_lay_over(request, simulations)
    colours = dict(zip(dict.fromkeys(map(request.name_of, theories)), THEORY_COLOURS, strict=False))
    slices = [cut for view in request.views if view not in theories for cut in slices_of(view)]
    figure, panels = request.panels(_titles(request, slices))
    under_theory = bool(theories)

    legend: dict[str, Artist] = {}
    if theories:
        label = f"{simulations[0].method} simulation" if len(simulations) == 1 else "simulation"
        if request.has_labels and len({id(view.result) for view in simulations}) == 1:
            label = request.name_of(simulations[0])
        legend[label] = Patch(color=_density_colours(request, under_theory).get_cmap()(1.0))
        legend |= {name: Line2D([], [], color=colour) for name, colour in colours.items()}
    for axes, cut in zip(panels, slices, strict=True):
        _, marks = show_slice(axes, cut, request, under_theory)
        legend |= {label: line for label, line in marks.items() if np.size(line.get_xdata())}
        if cut.view in simulations:
            outlined = [
                (_matching_slice(theory, cut), colours[request.name_of(theory)])
                for theory in theories
                if theory.fits_over(cut.view)
            ]
            show_outlines(axes, outlined, request.quantity)
    mosaics = [each for axes in panels for each in axes.artists if isinstance(each, Mosaic)]
    set_share_range(panels, request, max(greatest_share(mosaic.values) for mosaic in mosaics))
    add_colour_bar(figure, panels, request, under_theory)
    if legend:
        style.legend(figure, legend, ncols=3 if len(panels) == 1 else 6)
    return figure


def _theories_to_lay_over(request: FigureRequest, simulations: list[View]) -> list[View]:
    """The theories that fit one of the simulations; but none, if there are more of them than colours."""
    theories = [
        view for view in request.views if view not in simulations and any(map(view.fits_over, simulations))
    ]
    return theories if len(set(map(request.name_of, theories))) <= len(THEORY_COLOURS) else []


def _titles(request: FigureRequest, slices: list[Slice]) -> list[str]:
    """The titles of the panels. They name the results only if that is needed to tell them apart."""
    titles = [cut.title for cut in slices]
    methods = {method_of(cut.view.result) for cut in slices}
    if len(methods) == 1 and len(set(titles)) == len(titles) and not request.has_labels:
        return titles
    return [style.joined(request.name_of(cut.view), cut.title) for cut in slices]


def _matching_slice(theory: View, cut: Slice) -> Slice:
    """The slice of a theory that lies nearest to this slice of a simulation."""
    if cut.along not in theory.shown:
        raise InputError(f"{theory.result.path}: does not sweep {cut.along}, so it cannot be laid over it")
    return Slice(theory, cut.along, theory.matching_place(cut.view, cut.place, [cut.along]))


def show_slice(
    axes: Axes, cut: Slice, request: FigureRequest, under_theory: bool = False
) -> tuple[Mosaic, dict[str, Line2D]]:
    """Draw a slice's density, and a mark under each column in which runs died. Return both, for a movie."""
    density, deaths = cut.columns(request.quantity)
    spans = request.lay_out(axes, "x", cut.view, cut.along)
    if axes.get_xscale() == "linear":
        margin = _FRAME_MARGIN * np.ptp(spans)
        axes.set_xlim(spans[0, 0] - margin, spans[-1, 1] + margin)
    axes.set_ylabel(style.label(request.quantity) if style.starts_row(axes) else "")
    axes.tick_params(labelleft=style.starts_row(axes))

    bins = even_spans(density.shape[1], 0, 1)
    mosaic = Mosaic(axes, density, spans, bins, _density_colours(request, under_theory), "max")
    if under_theory:
        mosaic.least_height = _BRANCH_UNDER_THEORY
    if cut.along == cut.view.carried_axis:
        start, stop = _ARROW_SPAN if cut.view.direction == "up" else _ARROW_SPAN[::-1]
        arrow = {"arrowstyle": "-|>", "color": style.BLUE, "lw": 0.8}
        axes.annotate("", (stop, _ARROW_HEIGHT), (start, _ARROW_HEIGHT), "axes fraction", arrowprops=arrow)
    marks = {}
    for label, values in deaths.items():
        heights = np.full(len(values), MARK_HEIGHT)
        (marks[label],) = axes.plot(
            values, heights, ls="", ms=3, mew=0.6, transform=axes.get_xaxis_transform(), **_MARKS[label]
        )
    return mosaic, marks


def set_share_range(panels: list[Axes], request: FigureRequest, greatest: float) -> None:
    """Give the panels their range of shares, with room below it for the marks of dead runs."""
    for axes in panels:
        axes.set_ylim(request.options.share_limits(2 * MARK_HEIGHT, 0.01, greatest))


def add_colour_bar(
    figure: Figure, panels: list[Axes], request: FigureRequest, under_theory: bool = False
) -> None:
    """Add the key to the colours of the density."""
    style.colour_bar(figure, panels, _density_colours(request, under_theory), "density / column maximum")


def _density_colours(request: FigureRequest, under_theory: bool) -> ScalarMappable:
    default = greys(darkest=_PALE_GREY if under_theory else 0)
    return unit_scale(request.options.colour_map(default))
