"""The mean field: a map of ρ where that is closed, and otherwise a share for each type of node."""

import functools

import numpy as np

from influence_cli.engines import Cost
from influence_cli.engines.theory import bernstein
from influence_cli.engines.theory.engine import TheoryEngine
from influence_cli.engines.theory.maps import Map
from influence_cli.engines.theory.node_types import ENDLESS, NodeTypeField
from influence_cli.engines.theory.one_variable import FIRST_GROUP, Maps, OneVariable
from influence_cli.model import Realization, Rewiring, Rule, System
from influence_cli.model.cohorts import Division, moving_rules
from influence_cli.numerics.arrays import Floats, Ints

_SETUP_NS_PER_TERM = 0.8  # of the sums that make one polynomial
_SETUP_NS_PER_CHANCE = 60  # in the table of a rule
_BYTES_PER_DEGREE = 100


class OneVariableField(OneVariable):
    """g = Σ (k p_k / k_avg) F_k and h = Σ p_k F_k, with F_k(ρ) = Σ_j C(k, j) ρʲ (1 − ρ)ᵏ⁻ʲ f̄(j/k).

    Any other rule that ignores the node's own state has its chance to end up on in place of f̄(j/k). With
    groups, F_k is the mean over the rules of the nodes of degree k.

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
        if not all(rule.is_mean_response for rule in moving_rules(system)):
            setup += _SETUP_NS_PER_CHANCE * total_degree
        return Cost(setup, cost.step, cost.memory + _BYTES_PER_DEGREE * largest)

    def __init__(self, realization: Realization) -> None:
        super().__init__(realization)
        ensemble = self.system.ensemble
        self._types = self.system.shared.get("types", ensemble, lambda: ensemble.types(for_theory=True))
        self._division = Division(self.system, self._types)
        self.group_sizes = self._division.sizes

    def start(self, run: int) -> Floats:
        system, types, cohorts = self.system, self._types, self._division.by_rule()
        audience = types.share * types.audience
        rho = phi = system.start_share(run)
        if system.limits_seeds:
            starts = np.array([self._division.start(cohort, run) for cohort in cohorts])
            active_audience = (starts * [cohort.audience_portion for cohort in cohorts]).sum(axis=0)
            rho = audience @ active_audience / (audience.sum() or 1)
            phi = types.share @ (starts * [cohort.portion for cohort in cohorts]).sum(axis=0)
        elif not isinstance(by_type := system.start_by_type(run), float):
            rho = (audience * by_type).sum() / (audience.sum() or 1)
        shares = [rho if audience.any() else 0.0, phi, *self._division.group_starts(run)]
        return np.minimum(shares, 1)

    def maps(self) -> Maps:
        """g averages over the nodes that inputs lead to, h over all nodes, and a group's h over its own."""
        system, types = self.system, self._types
        audience = types.share * types.audience
        has_edges = bool(audience.any())
        for_rho = audience / (audience.sum() or 1)
        if system.rewiring is Rewiring.REDRAW and has_edges:  # a node's next degree has no tie to its state
            for_rho = types.share
        of_cohorts: list[Floats] = []
        of_groups: dict[int, Floats] = {}
        for cohort in self._division.by_rule():
            mixtures = np.stack([for_rho * cohort.audience_portion, types.share * cohort.portion])
            if cohort.state is None:
                mixtures = np.vstack([mixtures, self._division.makeup[cohort.groups]])
                polynomials = _combine(types.inputs, mixtures, system.rules[cohort.rule_index])
                of_groups |= dict(zip(cohort.groups, polynomials[FIRST_GROUP:], strict=True))
                of_cohorts.append(polynomials[:FIRST_GROUP])
            else:
                of_cohorts.append(cohort.state * mixtures.sum(axis=1, keepdims=True))
        g, h = np.minimum(functools.reduce(np.add, of_cohorts), 1)
        by_group = {group: Map(np.stack([g, its_h]), has_edges) for group, its_h in of_groups.items()}
        return Maps(Map(np.stack([g, h]), has_edges), by_group)


def _combine(degrees: Ints, mixtures: Floats, rule: Rule) -> Floats:
    """The Bernstein coefficients of each mixture of the F_k of a rule."""
    if rule.is_mean_response:
        return bernstein.combine_response(degrees, mixtures, rule.piecewise)
    return bernstein.combine_rule(degrees, mixtures, rule)


ENGINE = TheoryEngine(NodeTypeField, OneVariableField)
