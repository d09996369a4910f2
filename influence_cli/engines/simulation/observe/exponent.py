"""The Lyapunov exponent of a simulated run: the slope of the logarithm of its separation from its twins.

That slope means something only where the separation lies above the noise of a finite network, and is still
too small to feel that ρ is bounded. So it is fitted over the lags between those two.
"""

import math

import numpy as np

from influence_cli.model import FEWEST_LAGS, NOISE, SATURATION, System
from influence_cli.numerics.arrays import Floats, Ints

_SATURATION_OF_RHO = 0.1  # where ρ is small, the separation saturates at this share of it


def noise_of(system: System) -> float:
    """The separation that chance alone may bring about. It is greater where a few hubs make up much of ρ."""
    ensemble = system.ensemble
    if ensemble.weighting:
        audience, share = ensemble.weighting.audience.astype(float), np.full(system.nodes, 1 / system.nodes)
    else:
        types = ensemble.types(for_theory=True)
        audience, share = types.audience.astype(float), types.share
    mean = share @ audience
    unevenness = math.sqrt(share @ audience**2) / mean if mean else 1
    return float(NOISE * unevenness / math.sqrt(system.nodes))


def fit_exponent(log_sums: Floats, forks: Ints, noise: float, rho: float) -> tuple[float, float]:
    """The exponent for a step and its standard error, or NaN if too few lags can be used.

    The forks come in batches, of which batch i has forks[i], and log_sums[i, lag] is the sum of the
    logarithms of their separations. Forks that follow closely on each other are correlated, so the error is
    taken from the scatter between batches. `rho` is the run's mean.
    """
    mean_log = log_sums.sum(axis=0) / forks.sum()
    lags = _usable_lags(np.exp(mean_log), noise, min(SATURATION, _SATURATION_OF_RHO * rho))
    if len(lags) < FEWEST_LAGS:
        return math.nan, math.nan
    centred = lags - lags.mean()
    slope_sums = (log_sums[:, lags] * centred).sum(axis=1) / (centred**2).sum()
    slope, batches = slope_sums.sum() / forks.sum(), np.count_nonzero(forks)
    if batches < 2:
        return slope, math.nan
    scatter = ((slope_sums - forks * slope) ** 2).sum() * batches / (batches - 1)
    return slope, math.sqrt(scatter) / forks.sum()


def _usable_lags(separation: Floats, noise: float, saturation: float) -> Ints:
    """The first unbroken stretch of lags at which the separation lies between these two."""
    lags = np.flatnonzero((noise < separation) & (separation < saturation))
    return np.asarray(lags[lags - np.arange(len(lags)) == lags[:1]])
