"""Continuous time, in which x' = α m(x) + (1 − α) x becomes dx/dt = m(x) − x."""

import math
from collections.abc import Callable, Iterator

import numpy as np

from influence_cli.engines.pace import Pace
from influence_cli.engines.tally import Tally, lanes_of
from influence_cli.engines.task import Outputs, Task
from influence_cli.engines.theory.attractor import Attractors
from influence_cli.engines.theory.maps import Lookup, Map, look_up, make_map
from influence_cli.errors import InfluenceError
from influence_cli.numerics.arrays import Floats
from influence_cli.numerics.jit import kernel
from influence_cli.numerics.piecewise import piece_of

_SLIDE_STEP = 2.0**-10
_BLOCK = 4096  # units of time to an integration


def integrate(
    rate: Callable[[Floats], Floats],
    start: Floats,
    units: int,
    method: str = "RK45",
    tolerance: float = 1e-10,
) -> Floats:
    """The solution of a smooth equation at times 0 … units, a row for each."""
    from scipy.integrate import solve_ivp

    times = np.arange(units + 1.0)
    solution = solve_ivp(
        lambda _, x: rate(x), (0, units), start, method, times, rtol=tolerance, atol=tolerance / 1000
    )
    if not solution.success:
        raise InfluenceError(f"time.continuous: the integration failed: {solution.message}")
    return np.asarray(solution.y.T)


def blocks(steps: int, length: int, pace: Pace) -> Iterator[range]:
    """Times 0 … steps in blocks of fixed length, for an adaptive integrator's result depends on them."""
    for index in pace.each(steps // length + 1):
        yield range(index * length, min((index + 1) * length, steps + 1))


def compute(task: Task, pace: Pace) -> Outputs:
    """The flow of a one-variable map. α has no part in it."""
    system, time, everyone = task.system, task.system.spec.time, np.arange(len(task.alphas))
    the_map, tally, attractors = make_map(system), Tally(task, pace), Attractors(task, pace)
    for run in pace.each(len(task.runs)):
        state = pace.keep(system.start_shares(task.runs[run]) * [the_map.has_edges, 1])
        for times in blocks(time.steps, _BLOCK, pace):
            path, rates = _solve(the_map, state, len(times))
            state[:] = path[-1]
            shares = np.repeat(path[:-1, :, None], len(everyone), axis=2)
            tally.add_shares(lanes_of(everyone, run), times, shares)
            attractors.watch(everyone, run, times, shares[:, 0])
            attractors.growth[run, 0] += rates[:-1][np.array(times) > time.transient].sum()
    return tally.outputs() | attractors.outputs()


def _solve(the_map: Map, start: Floats, units: int) -> tuple[Floats, Floats]:
    """ρ and φ at times 0 … units, and the rate at which a disturbance grows there."""
    if len(the_map.table.jumps()):  # only the dense map can jump, and there ρ = φ
        path = np.empty(units + 1)
        stuck_from = _slide(the_map.lookup, start[0], path)
        rates = np.where(np.arange(units + 1) < stuck_from, the_map.slopes(path) - 1, -np.inf)
        return np.column_stack([path, path]), rates

    def rate(x: Floats) -> Floats:
        return np.asarray(the_map.values(np.clip(x[:1], 0, 1))[0] - x)

    # An implicit method takes long strides once the flow has settled.
    path = np.clip(integrate(rate, start, units, "Radau"), 0, 1)
    return path, the_map.slopes(path[:, 0].copy()) - 1


@kernel
def _slide(lookup: Lookup, x: float, path: Floats) -> int:
    """Follow a flow that jumps, stopping at the end of every piece; an adaptive integrator would chatter.

    The steps are exact where m is flat and of second order elsewhere. Where both sides of a jump point at
    it the flow stays for good: return the first time from which it does.
    """
    for time in range(len(path)):
        path[time], left = x, 1.0
        while left > 0:
            piece = piece_of(lookup.breaks, x)
            low, high = lookup.breaks[piece], np.nextafter(lookup.breaks[piece + 1], 0.0)
            step = min(left, _SLIDE_STEP)
            halfway = x + (look_up(lookup, x)[0] - x) * step / 2
            target = min(max(look_up(lookup, min(max(halfway, low), high, 1.0))[0], 0.0), 1.0)
            after = target + (x - target) * math.exp(-step)
            if not low <= after <= high:
                way, edge = (1, high) if after > high else (-1, low)
                step = math.log((x - target) / (edge - target)) if edge != target else step
                after = np.nextafter(edge, float(2 * way))
                if (look_up(lookup, after)[0] - after) * way < 0:
                    path[time + 1 :] = after if way > 0 else edge
                    return time + 1
            x, left = after, left - step
    return len(path)
