"""From a draft with weights to a network.

The steps are those of `cleaning`, except that repeats are combined instead of dropped: an edge of weight m
must act like an edge that is listed m times. They are combined last, straight from the weights as listed,
so that each result is rounded once, whichever way round its rows name their ends.
"""

import math
from dataclasses import dataclass

import numpy as np

from influence_cli.errors import InputError
from influence_cli.networks.network import Network
from influence_cli.numerics.arrays import Array, Floats, Ints
from influence_cli.readers import packed_edges as keys
from influence_cli.readers.cleaning.clean import BOTH_WAYS, Options, finish, looks_directed, mirrors_edges
from influence_cli.readers.draft import Draft
from influence_cli.readers.loaded import Loaded, counted
from influence_cli.readers.weights.sums import total
from influence_cli.readers.weights.weighing import Weighing

_UNEQUAL = "every edge is listed in both directions, but their weights differ, so the network is directed"


@dataclass(frozen=True, eq=False)
class _Edges:
    """Edges as keys, each with its weight."""

    keys: Ints
    weights: Floats

    def __len__(self) -> int:
        return len(self.keys)

    def __getitem__(self, which: Array | slice) -> "_Edges":
        if isinstance(which, np.ndarray) and which.dtype == bool:
            which = np.flatnonzero(which)  # an irregular mask is slow to apply, and there are two arrays
        return _Edges(self.keys[which], self.weights[which])

    def flipped(self) -> "_Edges":
        """Turn every edge around."""
        return _Edges(keys.flipped(self.keys), self.weights)

    def split_loops(self) -> tuple["_Edges", "_Edges"]:
        """Return the edges between two nodes, and the self-loops."""
        loop = np.equal(*keys.ends(self.keys))
        return self[~loop], self[loop]

    def by_slope(self) -> tuple["_Edges", "_Edges"]:
        """Return the edges with u < v, and the reverses of those with u > v, each sorted."""
        rising = np.less(*keys.ends(self.keys))
        return _sorted(self[rising]), _sorted(self[~rising].flipped())

    def combined(self, weighing: Weighing) -> "_Edges":
        """Make one edge of each run of repeats among sorted edges."""
        starts = np.flatnonzero(keys.firsts(self.keys))
        if len(starts) == len(self):
            return self
        return _Edges(self.keys[starts], weighing.combine(self.weights, starts))


def clean_weighted(draft: Draft, name: str, options: Options, weighing: Weighing) -> Loaded:
    """Turn a draft that has weights into a network that has them. Errors call the source `name`."""
    assert draft.weights is not None
    notes = list(draft.notes)
    labels, edge_keys, arc_keys = keys.in_label_order(draft)
    edges, edge_loops = _Edges(edge_keys, draft.weights[: len(edge_keys)]).split_loops()
    arcs, arc_loops = _Edges(arc_keys, draft.weights[len(edge_keys) :]).split_loops()
    loops = len(edge_loops) + len(arc_loops)
    had_edges = len(edges) > 0

    if options.directed:
        mirrored = edges.flipped() if mirrors_edges(draft, len(edges), len(arcs), notes) else edges[:0]
        edges, arcs = edges[:0], _sorted(arcs, edges, mirrored)
    else:
        edges, arcs = _settle_direction(edges, arcs, draft.stated, options, weighing, notes)
    if options.directed or (had_edges and not len(edges)):  # the edges became arcs, so their loops do
        edge_loops, arc_loops = edge_loops[:0], _sorted(arc_loops, edge_loops)
    elif not len(arcs):
        edge_loops, arc_loops = _sorted(edge_loops, arc_loops), arc_loops[:0]

    if options.simple:
        edges, arcs = _combine_repeats(edges, arcs, weighing, notes)
    else:
        edges, arcs, loops = _sorted(edges, edge_loops), _sorted(arcs, arc_loops), 0
    if options.reverse:
        arcs = _sorted(arcs.flipped())

    weights = np.concatenate([edges.weights, arcs.weights])
    network = Network(len(labels), keys.to_pairs(edges.keys), keys.to_pairs(arcs.keys), labels, weights)
    network = finish(network, name, options, notes)
    _refuse_overflow(network, name)
    return Loaded(network, loops, 0, tuple(notes))


def _settle_direction(
    edges: _Edges, arcs: _Edges, stated: bool, options: Options, weighing: Weighing, notes: list[str]
) -> tuple[_Edges, _Edges]:
    """Return the undirected edges, each with its lower end first, and the arcs, both sorted."""

    def alike(up: _Edges, down: _Edges) -> bool:
        if options.simple:
            up, down = up.combined(weighing), down.combined(weighing)
        return np.array_equal(up.keys, down.keys) and np.array_equal(up.weights, down.weights)

    undecided = options.directed is None
    up, down = edges.by_slope()
    if _reciprocated(up, down) and alike(up, down):
        down = down[:0]
        notes.append(BOTH_WAYS)
    elif undecided and not stated and _reciprocated(up, down):
        notes.append(f"{_UNEQUAL}. Set directed = true or directed = false")
        return edges[:0], _sorted(arcs, edges)
    elif undecided and not stated and (mutual := keys.shared(up.keys, down.keys)):
        notes.append(looks_directed(mutual))

    arcs_up, arcs_down = arcs.by_slope()
    if _reciprocated(arcs_up, arcs_down) and alike(arcs_up, arcs_down):
        up, arcs = _sorted(up, arcs_up), arcs[:0]
        notes.append(BOTH_WAYS)
    elif not undecided:
        up, down, arcs = _sorted(up, arcs_up), _sorted(down, arcs_down), arcs[:0]
    elif _reciprocated(arcs_up, arcs_down):
        notes.append(_UNEQUAL)
    if mutual := keys.shared(up.keys, down.keys):
        notes.append(
            f"for {counted(mutual, 'pair')} of nodes, u → v and v → u are repeats of one undirected edge, "
            "so the weights of both count"
        )
    return _sorted(up, down), _sorted(arcs)


def _reciprocated(up: _Edges, down: _Edges) -> bool:
    return len(up) > 0 and np.array_equal(keys.distinct(up.keys), keys.distinct(down.keys))


def _combine_repeats(
    edges: _Edges, arcs: _Edges, weighing: Weighing, notes: list[str]
) -> tuple[_Edges, _Edges]:
    listed = len(edges) + len(arcs)
    edges, arcs = edges.combined(weighing), arcs.combined(weighing)
    if repeats := listed - len(edges) - len(arcs):
        how = "as independent chances, 1 − Π(1 − w)" if weighing.as_chances else "by adding the weights"
        notes.append(f"combined {counted(repeats, 'repeated edge')} {how}")
    if len(edges) and len(arcs):
        beside = np.isin(np.minimum(arcs.keys, keys.flipped(arcs.keys)), edges.keys)
        if count := int(np.count_nonzero(beside)):
            notes.append(
                f"kept {counted(count, 'directed edge')} beside an undirected one, each with its own weight"
            )
    return edges, arcs


def _sorted(*parts: _Edges) -> _Edges:
    """All the edges of `parts`, by their ends and then by weight."""
    edges = _Edges(np.concatenate([p.keys for p in parts]), np.concatenate([p.weights for p in parts]))
    # Several parts are mostly sorted runs, which the stable sort merges. Ties are put in order below.
    edges = edges[np.argsort(edges.keys, kind="stable" if len(parts) > 1 else "quicksort")]
    repeated = ~keys.firsts(edges.keys)
    if (repeated[1:] & (edges.weights[1:] < edges.weights[:-1])).any():
        repeated[:-1] |= repeated[1:]
        ties = edges[repeated]
        edges.weights[repeated] = ties.weights[np.lexsort((ties.weights, ties.keys))]
    return edges


def _refuse_overflow(network: Network, name: str) -> None:
    """No node's inputs can weigh more than all the edges, with an undirected self-loop counted twice."""
    assert network.weights is not None
    loops = network.weights[np.flatnonzero(np.equal(*network.undirected.T))]
    if not math.isfinite(total(network.weights) + total(loops)):
        raise InputError(
            f"{name}: the sum of the weights overflows, as it is above 1.8e308; divide all by one number"
        )
