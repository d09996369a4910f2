"""The ways in which an updating node finds its inputs, and the running totals that they read.

Each way has `read`, which gives a node's active inputs j and all its inputs k, and `flipped`, which is told
when a node changes.
"""

from typing import NamedTuple

import numpy as np

from influence_cli.engines import ACTIVE, ACTIVE_AUDIENCE, CHANGED, TOTAL_AUDIENCE
from influence_cli.model import Realization
from influence_cli.networks.sources import Sources
from influence_cli.numerics.arrays import Array, Floats, Ints
from influence_cli.numerics.jit import method
from influence_cli.numerics.streams import binomial, uniform
from influence_cli.numerics.sums import Terms


class Activity(NamedTuple):
    """The nodes' states, with running totals at `ACTIVE`, `ACTIVE_AUDIENCE` and `TOTAL_AUDIENCE`."""

    state: Array
    audience: Ints
    totals: Ints

    @classmethod
    def of(cls, state: Array, audience: Ints) -> "Activity":
        """Count the totals of a state."""
        return cls(state, audience, np.array([np.count_nonzero(state), audience @ state, audience.sum()]))

    @method
    def report(self, counts: Ints) -> None:
        """Copy the totals into one step's counts."""
        for column in (ACTIVE, ACTIVE_AUDIENCE, TOTAL_AUDIENCE):
            counts[column] = self.totals[column]

    @method
    def flip(self, node: int, neighbours: "Neighbours", counts: Ints) -> None:
        """Change one node's state, in the step that `counts` belongs to."""
        counts[CHANGED] += 1
        change = -1 if self.state[node] else 1
        self.state[node] ^= 1
        self.totals[ACTIVE] += change
        self.totals[ACTIVE_AUDIENCE] += change * self.audience[node]
        neighbours.flipped(node, change)


class Edges(NamedTuple):
    """A network: the node at position i reads the positions sources[starts[i] : starts[i + 1]]."""

    starts: Ints
    sources: Array

    @method
    def read(self, node: int, activity: Activity, random: Array) -> tuple[int, int]:
        """Count along the node's edges."""
        j = 0
        for edge in range(self.starts[node], self.starts[node + 1]):
            j += activity.state[self.sources[np.uint64(edge)]]
        return j, self.starts[node + 1] - self.starts[node]

    @method
    def flipped(self, node: int, change: int) -> None:
        """There is nothing to keep up to date."""


class WeightedEdges(NamedTuple):
    """A network in which j and k add up what each edge carries."""

    starts: Ints
    sources: Array
    carried: Terms
    inputs: Floats  # each position's k

    @method
    def read(self, node: int, activity: Activity, random: Array) -> tuple[float, float]:
        """The sum is taken in the order that gave k, so j is exactly k when all inputs are active."""
        coarse = fine = 0.0
        for edge in range(np.uint64(self.starts[node]), np.uint64(self.starts[node + 1])):
            is_active = float(activity.state[np.uint64(self.sources[edge])])
            coarse += self.carried.coarse[edge] * is_active
            fine += self.carried.fine[edge] * is_active
        return coarse + fine, self.inputs[node]

    @method
    def flipped(self, node: int, change: int) -> None:
        """There is nothing to keep up to date."""


class Classes(NamedTuple):
    """Under mixing, the nodes sorted into classes by their degrees.

    `sources` is read only if `correlated`.
    """

    undirected: Ints
    incoming: Ints
    audience: Ints
    sizes: Ints
    correlated: bool
    sources: Sources

    @classmethod
    def of(cls, realization: Realization) -> "Classes":
        """Without correlations both kinds of input draw from one pool, so all count as undirected."""
        types, sizes = realization.classes
        if types.sources:
            return cls(types.undirected, types.incoming, types.audience, sizes, True, types.sources)
        unread = Sources(sizes, sizes, types.share)  # kernels need one of the right type
        return cls(types.inputs, np.zeros_like(sizes), types.audience, sizes, False, unread)

    @method
    def observe(self, active: Ints, shares: Floats, counts: Ints) -> float:
        """From the active nodes of each class, fill in its share and one step's counts. Return ρ."""
        nodes = audience = total = 0
        for c in range(len(active)):
            if self.correlated:  # else no one reads the shares
                shares[c] = active[c] / self.sizes[c]
            nodes += active[c]
            audience += active[c] * self.audience[c]
            total += self.sizes[c] * self.audience[c]
        counts[ACTIVE], counts[ACTIVE_AUDIENCE], counts[TOTAL_AUDIENCE] = nodes, audience, total
        return audience / max(total, 1)

    @method
    def input_chances(self, c: int, shares: Floats, rho: float) -> tuple[float, float]:
        """The chances that an undirected and a directed input of class c is active."""
        if not self.correlated:
            return rho, rho
        return self.sources.mix(c, shares), self.sources.mix(len(shares) + c, shares)


class Mixing(NamedTuple):
    """Each input picks a source anew, in proportion to its audience, so j is a sum of two binomials."""

    classes: Classes
    class_of: Ints
    active: Ints  # the active nodes of each class
    shares: Floats  # the active share of each class

    @classmethod
    def of(cls, realization: Realization, state: Array) -> "Mixing":
        """Count the active nodes of each class."""
        classes = realization.derived(Classes.of)
        active = np.bincount(realization.class_of[state == 1], minlength=len(classes.sizes))
        return cls(classes, realization.class_of, active, active / classes.sizes)

    @method
    def read(self, node: int, activity: Activity, random: Array) -> tuple[int, int]:
        """Draw the node's active inputs."""
        classes, c = self.classes, self.class_of[node]
        rho = activity.totals[ACTIVE_AUDIENCE] / max(activity.totals[TOTAL_AUDIENCE], 1)
        p, q = classes.input_chances(c, self.shares, rho)
        j = binomial(random, classes.undirected[c], p) + binomial(random, classes.incoming[c], q)
        return j, classes.undirected[c] + classes.incoming[c]

    @method
    def flipped(self, node: int, change: int) -> None:
        """Keep the count of the node's class."""
        c = self.class_of[node]
        self.active[c] += change
        self.shares[c] = self.active[c] / self.classes.sizes[c]


class Strangers(NamedTuple):
    """Redraw in continuous time: a node takes a random one of `degrees`, and reads so many other nodes.

    A new network for every update would cost N networks a step. This stands in for it, and is exact where
    a network has no self-loops or repeated edges.
    """

    degrees: Ints

    @method
    def read(self, node: int, activity: Activity, random: Array) -> tuple[int, int]:
        """Draw the other nodes without replacement."""
        nodes, others_on = len(activity.state), activity.totals[ACTIVE] - activity.state[node]
        j, k = 0, self.degrees[int(uniform(random) * nodes)]
        for picked in range(k):
            j += uniform(random) * (nodes - 1 - picked) < others_on - j
        return j, k

    @method
    def flipped(self, node: int, change: int) -> None:
        """There is nothing to keep up to date."""


Neighbours = Edges | WeightedEdges | Mixing | Strangers
