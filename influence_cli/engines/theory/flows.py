"""Integration of a theory in continuous time, where its equations are smooth."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from influence_cli.engines.theory.equations import Equations
from influence_cli.errors import InfluenceError
from influence_cli.numerics.arrays import Floats

_FAINTEST = 1e-280  # the least activity that is told from none
_DEEPEST_FALL = 1e-3  # of the activity, before errors are measured against what is left of it


def integrate(
    rate: Callable[[Floats], Floats],
    start: Floats,
    times: Floats,
    activity_of: Callable[[Floats], Floats | float],
    may_return: bool,
    method: str = "RK45",
    tolerance: float = 1e-10,
) -> Floats:
    """The solution of a smooth equation dx/dt = rate(x) at these times, which begin at 0, a row for each.

    Errors are measured against the activity at the start, so that the faintest still grows as it should. It
    can be given for each component. If an activity that fades `may_return`, as after a lockdown, what is
    left of it decides when. The integrator then starts anew whenever it has fallen far.
    """
    from scipy.integrate import solve_ivp

    rows: list[Floats] = []
    now, x = 0.0, start
    while len(rows) < len(times):
        activity = activity_of(x)
        scale = np.where(activity, np.clip(np.multiply(activity, 10), _FAINTEST, 1), 1)
        floor = _DEEPEST_FALL * np.min(activity)
        solution = solve_ivp(
            lambda _, x: rate(x),
            (now, times[-1]),
            x,
            method,
            times[len(rows) :],
            events=_Fall(activity_of, floor) if may_return and floor > _FAINTEST else None,
            rtol=tolerance,
            atol=tolerance / 1000 * scale,
        )
        if not solution.success:
            raise InfluenceError(f"time.continuous: the integration failed: {solution.message}")
        rows += list(np.transpose(solution.y))
        if solution.status == 1:
            now, x = solution.t_events[0][0], solution.y_events[0][0]
    return np.array(rows)


class _Fall(NamedTuple):
    """An event that stops SciPy's integrator: the activity falls below a floor."""

    activity_of: Callable[[Floats], Floats | float]
    floor: float
    terminal: bool = True

    def __call__(self, _: float, x: Floats) -> float:
        return float(np.min(self.activity_of(x)) / self.floor - 1)


def flow_with_tangent(
    equations: Equations,
    state: Floats,
    times: Floats,
    activity_of: Callable[[Floats], float],
    may_return: bool,
) -> tuple[Floats, Floats]:
    """Advance `state`, whose rows are x and a unit tangent v. Return what `Theory.flow` does.

    Left alone, v would follow dv/dt = A v, with A the Jacobian of dx/dt. Its length would then grow at the
    rate r = v · A v. So dv/dt = A v − r v keeps it a unit vector, and the integral of r is the logarithm of
    its growth. The integrator is given x, v and that integral as one vector.
    """
    size = state.shape[1]

    def rate(joined: Floats) -> Floats:
        x, tangent = joined[:-1].reshape(2, -1)
        image, slopes = equations.step(1.0, np.clip(x, 0, 1))
        kept = equations.restrict(tangent)
        rounding = tangent - kept  # it breaks the invariants, and is made to die away
        change = equations.restrict(equations.push(1.0, slopes, kept) - kept)
        growth_rate = (change * kept).sum() / (kept * kept).sum()
        return np.concatenate([image - x, change - growth_rate * kept - rounding, [growth_rate]])

    def scales(joined: Floats) -> Floats:
        return np.append(np.full(size, activity_of(joined[:size])), np.ones(size + 1))

    solution = integrate(rate, np.append(state, 0), times, scales, may_return, "DOP853", 1e-11)
    state[:] = solution[-1, :-1].reshape(2, -1)
    state[0, state[0] < _FAINTEST] = 0
    return solution[:-1, :size], np.diff(solution[:, -1])
