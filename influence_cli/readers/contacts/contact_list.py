"""`ContactList`: the contacts of a file with their times, before a window makes steps of them."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from influence_cli.errors import InputError
from influence_cli.networks.contacts import Contacts
from influence_cli.networks.network import Network
from influence_cli.numerics.arrays import Array, Floats, Ints
from influence_cli.numerics.sorting import stable_order
from influence_cli.readers.advice import Offer, UnclearError
from influence_cli.readers.cleaning.options import CleaningOptions
from influence_cli.readers.contacts.times import Span
from influence_cli.readers.contacts.windows import count_windows, suggest_window, window_of
from influence_cli.readers.messages import counted, shortest
from influence_cli.readers.packed_edges import first_occurrences, pack
from influence_cli.spec.networks import NetworkFile

MOST_STEPS = 10**7


@dataclass(frozen=True, eq=False)
class ContactList:
    """Contact i is a meeting along the edge `edge[i]` of the network of all contacts, at `ticks[i]`.

    `span` is that of all the file's rows, so that no window moves when some of them are dropped.
    """

    edge: Ints
    ticks: Array
    span: Span
    weights: Floats | None
    as_chances: bool

    def in_steps(self, network: Network, keys: NetworkFile) -> Contacts:
        """Cut the contacts into the windows that the spec asks for. `network` is that of all contacts."""
        if keys.window is None:
            raise InputError(
                "network.window: is required with network.columns.time; it is the length of time whose "
                f"contacts make one step. The times run {self._from_to()}. {self.advice()}"
            )
        windows, memory = self._count_steps(keys.window), keys.memory or 1
        if memory > windows and self.weights is not None:
            raise InputError(
                f"network.memory: must be at most {windows}, the number of steps that the contacts fill (got "
                f"{memory}). Their weights add, and a longer memory would count one contact twice"
            )
        window = window_of(self.ticks, self.span, keys.window).astype(np.int64)
        order = stable_order(window)
        return Contacts(
            network,
            edge=self.edge[order],
            window=window[order],
            windows=windows,
            weights=None if self.weights is None else self.weights[order],
            as_chances=self.as_chances,
            memory=min(memory, windows),
            first_step=keys.first_step or 0,
            shuffle=bool(keys.shuffle),
        )

    def _count_steps(self, window: float) -> int:
        steps = count_windows(self.span, window)
        if steps > MOST_STEPS:
            raise InputError(
                f"network.window: {self._length(window)} would make {steps:,.10g} steps, and the limit is "
                f"{MOST_STEPS:,}. The times run {self._from_to()}. {self.advice()}"
            )
        return int(steps)

    def advice(self) -> str:
        """Suggest a window, in a whole sentence."""
        window = suggest_window(self.ticks, self.span)
        steps = self._count_steps(window)
        unit = " (seconds)" if self.span.has_dates else ""
        return (
            f"Try network.window = {shortest(window)}{unit}, which makes "
            f"{counted(steps, 'step')} with {len(self.edge) / steps:,.1f} contacts each on average"
        )

    def describe(self, window: float | None) -> str:
        """Say in a few words how many contacts there are, when, and in how many steps."""
        words = f"{counted(len(self.edge), 'contact')} {self._from_to()}"
        if window is None:
            return words
        return f"{words}, in {counted(self._count_steps(window), 'step')} of {self._length(window)}"

    def summary(self) -> dict[str, Any]:
        """The figures of `influence info` that need no window."""
        first, last = map(self.span.written, (self.span.first, self.span.last))
        suggested = suggest_window(self.ticks, self.span)
        return {
            "contacts": len(self.edge),
            "first_time": first,
            "last_time": last,
            "suggested_window": suggested,
        }

    def _from_to(self) -> str:
        first, last = (str(self.span.written(ticks)).removesuffix(".0") for ticks in self.span[:2])
        return f"from {first} to {last}"

    def _length(self, window: float) -> str:
        return f"{shortest(window)} s" if self.span.has_dates else shortest(window)


def merge_contacts(
    meetings: Network, ticks: Array, span: Span, options: CleaningOptions, name: str
) -> tuple[Network, ContactList]:
    """Make the network of all contacts from a cleaned one with an edge for each, and a time in `ticks`."""
    if len(meetings.undirected) and len(meetings.directed):
        offers = [
            Offer("with two directed contacts for each undirected one", {"directed": True}),
            Offer("with all contacts undirected", {"directed": False}),
        ]
        raise UnclearError(f"{name}: some of its contacts are directed, and others are not", offers)
    if not len(ticks):
        raise InputError(f"{name} has no contact between two different nodes")

    ends = meetings.directed if len(meetings.directed) else meetings.undirected
    is_new_edge = first_occurrences(pack(*ends.T)) if options.simple else np.ones(len(ends), bool)
    total_weights = None
    if options.weighing:
        assert meetings.weights is not None
        total_weights = options.weighing.combine(meetings.weights, np.flatnonzero(is_new_edge))
    if len(meetings.directed):
        network = replace(meetings, directed=ends[is_new_edge], weights=total_weights)
    else:
        network = replace(meetings, undirected=ends[is_new_edge], weights=total_weights)

    edge = np.cumsum(is_new_edge, dtype=np.int32) - 1
    as_chances = bool(options.weighing and options.weighing.as_chances)
    return network, ContactList(edge, ticks, span, meetings.weights, as_chances)
