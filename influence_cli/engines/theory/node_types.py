"""The mean field in which each class of node has its own active share."""

import numpy as np

from influence_cli.engines import Cost
from influence_cli.engines.theory.field_classes import FieldClasses
from influence_cli.engines.theory.node_type_equations import NodeTypeEquations, TypeTable
from influence_cli.engines.theory.theory import Theory
from influence_cli.model import Realization, Rewiring, RuleClasses, RuleTable, System, expected_count
from influence_cli.networks.types import NodeTypes
from influence_cli.numerics.arrays import Floats, Ints

ENDLESS = 1e30  # nodes: so many that every degree of a distribution occurs
_LARGEST_POLYNOMIAL = 30_000  # beyond this degree, a few hubs are cheaper as classes than as one polynomial
_FEW_HUBS = 100
_LARGEST_POOLED_DEGREE = 1000  # beyond it, C(k, j) would overflow
_MOST_POOLED_TERMS = 2**18  # each takes 80 bytes

_TERMS_PER_ROOT = 75  # a binomial distribution of k trials has about 75 √k terms that do not underflow
# A *chance* is an entry of the rule's table, and a *link* a pair of pools that edges join.
_SETUP_NS, _POOLED_SETUP_NS, _SETUP_NS_PER_CHANCE, _SETUP_NS_PER_CLASS = 1e6, 3e5, 40, 100
_STEP_NS, _STEP_NS_PER_TERM, _STEP_NS_PER_LINK = 1e3, 5, 3
_RANKED_STEP_NS_PER_CLASS, _RANKED_STEP_NS_PER_CHANCE = 20, 8
_POOLED_STEP_NS_PER_CLASS, _POOLED_STEP_NS_PER_CHANCE = 10, 0.5
_CALLS_PER_TIME, _CALL_NS = 15, 30e3  # of the step, by the integrator
_BYTES_PER_CHANCE, _BYTES_PER_LINK, _BYTES_PER_CLASS = 16, 32, 2000


class NodeTypeField(Theory):
    """x_c′ = x_c + α [(1 − x_c) E turn_on(J, k) − x_c E turn_off(J, k)], for each class c.

    A class is a type a of node, by its degrees. In a D design whose rule reads the node's own state it is
    also one of the rules that such nodes keep, because state and rule are then correlated. J = J_u + J_i,
    with J_u ~ Bin(k_u, ρᵘ_a) and J_i ~ Bin(k_i, ρⁱ_a). Without correlations both chances are ρ. With them,
    ρᵘ_a = Σ_b P(other end is in b | a) ρ_b and ρⁱ_a = Σ_b P(source is in b | target is a) ρ_b, where ρ_b is
    the active share of the edge ends of pool b.

    It assumes that a node's inputs are independent of each other, of the node and of the past. That is exact
    under mixing as N → ∞. On a fixed network a node hears its own echo along undirected edges, and cannot be
    infected twice by one neighbour, so thresholds of spreading come out too low.
    """

    @staticmethod
    def takes(system: System) -> bool:
        if system.rewiring is Rewiring.REDRAW and system.ensemble.mean_degree:
            return False
        if system.ensemble.has_correlations or system.rule.reads_own_state:
            return True
        if system.rule.is_mean_response:
            return False
        _, total_degree, largest = system.ensemble.expected_classes(ENDLESS)
        return largest > _LARGEST_POLYNOMIAL and total_degree < _FEW_HUBS * largest

    @staticmethod
    def cost(system: System, alphas: int) -> Cost:
        types = system.ensemble.types(for_theory=True)
        chances = types.inputs.sum() + 1.0
        terms = np.minimum(types.inputs, _TERMS_PER_ROOT * np.sqrt(types.inputs)).sum()
        links = len(types.sources.columns) if types.sources else 0
        step = _STEP_NS + _STEP_NS_PER_TERM * terms + _STEP_NS_PER_LINK * links
        setup, classes = _SETUP_NS, 0
        if _has_rule_classes(system):
            classes = expected_count(system.rule, types.inputs).sum()
            step += _RANKED_STEP_NS_PER_CLASS * classes + _RANKED_STEP_NS_PER_CHANCE * chances
        if _is_pooled(system, types):
            setup = _POOLED_SETUP_NS
            step = _POOLED_STEP_NS_PER_CLASS * len(types.share) + _POOLED_STEP_NS_PER_CHANCE * chances
        return Cost(
            setup=setup + _SETUP_NS_PER_CHANCE * chances + _SETUP_NS_PER_CLASS * classes,
            step=_CALLS_PER_TIME * (step + _CALL_NS) if system.continuous else alphas * step,
            memory=_BYTES_PER_CHANCE * chances + _BYTES_PER_LINK * links + _BYTES_PER_CLASS * classes,
        )

    def __init__(self, realization: Realization) -> None:
        super().__init__(realization)
        ensemble, rule, shared = self.system.ensemble, self.system.rule, self.system.shared
        types = shared.get("types", ensemble, lambda: ensemble.types(for_theory=True))
        table = rule.chances(types.inputs)
        by_rank = _has_rule_classes(self.system)
        if by_rank:
            classes = FieldClasses(types, self._rule_classes(types.inputs, table))
        else:
            classes = shared.get("classes", ensemble, lambda: FieldClasses(types))
        self.classes, self.table = classes, TypeTable(table.values, table.offsets.take(types.inputs, 1))
        self.equations = NodeTypeEquations(
            classes.undirected,
            classes.incoming,
            classes.sources,
            classes.within_pool,
            classes.first_class,
            classes.within_type,
            classes.is_free,
            table=self.table,
            own_states=rule.distinct_states,
            by_rank=by_rank,
            low=classes.low,
            stop=classes.stop,
        )
        self.mass, self.degree_of = classes.mixtures[1], classes.degree_of
        self.is_pooled = _is_pooled(self.system, types)
        self.lengthen_stretches(work=classes.terms)

    def _rule_classes(self, degrees: Ints, table: RuleTable) -> list[RuleClasses]:
        """The classes of each type. The table is overwritten with the values of j by their rank."""
        of_degree = {k: RuleClasses.of(self.system.rule, k) for k in np.unique(degrees)}
        for k, classes in of_degree.items():
            for own in (0, 1):
                table.values[table.row(own, k)] = classes.ranked[own]
        return [of_degree[k] for k in degrees]

    def start(self, run: int) -> Floats:
        by_type = np.full(len(self.classes.undirected), self.system.start_by_type(run))
        return np.asarray(by_type[self.classes.type_of])

    def by_type(self, x: Floats) -> Floats | None:
        """The types that a user knows are the pools: those of `mixed`, or the blocks."""
        if not self.system.ensemble.has_correlations:
            return None
        pool_of = self.classes.sources.pool_of[self.classes.type_of]
        return np.asarray(np.bincount(pool_of, self.mass * x) / np.bincount(pool_of, self.mass))

    def shares(self, path: Floats) -> Floats:
        return np.asarray(np.clip((self.classes.mixtures * path[:, None]).sum(axis=-1), 0, 1))


def _has_rule_classes(system: System) -> bool:
    """Is a node's state correlated with the rule that it keeps, so that each rule needs its own share?"""
    return system.rule.keeps_traits and system.rule.reads_own_state


def _is_pooled(system: System, types: NodeTypes) -> bool:
    """Do all inputs see one ρ, with a class for each type, and few enough terms for a `PooledOrbit`?"""
    if types.sources or system.continuous or _has_rule_classes(system):
        return False
    largest = types.inputs.max()
    return bool(largest <= _LARGEST_POOLED_DEGREE and largest * len(types.inputs) <= _MOST_POOLED_TERMS)
