"""The plain stepper, which takes every system. It sets the scene for the kernels of `steps`."""

import numpy as np

from influence_cli.engines import Cost, by_size, cache_slowdown
from influence_cli.engines.simulation.neighbours import Activity, Mixing, Neighbours, Strangers
from influence_cli.engines.simulation.reference.rates import fastest_rates, typical_rates
from influence_cli.engines.simulation.reference.steps import step_at_rates, step_in_turn, step_together
from influence_cli.engines.simulation.reference.turnover import Events, Turnover
from influence_cli.engines.simulation.stepper import Stepper
from influence_cli.engines.simulation.wiring import fixed_rules, wire, wire_in_order, wiring_cost
from influence_cli.errors import InputError
from influence_cli.model import NodeRules, Program, Realization, Rewiring, RuleTable, System
from influence_cli.numerics.arrays import Array, Floats, Ints
from influence_cli.numerics.streams import new_state


class PlainStepper(Stepper):
    """Where the network or the traits change, it takes one step at a time, each with its own generator."""

    _activity: Activity
    _neighbours: Neighbours
    _rules: NodeRules

    @staticmethod
    def takes(system: System, alphas: Floats) -> Array | bool:
        return True

    @staticmethod
    def cost(system: System, alphas: Floats) -> Cost:
        return visiting_cost(system, np.ones(len(alphas)))

    def begin(self) -> None:
        system, realization = self.system, self.realization
        if system.is_fixed:
            self.order, self._neighbours = realization.of_network(wire)[:2]
        self.state = self.pace.keep(realization.start(self.run)[self.order].copy())
        # Counted draws are the same at every α, so that lanes can share them.
        self._key = self.random_state(self.alphas[0] if system.continuous else 1)[0]
        self._random = self.pace.keep(self.random_state(self.alphas[0]))
        self._rules = realization.derived(fixed_rules if system.is_fixed else rewired_rules)
        if system.has_turnover:
            self._turnover = Turnover(realization, self._rules, self.pace)
            self._rules = self._turnover.rules
            if system.rewire:
                self._neighbours = self._turnover.edges
        self.load(self.state)

    def load(self, words: Array) -> None:
        super().load(words)
        if self.system.is_fixed:
            self._activity = Activity.of(self.state, self.realization.of_network(wire).audience)
        elif self.system.rewiring is Rewiring.MIXING:
            mixing = self._neighbours = Mixing.of(self.realization, self.state)
            self._activity = Activity.of(self.state, mixing.classes.audience[mixing.class_of])

    def advance(self, steps: range, counts: Ints) -> None:
        system, redrawn = self.system, self.system.rewiring is Rewiring.REDRAW
        if not (redrawn or system.has_turnover):
            self._step(steps.start, None, self._random, counts[0])
        for i, step in enumerate(steps if redrawn or system.has_turnover else ()):
            rng = np.random.default_rng([int(self._key), step])
            random = self._redraw(rng) if redrawn else self._random
            events = self._turnover.during_step(rng) if system.has_turnover and system.continuous else None
            self._step(step, events, random, counts[0, i : i + 1])
            if system.has_turnover and not system.continuous:
                self._turnover.after_step(rng)
        if isinstance(self._rules.scores, Program) and self._rules.scores.fault[0]:
            system.rule.score(*self._rules.scores.fault[1:])  # this raises the error that names the value
            raise InputError("response: a formula left the range of its values by a rounding error; clip it")

    def _step(self, step: int, events: Events | None, random: Array, counts: Ints) -> None:
        scene = self._activity, self._neighbours, self._rules
        if not self.system.continuous:
            step_together(*scene, self.alphas[0], self._key, step, random, counts)
        elif not self.system.rule.has_rates:
            step_in_turn(*scene, events, random, counts)
        elif not step_at_rates(*scene, self._fastest(), events, random, counts):
            raise InputError(
                "response: a rate has a peak in j that is too narrow to be found beforehand, which "
                "continuous time on a weighted network needs; widen the peak"
            )

    def _fastest(self) -> Floats:
        if not isinstance(self._neighbours, Strangers):
            return self.realization.derived(fastest_rates)
        assert isinstance(self._rules.scores, RuleTable)
        return np.full(
            len(self.state), 1.0 if self._rules.keeps_traits else self._rules.scores.fastest().max()
        )

    def _redraw(self, rng: np.random.Generator) -> Array:
        """Place the nodes on a new network, and return the random state for the step."""
        network, place = self.system.ensemble.draw(rng), rng.permutation(self.system.nodes)
        self._neighbours = (
            Strangers(network.inputs) if self.system.continuous else wire_in_order(network, place)
        )
        self._rules = self._rules._replace(scores=self.system.rule.scores(network.inputs))
        self._activity = Activity.of(self.state, network.audience[place])
        return new_state(rng)


def rewired_rules(realization: Realization) -> NodeRules:
    """The nodes' rules in an R design. Under redraw, each network brings its own table of scores."""
    rule, mixing = realization.system.rule, realization.system.rewiring is Rewiring.MIXING
    inputs = realization.classes[0].inputs if mixing else np.ones(1, np.int64)
    return rule.for_kernels((rule if mixing else rule.unchecked()).scores(inputs), realization.traits)


def visiting_cost(system: System, visited: Floats) -> Cost:
    """The cost of updating nodes one at a time, in runs that visit these shares of them at each step."""
    per_node, per_edge = typical_rates(system)
    visits = visited.sum() * cache_slowdown(system)
    per_visit = 30 + 60 * system.rule.has_rates + 40 * bool(system.ensemble.weighting)
    replacing = by_size(system, fixed=100e3, per_node=60 * system.resample, per_edge=25 * system.rewire)
    replacing *= len(visited) * system.has_turnover
    if system.is_fixed:
        cost = wiring_cost(system, replacing + visits * by_size(system, 0, per_visit * per_node, per_edge))
        return cost._replace(
            memory=cost.memory
            + by_size(system, per_edge=50) * bool(system.rewire or system.ensemble.weighting)
        )
    if system.rewiring is Rewiring.MIXING:
        step = replacing + visits * by_size(system, per_node=(per_visit + 50) * per_node)
        return Cost(by_size(system, per_node=150), step, by_size(system, per_node=100))
    drawing = by_size(system, fixed=150e3, per_node=50 * per_node, per_edge=30)
    return Cost(0, replacing + len(visited) * drawing, by_size(system, per_node=100, per_edge=30))
