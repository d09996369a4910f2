"""`FormulaRule`: a rule that is two formulas, whose values are checked as they are computed."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from influence_cli.errors import InputError
from influence_cli.model.program import SLACK, Program
from influence_cli.model.rule import Rule, share_of
from influence_cli.model.tabulating import Numbers
from influence_cli.numerics.arrays import Array, Floats
from influence_cli.numerics.piecewise import Piecewise, fit
from influence_cli.rules.evaluation import evaluate
from influence_cli.rules.expression import Expression, jumps_with_j
from influence_cli.rules.linearity import is_linear_in_j
from influence_cli.rules.response import (
    TOLERANCE,
    corners_at_fractions,
)


@dataclass(frozen=True, eq=False)
class FormulaRule(Rule):
    """A rule that is given by turn_on and turn_off. Each value is checked as it is computed."""

    formulas: tuple[Expression, Expression | None]
    checked: bool = True
    table: str = "response"  # what an error calls the table of the spec that gave the formulas

    @property
    def has_rates(self) -> bool:
        return self.setting.continuous

    @property
    def rises_with(self) -> Literal["j", "phi"] | None:
        return "j" if self.keys.rises_with_j_alone else None

    @property
    def is_linear(self) -> bool:
        parameters = self.keys.parameter_values()
        return all(is_linear_in_j(formula, parameters) for formula in filter(None, self.formulas))

    @property
    def jumps(self) -> bool:
        return any(map(jumps_with_j, filter(None, self.formulas)))

    def _fit_dense_map(self) -> Piecewise:
        return fit(lambda phi: self.dense_map(phi)[:, None], corners_at_fractions(self.dense_map), TOLERANCE)

    @property
    def limit(self) -> float:
        unbounded = self.has_rates and self.reads_own_state and not self.keeps_traits
        return float(np.finfo(float).max) if unbounded else 1.0

    def chance_on(self, own: Numbers, j: Numbers, k: Numbers) -> Floats:
        j, k = np.asarray(j), np.asarray(k)
        if j.shape != k.shape:
            j, k = np.broadcast_arrays(j, k)
        if np.ndim(own) == 0:  # all nodes are in one state, as in a table
            if own and self.formulas[1]:
                return 1 - self._value("turn_off", self.formulas[1], j, k)
            return self._value("turn_on", self.formulas[0], j, k)
        own, j, k = np.broadcast_arrays(np.asarray(own, bool) & self.reads_own_state, j, k)
        if not own.any():
            return self._value("turn_on", self.formulas[0], j, k)
        chance = np.empty(own.shape)
        chance[~own] = self._value("turn_on", self.formulas[0], j[~own], k[~own])
        if self.formulas[1]:
            chance[own] = 1 - self._value("turn_off", self.formulas[1], j[own], k[own])
        return chance

    def flip_chance(self, own: int, j: Array, k: Array) -> Floats:
        turn_on, turn_off = self.formulas
        if not own:
            return self._evaluate(turn_on, j, k)
        return self._evaluate(turn_off, j, k) if turn_off else 1 - self._evaluate(turn_on, j, k)

    def program(self) -> Program:
        return Program.of(self.formulas, self.keys.parameter_values(), self.limit)

    def unchecked(self) -> Rule:
        return replace(self, checked=False)

    def _evaluate(self, formula: Expression, j: Array, k: Array) -> Floats:
        known = self.keys.parameter_values() | {"j": j, "k": k}
        if any(step.value == "phi" for step in formula):
            known["phi"] = share_of(j, k)
        values = evaluate(formula, known, self.setting.weighted)
        return values if values.shape == j.shape else np.full(j.shape, values)

    def _value(self, key: str, formula: Expression, j: Array, k: Array) -> Floats:
        values = self._evaluate(formula, j, k)
        if values.min(initial=0) == 0 and values.max(initial=0) <= self.limit:
            return np.array(values)
        is_in_range = (values >= -SLACK) & (values <= self.limit + SLACK)
        if not is_in_range.all():
            if self.checked:
                first = np.unravel_index(is_in_range.argmin(), values.shape)
                raise InputError(self._complaint(key, values[first], j[first], k[first]))
            values = np.nan_to_num(values, nan=0.5)
        return values.clip(0, self.limit)

    def _complaint(self, key: str, value: float, j: float, k: float) -> str:
        parameters = {"j": j, "k": k} | self.keys.parameter_values()
        place = ", ".join(
            f"{name} = {v:.9g}" for name, v in parameters.items() if name != "resample" and v is not None
        )
        found = f"{self.table}: {key} is {'not a number' if np.isnan(value) else f'{value:.9g}'} at {place}"
        if not np.isfinite(value):
            return found + "; a node without inputs has k = 0, and phi is 0 there" if k == 0 else found
        if not self.has_rates:
            return found + "; a probability must lie in [0, 1]"
        if value < 0:
            return found + "; a rate cannot be negative"
        if not self.reads_own_state:
            return found + ", so the default turn_off = 1 − turn_on is negative; give turn_off"
        return (
            found + "; a rate above 1 needs a P design, since a node of a D design compares it with its level"
        )
