"""What each node saw on a list of contacts, where its k changes in time as well as its j."""

import math
from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from influence_cli.inference.data.observations import MISSING, ON, Changes, Run, StepStates
from influence_cli.inference.exposure.spells import (
    Moments,
    Seen,
    Spells,
    blocks,
    exact_at_the_ends,
    ranges,
    spells_in_steps,
)
from influence_cli.networks.contacts import Contacts
from influence_cli.numerics.arrays import Array, Floats, Ints


class Meetings(NamedTuple):
    """In meeting i, `reader[i]` has `source[i]` as an input from `begin[i]` until `end[i]`.

    They are sorted by reader. With weights, `carried` holds the two parts of what each adds to j and k.
    """

    reader: Ints
    source: Ints
    begin: Array
    end: Array
    carried: tuple[Floats, ...]

    @classmethod
    def during(cls, run: Run, contacts: Contacts) -> "Meetings":
        """Those of the steps that a run touches."""
        contact, begin, end = contacts.presences(range(math.floor(run.start), math.ceil(run.end)))
        source, reader = contacts.ends[contacts.edge[contact]].T
        if not contacts.is_directed:
            source, reader = np.append(source, reader), np.append(reader, source)
            contact, begin, end = np.tile([contact, begin, end], 2)
        carried = tuple(part[contact] for part in contacts.carried or ())
        return cls(reader, source, begin, end, carried).take(np.argsort(reader, kind="stable"))

    def take(self, index: Array | slice) -> "Meetings":
        """Some of the meetings."""
        carried = tuple(part[index] for part in self.carried)
        return Meetings(self.reader[index], self.source[index], self.begin[index], self.end[index], carried)

    def places_of(self, readers: slice) -> slice:
        """The places of the meetings in which these nodes read others."""
        return slice(*np.searchsorted(self.reader, [readers.start, readers.stop]))


def in_steps(index: int, run: StepStates, meetings: Meetings) -> Iterator[Spells]:
    """The spells of a run in discrete time. `index` is the run's place among all."""
    nodes, steps = len(run.states), run.states.shape[1] - 1
    for rows in blocks(steps + np.bincount(meetings.reader, meetings.end - meetings.begin, nodes)):
        own = meetings.take(meetings.places_of(rows))
        meeting, step = ranges(own.begin - int(run.start), own.end - int(run.start))
        own = own.take(meeting)
        places = (own.reader - rows.start).astype(np.int64) * steps + step
        total = partial(_totals, places, (rows.stop - rows.start, steps))
        yield spells_in_steps(index, run, rows, _seen(run.states[own.source, step], own.carried, total))


def between_changes(index: int, run: Changes, meetings: Meetings) -> Iterator[Spells]:
    """The spells of a run in continuous time.

    A meeting has a stretch for each row that its source has in it.
    """
    meetings = meetings._replace(
        begin=np.maximum(meetings.begin, run.start), end=np.minimum(meetings.end, run.end)
    )
    rows, replaced_at = run.nodes + 1j * run.times, run.replaced_at()  # complex numbers are ordered as pairs
    first_rows = np.searchsorted(rows, meetings.source + 1j * meetings.begin, side="right") - 1
    stop_rows = np.searchsorted(rows, meetings.source + 1j * meetings.end)

    work = np.bincount(meetings.reader, stop_rows - first_rows, run.network.nodes) + np.bincount(run.nodes)
    for block in blocks(work):
        places = meetings.places_of(block)
        meeting, row = ranges(first_rows[places], stop_rows[places])
        own = meetings.take(places).take(meeting)
        begin, end = np.maximum(own.begin, run.times[row]), np.minimum(own.end, replaced_at[row])
        moments = Moments(run, block, own.reader, begin, end)
        yield moments.spells(index, _seen(run.states[row], own.carried, moments.running_sum))


def _seen(states: Array, carried: tuple[Floats, ...], total: Callable[[Array], Array]) -> Seen:
    """What nodes see of inputs in these states. `total` adds up a number for each input, by node and time."""
    is_on = states == ON
    degree, active, missing = (
        total(each.astype(np.int64)) for each in (np.ones_like(is_on), is_on, states == MISSING)
    )
    if not carried:
        return Seen(active, degree, missing)
    coarse, fine = carried
    k = np.where(degree == 0, 0.0, total(coarse) + total(fine))
    return Seen(exact_at_the_ends(total(coarse * is_on) + total(fine * is_on), k, active, degree), k, missing)


def _totals(places: Ints, shape: tuple[int, int], amounts: Array) -> Array:
    """Add up amounts in a table, given the place of each in the flat table."""
    return np.bincount(places, amounts, math.prod(shape)).astype(amounts.dtype).reshape(shape)
