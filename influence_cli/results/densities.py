"""Invariant densities without the samples of dead runs, which would outweigh all else in the first bin."""

from typing import NamedTuple

import numpy as np

from influence_cli.numerics.arrays import Array, Floats
from influence_cli.results.result import Result, read
from influence_cli.spec.datasets import NEVER

Indices = dict[str, int | slice]  # by dimension; they pick cells of a result

_NOTHING = 1e-9  # a map only tends to 0; its orbit is dead if all its samples add up to less than this


class Samples(NamedTuple):
    """Histograms, and how much of each came from dead runs."""

    counts: Floats  # (…, bin): of living runs, or of the dead where nothing else was sampled
    dead_share: Floats  # (…): of all the samples


def dead_samples(result: Result, indices: Indices) -> Array:
    """For each run, how many of its sampled steps come after it died."""
    time = result.spec.time
    if "extinction_time" not in result:
        activity = read(result, "rho_mean", indices) + read(result, "phi_mean", indices)
        return np.where(activity * time.measure < _NOTHING, time.measure, 0)
    died = read(result, "extinction_time", indices)
    return np.where(died == NEVER, 0, np.clip(time.steps + 1 - died, 0, time.measure))


def dead_runs(result: Result, indices: Indices) -> Array:
    """For each run, whether it died."""
    if "extinction_time" in result:
        return np.asarray(read(result, "extinction_time", indices) != NEVER)
    return dead_samples(result, indices) > 0


def living_samples(result: Result, quantity: str, indices: Indices) -> Samples:
    """The histograms of ρ or φ in these cells, less the samples that were taken after a run died."""
    counts = read(result, f"{quantity}_histogram", indices).astype(float)
    dead, total = dead_samples(result, indices).sum(axis=-1), counts.sum(axis=-1)
    counts[..., 0] -= np.where(dead < total, dead, 0)
    return Samples(counts, dead / total)


def living_mean(result: Result, quantity: str, indices: Indices) -> Floats:
    """The exact mean of ρ or φ in these cells, over the samples that were taken before a run died."""
    means = read(result, f"{quantity}_mean", indices)
    runs = means.shape[-1]
    # Dead samples are 0, so they add nothing to the sum, and only the number of runs must be corrected.
    living_runs = runs - dead_samples(result, indices).sum(axis=-1) / result.spec.time.measure
    return np.asarray(means.sum(axis=-1) / np.where(living_runs > 0, living_runs, runs))


def by_maximum(counts: Floats) -> Floats:
    """Scale histograms as the paper does, so that each cell's fullest bin is 1."""
    return np.asarray(counts / counts.max(axis=-1, keepdims=True))
