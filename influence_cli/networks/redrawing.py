"""What some nodes see on a network that is drawn anew, without drawing more of it than they need."""

import numpy as np

from influence_cli.networks.generators import draw_degree_counts, edge_chance, poisson_edges
from influence_cli.networks.network import Network
from influence_cli.numerics.arrays import Array, Floats, Ints
from influence_cli.spec.networks import Poisson

# Of the nodes that update: their active inputs and all their inputs. Then the audience of the active nodes,
# and that of all nodes.
Reading = tuple[Ints, Ints, int, int]


def _active_inputs(network: Network, state: Array) -> Ints:
    j = np.zeros(network.nodes, np.int64)
    for source, target in (network.undirected.T, network.undirected.T[::-1], network.directed.T):
        j += np.bincount(target, state.take(source), network.nodes).astype(np.int64)
    return j


def read_network(network: Network, state: Array, updating: Ints, rng: np.random.Generator) -> Reading:
    """Place the nodes at random on a whole network. `updating` lists those that read."""
    place = rng.permutation(network.nodes)
    placed = np.empty_like(state)
    placed[place] = state
    j, k = _active_inputs(network, placed), network.inputs
    return j[place[updating]], k[place[updating]], j.sum(), k.sum()


def read_poisson(network: Poisson, updating: Array, active: int, rng: np.random.Generator) -> Reading:
    """Edges are independent, so only those between updating nodes (whose states are given) need be drawn.
    The others are just counted: exactly, and at a cost that follows the number of nodes that update."""
    p, size = edge_chance(network), len(updating)
    on = active - int(np.count_nonzero(updating))  # these two count the nodes that rest
    off = network.nodes - size - on
    if network.directed:
        own = updating.astype(np.int64)
        j = rng.binomial(active - own, p)
        k = j + rng.binomial(network.nodes - active - (1 - own), p)
        from_on = rng.binomial((on + off) * active - on, p)
        from_off = rng.binomial((on + off) * (network.nodes - active) - off, p)
        return j, k, j.sum() + from_on, k.sum() + from_on + from_off

    among = Network(size, poisson_edges(size, p, False, rng))
    to_on, to_off = rng.binomial(on, p, size), rng.binomial(off, p, size)
    j, k = _active_inputs(among, updating) + to_on, among.inputs + to_on + to_off
    on_on, on_off, off_off = rng.binomial([on * (on - 1) // 2, on * off, off * (off - 1) // 2], p)
    heard = k[updating == 1].sum() + to_on.sum() + 2 * on_on + on_off
    return j, k, heard, k.sum() + to_on.sum() + to_off.sum() + 2 * (on_on + on_off + off_off)


def read_stubs(
    degrees: Ints, share: Floats, nodes: int, updating: Array, active: int, rng: np.random.Generator
) -> Reading:
    """The same economy for a configuration model: only the stubs of updating nodes meet their partners."""
    on = active - int(np.count_nonzero(updating))
    counts = draw_degree_counts(degrees, share, [len(updating), on, nodes - len(updating) - on], rng)
    own, resting_on, resting_off = counts @ degrees
    k = rng.permutation(np.repeat(degrees, counts[0]))
    owner = np.repeat(np.arange(len(updating)), k)

    # All stubs stand in a random row, in which place 2i is joined to place 2i + 1.
    total = own + resting_on + resting_off
    pairs = rng.choice(total, own, replace=False) // 2
    order = np.argsort(pairs)
    joined = np.flatnonzero(np.diff(pairs[order]) == 0)
    first, second = order[joined], order[joined + 1]
    seen = np.full(own, -1)
    seen[first], seen[second] = updating[owner[second]], updating[owner[first]]
    seen[seen < 0] = rng.choice(total - own, own - 2 * len(joined), replace=False) < resting_on
    return np.bincount(owner[seen == 1], minlength=len(k)), k, k[updating == 1].sum() + resting_on, total
