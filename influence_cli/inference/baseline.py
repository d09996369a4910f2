"""The fit without influence: constant chances of turning on and off, with the controls on their logits.

In continuous time they are rates, and the controls are added to their logarithms.
"""

import math
from collections.abc import Sequence

import numpy as np

from influence_cli.inference.chances import Hypothesis
from influence_cli.inference.counts import Counts
from influence_cli.inference.data.observations import OFF, ON, Control
from influence_cli.inference.estimation.search import climb
from influence_cli.inference.estimation.surface import Surface
from influence_cli.inference.likelihoods.probabilistic import Probabilistic
from influence_cli.inference.unknowns import Unknowns
from influence_cli.model.rulebook import make_rule
from influence_cli.rules.estimable import Estimable
from influence_cli.rules.formula import Formula
from influence_cli.rules.kind import Setting


def without_influence(counts: Counts, controls: Sequence[Control], continuous: bool) -> tuple[float, int]:
    """The greatest log L without influence, and how many numbers that fit estimates."""
    keys = Formula(
        turn_on="exp(a)" if continuous else "1 / (1 + exp(-a))", parameters={"a": 0}, permanent=True
    )
    rule = make_rule(keys, keys, Setting(continuous, weighted=False), keeps_traits=False)
    log_likelihood, size = 0.0, 0
    for own in (OFF, ON):
        part = counts.take(counts.situations.own == own)
        if not len(part.flips):
            continue
        nothing = np.zeros(len(part.flips), int)  # turning off is fitted as if it were turning on
        part = part._replace(situations=part.situations._replace(own=nothing, j=nothing, k=nothing)).pooled()
        flips, at_risk = part.flips.sum(), part.at_risk.sum()
        against = at_risk if continuous else at_risk - flips
        start = math.log(flips / against) if flips and against else 0.0
        unknowns = Unknowns({"a": Estimable(start)}, ["a"], {"a": range(len(controls))}, controls, part)
        size += unknowns.size
        if flips and against:  # otherwise a chance of 0 or 1 makes the data certain
            surface = Surface(Probabilistic(Hypothesis(rule, unknowns, np.zeros(0, int)), part))
            log_likelihood += climb(surface, unknowns.start, np.ones(unknowns.size, bool)).height
    return log_likelihood, size
