"""The panel of a census that ranks its sinks by how many seeds lead to each."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import NullFormatter, StrMethodFormatter

from influence_cli.numerics.arrays import Array, Ints
from influence_cli.plots.drawing import style
from influence_cli.plots.selection.view import Place, View
from influence_cli.results.result import file_of
from influence_cli.results.sinks import by_census
from influence_cli.spec.datasets import NO_CYCLE

_MOST_CURVES = 50
_MARKED_RANKS = 10  # on a logarithmic axis, the marks of later ones would run together
_LEAST_REACH = 10  # of both axes, so that each has two labelled ticks
_MARGIN = 1.3  # a factor, at both ends of both axes


def show_basins(axes: Axes, view: View, place: Place) -> None:
    """Draw a curve for each replicate, which has a network of its own. A cross marks extinction."""
    file = file_of(view.result)
    ids, died = by_census(file, view.read("cycle_id", place)), by_census(file, view.died(place))
    if len(ids) > _MOST_CURVES:
        view.note(f"the basins are those of the first {_MOST_CURVES} of {len(ids):,} replicates")
    curves, extinctions = [], []
    for own_ids, own_deaths in zip(ids[:_MOST_CURVES], died[:_MOST_CURVES], strict=True):
        sinks, sizes = _ranked(own_ids)
        curves.append(sizes)
        for index in np.flatnonzero(np.isin(sinks, own_ids[own_deaths])):
            extinctions.append((index + 1, sizes[index]))

    look = {"color": "black"} if len(curves) == 1 else {"color": "0.35", "linewidth": 0.6}
    for sizes in curves:
        ranks = np.arange(1, len(sizes) + 1)
        axes.plot(ranks, sizes, marker=".", markevery=slice(_MARKED_RANKS), **look)
    if extinctions:
        axes.plot(*np.transpose(extinctions), "x", color=style.VERMILION, markersize=5, label="extinction")
        axes.legend(loc="upper right")

    fewest, most = min(map(len, curves)), max(map(len, curves))
    largest = max(sizes.max(initial=0) for sizes in curves)
    axes.set(xscale="log", xlabel="rank of the sink", xlim=_limits(most))
    axes.set(yscale="log", ylabel="seeds that lead to it", ylim=_limits(largest))
    for axis in (axes.xaxis, axes.yaxis):
        axis.set(major_formatter=StrMethodFormatter("{x:.0f}"), minor_formatter=NullFormatter())
    number = f"{most:,}" if fewest == most else f"{fewest:,} to {most:,}"
    style.set_title(axes, f"{axes.get_title('left')} of {number} {'sink' if most == 1 else 'sinks'}")


def _ranked(ids: Array) -> tuple[Array, Ints]:
    """The different sinks among the ids of some runs, and how many end on each, from the most down."""
    sinks, sizes = np.unique(ids[ids != NO_CYCLE], return_counts=True)
    order = np.argsort(-sizes, kind="stable")
    return sinks[order], sizes[order]


def _limits(greatest: int) -> tuple[float, float]:
    return 1 / _MARGIN, _MARGIN * max(greatest, _LEAST_REACH)
