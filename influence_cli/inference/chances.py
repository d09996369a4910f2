"""`Chances`: what the model's own rule gives in some situations, at any values of the unknowns."""

from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from influence_cli.inference.counts import Situations, distinct_rows
from influence_cli.inference.unknowns import Unknowns
from influence_cli.model.formula_rule import FormulaRule
from influence_cli.model.response_rule import ResponseRule
from influence_cli.model.rule import Rule
from influence_cli.model.rulebook import make_rule
from influence_cli.numerics.arrays import Floats, Ints
from influence_cli.rules.estimable import ordered_pairs, with_numbers
from influence_cli.rules.response import IndependentThresholds

_LEAST_GAP = 1e-9  # between the two ends of a uniform distribution


def rule_at(rule: Rule, values: Mapping[str, Any]) -> Rule:
    """A copy of `rule` whose estimable numbers have these values. A value of α is passed over."""
    numbers = {name: value for name, value in values.items() if name != "alpha"}
    if not numbers:
        return rule
    keys = with_numbers(rule.keys, numbers)
    return make_rule(keys, keys.resolve(), rule.setting, rule.keeps_traits)


class Hypothesis(NamedTuple):
    """A rule of which some numbers are unknown."""

    rule: Rule  # at the values that the spec gives
    unknowns: Unknowns
    degrees: Ints  # the distinct values of k, rising; none if weights let j be any number


class Chances:
    """The chances of a hypothesis in a fixed list of situations."""

    def __init__(self, hypothesis: Hypothesis, situations: Situations) -> None:
        rule, unknowns, self._degrees = hypothesis
        self.rule, self.unknowns, self.situations = rule, unknowns, situations
        # A formula takes an array for each parameter. The other rules take one number, so each choice of
        # the controls is a part of its own.
        self._takes_arrays = isinstance(rule, FormulaRule)
        splitting = [each.control for each in unknowns.offsets if each.parameter != "alpha"]
        columns = [] if self._takes_arrays else [situations.controls[control] for control in splitting]
        part_of, examples = distinct_rows([situations.own, *columns])
        rows = np.split(np.argsort(part_of, kind="stable"), np.cumsum(np.bincount(part_of))[:-1])
        self._parts = [(part, situations.take(part)) for part in rows[: len(examples)]]

    def alpha(self, x: Floats) -> Floats | float:
        """The chance that a node updates at a step. In continuous time it is 1."""
        return self._within_range(
            "alpha", self.unknowns.values(x, self.situations.controls).get("alpha", 1.0)
        )

    def to_flip(self, x: Floats) -> Floats:
        """turn_on in the situations of a node that is off, and turn_off in those of one that is on."""
        return np.clip(self._unclipped(x), 0, self.rule.limit)

    def scores(self, x: Floats) -> Floats:
        """Two rows, for a node that keeps two uniform levels: it is on when each is below its own score.

        With thresholds the scores are P(on ≤ φ) and P(off ≥ φ). For any other rule the first is the chance
        to end up on, and the second is 1.
        """
        scores = np.ones((2, len(self.situations.own)))
        for rows, (own, j, k, _), rule in self._rules(x):
            if isinstance(rule, ResponseRule) and isinstance(rule.response, IndependentThresholds):
                scores[:, rows] = rule.response.tails(rule.seen_with_ties(j, k))
            elif own[0] and rule.reads_own_state:
                scores[0, rows] = 1 - rule.flip_chance(1, j, k)
            else:
                scores[0, rows] = rule.flip_chance(0, j, k)
        return np.clip(scores, 0, 1)

    def slack(self, x: Floats) -> Floats:
        """Numbers of which none is negative if x gives a rule that can be simulated."""
        unknowns = self.unknowns
        found: list[Floats | float] = [np.zeros(0)]
        plain, with_offsets = unknowns.values(x), unknowns.values(x, self.situations.controls)
        for first, second in ordered_pairs(self.rule.keys):
            gap = 0 if unknowns.numbers[first].is_threshold else _LEAST_GAP
            found += [values[second] - values[first] - gap for values in (plain, with_offsets)]
        for name in dict.fromkeys(each.parameter for each in unknowns.offsets):
            number = unknowns.numbers[name]
            found += [with_offsets[name] - number.low, number.high - with_offsets[name]]
        if self._takes_arrays:
            rule = rule_at(self.rule, plain)
            chances = [rule.flip_chance(own, *self._every_j_and_k) for own in (0, 1)]
            if unknowns.offsets or not len(self._degrees):
                chances.append(self._unclipped(x))
            found += [*chances, *(rule.limit - each for each in chances)]
        slack: Floats = np.concatenate([np.ravel(each) for each in found])
        return np.nan_to_num(slack, nan=-1, posinf=1, neginf=-1)

    @cached_property
    def _every_j_and_k(self) -> tuple[Ints, Ints]:
        """Each j from 0 to k, for each degree k. A simulation checks a formula at all, observed or not."""
        k = np.repeat(self._degrees, self._degrees + 1)
        return np.arange(len(k)) - np.searchsorted(k, k), k

    def _unclipped(self, x: Floats) -> Floats:
        chances = np.empty(len(self.situations.own))
        for rows, (own, j, k, _), rule in self._rules(x):
            chances[rows] = rule.flip_chance(int(own[0]), j, k)
        return chances

    def _rules(self, x: Floats) -> Iterator[tuple[Ints, Situations, Rule]]:
        """Each part of the situations, with their rows and the rule that holds in them."""
        if not self.unknowns.offsets:
            rule = rule_at(self.rule, self.unknowns.values(x))
            yield from ((rows, part, rule) for rows, part in self._parts)
            return
        for rows, part in self._parts:
            controls = part.controls if self._takes_arrays else [each[0] for each in part.controls]
            values = self.unknowns.values(x, controls)
            yield (
                rows,
                part,
                rule_at(self.rule, {name: self._within_range(name, values[name]) for name in values}),
            )

    def _within_range(self, name: str, value: Floats | float) -> Floats | float:
        if not self.unknowns.offsets or name not in self.unknowns.numbers:
            return value
        number = self.unknowns.numbers[name]
        return np.minimum(np.maximum(value, number.low), number.high)
