"""P-F: nodes decide anew at each update, so all flips are independent, given what each node saw."""

import numpy as np

from influence_cli.inference.chances import Chances, Hypothesis
from influence_cli.inference.counts import Counts
from influence_cli.inference.likelihoods.likelihood import Likelihood
from influence_cli.numerics.arrays import Floats, Ints


class Probabilistic(Likelihood):
    """log L = Σ flips ln q + (at_risk − flips) ln(1 − q), where q is α times turn_on or turn_off.

    In continuous time q is a rate, and log L = Σ flips ln q − at_risk q. The first terms are those of the
    situations with flips, and the rest those of the situations in which nodes stayed as they were.
    """

    def __init__(self, hypothesis: Hypothesis, counts: Counts) -> None:
        self.chances = Chances(hypothesis, counts.situations)
        self._continuous = hypothesis.rule.setting.continuous
        # Time is measured in mean waits for a flip, so that the terms are of one size in any unit.
        self._wait = counts.at_risk.sum() / max(counts.flips.sum(), 1)
        stays = counts.at_risk / self._wait if self._continuous else counts.at_risk - counts.flips
        self._flipping, self._staying = np.flatnonzero(counts.flips), np.flatnonzero(stays)
        flips, stays = counts.flips[self._flipping], stays[self._staying]
        self.weights = np.concatenate([flips, stays])
        self.samples = np.concatenate([flips, np.zeros(len(stays))]) if self._continuous else self.weights

    def terms(self, x: Floats) -> Floats:
        q = self.chances.alpha(x) * self.chances.to_flip(x)
        stays = -q[self._staying] * self._wait if self._continuous else np.log1p(-q[self._staying])
        return np.concatenate([np.log(q[self._flipping]), stays])

    def by_term(self, of_situations: Ints) -> Ints:
        return np.concatenate([of_situations[self._flipping], of_situations[self._staying]])
