"""`Tally`: the histograms, moments and trajectories of a task, fed a few steps at a time."""

import numpy as np
from numpy import uint64

from influence_cli.arrays import Array, Floats, Ints
from influence_cli.errors import InputError
from influence_cli.jit import inline, kernel
from influence_cli.pace import Pace
from influence_cli.task import Outputs, Task


class Tally:
    """A lane is one run at one α; `lanes` lists their indices within the task, as (alpha, run) pairs.

    Sums are taken in step order, so they do not depend on how the steps were cut into spans.
    """

    def __init__(self, task: Task, pace: Pace) -> None:
        spec = task.system.spec
        cells = (len(task.alphas), len(task.runs))
        counter = np.promote_types(np.min_scalar_type(spec.time.measure * len(task.runs)), np.uint16)
        recorded = spec.time.steps + 1 if spec.record.trajectory else 0
        self._time = spec.time
        # The first dimension of these three is ρ, φ.
        self._histograms = pace.keep(np.zeros((2, cells[0], spec.record.bins), counter))
        self._moments = pace.keep(np.zeros((2, *cells, 3)))  # first sample x₀, Σ(x − x₀), Σ(x − x₀)²
        self._trajectories = pace.keep(np.zeros((2, *cells, recorded)))
        self.last_alive = pace.keep(np.full(cells, -1, np.int64))

    def add_shares(self, lanes: Ints, steps: range, shares: Floats) -> None:
        """shares[lane, :, i] is ρ and φ at steps[i]."""
        shares = np.ascontiguousarray(shares)
        _add_shares(self._arrays(), lanes, steps.start, len(steps), self._time.transient + 1, shares)

    def add_counts(self, lanes: Ints, steps: range, counts: Ints, nodes: int) -> None:
        """counts[lane, i] is the active nodes, their weight and the weight of all nodes at steps[i]."""
        if max(int(counts[0, 0, 2]), nodes) * self._histograms.shape[-1] >= 2**62:
            raise InputError("record.bins: too many to count exactly on a network this large; use fewer")
        first_sampled = self._time.transient + 1
        _add_counts(self._arrays(), lanes, steps.start, first_sampled, counts, nodes, self.last_alive)

    def outputs(self) -> Outputs:
        first, drift, square = np.moveaxis(self._moments, -1, 0)
        drift, square = drift / self._time.measure, square / self._time.measure
        outputs = {}
        for i, name in enumerate(("rho", "phi")):
            outputs[f"{name}_histogram"] = self._histograms[i]
            outputs[f"{name}_mean"] = first[i] + drift[i]
            outputs[f"{name}_std"] = np.sqrt(np.maximum(square[i] - drift[i] ** 2, 0))
            if self._trajectories.size:
                outputs[name] = self._trajectories[i]
        return outputs

    def _arrays(self) -> tuple[Array, Floats, Floats]:
        return self._histograms, self._moments, self._trajectories


def lanes_of(alphas: Ints | int, runs: Ints | int) -> Ints:
    return np.column_stack(np.broadcast_arrays(alphas, runs)).astype(np.int64)


@inline
def _add_series(series: Floats, start: int, first_sampled: int, moments: Floats, trajectory: Floats) -> None:
    if len(trajectory):
        for i in range(len(series)):
            trajectory[start + i] = series[i]
    if start <= first_sampled < start + len(series):
        moments[0] = series[first_sampled - start]
    first, drift, square = moments[0], moments[1], moments[2]
    for share in series[max(first_sampled - start, 0) :]:
        drift += share - first
        square += (share - first) * (share - first)
    moments[1], moments[2] = drift, square


@kernel
def _add_shares(
    arrays: tuple[Array, Floats, Floats],
    lanes: Ints,
    start: int,
    steps: int,
    first_sampled: int,
    shares: Floats,
) -> None:
    histograms, moments, trajectories = arrays
    bins = histograms.shape[2]
    scale = bins * (1 + 2.0**-51)  # so that the double nearest to a bin's lower edge falls in that bin
    for lane in range(len(lanes)):
        alpha, run = lanes[lane, 0], lanes[lane, 1]
        for i in range(2):
            series, histogram = shares[lane, i, :steps], histograms[i, alpha]
            _add_series(series, start, first_sampled, moments[i, alpha, run], trajectories[i, alpha, run])
            for share in series[max(first_sampled - start, 0) :]:
                histogram[min(uint64(int(share * scale)), uint64(bins - 1))] += 1


@kernel
def _add_counts(
    arrays: tuple[Array, Floats, Floats],
    lanes: Ints,
    start: int,
    first_sampled: int,
    counts: Ints,
    nodes: int,
    last_alive: Ints,
) -> None:
    histograms, moments, trajectories = arrays
    bins, series = histograms.shape[2], np.empty(counts.shape[1])
    for lane in range(len(lanes)):
        alpha, run = lanes[lane, 0], lanes[lane, 1]
        for i in range(2):
            for t in range(len(series)):
                part, whole = counts[lane, t, 1 - i], nodes if i else max(counts[lane, t, 2], 1)
                series[t] = part / whole
                if start + t >= first_sampled:
                    histograms[i, alpha, min(part * bins // whole, bins - 1)] += 1
                if part:
                    last_alive[alpha, run] = max(last_alive[alpha, run], start + t)
            _add_series(series, start, first_sampled, moments[i, alpha, run], trajectories[i, alpha, run])
