"""`ContactStepper`: the plain stepper, without its visits to nodes that meet no one and cannot change."""

import numpy as np

from influence_cli.engines import Cost, Linear, cache_slowdown
from influence_cli.engines.simulation.contacts.steps import (
    Visits,
    find_restless,
    step_continuously,
    step_together,
)
from influence_cli.engines.simulation.contacts.timeline import degrees_met
from influence_cli.engines.simulation.reference.plain import PlainStepper, raise_if_out_of_range
from influence_cli.engines.simulation.reference.sparse import SPARSE_BELOW
from influence_cli.engines.simulation.reference.steps import turns_in
from influence_cli.engines.simulation.wiring import contact_edges, fixed_rules, wiring_cost
from influence_cli.model import Realization, System, features
from influence_cli.numerics.arrays import Array, Floats, Ints

# For forecasts. A visit to a node takes the first of these, and each of the others that applies.
_VISIT_NS, _CONTINUOUS_NS, _WEIGHTS_NS = 10, 20, 25
_STEP_NS, _CONTACT_NS, _SHUFFLE_NS = 150, 25, 50
_START_NS = Linear(per_node=40)
_BYTES_PER_CONTACT = 60
_RESTLESS_SHARE = 0.5  # of the nodes that ever meet another


class ContactStepper(PlainStepper):
    """Steps one lane. A step costs what its contacts and its restless nodes need; see `steps.py`."""

    features = frozenset(
        {features.CONTACTS, features.WEIGHTS, features.CONTINUOUS_TIME, features.INTERVAL}
    ).union(features.OF_GROUPS, features.OF_CHANGE)

    @staticmethod
    def takes(system: System, alphas: Floats) -> Array | bool:
        contacts = system.ensemble.contacts
        if contacts is None:
            return False
        return contacts.weights is None or all(rule.is_linear or rule.limit == 1 for rule in system.rules)

    @staticmethod
    def shares_draws(system: System) -> bool:
        return not system.continuous  # there the visits go to the restless, who depend on the state

    @staticmethod
    def cost(system: System, alphas: Floats) -> Cost:
        contacts = system.ensemble.contacts
        assert contacts
        read = len(contacts.edge) * contacts.memory / contacts.windows
        visits = min(2 * read + _likely_restless(system), system.nodes)
        visit_ns = _VISIT_NS
        if system.continuous:
            visit_ns += _CONTINUOUS_NS
        if contacts.weights is not None:
            visit_ns += _WEIGHTS_NS
        step = _STEP_NS + (read * _CONTACT_NS + visits * visit_ns) * cache_slowdown(system)
        wired = wiring_cost(system, len(alphas) * step, _BYTES_PER_CONTACT * len(contacts.edge))
        shuffling = _SHUFFLE_NS * len(contacts.edge) if contacts.shuffle else 0
        return wired._replace(setup=_START_NS.of(system) + shuffling)  # all runs share the wiring

    def begin(self) -> None:
        self._edges = contact_edges(self.realization)
        super().begin()

    def load(self, words: Array) -> None:
        super().load(words)
        self._visits = Visits.of(self.state, *self.realization.derived(_restless))

    def advance(self, steps: range, counts: Ints) -> None:
        system, nodes = self.system, (self._activity, self._edges, self._rules, self._visits)
        if not system.continuous:
            step_together(*nodes, self.alphas[0], self._key, steps.start, self._random, counts[0])
        else:
            turns = None if system.has_rates else turns_in(steps, system.nodes, system.interval)
            step_continuously(
                *nodes, turns, self._is_slow(), system.interval, steps.start, self._random, counts[0]
            )
        raise_if_out_of_range(system.rules, self._rules.scores)

    def _is_slow(self) -> Array:
        """For each rule: are its nodes to be visited at the rate 1, which their own rates cannot exceed?"""
        has_weights = self.realization.contacts.weights is not None
        rules = self.system.rules
        return np.array([rule.keeps_traits or (has_weights and not rule.is_linear) for rule in rules])


def _restless(realization: Realization) -> tuple[Array, float]:
    """`Visits.is_restless` and `Visits.rare_chance`."""
    is_restless = np.zeros((2, realization.system.nodes), bool)
    is_ever_alone = realization.contacts.derived(degrees_met)[0] == 0
    if not is_ever_alone:  # so the rule need not be valid at k = 0
        return is_restless, 0.0
    rare_below = 0.0 if realization.system.continuous else SPARSE_BELOW
    return is_restless, find_restless(realization.derived(fixed_rules), rare_below, is_restless)


def _likely_restless(system: System) -> float:
    """For forecasts: how many nodes are restless at a step."""
    rule = system.rule.unchecked()
    if rule.chance_on(0, 0, 0) > (0 if system.continuous else SPARSE_BELOW):
        return system.nodes
    if rule.chance_on(1, 0, 0) == 1:
        return 0
    types = system.ensemble.types(for_theory=True)
    return _RESTLESS_SHARE * system.nodes * float(types.share[types.inputs > 0].sum())
