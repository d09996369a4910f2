"""The invariant density of single cells."""

import numpy as np
from matplotlib.figure import Figure

from influence_cli.plots.densities.slices import greatest_share
from influence_cli.plots.densities.stripes import without_stripes
from influence_cli.plots.drawing import style
from influence_cli.plots.selection.request import FigureRequest
from influence_cli.results.densities import living_samples


def draw(request: FigureRequest) -> Figure:
    """Draw a histogram of the share for each cell that was picked, in a panel of its own."""
    cells = request.places()
    figure, panels = request.panels([request.title(view, place) for view, place in cells], aspect=0.6)
    greatest = 0.0
    for axes, (view, place) in zip(panels, cells, strict=True):
        counts, dead_share = living_samples(view.result, request.quantity, view.block(place))
        counts = without_stripes(view, request.quantity, view.values_at(place), counts)
        view.note_pooled_collapse(place)
        if 0 < dead_share < 1:
            view.note("samples of dead runs are left out")
            style.extend_title(axes, f"{dead_share:.0%} dead")
        elif dead_share == 1 and view.engine.is_random:
            style.extend_title(axes, "all runs died")
        edges = np.linspace(0, 1, len(counts) + 1)
        axes.stairs(counts / counts.mean(), edges, fill=True, facecolor="0.25", edgecolor="0.25", lw=0.4)
        axes.set(xlabel=style.label(request.quantity), ylabel="probability density")
        if request.options.asks_log("y"):
            axes.set_yscale("log")
        greatest = max(greatest, greatest_share(counts))
    for axes in panels:
        axes.set_xlim(request.options.share_limits(0.01, 0.01, greatest))
    return figure
