"""Edges as sortable keys.

An edge (u, v) is handled as one int64, u · 2³² + v, which makes each step of the cleaning a sort or a pass
over sorted keys.
"""

import numpy as np

from influence_cli.numerics.arrays import Array, Ints
from influence_cli.readers.draft import Draft


def in_label_order(draft: Draft) -> tuple[Array, Ints, Ints]:
    """Sort a draft's labels, and return them with the keys of its edges and of its arcs, as listed."""
    labels, edges, arcs = draft.labels, draft.edges, draft.arcs
    if not (labels[:-1] < labels[1:]).all():
        order = np.argsort(labels, kind="stable")
        rank = np.empty(len(labels), np.int32)
        rank[order] = np.arange(len(labels))
        labels, edges, arcs = labels[order], rank[edges], rank[arcs]
    return labels, to_keys(*edges.T), to_keys(*arcs.T)


def to_keys(sources: Ints, targets: Ints) -> Ints:
    """Make one key of each source and its target."""
    halves = np.empty((len(sources), 2), "<i4")
    halves[:, 0], halves[:, 1] = targets, sources
    return halves.view("<i8").ravel()


def to_pairs(keys: Ints) -> Ints:
    """Turn keys back into rows of a source and a target."""
    return np.stack(ends(keys), axis=1, dtype=np.int32)


def ends(keys: Ints) -> tuple[Ints, Ints]:
    """Return the sources and the targets, as views of the keys' halves."""
    halves = keys.astype("<i8", copy=False).view("<i4")
    return halves[1::2], halves[::2]


def flipped(keys: Ints) -> Ints:
    """Turn every edge around."""
    return to_keys(*ends(keys)[::-1])


def firsts(keys: Ints) -> Array:
    """Mark, among sorted keys, those that do not repeat the one before."""
    first = np.ones(len(keys), bool)
    first[1:] = keys[1:] != keys[:-1]
    return first


def distinct(keys: Ints) -> Ints:
    """Remove the repeats from sorted keys."""
    first = firsts(keys)
    return keys if first.all() else keys[first]


def joined(*parts: Ints) -> Ints:
    """Merge sorted keys."""
    keys = np.concatenate(parts)
    keys.sort(kind="stable")  # finds the sorted runs, so it takes linear time
    return keys


def shared(first: Ints, second: Ints) -> int:
    """Count the distinct keys that two sorted lists have in common."""
    both = joined(distinct(first), distinct(second))
    return int(np.count_nonzero(both[1:] == both[:-1]))
