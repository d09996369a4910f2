"""`Degrees`: the degree of each node and of each seed, against which they are ranked."""

import numpy as np

from influence_cli.engines.pace import Pace
from influence_cli.engines.task import Datasets, Task
from influence_cli.model import Realization


class Degrees:
    """A degree here is a node's audience. It is kept with `record.nodes`, and for `each_node` of the seed."""

    def __init__(self, task: Task, pace: Pace) -> None:
        self._task, runs = task, len(task.runs)
        self._of_seeds = pace.keep(np.zeros(runs))
        self._of_nodes = pace.keep(np.zeros((runs, task.system.nodes * task.sampling.nodes)))

    def add(self, realization: Realization, runs: range) -> None:
        """Take those of the network that these runs of the task share."""
        task = self._task
        if task.system.start.each_node:
            self._of_seeds[runs] = realization.audience[np.add(runs, task.runs.start) % task.system.nodes]
        if task.sampling.nodes:
            self._of_nodes[runs] = realization.audience

    def datasets(self) -> Datasets:
        """`seed_degree` and `degree`, which are the same in every cell."""
        found = {"seed_degree": self._of_seeds, "degree": self._of_nodes}
        return {name: np.broadcast_to(each, (self._task.cells, *each.shape)) for name, each in found.items()}
