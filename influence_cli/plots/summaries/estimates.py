"""Averages over the runs of a cell, with their 95% confidence intervals."""

from typing import NamedTuple

import numpy as np

from influence_cli.numerics.arrays import Array, Floats
from influence_cli.plots.selection.view import View

_UPPER_QUANTILE = 0.975
_Z = 1.959963984540054  # that quantile of the normal distribution


class Estimate(NamedTuple):
    """A share and the ends of its interval. The ends are NaN where no interval can be given."""

    value: Floats
    low: Floats
    high: Floats

    @property
    def has_interval(self) -> bool:
        """Were there enough replicates for a confidence interval?"""
        return bool(np.isfinite(self.low).any())

    @property
    def half_width(self) -> Floats:
        """Half the width of the confidence interval."""
        return (self.high - self.low) / 2


def mean_of(samples: Array) -> Estimate:
    """The mean along the last axis with Student's interval, which is cut off at 0 and 1."""
    mean, count = samples.mean(axis=-1), samples.shape[-1]
    if count < 2:
        return _without_interval(mean)
    from scipy.special import stdtrit

    half_width = stdtrit(count - 1, _UPPER_QUANTILE) * samples.std(axis=-1, ddof=1) / np.sqrt(count)
    return Estimate(mean, np.maximum(mean - half_width, 0), np.minimum(mean + half_width, 1))


def share_of(successes: Array) -> Estimate:
    """The share along the last axis with Wilson's interval, which has a width even if all runs agree."""
    share, count = successes.mean(axis=-1), successes.shape[-1]
    centre = (count * share + _Z**2 / 2) / (count + _Z**2)
    half_width = _Z * np.sqrt(count * share * (1 - share) + _Z**2 / 4) / (count + _Z**2)
    return Estimate(share, np.clip(centre - half_width, 0, share), np.clip(centre + half_width, share, 1))


def over_runs(view: View, runs: Array) -> Estimate:
    """Average a number, or a yes or no, that each run has.

    A theory has no sampling error. The runs of `each_node` share networks and are not independent, so each
    replicate counts once, with its mean over all the seeds.
    """
    if not view.engine.is_random:
        return _without_interval(runs.mean(axis=-1))
    if view.spec.initial.each_node:
        by_replicate_and_seed = runs.reshape(*runs.shape[:-1], -1, len(view.result["node"]))
        return mean_of(by_replicate_and_seed.mean(axis=-1))
    return share_of(runs) if runs.dtype == bool else mean_of(runs)


def estimate_of(view: View, runs: Array) -> Estimate:
    """The average `over_runs`, with a note if a simulation has too few replicates for an interval."""
    estimate = over_runs(view, runs)
    if view.engine.is_random and view.spec.replicates == 1 and not estimate.has_interval:
        view.note("one replicate gives no confidence interval; run again with replicates = 20, say")
    return estimate


def _without_interval(value: Floats) -> Estimate:
    return Estimate(value, np.full(np.shape(value), np.nan), np.full(np.shape(value), np.nan))
