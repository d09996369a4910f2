"""The master equation x' = α f(Tx) + (1 − α) x, on the network that the simulation draws from the same seed.

T averages over a node's inputs. This is exact for D-F at α = 1. Elsewhere it puts a mean inside the
nonlinear f, and is an approximation.
"""

import numpy as np
from scipy.sparse import csr_array

from influence_cli.engines.pace import Pace
from influence_cli.engines.realization import realization_outputs
from influence_cli.engines.tally import Tally, lanes_of
from influence_cli.engines.task import Outputs, Task
from influence_cli.engines.theory.flow import blocks, integrate
from influence_cli.model.system import System
from influence_cli.numerics.arrays import Floats

SUBSTEPS = 64  # to a unit of time, where the right side jumps


class _Equation:
    def __init__(self, system: System, run: int) -> None:
        network, self._rules, self._response = system.network(run), system.rules(run), system.response
        undirected = network.undirected
        source, target = np.concatenate([undirected, undirected[:, ::-1], network.directed]).T
        self._adjacency = csr_array((np.ones(len(source)), (target, source)), shape=(system.nodes,) * 2)
        self._inputs, self._weights = np.maximum(network.inputs, 1), network.weights

    def respond(self, x: Floats) -> Floats:
        phi = np.clip(self._adjacency @ x / self._inputs, 0, 1)
        return self._response(phi) if self._rules is None else self._response.apply(self._rules, phi)

    def shares(self, path: Floats) -> Floats:
        rho = (path * self._weights).sum(axis=1) / max(self._weights.sum(), 1)
        return np.asarray(np.clip(np.column_stack([rho, path.mean(axis=1)]), 0, 1))

    def iterate(self, x: Floats, alpha: float, steps: int, substeps: int = 1) -> Floats:
        path = np.empty((steps + 1, len(x)))
        path[0] = x
        for step in range(steps):
            for _ in range(substeps):
                x = alpha * self.respond(x) + (1 - alpha) * x
            path[step + 1] = x = np.where(x < 1e-300, 0, x)  # subnormal numbers are slow
        return path

    def flow(self, x: Floats, units: int) -> Floats:
        if self._rules is None and not len(self._response.pieces.jumps()):
            return np.clip(integrate(lambda y: self.respond(y) - y, x, units), 0, 1)
        # Fixed steps cannot hang. Each is exact unless a node crosses a threshold during it.
        return self.iterate(x, -np.expm1(-1 / SUBSTEPS), units, SUBSTEPS)


def compute(task: Task, pace: Pace) -> Outputs:
    system, spec = task.system, task.system.spec
    tally = Tally(task, pace)
    recorded = spec.time.steps + 1 if spec.record.states else 0
    states = pace.keep(np.zeros((len(task.alphas), len(task.runs), recorded, system.nodes)))
    block = int(np.clip(10**6 // system.nodes, 1, 16))

    for run in pace.each(len(task.runs)):
        equation = _Equation(system, task.runs[run])
        for lane in pace.each(len(task.alphas)):
            x = pace.keep(system.start(task.runs[run]).astype(float))
            for steps in blocks(spec.time.steps, block, pace):
                if spec.time.continuous:
                    path = equation.flow(x, len(steps))
                else:
                    path = equation.iterate(x, task.alphas[lane], len(steps))
                x[:] = path[-1]
                tally.add_shares(lanes_of(lane, run), steps, equation.shares(path[:-1])[..., None])
                if recorded:
                    states[lane, run, steps] = path[:-1]

    outputs = tally.outputs() | ({"states": states} if recorded else {})
    for run in task.runs:
        if spec.record.realization and run == system.realization(run):
            outputs |= realization_outputs(run, system.network(run), system.rules(run))
    return outputs
