"""The distribution of the runs' sizes. It is cumulative, so it needs no bins, and its tail is not noisy."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from influence_cli.errors import InputError
from influence_cli.plots.curves.arranging import Curve, Panel, arrange, leaders_of, short_axis
from influence_cli.plots.curves.key import Key
from influence_cli.plots.drawing import style
from influence_cli.plots.scales import scale_freely, scale_shares
from influence_cli.plots.selection.request import FigureRequest
from influence_cli.plots.summaries.estimates import note_growing_cascades
from influence_cli.plots.table import CurveTable

_SIZE_DECIMALS = 6  # a whole number of nodes, as a share and back, is whole again at these


def draw(request: FigureRequest) -> Figure:
    """Draw the share of runs with at least each size. A run's size is its mean number of active nodes."""
    leader = leaders_of(request)[0]
    if not leader.engine.is_random:
        raise InputError(f'{leader.result.path}: a theory has only one size; run with engine = "simulation"')
    if request.asked_quantity == "rho":
        raise InputError("--quantity: a size counts nodes; leave it out")
    arranged = arrange(request, short=short_axis(leader))
    figure, panels = request.panels([panel.title for panel in arranged], aspect=0.72)
    key = Key(request, arranged, spaced_markers=True)
    most_nodes = 1
    for axes, panel in zip(panels, arranged, strict=True):
        for curve in panel.curves:
            nodes = _node_count(curve, panel, request)
            most_nodes = max(most_nodes, nodes)
            _show_sizes(axes, curve, nodes, key, request.table)
        axes.set_xlabel("size $s$, in active nodes")
        if style.starts_row(axes):
            axes.set_ylabel("share of runs with size ≥ $s$")
    scale_shares(request, panels, "x", whole=most_nodes)
    scale_freely(request, panels, "y")
    key.add_legend(figure)
    return figure


def _node_count(curve: Curve, panel: Panel, request: FigureRequest) -> int:
    """The nodes of a simulation. A theory's share is one of the nodes of the simulation that it is beside."""
    simulations = [each for each in panel.curves if each.view.engine.is_random]
    if curve.view.engine.is_random:
        return curve.view.node_count(curve.place)
    if not simulations:
        raise InputError(f"{request.name_of(curve.view)}: stands for none of the designs that were simulated")
    beside = next((each for each in simulations if each.subject == curve.subject), simulations[-1])
    return beside.view.node_count(beside.place)


def _show_sizes(axes: Axes, curve: Curve, nodes: int, key: Key, table: CurveTable) -> None:
    note_growing_cascades(curve.view, curve.place)
    all_sizes = np.round(curve.view.read("phi_mean", curve.place) * nodes, _SIZE_DECIMALS)
    if not curve.view.engine.is_random:
        axes.axvline(all_sizes.mean(), **key.look(curve))
        table.add(curve.view, curve.place, {"size": all_sizes.mean()}, 1)
        return
    if len(all_sizes) == 1:
        curve.view.note("one run makes no distribution; run again with replicates = 1000, say")
    sizes, counts = np.unique(all_sizes, return_counts=True)
    at_least = counts[::-1].cumsum()[::-1] / len(all_sizes)
    key.plot(axes, curve, sizes, at_least, drawstyle="steps-pre")
    table.add(curve.view, curve.place, {"size": sizes}, at_least)
