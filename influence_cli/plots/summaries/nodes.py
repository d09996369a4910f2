"""Whom to seed, and who is active: the nodes ranked, and the same scores against degree."""

from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from influence_cli.errors import InputError
from influence_cli.networks.generators import Generated
from influence_cli.numerics.arrays import Array, Floats, Ints
from influence_cli.plots.drawing import style
from influence_cli.plots.selection.request import Request
from influence_cli.plots.selection.view import Place, View
from influence_cli.plots.summaries.estimates import Estimate, mean_of

_BEST = 15
_CONFIDENCE = 0.99  # that the nodes really differ


class Ranking(NamedTuple):
    """A score for each node. Of a generated network, each replicate has nodes of its own."""

    score: Estimate
    degree: Floats | None
    best: Ints  # the first few, from the top
    names: list[str]  # of those
    label: str


def draw(request: Request) -> Figure:
    """For each cell of each result, the best nodes by name, and all nodes against their degree."""
    parts = [(view, place) for view in request.views for place in view.places()]
    rankings = [rank(view, place, request.asked_quantity or "phi") for view, place in parts]
    titles = []
    for part, ranking in zip(parts, rankings, strict=True):
        best = f"top {len(ranking.best)} of {len(ranking.score.value):,} nodes"
        titles.append("; ".join(filter(None, [request.title(*part), best])))
        if ranking.degree is not None:
            titles.append(_agreement(ranking.degree, ranking.score.value))
    figure, grid = request.panels(titles, aspect=0.72, columns=min(len(titles), 2))
    panels = iter(grid)
    top = max(np.nanmax([each.score.value, each.score.high]) for each in rankings) or 1
    low, high = request.choices.get("share", (0, 1.04 * top))
    for ranking in rankings:
        _bars(axes := next(panels), ranking)
        axes.set_xlim(low, high)
        if ranking.degree is not None:
            _scatter(axes := next(panels), ranking, ranking.degree)
            axes.set_ylim(low - 0.02 * (high - low), high)
    return figure


def rank(view: View, place: Place, quantity: str) -> Ranking:
    """Rank by the mean share of the runs that a node seeds, or without `each_node` by its own activity.

    Among equally active nodes, those that turn on sooner come first.
    """
    result, as_seeds = view.result, view.spec.initial.each_node
    if not as_seeds and "activity" not in result:
        raise InputError(
            f"{result.path}: holds nothing about single nodes; simulate again with initial.each_node = true "
            "to rank them as seeds, or with record.nodes = true to rank them by activity"
        )
    labels, is_redrawn = result["node"], isinstance(view.spec.network, Generated)

    def by_node(name: str) -> Array:
        """A row for each node, and a column for each replicate that has it."""
        table = view.read(name, place).reshape(-1, len(labels)).astype(float)
        return table.reshape(-1, 1) if is_redrawn else table.T

    scores = by_node(f"{quantity}_mean" if as_seeds else "activity")
    score = mean_of(scores)
    _note_chance(view, scores)
    delay = np.zeros(len(score.value))
    if not as_seeds and "first_on" in result:
        first_on = by_node("first_on")
        delay = np.where(first_on < 0, view.spec.time.steps + 1, first_on).mean(axis=1)
    order = np.lexsort([delay, -score.value])
    best = order[:_BEST]
    if len(order) > _BEST and score.value[order[_BEST]] == (last := score.value[best[-1]]):
        view.note(f"{np.count_nonzero(score.value == last):,} nodes tie at {last:.4g}; only some are named")

    names = [style.plain(labels[index % len(labels)]) for index in best]
    if not as_seeds and "first_on" in result:
        names = [name + " (seed)" * int(delay[i] == 0) for name, i in zip(names, best, strict=True)]
    if len(order) > len(labels):
        view.note("each replicate has its own network, so the nodes of all of them are ranked together")
        names = [f"{name} in replicate {i // len(labels)}" for name, i in zip(names, best, strict=True)]
    degree = None
    if (dataset := "seed_degree" if as_seeds else "degree") in result:
        degree = by_node(dataset).mean(axis=1)
        if np.isnan(degree).any():
            view.note("under redraw a node has no lasting degree, so the ranking stands alone")
            degree = None
    else:
        view.note("holds no degrees, so the ranking stands alone; run it again to see it against degree")
    label = f"mean {style.label(quantity)} from this seed" if as_seeds else "chance of being active"
    return Ranking(score, degree, best, names, label)


def _note_chance(view: View, scores: Floats) -> None:
    """Sorted noise looks like a ranking too, so say if that may be all. `scores` has a row for each node."""
    nodes, replicates = scores.shape
    if not view.engine.is_random or not np.ptp(scores):
        return
    if replicates == 1:
        view.note("each score comes from a single run, so the order may be chance")
        return
    from scipy.special import fdtri

    # An analysis of variance. What a replicate adds to all of its nodes alike is taken out first.
    scores = scores - scores.mean(axis=0)
    between, within = replicates * scores.mean(axis=1).var(), scores.var(axis=1, ddof=1).mean()
    if between <= within * fdtri(nodes - 1, (nodes - 1) * (replicates - 1), _CONFIDENCE):
        view.note("the nodes differ no more than chance would make them, so their order means little")


def _agreement(degree: Floats, score: Floats) -> str:
    """Spearman's coefficient says how well degree alone would have ranked the nodes."""
    if not (np.ptp(degree) and np.ptp(score)):
        return "all nodes"
    from scipy.stats import spearmanr

    return f"all nodes; rank correlation {spearmanr(degree, score).statistic:.2f}"


def _bars(axes: Axes, ranking: Ranking) -> None:
    value, low, high = (each[ranking.best] for each in ranking.score)
    rows = np.arange(len(value))
    axes.barh(rows, value, color=style.SKY, height=0.7)
    axes.set(ylim=(len(rows) - 0.4, -0.6), xlabel=ranking.label, ylabel="node")
    axes.set_yticks(rows, ranking.names, fontsize=7)
    if ranking.score.has_interval:
        axes.hlines(rows, low, high, color="black", linewidth=0.7)
        axes.set_xlabel(f"{ranking.label}, with 95% interval")


def _scatter(axes: Axes, ranking: Ranking, degree: Floats) -> None:
    score, best = ranking.score.value, ranking.best
    many = len(score) > 1000
    axes.plot(degree, score, "o", color="0.45", ms=1.5 if many else 2.8, mew=0, rasterized=many)
    axes.plot(degree[best], score[best], "o", color=style.BLUE, mew=0, label=f"top {len(best)}")
    if degree.max() > 30 * max(np.median(degree), 1):
        axes.set_xscale("log" if degree.min() > 0 else "symlog")
    else:
        axes.locator_params(axis="x", integer=True)
    axes.set(xlabel="degree (out-degree, if directed)", ylabel=ranking.label)
    axes.legend(loc="best", frameon=True, edgecolor="0.5", fancybox=False)
