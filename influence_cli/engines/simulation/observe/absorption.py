"""Can any node still change? If not, the state is absorbing: extinction, consensus or a finished cascade.

A node can change if some number of active inputs that it could see would flip it. On a fixed network that is
the one number that it does see, and on a list of contacts one for each step. Where edges change at random it
is a range, which may be wider than what can really occur; so a run may, rarely, be at rest without being
known to be. It is never the other way round.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from influence_cli.engines.simulation.contacts.sightings import sightings
from influence_cli.engines.simulation.neighbours import Activity, Edges, WeightedEdges
from influence_cli.engines.simulation.wiring import contact_edges, fixed_rules, wire
from influence_cli.model import NodeRules, Realization, Rewiring, Rule, System, Traits, features
from influence_cli.model.realization import DrawnClasses
from influence_cli.numerics.arrays import Array, Floats, Ints
from influence_cli.numerics.jit import kernel

# A system that changes is judged stage by stage; see `relay.py`.
FEATURES = frozenset(
    {
        features.CONTINUOUS_TIME,
        features.INTERVAL,
        features.WEIGHTS,
        features.REWIRE,
        features.RESAMPLE,
        features.CONTACTS,
    }
).union(features.OF_GROUPS, features.OF_CHANGE)


class _Outlook(NamedTuple):
    """For some nodes: the least and the greatest j that each could see, and its k."""

    least: Array
    most: Array
    k: Array

    def of(self, nodes: Ints | slice) -> "_Outlook":
        return _Outlook(self.least[nodes], self.most[nodes], self.k[nodes])


def can_judge(system: System) -> bool:
    """Do the tests of this module hold for the system? Otherwise its runs are never taken to be at rest."""
    return system.features <= FEATURES


def is_absorbing(realization: Realization, state: Array) -> bool:
    """Is it certain that no node can leave this state, which is given for every node?"""
    system = realization.system
    if system.ensemble.contacts:
        return not _changes_at_some_step(realization, state)
    if system.rewiring is Rewiring.REDRAW:
        return not any(_changes_on_some_network(system, *each, state) for each in _by_rule(realization))
    if system.rewiring is Rewiring.MIXING:
        class_of = realization.class_of
        active = np.bincount(class_of[state == 1], minlength=len(realization.classes.sizes))
        outlook = _outlook_under_mixing(realization.classes, active).of(class_of)
    elif system.rewire:
        outlook = _outlook_under_rewiring(realization, state)
    elif not (system.ensemble.weighting or system.has_turnover):
        wiring = realization.of_network(wire)
        assert isinstance(wiring.edges, Edges)
        return not _some_node_can_flip(wiring.edges, realization.derived(fixed_rules), state[wiring.order])
    else:
        wiring, j, k = realization.of_network(wire), np.empty(system.nodes), np.empty(system.nodes)
        _read_all(Activity.of(state[wiring.order], wiring.audience), wiring.edges, wiring.order, j, k)
        outlook = _Outlook(j, j, k)
    return not any(
        _can_change(rule, traits, state[nodes], outlook.of(nodes))
        for rule, traits, nodes in _by_rule(realization)
    )


def classes_are_absorbing(system: System, classes: DrawnClasses, rule_of: Array, active: Ints) -> bool:
    """For P-R under mixing: is it certain that no node can change, if each class has so many active nodes?"""
    outlook = _outlook_under_mixing(classes, active)
    for index, rule in enumerate(system.rules):
        own, following = np.nonzero([active < classes.sizes, active > 0] & (rule_of == index))
        if _can_change(rule.unchecked(), None, own, outlook.of(following)):
            return False
    return True


def _by_rule(
    realization: Realization, among: Ints | slice = slice(None)
) -> Iterator[tuple[Rule, Traits | None, Ints | slice]]:
    """Each rule, with the traits of the nodes that follow it, and their places `among` these nodes.

    Traits that may have been drawn anew can be any, as in a P design, and are given as None.
    """
    system = realization.system
    for index, rule in enumerate(system.rules):
        nodes = np.flatnonzero(realization.rule_of[among] == index) if len(system.rules) > 1 else slice(None)
        are_redrawn = features.RESAMPLE in system.features and (rule.keys.resample or rule.moves)
        traits = None if are_redrawn else realization.traits
        yield rule.unchecked(), traits.of_nodes(among).of_nodes(nodes) if traits else None, nodes


def _can_change(rule: Rule, traits: Traits | None, own: Array, outlook: _Outlook) -> bool:
    """Could any of these nodes flip? The least j is tried first, since that usually settles it."""
    least, most, k = outlook
    after_update = rule.is_on(traits, slice(None), own, least, k) if traits else rule.chance_on(own, least, k)
    if (after_update != own).any():
        return True
    is_undecided = (least < most) & ~(rule.keys.permanent & (own == 1))
    return _can_change_at_any_j(rule, traits, np.flatnonzero(is_undecided), own, outlook)


def _can_change_at_any_j(
    rule: Rule, traits: Traits | None, nodes: Ints, own: Array, outlook: _Outlook
) -> bool:
    """Try every j in each node's range. Nodes with the same state and outlook share the rule's values."""
    if not len(nodes):
        return False
    cases, case_of = np.unique(np.vstack([own[nodes], *outlook.of(nodes)]), axis=1, return_inverse=True)
    case_of = case_of.ravel()
    nodes_by_case = np.split(nodes[np.argsort(case_of)], np.cumsum(np.bincount(case_of))[:-1])
    for (state, least, most, k), alike in zip(cases.T, nodes_by_case, strict=True):
        j = np.arange(least, most + 1)
        if traits:
            scores = np.sort(rule.score(state, j, k))
            low, high = np.searchsorted(scores, (traits.low[alike], traits.high[alike]), side="right")
            counts_that_turn_on = np.maximum(high - low, 0)
            if (counts_that_turn_on != (len(j) if state else 0)).any():
                return True
        elif (rule.chance_on(state, j, k) != state).any():
            return True
    return False


def _outlook_under_mixing(classes: DrawnClasses, active: Ints) -> _Outlook:
    """For each class: an input may be active if some of its sources are, and must be if all are."""
    types, sizes = classes

    def some_source_is(in_state: Array) -> Array:
        """For the undirected and the directed inputs of each class, or for all inputs alike."""
        is_read, sources = in_state & (types.audience > 0), types.sources
        if not sources:
            return np.array(is_read.any())
        by_pool = sources.sum_by_pool(is_read)
        by_row = np.bincount(sources.rows(), by_pool[sources.columns], 2 * len(by_pool))
        return by_row.reshape(2, -1)[:, sources.pool_of] > 0

    may_be_on, may_be_off = some_source_is(active > 0), some_source_is(active < sizes)
    inputs = np.stack([types.undirected, types.incoming])
    least = np.where(may_be_on & ~may_be_off, inputs, 0).sum(axis=0)
    return _Outlook(least, np.where(may_be_on, inputs, 0).sum(axis=0), types.inputs)


def _outlook_under_rewiring(realization: Realization, state: Array) -> _Outlook:
    """When edges of one kind are paired anew, a node can meet no more ends in a state than there are."""
    network = realization.network
    least, most = np.zeros((2, network.nodes), np.int64)
    undirected = network.undirected_degree
    for inputs, audience in ((undirected, undirected), (network.in_degree, network.out_degree)):
        active_ends = audience @ state
        least += np.maximum(inputs - (audience.sum() - active_ends), 0)
        most += np.minimum(inputs, active_ends)
    return _Outlook(least, most, network.inputs)


def _changes_at_some_step(realization: Realization, state: Array) -> bool:
    """On a list of contacts, a node sees one j and k at each step, and all the steps come again."""
    wiring = realization.of_network(wire)
    activity = Activity.of(state[wiring.order], wiring.audience)
    for positions, j, k in sightings(contact_edges(realization), activity):
        nodes, outlook = wiring.order[positions], _Outlook(j, j, k)
        for rule, traits, places in _by_rule(realization, nodes):
            if _can_change(rule, traits, state[nodes[places]], outlook.of(places)):
                return True
    return False


def _changes_on_some_network(
    system: System, rule: Rule, traits: Traits | None, nodes: Ints | slice, state: Array
) -> bool:
    """Under redraw a node may get any degree, and any inputs among the states that occur."""
    degrees = np.unique(system.ensemble.types(for_theory=True).inputs)
    if state.min() == state.max() and rule.keys.sees_only_phi(rule.setting):
        degrees = degrees[:2]  # they all see the same, except those without inputs
    own = state[nodes] if traits else np.unique(state[nodes])
    for degree in degrees:
        k = np.full(len(own), degree)
        if _can_change(rule, traits, own, _Outlook(k * state.min(), k * state.max(), k)):
            return True
    return False


@kernel
def _some_node_can_flip(edges: Edges, rules: NodeRules, state: Array) -> bool:
    """The test on a fixed network without weights, where scores can be looked up.

    It stops at the first node.
    """
    for node in range(len(state)):
        j, k = 0, edges.starts[node + 1] - edges.starts[node]
        for edge in range(edges.starts[node], edges.starts[node + 1]):
            j += state[edges.sources[edge]]
        own = state[node]
        after_update = (
            rules.is_on(node, own, j, k, 0.0) if rules.keeps_traits else rules.score(node, own, j, k)
        )
        if after_update != own:
            return True
    return False


@kernel
def _read_all(activity: Activity, edges: Edges | WeightedEdges, order: Ints, j: Floats, k: Floats) -> None:
    """Fill in each node's j and k. Reading fixed edges draws nothing, so any array does as random state."""
    for position, node in enumerate(order):
        j[node], k[node] = edges.read(position, activity, order)
