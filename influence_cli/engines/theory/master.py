"""The paper's master equation, which gives every node of one fixed network a share of its own."""

import numpy as np
from scipy.sparse import csr_array

from influence_cli.engines import Cost, by_size
from influence_cli.engines.theory.engine import TheoryEngine
from influence_cli.engines.theory.theory import Theory, integrate
from influence_cli.model import Realization, System
from influence_cli.numerics.arrays import Floats

SUBSTEPS = 64  # to a unit of time, where the right side jumps
_SMOOTH_SUBSTEPS = 10  # about what the adaptive integrator takes where it does not


class MasterEquation(Theory):
    """x′ = α f(Tx) + (1 − α) x, where T averages over a node's inputs and f is its response.

    The network is the one that the simulation draws from the same seed. The equation is exact for D-F at
    α = 1. Elsewhere it puts a mean inside the nonlinear f, which ignores the spread of what a node sees.
    """

    has_tangents = False

    @staticmethod
    def cost(system: System, alphas: int) -> Cost:
        substeps = 1 if not system.continuous else SUBSTEPS if system.rule.keeps_traits else _SMOOTH_SUBSTEPS
        step = alphas * substeps * by_size(system, fixed=20e3, per_node=9, per_edge=0.8)
        return Cost(by_size(system, per_edge=150), step, by_size(system, per_node=200, per_edge=50))

    def __init__(self, realization: Realization) -> None:
        super().__init__(realization)
        network, self._traits = realization.network, realization.traits
        self._rule, self._start = realization.system.rule, realization.start
        source, target = np.concatenate([network.undirected, network.undirected[:, ::-1], network.directed]).T
        self._adjacency = csr_array((np.ones(len(source)), (target, source)), shape=(network.nodes,) * 2)
        self._inputs, self._audience = network.inputs, network.audience
        self.block = int(np.clip(10**6 // network.nodes, 1, 16))

    @property
    def equations(self) -> "MasterEquation":  # type: ignore[override]
        """Its step is plain NumPy, so it needs no separate form for kernels."""
        return self

    def start(self, run: int) -> Floats:
        return self._start(run).astype(float)

    def step(self, alpha: float, x: Floats, tangents: Floats) -> tuple[Floats, Floats]:
        """One step. It carries no tangents."""
        x = alpha * self._respond(x) + (1 - alpha) * x
        return np.where(x < 1e-300, 0, x), tangents  # subnormal numbers are slow

    def shares(self, path: Floats) -> Floats:
        rho = (path * self._audience).sum(axis=1) / max(self._audience.sum(), 1)
        return np.asarray(np.clip(np.column_stack([rho, path.mean(axis=1)]), 0, 1))

    def flow(self, state: Floats, units: int) -> tuple[Floats, Floats]:
        if self._traits is None and not len(self._rule.pieces.jumps()):
            path = np.clip(integrate(lambda x: self._respond(x) - x, state[0], units), 0, 1)
        else:  # fixed steps cannot hang, and each is exact unless a node crosses a threshold during it
            path = np.tile(state, (units + 1, 1))
            for unit in range(1, units + 1):
                path[unit] = path[unit - 1]
                for _ in range(SUBSTEPS):
                    path[unit] = self.step(-np.expm1(-1 / SUBSTEPS), path[unit], state[1:])[0]
        state[0] = path[-1]
        return path[:-1], np.zeros(units)

    def _respond(self, x: Floats) -> Floats:
        scores = self._rule.score(0, np.clip(self._adjacency @ x, 0, self._inputs), self._inputs)
        return self._traits.admit(scores) if self._traits else scores


ENGINE = TheoryEngine(MasterEquation)
