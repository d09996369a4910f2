"""Redraw in discrete time, for all the nodes that update at once. It draws as little network as it can."""

import numpy as np

from influence_cli.engines import Cost
from influence_cli.engines.simulation.reference.plain import visiting_cost
from influence_cli.engines.simulation.stepper import Stepper
from influence_cli.model import RandomNetworks, Rewiring, System, Traits
from influence_cli.networks.redrawing import Redrawing
from influence_cli.numerics.arrays import Array, Floats, Ints


class RedrawStepper(Stepper):
    """Each step has random numbers of its own, so that a run can be resumed at any step."""

    shares_draws = False  # most edges are only counted, in draws that depend on the state

    @staticmethod
    def takes(system: System, alphas: Floats) -> Array | bool:
        return system.rewiring is Rewiring.REDRAW

    @staticmethod
    def cost(system: System, alphas: Floats) -> Cost:
        nodes, mean_degree = system.nodes, system.ensemble.mean_degree
        step = sum(_redrawing(system, alpha).cost(nodes, mean_degree, alpha) for alpha in alphas)
        return visiting_cost(system, np.ones(1))._replace(step=step)

    def begin(self) -> None:
        self.state = self.pace.keep(self.realization.start(self.run).copy())
        self.load(self.state)
        self._key = int(self.random_state(self.alphas[0])[0])
        self._redrawing = _redrawing(self.system, self.alphas[0])

    def load(self, words: Array) -> None:
        super().load(words)
        self._active = int(np.count_nonzero(self.state))

    def advance(self, steps: range, counts: Ints) -> None:
        rule, traits, nodes = self.system.rule, self.realization.traits, len(self.state)
        for step, counted in zip(steps, counts[0], strict=True):
            rng = np.random.default_rng([self._key, step])
            updating = rng.choice(nodes, rng.binomial(nodes, self.alphas[0]), replace=False, shuffle=False)
            old = self.state[updating]
            sight = self._redrawing.look(self.state, self._active, updating, rng)
            if traits:
                new = rule.is_on(traits, updating, old, sight.j, sight.k)
            else:
                new = rule.is_on(Traits.of_levels(rng.random(len(old))), slice(None), old, sight.j, sight.k)
            counted[:] = self._active, sight.active_audience, sight.total_audience, (new != old).any()
            self.state[updating] = new
            self._active += int(np.count_nonzero(new) - np.count_nonzero(old))


def _redrawing(system: System, alpha: float) -> Redrawing:
    assert isinstance(system.ensemble, RandomNetworks)
    return system.ensemble.generator.redrawing(alpha)
