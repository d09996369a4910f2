"""An edge packed into one integer, so that NumPy can sort and compare millions of edges quickly.

The edge from node u to node v becomes the int64 u · 2³² + v. Sorting these numbers sorts the edges by
source and then by target, which brings the repeats of an edge next to each other.
"""

import numpy as np

from influence_cli.numerics.arrays import Array, Ints


def pack(sources: Ints, targets: Ints) -> Ints:
    """Make one integer of each source and its target."""
    halves = np.empty((len(sources), 2), "<i4")
    halves[:, 0] = targets  # the low half comes first in a little-endian integer
    halves[:, 1] = sources
    return halves.view("<i8").ravel()


def unpack(packed: Ints) -> tuple[Ints, Ints]:
    """Return the sources and the targets of packed edges. Both are views, so nothing is copied."""
    halves = packed.astype("<i8", copy=False).view("<i4")
    return halves[1::2], halves[::2]


def to_pairs(packed: Ints) -> Ints:
    """Turn packed edges into an array with a row for each, which holds its source and its target."""
    return np.stack(unpack(packed), axis=1, dtype=np.int32)


def first_occurrences(ordered: Array) -> Array:
    """Mark each item of a sorted array that differs from the item before it."""
    is_first = np.ones(len(ordered), bool)
    is_first[1:] = ordered[1:] != ordered[:-1]
    return is_first


def distinct(ordered: Array) -> Array:
    """Return a sorted array without its repeats. Unlike `np.unique`, this does not sort it again."""
    is_first = first_occurrences(ordered)
    return ordered if is_first.all() else ordered[is_first]
