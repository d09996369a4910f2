"""Between the four designs: `rewire` replaces edges of an F design, and `resample` traits of a D one.

In discrete time, after each step, each edge is cut with the chance `rewire` and the loose ends are paired at
random; among cut directed edges, the targets are shuffled. Each node draws new traits with the chance
`resample`.

In continuous time both are rates. An edge that is cut alone could only join up again, so two random edges
exchange ends, at a rate that involves each edge `rewire` times in a unit of time. Degrees never change, but
self-loops and repeated edges may arise.
"""

from typing import NamedTuple

import numpy as np

from influence_cli.engines import Pace
from influence_cli.engines.simulation.neighbours import Edges
from influence_cli.engines.simulation.wiring import arrow_slots, wire
from influence_cli.model import NodeRules, Realization
from influence_cli.numerics.arrays import Array, Floats, Ints
from influence_cli.numerics.jit import method


class LooseEdges(NamedTuple):
    """A network whose edges can be moved. A slot is an entry of `sources`, which `owner` reads."""

    sources: Array
    owner: Ints
    undirected: Ints  # the two slots of each undirected edge
    directed: Ints  # the slot of each directed edge

    @method
    def join(self, edge: int) -> None:
        """Make the two ends of an undirected edge read each other."""
        first, second = self.undirected[edge, 0], self.undirected[edge, 1]
        self.sources[first], self.sources[second] = self.owner[second], self.owner[first]


class Events(NamedTuple):
    """What is replaced during one unit of continuous time: three lists, each by rising time.

    Nodes get the traits `new`; undirected edges exchange ends; directed edges exchange sources.
    """

    times: tuple[Floats, Floats, Floats]
    nodes: Ints
    new: Floats
    undirected: Ints  # two edges, and which end of the second
    directed: Ints
    done: Ints  # how many of each list have happened
    rules: NodeRules
    edges: LooseEdges

    @method
    def until(self, time: float) -> None:
        """Let all happen that is due by this time."""
        done, ends, sources = self.done, self.edges.undirected, self.edges.sources
        while done[0] < len(self.nodes) and self.times[0][done[0]] <= time:
            node = self.nodes[done[0]]
            self.rules.low[node], self.rules.high[node] = self.new[0, done[0]], self.new[1, done[0]]
            done[0] += 1
        while done[1] < len(self.undirected) and self.times[1][done[1]] <= time:
            edge, other, end = (
                self.undirected[done[1], 0],
                self.undirected[done[1], 1],
                self.undirected[done[1], 2],
            )
            ends[edge, 1], ends[other, end] = ends[other, end], ends[edge, 1]
            self.edges.join(edge)
            self.edges.join(other)
            done[1] += 1
        while done[2] < len(self.directed) and self.times[2][done[2]] <= time:
            first, second = (
                self.edges.directed[self.directed[done[2], 0]],
                self.edges.directed[self.directed[done[2], 1]],
            )
            sources[first], sources[second] = sources[second], sources[first]
            done[2] += 1


class Turnover:
    """One run's own copy of the traits and the edges, which it changes."""

    def __init__(self, realization: Realization, rules: NodeRules, pace: Pace) -> None:
        self._system = system = realization.system
        self.rules = rules._replace(low=pace.keep(rules.low.copy()), high=pace.keep(rules.high.copy()))
        nothing = np.zeros(0, np.int64)
        self._loose = LooseEdges(nothing, nothing, nothing.reshape(0, 2), nothing)
        if system.rewire:
            network, wiring = realization.network, realization.of_network(wire)
            slots, sources = arrow_slots(network, wiring.order)
            owner = np.repeat(np.arange(system.nodes), np.diff(wiring.edges.starts))
            both_ways, directed = np.split(slots, [2 * len(network.undirected)])
            self._loose = LooseEdges(
                pace.keep(sources), owner, pace.keep(both_ways.reshape(2, -1).T.copy()), directed
            )
            self.edges = Edges(wiring.edges.starts, sources)

    def after_step(self, rng: np.random.Generator) -> None:
        """Discrete time."""
        system, (sources, owner, undirected, directed) = self._system, self._loose

        def some(count: int, chance: float) -> Ints:
            return rng.choice(count, rng.binomial(count, chance), replace=False, shuffle=False)

        if len(nodes := some(system.nodes, system.resample)):
            self.rules.low[nodes], self.rules.high[nodes], _ = system.rule.draw(rng, len(nodes))
        cut = some(len(undirected), system.rewire)
        ends = undirected[cut] = rng.permutation(undirected[cut].ravel()).reshape(-1, 2)
        sources[ends] = owner[ends[:, ::-1]]
        slots = directed[some(len(directed), system.rewire)]
        sources[slots] = rng.permutation(sources[slots])

    def during_step(self, rng: np.random.Generator) -> Events:
        """Continuous time."""
        system = self._system

        def exchanges(edges: int) -> Ints:
            first = rng.integers(max(edges, 1), size=rng.poisson(system.rewire * edges / 2 * (edges > 1)))
            second = (first + rng.integers(1, max(edges, 2), size=len(first))) % max(edges, 1)
            return np.column_stack([first, second, rng.integers(2, size=len(first))])

        nodes = rng.integers(system.nodes, size=rng.poisson(system.resample * system.nodes))
        lists = nodes, exchanges(len(self._loose.undirected)), exchanges(len(self._loose.directed))
        first, second, third = (np.sort(rng.random(len(each))) for each in lists)
        new = np.stack(system.rule.draw(rng, len(nodes))[:2])
        return Events(
            (first, second, third), nodes, new, *lists[1:], np.zeros(3, np.int64), self.rules, self._loose
        )
