"""Which module computes a task. Each is imported on first use."""

from importlib import import_module

from influence_cli.engines.pace import Pace
from influence_cli.engines.task import Outputs, Task

_ENGINES = {
    "mean-field": "engines.theory.engine",
    "dense": "engines.theory.engine",
    "master": "engines.theory.master",
    "simulation": "engines.simulation.engine",
}


def compute(task: Task, pace: Pace) -> Outputs:
    outputs: Outputs = import_module(f"influence_cli.{_ENGINES[task.system.spec.engine]}").compute(task, pace)
    return outputs
