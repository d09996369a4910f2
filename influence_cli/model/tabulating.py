"""A function of (own, j, k) as a `RuleTable`."""

from collections.abc import Callable, Iterator
from functools import lru_cache

import numpy as np

from influence_cli.model.node_rules import RuleTable
from influence_cli.numerics.arrays import Array, Floats, Ints

Numbers = Array | float
Scoring = Callable[[Numbers, Numbers, Numbers], Floats]  # of own, j and k

_BATCH = 2**20  # table entries computed at once
_LARGEST_KEPT_DEGREE = 255  # up to it, the j and k of a table are kept for the next one


def tabulate(function: Scoring, inputs: Ints, states: int) -> RuleTable:
    """A table for every degree in `inputs`, and for so many of a node's own states: one or both."""
    degrees = np.flatnonzero(np.bincount(inputs))
    if degrees[-1] <= _LARGEST_KEPT_DEGREE:
        return _small_table(function, tuple(degrees.tolist()), states)
    own_states = range(states)
    offsets = _offsets(degrees, states)
    values = np.empty(states * (degrees + 1).sum())
    for batch in in_batches(degrees):
        entries = _entries(batch)
        for own in own_states:
            values[offsets[own, batch[0]] :][: (batch + 1).sum()] = function(own, *entries)
    return RuleTable(values, offsets, degrees)


@lru_cache(maxsize=64)
def _small_table(function: Scoring, degrees: tuple[int, ...], own_states: int) -> RuleTable:
    """The replicates of a small network ask for the same few tables, which must not be changed."""
    offsets, j, k = _kept_entries(degrees, own_states)
    values = np.concatenate([function(own, j, k) for own in range(own_states)], dtype=float)
    return RuleTable(values, offsets, np.array(degrees))


def _offsets(degrees: Ints, own_states: int) -> Ints:
    """The offsets of a `RuleTable` for these degrees."""
    offsets = np.zeros((2, degrees[-1] + 1), np.int64)
    offsets[:, degrees] = np.cumsum(degrees + 1) - (degrees + 1)
    offsets[1, degrees] += (own_states - 1) * (degrees + 1).sum()
    return offsets


def _entries(degrees: Ints) -> tuple[Ints, Ints]:
    """j and k for j = 0 … k, one degree after another."""
    k = np.repeat(degrees, degrees + 1)
    return np.arange(len(k)) - np.repeat(np.cumsum(degrees + 1) - (degrees + 1), degrees + 1), k


@lru_cache(maxsize=8)
def _kept_entries(degrees: tuple[int, ...], own_states: int) -> tuple[Ints, Floats, Floats]:
    """The offsets of a small table, and its j and k. The arrays are shared, and must not be changed."""
    j, k = _entries(np.array(degrees))
    return _offsets(np.array(degrees), own_states), j.astype(float), k.astype(float)


def in_batches(degrees: Ints) -> Iterator[Ints]:
    """Cut rising degrees into batches whose tables have about a million entries."""
    batch_of = (np.cumsum(degrees + 1) - degrees) // _BATCH
    if batch_of[-1] == 0:  # the usual case, for which splitting would cost as much as a small table
        return iter([degrees])
    return iter(np.split(degrees, np.flatnonzero(np.diff(batch_of)) + 1))
