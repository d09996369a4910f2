"""`Spells`, and how they are made once it is known what some nodes saw."""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from influence_cli.inference.data.observations import MISSING, Changes, StepStates
from influence_cli.numerics.arrays import Array, Floats, Ints

BLOCK = 2**18  # about so many spells are made at a time, so that they stay in the CPU's cache


class Spells(NamedTuple):
    """All the spells of some nodes in one run, by node and then by time. The arrays broadcast together."""

    run: int
    node: Array
    begin: Array
    length: Array
    own: Array
    j: Array
    k: Array
    flipped: Array  # did the spell end with a change of the node's state?
    is_known: Array  # false if any state on which the spell depends is missing
    controls: tuple[Array, ...]

    def take(self, index: Array | slice) -> "Spells":
        """Some of the spells, by their place in the flat list of all."""
        run, *arrays, controls = self

        def part(array: Array) -> Array:
            return np.broadcast_to(array, self.j.shape).ravel()[index]

        return Spells._make((run, *map(part, arrays), tuple(map(part, controls))))


class Seen(NamedTuple):
    """What nodes saw: j, k, and how many of their inputs had no known state."""

    j: Array
    k: Array
    missing: Array | None  # None if no state of the run is missing


def spells_in_steps(index: int, run: StepStates, rows: slice, seen: Seen) -> Spells:
    """The spells of some nodes in discrete time. `seen` has a row for each, and a column for each step."""
    own, after = run.states[rows, :-1], run.states[rows, 1:]
    is_known = np.ones((), bool)
    if seen.missing is not None:
        is_known = (own != MISSING) & (after != MISSING) & (seen.missing == 0)
    return Spells(
        run=index,
        node=np.arange(rows.start, rows.start + len(own))[:, None],
        begin=run.start + np.arange(own.shape[1]),
        length=np.ones(()),
        own=own,
        j=seen.j,
        k=seen.k,
        flipped=own != after,
        is_known=is_known,
        controls=tuple(np.broadcast_to(each, run.states.shape)[rows, :-1] for each in run.controls),
    )


class Moments:
    """In continuous time, the times at which anything changes for a block of nodes, by node and then by time.

    They are those of the nodes' own rows, and the ends of some *stretches*. In stretch i, an input of the
    node `reader[i]` has one state from `begin[i]` until `end[i]`.
    """

    def __init__(self, run: Changes, block: slice, reader: Ints, begin: Floats, end: Floats) -> None:
        own_rows = np.arange(*np.searchsorted(run.nodes, [block.start, block.stop]))
        everyone = np.arange(block.start, block.stop)
        node = np.concatenate([reader, reader, run.nodes[own_rows], everyone])
        time = np.concatenate([begin, end, run.times[own_rows], np.full(len(everyone), run.end)])
        self._run, self._order = run, np.lexsort((time, node))
        node, time = node[self._order], time[self._order]
        self._is_last = np.append((node[1:] != node[:-1]) | (time[1:] != time[:-1]), True)  # of its moment
        self.node, self._time = node[self._is_last], time[self._is_last]
        row_marks = np.concatenate([np.zeros(2 * len(reader), int), own_rows, np.zeros(len(everyone), int)])
        self._row = np.maximum.accumulate(row_marks[self._order])[self._is_last]  # the node's own latest

    def running_sum(self, shares: Array) -> Array:
        """At each moment, the sum of the shares of the stretches that are under way.

        A stretch adds its share when it begins and takes it back when it ends, so the sum is 0 again before
        the next node begins.
        """
        others = np.zeros(len(self._order) - 2 * len(shares), shares.dtype)
        return np.asarray(np.cumsum(np.concatenate([shares, -shares, others])[self._order])[self._is_last])

    def spells(self, index: int, seen: Seen) -> Spells:
        """The spells between the moments, given what the node saw from each moment on."""
        run, time, own = self._run, self._time, self._run.states[self._row]
        spell = np.flatnonzero(time < run.end)  # the next moment is then of the same node, and ends the spell
        assert seen.missing is not None
        return Spells(
            run=index,
            node=self.node[spell],
            begin=time[spell],
            length=time[spell + 1] - time[spell],
            own=own[spell],
            j=seen.j[spell],
            k=seen.k[spell],
            flipped=(own[spell + 1] != own[spell]) & (own[spell + 1] != MISSING),
            is_known=(own[spell] != MISSING) & (seen.missing[spell] == 0),
            controls=tuple(each[self._row[spell]] for each in run.controls),
        )


def blocks(work: Array) -> Iterator[slice]:
    """Cut the nodes into blocks, given about how many spells each will have."""
    cuts = np.unique([0, *np.flatnonzero(np.diff(np.cumsum(work) // BLOCK)) + 1, len(work)])
    return (slice(first, stop) for first, stop in pairwise(cuts.tolist()))


def exact_at_the_ends(j: Floats, k: Array, active: Array, degree: Array) -> Floats:
    """A sum of weights, made exactly 0 where no input is active, and exactly k where all are."""
    return np.where(active == 0, 0.0, np.where(active == degree, k, j))


def ranges(starts: Ints, stops: Ints) -> tuple[Ints, Ints]:
    """List every number of some ranges. Return the index of each one's range, and the numbers."""
    lengths = stops - starts
    index = np.repeat(np.arange(len(lengths)), lengths)
    return index, np.arange(len(index)) + (stops - np.cumsum(lengths))[index]
