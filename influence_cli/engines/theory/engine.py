"""The mean-field and dense engines: which map a task needs."""

from influence_cli.engines.pace import Pace
from influence_cli.engines.task import Outputs, Task
from influence_cli.engines.theory import flow, mixed, orbits


def compute(task: Task, pace: Pace) -> Outputs:
    if task.system.needs_types:
        return mixed.compute(task, pace)
    return flow.compute(task, pace) if task.system.spec.time.continuous else orbits.compute(task, pace)
