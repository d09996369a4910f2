"""The mean field of a network with correlations, in which each type of node has its own active share."""

from typing import NamedTuple

import numpy as np

from influence_cli.engines import Cost
from influence_cli.engines.theory.theory import Theory
from influence_cli.model import Realization, Rewiring, RuleTable, System
from influence_cli.networks.types import Sources
from influence_cli.numerics.arrays import Floats, Ints
from influence_cli.numerics.binomial import UNDERFLOW, sum_pmf
from influence_cli.numerics.jit import allocating_method, kernel


class _Field(NamedTuple):
    undirected: Ints
    incoming: Ints
    sources: Sources
    chances: RuleTable

    @allocating_method
    def step(self, alpha: float, x: Floats, tangents: Floats) -> tuple[Floats, Floats]:
        value, pushed = np.empty_like(x), np.zeros_like(tangents)
        _apply(self, x, tangents, value, pushed)
        return alpha * value + (1 - alpha) * x, alpha * pushed + (1 - alpha) * tangents


class NodeTypeField(Theory):
    """x_a′ = (1 − α) x_a + α E f̄((J_u + J_i) / (k_u + k_i)), J_u ~ Bin(k_u, ρᵘ_a), J_i ~ Bin(k_i, ρⁱ_a).

    Here ρᵘ_a = Σ_b P(other end is b | a) x_b, and ρⁱ_a = Σ_b P(source is b | target is a) x_b. It assumes
    that inputs are independent, given their types. That is exact under mixing as N → ∞, and it fails on a
    fixed network with short loops, above all with undirected edges, along which a node hears its own echo.
    """

    @staticmethod
    def takes(system: System) -> bool:
        return system.ensemble.has_correlations and system.rewiring is not Rewiring.REDRAW

    @staticmethod
    def cost(system: System, alphas: int) -> Cost:
        types, degrees, _ = system.ensemble.expected_classes(1e30)
        evaluations = alphas * (6 if system.continuous else 1)
        return Cost(
            10 * degrees, evaluations * (20e3 + 5 * degrees + 1.5 * types**2), 8 * degrees + 32 * types**2
        )

    def __init__(self, realization: Realization) -> None:
        super().__init__(realization)
        types = self.system.ensemble.types()
        assert types.sources
        self.size, chances = len(types.share), self.system.rule.chances(types.inputs)
        self.equations = _Field(types.undirected, types.incoming, types.sources, chances)
        ends = types.share * types.audience
        self._mixtures = np.stack([ends / (ends.sum() or 1), types.share])

    def start(self, run: int) -> Floats:
        return np.full(self.size, self.system.start_by_type(run))

    def shares(self, path: Floats) -> Floats:
        return np.asarray(np.clip((self._mixtures * path[:, None]).sum(axis=-1), 0, 1))


@kernel
def _apply(field: _Field, x: Floats, tangents: Floats, value: Floats, pushed: Floats) -> None:
    """Single out one input of a kind. The rest give both the mean response and its slope in that kind."""
    work, types = np.empty((3, field.chances.offsets.shape[1])), len(x)
    for a in range(types):
        n, m = field.undirected[a], field.incoming[a]
        p, q = min(field.sources.mix(a, x), 1.0), min(field.sources.mix(types + a, x), 1.0)
        responses = field.chances.values[field.chances.row(0, n + m)]
        value[a] = responses[0]
        for kind in range(2):
            inputs, chance = (m, q) if kind else (n, p)
            if inputs == 0:
                continue
            first, last = sum_pmf(n - 1 + kind, p, m - kind, q, UNDERFLOW, work)
            if_off = if_on = 0.0
            pmf, values = work[0, first:last], responses[first:]
            for j in range(len(pmf)):
                if_off += pmf[j] * values[j]
                if_on += pmf[j] * values[j + 1]
            value[a] = (1 - chance) * if_off + chance * if_on
            for i in range(len(tangents)):
                pushed[i, a] += inputs * (if_on - if_off) * field.sources.mix(kind * types + a, tangents[i])
