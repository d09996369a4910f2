"""`Attractors`: the Lyapunov exponent and the period of each orbit in a task."""

import math

import numpy as np

from influence_cli.engines import Datasets, Pace, Task
from influence_cli.numerics.arrays import Floats, Ints
from influence_cli.numerics.jit import inline, kernel

LONGEST_PERIOD = 128
REPEATS_WITHIN = 1e-9  # two samples this close count as equal
DISTINCT_BEYOND = 1e-5  # and the states of a true cycle differ by more than this


class Attractors:
    """The exponent is a disturbance's log growth per unit of time.

    The period is read off the last samples.
    """

    def __init__(self, task: Task, pace: Pace) -> None:
        self._sampling, self._interval = task.sampling, task.system.interval
        orbits = (len(task.runs), task.cells)
        # A disturbance has grown by exp(growth[run, 0, cell]) × growth[run, 1, cell] so far.
        self.growth = pace.keep(np.stack([np.zeros(orbits), np.ones(orbits)], axis=1))
        self._tails = pace.keep(np.zeros((*orbits, min(2 * LONGEST_PERIOD, self._sampling.measure))))

    def watch(self, cells: slice, run: int, steps: range, signal: Floats) -> None:
        """Keep what falls in the last samples of the run. signal[i, lane] is the orbit at steps[i]."""
        first = self._sampling.steps + 1 - self._tails.shape[-1]
        start = max(steps.start, first)
        if start < steps.stop:
            part = signal[start - steps.start : len(steps)].T
            self._tails[run, cells, start - first : steps.stop - first] = part

    def datasets(self) -> Datasets:
        """The datasets `lyapunov` and `period`, as (cell, run)."""
        with np.errstate(divide="ignore"):
            growth = self.growth[:, 0] + np.log(self.growth[:, 1])
        periods = np.zeros(self._tails.shape[:2], np.int64)
        _find_periods(self._tails.reshape(periods.size, -1), periods.reshape(-1))
        return {"lyapunov": growth.T / (self._sampling.measure * self._interval), "period": periods.T}


@kernel
def _find_periods(tails: Floats, periods: Ints) -> None:
    """Set each period to the least shift under which that whole tail repeats. It stays 0 if none does.

    An orbit that is still spiralling in repeats after two turns before it does after one, so a divisor of
    that shift is preferred if it comes close.
    """
    for i in range(len(tails)):
        for shift in range(1, tails.shape[1] // 2 + 1):
            if _repeats(tails[i], shift, REPEATS_WITHIN):
                periods[i] = 1
                while shift % periods[i] or not _repeats(tails[i], periods[i], DISTINCT_BEYOND):
                    periods[i] += 1
                break


@inline
def _repeats(tail: Floats, shift: int, tolerance: float) -> bool:
    for t in range(len(tail) - shift):  # noqa: SIM110 (Numba has no generator expressions)
        if not math.fabs(tail[t + shift] - tail[t]) <= tolerance:
            return False
    return True
