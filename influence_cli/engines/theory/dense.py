"""The dense limit: the theory for nodes with infinitely many inputs."""

import numpy as np

from influence_cli.engines import Cost
from influence_cli.engines.theory.engine import TheoryEngine
from influence_cli.engines.theory.maps import Map
from influence_cli.engines.theory.one_variable import OneVariable
from influence_cli.model import Realization, System
from influence_cli.numerics.arrays import Array, Floats
from influence_cli.numerics.piecewise import Piecewise

_ROUNDING = 1e-13  # of a value of the map
_SMOOTH_TABLE_NS, _JUMPING_TABLE_NS = 3e6, 2e7  # to tabulate a formula, whose jumps must be hunted down


class DenseLimit(OneVariable):
    """φ′ = α f̄(φ) + (1 − α) φ. For any other rule, f̄ is (1 − φ) turn_on(φ) + φ (1 − turn_off(φ)).

    It assumes so many inputs that every node sees the network's own active share, so ρ = φ. At finite degree
    sampling noise rounds off the corners of f̄, and with them the period doublings that this map lacks
    appear.
    """

    refills_bits = True
    may_have_corners = True

    @staticmethod
    def cost(system: System, alphas: int) -> Cost:
        cost = OneVariable.cost(system, alphas)
        if system.rule.is_mean_response:
            return cost
        return cost._replace(setup=_JUMPING_TABLE_NS if system.rule.jumps else _SMOOTH_TABLE_NS)

    def __init__(self, realization: Realization) -> None:
        super().__init__(realization)
        response = self.system.rule.piecewise
        table = Piecewise(response.breaks, np.repeat(response.coefficients, 2, axis=2))  # both g and h are f̄
        self.map = self.system.shared.get("map", self.system.rule, lambda: Map(table))

    def kinks(self) -> Floats:
        return np.union1d(self.map.jumps, self.system.rule.piecewise.kinks())

    def cautions(self, run: int, ends: Floats, alphas: Floats) -> dict[str, Array]:
        """Find the orbits that are drawn towards a jump of the map, but only approach it."""
        rho, jumps = ends[:, 0], self.map.jumps
        if not len(jumps):
            return {}
        image = self.map.values(rho)[:, 0]
        jump = jumps[np.searchsorted(jumps, image - _ROUNDING).clip(max=len(jumps) - 1)]
        is_drawn = (np.abs(image - jump) <= _ROUNDING) & (np.minimum(rho, image) < jump) & (rho != image)
        # At α = 1 an orbit arrives in one step, unless the map itself brings it ever closer.
        is_gradual = (alphas < 1) | self.system.continuous | (np.abs(rho - jump) < 1e-9)
        return {"threshold": is_drawn & is_gradual}

    def start(self, run: int) -> Floats:
        return np.full(2, self.system.start_share(run))


ENGINE = TheoryEngine(DenseLimit)
