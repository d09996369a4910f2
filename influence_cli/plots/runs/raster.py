"""Every node's state over time, above the number that are active.

Nodes that are sorted by their states at some steps look orderly at just those steps, even if they are pure
noise. So they are sorted only by a difference that the run really has.
"""

from typing import NamedTuple

import numpy as np
from matplotlib.figure import Figure

from influence_cli.numerics.arrays import Array, Ints
from influence_cli.plots.curves.arranging import Curve
from influence_cli.plots.drawing import style
from influence_cli.plots.drawing.colours import greys, unit_scale
from influence_cli.plots.drawing.mosaic import Mosaic, even_spans
from influence_cli.plots.runs.series import cycle_of, mark_ending, show_series
from influence_cli.plots.runs.timeline import STRIP_ASPECT, label_time, names_in_schedules, show_schedule
from influence_cli.plots.scales import scale_shares
from influence_cli.plots.selection.request import FigureRequest
from influence_cli.plots.selection.view import Place, View

_MOST_NAMED_NODES = 40
_RASTER_ASPECT, _SERIES_ASPECT = 0.58, 0.22  # the heights of the two panels, over the figure's width
_NAMED_ROW_HEIGHT, _LABELS_HEIGHT = 0.26, 1.5  # cm
_MOST_LEGIBLE_STEPS = 1000
_LASTING_CORRELATION = 0.5
_BEYOND_CHANCE = 4  # standard errors of a correlation, each of which is 1 / √N


class NodeOrder(NamedTuple):
    """The nodes from the bottom of the raster to its top, and the label that names this order."""

    nodes: Ints
    label: str


def draw(request: FigureRequest) -> Figure:
    """Draw the raster of one run."""
    (view,) = request.views
    place, steps = view.place(), view.steps
    run = view.choose_run(place)
    states = view.read_steps("states", run, steps)
    order = _order_nodes(view, run, states)
    if len(steps) > _MOST_LEGIBLE_STEPS:
        view.note("there are more steps than pixels, so greys are averages; zoom with --at step=START:STOP")

    node_count, width = len(order.nodes), request.width or style.COLUMN
    names_nodes = node_count <= _MOST_NAMED_NODES
    raster_height, series_height = _RASTER_ASPECT * width, _SERIES_ASPECT * width
    if names_nodes:
        raster_height = max(raster_height, _NAMED_ROW_HEIGHT * node_count)
    heights = [raster_height, series_height] + [STRIP_ASPECT * width] * len(names_in_schedules(request))
    figure = request.new_figure(width, sum(heights) + _LABELS_HEIGHT)
    slots = figure.add_gridspec(len(heights), 1, height_ratios=heights)
    top = figure.add_subplot(slots[0])
    bottom, *strips = (figure.add_subplot(slots[row], sharex=top) for row in range(1, len(heights)))

    columns = view.start_time + view.time_of(even_spans(len(steps), steps.start - 0.5, steps.stop - 0.5))
    rows = even_spans(node_count, 0, node_count)
    colours = unit_scale(request.options.colour_map(greys()))
    Mosaic(top, states[:, order.nodes], columns, rows, colours, "mean")
    top.set(ylim=(0, node_count), ylabel=order.label)
    style.set_title(top, style.joined(view.describe(place), _seed_of(view, run)))
    if names_nodes:
        names = [style.plain(name) for name in view.result["node"][order.nodes]]
        top.set_yticks(np.arange(node_count) + 0.5, names, fontsize=6.5)

    show_series(bottom, view.times, states.sum(axis=1))
    bottom.set(xlim=(columns[0, 0], columns[-1, 1]), ylabel="active nodes")
    label_time([top, bottom, *strips], [view])
    show_schedule(strips, request, [Curve(view, place, "")])
    scale_shares(request, [bottom], margin=0.02, whole=node_count)
    if ending := mark_ending(top, view, run):
        style.extend_title(top, ending)
    mark_ending(bottom, view, run)
    figure.align_ylabels()
    return figure


def _seed_of(view: View, run: Place) -> str:
    """With `each_node`, the part of a title that names the run's seed node."""
    if not view.spec.initial.each_node:
        return ""
    labels = view.result["node"]
    return f"from node {style.plain(labels[run['replicate'] % len(labels)])}"


def _order_nodes(view: View, run: Place, states: Array) -> NodeOrder:
    """Choose the order of the nodes. `states` has a row for each step that is shown."""
    if view.spec.response.permanent and view.engine.is_random:
        return NodeOrder(np.argsort(states.sum(axis=0), kind="stable"), "nodes, by time of turning on")
    cycle = cycle_of(view, run)
    if cycle and cycle.first_turn[-1] <= view.spec.time.steps:
        on_cycle = view.read_steps("states", run, cycle.first_turn)
        if on_cycle.any():
            return NodeOrder(_by_activity_on_cycle(on_cycle), "nodes, by activity on the cycle")
    if _has_lasting_differences(states):
        return NodeOrder(np.argsort(states.mean(axis=0), kind="stable"), "nodes, by mean activity")
    return NodeOrder(np.arange(states.shape[1]), "nodes, unsorted")


def _by_activity_on_cycle(states: Array) -> Ints:
    """Order nodes by their mean state over one turn of a cycle. Those that blink alike lie together."""
    _, first_with_pattern, pattern = np.unique(states, axis=1, return_index=True, return_inverse=True)
    return np.asarray(np.lexsort([first_with_pattern[pattern.ravel()], states.mean(axis=0)]))


def _has_lasting_differences(states: Array) -> bool:
    """Are the nodes that are more active in the first half of these steps also so in the second?"""
    early, late = (half.mean(axis=0) for half in np.array_split(states, 2))
    if np.ptp(early) == 0 or np.ptp(late) == 0:
        return False
    needed = max(_LASTING_CORRELATION, _BEYOND_CHANCE / np.sqrt(len(early)))
    return bool(np.corrcoef(early, late)[0, 1] > needed)
