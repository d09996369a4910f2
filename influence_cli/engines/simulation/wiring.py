"""`Wiring`: a fixed network laid out for kernels."""

from typing import NamedTuple

import numpy as np

from influence_cli.engines import Cost, Linear, cache_slowdown
from influence_cli.engines.simulation.contacts.timeline import StepEdges, degrees_met, edges_of
from influence_cli.engines.simulation.neighbours import Edges, WeightedEdges
from influence_cli.model import NodeRules, Program, Realization, RuleTable, System
from influence_cli.networks.network import Network
from influence_cli.networks.weights import Weighting
from influence_cli.numerics.arrays import Array, Ints
from influence_cli.numerics.jit import inline, kernel
from influence_cli.numerics.sums import Terms

LONGEST_BAND = 255  # so that what a kernel notes about one stays in the cache

_WIRING_NS = Linear(fixed=1e6, per_node=80, per_edge=15)
_WIRING_BYTES = Linear(per_node=130, per_edge=9)


class Wiring(NamedTuple):
    """Nodes are sorted by degree, so that the loop over a node's inputs has a length the CPU can predict.

    Position i holds node order[i]. A *band* is a stretch of positions that have one k and one audience.
    """

    order: Ints
    edges: Edges | WeightedEdges
    inputs: Array  # k at each position
    audience: Ints  # at each position
    bands: Ints  # the first position of each band, and then N
    degrees: Array  # the values of k that occur


def wire(realization: Realization) -> Wiring:
    """Lay out a realization's network. Counted draws go by position, so seeded numbers rest on the order."""
    network, weighting = realization.network, realization.system.ensemble.weighting
    key = _sort_key(network, weighting)
    order = np.argsort(key.astype(np.min_scalar_type(key.max())), kind="stable")  # a radix sort if narrow
    changes = np.flatnonzero(np.diff(key[order])) + 1
    bands = np.unique(np.concatenate([changes, np.arange(0, network.nodes, LONGEST_BAND), [network.nodes]]))

    edges = weighted_in_order(network, weighting, order) if weighting else wire_in_order(network, order)
    inputs, audience = (weighting or network).inputs[order], (weighting or network).audience[order]
    return Wiring(order, edges, inputs, audience, bands, np.unique(inputs[bands[:-1]]))


def _sort_key(network: Network, weighting: Weighting | None) -> Ints:
    """A whole number for each node, which rises with its k and then with its audience.

    Weights give the order that so many repeated edges would.
    """
    by_inputs, by_audience = network.inputs, network.audience
    if weighting:
        by_inputs = np.unique(weighting.sort_key, return_inverse=True)[1]
        by_audience = np.unique(weighting.audience, return_inverse=True)[1]
    if not len(network.directed):  # then the two are the same
        return by_inputs
    return np.asarray(by_inputs * (by_audience.max() + 1) + by_audience)


def arc_slots(network: Network, order: Ints) -> tuple[Ints, Ints]:
    """List the sources of every position in turn.

    Return the slot of each arc in that list, and the list.
    """
    sources, targets = np.argsort(order)[network.arcs()]
    by_target = np.argsort(targets, kind="stable")
    return np.argsort(by_target), sources[by_target]


def wire_in_order(network: Network, order: Ints) -> Edges:
    """Each position's inputs, when position i holds node order[i]."""
    position = np.empty(network.nodes, np.int32)
    position[order] = np.arange(network.nodes)
    starts = np.append(0, np.cumsum(network.inputs[order]))
    sources = np.empty(starts[-1], np.uint16 if network.nodes <= 2**16 else np.uint32)
    undirected = np.ascontiguousarray(network.undirected, np.int32)
    directed = np.ascontiguousarray(network.directed, np.int32)
    _fill_sources(undirected, directed, position, starts[:-1].copy(), sources)
    return Edges(starts, sources)


def weighted_in_order(network: Network, weighting: Weighting, order: Ints) -> WeightedEdges:
    """Each position's inputs with their weights, when position i holds node order[i]."""
    sources, targets = np.argsort(order)[network.arcs()]
    by_target = np.argsort(targets, kind="stable")
    carried = Terms(weighting.carried.coarse[by_target], weighting.carried.fine[by_target])
    starts = np.append(0, np.cumsum(network.inputs[order]))
    return WeightedEdges(starts, sources[by_target], carried, weighting.inputs[order])


def padded_to_multiple(lists: Edges, multiple: int) -> tuple[Edges, Ints]:
    """Pad each position's list to a multiple of some length, so that the CPU can better predict its end.

    The padding is `multiple` spare positions beyond the last. Return the lists, and where each old entry now
    is.
    """
    nodes, lengths = len(lists.starts) - 1, np.diff(lists.starts)
    starts = np.append(0, np.cumsum(-(-lengths // multiple) * multiple))
    position_type = np.promote_types(np.min_scalar_type(nodes + multiple), np.uint16)
    padded = np.tile(np.arange(nodes, nodes + multiple, dtype=position_type), starts[-1] // multiple)
    slots = np.arange(len(lists.sources)) + np.repeat((starts - lists.starts)[:-1], lengths)
    padded[slots] = lists.sources
    return Edges(starts, padded), slots


def fixed_rules(realization: Realization) -> NodeRules:
    """The nodes' rules on a fixed network, by position."""
    wiring, system = realization.of_network(wire), realization.system
    scores: RuleTable | Program
    if system.ensemble.weighting:
        scores = system.program()
    elif system.ensemble.contacts:
        scores = system.scores(realization.contacts.derived(degrees_met))
    else:
        scores = realization.kept_with_network("scores", system.rules, lambda: system.scores(wiring.degrees))
    return realization.node_rules(scores, wiring.order)


def wire_step(realization: Realization, step: int) -> tuple[Edges | WeightedEdges, Array]:
    """On a list of contacts, the whole network of one step, and the k of each position in it."""
    contacts, order = realization.contacts, realization.of_network(wire).order
    network = contacts.at(step)
    if network.weights is None:
        return wire_in_order(network, order), network.inputs[order]
    edges = weighted_in_order(network, Weighting.of(network, contacts.as_chances), order)
    return edges, edges.inputs


def contact_edges(realization: Realization) -> StepEdges:
    """A list of contacts by position, in a form that moves from step to step at little cost."""
    return edges_of(realization.contacts, realization.of_network(_contact_ends))


def _contact_ends(realization: Realization) -> Ints:
    position = np.argsort(realization.of_network(wire).order).astype(np.int32)
    return position[realization.contacts.ends]


def groups_by_position(realization: Realization) -> Array:
    """The group of each position. It is empty if there are no groups."""
    group_of = realization.group_of
    return np.asarray(group_of[realization.of_network(wire).order]) if len(group_of) else group_of


def wiring_cost(system: System, step: float, more_memory: float = 0) -> Cost:
    """The cost of drawing and wiring a fixed network, for a stepper with this step and memory of its own."""
    return Cost(_WIRING_NS.of(system) * cache_slowdown(system), step, _WIRING_BYTES.of(system) + more_memory)


@kernel
def _fill_sources(undirected: Ints, directed: Ints, position: Ints, next_slot: Ints, sources: Array) -> None:
    for i in range(len(undirected)):
        u, v = position[undirected[i, 0]], position[undirected[i, 1]]
        _connect(u, v, next_slot, sources)
        _connect(v, u, next_slot, sources)
    for i in range(len(directed)):
        _connect(position[directed[i, 0]], position[directed[i, 1]], next_slot, sources)


@inline
def _connect(source: int, target: int, next_slot: Ints, sources: Array) -> None:
    sources[next_slot[target]] = source
    next_slot[target] += 1
