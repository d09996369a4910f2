"""The mean field: a map of ρ where that is closed, and otherwise a share for each type of node."""

import numpy as np

from influence_cli.engines import Cost
from influence_cli.engines.theory import bernstein
from influence_cli.engines.theory.engine import TheoryEngine
from influence_cli.engines.theory.maps import Map
from influence_cli.engines.theory.node_types import ENDLESS, NodeTypeField
from influence_cli.engines.theory.one_variable import OneVariable
from influence_cli.model import Realization, Rewiring, System
from influence_cli.numerics.arrays import Floats

_SETUP_NS_PER_TERM = 0.8  # of the sums that make one polynomial
_SETUP_NS_PER_CHANCE = 60  # in the table of a rule
_BYTES_PER_DEGREE = 100


class OneVariableField(OneVariable):
    """g = Σ (k p_k / k_avg) F_k and h = Σ p_k F_k, with F_k(ρ) = Σ_j C(k, j) ρʲ (1 − ρ)ᵏ⁻ʲ f̄(j/k).

    Any other rule that ignores the node's own state has its chance to end up on in place of f̄(j/k).
    It assumes that each input is active with the chance ρ, independently of the others and of the past. That
    is exact under mixing as N → ∞, and under redraw with g = h. On a fixed network neighbours remember each
    other, which delays the doublings; the error is largest at low degree.
    """

    @staticmethod
    def cost(system: System, alphas: int) -> Cost:
        _, total_degree, largest = system.ensemble.expected_classes(ENDLESS)
        terms = min(total_degree + largest**2 / 4, largest**2 / 2)
        cost = OneVariable.cost(system, alphas)
        setup = cost.setup + _SETUP_NS_PER_TERM * terms
        if not system.rule.is_mean_response:
            setup += _SETUP_NS_PER_CHANCE * total_degree
        return Cost(setup, cost.step, cost.memory + _BYTES_PER_DEGREE * largest)

    def __init__(self, realization: Realization) -> None:
        super().__init__(realization)
        system = self.system
        self.map = system.shared.get("map", (system.ensemble, system.rule), lambda: _mean_field_map(system))

    def start(self, run: int) -> Floats:
        rho = phi = self.system.start_share(run)
        by_type = self.system.start_by_type(run)
        if not isinstance(by_type, float):
            types = self.system.ensemble.types()
            audience = types.share * types.audience
            rho = (audience * by_type).sum() / (audience.sum() or 1)
        return np.array([rho if self.map.has_edges else 0.0, phi])


def _mean_field_map(system: System) -> Map:
    """g averages over the nodes that inputs lead to, and h over all nodes."""
    types = system.ensemble.types(for_theory=True)
    audience = types.share * types.audience
    has_edges = bool(audience.any())
    if system.rewiring is Rewiring.REDRAW and has_edges:  # a node's next degree has no tie to its state
        mixtures = np.stack([types.share, types.share])
    else:
        mixtures = np.stack([audience / (audience.sum() or 1), types.share])
    if system.rule.is_mean_response:
        polynomials = bernstein.combine_response(types.inputs, mixtures, system.rule.piecewise)
    else:
        polynomials = bernstein.combine_rule(types.inputs, mixtures, system.rule)
    return Map(polynomials, has_edges)


ENGINE = TheoryEngine(NodeTypeField, OneVariableField)
