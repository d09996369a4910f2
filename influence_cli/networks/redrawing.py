"""What the updating nodes see on a network that is drawn anew, without drawing more of it than they need."""

from collections.abc import Callable
from typing import NamedTuple, Protocol

from influence_cli.networks.network import Network
from influence_cli.networks.partition import Partition
from influence_cli.networks.stubs import draw_degree_counts
from influence_cli.networks.types import DegreeDistribution
from influence_cli.numerics.lazy import Array, Generator, Ints, np

# For forecasts, in nanoseconds.
_NS_PER_STEP = 200e3
_NS_PER_PLACED_NODE, _NS_PER_DRAWN_EDGE, _NS_PER_DRAWN_NETWORK = 50, 30, 150e3
_NS_PER_POISSON_NODE, _NS_PER_POISSON_EDGE = 150, 25
_NS_PER_STUB = 100


class Sight(NamedTuple):
    """What the nodes see on one new network."""

    j: Ints  # the active inputs of each node that updates
    k: Ints  # all the inputs of each node that updates
    active_audience: int
    total_audience: int


class Redrawing(Protocol):
    """A way to draw a network anew. All have the same distribution as drawing the whole."""

    def look(self, state: Array, active: int, updating: Ints, rng: Generator) -> Sight:
        """Draw a network for nodes in this state, of which `active` are on.

        `updating` lists those that read.
        """

    def cost(self, nodes: int, mean_degree: float, alpha: float) -> float:
        """A forecast of the nanoseconds that one step takes."""


class WholeRedrawing(NamedTuple):
    """Draw the whole network, and place the nodes on it at random, each within its block."""

    draw: Callable[[Generator], Network]
    partition: Partition

    def look(self, state: Array, active: int, updating: Ints, rng: Generator) -> Sight:
        """See `Redrawing.look`."""
        network = self.draw(rng)
        place = self.partition.shuffled(rng)
        placed = np.empty_like(state)
        placed[place] = state
        j, k = _active_inputs(network, placed), network.inputs
        return Sight(j[place[updating]], k[place[updating]], j.sum(), k.sum())

    def cost(self, nodes: int, mean_degree: float, alpha: float) -> float:
        """It does not depend on α."""
        return _NS_PER_DRAWN_NETWORK + nodes * (_NS_PER_PLACED_NODE + _NS_PER_DRAWN_EDGE * mean_degree)


class PoissonRedrawing(NamedTuple):
    """Where edges are independent, only those between updating nodes are drawn.

    The others are just counted.
    """

    nodes: int
    chance: float
    directed: bool

    def look(self, state: Array, active: int, updating: Ints, rng: Generator) -> Sight:
        """See `Redrawing.look`. A node that does not update is said to rest."""
        own = state[updating]
        resting_on = active - int(np.count_nonzero(own))
        resting_off = self.nodes - len(own) - resting_on
        if self.directed:
            return self._look_directed(own.astype(np.int64), active, resting_on, resting_off, rng)
        return self._look_undirected(own, resting_on, resting_off, rng)

    def _look_directed(
        self, own: Ints, active: int, resting_on: int, resting_off: int, rng: Generator
    ) -> Sight:
        inactive, resting = self.nodes - active, resting_on + resting_off
        j = rng.binomial(active - own, self.chance)
        k = j + rng.binomial(inactive - (1 - own), self.chance)
        on_to_resting = rng.binomial(resting * active - resting_on, self.chance)
        off_to_resting = rng.binomial(resting * inactive - resting_off, self.chance)
        return Sight(j, k, j.sum() + on_to_resting, k.sum() + on_to_resting + off_to_resting)

    def _look_undirected(self, own: Array, resting_on: int, resting_off: int, rng: Generator) -> Sight:
        from influence_cli.networks.random_pairs import random_pairs

        among = Network(len(own), random_pairs(len(own), self.chance, False, rng))
        to_on = rng.binomial(resting_on, self.chance, len(own))
        to_off = rng.binomial(resting_off, self.chance, len(own))
        j, k = _active_inputs(among, own) + to_on, among.inputs + to_on + to_off

        resting_pairs = [
            resting_on * (resting_on - 1) // 2,
            resting_on * resting_off,
            resting_off * (resting_off - 1) // 2,
        ]
        on_on, on_off, off_off = rng.binomial(resting_pairs, self.chance)
        active_audience = k[own == 1].sum() + to_on.sum() + 2 * on_on + on_off
        total_audience = k.sum() + to_on.sum() + to_off.sum() + 2 * (on_on + on_off + off_off)
        return Sight(j, k, active_audience, total_audience)

    def cost(self, nodes: int, mean_degree: float, alpha: float) -> float:
        """A share α² of the undirected edges is drawn."""
        drawn_edges = 0 if self.directed else alpha**2 * nodes * mean_degree
        return _NS_PER_STEP + alpha * nodes * _NS_PER_POISSON_NODE + drawn_edges * _NS_PER_POISSON_EDGE


class StubRedrawing(NamedTuple):
    """In a configuration model, only the stubs of the updating nodes need to meet their partners."""

    distribution: DegreeDistribution

    def look(self, state: Array, active: int, updating: Ints, rng: Generator) -> Sight:
        """See `Redrawing.look`. A node that does not update is said to rest."""
        own, degrees = state[updating], self.distribution.degrees
        resting_on = active - int(np.count_nonzero(own))
        resting_off = len(state) - len(own) - resting_on
        counts = draw_degree_counts(self.distribution, [len(own), resting_on, resting_off], rng)
        own_stubs, resting_on_stubs, resting_off_stubs = counts @ degrees
        all_stubs = own_stubs + resting_on_stubs + resting_off_stubs
        k = rng.permutation(np.repeat(degrees, counts[0]))
        owner = np.repeat(np.arange(len(own)), k)

        # All stubs stand in a random row, in which place 2i is joined to place 2i + 1.
        edge_of = rng.choice(all_stubs, own_stubs, replace=False) // 2
        order = np.argsort(edge_of)
        joined = np.flatnonzero(np.diff(edge_of[order]) == 0)
        first, second = order[joined], order[joined + 1]
        seen = np.full(own_stubs, -1)  # the state at the other end of each stub
        seen[first], seen[second] = own[owner[second]], own[owner[first]]
        resting_partners = rng.choice(all_stubs - own_stubs, own_stubs - 2 * len(joined), replace=False)
        seen[seen < 0] = resting_partners < resting_on_stubs
        j = np.bincount(owner[seen == 1], minlength=len(k))
        return Sight(j, k, k[own == 1].sum() + resting_on_stubs, all_stubs)

    def cost(self, nodes: int, mean_degree: float, alpha: float) -> float:
        """A share α of the stubs is paired."""
        return _NS_PER_STEP + alpha * nodes * mean_degree * _NS_PER_STUB


def _active_inputs(network: Network, state: Array) -> Ints:
    j = np.zeros(network.nodes, np.int64)
    for source, target in (network.undirected.T, network.undirected.T[::-1], network.directed.T):
        j += np.bincount(target, state.take(source), network.nodes).astype(np.int64)
    return j
