"""The approximate master equations (AME): a theory for fixed networks.

They are those of J. P. Gleeson, Phys. Rev. X 3, 021004 (2013), and their form for discrete steps.
"""

import numpy as np
from scipy.special import gammaln, xlog1py, xlogy

from influence_cli.engines import Cost
from influence_cli.engines.theory.ame_equations import Classes, Rates, Steps
from influence_cli.engines.theory.engine import TheoryEngine
from influence_cli.engines.theory.theory import Theory
from influence_cli.errors import InputError
from influence_cli.model import Realization, RuleClasses, System, expected_count
from influence_cli.numerics.arrays import Floats
from influence_cli.text.units import duration, size

_SLOWEST_STEP, _MOST_BYTES = 1e9, 8e9  # nanoseconds and bytes, for one cell


class ApproximateMasterEquations(Theory):
    """x_c(s, m) is the share of the nodes of class c that are in the state s and have m active neighbours.

    A class is a degree k, and in a D design also the rule that the node keeps. With q_c(s, m) the chance that
    such a node is on after a step, α included,

        β(y | s) = Σ p_c n_s(m) q_c(y, m) x_c(y, m) / Σ p_c n_s(m) x_c(y, m),    n_1 = m,  n_0 = k − m

    is the chance that a neighbour in the state y, of a node in the state s, is on after it. A node then moves
    from (s, m) to (s′, m′), with s′ drawn from q and m′ = Bin(m, β(1 | s)) + Bin(k − m, β(0 | s)).

    So they remember one step of what neighbours have seen of each other, which the mean field forgets. They
    assume a large network without short loops or degree correlations. They are poor where memory is longer:
    for the tent under D-F at α = 1 they are off by up to 0.02, and miss the oscillation from k_avg = 11 to
    15.
    """

    is_smooth_at_rest = False  # there β(· | 1) is 0 / 0

    @staticmethod
    def check(system: System) -> None:
        types = system.ensemble.likely_types()
        if types.incoming.any():
            raise InputError(
                "network: has directed edges, but the ame engine needs each edge to be read from both ends; "
                "use engine mean-field, master or simulation"
            )
        if types.sources and not types.is_uncorrelated():
            raise InputError(
                "network: the ame engine takes only a degree distribution, and cannot honour correlations "
                "between types; leave them out, or use engine mean-field, master or simulation"
            )
        cost = ApproximateMasterEquations.cost(system, 1)
        if cost.step > _SLOWEST_STEP or cost.memory > _MOST_BYTES:
            raise InputError(
                f"network: with degrees up to {types.inputs.max():,}, the ame engine would need about "
                f"{duration(cost.step * 1e-6)} for every 1000 steps of a cell, and {size(cost.memory)} of "
                "memory; use lower degrees, or engine mean-field, master or simulation"
            )

    @staticmethod
    def cost(system: System, alphas: int) -> Cost:
        degrees = np.unique(system.ensemble.likely_types().inputs) + 1
        classes = expected_count(system.rule, degrees) if system.rule.keeps_traits else 1
        components, terms = 2 * (classes * degrees).sum(), (classes * degrees**2).sum()
        step = (
            30 * (60e3 + 30 * components * max(degrees.max() / 30, 1))
            if system.continuous
            else alphas * (4e3 + 40 * components + 1.2 * terms)
        )
        return Cost(1e6 + 100 * components, step, 1000 * components)

    def __init__(self, realization: Realization) -> None:
        super().__init__(realization)
        types, rule = self.system.ensemble.likely_types(), self.system.rule
        self._types = types
        if rule.keeps_traits:
            classes = [RuleClasses.of(rule, k) for k in types.inputs]
            chances, within = [each.is_on() for each in classes], [each.share for each in classes]
        else:
            table = rule.chances(types.inputs)
            chances = [np.array([[table.values[table.row(own, k)] for own in (0, 1)]]) for k in types.inputs]
            within = [np.ones(1)] * len(chances)
        type_of = np.repeat(np.arange(len(within)), [len(share) for share in within])
        layout = Classes.of(types.inputs[type_of], types.share[type_of] * np.concatenate(within))
        on = np.concatenate([rows.ravel() for rows in chances])
        self.equations = (Rates if self.system.continuous else Steps)(layout, on)

        self._layout, self._type_of = layout, np.repeat(type_of, np.diff(layout.starts))
        self.mass, self.degree_of = (
            np.repeat(layout.share, np.diff(layout.starts)),
            types.inputs[self._type_of],
        )
        ends = self.mass * self.degree_of
        self._mixtures = np.stack([ends / (layout.share @ layout.degree or 1), self.mass]) * layout.own

    def start(self, run: int) -> Floats:
        """A node's neighbours are active at random, whatever its own state."""
        by_type = np.full(len(self._types.share), self.system.start_by_type(run))
        ends = self._types.share * self._types.inputs
        return self._at_random(
            by_type[self._type_of],
            min(ends @ by_type / (ends.sum() or 1), 1) if np.ptp(by_type) else by_type[0],
        )

    def uniform(self, share: float) -> Floats:
        return self._at_random(share, share)

    def shares(self, path: Floats) -> Floats:
        return np.asarray(np.clip(np.einsum("sc,oc->so", path, self._mixtures), 0, 1))

    def signal(self, path: Floats) -> Floats:
        return self.shares(path)[:, 0]

    def _at_random(self, on: Floats | float, rho: float) -> Floats:
        k, m = self.degree_of, self._layout.seen
        ways = gammaln(k + 1) - gammaln(m + 1) - gammaln(k - m + 1)
        binomial = np.exp(ways + xlogy(m, rho) + xlog1py(k - m, -rho))
        return np.asarray(np.where(self._layout.own, on, 1 - np.asarray(on)) * binomial)


ENGINE = TheoryEngine(ApproximateMasterEquations)
