"""Averages over the runs of a cell, with their 95% confidence intervals."""

from typing import NamedTuple

import numpy as np

from influence_cli.numerics.arrays import Array, Floats
from influence_cli.plots.selection.view import Place, View

Bounds = tuple[float, float]  # the least and the greatest value that a number can take
SHARE: Bounds = (0, 1)

_UPPER_QUANTILE = 0.975
_Z = 1.959963984540054  # that quantile of the normal distribution


class Estimate(NamedTuple):
    """An average and the ends of its interval. The ends are NaN where no interval can be given."""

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


def mean_of(samples: Array, bounds: Bounds = SHARE) -> Estimate:
    """The mean along the last axis, without NaNs. Its interval is Student's, cut off at the bounds."""
    mean = _mean_of_numbers(samples)
    if samples.shape[-1] < 2:
        return _without_interval(mean)
    from scipy.special import stdtrit

    count = np.isfinite(samples).sum(axis=-1)
    freedom = np.where(count > 1, count - 1, np.nan)
    error = np.sqrt(_mean_of_numbers((samples - mean[..., None]) ** 2) / freedom)
    half_width = stdtrit(freedom, _UPPER_QUANTILE) * error
    return Estimate(mean, np.maximum(mean - half_width, bounds[0]), np.minimum(mean + half_width, bounds[1]))


def _mean_of_numbers(samples: Array) -> Floats:
    """The mean along the last axis of the samples that are not NaN, or NaN if all are."""
    count = np.isfinite(samples).sum(axis=-1)
    return np.asarray(np.nansum(samples, axis=-1) / np.where(count > 0, count, np.nan))


def share_of(successes: Array) -> Estimate:
    """The share along the last axis with Wilson's interval, which has a width even if all runs agree."""
    share, count = successes.mean(axis=-1), successes.shape[-1]
    centre = (count * share + _Z**2 / 2) / (count + _Z**2)
    half_width = _Z * np.sqrt(count * share * (1 - share) + _Z**2 / 4) / (count + _Z**2)
    return Estimate(share, np.clip(centre - half_width, 0, share), np.clip(centre + half_width, share, 1))


def over_runs(view: View, runs: Array, bounds: Bounds = SHARE) -> Estimate:
    """Average a number, or a yes or no, that each run has.

    A theory has no sampling error. The runs of `each_node` share networks and are not independent, so each
    replicate counts once, with its mean over all the seeds.
    """
    if not view.engine.is_random:
        return _without_interval(_mean_of_numbers(runs))
    if view.spec.initial.each_node:
        by_replicate_and_seed = runs.reshape(*runs.shape[:-1], -1, len(view.result["node"]))
        return mean_of(_mean_of_numbers(by_replicate_and_seed), bounds)
    return share_of(runs) if runs.dtype == bool else mean_of(runs, bounds)


def estimate_of(view: View, runs: Array, bounds: Bounds = SHARE) -> Estimate:
    """The average `over_runs`, with a note if a simulation has too few replicates for an interval."""
    estimate = over_runs(view, runs, bounds)
    if view.engine.is_random and view.spec.replicates == 1 and not estimate.has_interval:
        view.note("one replicate gives no confidence interval; run again with replicates = 20, say")
    return estimate


def note_growing_cascades(view: View, place: Place) -> None:
    """Tell the user if the mean share of some cascade at this place is less than its final size."""
    if not (view.spec.response.permanent and "absorption_time" in view.result):
        return
    time, ended = view.spec.time, view.read("absorption_time", place)
    if not ((ended < 0) | (ended > time.transient + 1)).any():
        return
    if time.measure == 1:
        view.note("some cascades could still grow after the last step; raise time.transient to let them end")
    else:
        view.note(
            f"some cascades could still grow, so this rests on the mean over {time.measure:,} steps, and is "
            "no final size. For the share at the last step, use --kind course, or run with "
            f"time.transient = {time.transient + time.measure - 1} and time.measure = 1"
        )


def _without_interval(value: Floats) -> Estimate:
    return Estimate(value, np.full(np.shape(value), np.nan), np.full(np.shape(value), np.nan))
