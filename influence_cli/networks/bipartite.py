"""Whether a network is bipartite: its nodes fall into two sides, and every edge joins one to the other."""

import numpy as np

from influence_cli.networks.network import Network
from influence_cli.networks.types import NodeTypes
from influence_cli.numerics.arrays import Ints
from influence_cli.numerics.jit import inline, kernel


def is_bipartite(network: Network) -> bool:
    """Does every edge join the two sides of some split of the nodes? Direction is ignored."""
    # Entry 2v stands for "v is on the left", and 2v + 1 for "v is on the right". Entries that imply each
    # other are joined into a set, which is a tree of parents.
    parents = np.arange(2 * network.nodes)
    edge_lists = (np.ascontiguousarray(edges, np.int32) for edges in (network.undirected, network.directed))
    return all(_put_on_opposite_sides(parents, edges) for edges in edge_lists)


def network_of_pools(types: NodeTypes) -> Network:
    """A node for each pool, and an edge wherever one pool reads another. The types must have correlations."""
    assert types.sources is not None
    pools = types.sources.pool_count()
    edges = np.column_stack([types.sources.columns, types.sources.rows() % pools])
    return Network(pools, directed=edges.astype(np.int32))


@kernel
def _put_on_opposite_sides(parents: Ints, edges: Ints) -> bool:
    """Record that the ends of each edge differ. False at the first edge that closes a cycle of odd length."""
    for edge in range(len(edges)):
        source, target = 2 * np.int64(edges[edge, 0]), 2 * np.int64(edges[edge, 1])
        if _root(parents, source) == _root(parents, target):
            return False
        parents[_root(parents, source)] = _root(parents, target + 1)
        parents[_root(parents, source + 1)] = _root(parents, target)
    return True


@inline
def _root(parents: Ints, entry: int | np.int64) -> int:
    """The entry that names a set. The path to it is halved on the way."""
    while parents[entry] != entry:
        parents[entry] = parents[parents[entry]]
        entry = parents[entry]
    return int(entry)
