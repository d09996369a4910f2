"""`Fitted`: the estimates of a study, and the report of them."""

from functools import cached_property
from typing import Any

from influence_cli.errors import InputError
from influence_cli.inference import wording
from influence_cli.inference.baseline import without_influence
from influence_cli.inference.chances import rule_at
from influence_cli.inference.estimation.estimates import estimate
from influence_cli.inference.study import Study
from influence_cli.inference.unknowns import NO_OFFSET


class ImpossibleDataError(InputError):
    """No values of the free numbers let the data happen."""


class Fitted:
    """A study's best fit. Making one does the search. `values` and `rule` leave out any offsets."""

    def __init__(self, study: Study) -> None:
        self.study, self.estimates = study, estimate(study.surface)
        self.x, self.unknowns = self.estimates.x, study.hypothesis.unknowns
        self.values = self.unknowns.values(self.x)
        self.rule = rule_at(study.system.rule, self.values)
        if study.surface.violation(self.x):
            self._refuse_invalid_rule()
        if not study.surface.is_possible(self.x):
            raise ImpossibleDataError(wording.impossible(study, self.x))

    @property
    def aic(self) -> float:
        """Akaike's criterion. Among fits to the same observations, the least is best."""
        return _aic(self.estimates.log_likelihood, self.unknowns.size)

    @cached_property
    def notes(self) -> list[str]:
        """What a reader of the estimates must know, besides the study's notes on the data."""
        return [*wording.about_estimates(self.study, self.estimates), wording.NO_PROOF]

    def summary(self) -> dict[str, Any]:
        """The estimates, and how well they fit."""
        observations = self.study.observations
        baseline = without_influence(self.study.counts, observations.controls, observations.clock.continuous)
        return {
            "parameters": {
                name: {
                    "estimate": each.value,
                    "error": each.error,
                    "interval": [each.low.value, each.high.value],
                }
                for name, each in self.estimates.parameters.items()
            },
            "offsets": self._offsets(),
            "log_likelihood": self.estimates.log_likelihood,
            "aic": self.aic,
            "events": int(self.study.counts.flips.sum()),
            "without_influence": {"log_likelihood": baseline[0], "aic": _aic(*baseline)},
        }

    def report(self) -> dict[str, Any]:
        """What `influence fit --json` prints."""
        (own, j, k, _), at_risk, flips, *_ = self.study.counts.pooled(with_controls=False)
        if not self.study.observations.clock.continuous:
            at_risk = at_risk.astype(int)
        rows = zip(*(column.tolist() for column in (own, k, j, at_risk, flips.astype(int))), strict=True)
        observed = [dict(zip(("state", "k", "j", "at_risk", "flips"), row, strict=True)) for row in rows]
        return self.summary() | {
            "observed": observed,
            "notes": [*self.study.doubts, *self.study.notes, *self.notes],
        }

    def _offsets(self) -> dict[str, dict[str, dict[str, float]]]:
        found: dict[str, dict[str, dict[str, float]]] = {}
        for parameter, index, reference, places in self.unknowns.offsets:
            control = self.unknowns.controls[index]
            found.setdefault(parameter, {})[control.name] = {
                value: 0.0 if i == reference else float(self.x[places[i]])
                for i, value in enumerate(control.values)
                if i == reference or places[i] != NO_OFFSET
            }
        return found

    def _refuse_invalid_rule(self) -> None:
        """The rule itself says which value is out of range, as it would in a simulation."""
        own, j, k, _ = self.study.counts.situations
        lead = "no values of the free numbers were found that give a valid rule"
        try:
            self.rule.chance_on(own, j, k)
            if len(degrees := self.study.hypothesis.degrees):
                self.rule.chances(degrees)
        except InputError as error:
            raise InputError(f"{error}\n{lead}" if self.unknowns.size else str(error)) from None
        raise InputError(f"response: {lead}; start from others")


def _aic(log_likelihood: float, size: int) -> float:
    return 2 * size - 2 * log_likelihood
