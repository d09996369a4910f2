"""The approximate master equations (AME): a theory for fixed networks.

They are those of J. P. Gleeson, Phys. Rev. X 3, 021004 (2013), and their form for discrete steps.
"""

import numpy as np
from scipy.special import gammaln, xlog1py, xlogy

from influence_cli.engines import Cost
from influence_cli.engines.theory.ame_classes import Classes
from influence_cli.engines.theory.ame_rates import Rates
from influence_cli.engines.theory.ame_steps import Steps
from influence_cli.engines.theory.engine import TheoryEngine
from influence_cli.engines.theory.strata import Strata, interleaved
from influence_cli.engines.theory.theory import Theory
from influence_cli.errors import InputError
from influence_cli.model import Realization, Rule, RuleClasses, System, expected_count
from influence_cli.numerics.arrays import Floats, Ints
from influence_cli.text.units import duration, size

_SLOWEST_STEP, _MOST_BYTES = 1e9, 8e9  # nanoseconds and bytes, for one cell
_LEAST_WORK_PER_COMPONENT = 8

_SETUP_NS, _SETUP_NS_PER_COMPONENT = 1e6, 100
_STEP_NS, _STEP_NS_PER_COMPONENT, _STEP_NS_PER_TERM = 4e3, 40, 1.2
_CALLS_PER_TIME, _CALL_NS, _CALL_NS_PER_COMPONENT = 30, 60e3, 30  # of the rates, by the integrator
_STIFF_DEGREE = 30  # above it, the integrator's steps shorten in proportion to the largest degree
_BYTES_PER_COMPONENT = 1000
_LEAST_BUSY_SHARE, _LEAST_BUSY_SHARE_WITH_TRAITS = 0.3, 0.5


class ApproximateMasterEquations(Theory):
    """x_c(s, m) is the share of the nodes of class c that are in the state s and have m active neighbours.

    A class is a degree k and a cohort of groups, and in a D design also the rule that the node keeps. With
    q_c(s, m) the chance that such a node is on after a step, α included,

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
        counts = np.unique(system.ensemble.likely_types().inputs) + 1  # the values of m at each degree
        classes = sum(expected_count(rule, counts) if rule.keeps_traits else 1 for rule in system.rules)
        components, terms = 2 * (classes * counts).sum(), (classes * counts**2).sum()
        if system.continuous:
            stiffness = max(counts.max() / _STIFF_DEGREE, 1)
            step = _CALLS_PER_TIME * (_CALL_NS + _CALL_NS_PER_COMPONENT * components * stiffness)
        else:
            step = alphas * (_STEP_NS + _STEP_NS_PER_COMPONENT * components + _STEP_NS_PER_TERM * terms)
        return Cost(_SETUP_NS + _SETUP_NS_PER_COMPONENT * components, step, _BYTES_PER_COMPONENT * components)

    @staticmethod
    def busy_share(system: System, updates: float) -> float:
        """Its rarest components take long to settle."""
        share = Theory.busy_share(system, updates)
        least = _LEAST_BUSY_SHARE_WITH_TRAITS if system.rule.keeps_traits else _LEAST_BUSY_SHARE
        return share if system.continuous else max(share, least)

    def __init__(self, realization: Realization) -> None:
        super().__init__(realization)
        system, types = self.system, self.system.ensemble.likely_types()
        strata = self._strata = Strata(system, types)
        rules = [system.rules[cohort.rule_index] for cohort in strata.cohorts]
        by_stratum = interleaved([_classes_of_degrees(rule, types.inputs) for rule in rules])
        within_stratum, chances = (np.concatenate(part) for part in zip(*by_stratum, strict=True))
        stratum_of = np.repeat(np.arange(len(by_stratum)), [len(shares) for shares, _ in by_stratum])
        can_be_in = strata.has_nodes & (~strata.is_fixed | (strata.kept_state == np.arange(2)[:, None]))
        classes = self._classes = Classes.of(
            strata.types.inputs[stratum_of],
            strata.types.share[stratum_of] * within_stratum,
            can_be_in[:, stratum_of],
        )
        self.equations = Rates(classes, chances) if system.continuous else Steps(classes, chances)

        sizes = np.diff(classes.starts)
        self._stratum_of = np.repeat(stratum_of, sizes)
        self.mass = np.repeat(classes.share, sizes)
        self.degree_of = strata.types.inputs[self._stratum_of]
        edge_ends = self.mass * self.degree_of / (classes.share @ classes.degree or 1)
        self.lengthen_stretches(work=int(self.degree_of.sum()) + _LEAST_WORK_PER_COMPONENT * len(self.mass))
        # What each component counts for in ρ and in φ.
        self._mixtures = np.where(classes.own == 1, np.stack([edge_ends, self.mass]), 0.0)
        self.group_sizes = strata.division.sizes
        by_class = strata.group_mixtures[:, stratum_of] * within_stratum
        self.group_mixtures = np.repeat(by_class, sizes, axis=1) * classes.own

    def start(self, run: int) -> Floats:
        """The state at step 0, in which a node's neighbours are active at random, whatever its own state."""
        return self._at_random(self._strata.start(run)[self._stratum_of])

    def uniform(self, share: float) -> Floats:
        return self._at_random(self._strata.uniform(share)[self._stratum_of])

    def carried_on(self, end: Floats, old: Theory, start: Floats) -> Floats:
        """On another network a node keeps its state but has new neighbours."""
        if not np.array_equal(old.mass, self.mass):
            starts = self._classes.starts
            on = np.add.reduceat(self.taken_over(end, old) * self._classes.own, starts[:-1])
            end = self._at_random(np.repeat(on.clip(0, 1), np.diff(starts)))
        return super().carried_on(end, self, start)

    def shares(self, path: Floats) -> Floats:
        return np.asarray(np.clip(np.einsum("sc,oc->so", path, self._mixtures), 0, 1))

    def signal(self, path: Floats) -> Floats:
        return self.shares(path)[:, 0]

    def _at_random(self, on: Floats) -> Floats:
        """The state in which the nodes of each component's class are on with its chance in `on`.

        Each neighbour is on with the chance ρ.
        """
        rho = on[0]
        if np.ptp(on) > 0:
            edge_ends = self._mixtures[0] / (self.degree_of + 1)  # a class has k + 1 components that are on
            rho = min(edge_ends @ on, 1)
        k, m = self.degree_of, self._classes.active_neighbours
        log_ways = gammaln(k + 1) - gammaln(m + 1) - gammaln(k - m + 1)
        binomial = np.exp(log_ways + xlogy(m, rho) + xlog1py(k - m, -rho))
        return np.asarray(np.where(self._classes.own, on, 1 - on) * binomial)


def _classes_of_degrees(rule: Rule, degrees: Ints) -> list[tuple[Floats, Floats]]:
    """For each degree, the shares of its classes, and the chance to end up on in each of their components."""
    if rule.keeps_traits:
        classes = [RuleClasses.of(rule, k) for k in degrees]
        return [(each.share, each.is_on().ravel()) for each in classes]
    table = rule.chances(degrees)
    return [
        (np.ones(1), np.concatenate([table.values[table.row(own, k)] for own in (0, 1)])) for k in degrees
    ]


ENGINE = TheoryEngine(ApproximateMasterEquations)
