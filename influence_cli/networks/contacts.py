"""`Contacts`: a network whose edges are there only at some steps."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple, TypeVar

import numpy as np

from influence_cli.networks.network import Network
from influence_cli.networks.weights import hazards
from influence_cli.numerics.arrays import Array, Floats, Ints
from influence_cli.numerics.latest import Latest
from influence_cli.numerics.sums import Terms

T = TypeVar("T")


class Presences(NamedTuple):
    """Each of these contacts counts at the steps from its `begin` up to, but not including, its `end`."""

    contact: Ints
    begin: Ints
    end: Ints


@dataclass(frozen=True, eq=False)
class Contacts:
    """Contact i is a meeting along the edge `edge[i]` of `network`, in the window `window[i]`.

    `network` is the network of all contacts. Its edges are all directed or all undirected. The contacts are
    sorted by window. Step t of a run reads the window first_step + t and the `memory` − 1 before it. There
    are no contacts before window 0, and after the last window they all come again.

    An edge counts once in a step, however many of its contacts are read. If they have `weights`, those add.
    """

    network: Network
    edge: Ints
    window: Ints
    windows: int  # in one round of the contacts
    weights: Floats | None = None
    as_chances: bool = False  # whether each weight is the chance that its contact transmits
    memory: int = 1  # at most `windows`, so that no step reads a contact twice
    first_step: int = 0
    shuffle: bool = False  # whether each replicate is to have the contacts in an order of its own
    _derived: Latest = field(default_factory=Latest, init=False)

    @property
    def is_directed(self) -> bool:
        """Whether a contact lets only its source influence its target."""
        return len(self.network.directed) > 0

    @property
    def ends(self) -> Ints:
        """The source and the target of each edge of the network of all contacts."""
        return self.network.directed if self.is_directed else self.network.undirected

    @cached_property
    def carried(self) -> Terms | None:
        """What each contact adds to k, and to j if its source is active. It is None without weights."""
        if self.weights is None:
            return None
        amounts = hazards(self.weights) if self.as_chances else self.weights
        return Terms.of(amounts, np.zeros(len(self.edge), np.int64))

    @property
    def distinct_steps(self) -> range:
        """The first steps of a run. Every later one reads the same contacts as one of these."""
        filling_memory = max(self.memory - 1 - self.first_step, 0)
        return range(filling_memory + self.windows)

    def derived(self, build: Callable[["Contacts"], T]) -> T:
        """`build(self)`, computed once."""
        return self._derived.get(build, None, lambda: build(self))

    def shuffled(self, rng: np.random.Generator) -> "Contacts":
        """The contacts with their times permuted. Each edge, and each window, has as many as before."""
        order = rng.permutation(len(self.edge))
        weights = None if self.weights is None else self.weights[order]
        return replace(self, edge=self.edge[order], weights=weights)

    def at(self, step: int) -> Network:
        """The network that one step of a run reads."""
        last = self.first_step + step
        read = np.arange(self._before(last - self.memory + 1), self._before(last + 1)) % len(self.edge)
        if self.weights is None:
            edges, weights = self.ends[np.unique(self.edge[read])], None
        else:
            edges, weights = self.ends[self.edge[read]], self.weights[read]
        if self.is_directed:
            return Network(self.network.nodes, directed=edges, weights=weights)
        return Network(self.network.nodes, undirected=edges, weights=weights)

    def presences(self, steps: range) -> Presences:
        """When each contact counts during these steps. Without weights, its edge's next contact ends it."""
        earliest = self.first_step + steps.start - self.memory + 1
        read = np.arange(self._before(earliest), self._before(self.first_step + steps.stop))
        rounds, contact = np.divmod(read, len(self.edge))
        begin = self.window[contact] + rounds * self.windows - self.first_step
        end = begin + self.memory
        if self.weights is None:
            by_edge = np.argsort(self.edge[contact], kind="stable")
            contact, begin, end = contact[by_edge], begin[by_edge], end[by_edge]
            has_next = np.flatnonzero(np.diff(self.edge[contact]) == 0)
            end[has_next] = np.minimum(end[has_next], begin[has_next + 1])
        begin, end = np.maximum(begin, steps.start), np.minimum(end, steps.stop)
        counts = begin < end
        return Presences(contact[counts], begin[counts], end[counts])

    def recorded(self) -> dict[str, Array]:
        """The arrays that `record.realization` keeps of the contacts, by name."""
        arrays: dict[str, Array] = {"contact_edge": self.edge, "contact_step": self.window}
        if self.weights is not None:
            arrays["contact_weight"] = self.weights
        return arrays

    def _before(self, window: int) -> int:
        """How many contacts come before a window, which may lie in a later round."""
        rounds, within = divmod(max(window, 0), self.windows)
        return rounds * len(self.edge) + int(np.searchsorted(self.window, within))
