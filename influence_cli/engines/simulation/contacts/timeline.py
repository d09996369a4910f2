"""`Timeline`: the contacts laid out for kernels, and the network that one step makes of them."""

from typing import NamedTuple

import numpy as np

from influence_cli.engines.simulation.neighbours import Activity
from influence_cli.networks.contacts import Contacts
from influence_cli.numerics.arrays import Array, Ints
from influence_cli.numerics.jit import inline, kernel, method
from influence_cli.numerics.sums import Terms

_ARCS, _MET = range(2)  # the entries of `Timeline.lengths`
_NO_ARC = 0  # arcs are numbered from 1


class Timeline(NamedTuple):
    """The fields of `Contacts`, with room for the network of the step that `move_to` was last given.

    That network is a list of *arcs*, one for each input of each node. It serves one thread.
    """

    ends: Ints  # of each edge, as positions
    is_directed: bool
    edge: Ints
    window: Ints
    windows: int
    memory: int
    first_step: int
    distinct_steps: int
    counts_once: bool  # whether an edge has one arc each way, however many of its contacts are read

    lengths: Ints  # how many arcs there are, and how many entries `met` has
    met: Ints  # the positions that have inputs
    last_arc: Ints  # into each position
    earlier_arc: Ints  # for each arc, the one before it into the same position
    source: Ints  # of each arc
    contact: Ints  # of each arc
    has_arc: Array  # for each edge

    @classmethod
    def of(cls, contacts: Contacts, ends: Ints) -> "Timeline":
        """`ends` are those of the contacts' edges, with the nodes numbered as the kernels number them."""
        nodes, most_arcs = contacts.network.nodes, 2 * len(contacts.edge) + 1
        return cls(
            ends=ends,
            is_directed=contacts.is_directed,
            edge=contacts.edge,
            window=contacts.window,
            windows=contacts.windows,
            memory=contacts.memory,
            first_step=contacts.first_step,
            distinct_steps=len(contacts.distinct_steps),
            counts_once=contacts.weights is None,
            lengths=np.zeros(2, np.int64),
            met=np.empty(nodes, np.int32),
            last_arc=np.zeros(nodes, np.int64),
            earlier_arc=np.empty(most_arcs, np.int64),
            source=np.empty(most_arcs, np.int32),
            contact=np.empty(most_arcs, np.int64),
            has_arc=np.zeros(len(ends), np.bool_),
        )

    @method
    def move_to(self, step: int) -> int:
        """Make the network of a step. Return how many positions have inputs in it; `met` lists them."""
        for i in range(self.lengths[_MET]):
            self.last_arc[self.met[i]] = _NO_ARC
        for arc in range(1, self.lengths[_ARCS] + 1):
            self.has_arc[self.edge[self.contact[arc]]] = False
        self.lengths[_ARCS] = self.lengths[_MET] = 0

        last_window = self.first_step + step
        first = _contacts_before(self, max(last_window - self.memory + 1, 0))
        contact = first % len(self.edge)
        for _ in range(_contacts_before(self, last_window + 1) - first):
            edge = self.edge[contact]
            if not self.has_arc[edge]:
                self.has_arc[edge] = self.counts_once
                _add_arc(self, self.ends[edge, 0], self.ends[edge, 1], contact)
                if not self.is_directed:
                    _add_arc(self, self.ends[edge, 1], self.ends[edge, 0], contact)
            contact = contact + 1 if contact + 1 < len(self.edge) else 0
        return int(self.lengths[_MET])

    @method
    def input_count(self, node: int) -> int:
        """How many arcs lead into a position."""
        count, arc = 0, self.last_arc[node]
        while arc != _NO_ARC:
            count += 1
            arc = self.earlier_arc[arc]
        return count


@inline
def _contacts_before(timeline: Timeline, window: int) -> int:
    """How many contacts come before a window, which may lie in a later round."""
    rounds, within = divmod(window, timeline.windows)
    return int(rounds * len(timeline.edge) + np.searchsorted(timeline.window, within))


@inline
def _add_arc(timeline: Timeline, source: int, target: int, contact: int) -> None:
    lengths = timeline.lengths
    if timeline.last_arc[target] == _NO_ARC:
        timeline.met[lengths[_MET]] = target
        lengths[_MET] += 1
    lengths[_ARCS] += 1
    arc = lengths[_ARCS]
    timeline.source[arc], timeline.contact[arc] = source, contact
    timeline.earlier_arc[arc], timeline.last_arc[target] = timeline.last_arc[target], arc


class ContactEdges(NamedTuple):
    """The network of a timeline's present step, as one of the ways in `neighbours.py`."""

    timeline: Timeline

    @method
    def read(self, node: int, activity: Activity, random: Array) -> tuple[int, int]:
        """Count along the node's arcs."""
        j, k, arc = 0, 0, self.timeline.last_arc[node]
        while arc != _NO_ARC:
            j += activity.state[self.timeline.source[arc]]
            k += 1
            arc = self.timeline.earlier_arc[arc]
        return j, k

    @method
    def flipped(self, node: int, change: int) -> None:
        """There is nothing to keep up to date."""

    @method
    def spacing_of_j(self, k: float) -> int:
        """To find a node's fastest rate, it is enough to try the multiples of this for j."""
        return 1


class WeightedContactEdges(NamedTuple):
    """The network of a timeline's present step, in which j and k add up what each contact carries."""

    timeline: Timeline
    carried: Terms

    @method
    def read(self, node: int, activity: Activity, random: Array) -> tuple[float, float]:
        """Both sums are taken in one order, so j is exactly k when all inputs are active."""
        coarse_j = fine_j = coarse_k = fine_k = 0.0
        arc = self.timeline.last_arc[node]
        while arc != _NO_ARC:
            contact, is_active = self.timeline.contact[arc], activity.state[self.timeline.source[arc]]
            coarse, fine = self.carried.coarse[contact], self.carried.fine[contact]
            coarse_j, fine_j = coarse_j + coarse * is_active, fine_j + fine * is_active
            coarse_k, fine_k = coarse_k + coarse, fine_k + fine
            arc = self.timeline.earlier_arc[arc]
        return coarse_j + fine_j, coarse_k + fine_k

    @method
    def flipped(self, node: int, change: int) -> None:
        """There is nothing to keep up to date."""

    @method
    def spacing_of_j(self, k: float) -> float:
        """To find a node's fastest rate under a linear rule, it is enough to try 0 and k for j."""
        return k


StepEdges = ContactEdges | WeightedContactEdges


def edges_of(contacts: Contacts, ends: Ints) -> StepEdges:
    """The way in which nodes find their inputs among these contacts. `ends` is as for `Timeline.of`."""
    timeline = Timeline.of(contacts, ends)
    return WeightedContactEdges(timeline, contacts.carried) if contacts.carried else ContactEdges(timeline)


def degrees_met(contacts: Contacts) -> Ints:
    """The numbers of inputs that some node has at some step, in rising order."""
    occurs = np.zeros(2 * len(contacts.edge) + 1, np.bool_)
    _mark_degrees(Timeline.of(contacts, contacts.ends), occurs)
    return np.flatnonzero(occurs)


@kernel
def _mark_degrees(timeline: Timeline, occurs: Array) -> None:
    for step in range(timeline.distinct_steps):
        met = timeline.move_to(step)
        occurs[0] |= met < len(timeline.met)
        for i in range(met):
            occurs[timeline.input_count(timeline.met[i])] = True
