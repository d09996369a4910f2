"""Movies: a bifurcation diagram as a parameter is dialled, and a small network's nodes over time."""

import numpy as np
from matplotlib.collections import LineCollection

from influence_cli.errors import InputError
from influence_cli.numerics.arrays import Floats, Ints
from influence_cli.plots.densities.bifurcation import MARK_HEIGHT, Slice, add_colour_bar, greys, show_slice
from influence_cli.plots.drawing import style
from influence_cli.plots.runs.series import collapse_of
from influence_cli.plots.saving import Movie
from influence_cli.plots.selection.request import Request
from influence_cli.plots.selection.view import Place, View
from influence_cli.results.result import opened
from influence_cli.spec.parameters import section_of
from influence_cli.spec.queries import design_of

_DIAL_FRAMES = 120  # unless the values are picked
_MOST_FRAMES = 400
_MOST_NODES = 1000
_NAMED_UP_TO = 40


def dial(request: Request) -> Movie:
    """The axis with several picked values is dialled, or else the second."""
    (view,) = request.views
    picked = [name for name, picks in view.picks.items() if len(picks) > 1]
    if not view.free or len(plane := [view.free[0], *picked, *view.free[1:]][:2]) < 2:
        raise InputError(f"{view.result.path}: dialling needs two swept axes, and one with no value picked")
    along, dialled = plane
    place, shown = view.place(plane), view.shown[dialled]
    frames = (
        view.picks.get(dialled)
        or shown[np.unique(np.linspace(0, len(shown) - 1, _DIAL_FRAMES).round().astype(int))].tolist()
    )
    if len(frames) > _MOST_FRAMES:
        raise InputError(f"{dialled}: {len(frames):,} values are more than a movie's {_MOST_FRAMES} frames")
    figure, (axes,) = style.panels([""], request.width or 1.5 * style.COLUMN, 0.62, make=request.new_figure)
    add_colour_bar(figure, [axes], request)
    cells, marks = show_slice(axes, Slice(view, along, place | {dialled: frames[0]}), request)

    def show(index: int) -> None:
        one = Slice(view, along, place | {dialled: index})
        cells.values, deaths = one.columns(request.quantity)
        for words, values in deaths.items():
            marks[words].set_data(values, np.full(len(values), MARK_HEIGHT))
            if len(values):
                view.note("a circle marks where some runs died, and a cross where all did")
        style.set_title(axes, view.describe(one.place))

    return Movie(figure, frames, show, 12 if len(frames) > 24 else 2)


def network(request: Request) -> Movie:
    """A small network whose nodes turn on and off, a frame for each step."""
    (view,) = request.views
    place = view.place()
    run = place | {"replicate": view.run(place)}
    steps = view.steps()
    if len(steps) > _MOST_FRAMES:
        steps = steps[:_MOST_FRAMES]
        view.note(f"showing {_MOST_FRAMES} steps; choose others with --at step=START:STOP")
    nodes = view.read("states", run | {"step": 0}).size
    if nodes > _MOST_NODES:
        raise InputError(f"{view.result.path}: {nodes:,} nodes are too many to watch; try --kind raster")
    states = view.read("states", run | {"step": slice(steps.start, steps.stop)})
    edges = recorded_edges(view, run)
    positions = _positions(nodes, edges)

    figure, (axes,) = style.panels([""], request.width or 1.2 * style.COLUMN, 1, make=request.new_figure)
    axes.margins(0.08)
    axes.set_axis_off()
    axes.add_collection(LineCollection(list(positions[edges]), colors="0.7", linewidths=0.3, zorder=1))
    dots = axes.scatter(positions[:, 0], positions[:, 1], min(4000 / nodes, 70), states[0], zorder=2)
    dots.set(cmap=greys(request).cmap, clim=(0, 1), edgecolor="black", linewidth=0.5)
    if nodes <= _NAMED_UP_TO:
        for label, (x, y) in zip(view.result["node"], positions, strict=True):
            axes.annotate(style.plain(label), (x, y), (0, 5), textcoords="offset points", ha="center", size=6)
    collapse = collapse_of(view, run)

    def show(step: int) -> None:
        dots.set_array(states[step - steps.start])
        cycle = f", period {collapse[1]}" if collapse and step >= collapse[0] else ""
        style.set_title(axes, f"{view.describe(place)}; $t$ = {step}{cycle}".removeprefix("; "))

    return Movie(figure, steps, show, 4)


def recorded_edges(view: View, run: Place) -> Ints:
    """From the result, so that it does not matter what has become of a network file."""
    if not design_of(view.spec).is_fixed:
        view.note("its edges change at every step, so the nodes are drawn without them")
        return np.empty((0, 2), np.int64)
    if not view.spec.record.realization:
        raise InputError(f"{view.result.path}: holds no edges; run again with record.realization = true")
    shaping = {
        name: index
        for name, index in run.items()
        if name in view.shown and section_of(name) in ("network", "response")
    }
    seeds = len(view.result["node"]) if view.spec.initial.each_node else 1
    key = view.values(shaping) | {"replicate": run["replicate"] // seeds}
    parts = {f"{name}={value:.15g}" for name, value in key.items()}
    with opened(view.result) as file:
        group = next(g for g in file["realization"] if set(g.split(",")) - {f"design={view.design}"} == parts)
    return view.result[f"realization/{group}/edges"]


def _positions(nodes: int, edges: Ints) -> Floats:
    import networkx as nx

    graph = nx.empty_graph(nodes)
    graph.add_edges_from(edges.tolist())
    layout = nx.spring_layout(graph, seed=0) if len(edges) else nx.circular_layout(graph)
    return np.array([layout[node] for node in range(nodes)])
