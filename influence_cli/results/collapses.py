"""The samples of D-F runs from before and after they collapsed onto a cycle, which a histogram pools."""

import numpy as np

from influence_cli.numerics.arrays import Array, Floats
from influence_cli.results.densities import Indices, dead_samples
from influence_cli.results.result import Result, read


def pooled_cycle_share(result: Result, indices: Indices) -> Floats:
    """In each cell that has living samples from both before and after a collapse, the share of the latter.

    It is 0 in the other cells, including those whose samples all lie on cycles.
    """
    living = (result.spec.time.measure - dead_samples(result, indices)).sum(axis=-1)
    if "collapse_time" not in result:
        return np.zeros(np.shape(living))
    on_cycle = _samples_on_cycle(result, indices).sum(axis=-1)
    return np.where(on_cycle < living, on_cycle / np.maximum(living, 1), 0)


def before_and_after(result: Result, quantity: str, cell: Indices) -> Floats:
    """One cell's histograms of the living samples before a collapse, and after. It needs the trajectories."""
    time, bins = result.spec.time, result.spec.record.bins
    samples = read(result, quantity, cell | {"step": slice(time.transient + 1, time.steps + 1)})
    steps_left = np.arange(time.measure, 0, -1)
    is_dead = steps_left <= dead_samples(result, cell)[:, None]
    is_after = steps_left <= _samples_on_cycle(result, cell)[:, None]
    parts = samples[~is_after & ~is_dead], samples[is_after]
    return np.array([np.histogram(part, bins, (0, 1))[0] for part in parts], float)


def _samples_on_cycle(result: Result, indices: Indices) -> Array:
    """For each run, how many of its sampled steps lie on a cycle. A run that died has none."""
    time, collapse = result.spec.time, read(result, "collapse_time", indices)
    is_cycling = (collapse >= 0) & (read(result, "extinction_time", indices) < 0)
    return np.where(is_cycling, np.clip(time.steps + 1 - collapse, 0, time.measure), 0)
