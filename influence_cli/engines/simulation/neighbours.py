"""The ways in which an updating node finds its inputs, and the running totals that they read."""

from typing import NamedTuple, Protocol

import numpy as np

from influence_cli.engines import ACTIVE, ACTIVE_AUDIENCE, CHANGED, FIRST_GROUP, TOTAL_AUDIENCE, new_counts
from influence_cli.model import Realization
from influence_cli.model.realization import DrawnClasses
from influence_cli.networks.network import Network
from influence_cli.networks.partition import Partition
from influence_cli.networks.sources import Sources
from influence_cli.numerics.arrays import Array, Floats, Ints
from influence_cli.numerics.jit import allocating_method, method
from influence_cli.numerics.streams import binomial, fill_words, uniform
from influence_cli.numerics.sums import Terms

_UNDIRECTED_INPUTS, _DIRECTED_INPUTS, _OWN_SHARE = range(3)  # the rows of `Classes.new_shares`


class Activity(NamedTuple):
    """The nodes' states, with running totals that are laid out as the counts of a step are."""

    state: Array
    audience: Ints
    totals: Ints
    group_of: Array  # it is read only if `totals` has entries for groups

    @classmethod
    def of(cls, state: Array, audience: Ints, group_of: Array | None = None, groups: int = 0) -> "Activity":
        """Count the totals of a state, and those of so many groups."""
        totals = new_counts(groups=groups)
        totals[:CHANGED] = np.count_nonzero(state), audience @ state, audience.sum()
        if group_of is None:
            return cls(state, audience, totals, state)
        totals[FIRST_GROUP:] = np.bincount(group_of[state == 1], minlength=groups)
        return cls(state, audience, totals, group_of)

    @method
    def report(self, counts: Ints) -> None:
        """Copy the totals into one step's counts."""
        for column in range(len(self.totals)):
            counts[column] = self.totals[column]

    @method
    def flip(self, node: int, neighbours: "Neighbours", counts: Ints) -> None:
        """Change one node's state, in the step that `counts` belongs to."""
        counts[CHANGED] += 1
        change = -1 if self.state[node] else 1
        self.state[node] ^= 1
        self.totals[ACTIVE] += change
        self.totals[ACTIVE_AUDIENCE] += change * self.audience[node]
        if len(self.totals) > FIRST_GROUP:
            self.totals[FIRST_GROUP + self.group_of[node]] += change
        neighbours.flipped(node, change)


class Neighbours(Protocol):
    """A way in which an updating node finds its inputs."""

    def read(self, node: int, activity: Activity, random: Array) -> tuple[float, float]:
        """The node's active inputs j, and all its inputs k."""

    def flipped(self, node: int, change: int) -> None:
        """Take note that a node has changed its state, by +1 or −1."""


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

    `sources` and `pool_audience` are read only if `correlated`.
    """

    undirected: Ints
    incoming: Ints
    audience: Ints
    sizes: Ints
    correlated: bool
    sources: Sources
    pool_audience: Floats  # of all the nodes of each pool; 1 if no edge reads it

    @classmethod
    def of(cls, classes: DrawnClasses) -> "Classes":
        """Without correlations both kinds of input draw from one pool, so all count as undirected."""
        types, sizes = classes
        sources = types.sources or Sources.one_pool(len(sizes))
        pool_audience = np.maximum(sources.sum_by_pool(sizes * types.audience), 1)
        if types.sources:
            return cls(types.undirected, types.incoming, types.audience, sizes, True, sources, pool_audience)
        return cls(types.inputs, np.zeros_like(sizes), types.audience, sizes, False, sources, pool_audience)

    @allocating_method
    def new_shares(self) -> Floats:
        """The array that `observe` fills. It has a column for each pool."""
        return np.empty((_OWN_SHARE + 1, len(self.pool_audience)))

    @method
    def observe(self, active: Ints, shares: Floats, counts: Ints) -> float:
        """From the active nodes of each class, fill in the pools' shares and one step's counts. Return ρ."""
        nodes = audience = total = 0
        for c in range(len(active)):
            nodes += active[c]
            audience += active[c] * self.audience[c]
            total += self.sizes[c] * self.audience[c]
        counts[ACTIVE], counts[ACTIVE_AUDIENCE], counts[TOTAL_AUDIENCE] = nodes, audience, total
        if self.correlated:  # else no one reads the shares
            self.observe_pools(active, shares)
        return audience / max(total, 1)

    @method
    def observe_pools(self, active: Ints, shares: Floats) -> None:
        """Find the active share of each pool's audience, and then those of its two kinds of input."""
        own, pools = shares[_OWN_SHARE], len(self.pool_audience)
        for pool in range(pools):
            own[pool] = 0.0
        for c in range(len(active)):
            own[self.sources.pool_of[c]] += active[c] * self.audience[c]
        for pool in range(pools):
            own[pool] /= self.pool_audience[pool]
        for pool in range(pools):
            shares[_UNDIRECTED_INPUTS, pool] = self.sources.mix(pool, own)
            shares[_DIRECTED_INPUTS, pool] = self.sources.mix(pools + pool, own)

    @method
    def input_chances(self, c: int, shares: Floats, rho: float) -> tuple[float, float]:
        """The chances that an undirected and a directed input of class c is active, after `observe`."""
        if not self.correlated:
            return rho, rho
        pool = self.sources.pool_of[c]
        return shares[_UNDIRECTED_INPUTS, pool], shares[_DIRECTED_INPUTS, pool]


class Mixing(NamedTuple):
    """Each input picks a source anew, in proportion to its audience, so j is a sum of two binomials."""

    classes: Classes
    class_of: Ints
    active: Ints  # the active nodes of each class
    active_audience: Floats  # of each pool
    shares: Floats  # the active share of each pool's audience
    side_stream: Array  # room for the random state of one reading

    @classmethod
    def of(cls, realization: Realization, state: Array) -> "Mixing":
        """Count the active nodes of each class."""
        classes = Classes.of(realization.classes)
        active = np.bincount(realization.class_of[state == 1], minlength=len(classes.sizes))
        audience = classes.sources.sum_by_pool(active * classes.audience)
        shares = audience / classes.pool_audience
        return cls(classes, realization.class_of, active, audience, shares, np.zeros(4, np.uint64))

    @method
    def read(self, node: int, activity: Activity, random: Array) -> tuple[int, int]:
        """Draw the node's active inputs.

        How many random numbers that takes depends on the state. They come from a stream of their own, so that
        a run and its twin stay in step.
        """
        classes, c = self.classes, self.class_of[node]
        if classes.correlated:
            pool = classes.sources.pool_of[c]
            p = classes.sources.mix(pool, self.shares)
            q = classes.sources.mix(len(self.shares) + pool, self.shares)
        else:
            p = q = activity.totals[ACTIVE_AUDIENCE] / max(activity.totals[TOTAL_AUDIENCE], 1)
        stream = self.side_stream
        fill_words(random, stream, len(stream))
        j = binomial(stream, classes.undirected[c], p) + binomial(stream, classes.incoming[c], q)
        return j, classes.undirected[c] + classes.incoming[c]

    @method
    def flipped(self, node: int, change: int) -> None:
        """Keep the counts of the node's class and pool."""
        c = self.class_of[node]
        pool = self.classes.sources.pool_of[c]
        self.active[c] += change
        self.active_audience[pool] += change * self.classes.audience[c]
        self.shares[pool] = self.active_audience[pool] / self.classes.pool_audience[pool]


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


class StrangersInBlocks(NamedTuple):
    """What `Strangers` is to a network with blocks.

    A node takes a random one of its own block as a stand-in, and reads as many other nodes of each block as
    that one has neighbours there.
    """

    block_starts: Ints
    block_of: Ints
    active: Ints  # the active nodes of each block
    blocks_read: Edges  # for each stand-in, the blocks of its neighbours in rising order

    @classmethod
    def of(cls, network: Network, partition: Partition, state: Array) -> "StrangersInBlocks":
        """Take the stand-ins from a network, for nodes in this state."""
        block_of, blocks = partition.block_of(), len(partition.sizes)
        sources, targets = network.arcs()
        read = np.sort(targets.astype(np.int64) * blocks + block_of[sources]) % blocks
        active = np.bincount(block_of[state == 1], minlength=blocks)
        return cls(partition.starts(), block_of, active, Edges(np.append(0, np.cumsum(network.inputs)), read))

    @method
    def read(self, node: int, activity: Activity, random: Array) -> tuple[int, int]:
        """Draw the other nodes of each block without replacement."""
        starts, own = self.block_starts, self.block_of[node]
        stand_in = starts[own] + int(uniform(random) * (starts[own + 1] - starts[own]))
        first, last = self.blocks_read.starts[stand_in], self.blocks_read.starts[stand_in + 1]
        j, block, left, left_on = 0, -1, 0, 0
        for edge in range(first, last):
            if self.blocks_read.sources[edge] != block:
                block = self.blocks_read.sources[edge]
                left, left_on = starts[block + 1] - starts[block], self.active[block]
                if block == own:
                    left, left_on = left - 1, left_on - activity.state[node]
            if uniform(random) * left < left_on:
                j, left_on = j + 1, left_on - 1
            left -= 1
        return j, last - first

    @method
    def flipped(self, node: int, change: int) -> None:
        """Keep the count of the node's block."""
        self.active[self.block_of[node]] += change
