"""`GroupTally`: the active share of each group, as its mean over the samples and as its course."""

import numpy as np

from influence_cli.engines.pace import Pace
from influence_cli.engines.task import Datasets, Task
from influence_cli.numerics.arrays import Array, Floats, Ints
from influence_cli.numerics.jit import kernel


class GroupTally:
    """An argument `lanes` lists pairs (cell, run) within the task, as for `Tally`.

    A simulation gives numbers of active nodes, whose sums are exact. A theory gives shares, which are added
    in step order. So neither depends on how the steps were cut into spans.
    """

    def __init__(self, task: Task, pace: Pace) -> None:
        sampling = self._sampling = task.sampling
        by_run, groups = (task.cells, len(task.runs)), len(task.system.groups)
        recorded_steps = sampling.steps + 1 if sampling.trajectory else 0
        self._sizes = pace.keep(np.ones((*by_run, groups)))
        self._sums = pace.keep(np.zeros((*by_run, groups)))
        self._courses = pace.keep(np.zeros((*by_run, recorded_steps, groups)))

    def set_sizes(self, lanes: Ints, sizes: Array) -> None:
        """Take note of how many nodes each group has, as (lane, group).

        A theory gives shares, and need not.
        """
        self._sizes[lanes[:, 0], lanes[:, 1]] = sizes

    def add(self, lanes: Ints, steps: range, active: Array) -> None:
        """Take some steps, where active[lane, i, group] is the number or the share that is on at steps[i]."""
        cells, runs = lanes.T
        if self._sampling.trajectory:
            self._courses[cells, runs, steps.start : steps.stop] = active
        _add_in_order(self._sums, lanes, active, max(self._sampling.transient + 1 - steps.start, 0))

    def add_rest(self, lanes: Ints, steps: range, active: Ints) -> None:
        """Take steps at all of which active[lane, group] nodes are on."""
        cells, runs = lanes.T
        if self._sampling.trajectory:
            self._courses[cells, runs, steps.start : steps.stop] = active[:, None]
        self._sums[cells, runs] += active * float(
            len(steps[max(self._sampling.transient + 1 - steps.start, 0) :])
        )

    def add_whole_runs(self, cell: int, first_run: int, starts: Ints, active: Ints) -> None:
        """Take some runs of one cell, of which run i has active[starts[i] : starts[i + 1]] from step 0 on.

        A run's last row also holds for all the steps after it.
        """
        sampling, lengths = self._sampling, np.diff(starts)
        runs = slice(first_run, first_run + len(lengths))
        step = np.arange(starts[-1]) - np.repeat(starts[:-1], lengths)
        holds_until = step + 1
        holds_until[starts[1:] - 1] = sampling.steps + 1
        samples = np.minimum(holds_until, sampling.steps + 1) - np.maximum(step, sampling.transient + 1)
        self._sums[cell, runs] = np.add.reduceat(active[: starts[-1]] * samples.clip(0)[:, None], starts[:-1])
        if sampling.trajectory:
            rows = starts[:-1, None] + np.minimum(np.arange(sampling.steps + 1), lengths[:, None] - 1)
            self._courses[cell, runs] = active[rows]

    def datasets(self) -> Datasets:
        """`group_mean` and `group_phi`. A group without nodes has NaN."""
        sizes: Floats = np.where(self._sizes > 0, self._sizes, np.nan)
        mean = self._sums / (sizes * self._sampling.measure)
        return {"group_mean": mean, "group_phi": self._courses / sizes[:, :, None]}


@kernel
def _add_in_order(sums: Floats, lanes: Ints, active: Array, first_sample: int) -> None:
    for lane in range(len(lanes)):
        of_run = sums[lanes[lane, 0], lanes[lane, 1]]
        for step in range(first_sample, active.shape[1]):
            for group in range(len(of_run)):
                of_run[group] += active[lane, step, group]
