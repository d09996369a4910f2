"""The invariant density of single cells."""

import numpy as np
from matplotlib.figure import Figure

from influence_cli.plots.densities.stripes import without_stripes
from influence_cli.plots.drawing import style
from influence_cli.plots.selection.request import Request
from influence_cli.results.densities import living_samples


def draw(request: Request) -> Figure:
    """A panel for each cell of each result."""
    parts = [(view, place) for view in request.views for place in view.places()]
    figure, grid = request.panels([request.title(*part) for part in parts], aspect=0.6)
    for axes, (view, place) in zip(grid, parts, strict=True):
        counts, dead_share = living_samples(view.result, request.quantity, view.indices(place))
        counts = without_stripes(view, request.quantity, view.values(place), counts)
        view.note_mixing(place)
        if 0 < dead_share < 1:
            view.note("samples of dead runs are left out")
            style.set_title(axes, f"{axes.get_title('left')}; {dead_share:.0%} dead")
        elif dead_share == 1 and view.engine.is_random:
            style.set_title(axes, f"{axes.get_title('left')}; all runs died")
        edges = np.linspace(0, 1, len(counts) + 1)
        axes.stairs(counts / counts.mean(), edges, fill=True, facecolor="0.25", edgecolor="0.25", lw=0.4)
        axes.set(
            xlim=request.choices.share(0.01, 0.01),
            xlabel=style.label(request.quantity),
            ylabel="probability density",
        )
    return figure
