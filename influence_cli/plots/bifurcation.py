"""Bifurcation diagrams: the invariant density along one parameter, each column normalized by its maximum."""

from typing import NamedTuple

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import ListedColormap, Normalize, to_rgb
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from influence_cli.errors import InputError
from influence_cli.numerics.arrays import Floats
from influence_cli.plots import style
from influence_cli.plots.cells import Cells, even_spans, is_logarithmic, lay_out, spans_of
from influence_cli.plots.lattice import without_stripes
from influence_cli.plots.view import Place, Request, View, flag
from influence_cli.results.densities import by_maximum, living_samples
from influence_cli.results.result import fixed_values

_PAPER = {"kavg": (10, 50, 100), "alpha": (0.68, 0.92, 1)}
_PALE = 0.55  # a simulation at its darkest, under a theory
_THEORY_COLOURS = ("#002a7a", style.VERMILION, "#009e73")
_FEW = 6  # an axis this short gets a panel for each value


class Columns(NamedTuple):
    """The columns of one diagram."""

    density: Floats  # (value, bin), with each value's maximum at 1
    died: Floats  # the values at which runs died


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
        held = view.values(self.place)
        for row, value in zip(counts, view.along(self.along).tolist(), strict=True):
            row[:] = without_stripes(view, quantity, held | {self.along: value}, row)
        marked = (dead_share > 0) & ((dead_share < 1) | view.engine.is_random)
        if marked.any():
            view.note("crosses mark where runs died; dead samples are left out if there are living ones")
        return Columns(by_maximum(counts), view.along(self.along)[marked])


def draw(request: Request) -> Figure:
    """A row of slices for each result; but up to three theories are laid over each simulation instead."""
    simulations = [view for view in request.views if view.engine.is_random]
    others = [view for view in request.views if view not in simulations]
    are_told_apart = len({view.method for view in others}) == len(others) <= len(_THEORY_COLOURS)
    theories = dict(zip(others, _THEORY_COLOURS, strict=False)) if simulations and are_told_apart else {}
    slices = [one for view in request.views if view not in theories for one in slices_of(view)]
    named = len({one.view.method for one in slices}) > 1 or len({_title(one) for one in slices}) < len(slices)
    titles = [", ".join(filter(None, [request.names[one.view] * named, _title(one)])) for one in slices]
    figure, grid = style.panels(titles, request.width)

    key: dict[str, Artist] = {}
    if theories:
        label = f"{simulations[0].method} simulation" if len(simulations) == 1 else "simulation"
        key = {label: Patch(color=str(_PALE))}
        key |= {theory.method: Line2D([], [], color=colour) for theory, colour in theories.items()}
    for axes, one in zip(grid, slices, strict=True):
        _, marks = show_slice(axes, one, request.quantity, pale=bool(theories))
        if np.size(marks.get_xdata()):
            key["runs died"] = marks
        for theory, colour in theories.items():
            _overlay(axes, _counterpart(theory, one), request.quantity, colour)
    add_colour_bar(figure, grid, pale=bool(theories))
    if key:
        figure.legend(key.values(), key, loc="outside upper center", ncols=len(key) if len(key) < 4 else 2)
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
    held = fixed_values(one.view.result) | one.view.values(one.place)
    unused = ("nodes",) if theory.engine.has_network else ("nodes", "kavg")
    found = {
        name: theory.nearest(name, value)
        for name, value in held.items()
        if name in theory.shown or (name in theory.parameters and name not in unused)
    }
    matched = {name: index for name, index in found.items() if name in theory.shown}
    return Slice(theory, one.along, theory.place([one.along, *matched]) | matched)


def greys(pale: bool = False) -> ScalarMappable:
    """Under an overlay they are pale, so that the two differ in a grey print too."""
    return ScalarMappable(Normalize(0, 1), ListedColormap(np.linspace([1] * 3, [_PALE * pale] * 3, 256)))


def show_slice(axes: Axes, one: Slice, quantity: str, pale: bool = False) -> tuple[Cells, Line2D]:
    """The density, and a mark under each column from which samples of dead runs were left out."""
    values, (density, died) = one.view.along(one.along), one.columns(quantity)
    spans = lay_out(axes, "x", one.along, values)
    if axes.get_xscale() == "linear":  # or the frame would hide the outermost columns
        axes.set_xlim(*spans.ravel()[[0, -1]] + np.ptp(spans) * np.array([-0.008, 0.008]))
    axes.set(ylim=(-0.02, 1.01), ylabel=style.symbol(quantity) if style.starts_row(axes) else "")
    axes.tick_params(labelleft=style.starts_row(axes))
    cells = Cells(axes, density, spans, even_spans(density.shape[1], 0, 1), greys(pale), "max")
    (marks,) = axes.plot(died, np.zeros(len(died)), "x", color=style.VERMILION, ms=3, mew=0.6)
    return cells, marks


def _overlay(axes: Axes, one: Slice, quantity: str, colour: str) -> None:
    values, density = one.view.along(one.along), one.columns(quantity).density
    fading: Floats = np.column_stack([np.tile(to_rgb(colour), (256, 1)), np.linspace(0, 1, 256)])
    spans = spans_of(values, is_logarithmic(one.along, values))
    colours = ScalarMappable(Normalize(0, 1), ListedColormap(fading))
    Cells(axes, density, spans, even_spans(density.shape[1], 0, 1), colours, "max")


def add_colour_bar(figure: Figure, grid: list[Axes], pale: bool = False) -> None:
    """Add the key to the greys."""
    style.colour_bar(figure, grid, greys(pale), "density / column maximum")
