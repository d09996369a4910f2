"""Redraw in discrete time, for all the nodes that update at once. It draws as little network as it can."""

import numpy as np

from influence_cli.engines import FIRST_GROUP, Cost
from influence_cli.engines.simulation.reference.plain import visiting_cost
from influence_cli.engines.simulation.stepper import Stepper
from influence_cli.model import RandomNetworks, Rewiring, System, Traits, features
from influence_cli.networks.redrawing import Redrawing
from influence_cli.numerics.arrays import Array, Floats, Ints


class RedrawStepper(Stepper):
    """Each step has random numbers of its own, so that a run can be resumed at any step."""

    features = frozenset({*features.OF_GROUPS, *features.OF_CHANGE})

    @staticmethod
    def takes(system: System, alphas: Floats) -> Array | bool:
        return system.rewiring is Rewiring.REDRAW

    @staticmethod
    def shares_draws(system: System) -> bool:
        return False  # most edges are only counted, in draws that depend on the state

    @staticmethod
    def cost(system: System, alphas: Floats) -> Cost:
        nodes, mean_degree = system.nodes, system.ensemble.mean_degree
        step = sum(_redrawing(system, alpha).cost(nodes, mean_degree, alpha) for alpha in alphas)
        return visiting_cost(system, np.ones(1))._replace(step=step)

    def begin(self) -> None:
        self.state = self.pace.keep(self.realization.start(self.run).copy())
        self._key = int(self.random_state(self.alphas[0])[0])
        self._redrawing = _redrawing(self.system, self.alphas[0])

    def advance(self, steps: range, counts: Ints) -> None:
        nodes, active = len(self.state), int(np.count_nonzero(self.state))
        groups, group_of = len(self.system.groups), self.realization.group_of
        for step, counted in zip(steps, counts[0], strict=True):
            rng = np.random.default_rng([self._key, step])
            updating = rng.choice(nodes, rng.binomial(nodes, self.alphas[0]), replace=False, shuffle=False)
            old = self.state[updating]
            sight = self._redrawing.look(self.state, active, updating, rng)
            new = self._respond(updating, sight.j, sight.k, rng)
            counted[:FIRST_GROUP] = active, sight.active_audience, sight.total_audience, (new != old).any()
            if groups:
                counted[FIRST_GROUP:] = np.bincount(group_of, self.state, groups)
            self.state[updating] = new
            active += int(np.count_nonzero(new) - np.count_nonzero(old))

    def _respond(self, updating: Ints, j: Array, k: Array, rng: np.random.Generator) -> Array:
        """The new states of the nodes that update, which see these j and k."""
        rules, kept = self.system.rules, self.realization.traits
        traits = kept.of_nodes(updating) if kept else Traits.of_levels(rng.random(len(updating)))
        states = self.state[updating]
        for index, rule in enumerate(rules):
            own = self.realization.rule_of[updating] == index if len(rules) > 1 else slice(None)
            states[own] = rule.is_on(traits, own, states[own], j[own], k[own])
        return states


def _redrawing(system: System, alpha: float) -> Redrawing:
    assert isinstance(system.ensemble, RandomNetworks)
    return system.ensemble.generator.redrawing(alpha)
