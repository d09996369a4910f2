"""Nodes ranked by their influence as seeds, or by their own activity."""

from typing import NamedTuple

import numpy as np

from influence_cli.errors import InputError
from influence_cli.networks.generators import Generated
from influence_cli.numerics.arrays import Floats, Ints
from influence_cli.plots.drawing import style
from influence_cli.plots.selection.view import Place, View
from influence_cli.plots.summaries.estimates import Estimate, mean_of

_NAMED_NODES = 15
_CONFIDENCE = 0.99  # that the nodes really differ


class Ranking(NamedTuple):
    """The share by which each node is ranked. Of a generated network, each replicate has nodes of its own."""

    share: Estimate
    label: str  # what that share is
    degree: Floats | None
    best: Ints  # the first few nodes, from the top
    best_names: list[str]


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
    samples = _by_node(view, place, f"{quantity}_mean" if as_seeds else "activity")
    share = mean_of(samples)
    _note_if_chance(view, samples)

    has_delays = not as_seeds and "first_on" in result
    delay = np.zeros(len(samples))
    if has_delays:
        first_on = _by_node(view, place, "first_on")
        delay = np.where(first_on < 0, view.spec.time.steps + 1, first_on).mean(axis=1)
    order = np.lexsort([delay, -share.value])
    best = order[:_NAMED_NODES]
    last_named = share.value[best[-1]]
    if len(order) > len(best) and share.value[order[len(best)]] == last_named:
        tied = np.count_nonzero(share.value == last_named)
        view.note(f"{tied:,} nodes tie at {last_named:.4g}; only some are named")

    labels = result["node"]
    pools_replicates = len(order) > len(labels)
    if pools_replicates:
        view.note("each replicate has its own network, so the nodes of all of them are ranked together")
    names = []
    for index in best:
        replicate, node = divmod(index, len(labels))
        name = style.plain(labels[node])
        if has_delays and delay[index] == 0:
            name += " (seed)"
        if pools_replicates:
            name += f" in replicate {replicate}"
        names.append(name)
    label = f"mean {style.label(quantity)} from this seed" if as_seeds else "chance of being active"
    return Ranking(share, label, _degrees(view, place), best, names)


def _by_node(view: View, place: Place, dataset: str) -> Floats:
    """A dataset with a row for each node, and a column for each replicate that has that node."""
    by_replicate = view.read(dataset, place).reshape(-1, len(view.result["node"])).astype(float)
    if isinstance(view.spec.network, Generated):
        return by_replicate.reshape(-1, 1)
    return by_replicate.T


def _degrees(view: View, place: Place) -> Floats | None:
    """The degree of each ranked node, or None with a note if the result has none."""
    dataset = "seed_degree" if view.spec.initial.each_node else "degree"
    if dataset not in view.result:
        view.note("holds no degrees, so the ranking stands alone; run it again to see it against degree")
        return None
    degrees: Floats = _by_node(view, place, dataset).mean(axis=1)
    if np.isnan(degrees).any():
        view.note("under redraw a node has no lasting degree, so the ranking stands alone")
        return None
    return degrees


def _note_if_chance(view: View, samples: Floats) -> None:
    """Sorted noise looks like a ranking too, so say if that may be all. `samples` has a row for each node."""
    nodes, replicates = samples.shape
    if not view.engine.is_random or np.ptp(samples) == 0:
        return
    if replicates == 1:
        view.note("each node has only a single run, so the order may be chance")
        return
    from scipy.special import fdtri

    # An analysis of variance. What a replicate adds to all of its nodes alike is taken out first.
    samples = samples - samples.mean(axis=0)
    between_nodes = replicates * samples.mean(axis=1).var()
    within_nodes = samples.var(axis=1, ddof=1).mean()
    if between_nodes <= within_nodes * fdtri(nodes - 1, (nodes - 1) * (replicates - 1), _CONFIDENCE):
        view.note("the nodes differ no more than chance would make them, so their order means little")
