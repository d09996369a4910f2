"""The plain stepper, which takes every system. It prepares what the kernels of `steps.py` need."""

from collections.abc import Sequence

import numpy as np

from influence_cli.engines import Cost, Linear, cache_slowdown
from influence_cli.engines.simulation.neighbours import (
    Activity,
    Mixing,
    Neighbours,
    Strangers,
    StrangersInBlocks,
)
from influence_cli.engines.simulation.reference.fastest_rates import (
    NARROW_PEAK,
    fastest_rates,
    fastest_with_inputs,
    typical_visits,
)
from influence_cli.engines.simulation.reference.steps import (
    step_at_rates,
    step_in_turn,
    step_together,
    turns_in,
)
from influence_cli.engines.simulation.reference.turnover import Events, Turnover
from influence_cli.engines.simulation.stepper import Stepper
from influence_cli.engines.simulation.wiring import fixed_rules, wire, wire_in_order, wire_step, wiring_cost
from influence_cli.errors import InputError
from influence_cli.model import NodeRules, Program, Realization, Rewiring, Rule, RuleTable, System
from influence_cli.numerics.arrays import Array, Floats, Ints
from influence_cli.numerics.streams import new_state

# For forecasts. A visit to a node takes the first of these, and each of the others that applies.
_VISIT_NS, _RATES_NS, _WEIGHTS_NS, _MIXING_NS = 30, 60, 30, 50
_READ_EDGE_NS = 1
_TURNOVER_NS = Linear(fixed=100e3, per_node=60, per_edge=25)  # if all traits and edges were replaced
_REDRAW_NS = Linear(fixed=150e3, per_node=50, per_edge=30)
_CONTACTS_NS, _CONTACT_NS = Linear(fixed=150e3, per_node=30), 100  # to wire a step, and each contact in it
_MIXING_SETUP_NS = Linear(per_node=150)
_OWN_EDGES_BYTES = Linear(per_edge=50)  # for edges that move, or that have weights
_MIXING_BYTES = Linear(per_node=100)
_REDRAW_BYTES = Linear(per_node=100, per_edge=30)


class PlainStepper(Stepper):
    """Steps one lane, node by node.

    Where the network or the traits change, it takes one step at a time, each with random numbers of its own.
    """

    _activity: Activity
    _neighbours: Neighbours
    _rules: NodeRules
    _inputs: Array  # on a list of contacts, each position's k in the present step

    @staticmethod
    def takes(system: System, alphas: Floats) -> Array | bool:
        return True

    @staticmethod
    def cost(system: System, alphas: Floats) -> Cost:
        return visiting_cost(system, np.ones(len(alphas)))

    def begin(self) -> None:
        system, realization = self.system, self.realization
        if system.is_fixed:
            wiring = realization.of_network(wire)
            self.order, self._neighbours = wiring.order, wiring.edges
        self.state = self.pace.keep(realization.start(self.run)[self.order].copy())
        self._key = self.random_state(alpha=1)[0]  # counted draws are the same at every α, so lanes can share
        self._random = self.pace.keep(self.random_state(self.alphas[0]))
        self._rules = realization.derived(fixed_rules if system.is_fixed else rewired_rules)
        self._turnover = (
            Turnover(realization, self._rules, self.order, self.pace) if system.has_turnover else None
        )
        if self._turnover:
            self._rules = self._turnover.rules
            if system.rewire:
                self._neighbours = self._turnover.edges
        self.load(self.state)

    def load(self, words: Array) -> None:
        super().load(words)
        if self.system.is_fixed:
            self._activity = self._activity_with(self.realization.of_network(wire).audience)
        elif self.system.rewiring is Rewiring.MIXING:
            mixing = self._neighbours = Mixing.of(self.realization, self.state)
            self._activity = self._activity_with(mixing.classes.audience[mixing.class_of])

    def _activity_with(self, audience: Ints) -> Activity:
        if not self.system.groups:
            return Activity.of(self.state, audience)
        return Activity.of(
            self.state, audience, self.realization.group_of[self.order], len(self.system.groups)
        )

    def advance(self, steps: range, counts: Ints) -> None:
        if self._turnover or self.system.rewiring is Rewiring.REDRAW or self.system.ensemble.contacts:
            for i, step in enumerate(steps):
                self._step_with_changes(step, counts[0, i : i + 1])
        else:
            self._step(steps.start, None, self._random, counts[0])
        raise_if_out_of_range(self.system.rules, self._rules.scores)

    def _step_with_changes(self, step: int, counts: Ints) -> None:
        """Take one step in which the network or the traits change."""
        rng = np.random.default_rng([int(self._key), step])
        random = self._redraw(rng) if self.system.rewiring is Rewiring.REDRAW else self._random
        if self.system.ensemble.contacts:
            self._neighbours, self._inputs = wire_step(self.realization, step)
        if self._turnover and self.system.continuous:
            self._step(step, self._turnover.during_step(rng), random, counts)
            return
        self._step(step, None, random, counts)
        if self._turnover:
            self._turnover.after_step(rng)

    def _step(self, step: int, events: Events | None, random: Array, counts: Ints) -> None:
        """Take a step for each row of `counts`, beginning with this one."""
        system, nodes = self.system, (self._activity, self._neighbours, self._rules)
        if not system.continuous:
            step_together(*nodes, self.alphas[0], self._key, step, random, counts)
        elif not system.has_rates:
            turns = turns_in(range(step, step + len(counts)), system.nodes, system.interval)
            step_in_turn(*nodes, turns, events, random, counts)
        elif not step_at_rates(*nodes, self._fastest_rates(), system.interval, events, random, counts):
            raise InputError(NARROW_PEAK)

    def _fastest_rates(self) -> Floats:
        if self.system.ensemble.contacts:
            return fastest_with_inputs(self.realization, self._inputs)
        if self.system.rewiring is not Rewiring.REDRAW:
            return self.realization.derived(fastest_rates)
        assert isinstance(self._rules.scores, RuleTable)
        fastest = 1.0 if self._rules.keeps_traits else self._rules.scores.fastest().max()
        return np.full(len(self.state), fastest)

    def _redraw(self, rng: np.random.Generator) -> Array:
        """Place the nodes on a new network, and return the random state for the step."""
        ensemble = self.system.ensemble
        network, place = ensemble.draw(rng), ensemble.partition().shuffled(rng)
        if not self.system.continuous:
            self._neighbours = wire_in_order(network, place)
        elif ensemble.has_blocks:
            self._neighbours = StrangersInBlocks.of(network, ensemble.partition(), self.state)
        else:
            self._neighbours = Strangers(network.inputs)
        self._rules = self._rules._replace(scores=self.system.scores(network.inputs))
        self._activity = self._activity_with(network.audience[place])
        return new_state(rng)


def raise_if_out_of_range(rules: Sequence[Rule], scores: RuleTable | Program) -> None:
    """A kernel cannot raise, so a formula that left its range on a weighted network is reported here."""
    if not isinstance(scores, Program):
        return
    has_failed, row, j, k = scores.fault
    if has_failed:
        rule, own = divmod(int(row), 2)
        rules[rule].score(own, j, k)  # this raises the error that names the value
        raise InputError("response: a formula left the range of its values by a rounding error; clip it")


def rewired_rules(realization: Realization) -> NodeRules:
    """The nodes' rules in an R design."""
    system = realization.system
    if system.rewiring is Rewiring.MIXING:
        scores = system.scores(realization.classes.types.inputs)
    else:  # a placeholder, since under redraw each network brings its own table of scores
        scores = system.rule.unchecked().scores(np.ones(1, np.int64))
    return realization.node_rules(scores)


def visiting_cost(system: System, visited: Floats) -> Cost:
    """The cost of updating nodes one at a time, in runs that visit these shares of them at each step."""
    runs, sweeps = len(visited), visited.sum() * cache_slowdown(system)
    visits = typical_visits(system)
    visit_ns = _VISIT_NS
    if system.has_rates:
        visit_ns += _RATES_NS
    if system.ensemble.weighting:
        visit_ns += _WEIGHTS_NS
    turnover = 0.0
    if system.has_turnover:
        turnover = runs * _TURNOVER_NS.scaled(nodes=system.resample, edges=system.rewire).of(system)

    if contacts := system.ensemble.contacts:
        read = len(contacts.edge) * contacts.memory / contacts.windows
        wiring_ns = _CONTACTS_NS.of(system) + read * _CONTACT_NS
        return wiring_cost(system, turnover + runs * wiring_ns + sweeps * visit_ns * system.nodes)
    if system.is_fixed:
        sweep = Linear(per_node=visit_ns, per_edge=_READ_EDGE_NS).scaled(*visits).of(system)
        has_own_edges = system.rewire or system.ensemble.weighting
        return wiring_cost(
            system, turnover + sweeps * sweep, _OWN_EDGES_BYTES.of(system) if has_own_edges else 0
        )
    if system.rewiring is Rewiring.MIXING:
        sweep = Linear(per_node=visit_ns + _MIXING_NS).scaled(*visits).of(system)
        return Cost(_MIXING_SETUP_NS.of(system), turnover + sweeps * sweep, _MIXING_BYTES.of(system))
    drawing = _REDRAW_NS.scaled(nodes=visits.nodes).of(system)
    return Cost(0, turnover + runs * drawing, _REDRAW_BYTES.of(system))
