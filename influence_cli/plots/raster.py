"""Every node's state over time, sorted by its eventual activity, above the number that are active."""

import numpy as np
from matplotlib.figure import Figure

from influence_cli.numerics.arrays import Array, Ints
from influence_cli.plots import style
from influence_cli.plots.bifurcation import greys
from influence_cli.plots.cells import Cells, even_spans
from influence_cli.plots.request import Request
from influence_cli.plots.series import collapse_of, mark_collapse, seed_of, show_series
from influence_cli.plots.view import Place, View

_NAMED_UP_TO = 40  # nodes
_LEGIBLE_STEPS = 1000


def draw(request: Request) -> Figure:
    """The raster of one run."""
    (view,) = request.views
    place = view.place()
    run = place | {"replicate": view.run(place)}
    steps = view.steps()
    states = view.read("states", run | {"step": slice(steps.start, steps.stop)})
    order = by_eventual_activity(view, run)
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
    top.set(ylim=(0, nodes), ylabel="nodes, by eventual activity")
    style.set_title(top, (view.describe(place) + seed_of(view, run)).removeprefix(", "))
    top.tick_params(labelbottom=False)
    if named:
        labels = [style.plain(label) for label in view.result["node"][order]]
        top.set_yticks(np.arange(nodes) + 0.5, labels, fontsize=6.5)
    show_series(bottom, steps, states.sum(axis=1))
    bottom.set(ylim=np.multiply(nodes, request.choices.share(0.02, 0.02)), ylabel="active nodes")
    mark_collapse(top, view, run, steps)
    mark_collapse(bottom, view, run, steps)
    bottom.set_title("")
    figure.align_ylabels()
    return figure


def by_eventual_activity(view: View, run: Place) -> Ints:
    """Order nodes by their mean over one turn of the cycle if that was recorded, or else the last quarter.

    Among equals, those that blink together lie together.
    """
    end = view.spec.time.steps + 1
    collapse = collapse_of(view, run)
    length = collapse[1] if collapse and sum(collapse) <= end else max(end // 4, 1)
    states: Array = view.read("states", run | {"step": slice(end - length, end)})
    return np.asarray(np.lexsort([*states[-24:], states.mean(axis=0)]))
