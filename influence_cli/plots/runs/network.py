"""A movie of a small network, whose nodes turn on and off."""

import math

import numpy as np
from matplotlib.collections import LineCollection

from influence_cli.errors import InputError
from influence_cli.networks.generators.lattice import Lattice
from influence_cli.numerics.arrays import Floats, Ints
from influence_cli.plots.drawing import style
from influence_cli.plots.drawing.colours import greys
from influence_cli.plots.runs.series import cycle_of
from influence_cli.plots.saving import MOST_FRAMES, Movie
from influence_cli.plots.selection.request import FigureRequest
from influence_cli.plots.selection.view import Place, View
from influence_cli.results.result import opened
from influence_cli.spec.model import spec_at
from influence_cli.spec.queries import design_of
from influence_cli.spec.settings import DIRECTION

_MOST_NODES = 1000
_MOST_NAMED_NODES = 40
_AREA_OF_ALL_DOTS, _GREATEST_DOT_AREA = 4000, 70  # pt²
_RATE = 4  # frames a second


def draw(request: FigureRequest) -> Movie:
    """Draw the network of one run, with a frame for each step."""
    (view,) = request.views
    place, steps = view.place(), view.steps
    run = view.choose_run(place)
    if len(steps) > MOST_FRAMES:
        steps = steps[:MOST_FRAMES]
        view.note(f"showing {MOST_FRAMES} steps; choose others with --at step=START:STOP")
    node_count = view.read("states", run | {"step": 0}).size
    if node_count > _MOST_NODES:
        raise InputError(f"{view.result.path}: {node_count:,} nodes are too many to watch; try --kind raster")
    states = view.read_steps("states", run, steps)
    edges = _recorded_edges(view, run)
    if _is_square_lattice(view, place):
        coordinates, edges = _on_a_grid(node_count, edges)
    else:
        coordinates = _coordinates(node_count, edges)

    width = request.width or 1.2 * style.COLUMN
    figure, (axes,) = style.panels([""], width, aspect=1, make=request.new_figure)
    axes.margins(0.08)
    axes.set_axis_off()
    axes.add_collection(LineCollection(list(coordinates[edges]), colors="0.7", linewidths=0.3, zorder=1))
    dot_area = min(_AREA_OF_ALL_DOTS / node_count, _GREATEST_DOT_AREA)
    dots = axes.scatter(coordinates[:, 0], coordinates[:, 1], s=dot_area, c=states[0], zorder=2)
    dots.set(cmap=request.options.colour_map(greys()), clim=(0, 1), edgecolor="black", linewidth=0.5)
    if node_count <= _MOST_NAMED_NODES:
        for label, (x, y) in zip(view.result["node"], coordinates, strict=True):
            axes.annotate(style.plain(label), (x, y), (0, 5), textcoords="offset points", ha="center", size=6)
    cycle = cycle_of(view, run)

    def show(step: int) -> None:
        dots.set_array(states[step - steps.start])
        time = f"$t$ = {style.number(step * view.spec.time.step_length)}"
        if cycle and step >= cycle.start:
            time += f", period {cycle.period}"
        style.set_title(axes, style.joined(view.describe(place), time, separator="; "))

    return Movie(figure, steps, show, _RATE)


def _recorded_edges(view: View, run: Place) -> Ints:
    """A run's edges as the result recorded them, so it does not matter what became of a network file."""
    if not design_of(view.spec).is_fixed:
        view.note("its edges change at every step, so the nodes are drawn without them")
        return np.empty((0, 2), np.int64)
    if not view.spec.record.realization:
        raise InputError(f"{view.result.path}: holds no edges; run again with record.realization = true")

    # A realization is named for the parameters that shaped it, as in "kavg=10,replicate=0".
    runs_per_replicate = len(view.result["node"]) if view.spec.initial.each_node else 1
    values = view.values_at({name: index for name, index in run.items() if name in view.shown})
    values["replicate"] = run["replicate"] // runs_per_replicate
    wanted = {name: f"{value:.15g}" for name, value in values.items()} | view.words
    along_loop = (view.carried_axis, DIRECTION) if view.carried_axis else ()  # these share a realization

    def fits(realization: str) -> bool:
        parts = (part.partition("=") for part in realization.split(","))
        return all(key in along_loop or wanted[key] == value for key, _, value in parts)

    with opened(view.result) as file:
        realization = next(filter(fits, file["realization"]))
    return view.result[f"realization/{realization}/edges"]


def _is_square_lattice(view: View, place: Place) -> bool:
    spec = spec_at(view.spec, view.values_at(place))
    return isinstance(spec.network, Lattice) and spec.network.dimensions == 2 and design_of(spec).is_fixed


def _on_a_grid(node_count: int, edges: Ints) -> tuple[Floats, Ints]:
    """Where to draw the nodes of a square lattice, and its edges but for those that wrap around."""
    row, column = np.divmod(np.arange(node_count), math.isqrt(node_count))
    coordinates = np.column_stack([column, row]).astype(float)
    lengths = np.abs(coordinates[edges[:, 0]] - coordinates[edges[:, 1]]).sum(axis=1)
    return coordinates, edges[lengths == 1]


def _coordinates(node_count: int, edges: Ints) -> Floats:
    """Where to draw each node: by a spring layout, or on a circle if there are no edges."""
    import networkx as nx

    graph = nx.empty_graph(node_count)
    graph.add_edges_from(edges.tolist())
    layout = nx.spring_layout(graph, seed=0) if len(edges) else nx.circular_layout(graph)
    return np.array([layout[node] for node in range(node_count)])
