"""`Degrees`: the degree of each node and of each seed, against which figures rank them."""

import numpy as np

from influence_cli.engines.pace import Pace
from influence_cli.engines.task import Datasets, Task
from influence_cli.model import Realization


class Degrees:
    """A degree here is a node's audience. `record.nodes` keeps every node's, and `each_node` the seed's."""

    def __init__(self, task: Task, pace: Pace) -> None:
        self._task = task
        recorded_nodes = task.system.nodes if task.sampling.nodes else 0
        self._of_seeds = pace.keep(np.zeros(len(task.runs)))
        self._of_nodes = pace.keep(np.zeros((len(task.runs), recorded_nodes)))

    def add(self, realization: Realization, runs: range) -> None:
        """Record the degrees of a network, which these runs of the task share."""
        task = self._task
        if task.system.start.each_node:
            seeds = (np.arange(runs.start, runs.stop) + task.runs.start) % task.system.nodes
            self._of_seeds[runs.start : runs.stop] = realization.audience[seeds]
        if task.sampling.nodes:
            self._of_nodes[runs.start : runs.stop] = realization.audience

    def datasets(self) -> Datasets:
        """`seed_degree` and `degree`, which are the same in every cell."""
        found = {"seed_degree": self._of_seeds, "degree": self._of_nodes}
        return {name: np.broadcast_to(each, (self._task.cells, *each.shape)) for name, each in found.items()}
