"""Whom to seed, and who is active: the best nodes by name, and all nodes against their degree."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from influence_cli.numerics.arrays import Floats
from influence_cli.plots.drawing import style
from influence_cli.plots.scales import scale_shares
from influence_cli.plots.selection.request import FigureRequest
from influence_cli.plots.summaries.ranking import Ranking, rank

_MANY_NODES = 1000
_HEAVY_TAIL = 30  # if the greatest degree is this many times the median, the axis is logarithmic


def draw(request: FigureRequest) -> Figure:
    """Draw two panels for each cell that was picked, or just the first if the result holds no degrees."""
    cells = request.places()
    rankings = [rank(view, place, request.asked_quantity or "phi") for view, place in cells]
    titles = []
    for (view, place), ranking in zip(cells, rankings, strict=True):
        best = f"top {len(ranking.best)} of {len(ranking.share.value):,} nodes"
        titles.append(style.joined(request.title(view, place), best, separator="; "))
        if ranking.degree is not None:
            titles.append(_correlation_title(ranking.degree, ranking.share.value))
    figure, panels = request.panels(titles, aspect=0.72, columns=min(len(titles), 2))

    greatest = max(np.nanmax([ranking.share.value, ranking.share.high]) for ranking in rankings)
    low, high = request.options.get("share", (0, 1.04 * (greatest or 1)))
    empty_panels = iter(panels)
    for ranking in rankings:
        axes = next(empty_panels)
        _show_best(axes, ranking)
        axes.set_xlim(low, high)
        if ranking.degree is not None:
            axes = next(empty_panels)
            _show_against_degree(axes, ranking, ranking.degree)
            axes.set_ylim(low - 0.02 * (high - low), high)
            if request.options.asks_log("x"):
                axes.set_xscale("log" if ranking.degree.min() > 0 else "symlog")
            if request.options.asks_log("y"):
                scale_shares(request, [axes])
    return figure


def _correlation_title(degree: Floats, share: Floats) -> str:
    """A title with Spearman's coefficient, which says how well degree alone would have ranked the nodes."""
    if np.ptp(degree) == 0 or np.ptp(share) == 0:
        return "all nodes"
    from scipy.stats import spearmanr

    return f"all nodes; rank correlation {spearmanr(degree, share).statistic:.2f}"


def _show_best(axes: Axes, ranking: Ranking) -> None:
    share, best = ranking.share, ranking.best
    rows = np.arange(len(best))
    axes.barh(rows, share.value[best], color=style.SKY, height=0.7)
    axes.set(ylim=(len(rows) - 0.4, -0.6), xlabel=ranking.label, ylabel="node")
    axes.set_yticks(rows, ranking.best_names, fontsize=7)
    if share.has_interval:
        axes.hlines(rows, share.low[best], share.high[best], color="black", linewidth=0.7)
        axes.set_xlabel(f"{ranking.label}, with 95% interval")


def _show_against_degree(axes: Axes, ranking: Ranking, degree: Floats) -> None:
    share, best = ranking.share.value, ranking.best
    are_many = len(share) > _MANY_NODES
    axes.plot(degree, share, "o", color="0.45", ms=1.5 if are_many else 2.8, mew=0, rasterized=are_many)
    axes.plot(degree[best], share[best], "o", color=style.BLUE, mew=0, label=f"top {len(best)}")
    if degree.max() > _HEAVY_TAIL * max(np.median(degree), 1):
        axes.set_xscale("log" if degree.min() > 0 else "symlog")
    else:
        axes.locator_params(axis="x", integer=True)
    axes.set(xlabel="degree (out-degree, if directed)", ylabel=ranking.label)
    axes.legend(loc="best", frameon=True, edgecolor="0.5", fancybox=False)
