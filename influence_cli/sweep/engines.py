"""Which module computes a task. Each is imported on first use."""

from importlib import import_module

from influence_cli.pace import Pace
from influence_cli.task import Outputs, Task

_ENGINES = {
    "mean-field": "theory.engine",
    "dense": "theory.engine",
    "master": "theory.master",
    "simulation": "simulation.engine",
}


def compute(task: Task, pace: Pace) -> Outputs:
    outputs: Outputs = import_module(f"influence_cli.{_ENGINES[task.system.spec.engine]}").compute(task, pace)
    return outputs
