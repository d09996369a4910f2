"""Bifurcation diagrams: the invariant density along one parameter, each column normalized by its maximum."""

from typing import Any, NamedTuple

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import ListedColormap, Normalize, to_rgba
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from influence_cli.errors import InputError
from influence_cli.numerics.arrays import Floats
from influence_cli.plots.densities.stripes import without_stripes
from influence_cli.plots.drawing import style
from influence_cli.plots.drawing.mosaic import Cells, even_spans, is_logarithmic, lay_out, spans_of
from influence_cli.plots.selection.request import Request
from influence_cli.plots.selection.view import Place, View, flag, method_of
from influence_cli.results.densities import by_maximum, living_samples

_PAPER = {"kavg": (10, 50, 100), "alpha": (0.68, 0.92, 1)}
_PALE = 0.5  # a simulation at its darkest, under a theory
THEORY_COLOURS = ("#0050c8", style.VERMILION, "#008a5e")
_OUTLINE = 0.6  # points
_MOST_BRANCHES = 32  # a column with more filled bins is drawn as bands
MARK_HEIGHT = 0.02  # of the panel
_MARKS: dict[str, dict[str, Any]] = {
    "some runs died": {"marker": "o", "mfc": "none", "color": style.ORANGE},
    "all runs died": {"marker": "x", "color": "#a01010"},
}
_FEW = 6  # an axis this short gets a panel for each value


class Columns(NamedTuple):
    """The columns of one diagram."""

    density: Floats  # (value, bin), with each value's maximum at 1
    deaths: dict[str, Floats]  # the values at which some runs died, and those at which all did


class Slice(NamedTuple):
    """A line through a result: along one axis, at one place on the others."""

    view: View
    along: str
    place: Place

    def columns(self, quantity: str) -> Columns:
        """The densities of ρ or φ along the line, without the samples of dead runs."""
        view = self.view
        samples = living_samples(view.result, quantity, view.indices(self.place))
        counts, dead_share = (view.arrange(part, self.place) for part in samples)
        view.note_mixing(self.place)
        held = view.values(self.place)
        for row, value in zip(counts, view.along(self.along).tolist(), strict=True):
            row[:] = without_stripes(view, quantity, held | {self.along: value}, row)
        died, values = view.died(self.place), view.along(self.along)
        marked = died.any(axis=-1) & ((dead_share < 1) | view.engine.is_random)
        if marked.any():
            view.note("the samples of dead runs are left out wherever there are others")
        every = died.all(axis=-1)
        deaths = dict(zip(_MARKS, (values[marked & ~every], values[marked & every]), strict=True))
        return Columns(by_maximum(counts), deaths)


def draw(request: Request) -> Figure:
    """A row of slices for each result; but up to three theories are laid over each simulation instead."""
    simulations = [view for view in request.views if view.engine.is_random]
    theories = [v for v in request.views if v not in simulations and any(map(v.fits, simulations))]
    names = list(dict.fromkeys(map(request.name, theories)))
    colours = dict(zip(names, THEORY_COLOURS, strict=False))
    if len(names) > len(colours):
        theories = []
    slices = [one for view in request.views if view not in theories for one in slices_of(view)]
    methods = {method_of(one.view.result) for one in slices}
    named = len(methods) > 1 or len({_title(one) for one in slices}) < len(slices)
    titles = [", ".join(filter(None, [request.name(one.view) * named, _title(one)])) for one in slices]
    figure, grid = request.panels(titles)

    key: dict[str, Artist] = {}
    if theories:
        label = f"{simulations[0].method} simulation" if len(simulations) == 1 else "simulation"
        key = {label: Patch(color=greys(request, pale=True).get_cmap()(1.0))}
        key |= {name: Line2D([], [], color=colour) for name, colour in colours.items()}
    for axes, one in zip(grid, slices, strict=True):
        _, marks = show_slice(axes, one, request, pale=bool(theories))
        key |= {words: line for words, line in marks.items() if np.size(line.get_xdata())}
        over = [view for view in theories if view.fits(one.view) and one.view in simulations]
        _overlay(axes, [(_counterpart(v, one), colours[request.name(v)]) for v in over], request.quantity)
    add_colour_bar(figure, grid, request, pale=bool(theories))
    if key:
        style.legend(figure, key, ncols=3 if len(grid) == 1 else 6)
    return figure


def _title(one: Slice) -> str:
    return one.view.describe(one.place)


def slices_of(view: View) -> list[Slice]:
    """Along the one free axis; or, through a plane, along each axis at some values of the other."""
    if not view.shown:
        raise InputError(
            f"{view.result.path}: is a single cell, with no axis to draw along; try --kind density"
        )
    free, varying = view.free, view.varying or list(view.shown)[:1]
    if len(free) == 1 or not view.varying:
        along = (free or varying)[0]
        return [Slice(view, along, place) for place in view.places([along])]
    if len(varying) == 1:
        raise InputError(
            f"{view.result.path}: {varying[0]} is its only axis; give {flag(varying[0])}START:STOP for part "
            "of the diagram, or --kind density for these cells"
        )
    plane = (free or varying)[:2]
    held = {name: view.picks.get(name) or _telling(view, name) for name in plane}
    shorter = min(plane, key=lambda name: len(view.shown[name]))
    if free and len(view.shown[shorter]) <= _FEW:
        held = {shorter: view.shown[shorter].tolist()}
    return [
        Slice(view, plane[1 - plane.index(name)], {name: index} | place)
        for place in view.places(plane)
        for name, indices in held.items()
        for index in indices
    ]


def _telling(view: View, name: str) -> list[int]:
    """The paper's three values if the grid has them, or else three that are spread over it."""
    values, shown = view.along(name), view.shown[name]
    paper = np.isin(values, _PAPER.get(name, ()))
    spread = np.unique(np.round(np.array([0.1, 0.55, 1]) * (len(shown) - 1)).astype(int))
    return [int(index) for index in shown[paper if paper.sum() == 3 else spread]]


def _counterpart(theory: View, one: Slice) -> Slice:
    if one.along not in theory.shown:
        raise InputError(f"{theory.result.path}: does not sweep {one.along}, so it cannot be laid over it")
    return Slice(theory, one.along, theory.matching(one.view, one.place, [one.along]))


def greys(request: Request, pale: bool = False) -> ScalarMappable:
    """The colours of a density. Under a theory they are pale, so that the two differ in a grey print too."""
    default = ListedColormap(np.linspace([1] * 3, [_PALE * pale] * 3, 256))
    return ScalarMappable(Normalize(0, 1), request.choices.colours(default))


def show_slice(
    axes: Axes, one: Slice, request: Request, pale: bool = False
) -> tuple[Cells, dict[str, Line2D]]:
    """The density, and a mark under each column in which some or all of the runs died."""
    values, (density, deaths) = one.view.along(one.along), one.columns(request.quantity)
    spans = lay_out(axes, "x", one.along, values, one.view.spec)
    if axes.get_xscale() == "linear":  # or the frame would hide the outermost columns
        axes.set_xlim(*spans.ravel()[[0, -1]] + np.ptp(spans) * np.array([-0.008, 0.008]))
    axes.set_ylim(request.choices.share(2 * MARK_HEIGHT, 0.01))
    axes.set_ylabel(style.label(request.quantity) if style.starts_row(axes) else "")
    axes.tick_params(labelleft=style.starts_row(axes))
    cells = Cells(axes, density, spans, even_spans(density.shape[1], 0, 1), greys(request, pale), "max")
    if pale:
        cells.thinnest = 2  # so that a branch shows on both sides of a theory that agrees with it
    marks = {}
    for words, died in deaths.items():
        heights, floor = np.full(len(died), MARK_HEIGHT), axes.get_xaxis_transform()
        (marks[words],) = axes.plot(died, heights, ls="", ms=3, mew=0.6, transform=floor, **_MARKS[words])
    return cells, marks


def outline(density: Floats) -> Floats:
    """1 at the branches of a cycle and at the edges of chaotic bands, and 0 elsewhere.

    A finite orbit leaves holes in a band, so only a gap that is far wider than the average ends one.
    """
    edges = np.zeros_like(density)
    for column, row in zip(density, edges, strict=True):
        filled = np.flatnonzero(column)
        if len(filled) > _MOST_BRANCHES:
            gaps = np.diff(filled)
            wide = np.flatnonzero(gaps > 12 * gaps.mean())
            filled = filled[np.concatenate([[0, -1], wide, wide + 1])]
        row[filled] = 1
    return edges


def _overlay(axes: Axes, theories: list[tuple[Slice, str]], quantity: str) -> None:
    """Each outline is drawn whole, and then again in turns, so that those which coincide show as dashes."""
    layers = []
    for one, colour in theories:
        values, edges = one.view.along(one.along), outline(one.columns(quantity).density)
        colours = ScalarMappable(Normalize(0, 1), ListedColormap([(0, 0, 0, 0), to_rgba(colour)]))
        spans = spans_of(values, is_logarithmic(one.along, values))
        layers.append((edges, spans, even_spans(edges.shape[1], 0, 1), colours))
    for layer in layers:
        Cells(axes, *layer, "max").thinnest = _OUTLINE
    for turn, layer in enumerate(layers if len(layers) > 1 else ()):
        dashes = Cells(axes, *layer, "max")
        dashes.thinnest, dashes.turn = _OUTLINE, (turn, len(layers))


def add_colour_bar(figure: Figure, grid: list[Axes], request: Request, pale: bool = False) -> None:
    """Add the key to the colours of the density."""
    style.colour_bar(figure, grid, greys(request, pale), "density / column maximum")
