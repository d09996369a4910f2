"""The mean field in which each class of node has its own active share."""

from dataclasses import replace

import numpy as np

from influence_cli.engines import Cost
from influence_cli.engines.theory.field_classes import FieldClasses
from influence_cli.engines.theory.node_type_equations import NodeTypeEquations, TypeTable
from influence_cli.engines.theory.redrawn import RedrawnEquations
from influence_cli.engines.theory.strata import Strata, interleaved
from influence_cli.engines.theory.theory import Theory
from influence_cli.model import Realization, Rewiring, Rule, RuleClasses, RuleTable, System, expected_count
from influence_cli.model.cohorts import has_one_start, moving_rules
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
_GROUPS_SETUP_NS = 1e6
_STEP_NS, _STEP_NS_PER_TERM, _STEP_NS_PER_LINK = 1e3, 5, 3
_RANKED_STEP_NS_PER_CLASS, _RANKED_STEP_NS_PER_CHANCE = 20, 8
_POOLED_STEP_NS_PER_CLASS, _POOLED_STEP_NS_PER_CHANCE = 8, 0.35
_CALLS_PER_TIME, _CALL_NS = 10, 30e3  # of the step, by the integrator
# Rates often grow with the degree, which shortens the integrator's steps.
_STIFF_DEGREE, _MOST_STIFFNESS = 10, 4
_BYTES_PER_CHANCE, _BYTES_PER_LINK, _BYTES_PER_CLASS = 16, 32, 2000


class NodeTypeField(Theory):
    """x_c′ = x_c + α [(1 − x_c) E turn_on(J, k) − x_c E turn_off(J, k)], for each class c.

    A class is a type a of node, by its degrees, and a cohort of groups. In a D design whose rule reads the
    node's own state it is also one of the rules that such nodes keep, because state and rule are then
    correlated. J = J_u + J_i, with J_u ~ Bin(k_u, ρᵘ_a) and J_i ~ Bin(k_i, ρⁱ_a). Without correlations both
    chances are ρ. With them, ρᵘ_a = Σ_b P(other end is in b | a) ρ_b and
    ρⁱ_a = Σ_b P(source is in b | target is a) ρ_b, where ρ_b is the active share of the edge ends of pool b.

    It assumes that a node's inputs are independent of each other, of the node and of the past. That is exact
    under mixing as N → ∞. On a fixed network a node hears its own echo along undirected edges, and cannot be
    infected twice by one neighbour, so thresholds of spreading come out too low.
    """

    @staticmethod
    def takes(system: System) -> bool:
        rules = moving_rules(system)
        reads_own_state = any(rule.reads_own_state for rule in rules)
        if _is_redrawn(system):
            has_one_share = len(system.rules) == 1 and has_one_start(system)
            return system.ensemble.has_blocks or (reads_own_state and not has_one_share)
        if system.ensemble.has_correlations or reads_own_state:
            return True
        if all(rule.is_mean_response for rule in rules):
            return False
        _, total_degree, largest = system.ensemble.expected_classes(ENDLESS)
        return largest > _LARGEST_POLYNOMIAL and total_degree < _FEW_HUBS * largest

    @staticmethod
    def cost(system: System, alphas: int) -> Cost:
        types = system.ensemble.types(for_theory=True)
        chances = len(system.rules) * (types.inputs.sum() + 1.0)
        terms = len(system.rules) * np.minimum(types.inputs, _TERMS_PER_ROOT * np.sqrt(types.inputs)).sum()
        links = len(types.sources.columns) if types.sources else 0
        step = _STEP_NS + _STEP_NS_PER_TERM * terms + _STEP_NS_PER_LINK * links
        setup, classes = _SETUP_NS, 0.0
        if system.groups:
            setup += _GROUPS_SETUP_NS
        for rule in filter(_has_rule_classes, system.rules):
            classes += expected_count(rule, types.inputs).sum()
        if classes:
            step += _RANKED_STEP_NS_PER_CLASS * classes + _RANKED_STEP_NS_PER_CHANCE * chances
        if _is_pooled(system, types):
            setup += _POOLED_SETUP_NS - _SETUP_NS
            step = _POOLED_STEP_NS_PER_CLASS * len(system.rules) * len(types.share)
            step += _POOLED_STEP_NS_PER_CHANCE * chances
        calls = _CALLS_PER_TIME * np.clip(types.inputs.max() / _STIFF_DEGREE, 1, _MOST_STIFFNESS)
        return Cost(
            setup=setup + _SETUP_NS_PER_CHANCE * chances + _SETUP_NS_PER_CLASS * classes,
            step=calls * (step + _CALL_NS) if system.continuous else alphas * step,
            memory=_BYTES_PER_CHANCE * chances + _BYTES_PER_LINK * links + _BYTES_PER_CLASS * classes,
        )

    def __init__(self, realization: Realization) -> None:
        super().__init__(realization)
        system, ensemble = self.system, self.system.ensemble
        classes: FieldClasses = system.shared.get(
            "classes", (ensemble, system.rewiring, system.groups, system.start), self._plain_classes
        )
        strata, types = classes.strata, classes.strata.undivided
        rules = [system.rules[cohort.rule_index] for cohort in strata.cohorts]
        tables = [rule.chances(types.inputs) for rule in rules]
        if any(map(_has_rule_classes, rules)):
            by_cohort = [_rule_classes(rule, types.inputs) for rule in rules]
            tables = [
                _with_ranks(table, each, types.inputs) for table, each in zip(tables, by_cohort, strict=True)
            ]
            classes = FieldClasses(strata, interleaved(by_cohort))
        self.classes, self.table = classes, _joined(tables, types.inputs)
        self.equations = field = NodeTypeEquations(
            classes.undirected,
            classes.incoming,
            classes.sources,
            classes.within_pool,
            classes.first_class,
            classes.within_type,
            classes.is_free,
            table=self.table,
            own_states=max(rule.distinct_states for rule in rules),
            by_rank=classes.by_rank,
            low=classes.low,
            stop=classes.stop,
        )
        if _is_redrawn(system):
            family_of = classes.sources.pool_of * len(rules) + strata.cohort_of
            self.equations = RedrawnEquations(field, family_of, types.share[strata.type_of])
        self.mass, self.degree_of = classes.mixtures[1], classes.degree_of
        self.group_sizes, self.group_mixtures = strata.division.sizes, classes.mixtures[2:]
        self.is_pooled = _is_pooled(system, types)
        self.lengthen_stretches(work=classes.terms)

    def _plain_classes(self) -> FieldClasses:
        """A class for each stratum."""
        system = self.system
        types = system.ensemble.types(for_theory=True)
        if _is_redrawn(system) and not system.ensemble.has_blocks:  # a node gets a new type at each step
            types = replace(types, sources=None)
        return FieldClasses(Strata(system, types))

    def start(self, run: int) -> Floats:
        return np.asarray(self.classes.strata.start(run)[self.classes.stratum_of])

    def uniform(self, share: float) -> Floats:
        return np.asarray(self.classes.strata.uniform(share)[self.classes.stratum_of])

    def by_type(self, x: Floats) -> Floats | None:
        """The types that a user knows are the pools: those of `mixed`, or the blocks."""
        if not self.classes.strata.types.sources:
            return None
        pool_of = self.classes.sources.pool_of[self.classes.stratum_of]
        return np.asarray(np.bincount(pool_of, self.mass * x) / np.bincount(pool_of, self.mass))

    def shares(self, path: Floats) -> Floats:
        return np.asarray(np.clip((self.classes.mixtures[:2] * path[:, None]).sum(axis=-1), 0, 1))


def _is_redrawn(system: System) -> bool:
    return system.rewiring is Rewiring.REDRAW and bool(system.ensemble.mean_degree)


def _has_rule_classes(rule: Rule) -> bool:
    """Is a node's state correlated with the traits that it keeps, so that each kind needs its own share?"""
    return rule.keeps_traits and rule.reads_own_state


def _is_pooled(system: System, types: NodeTypes) -> bool:
    """Do all inputs see one ρ, with a class for each stratum, and few enough terms for a `PooledOrbit`?"""
    if types.sources or system.continuous or _is_redrawn(system) or any(map(_has_rule_classes, system.rules)):
        return False
    largest = types.inputs.max()
    terms = largest * len(types.inputs) * len(system.rules)
    return bool(largest <= _LARGEST_POOLED_DEGREE and terms <= _MOST_POOLED_TERMS)


def _rule_classes(rule: Rule, degrees: Ints) -> list[RuleClasses | None]:
    """The classes of each of these degrees, if the rule has any."""
    if not _has_rule_classes(rule):
        return [None] * len(degrees)
    of_degree = {k: RuleClasses.of(rule, k) for k in np.unique(degrees)}
    return [of_degree[k] for k in degrees]


def _with_ranks(table: RuleTable, by_degree: list[RuleClasses | None], degrees: Ints) -> RuleTable:
    """A copy of a table of chances, with the values of j by their rank wherever a degree has classes."""
    values = table.values.copy()
    for k, classes in zip(degrees, by_degree, strict=True):
        if classes:
            values[table.row(0, k)], values[table.row(1, k)] = classes.ranked
    return table._replace(values=values)


def _joined(tables: list[RuleTable], degrees: Ints) -> TypeTable:
    """One table for the strata, from that of each cohort and the degree of each type."""
    starts, first = np.empty((2, len(degrees), len(tables)), np.int64), 0
    for cohort, table in enumerate(tables):
        starts[:, :, cohort] = first + table.offsets.take(degrees, 1)
        first += len(table.values)
    values = np.concatenate([table.values for table in tables]) if len(tables) > 1 else tables[0].values
    return TypeTable(values, starts.reshape(2, -1))
