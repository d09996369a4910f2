"""The model, node by node. This stepper takes every system, and the faster ones are tested against it.

In discrete time each node updates with the chance α, and all read the state before the step. In continuous
time one random node updates, N times to a step.
"""

import numpy as np

from influence_cli.engines import Cost, by_size
from influence_cli.engines.simulation.neighbours import Activity, Edges, Mixing, Neighbours, Strangers
from influence_cli.engines.simulation.stepper import Stepper, cache_slowdown
from influence_cli.engines.simulation.wiring import fixed_rules, wire, wire_in_order, wiring_cost
from influence_cli.model import NodeRules, Realization, Rewiring, System
from influence_cli.numerics.arrays import Array, Floats, Ints
from influence_cli.numerics.jit import inline, kernel
from influence_cli.numerics.streams import DRAW_RANGE, fill_draws, new_state, uniform

UPDATE, LEVEL = np.int64(0), np.int64(1)  # the purposes of a node's two counted draws at each step


@kernel
def step_together(
    activity: Activity,
    neighbours: Neighbours,
    rules: NodeRules,
    alpha: float,
    key: np.uint64,
    first_step: int,
    random: Array,
    counts: Ints,
) -> None:
    """Discrete time. A counted draw depends only on the key, the step, the position and its purpose."""
    state, nodes = activity.state, len(activity.state)
    draws, flips = np.empty((2, (nodes + 3) // 4 * 4), np.uint32), np.empty(nodes, np.bool_)
    for t in range(len(counts)):
        activity.report(counts[t])
        for purpose in (UPDATE, LEVEL):
            fill_draws(draws[purpose], np.int64(0), nodes, key, first_step + t, purpose)
        for node in range(nodes):
            flips[node] = False
            if draws[UPDATE, node] < alpha * DRAW_RANGE:
                j, k = neighbours.read(node, activity, random)
                level = draws[LEVEL, node] / DRAW_RANGE
                flips[node] = rules.is_on(node, state[node], j, k, level) != state[node]
        for node in range(nodes):  # only now, since all have read the old state
            if flips[node]:
                activity.flip(node, neighbours)


@kernel
def step_in_turn(
    activity: Activity, neighbours: Neighbours, rules: NodeRules, random: Array, counts: Ints
) -> None:
    """Continuous time."""
    nodes = len(activity.state)
    for t in range(len(counts)):
        activity.report(counts[t])
        for _ in range(nodes):
            node = int(uniform(random) * nodes)
            if changes(node, activity, neighbours, rules, random):
                activity.flip(node, neighbours)


@inline
def changes(node: int, activity: Activity, neighbours: Neighbours, rules: NodeRules, random: Array) -> bool:
    """Does an update change this node? Its random numbers are the next in the stream."""
    j, k = neighbours.read(node, activity, random)
    level = 0.0 if rules.keeps_traits else uniform(random)
    return bool(rules.is_on(node, activity.state[node], j, k, level) != activity.state[node])


class PlainStepper(Stepper):
    """Gives the kernels above the activity, neighbours and rules of its system."""

    @staticmethod
    def takes(system: System, alphas: Floats) -> Array | bool:
        return True

    @staticmethod
    def cost(system: System, alphas: Floats) -> Cost:
        return visiting_cost(system, np.ones(len(alphas)))

    def begin(self) -> None:
        if self.system.is_fixed:
            self.order = self.realization.derived(wire).order
        self.state = self.pace.keep(self.realization.start(self.run)[self.order].copy())
        # Counted draws are the same at every α, so that lanes can share them.
        self._key = self.random_state(self.alphas[0] if self.system.continuous else 1)[0]
        self._random = self.pace.keep(self.random_state(self.alphas[0]))
        self.load(self.state)

    def load(self, words: Array) -> None:
        super().load(words)
        self._setting: tuple[Activity, Neighbours, NodeRules]
        if self.system.is_fixed:
            wiring = self.realization.derived(wire)
            rules = self.realization.derived(fixed_rules)
            self._setting = Activity.of(self.state, wiring.audience), wiring.edges, rules
        elif self.system.rewiring is Rewiring.MIXING:
            mixing = Mixing.of(self.realization, self.state)
            activity = Activity.of(self.state, mixing.classes.audience[mixing.class_of])
            self._setting = activity, mixing, self.realization.derived(mixing_rules)

    def advance(self, steps: range, counts: Ints) -> None:
        if self.system.rewiring is not Rewiring.REDRAW:
            return self._step(steps.start, self._random, counts[0])
        for i, step in enumerate(steps):
            rng = np.random.default_rng([int(self._key), step])
            self._redraw(rng)
            self._step(step, new_state(rng), counts[0, i : i + 1])
        return None

    def _step(self, step: int, random: Array, counts: Ints) -> None:
        if self.system.continuous:
            step_in_turn(*self._setting, random, counts)
        else:
            step_together(*self._setting, self.alphas[0], self._key, step, random, counts)

    def _redraw(self, rng: np.random.Generator) -> None:
        network, place = self.system.ensemble.draw(rng), rng.permutation(self.system.nodes)
        inputs = network.inputs
        neighbours: Edges | Strangers = (
            Strangers(inputs) if self.system.continuous else wire_in_order(network, place)
        )
        rules = self.system.rule.for_kernels(self.realization.traits, inputs)
        self._setting = Activity.of(self.state, network.audience[place]), neighbours, rules


def mixing_rules(realization: Realization) -> NodeRules:
    """The nodes' rules under mixing."""
    return realization.system.rule.for_kernels(realization.traits, realization.classes[0].inputs)


def visiting_cost(system: System, visited: Floats) -> Cost:
    """The cost of updating nodes one at a time, in runs that visit these shares of them at each step."""
    visits = visited.sum() * cache_slowdown(system)
    if system.is_fixed:
        return wiring_cost(system, visits * by_size(system, per_node=30, per_edge=1))
    if system.rewiring is Rewiring.MIXING:
        return Cost(by_size(system, per_node=150), visits * by_size(system, per_node=80), 100 * system.nodes)
    drawing = by_size(system, fixed=150e3, per_node=50, per_edge=30)
    return Cost(0, len(visited) * drawing, by_size(system, per_node=100, per_edge=30))
