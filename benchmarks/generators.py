"""Drawing a network of 10⁶ nodes.

NetworkX's `stochastic_block_model` visits every pair of nodes in a block, which would take hours. So its
blocks are put together from its two generators that skip from edge to edge.
"""

import math
import time
from collections.abc import Callable, Iterator
from typing import Any

import networkx as nx

from benchmarks.harness import Row, Study, quickest

_KAVG, _MIXING = 10, 0.2
_TARGET = 10


def measure(nodes: int = 10**6) -> Iterator[Row]:
    side = math.isqrt(nodes)
    yield _row(
        f"two blocks, k_avg = {_KAVG}",
        {"kind": "blocks", "nodes": nodes, "shares": [0.5, 0.5], "kavg": _KAVG, "mixing": _MIXING},
        lambda: _two_blocks(nodes // 2),
    )
    yield _row(
        f"preferential attachment, k_avg = {_KAVG}",
        {"kind": "preferential", "nodes": nodes, "kavg": _KAVG},
        lambda: nx.barabasi_albert_graph(nodes, _KAVG // 2, seed=0),
    )
    yield _row(
        "a square lattice",
        {"kind": "lattice", "nodes": nodes},
        lambda: nx.grid_2d_graph(side, side, periodic=True),
    )


def _row(what: str, network: dict[str, Any], peer: Callable[[], Any]) -> Row:
    study = Study(engine="simulation", design="P-F", network=network)
    ours = quickest(lambda: study.realization().network)
    began = time.perf_counter()
    graph = peer()
    theirs = time.perf_counter() - began
    edges, their_edges = len(study.realization().network.undirected), graph.number_of_edges()
    if abs(edges - their_edges) > 6 * math.sqrt(edges):
        raise AssertionError(f"drew {edges} edges where NetworkX drew {their_edges}")
    return Row(what, ours, "s", "NetworkX", theirs, _TARGET)


def _two_blocks(size: int) -> Any:
    between = _KAVG * _MIXING / 2
    graph = nx.bipartite.random_graph(size, size, between / size, seed=0)
    for block in range(2):
        within = nx.fast_gnp_random_graph(size, (_KAVG - between) / (size - 1), seed=block)
        graph.add_edges_from((u + block * size, v + block * size) for u, v in within.edges)
    return graph
