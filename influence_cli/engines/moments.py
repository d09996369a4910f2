"""`Moments`: the magnetization, the susceptibility and Binder's cumulant, with m = 2φ − 1.

K. Binder, Z. Phys. B 43, 119 (1981). The variance is updated as in D. H. D. West, Commun. ACM 22, 532 (1979),
which never subtracts two large sums.
"""

import numpy as np

from influence_cli.engines.pace import Pace
from influence_cli.engines.task import Datasets, Task
from influence_cli.numerics.arrays import Floats, Ints
from influence_cli.numerics.jit import inline, kernel

# What is kept of a run's samples of |m|. The latest wait, for as long as they are equal: their value and
# their number. Of all before them: the number, the mean, Σ (|m| − mean)² and Σ m⁴.
_LATEST, _REPEATS, _SAMPLES, _MEAN, _SQUARES, _FOURTH_POWERS = range(6)


class Moments:
    """An argument `lanes` lists pairs (cell, run) within the task. A run's samples come in step order.

    Equal samples in a row are added as one. So a run at rest costs nothing more, and the sums have the same
    bits however its steps were handed in.
    """

    def __init__(self, task: Task, pace: Pace) -> None:
        self._nodes = task.system.nodes
        self._sums = pace.keep(np.zeros((task.cells, len(task.runs), _FOURTH_POWERS + 1)))

    def add(self, lanes: Ints, phi: Floats, repeats: int = 1) -> None:
        """Take samples phi[i, lane], each of which holds for so many steps in a row."""
        _add_samples(self._sums, lanes, np.ascontiguousarray(phi), repeats)

    def add_whole_runs(self, cell: int, first_run: int, starts: Ints, phi: Floats, sampled: range) -> None:
        """Take some runs of one cell, of which run i has phi[starts[i] : starts[i + 1]] from step 0 on.

        A run's last value also holds for all the steps after it.
        """
        _add_whole_runs(self._sums[cell, first_run:], starts, phi, sampled.start, sampled.stop)

    def datasets(self) -> Datasets:
        """`magnetization`, `susceptibility` and `binder`. The last is NaN for a run whose m is always 0."""
        sums = self._sums.copy()
        _add_all_waiting(sums.reshape(-1, sums.shape[-1]))
        mean, variance = sums[..., _MEAN], sums[..., _SQUARES] / sums[..., _SAMPLES]
        second, fourth = variance + mean**2, sums[..., _FOURTH_POWERS] / sums[..., _SAMPLES]
        with np.errstate(invalid="ignore"):
            binder = 1 - fourth / (3 * second**2)
        return {"magnetization": mean, "susceptibility": self._nodes * variance, "binder": binder}


@kernel
def _add_samples(sums: Floats, lanes: Ints, phi: Floats, repeats: int) -> None:
    for lane in range(len(lanes)):
        kept = sums[lanes[lane, 0], lanes[lane, 1]]
        for i in range(len(phi)):
            _add_sample(kept, phi[i, lane], repeats)


@kernel
def _add_whole_runs(sums: Floats, starts: Ints, phi: Floats, first_sample: int, all_steps: int) -> None:
    for run in range(len(starts) - 1):
        last_step = min(starts[run + 1] - starts[run], all_steps) - 1
        for step in range(first_sample, last_step):
            _add_sample(sums[run], phi[starts[run] + step], 1)
        _add_sample(sums[run], phi[starts[run] + last_step], all_steps - max(last_step, first_sample))


@kernel
def _add_all_waiting(sums: Floats) -> None:
    for kept in sums:
        _add_waiting(kept)


@inline
def _add_sample(kept: Floats, phi: float, repeats: int) -> None:
    size = abs(2 * phi - 1)
    if size != kept[_LATEST]:
        _add_waiting(kept)
        kept[_LATEST] = size
    kept[_REPEATS] += repeats


@inline
def _add_waiting(kept: Floats) -> None:
    """Move the equal samples that wait into the sums."""
    size, repeats, earlier = kept[_LATEST], kept[_REPEATS], kept[_SAMPLES]
    if repeats:
        offset, weight = size - kept[_MEAN], repeats / (earlier + repeats)
        kept[_MEAN] += offset * weight
        kept[_SQUARES] += offset * offset * earlier * weight
        kept[_FOURTH_POWERS] += repeats * size**4
        kept[_SAMPLES], kept[_REPEATS] = earlier + repeats, 0
