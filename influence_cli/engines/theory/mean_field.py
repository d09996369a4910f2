"""The mean field: a map of ρ where that is closed, and otherwise a share for each type of node."""

import numpy as np

from influence_cli.engines import Cost
from influence_cli.engines.theory import bernstein
from influence_cli.engines.theory.engine import TheoryEngine
from influence_cli.engines.theory.maps import Map
from influence_cli.engines.theory.node_types import NodeTypeField
from influence_cli.engines.theory.one_variable import OneVariable
from influence_cli.model import Realization, Rewiring, System
from influence_cli.numerics.arrays import Floats


class OneVariableField(OneVariable):
    """g = Σ (k p_k / k_avg) F_k and h = Σ p_k F_k, with F_k(ρ) = Σ_j C(k, j) ρʲ (1 − ρ)ᵏ⁻ʲ f̄(j/k).

    Any other rule that ignores the node's own state has its chance to end up on in place of f̄(j/k).
    It assumes that each input is active with the chance ρ, independently of the others and of the past. That
    is exact under mixing as N → ∞, and under redraw with g = h. On a fixed network neighbours remember each
    other, which delays the doublings; the error is largest at low degree.
    """

    @staticmethod
    def cost(system: System, alphas: int) -> Cost:
        _, degrees, largest = system.ensemble.expected_classes(1e30)
        terms, cost = min(degrees + largest**2 / 4, largest**2 / 2), OneVariable.cost(system, alphas)
        tabulating = 0 if system.rule.is_mean_response else 60 * degrees
        return Cost(cost.setup + 0.8 * terms + tabulating, cost.step, cost.memory + 100 * largest)

    def __init__(self, realization: Realization) -> None:
        super().__init__(realization)
        system = self.system
        self.map = system.shared.get("map", (system.ensemble, system.rule), lambda: _build(system))

    def start(self, run: int) -> Floats:
        rho = phi = self.system.start_share(run)
        if not isinstance(by_type := self.system.start_by_type(run), float):
            types = self.system.ensemble.types()
            ends = types.share * types.audience
            rho = (ends * by_type).sum() / (ends.sum() or 1)
        return np.array([rho * self.map.has_edges, phi])


def _build(system: System) -> Map:
    types = system.ensemble.types(for_theory=True)
    ends = types.share * types.audience
    has_edges = bool(ends.any())
    redraw = system.rewiring is Rewiring.REDRAW and has_edges
    mixtures = np.stack([types.share if redraw else ends / (ends.sum() or 1), types.share])
    if system.rule.is_mean_response:
        polynomials = bernstein.combine(types.inputs, mixtures, system.rule.pieces)
    else:
        polynomials = bernstein.combine_rule(types.inputs, mixtures, system.rule)
    return Map(polynomials, has_edges)


ENGINE = TheoryEngine(NodeTypeField, OneVariableField)
