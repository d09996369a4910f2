"""The dense limit for groups whose rules read the node's own state, so that φ alone does not fix the step."""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np

from influence_cli.engines import Cost
from influence_cli.engines.theory.dense_tables import table_cost, tabulate
from influence_cli.engines.theory.theory import Theory
from influence_cli.model import Realization, System
from influence_cli.model.cohorts import Division, has_one_start, moving_rules
from influence_cli.numerics.arrays import Floats
from influence_cli.numerics.jit import allocating_method, inline, kernel
from influence_cli.numerics.piecewise import TERMS, Piecewise, segment_of

_LONGEST_SUBSTEP = 2.0**-10  # of a flow that jumps
_STEP_NS, _FLOW_NS, _JUMPING_FLOW_NS, _BYTES = 600, 4e5, 1e5, 1e7


class CohortEquations(NamedTuple):
    """The `Equations` of `DenseCohorts`. Column 2c + own of a table is for cohort c in the state `own`."""

    breaks: Floats
    chances: Floats  # to end up on, as the coefficients of a `Piecewise` in φ
    derivatives: Floats  # and those of their derivatives
    sizes: Floats  # each cohort's share of the nodes
    is_free: Floats  # 0 for a cohort that cannot be disturbed, and else 1

    @allocating_method
    def step(self, alpha: float, x: Floats) -> tuple[Floats, Floats]:
        """The state after x. Each cohort has a slope by φ, and then one by its own share."""
        return _step(self, alpha, x)

    @allocating_method
    def push(self, alpha: float, slopes: Floats, tangent: Floats) -> Floats:
        """What the step with these slopes makes of a tangent."""
        return _push(self, alpha, slopes, tangent)

    @allocating_method
    def restrict(self, tangent: Floats) -> Floats:
        """The change of the cohorts that can be disturbed."""
        return self.is_free * tangent


class DenseCohorts(Theory):
    """x_c′ = x_c + α [(1 − x_c) turn_on_c(φ) − x_c turn_off_c(φ)] for each cohort c, with φ = Σ n_c x_c."""

    @staticmethod
    def takes(system: System) -> bool:
        rules = moving_rules(system)
        return any(rule.reads_own_state for rule in rules) and (len(rules) > 1 or not has_one_start(system))

    @staticmethod
    def cost(system: System, alphas: int) -> Cost:
        flow = _JUMPING_FLOW_NS if any(rule.jumps for rule in system.rules) else _FLOW_NS
        return Cost(table_cost(system), flow if system.continuous else alphas * _STEP_NS, _BYTES)

    def __init__(self, realization: Realization) -> None:
        super().__init__(realization)
        self._division = division = Division(self.system)
        self._cohorts = cohorts = division.cohorts()
        self.mass = np.array([cohort.portion[0] for cohort in cohorts])
        self.degree_of = np.zeros(len(cohorts), np.int64)
        self.group_sizes = division.sizes
        self.group_mixtures = division.group_mixtures(cohorts, np.arange(len(cohorts)), self.degree_of)
        self.lengthen_stretches(work=len(cohorts))

    @cached_property
    def _table(self) -> Piecewise:
        rules = [self.system.rules[cohort.rule_index] for cohort in self._cohorts]

        def chances(phi: Floats) -> Floats:
            return np.column_stack([rule.chance_on(own, phi, 1.0) for rule in rules for own in (0, 1)])

        return tabulate(chances, self.system)

    @cached_property
    def equations(self) -> CohortEquations:  # type: ignore[override]
        """The step, from a table of the rules."""
        table = self._table
        is_free = np.array([each.state is None and each.portion[0] > 0 for each in self._cohorts], float)
        return CohortEquations(
            table.breaks, table.coefficients, table.derivative().coefficients, self.mass, is_free
        )

    def start(self, run: int) -> Floats:
        return np.concatenate([self._division.start(cohort, run) for cohort in self._cohorts])

    def uniform(self, share: float) -> Floats:
        return np.array([share if cohort.state is None else cohort.state for cohort in self._cohorts], float)

    def shares(self, path: Floats) -> Floats:
        phi = np.clip((path * self.mass).sum(axis=1), 0, 1)
        return np.column_stack([phi, phi])

    def flow(self, state: Floats, steps: int) -> tuple[Floats, Floats]:
        """An adaptive integrator would chatter at a jump. Fixed substeps do not, but give no growth rate."""
        if not any(len(each.jumps()) for each in self._table.functions()):
            return super().flow(state, steps)
        path = np.tile(state[0], (steps + 1, 1))
        _flow_in_substeps(self.equations, self.system.interval, path)
        state[0] = path[-1]
        return path[:-1], np.full(steps, np.nan)


@kernel
def _step(cohorts: CohortEquations, alpha: float, x: Floats) -> tuple[Floats, Floats]:
    new, slopes = np.empty_like(x), np.empty(2 * len(x))
    segment, t = _place_in_table(cohorts, x)
    for c in range(len(x)):
        if_off, if_on = _pair_at(cohorts.chances, segment, t, c)
        slope_if_off, slope_if_on = _pair_at(cohorts.derivatives, segment, t, c)
        new[c] = alpha * ((1 - x[c]) * if_off + x[c] * if_on) + (1 - alpha) * x[c]
        slopes[2 * c], slopes[2 * c + 1] = (1 - x[c]) * slope_if_off + x[c] * slope_if_on, if_on - if_off
    return new, slopes


@kernel
def _push(cohorts: CohortEquations, alpha: float, slopes: Floats, tangent: Floats) -> Floats:
    pushed, phi_change = np.empty_like(tangent), _mean(cohorts.sizes, tangent)
    for c in range(len(tangent)):
        pushed[c] = (
            alpha * (slopes[2 * c] * phi_change + slopes[2 * c + 1] * tangent[c]) + (1 - alpha) * tangent[c]
        )
    return pushed


@kernel
def _flow_in_substeps(cohorts: CohortEquations, interval: float, path: Floats) -> None:
    """Fill the rows of `path` after the first. In a substep, each share moves at the rates of its middle."""
    substeps = math.ceil(interval / _LONGEST_SUBSTEP)
    x, halfway = path[0].copy(), path[0].copy()
    for step in range(1, len(path)):
        for _ in range(substeps):
            _relax(cohorts, x, x, interval / substeps / 2, halfway)
            if not _relax(cohorts, halfway, x, interval / substeps, x):
                break
        for c in range(len(x)):
            path[step, c] = x[c]


@inline
def _relax(cohorts: CohortEquations, seen: Floats, old: Floats, time: float, new: Floats) -> bool:
    """Let the `old` shares move for some time at the rates of the state `seen`. Has any changed?"""
    segment, t = _place_in_table(cohorts, seen)
    has_changed = False
    for c in range(len(old)):
        turn_on, stay_on = _pair_at(cohorts.chances, segment, t, c)
        total_rate = turn_on + 1 - stay_on
        part = -math.expm1(-total_rate * time) / total_rate if total_rate > 0 else 0.0
        share = min(max(old[c] + (turn_on - total_rate * old[c]) * part, 0.0), 1.0)
        has_changed |= share != old[c]
        new[c] = share
    return has_changed


@inline
def _mean(sizes: Floats, by_cohort: Floats) -> float:
    """The mean over all nodes. Where every cohort has 1, so has the mean."""
    total = whole = 0.0
    for c in range(len(sizes)):
        total += sizes[c] * by_cohort[c]
        whole += sizes[c]
    return total / whole


@inline
def _place_in_table(cohorts: CohortEquations, x: Floats) -> tuple[int, float]:
    """The segment that holds the φ of a state, and how far into it that lies."""
    phi = min(max(_mean(cohorts.sizes, x), 0.0), 1.0)
    segment = segment_of(cohorts.breaks, phi)
    left, right = cohorts.breaks[segment], cohorts.breaks[segment + 1]
    return segment, (phi - left) / (right - left)


@inline
def _pair_at(coefficients: Floats, segment: int, t: float, cohort: int) -> tuple[float, float]:
    """A table's values for a cohort's nodes that are off, and for those that are on."""
    if_off = if_on = 0.0
    for power in range(TERMS - 1, -1, -1):
        if_off = if_off * t + coefficients[segment, power, 2 * cohort]
        if_on = if_on * t + coefficients[segment, power, 2 * cohort + 1]
    return if_off, if_on
