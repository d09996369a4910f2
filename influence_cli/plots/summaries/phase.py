"""Phase diagrams: one number for each cell, over a plane of two parameters or as a curve along one."""

from collections.abc import Callable
from typing import Any

import numpy as np
from matplotlib import colormaps, patheffects
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import BoundaryNorm, ListedColormap, Normalize, TwoSlopeNorm
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from influence_cli.errors import InputError
from influence_cli.networks.generators import Generated
from influence_cli.numerics.arrays import Array, Floats
from influence_cli.plots.drawing import style
from influence_cli.plots.drawing.mosaic import Cells, lay_out
from influence_cli.plots.selection.input_files import check_source
from influence_cli.plots.selection.request import Request
from influence_cli.plots.selection.view import Place, View
from influence_cli.results.densities import dead_samples
from influence_cli.spec.model import at

PERIODS = ("died", "1", "2", "4", "8", "16", "other", "none")
# No two of them are alike in grey.
PERIOD_COLOURS = ListedColormap(
    ["0.62", "#fcfed1", "#cdebb4", "#86d0bb", "#2a9ec1", "#2166ac", "#8c2d04", "#0a0c1a"]
)
_CURVE_POINTS = 48  # along each axis
_DOUBLINGS: dict[int, Any] = {
    period: {"color": "black", "ls": ls} for period, ls in ((1, "-"), (2, "--"), (4, ":"))
}
_OTHERS: dict[str, Any] = {
    "fold": {"color": style.VERMILION, "ls": "-"},
    "branch": {"color": style.VERMILION, "ls": "-."},
    "hopf": {"color": style.VERMILION, "ls": ":"},
}


def draw(request: Request) -> Figure:
    """The period where there is one, and else the amplitude."""
    return (
        draw_period(request) if all("period" in v.result for v in request.views) else draw_amplitude(request)
    )


def draw_period(request: Request) -> Figure:
    """The period of each cell's orbit."""
    norm = BoundaryNorm(np.arange(len(PERIODS) + 1) - 0.5, len(PERIODS))
    return _draw(request, period_classes, "period", lambda _: ScalarMappable(norm, PERIOD_COLOURS))


def draw_lyapunov(request: Request) -> Figure:
    """Each cell's Lyapunov exponent, which is positive where the orbit is chaotic."""

    def colours(values: Floats) -> ScalarMappable:
        return ScalarMappable(TwoSlopeNorm(0, *lyapunov_range(values)), diverging())

    return _draw(request, lyapunov, r"Lyapunov exponent $\lambda$", colours)


def draw_amplitude(request: Request) -> Figure:
    """Each cell's standard deviation over time."""

    def colours(values: Floats) -> ScalarMappable:
        top = values[np.isfinite(values)].max(initial=1e-3)
        return ScalarMappable(Normalize(0, top), colormaps["viridis"])

    label = f"standard deviation of {style.symbol(request.quantity)}"
    return _draw(request, lambda view, place: amplitude(view, place, request.quantity), label, colours)


def period_classes(view: View, place: Place) -> Floats:
    """An index into `PERIODS`: the commonest among the replicates that live."""
    classes, alive = _classes(view.read("period", place)), _alive(view, place)
    if (alive.any(axis=-1) & ~alive.all(axis=-1)).any():
        view.note("in some cells only a part of the runs died; the period shown is that of the others")
    votes = [((classes == c) & alive).sum(axis=-1) for c in range(len(PERIODS))]
    return np.asarray(np.argmax(votes, axis=0), float)


def commonest_period(view: View, place: Place) -> Floats:
    """The period of the first living replicate in the commonest class, or −1 where all died."""
    periods, commonest = view.read("period", place), period_classes(view, place)
    first = ((_classes(periods) == commonest[..., None]) & _alive(view, place)).argmax(axis=-1)
    return np.where(commonest == 0, -1.0, np.take_along_axis(periods, first[..., None], -1)[..., 0])


def _classes(periods: Array) -> Array:
    return np.select([periods == 0, *(periods == 2**n for n in range(5))], [7, *range(1, 6)], 6)


def lyapunov(view: View, place: Place) -> Floats:
    """The largest of the replicates', since each start may find another attractor."""
    return np.asarray(view.read("lyapunov", place).max(axis=-1))


def lyapunov_range(values: Floats) -> tuple[float, float]:
    """The ends of the colour bar. It leaves out the few very negative exponents, which would use it up."""
    finite = values[np.isfinite(values)]
    low = np.clip(np.percentile(finite, 2) if finite.size else 0, -3, -0.05)
    return float(low), float(finite.max(initial=0.05))


def amplitude(view: View, place: Place, quantity: str) -> Floats:
    """The mean over the replicates that live to the end, or NaN where none does."""
    view.note_mixing(place)
    alive = _alive(view, place)
    if not alive.all():
        view.note("runs that died are left out of the amplitude; a cell with no others is left blank")
    with np.errstate(invalid="ignore"):
        return np.asarray((view.read(f"{quantity}_std", place) * alive).sum(axis=-1) / alive.sum(axis=-1))


def _alive(view: View, place: Place) -> Floats:
    return np.asarray(view.arrange(dead_samples(view.result, view.indices(place)), place) == 0)


def diverging() -> ListedColormap:
    """Pale below 0 and dark above, so that the onset of chaos shows in grey too."""
    stable, chaotic = (
        colormaps["Blues"](np.linspace(0.55, 0.02, 128)),
        colormaps["inferno"](np.linspace(0.62, 0.08, 128)),
    )
    return ListedColormap(np.concatenate([stable, chaotic]))


def _draw(
    request: Request,
    measure: Callable[[View, Place], Floats],
    label: str,
    colour: Callable[[Floats], ScalarMappable],
) -> Figure:
    plane = request.views[0].free[:2]
    for view in request.views:
        if not plane or view.free[:2] != plane:
            raise InputError(
                f"{view.result.path}: a phase diagram needs one or two swept axes with no value picked, "
                "the same in every result"
            )
    parts = [(view, place) for view in request.views for place in view.places(plane)]
    tables = [measure(view, place) for view, place in parts]
    figure, grid = request.panels([request.title(*part) for part in parts], aspect=0.8)
    colours = colour(np.concatenate([table.ravel() for table in tables]))
    least = float(colours.get_clim()[0])
    for axes, (view, place), table in zip(grid, parts, tables, strict=True):
        x = lay_out(axes, "x", plane[0], view.along(plane[0]), view.spec)
        if len(plane) == 1:
            _curve(axes, view.along(plane[0]), table, label)
            continue
        y = lay_out(axes, "y", plane[1], view.along(plane[1]), view.spec)
        Cells(axes, np.maximum(table, least), x, y, colours, "nearest")
        _add_curves(axes, view, place, plane)
    if len(plane) == 2:
        own = colours.get_cmap()
        colours.set_cmap(request.choices.colours(own).resampled(own.N))
        below = any((table < least).any() for table in tables)
        bar = style.colour_bar(figure, grid, colours, label, extend="min" if below else "neither")
        if label == "period":
            bar.set_ticks(range(len(PERIODS)), labels=PERIODS)
            bar.ax.tick_params(which="both", length=0)
        else:
            bar.ax.set_yscale("linear")
    if drawn := next((axes for axes in grid if len(plane) == 2 and axes.lines), None):
        engine = parts[grid.index(drawn)][0].engine
        heading = Line2D([], [], linestyle="", label=f"{'mean field' if engine.has_nodes else engine.title}:")
        lines = {line.get_label(): line for axes in grid for line in axes.lines}
        look = {"ncols": 4, "handlelength": 1.6, "columnspacing": 0.9}
        figure.legend(handles=[heading, *lines.values()], loc="outside lower center", **look)
    return figure


def _curve(axes: Axes, x: Floats, y: Floats, label: str) -> None:
    axes.set_ylabel(label)
    if label == "period":
        axes.plot(x, y, "o", color="black", ms=2, mew=0)
        axes.set_yticks(range(len(PERIODS)), PERIODS)
        return
    axes.plot(x, y, color="black", linewidth=0.7, marker="o" if len(x) <= 40 else "")
    axes.axhline(0, color="0.6", linewidth=0.5, zorder=0)
    if (off := x[y == -np.inf]).size:
        floor = axes.get_xaxis_transform()
        axes.plot(off, np.full(len(off), 0.02), "v", color=style.BLUE, transform=floor, label=r"$-\infty$")
        axes.legend()


def _add_curves(axes: Axes, view: View, place: Place, plane: list[str]) -> None:
    """The first three doublings and the other bifurcations, solved for in the result's theory."""
    from influence_cli.analysis.findings import Analysis

    spec = at(view.spec, view.values(place))
    try:
        for section in ("response",) if isinstance(spec.network, Generated) else ("response", "network"):
            check_source(view, section)
        analysis = Analysis(
            spec.model_copy(update={"sweep": {name: _thinned(view.along(name)) for name in plane}})
        )
        curves = analysis.curves(3, sparingly=True)
    except InputError as error:
        view.note(f"no bifurcation curves: {str(error).removeprefix(f'{view.result.path}: ')}")
        return
    for problem in analysis.problems[:3]:
        view.note(problem)
    halo = [patheffects.withStroke(linewidth=1.8, foreground="white")]
    for (kind, period), lines in curves.items():
        label = rf"${period}\to{2 * period}$" if kind == "doubling" else style.BIFURCATIONS[kind][0]
        look = _DOUBLINGS[period] if kind == "doubling" else _OTHERS[kind]
        for line in lines:
            axes.plot(
                *np.transpose(line),
                marker="o" * (len(line) == 1),
                lw=0.8,
                path_effects=halo,
                label=label,
                **look,
            )


def _thinned(values: Floats) -> tuple[float, ...]:
    """Closer at the low end, where the curves bend."""
    if len(values) > _CURVE_POINTS:
        values = values[
            np.unique(np.round(np.linspace(0, 1, _CURVE_POINTS) ** 1.5 * (len(values) - 1)).astype(int))
        ]
    return tuple(values.tolist())
