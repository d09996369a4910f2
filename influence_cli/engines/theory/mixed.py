"""The mean field of a network with node types, in which each type a has its own active share x_a.

    x_a' = (1 − α) x_a + α E f̄((J_u + J_i) / (k_u + k_i)),    J_u ~ Bin(k_u, ρᵘ_a),  J_i ~ Bin(k_i, ρⁱ_a)

ρᵘ_a = Σ_b P(other end is b | a) x_b, and ρⁱ_a = Σ_b P(source is b | target is a) x_b.
"""

from typing import NamedTuple

import numpy as np

from influence_cli.engines.pace import Pace
from influence_cli.engines.tally import Tally, lanes_of
from influence_cli.engines.task import Outputs, Task
from influence_cli.engines.theory.attractor import Attractors
from influence_cli.engines.theory.flow import blocks, integrate
from influence_cli.model.system import System
from influence_cli.networks.types import Sources
from influence_cli.numerics.arrays import Floats, Ints
from influence_cli.numerics.binomial import UNDERFLOW, sum_pmf
from influence_cli.numerics.jit import inline, kernel

_BLOCK = 64


class _Field(NamedTuple):
    undirected: Ints
    incoming: Ints
    sources: Sources
    table: Floats
    offsets: Ints


class TypedMap:
    """m(x), the expectation above, and its derivative."""

    def __init__(self, system: System) -> None:
        types = system.types()
        self.size = len(types.share)
        self._field = _Field(
            types.undirected, types.incoming, types.sources, *system.response.by_degree(types.inputs)
        )
        ends = types.share * types.weights
        self._weights = np.stack([ends / (ends.sum() or 1), types.share])

    def __call__(self, x: Floats, tangents: Floats) -> tuple[Floats, Floats]:
        """m(x), and its Jacobian applied to each row of `tangents`."""
        value, pushed = np.empty_like(x), np.zeros_like(tangents)
        _apply(self._field, np.clip(x, 0, 1), tangents, value, pushed)
        return value, pushed

    def iterate(self, alpha: float, state: Floats, steps: int) -> tuple[Floats, Floats]:
        """Advance `state`, a point and a unit tangent. Return the points passed, and the log growths."""
        path, growth = np.empty((steps, self.size)), np.empty(steps)
        _iterate(self._field, alpha, state, self.generic_direction(), path, growth)
        return path, growth

    def shares(self, states: Floats) -> Floats:
        """ρ and φ, as (state, 2)."""
        return np.asarray(np.clip((self._weights * states[:, None]).sum(axis=-1), 0, 1))

    def generic_direction(self) -> Floats:
        direction = 1 + np.cos(np.arange(self.size)) / 2
        return direction / np.linalg.norm(direction)


def compute(task: Task, pace: Pace) -> Outputs:
    system, time = task.system, task.system.spec.time
    the_map, tally, attractors = TypedMap(system), Tally(task, pace), Attractors(task, pace)
    for index in pace.each(len(task.runs) * len(task.alphas)):
        run, lane = divmod(index, len(task.alphas))
        x = np.full(the_map.size, system.start_by_type(task.runs[run]))
        state = pace.keep(np.stack([x, the_map.generic_direction()]))
        for steps in blocks(time.steps, _BLOCK, pace):
            if time.continuous:
                path, growth = _flow(the_map, state, len(steps))
            else:
                path, growth = the_map.iterate(task.alphas[lane], state, len(steps))
            shares = the_map.shares(path)[..., None]
            tally.add_shares(lanes_of(lane, run), steps, shares)
            # Types can cycle while ρ stands still, so the period is read off an uneven mixture of them.
            mixture = (path * the_map.generic_direction()).sum(axis=1) / np.sqrt(the_map.size)
            attractors.watch(np.array([lane]), run, steps, mixture[:, None])
            attractors.growth[run, 0, lane] += growth[np.array(steps) > time.transient].sum()
    return tally.outputs() | attractors.outputs()


def _flow(the_map: TypedMap, state: Floats, units: int) -> tuple[Floats, Floats]:
    def rate(joined: Floats) -> Floats:
        x, tangent = point = joined[:-1].reshape(2, -1)
        dx, dv = np.vstack(the_map(x, tangent[None])) - point
        stretch = (dv * tangent).sum() / (tangent * tangent).sum()
        return np.concatenate([dx, dv - stretch * tangent, [stretch]])

    solution = integrate(rate, np.append(state, 0), units, tolerance=1e-11)
    state[:] = solution[-1, :-1].reshape(2, -1)
    return solution[:-1, : the_map.size], np.diff(solution[:, -1])


@kernel
def _iterate(field: _Field, alpha: float, state: Floats, fresh: Floats, path: Floats, growth: Floats) -> None:
    x, tangent = state[0], state[1]
    value = np.empty(len(x))
    for step in range(len(path)):
        pushed, square = np.zeros((1, len(x))), 0.0
        _apply(field, x, state[1:], value, pushed)
        for a in range(len(x)):
            path[step, a], x[a] = x[a], min(alpha * value[a] + (1 - alpha) * x[a], 1.0)
            tangent[a] = alpha * pushed[0, a] + (1 - alpha) * tangent[a]
            square += tangent[a] ** 2
        growth[step] = np.log(square) / 2
        for a in range(len(x)):
            tangent[a] = tangent[a] / np.sqrt(square) if square else fresh[a]


@kernel
def _apply(field: _Field, x: Floats, tangents: Floats, value: Floats, pushed: Floats) -> None:
    """Single out one input of a kind. The rest give both the mean response and its slope in that kind."""
    work, types = np.empty((3, len(field.offsets))), len(x)
    for a in range(types):
        n, m = field.undirected[a], field.incoming[a]
        p, q = min(_mix(field.sources, a, x), 1.0), min(_mix(field.sources, types + a, x), 1.0)
        responses = field.table[field.offsets[n + m] :]
        value[a] = responses[0]
        for kind in range(2):
            inputs, chance = (m, q) if kind else (n, p)
            if inputs == 0:
                continue
            first, last = sum_pmf(n - 1 + kind, p, m - kind, q, UNDERFLOW, work)
            if_off = if_on = 0.0
            pmf, values = work[0, first:last], responses[first:]
            for j in range(len(pmf)):
                if_off += pmf[j] * values[j]
                if_on += pmf[j] * values[j + 1]
            value[a] = (1 - chance) * if_off + chance * if_on
            for i in range(len(tangents)):
                pushed[i, a] += inputs * (if_on - if_off) * _mix(field.sources, kind * types + a, tangents[i])


@inline
def _mix(sources: Sources, row: int, x: Floats) -> float:
    total = whole = 0.0
    for entry in range(np.uint64(sources.starts[row]), np.uint64(sources.starts[row + 1])):
        total += sources.chances[entry] * x[np.uint64(sources.types[entry])]
        whole += sources.chances[entry]
    return total / whole if whole else 0.0  # exactly 1 when all are active
