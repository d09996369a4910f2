"""`NodeRecords`: what is kept of single nodes. That is every state, or with `record.nodes` two summaries."""

import numpy as np

from influence_cli.engines import Datasets, Pace, Task
from influence_cli.model import NEVER
from influence_cli.numerics.arrays import Array, Ints
from influence_cli.numerics.jit import kernel


class NodeRecords:
    """What a simulation records of each node: its states, its activity and its first step on.

    The arrays have the dimensions (cell, run, …, node), and are empty unless the spec asked for them.
    """

    def __init__(self, task: Task, pace: Pace) -> None:
        sampling = self._sampling = task.sampling
        by_run, nodes = (task.cells, len(task.runs)), task.system.nodes
        recorded_steps = sampling.steps + 1 if sampling.states else 0
        self._states = pace.keep(np.zeros((*by_run, recorded_steps, nodes), np.uint8))
        self._steps_on = pace.keep(np.zeros((*by_run, nodes if sampling.nodes else 0), np.int64))
        self._first_on = pace.keep(np.full(self._steps_on.shape, NEVER))

    def add(self, pairs: Ints, steps: range, states: Array) -> None:
        """Take note that these pairs of a cell and a run had these states, at all of these steps."""
        if self._sampling.states:
            self._states[pairs[:, 0], pairs[:, 1], steps.start : steps.stop] = states[:, None]
        if self._sampling.nodes:
            sampled = max(steps.stop - max(steps.start, self._sampling.transient + 1), 0)
            _summarize(pairs, steps.start, sampled, states, self._steps_on, self._first_on)

    def add_cascades(self, cell: int, runs: slice, first_on: Ints) -> None:
        """Take note of runs in which each node stays on from the step first_on[run, node], or is never on."""
        sampling = self._sampling
        first_on = np.where(first_on > sampling.steps, NEVER, first_on)
        on_from = np.where(first_on == NEVER, sampling.steps + 1, first_on)
        if sampling.states:
            self._states[cell, runs] = on_from[:, None] <= np.arange(sampling.steps + 1)[:, None]
        if sampling.nodes:
            self._first_on[cell, runs] = first_on
            self._steps_on[cell, runs] = np.minimum(sampling.steps + 1 - on_from, sampling.measure)

    def datasets(self) -> Datasets:
        """The datasets `states`, `activity` and `first_on`."""
        activity = self._steps_on / self._sampling.measure
        return {"states": self._states, "activity": activity, "first_on": self._first_on}


@kernel
def _summarize(pairs: Ints, step: int, sampled: int, states: Array, steps_on: Ints, first_on: Ints) -> None:
    for lane in range(len(pairs)):
        total, first = steps_on[pairs[lane, 0], pairs[lane, 1]], first_on[pairs[lane, 0], pairs[lane, 1]]
        for node in range(len(total)):
            total[node] += sampled * states[lane, node]
            first[node] = step if states[lane, node] and first[node] == NEVER else first[node]
