"""The dense limit."""

import numpy as np

from influence_cli.engines.theory.engine import TheoryEngine
from influence_cli.engines.theory.maps import Map
from influence_cli.engines.theory.one_variable import OneVariable
from influence_cli.model import Realization
from influence_cli.numerics.arrays import Array, Floats
from influence_cli.numerics.piecewise import Piecewise


class DenseLimit(OneVariable):
    """φ′ = α f̄(φ) + (1 − α) φ. For any other rule, f̄ is (1 − φ) turn_on(φ) + φ (1 − turn_off(φ)).

    It assumes so many inputs that every node sees the network's own active share, so ρ = φ. At finite degree
    sampling noise rounds off the corners of f̄, and with them the period doublings that this map lacks
    appear.
    """

    refills_bits = True
    may_have_corners = True

    def __init__(self, realization: Realization) -> None:
        super().__init__(realization)
        pieces = self.system.rule.pieces
        table = Piecewise(pieces.breaks, np.repeat(pieces.coefficients, 2, axis=2))
        self.map = self.system.shared.get("map", self.system.rule, lambda: Map(table))

    def kinks(self) -> Floats:
        return np.union1d(self.map.jumps, self.system.rule.pieces.kinks())

    def cautions(self, run: int, ends: Floats, alphas: Floats) -> dict[str, Array]:
        """An orbit only approaches a threshold if the map sends it there, and it has not arrived."""
        x, jumps = ends[:, :1], self.map.jumps
        image = self.map.values(ends[:, 0])[:, :1]
        nearest = (
            jumps[np.searchsorted(jumps, image - 1e-13).clip(max=len(jumps) - 1)] if len(jumps) else np.inf
        )
        drawn = (np.abs(image - nearest) <= 1e-13) & (np.minimum(x, image) < nearest) & (x != image)
        gradual = (alphas[:, None] < 1) | self.system.continuous | (np.abs(x - nearest) < 1e-9)
        return {"threshold": (drawn & gradual)[:, 0]}

    def start(self, run: int) -> Floats:
        return np.full(2, self.system.start_share(run))


ENGINE = TheoryEngine(DenseLimit)
