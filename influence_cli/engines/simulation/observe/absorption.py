"""Can any node still change? If not, the state is absorbing: extinction, consensus or a finished cascade.

A node can change if some number of active inputs that it could see would flip it. On a fixed network that is
the one number that it does see. Where edges change it is a range, which may be wider than what can really
occur; so a run may, rarely, be at rest without being known to be. It is never the other way round.
"""

import numpy as np

from influence_cli.engines.simulation.neighbours import Activity, Edges, WeightedEdges
from influence_cli.engines.simulation.wiring import wire
from influence_cli.model import Realization, Rewiring, Rule, Traits
from influence_cli.numerics.arrays import Array, Floats, Ints
from influence_cli.numerics.jit import kernel


def is_absorbing(realization: Realization, state: Array) -> bool:
    """`state` is that of every node."""
    system, rule = realization.system, realization.system.rule.unchecked()
    traits = None if system.resample else realization.traits  # new traits can be any, as in a P design
    if system.rewiring is Rewiring.REDRAW:
        return not _changes_on_some_network(realization, rule, traits, state)
    seen: Array
    if system.rewiring is Rewiring.MIXING:
        class_of, sizes = realization.class_of, realization.classes[1]
        seen = _mixing_ranges(realization, np.bincount(class_of[state == 1], minlength=len(sizes)))[
            :, class_of
        ]
    elif system.rewire:
        network = realization.network
        seen = _stub_ranges(network.undirected_degree, network.undirected_degree, state)
        seen += _stub_ranges(network.in_degree, network.out_degree, state)
    else:
        wiring, seen = realization.of_network(wire), np.empty((3, system.nodes))
        _read_all(Activity.of(state[wiring.order], wiring.audience), wiring.edges, wiring.order, seen)
    return not _can_change(rule, traits, state, seen)


def classes_are_absorbing(realization: Realization, active: Ints) -> bool:
    """The same for P-R under mixing, from the number of active nodes in each class."""
    own, present = np.nonzero([active < realization.classes[1], active > 0])
    seen = _mixing_ranges(realization, active)[:, present]
    return not _can_change(realization.system.rule.unchecked(), None, own, seen)


def _can_change(rule: Rule, traits: Traits | None, own: Array, seen: Array) -> bool:
    """seen[:, node] is the least and the most j that it could see, and its k."""
    least, most, k = seen
    if traits:
        if (rule.is_on(traits, slice(None), own, least, k) != own).any():
            return True
    elif (rule.chance_on(own, least, k) != own).any():
        return True
    uncertain = np.flatnonzero((least < most) & ~(rule.keys.permanent & (own == 1)))
    if not len(uncertain):
        return False
    alike, group_of = np.unique(np.vstack([own, seen])[:, uncertain], axis=1, return_inverse=True)
    groups = np.split(uncertain[np.argsort(group_of)], np.cumsum(np.bincount(group_of))[:-1])
    for (state, first, last, degree), nodes in zip(alike.T, groups, strict=True):
        j = np.arange(first, last + 1)
        if traits:
            bounds = traits.low[nodes], traits.high[nodes]
            low, high = np.searchsorted(np.sort(rule.score(state, j, degree)), bounds, side="right")
            if (np.maximum(high - low, 0) != state * len(j)).any():
                return True
        elif (rule.chance_on(state, j, degree) != state).any():
            return True
    return False


def _mixing_ranges(realization: Realization, active: Ints) -> Ints:
    """For each class: an input may be active if some of its sources are, and must be if all are."""
    types, sizes = realization.classes
    some_on, some_off = active > 0, active < sizes
    if types.sources:
        row = np.repeat(np.arange(2 * len(sizes)), np.diff(types.sources.starts))
        on, off = (
            np.bincount(row, s[types.sources.types], 2 * len(sizes)).reshape(2, -1) > 0
            for s in (some_on, some_off)
        )
    else:
        on, off = (np.array(some[types.audience > 0].any()) for some in (some_on, some_off))
    degrees = np.stack([types.undirected, types.incoming])
    return np.stack([(degrees * (on & ~off)).sum(axis=0), (degrees * on).sum(axis=0), types.inputs])


def _stub_ranges(reading: Ints, read: Ints, state: Array) -> Ints:
    """For edges of one kind that are paired anew, a node can meet no more active ends than there are."""
    active = read @ state
    return np.stack([np.maximum(reading - (read.sum() - active), 0), np.minimum(reading, active), reading])


def _changes_on_some_network(
    realization: Realization, rule: Rule, traits: Traits | None, state: Array
) -> bool:
    degrees = np.unique(realization.system.ensemble.types(for_theory=True).inputs)
    if state.min() == state.max() and rule.keys.sees_only_phi(rule.setting):
        degrees = degrees[:2]  # they all see the same, except those without inputs
    own, share = state if traits else np.unique(state), np.array([state.min(), state.max(), 1])
    return any(_can_change(rule, traits, own, np.outer(k * share, np.ones(len(own), int))) for k in degrees)


@kernel
def _read_all(activity: Activity, edges: Edges | WeightedEdges, order: Ints, seen: Floats) -> None:
    for position, node in enumerate(order):
        seen[0, node], seen[2, node] = edges.read(position, activity, order)
        seen[1, node] = seen[0, node]
