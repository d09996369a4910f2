"""Redraw in discrete time, for all the nodes that update at once. It draws as little network as it can."""

import numpy as np

from influence_cli.engines import Cost, by_size
from influence_cli.engines.simulation.reference.plain import visiting_cost
from influence_cli.engines.simulation.stepper import SPARSE_BELOW, Stepper
from influence_cli.model import RandomNetworks, Rewiring, System, Traits
from influence_cli.networks.redrawing import read_network, read_poisson, read_stubs
from influence_cli.numerics.arrays import Array, Floats, Ints


class RedrawStepper(Stepper):
    """Each step has a generator of its own, so that a run can be resumed at any."""

    @staticmethod
    def takes(system: System, alphas: Floats) -> Array | bool:
        return system.rewiring is Rewiring.REDRAW and not (system.continuous or system.has_turnover)

    @staticmethod
    def cost(system: System, alphas: Floats) -> Cost:
        ensemble, whole = system.ensemble, visiting_cost(system, np.ones(1))
        assert isinstance(ensemble, RandomNetworks)
        if poisson := ensemble.poisson:
            among = alphas**2 * by_size(system, per_edge=0 if poisson.directed else 25)
            steps = 200e3 + alphas * by_size(system, per_node=150) + among
        else:
            by_stubs = (alphas < SPARSE_BELOW) & bool(ensemble.stub_degrees)
            steps = np.where(by_stubs, 200e3 + alphas * by_size(system, per_edge=100), whole.step)
        return whole._replace(step=steps.sum())

    def begin(self) -> None:
        self.state = self.pace.keep(self.realization.start(self.run).copy())
        self._active, self._key = int(np.count_nonzero(self.state)), int(self.random_state(self.alphas[0])[0])

    def advance(self, steps: range, counts: Ints) -> None:
        ensemble, traits, nodes = self.system.ensemble, self.realization.traits, len(self.state)
        assert isinstance(ensemble, RandomNetworks)
        for step, row in zip(steps, counts[0], strict=True):
            rng = np.random.default_rng([self._key, step])
            updating = rng.choice(nodes, rng.binomial(nodes, self.alphas[0]), replace=False, shuffle=False)
            old = self.state[updating]
            if ensemble.poisson:
                j, k, heard, total = read_poisson(ensemble.poisson, old, self._active, rng)
            elif ensemble.stub_degrees and self.alphas[0] < SPARSE_BELOW:
                j, k, heard, total = read_stubs(*ensemble.stub_degrees, nodes, old, self._active, rng)
            else:
                j, k, heard, total = read_network(ensemble.draw(rng), self.state, updating, rng)
            if traits:
                new = self.system.rule.is_on(traits, updating, old, j, k)
            else:
                new = self.system.rule.is_on(Traits.of_levels(rng.random(len(j))), slice(None), old, j, k)
            row[:] = self._active, heard, total, (new != old).any()
            self.state[updating] = new
            self._active += int(np.count_nonzero(new) - np.count_nonzero(old))
