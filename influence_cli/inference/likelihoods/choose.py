"""The likelihood that belongs to a rule and its design."""

from influence_cli.inference.chances import Hypothesis
from influence_cli.inference.counts import Counts
from influence_cli.inference.likelihoods.levels import RandomTraits
from influence_cli.inference.likelihoods.likelihood import Likelihood
from influence_cli.inference.likelihoods.probabilistic import Probabilistic
from influence_cli.inference.likelihoods.tabled import TabledTraits
from influence_cli.model.threshold_table import TabledThresholds


def likelihood_of(hypothesis: Hypothesis, counts: Counts) -> Likelihood:
    """The likelihood of these counts under a hypothesis. Under D-F they must be counted by node."""
    if not hypothesis.rule.keeps_traits:
        return Probabilistic(hypothesis, counts)
    if isinstance(hypothesis.rule.thresholds, TabledThresholds):
        return TabledTraits(hypothesis, counts)
    return RandomTraits(hypothesis, counts)
