"""Every node's state over time, above the number that are active.

Nodes that are sorted by their states at some steps look orderly at just those steps, even if they are pure
noise. So they are sorted only by a difference that the run really has.
"""

from typing import NamedTuple

import numpy as np
from matplotlib.figure import Figure

from influence_cli.numerics.arrays import Array, Ints
from influence_cli.plots.densities.bifurcation import greys
from influence_cli.plots.drawing import style
from influence_cli.plots.drawing.mosaic import Cells, even_spans
from influence_cli.plots.runs.series import collapse_of, mark_collapse, seed_of, show_series
from influence_cli.plots.selection.request import Request
from influence_cli.plots.selection.view import Place, View

_NAMED_UP_TO = 40  # nodes
_LEGIBLE_STEPS = 1000
_LASTING_CORRELATION = 0.5
_BEYOND_CHANCE = 4  # standard errors of a correlation, each of which is 1 / √N


class Rows(NamedTuple):
    """The nodes from the bottom of the raster to its top, and the words that name this order."""

    order: Ints
    label: str


def draw(request: Request) -> Figure:
    """The raster of one run."""
    (view,) = request.views
    place = view.place()
    run = place | {"replicate": view.run(place)}
    steps = view.steps()
    states = view.read("states", run | {"step": slice(steps.start, steps.stop)})
    order, label = arrange_nodes(view, run, states)
    nodes, width = len(order), request.width or style.COLUMN
    if len(steps) > _LEGIBLE_STEPS:
        view.note("there are more steps than pixels, so greys are averages; zoom with --at step=START:STOP")

    named = nodes <= _NAMED_UP_TO
    height = max(0.58 * width, 0.26 * nodes * named)
    figure = request.new_figure(width, height + 0.22 * width + 1.5)
    top = figure.add_subplot((grid := figure.add_gridspec(2, height_ratios=(height, 0.22 * width)))[0])
    bottom = figure.add_subplot(grid[1], sharex=top)
    times = even_spans(len(steps), steps.start - 0.5, steps.stop - 0.5)
    Cells(top, states[:, order], times, even_spans(nodes, 0, nodes), greys(request), "mean")
    top.set(ylim=(0, nodes), ylabel=label)
    style.set_title(top, (view.describe(place) + seed_of(view, run)).removeprefix(", "))
    top.tick_params(labelbottom=False)
    if named:
        labels = [style.plain(name) for name in view.result["node"][order]]
        top.set_yticks(np.arange(nodes) + 0.5, labels, fontsize=6.5)
    show_series(bottom, steps, states.sum(axis=1))
    bottom.set(ylim=np.multiply(nodes, request.choices.share(0.02, 0.02)), ylabel="active nodes")
    mark_collapse(top, view, run, steps)
    mark_collapse(bottom, view, run, steps)
    bottom.set_title("")
    figure.align_ylabels()
    return figure


def arrange_nodes(view: View, run: Place, states: Array) -> Rows:
    """Choose the order of the nodes. `states` has a row for each step that is shown."""
    if view.spec.response.permanent and view.engine.is_random:
        return Rows(np.argsort(states.sum(axis=0), kind="stable"), "nodes, by time of turning on")
    collapse = collapse_of(view, run)
    if collapse and sum(collapse) <= view.spec.time.steps + 1:
        cycle = view.read("states", run | {"step": slice(collapse[0], sum(collapse))})
        if cycle.any():
            return Rows(_by_cycle(cycle), "nodes, by activity on the cycle")
    if _differences_last(states):
        return Rows(np.argsort(states.mean(axis=0), kind="stable"), "nodes, by mean activity")
    return Rows(np.arange(states.shape[1]), "nodes, unsorted")


def _by_cycle(cycle: Array) -> Ints:
    """Order nodes by their mean over one turn of a cycle. Those that blink alike lie together."""
    _, first_node, pattern = np.unique(cycle, axis=1, return_index=True, return_inverse=True)
    return np.asarray(np.lexsort([first_node[pattern.ravel()], cycle.mean(axis=0)]))


def _differences_last(states: Array) -> bool:
    """Are the nodes that are more active in the first half of these steps also so in the second?"""
    early, late = (half.mean(axis=0) for half in np.array_split(states, 2))
    if np.ptp(early) == 0 or np.ptp(late) == 0:
        return False
    needed = max(_LASTING_CORRELATION, _BEYOND_CHANCE / np.sqrt(len(early)))
    return bool(np.corrcoef(early, late)[0, 1] > needed)
