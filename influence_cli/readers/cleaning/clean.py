"""From a draft to a network: node order, direction, self-loops, repeats and the largest component.

Nodes are sorted by label and edges by their ends, so nothing depends on the order of the source.
"""

from typing import NamedTuple

import numpy as np

from influence_cli.errors import InputError
from influence_cli.networks.network import Network
from influence_cli.numerics.arrays import Ints
from influence_cli.readers.draft import Draft
from influence_cli.readers.loaded import Loaded, counted
from influence_cli.readers.packed_edges import (
    distinct,
    ends,
    flipped,
    in_label_order,
    joined,
    shared,
    to_pairs,
)

BOTH_WAYS = "every edge is listed in both directions, so each pair is read as one undirected edge"


class Options(NamedTuple):
    """The user's choices for the cleaning. They are the arguments of `read_network` with the same names."""

    directed: bool | None
    reverse: bool
    simple: bool
    largest_component: bool


def clean(draft: Draft, name: str, options: Options) -> Loaded:
    """Turn a draft into a network without weights. Errors call the source `name`."""
    directed, reverse, simple, _ = options
    notes = list(draft.notes)
    labels, edges, arcs = in_label_order(draft)
    (edges, edge_loops), (arcs, arc_loops) = _split_loops(edges), _split_loops(arcs)
    loops = len(edge_loops) + len(arc_loops)
    if directed:
        if mirrors_edges(draft, len(edges), len(arcs), notes):
            edges = np.concatenate([edges, flipped(edges)])
        edges, arcs = edges[:0], np.concatenate([arcs, edges])
        edge_loops, arc_loops = edge_loops[:0], joined(arc_loops, edge_loops)

    listed = len(edges) + len(arcs)
    up, down = _by_slope(edges)
    arcs.sort()
    if simple:
        up, down, arcs = distinct(up), distinct(down), distinct(arcs)
    repeats = listed - len(up) - len(down) - len(arcs)
    if not directed:
        edges, arcs = _settle_direction(up, down, arcs, draft.stated, directed, notes)
        if not len(arcs):
            edge_loops, arc_loops = joined(edge_loops, arc_loops), arc_loops[:0]

    if simple:
        listed = len(edges) + len(arcs)
        edges = distinct(edges)
        if len(edges) and len(arcs):
            arcs = arcs[~np.isin(np.minimum(arcs, flipped(arcs)), edges)]
        repeats += listed - len(edges) - len(arcs)
    else:
        edges, arcs, loops = joined(edges, edge_loops), joined(arcs, arc_loops), 0
    if reverse:
        arcs = np.sort(flipped(arcs))

    network = finish(Network(len(labels), to_pairs(edges), to_pairs(arcs), labels), name, options, notes)
    return Loaded(network, loops, repeats, tuple(notes))


def mirrors_edges(draft: Draft, edges: int, arcs: int, notes: list[str]) -> bool:
    """Whether directed = true makes two arcs of each undirected edge, rather than one that runs as listed.

    `edges` and `arcs` count those of the draft that are not self-loops.
    """
    if edges and draft.stated and draft.ordered and not arcs:
        notes.append("the file says it is undirected; as directed = true, each edge runs as it is listed")
        return False
    return draft.stated


def looks_directed(mutual: int) -> str:
    """Word the note for a file without a direction that lists only `mutual` of its pairs both ways."""
    return (
        f"read as undirected, but the file looks directed: {counted(mutual, 'pair')} of nodes listed in "
        "both directions, and others in one. Set directed = true or directed = false"
    )


def finish(network: Network, name: str, options: Options, notes: list[str]) -> Network:
    """Take the last steps: refuse an empty network, note surprises, and keep one component if asked to."""
    if network.nodes == 0:
        raise InputError(f"{name} has no nodes")
    if not options.simple and (loops := int(np.count_nonzero(np.equal(*network.undirected.T)))):
        notes.append(f"kept {counted(loops, 'self-loop')}; each gives its node two inputs")
    if options.reverse and not len(network.directed):
        notes.append("reverse = true changes nothing, as the network is undirected")
    return _largest_component(network, notes) if options.largest_component else network


def _settle_direction(
    up: Ints, down: Ints, arcs: Ints, stated: bool, directed: bool | None, notes: list[str]
) -> tuple[Ints, Ints]:
    """Return the undirected edges, each with its lower end first, and the arcs that remain arcs."""
    if len(up) and np.array_equal(up, down):
        down = down[:0]
        notes.append(BOTH_WAYS)
    elif not stated and directed is None and (mutual := shared(up, down)):
        notes.append(looks_directed(mutual))
    if directed is None and 2 * np.count_nonzero(np.less(*ends(arcs))) != len(arcs):
        return joined(up, down), arcs  # not every arc can have a reverse, which spares two sorts
    arcs_up, arcs_down = _by_slope(arcs)
    if len(arcs) and np.array_equal(arcs_up, arcs_down):
        notes.append(BOTH_WAYS)
        return joined(up, down, arcs_up), arcs[:0]
    if directed is False:
        return joined(up, down, arcs_up, arcs_down), arcs[:0]
    return joined(up, down), arcs


def _by_slope(keys: Ints) -> tuple[Ints, Ints]:
    """The edges with u < v, and the reverses of those with u > v, each sorted."""
    rising = np.less(*ends(keys))
    up, down = keys[rising], flipped(keys[~rising])
    up.sort()
    down.sort()
    return up, down


def _split_loops(keys: Ints) -> tuple[Ints, Ints]:
    loop = np.equal(*ends(keys))
    return keys[~loop], np.sort(keys[loop])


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
    labels = None if network.labels is None else network.labels[keep]
    weights = None if network.weights is None else network.weights[keep[pairs[:, 0]]]
    return Network(nodes, edges, arcs, labels, weights)
