"""`Wiring`: a fixed network laid out for speed."""

from typing import NamedTuple

import numpy as np

from influence_cli.networks.network import Network
from influence_cli.numerics.arrays import Array, Ints
from influence_cli.numerics.jit import inline, kernel

BYTE = 255


class Wiring(NamedTuple):
    """Nodes are sorted by degree, so that the loop over a node's inputs has a length the CPU can predict.

    Position i holds node order[i], which reads the positions sources[starts[i]:starts[i + 1]]. `groups`
    cuts the positions into runs of one degree and one weight, short enough to be counted in a byte.
    """

    order: Ints
    starts: Ints
    sources: Array
    weights: Ints
    groups: Ints


def wire(network: Network) -> Wiring:
    inputs, weights = network.inputs, network.weights
    key = inputs * (weights.max() + 1) + weights if len(network.directed) else inputs
    order = np.argsort(key.astype(np.min_scalar_type(key.max())), kind="stable")  # a radix sort if narrow
    position = np.empty(network.nodes, np.int32)
    position[order] = np.arange(network.nodes)

    starts = np.append(0, np.cumsum(inputs[order]))
    sources = np.empty(starts[-1], np.uint16 if network.nodes <= 2**16 else np.uint32)
    undirected, directed = (np.ascontiguousarray(e, np.int32) for e in (network.undirected, network.directed))
    _fill(undirected, directed, position, starts[:-1].copy(), sources)

    changes = np.flatnonzero(np.diff(key[order])) + 1
    groups = np.unique(np.concatenate([changes, np.arange(0, network.nodes, BYTE), [network.nodes]]))
    return Wiring(order, starts, sources, weights[order], groups)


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
