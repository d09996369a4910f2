"""Between the four designs: `rewire` replaces edges of an F design, and `resample` traits of a D one.

In discrete time, after each step, each edge is cut with the chance `rewire` and the loose ends are paired at
random; among cut directed edges, the targets are shuffled. Each node draws new traits with the chance
`resample`.

In continuous time both are rates. An edge that is cut alone could only join up again, so two random edges
exchange ends, at a rate that involves each edge `rewire` times in a unit of time. Degrees never change, but
self-loops and repeated edges may arise.

In a network with blocks, only ends in the same block change places. So the number of edges between any two
blocks stays as it was.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from influence_cli.engines import Pace
from influence_cli.engines.simulation.neighbours import Edges
from influence_cli.engines.simulation.wiring import arc_slots, wire
from influence_cli.model import NodeRules, Realization, Rule, Traits
from influence_cli.numerics.arrays import Array, Floats, Ints
from influence_cli.numerics.jit import method

_NEW_TRAITS, _UNDIRECTED, _DIRECTED = range(3)  # the kinds of event


class LooseEdges(NamedTuple):
    """A network whose edges can be moved. A *slot* is an entry of `sources`."""

    sources: Array
    owner: Ints  # the position that reads each slot
    undirected: Ints  # the two slots of each undirected edge
    directed: Ints  # the slot of each directed edge

    @method
    def swap_ends(self, end: int, other_end: int) -> None:
        """Exchange two ends of undirected edges. Edge e has the ends 2e and 2e + 1."""
        slots = self.undirected
        edge, side, other, other_side = end // 2, end % 2, other_end // 2, other_end % 2
        slots[edge, side], slots[other, other_side] = slots[other, other_side], slots[edge, side]
        for joined in (edge, other):
            first, second = slots[joined, 0], slots[joined, 1]
            self.sources[first], self.sources[second] = self.owner[second], self.owner[first]

    @method
    def swap_sources(self, edge: int, other: int) -> None:
        """Exchange the sources of two directed edges."""
        first, second = self.directed[edge], self.directed[other]
        self.sources[first], self.sources[second] = self.sources[second], self.sources[first]


class Events(NamedTuple):
    """What is replaced during one step of continuous time. Each kind of event is listed by rising time."""

    times: tuple[Floats, Floats, Floats]  # for each kind, as shares of the step
    done: Ints  # how many of each kind have happened
    nodes: Ints  # that get new traits
    new_low: Floats
    new_high: Floats
    undirected: Ints  # a row for each exchange, with two ends. Edge e has the ends 2e and 2e + 1
    directed: Ints  # likewise, though only the two edges matter
    rules: NodeRules
    edges: LooseEdges

    @method
    def until(self, time: float) -> None:
        """Let all happen that is due by this time."""
        for i in self.take_due(_NEW_TRAITS, time):
            self.rules.low[self.nodes[i]] = self.new_low[i]
            self.rules.high[self.nodes[i]] = self.new_high[i]
        for i in self.take_due(_UNDIRECTED, time):
            self.edges.swap_ends(self.undirected[i, 0], self.undirected[i, 1])
        for i in self.take_due(_DIRECTED, time):
            self.edges.swap_sources(self.directed[i, 0] // 2, self.directed[i, 1] // 2)

    @method
    def take_due(self, kind: int, time: float) -> range:
        """The events of one kind that have become due by this time. They count as done from now on."""
        times, first = self.times[kind], self.done[kind]
        while self.done[kind] < len(times) and times[self.done[kind]] <= time:
            self.done[kind] += 1
        return range(first, self.done[kind])


class Turnover:
    """One run's own copy of the traits and the edges, which it changes."""

    def __init__(self, realization: Realization, rules: NodeRules, order: Ints | slice, pace: Pace) -> None:
        self._system = system = realization.system
        self.rules = rules._replace(low=pace.keep(rules.low.copy()), high=pace.keep(rules.high.copy()))
        self._followers = [np.flatnonzero(rules.rule_of == index) for index in range(len(system.rules))]
        if realization.traits:
            self._uniforms = pace.keep(realization.traits.of_nodes(order).uniforms.copy())
            self._move_thresholds()
        nothing = np.zeros(0, np.int64)
        self._loose = LooseEdges(nothing, nothing, nothing.reshape(0, 2), nothing)
        self._block_of_end: Ints | None = None  # for each end of each undirected edge; it never changes
        if system.rewire:
            network, wiring = realization.network, realization.of_network(wire)
            slots, sources = arc_slots(network, wiring.order)
            owner = np.repeat(np.arange(system.nodes), np.diff(wiring.edges.starts))
            both_ways, directed = np.split(slots, [2 * len(network.undirected)])
            undirected = both_ways.reshape(2, -1).T.copy()
            self._loose = LooseEdges(pace.keep(sources), owner, pace.keep(undirected), directed)
            self.edges = Edges(wiring.edges.starts, sources)
            if system.ensemble.has_blocks:
                block_of = system.ensemble.partition().block_of().astype(np.int16)  # for a radix sort
                # The slot of an arc belongs to its target, which is the edge's other end.
                self._block_of_end = block_of[network.undirected[:, ::-1]]

    def _move_thresholds(self) -> None:
        """The kept thresholds may stem from a stage in which their distribution was another."""
        for rule, nodes in zip(self._system.rules, self._followers, strict=True):
            if rule.moving_thresholds:
                traits = rule.traits_from(self._uniforms[:, nodes])
                self.rules.low[nodes], self.rules.high[nodes] = traits.low, traits.high

    def _resampling(self) -> Iterator[tuple[Rule, float, Ints]]:
        """Each rule, with the chance or rate at which its nodes draw new traits, and their positions."""
        for rule, nodes in zip(self._system.rules, self._followers, strict=True):
            yield rule, rule.keys.resample if rule.keeps_traits else 0.0, nodes

    def _draw_traits(self, rule: Rule, nodes: Ints, rng: np.random.Generator) -> Traits:
        traits = rule.draw(rng, len(nodes))
        if rule.moving_thresholds:
            self._uniforms[:, nodes] = traits.uniforms
        return traits

    def after_step(self, rng: np.random.Generator) -> None:
        """Replace traits and edges after a step of discrete time."""
        system = self._system
        sources, owner, undirected, directed = self._loose

        for rule, chance, followers in self._resampling():
            nodes = followers[_each_with_chance(len(followers), chance, rng)]
            if len(nodes):
                traits = self._draw_traits(rule, nodes, rng)
                self.rules.low[nodes], self.rules.high[nodes] = traits.low, traits.high

        cut = _each_with_chance(len(undirected), system.rewire, rng)
        if self._block_of_end is None:
            ends = rng.permutation(undirected[cut].ravel()).reshape(-1, 2)
        else:
            order = _shuffled_within(self._block_of_end[cut].ravel(), rng)
            ends = undirected[cut].ravel()[order].reshape(-1, 2)
        undirected[cut] = ends
        sources[ends] = owner[ends[:, ::-1]]

        slots = directed[_each_with_chance(len(directed), system.rewire, rng)]
        sources[slots] = rng.permutation(sources[slots])

    def during_step(self, rng: np.random.Generator) -> Events:
        """Draw what will be replaced during the next step of continuous time."""
        system, rewire = self._system, self._system.rewire * self._system.interval
        by_rule = [
            followers[rng.integers(len(followers), size=rng.poisson(rate * system.interval * len(followers)))]
            for _, rate, followers in self._resampling()
        ]
        if self._block_of_end is None:
            undirected = _exchanges(len(self._loose.undirected), rewire, rng)
        else:
            undirected = _exchanges_within(self._block_of_end.ravel(), rewire, rng)
        directed = _exchanges(len(self._loose.directed), rewire, rng)
        when = np.concatenate([_times(len(nodes), rng) for nodes in by_rule])
        by_time = np.argsort(when, kind="stable")
        times = when[by_time], _times(len(undirected), rng), _times(len(directed), rng)
        traits = [
            self._draw_traits(rule, nodes, rng) for rule, nodes in zip(system.rules, by_rule, strict=True)
        ]
        low, high = np.concatenate([(each.low, each.high) for each in traits], axis=1)
        new_traits = np.concatenate(by_rule)[by_time], low[by_time], high[by_time]
        return Events(
            times, np.zeros(len(times), np.int64), *new_traits, undirected, directed, self.rules, self._loose
        )


def _each_with_chance(count: int, chance: float, rng: np.random.Generator) -> Ints:
    """Some of the numbers below `count`. Each is taken with this chance."""
    return rng.choice(count, rng.binomial(count, chance), replace=False, shuffle=False)


def _exchanges(edges: int, rate: float, rng: np.random.Generator) -> Ints:
    """The exchanges of a unit of time among so many edges. A row has ends of two different edges."""
    if edges < 2:
        return np.zeros((0, 2), np.int64)
    first = rng.integers(edges, size=rng.poisson(rate * edges / 2))
    second = (first + rng.integers(1, edges, size=len(first))) % edges
    return np.column_stack([2 * first + 1, 2 * second + rng.integers(2, size=len(first))])


def _exchanges_within(blocks: Ints, rate: float, rng: np.random.Generator) -> Ints:
    """The exchanges of a unit of time among ends that lie in these blocks.

    A row has two ends of one block.
    """
    by_block, sizes = np.argsort(blocks, kind="stable"), np.bincount(blocks)
    edges = len(blocks) // 2
    first = rng.integers(len(blocks), size=rng.poisson(rate * edges / 2))
    block = blocks[first]
    second = by_block[(np.cumsum(sizes) - sizes)[block] + rng.integers(sizes[block])]
    return np.column_stack([first, second])


def _shuffled_within(blocks: Ints, rng: np.random.Generator) -> Ints:
    """A random permutation of ends that lie in these blocks, which gives each the place of one in its own."""
    shuffled, order = rng.permutation(len(blocks)), np.empty(len(blocks), np.int64)
    order[np.argsort(blocks, kind="stable")] = shuffled[np.argsort(blocks[shuffled], kind="stable")]
    return order


def _times(count: int, rng: np.random.Generator) -> Floats:
    return np.sort(rng.random(count))
