"""Averages over the runs of a cell, with their 95% confidence intervals."""

from typing import NamedTuple

import numpy as np

from influence_cli.numerics.arrays import Array, Floats
from influence_cli.plots.selection.view import Place, View

_Z = 1.959963984540054  # the normal distribution's quantile at 97.5%


class Estimate(NamedTuple):
    """A share and the ends of its interval. The ends are NaN where no interval can be given."""

    value: Floats
    low: Floats
    high: Floats

    @property
    def has_interval(self) -> bool:
        """Were there replicates enough for one?"""
        return bool(np.isfinite(self.low).any())


def mean_of(samples: Array) -> Estimate:
    """The mean along the last axis with Student's interval, which is cut off at 0 and 1."""
    mean, count = samples.mean(axis=-1), samples.shape[-1]
    if count < 2:
        return _bare(mean)
    from scipy.special import stdtrit

    reach = stdtrit(count - 1, 0.975) * samples.std(axis=-1, ddof=1) / np.sqrt(count)
    return Estimate(mean, np.maximum(mean - reach, 0), np.minimum(mean + reach, 1))


def share_of(successes: Array) -> Estimate:
    """The share along the last axis with Wilson's interval, which has a width even if all runs agree."""
    share, count = successes.mean(axis=-1), successes.shape[-1]
    centre = (count * share + _Z**2 / 2) / (count + _Z**2)
    reach = _Z * np.sqrt(count * share * (1 - share) + _Z**2 / 4) / (count + _Z**2)
    return Estimate(share, np.clip(centre - reach, 0, share), np.clip(centre + reach, share, 1))


def over_runs(view: View, runs: Array) -> Estimate:
    """Average a number, or a yes or no, that each run has.

    A theory has no sampling error. The runs of `each_node` share networks and are not independent, so each
    replicate counts once, with its mean over all the seeds.
    """
    if not view.engine.is_random:
        return _bare(runs.mean(axis=-1))
    if view.spec.initial.each_node:
        return mean_of(runs.reshape(*runs.shape[:-1], -1, len(view.result["node"])).mean(axis=-1))
    return share_of(runs) if runs.dtype == bool else mean_of(runs)


def survivors(view: View, place: Place, above: float | None = None) -> Array:
    """For each run, whether it did not die; or, with `above`, whether its mean of φ is above that."""
    return ~view.died(place) if above is None else view.read("phi_mean", place) > above


def _bare(value: Floats) -> Estimate:
    return Estimate(value, value * np.nan, value * np.nan)
