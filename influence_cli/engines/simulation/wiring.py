"""`Wiring`: a fixed network laid out for kernels."""

from typing import NamedTuple

import numpy as np

from influence_cli.engines import Cost, by_size, cache_slowdown
from influence_cli.engines.simulation.neighbours import Edges, WeightedEdges
from influence_cli.model import NodeRules, Realization, System
from influence_cli.networks.network import Network
from influence_cli.numerics.arrays import Array, Ints
from influence_cli.numerics.jit import inline, kernel
from influence_cli.numerics.sums import Terms

LONGEST_GROUP = 255


class Wiring(NamedTuple):
    """Nodes are sorted by degree, so that the loop over a node's inputs has a length the CPU can predict.

    Position i holds node order[i]. `groups` cuts the positions into runs of one degree and one audience.
    """

    order: Ints
    edges: Edges | WeightedEdges
    inputs: Array  # k, which on a weighted network is what the edges carry
    audience: Ints
    groups: Ints
    degrees: Array  # the values of k that occur


def wire(realization: Realization) -> Wiring:
    """Lay out the network. Counted draws go by position, so seeded numbers rest on the order.

    Weights give the order that so many repeated edges would.
    """
    network, weighting = realization.network, realization.system.ensemble.weighting
    inputs: Array
    inputs, audience = ranks = network.inputs, network.audience
    if weighting:
        inputs, audience = weighting.inputs, weighting.audience
        ranks = (
            np.unique(weighting.sort_key, return_inverse=True)[1],
            np.unique(audience, return_inverse=True)[1],
        )
    key = ranks[0] * (ranks[1].max() + 1) + ranks[1] if len(network.directed) else ranks[0]
    order = np.argsort(key.astype(np.min_scalar_type(key.max())), kind="stable")  # a radix sort if narrow
    changes = np.flatnonzero(np.diff(key[order])) + 1
    groups = np.unique(np.concatenate([changes, np.arange(0, network.nodes, LONGEST_GROUP), [network.nodes]]))
    edges: Edges | WeightedEdges = wire_in_order(network, order)
    if weighting:
        slots, sources = arrow_slots(network, order)
        by_slot = np.argsort(slots)
        carried = Terms(weighting.carried.coarse[by_slot], weighting.carried.fine[by_slot])
        edges = WeightedEdges(edges.starts, sources, carried, weighting.inputs[order])
    return Wiring(order, edges, inputs[order], audience[order], groups, np.unique(inputs[order[groups[:-1]]]))


def arrow_slots(network: Network, order: Ints) -> tuple[Ints, Ints]:
    """Where each of `network.arrows()` lies in a list of every position's sources, and that list."""
    sources, targets = np.argsort(order)[network.arrows()]
    by_target = np.argsort(targets, kind="stable")
    return np.argsort(by_target), sources[by_target]


def wire_in_order(network: Network, order: Ints) -> Edges:
    """Each position's inputs, when position i holds node order[i]."""
    position = np.empty(network.nodes, np.int32)
    position[order] = np.arange(network.nodes)
    starts = np.append(0, np.cumsum(network.inputs[order]))
    sources = np.empty(starts[-1], np.uint16 if network.nodes <= 2**16 else np.uint32)
    undirected, directed = (np.ascontiguousarray(e, np.int32) for e in (network.undirected, network.directed))
    _fill(undirected, directed, position, starts[:-1].copy(), sources)
    return Edges(starts, sources)


def fixed_rules(realization: Realization) -> NodeRules:
    """The nodes' rules, by position."""
    wiring, system = realization.of_network(wire), realization.system
    scores = system.rule.program() if system.ensemble.weighting else system.rule.scores(wiring.inputs)
    return system.rule.for_kernels(scores, realization.traits, wiring.order)


def wiring_cost(system: System, step: float) -> Cost:
    """The cost of drawing and wiring a fixed network, together with that of a step on it."""
    setup = by_size(system, fixed=1e6, per_node=80, per_edge=15) * cache_slowdown(system)
    return Cost(setup, step, by_size(system, per_node=130, per_edge=9))


@kernel
def _fill(undirected: Ints, directed: Ints, position: Ints, free: Ints, sources: Array) -> None:
    for i in range(len(undirected)):
        u, v = position[undirected[i, 0]], position[undirected[i, 1]]
        _connect(u, v, free, sources)
        _connect(v, u, free, sources)
    for i in range(len(directed)):
        _connect(position[directed[i, 0]], position[directed[i, 1]], free, sources)


@inline
def _connect(source: int, target: int, free: Ints, sources: Array) -> None:
    sources[free[target]] = source
    free[target] += 1
