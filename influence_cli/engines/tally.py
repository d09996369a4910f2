"""`Tally`: the histograms, moments and trajectories of a task, fed a few steps at a time."""

import numpy as np
from numpy import uint64

from influence_cli.engines.pace import Pace
from influence_cli.engines.task import Datasets, Task
from influence_cli.numerics.arrays import Array, Floats, Ints
from influence_cli.numerics.jit import kernel

# What is counted at a step: the active nodes, their audience, the audience of all nodes, and a number that is
# 0 only if the step changed no node.
ACTIVE, HEARD, TOTAL, CHANGED = range(4)

_ABREAST = 16  # histograms filled in turn: few enough to stay in the cache, and enough to overlap


class Tally:
    """A lane is one run of one cell; `lanes` lists their indices within the task, as (cell, run) pairs.

    Sums are taken in step order, so they do not depend on how the steps were cut into spans.
    """

    def __init__(self, task: Task, pace: Pace) -> None:
        sampling = self._sampling = task.sampling
        cells = (task.cells, len(task.runs))
        counter = np.promote_types(np.min_scalar_type(sampling.measure * len(task.runs)), np.uint16)
        recorded = sampling.steps + 1 if sampling.trajectory else 0
        # The first dimension of these three is ρ, φ.
        self._histograms = pace.keep(np.zeros((2, cells[0], sampling.bins), counter))
        self._moments = pace.keep(np.zeros((2, *cells, 3)))  # first sample x₀, Σ(x − x₀), Σ(x − x₀)²
        self._trajectories = pace.keep(np.zeros((2, *cells, recorded)))

    def add_shares(self, lanes: Ints, steps: range, shares: Floats) -> None:
        """shares[i, :, lane] is ρ and φ at steps[i]."""
        shares = np.ascontiguousarray(shares)
        _bin_shares(self._histograms, lanes, shares[self._skipped(steps) :])
        self._add_series(lanes, steps, shares)

    def add_counts(self, lanes: Ints, steps: range, counts: Ints, nodes: int) -> None:
        """counts[lane, i] is what a stepper counted at steps[i]."""
        shares = np.empty((len(steps), 2, len(lanes)))
        _bin_counts(self._histograms, lanes, self._skipped(steps), counts, nodes, shares)
        self._add_series(lanes, steps, shares)

    def _skipped(self, steps: range) -> int:
        """How many of these steps come before the first sample."""
        return max(self._sampling.transient + 1 - steps.start, 0)

    def _add_series(self, lanes: Ints, steps: range, shares: Floats) -> None:
        if self._sampling.trajectory:
            self._trajectories[:, lanes[:, 0], lanes[:, 1], steps.start : steps.stop] = np.moveaxis(
                shares, 0, -1
            )
        _add_moments(
            self._moments, lanes, shares[self._skipped(steps) :], self._sampling.transient + 1 in steps
        )

    def datasets(self) -> Datasets:
        """The histograms, means and deviations, and the trajectories if they were kept."""
        first, drift, square = np.moveaxis(self._moments, -1, 0)
        drift, square = drift / self._sampling.measure, square / self._sampling.measure
        datasets = {}
        for i, name in enumerate(("rho", "phi")):
            datasets[f"{name}_histogram"] = self._histograms[i]
            datasets[f"{name}_mean"] = first[i] + drift[i]
            datasets[f"{name}_std"] = np.sqrt(np.maximum(square[i] - drift[i] ** 2, 0))
            if self._sampling.trajectory:
                datasets[name] = self._trajectories[i]
        return datasets


def new_counts(*shape: int) -> Ints:
    """Zeros for a stepper to count into: an array of this shape, of one step's counts each."""
    return np.zeros((*shape, CHANGED + 1), np.int64)


def lanes_of(cells: Ints | int, runs: Ints | int) -> Ints:
    """Pairs (cell, run), from an index or an array of each."""
    return np.column_stack(np.broadcast_arrays(cells, runs)).astype(np.int64)


@kernel
def _add_moments(moments: Floats, lanes: Ints, samples: Floats, are_first: bool) -> None:
    if not len(samples):
        return
    first, drift, square = np.empty(len(lanes)), np.empty(len(lanes)), np.empty(len(lanes))
    for i in range(2):
        for lane in range(len(lanes)):
            kept = moments[i, lanes[lane, 0], lanes[lane, 1]]
            first[lane], drift[lane], square[lane] = (
                samples[0, i, lane] if are_first else kept[0],
                kept[1],
                kept[2],
            )
        for t in range(len(samples)):
            for lane in range(len(lanes)):
                offset = samples[t, i, lane] - first[lane]
                drift[lane] += offset
                square[lane] += offset * offset
        for lane in range(len(lanes)):
            kept = moments[i, lanes[lane, 0], lanes[lane, 1]]
            kept[0], kept[1], kept[2] = first[lane], drift[lane], square[lane]


@kernel
def _bin_shares(histograms: Array, lanes: Ints, samples: Floats) -> None:
    bins, counts = histograms.shape[2], histograms.reshape(-1)
    scale = bins * (1 + 2.0**-51)  # so that the double nearest to a bin's lower edge falls in that bin
    places = np.empty(len(lanes), np.uint32)
    for i in range(2):
        for first in range(0, len(lanes), _ABREAST):
            block = range(uint64(first), uint64(min(first + _ABREAST, len(lanes))))
            for lane in block:
                places[lane] = (i * histograms.shape[1] + lanes[lane, 0]) * bins
            for t in range(len(samples)):
                for lane in block:
                    counts[uint64(places[lane] + min(int(samples[t, i, lane] * scale), bins - 1))] += 1


@kernel
def _bin_counts(
    histograms: Array, lanes: Ints, skipped: int, counts: Ints, nodes: int, shares: Floats
) -> None:
    bins = histograms.shape[2]
    for lane in range(len(lanes)):
        for t in range(len(shares)):
            for i in range(2):
                seen = counts[lane, t]
                part, whole = (seen[ACTIVE], nodes) if i else (seen[HEARD], max(seen[TOTAL], 1))
                shares[t, i, lane] = share = part / whole
                if t >= skipped:
                    # ⌊part × bins / whole⌋ exactly. The products may overflow, but their difference is small.
                    guess = int(share * bins)
                    rest = np.int64(uint64(part) * uint64(bins) - uint64(guess) * uint64(whole))
                    histograms[i, lanes[lane, 0], min(guess + (rest >= whole) - (rest < 0), bins - 1)] += 1
