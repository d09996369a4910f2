"""From a draft to a network: node order, direction, self-loops, repeats and the largest component.

Nodes are sorted by label and edges by their ends, so nothing depends on the order of the source. An edge
(u, v) is handled as one int64 key, u · 2³² + v, which makes each step a sort or a pass over sorted keys.
"""

import numpy as np

from influence_cli.arrays import Array, Ints
from influence_cli.errors import InputError
from influence_cli.networks.files.draft import Draft
from influence_cli.networks.files.loaded import Loaded, counted
from influence_cli.networks.network import Network

_LOW = (1 << 32) - 1


def clean(
    draft: Draft, name: str, directed: bool | None, reverse: bool, simple: bool, largest_component: bool
) -> Loaded:
    if len(draft.labels) == 0:
        raise InputError(f"{name} has no nodes")
    notes = list(draft.notes)
    labels, edges, arcs = _in_label_order(draft)
    (edges, edge_loops), (arcs, arc_loops) = _split_loops(edges), _split_loops(arcs)
    loops = len(edge_loops) + len(arc_loops)
    if directed:
        if len(edges) and draft.stated and draft.ordered and not len(arcs):
            notes.append("the file says it is undirected; as directed = true, each edge runs as it is listed")
        elif draft.stated:
            edges = _joined(edges, np.sort(_flipped(edges)))
        edges, arcs = edges[:0], _joined(arcs, edges)
        edge_loops, arc_loops = edge_loops[:0], _joined(arc_loops, edge_loops)

    listed = len(edges) + len(arcs)
    if simple:
        edges, arcs = _distinct(edges), _distinct(arcs)
    repeats = listed - len(edges) - len(arcs)
    if not directed:
        edges, arcs = _settle_direction(edges, arcs, draft.stated, directed, notes)
        if not len(arcs):
            edge_loops, arc_loops = _joined(edge_loops, arc_loops), arc_loops[:0]

    if simple:
        listed = len(edges) + len(arcs)
        edges = _distinct(edges)
        if len(edges) and len(arcs):
            arcs = arcs[~np.isin(np.minimum(arcs, _flipped(arcs)), edges)]
        repeats += listed - len(edges) - len(arcs)
    else:
        edges, arcs, loops = _joined(edges, edge_loops), _joined(arcs, arc_loops), 0
        if len(edge_loops):
            notes.append(f"kept {counted(len(edge_loops), 'self-loop')}; each gives its node two inputs")
    if reverse:
        arcs = np.sort(_flipped(arcs))
        if not len(arcs):
            notes.append("reverse = true changes nothing, as the network is undirected")

    network = Network(len(labels), _pairs(edges), _pairs(arcs), labels)
    if largest_component:
        network = _largest_component(network, notes)
    return Loaded(network, loops, repeats, tuple(notes))


def _in_label_order(draft: Draft) -> tuple[Array, Ints, Ints]:
    labels, edges, arcs = draft.labels, draft.edges, draft.arcs
    if not (labels[:-1] < labels[1:]).all():
        order = np.argsort(labels, kind="stable")
        rank = np.empty(len(labels), np.int32)
        rank[order] = np.arange(len(labels))
        labels, edges, arcs = labels[order], rank[edges], rank[arcs]
    return labels, _sorted_keys(edges), _sorted_keys(arcs)


def _settle_direction(
    edges: Ints, arcs: Ints, stated: bool, directed: bool | None, notes: list[str]
) -> tuple[Ints, Ints]:
    """Return the undirected edges, each with its lower end first, and the arcs that remain arcs."""
    (up, down), (arcs_up, arcs_down) = _by_slope(edges), _by_slope(arcs)
    both_ways = "every edge is listed in both directions, so each pair is read as one undirected edge"
    if len(up) and np.array_equal(up, down):
        down = down[:0]
        notes.append(both_ways)
    elif not stated and directed is None and (mutual := _shared(up, down)):
        notes.append(
            f"read as undirected, but the file looks directed: {counted(mutual, 'pair')} of nodes listed in "
            "both directions, and others in one. Set directed = true or directed = false"
        )
    if len(arcs) and np.array_equal(arcs_up, arcs_down):
        notes.append(both_ways)
        return _joined(up, down, arcs_up), arcs[:0]
    if directed is False:
        return _joined(up, down, arcs_up, arcs_down), arcs[:0]
    return _joined(up, down), arcs


def _by_slope(keys: Ints) -> tuple[Ints, Ints]:
    """The edges with u < v, and the reverses of those with u > v."""
    rising = keys >> 32 < keys & _LOW
    falling = _flipped(keys[~rising])
    falling.sort()
    return keys[rising], falling


def _shared(first: Ints, second: Ints) -> int:
    both = _joined(_distinct(first), _distinct(second))
    return int(np.count_nonzero(both[1:] == both[:-1]))


def _split_loops(keys: Ints) -> tuple[Ints, Ints]:
    loop = keys >> 32 == keys & _LOW
    return keys[~loop], keys[loop]


def _sorted_keys(pairs: Ints) -> Ints:
    keys = pairs[:, 0].astype(np.int64) << 32
    keys |= pairs[:, 1]
    keys.sort()
    return keys


def _distinct(keys: Ints) -> Ints:
    first = np.ones(len(keys), bool)
    first[1:] = keys[1:] != keys[:-1]
    return keys if first.all() else keys[first]


def _flipped(keys: Ints) -> Ints:
    return keys << 32 | keys >> 32


def _joined(*parts: Ints) -> Ints:
    """Merge sorted keys."""
    keys = np.concatenate(parts)
    keys.sort(kind="stable")  # finds the sorted runs, so it takes linear time
    return keys


def _pairs(keys: Ints) -> Ints:
    pairs = np.empty((len(keys), 2), np.int32)
    pairs[:, 0] = keys >> 32
    pairs[:, 1] = keys & _LOW
    return pairs


def _largest_component(network: Network, notes: list[str]) -> Network:
    """The largest weakly connected component; among equals, the one with the lowest label."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    pairs = np.concatenate([network.undirected, network.directed])
    matrix = coo_array((np.ones(len(pairs), bool), tuple(pairs.T)), shape=(network.nodes, network.nodes))
    count, component = connected_components(matrix, directed=False)
    if count == 1:
        return network
    keep = component == component[np.bincount(component)[component].argmax()]
    rank = np.cumsum(keep, dtype=np.int32) - 1
    edges, arcs = (rank[each[keep[each[:, 0]]]] for each in (network.undirected, network.directed))
    nodes = int(keep.sum())
    notes.append(
        f"kept the largest of {count:,} components, leaving out {counted(network.nodes - nodes, 'node')} "
        f"and {counted(len(pairs) - len(edges) - len(arcs), 'edge')}"
    )
    return Network(nodes, edges, arcs, None if network.labels is None else network.labels[keep])
