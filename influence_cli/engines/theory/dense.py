"""The dense limit."""

import numpy as np

from influence_cli.engines.theory.engine import TheoryEngine
from influence_cli.engines.theory.maps import Map
from influence_cli.engines.theory.one_variable import OneVariable
from influence_cli.model import Realization
from influence_cli.numerics.arrays import Floats
from influence_cli.numerics.piecewise import Piecewise


class DenseLimit(OneVariable):
    """φ′ = α f̄(φ) + (1 − α) φ. For any other rule, f̄ is (1 − φ) turn_on(φ) + φ (1 − turn_off(φ)).

    It assumes so many inputs that every node sees the network's own active share, so ρ = φ. At finite degree
    sampling noise rounds off the corners of f̄, and with them the period doublings that this map lacks
    appear.
    """

    refills_bits = True

    def __init__(self, realization: Realization) -> None:
        super().__init__(realization)
        pieces = self.system.rule.pieces
        table = Piecewise(pieces.breaks, np.repeat(pieces.coefficients, 2, axis=2))
        self.map = self.system.shared.get("map", self.system.rule, lambda: Map(table))

    def start(self, run: int) -> Floats:
        return np.full(2, self.system.start_share(run))


ENGINE = TheoryEngine(DenseLimit)
