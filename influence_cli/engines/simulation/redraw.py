"""Rewiring by redraw: a whole new network at every step, with the nodes placed on it anew."""

import numpy as np

from influence_cli.engines.pace import Pace
from influence_cli.engines.simulation.rule import make_rule
from influence_cli.engines.simulation.sparse import CONTINUOUS, Surroundings, advance_continuously, totals_of
from influence_cli.engines.simulation.stepper import SPARSE_BELOW
from influence_cli.model.responses import Rules
from influence_cli.model.system import System
from influence_cli.networks.degrees import degree_distribution
from influence_cli.networks.generators import draw_degree_counts, edge_chance, generate, poisson_edges
from influence_cli.networks.network import Network
from influence_cli.numerics.arrays import Array, Floats, Ints
from influence_cli.numerics.streams import new_state
from influence_cli.spec.networks import Degrees, Generated, Poisson, PowerLaw, Regular

# Of the nodes that update: their active inputs and all their inputs. Then the active and the total weight.
_Reading = tuple[Ints, Ints, int, int]


class RedrawStepper:
    """A `Stepper`."""

    def __init__(self, system: System, rules: Rules | None, run: int, alpha: float, pace: Pace) -> None:
        assert isinstance(system.spec.network, Generated)
        self._network, self._response, self._rules = system.spec.network, system.response, rules
        self._alpha = alpha
        sparse = isinstance(self._network, Regular | PowerLaw | Degrees) and alpha < SPARSE_BELOW
        self._distribution = degree_distribution(self._network) if sparse else None
        self._state = pace.keep(system.start(run))
        self._active = int(np.count_nonzero(self._state))
        self._key = int(new_state(system.stream("steps", run, alpha))[0])

    def advance(self, steps: range, counts: Ints) -> None:
        for step, row in zip(steps, counts[0], strict=True):
            rng = np.random.default_rng([self._key, step])
            (self._flow if self._alpha == CONTINUOUS else self._step)(rng, row)

    def states(self) -> Array:
        return self._state[None]

    def _step(self, rng: np.random.Generator, counts: Ints) -> None:
        nodes = len(self._state)
        updating = rng.choice(nodes, rng.binomial(nodes, self._alpha), replace=False, shuffle=False)
        old = self._state[updating]
        if isinstance(self._network, Poisson):
            j, k, weight, total = _read_poisson(self._network, old, self._active, rng)
        elif self._distribution:
            j, k, weight, total = _read_stubs(*self._distribution, nodes, old, self._active, rng)
        else:
            j, k, weight, total = _read(generate(self._network, rng), self._state, updating, rng)
        counts[:] = self._active, weight, total
        phi = j / np.maximum(k, 1)
        if self._rules is None:
            new = rng.random(len(phi)) < self._response(phi)
        else:
            new = self._response.apply(self._rules, phi, updating)
        self._state[updating] = new
        self._active += int(np.count_nonzero(new) - np.count_nonzero(old))

    def _flow(self, rng: np.random.Generator, counts: Ints) -> None:
        """One network lends its degrees to a unit of time. Each update takes a random place on it."""
        network = generate(self._network, rng)
        around = Surroundings(rng.permutation(network.weights), degrees=network.inputs)
        rule = make_rule(self._response, self._rules, around.degrees)
        totals = totals_of(self._state, around.weights)
        advance_continuously(around, rule, self._state, totals, totals[:0], new_state(rng), counts[None])


def _active_inputs(network: Network, state: Array) -> Ints:
    j = np.zeros(network.nodes, np.int64)
    for source, target in (network.undirected.T, network.undirected.T[::-1], network.directed.T):
        j += np.bincount(target, state.take(source), network.nodes).astype(np.int64)
    return j


def _read(network: Network, state: Array, updating: Ints, rng: np.random.Generator) -> _Reading:
    place = rng.permutation(network.nodes)
    placed = np.empty_like(state)
    placed[place] = state
    j, k = _active_inputs(network, placed), network.inputs
    return j[place[updating]], k[place[updating]], j.sum(), k.sum()


def _read_poisson(network: Poisson, updating: Array, active: int, rng: np.random.Generator) -> _Reading:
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
    weight = k[updating == 1].sum() + to_on.sum() + 2 * on_on + on_off
    return j, k, weight, k.sum() + to_on.sum() + to_off.sum() + 2 * (on_on + on_off + off_off)


def _read_stubs(
    degrees: Ints, share: Floats, nodes: int, updating: Array, active: int, rng: np.random.Generator
) -> _Reading:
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
