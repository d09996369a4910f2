"""`Tally`: the histograms, moments and trajectories of a task, fed a few steps at a time."""

import numpy as np
from numpy import uint64

from influence_cli.engines.group_tally import GroupTally
from influence_cli.engines.moments import Moments
from influence_cli.engines.pace import Pace
from influence_cli.engines.task import Datasets, Task
from influence_cli.numerics.arrays import Array, Floats, Ints
from influence_cli.numerics.jit import inline, kernel

# What a stepper counts at each step: the active nodes, their audience, the audience of all nodes, and a
# number that is 0 only if the step changed no node. Then come the active nodes of each group, if there are
# any.
ACTIVE, ACTIVE_AUDIENCE, TOTAL_AUDIENCE, CHANGED, FIRST_GROUP = range(5)

_QUANTITIES = ("rho", "phi")
_RHO, _PHI = range(2)
# What is kept of a series of samples x: the first one x₀, Σ (x − x₀), and Σ (x − x₀)².
_FIRST, _DRIFT, _SQUARES = range(3)

_LANES_IN_A_BLOCK = 16  # filled in turn: few enough to stay in the cache, and enough to overlap


class Tally:
    """A lane is one run of one cell. An argument `lanes` lists some, as pairs (cell, run) within the task.

    Sums are taken in step order, so they do not depend on how the steps were cut into spans.
    """

    def __init__(self, task: Task, pace: Pace) -> None:
        sampling = self._sampling = task.sampling
        by_lane = (len(_QUANTITIES), task.cells, len(task.runs))
        counter = np.promote_types(np.min_scalar_type(sampling.measure * len(task.runs)), np.uint16)
        recorded_steps = sampling.steps + 1 if sampling.trajectory else 0
        self._histograms = pace.keep(np.zeros((len(_QUANTITIES), task.cells, sampling.bins), counter))
        self._moments = pace.keep(np.zeros((*by_lane, _SQUARES + 1)))
        self._trajectories = pace.keep(np.zeros((*by_lane, recorded_steps)))
        self._moments_of_m = Moments(task, pace) if sampling.moments else None
        self.groups = GroupTally(task, pace) if task.system.groups else None

    def add_shares(self, lanes: Ints, steps: range, shares: Floats) -> None:
        """Take a theory's steps, where shares[i, :, lane] is ρ and φ at steps[i]."""
        shares = np.ascontiguousarray(shares)
        _bin_shares(self._histograms, lanes, shares[self._skipped(steps) :])
        self._add_series(lanes, steps, shares)

    def add_counts(self, lanes: Ints, steps: range, counts: Ints, nodes: int) -> None:
        """Take a simulation's steps, where counts[lane, i] is what a stepper counted at steps[i]."""
        if self._skipped(steps) >= len(steps) and not self._sampling.trajectory:
            return
        if self.groups:
            self.groups.add(lanes, steps, counts[..., FIRST_GROUP:])
        shares = np.empty((len(steps), len(_QUANTITIES), len(lanes)))
        _bin_counts(self._histograms, lanes, self._skipped(steps), counts, nodes, shares)
        self._add_series(lanes, steps, shares)

    def add_rest(self, lanes: Ints, steps: range, counts: Ints, nodes: int) -> None:
        """Take steps at all of which a lane has counts[lane].

        The result is that of `add_counts` to the last bit, but comes sooner.
        """
        kept = self._histograms, self._moments, self._trajectories
        _add_rest(*kept, lanes, steps.start, steps.stop, counts, nodes, self._sampling.transient + 1)
        if self._moments_of_m:
            samples = len(steps[self._skipped(steps) :])
            self._moments_of_m.add(lanes, counts[None, :, ACTIVE] / nodes, repeats=samples)
        if self.groups:
            self.groups.add_rest(lanes, steps, counts[:, FIRST_GROUP:])

    def add_whole_runs(self, cell: int, first_run: int, starts: Ints, counts: Ints, nodes: int) -> None:
        """Take some runs of one cell, of which run i has counts[starts[i] : starts[i + 1]] from step 0 on.

        A run's last row also holds for all the steps after it.
        """
        samples = self._sampling.transient + 1, self._sampling.steps + 1
        kept = self._histograms, self._moments, self._trajectories
        _add_whole_runs(*kept, cell, first_run, starts, counts, nodes, *samples)
        if self._moments_of_m:
            phi = counts[:, ACTIVE] / nodes
            self._moments_of_m.add_whole_runs(cell, first_run, starts, phi, range(*samples))
        if self.groups:
            self.groups.add_whole_runs(cell, first_run, starts, counts[:, FIRST_GROUP:])

    def _skipped(self, steps: range) -> int:
        """How many of these steps come before the first sample."""
        return max(self._sampling.transient + 1 - steps.start, 0)

    def _add_series(self, lanes: Ints, steps: range, shares: Floats) -> None:
        if self._sampling.trajectory:
            cells, runs = lanes.T
            self._trajectories[:, cells, runs, steps.start : steps.stop] = np.moveaxis(shares, 0, -1)
        holds_first_sample = self._sampling.transient + 1 in steps
        _add_moments(self._moments, lanes, shares[self._skipped(steps) :], holds_first_sample)
        if self._moments_of_m:
            self._moments_of_m.add(lanes, shares[self._skipped(steps) :, _PHI])

    def datasets(self) -> Datasets:
        """The histograms, means and deviations, and whatever else of ρ and φ the spec asked for."""
        first = self._moments[..., _FIRST]
        drift = self._moments[..., _DRIFT] / self._sampling.measure
        square = self._moments[..., _SQUARES] / self._sampling.measure
        datasets = self._moments_of_m.datasets() if self._moments_of_m else {}
        if self.groups:
            datasets |= self.groups.datasets()
        for i, name in enumerate(_QUANTITIES):
            datasets[f"{name}_histogram"] = self._histograms[i]
            datasets[f"{name}_mean"] = first[i] + drift[i]
            datasets[f"{name}_std"] = np.sqrt(np.maximum(square[i] - drift[i] ** 2, 0))
            if self._sampling.trajectory:
                datasets[name] = self._trajectories[i]
        return datasets


def new_counts(*shape: int, groups: int = 0) -> Ints:
    """Zeros for a stepper to count into: an array of this shape, of one step's counts each."""
    return np.zeros((*shape, FIRST_GROUP + groups), np.int64)


def lanes_of(cells: Ints | int, runs: Ints | int) -> Ints:
    """Pairs (cell, run), from an index or an array of each."""
    lanes = np.empty((np.broadcast(cells, runs).size, 2), np.int64)
    lanes[:, 0], lanes[:, 1] = cells, runs
    return lanes


@kernel
def _add_moments(moments: Floats, lanes: Ints, samples: Floats, holds_first_sample: bool) -> None:
    """The sums are copied out and back, so that the loop over the lanes can be vectorized."""
    if not len(samples):
        return
    first, drift, squares = np.empty(len(lanes)), np.empty(len(lanes)), np.empty(len(lanes))
    for quantity in range(len(moments)):
        for lane in range(len(lanes)):
            kept = moments[quantity, lanes[lane, 0], lanes[lane, 1]]
            first[lane] = samples[0, quantity, lane] if holds_first_sample else kept[_FIRST]
            drift[lane], squares[lane] = kept[_DRIFT], kept[_SQUARES]
        for t in range(len(samples)):
            for lane in range(len(lanes)):
                offset = samples[t, quantity, lane] - first[lane]
                drift[lane] += offset
                squares[lane] += offset * offset
        for lane in range(len(lanes)):
            kept = moments[quantity, lanes[lane, 0], lanes[lane, 1]]
            kept[_FIRST], kept[_DRIFT], kept[_SQUARES] = first[lane], drift[lane], squares[lane]


@kernel
def _bin_shares(histograms: Array, lanes: Ints, samples: Floats) -> None:
    _, cells, bins = histograms.shape
    flat = histograms.reshape(-1)
    scale = bins * (1 + 2.0**-51)  # so that the double nearest to a bin's lower edge falls in that bin
    first_bin = np.empty(len(lanes), np.uint32)
    for quantity in range(len(histograms)):
        for first in range(0, len(lanes), _LANES_IN_A_BLOCK):
            block = range(uint64(first), uint64(min(first + _LANES_IN_A_BLOCK, len(lanes))))
            for lane in block:
                first_bin[lane] = (quantity * cells + lanes[lane, 0]) * bins
            for t in range(len(samples)):
                for lane in block:
                    flat[
                        uint64(first_bin[lane] + min(int(samples[t, quantity, lane] * scale), bins - 1))
                    ] += 1


@kernel
def _bin_counts(
    histograms: Array, lanes: Ints, skipped: int, counts: Ints, nodes: int, shares: Floats
) -> None:
    """Fill in `shares`, and put those after the first `skipped` steps into the histograms."""
    bins = histograms.shape[2]
    for lane in range(len(lanes)):
        for t in range(len(shares)):
            for quantity in range(2):
                part, whole = _fraction(counts[lane, t], quantity, nodes)
                shares[t, quantity, lane] = share = part / whole
                if t >= skipped:
                    histograms[quantity, lanes[lane, 0], _bin_of(part, whole, share, bins)] += 1


@kernel
def _add_rest(
    histograms: Array,
    moments: Floats,
    trajectories: Floats,
    lanes: Ints,
    start: int,
    stop: int,
    counts: Ints,
    nodes: int,
    first_sample: int,
) -> None:
    samples = max(stop - max(start, first_sample), 0)
    for lane in range(len(lanes)):
        cell, run = lanes[lane]
        for quantity in range(2):
            part, whole = _fraction(counts[lane], quantity, nodes)
            share, kept = part / whole, moments[quantity, cell, run]
            trajectories[quantity, cell, run, start:stop] = share
            histograms[quantity, cell, _bin_of(part, whole, share, histograms.shape[2])] += samples
            _add_equal_samples(kept, share, samples, start <= first_sample)


@kernel
def _add_whole_runs(
    histograms: Array,
    moments: Floats,
    trajectories: Floats,
    cell: int,
    first_run: int,
    starts: Ints,
    counts: Ints,
    nodes: int,
    first_sample: int,
    all_steps: int,
) -> None:
    bins = histograms.shape[2]
    for i in range(len(starts) - 1):
        run, last_step = first_run + i, min(starts[i + 1] - starts[i], all_steps) - 1
        for quantity in range(2):
            kept, trajectory = moments[quantity, cell, run], trajectories[quantity, cell, run]
            for step in range(0 if len(trajectory) else min(first_sample, last_step), last_step + 1):
                part, whole = _fraction(counts[starts[i] + step], quantity, nodes)
                share = part / whole
                holds_until = all_steps if step == last_step else step + 1
                trajectory[step:holds_until] = share
                samples = holds_until - max(step, first_sample)
                if samples > 0:
                    _add_equal_samples(kept, share, samples, step <= first_sample)
                    histograms[quantity, cell, _bin_of(part, whole, share, bins)] += samples


@inline
def _add_equal_samples(kept: Floats, share: float, samples: int, are_first: bool) -> None:
    """They are added one by one. A product would be rounded otherwise than the same run's single steps."""
    if are_first:
        kept[_FIRST] = share
    offset, drift, squares = share - kept[_FIRST], kept[_DRIFT], kept[_SQUARES]
    if offset:
        for _ in range(samples):
            drift += offset
            squares += offset * offset
        kept[_DRIFT], kept[_SQUARES] = drift, squares


@inline
def _fraction(counted: Ints, quantity: int, nodes: int) -> tuple[int, int]:
    """The numerator and the denominator of ρ or φ, from one step's counts."""
    if quantity == _RHO:
        return counted[ACTIVE_AUDIENCE], max(counted[TOTAL_AUDIENCE], 1)
    return counted[ACTIVE], nodes


@inline
def _bin_of(part: int, whole: int, share: float, bins: int) -> int:
    """⌊part × bins / whole⌋ exactly. The two products may overflow, but their difference is small."""
    guess = int(share * bins)
    rest = np.int64(uint64(part) * uint64(bins) - uint64(guess) * uint64(whole))
    return min(guess + int(rest >= whole) - int(rest < 0), bins - 1)
