"""Integration of a theory in continuous time, where its equations are smooth."""

from collections.abc import Callable

import numpy as np

from influence_cli.engines.theory.equations import Equations
from influence_cli.errors import InfluenceError
from influence_cli.numerics.arrays import Floats

_FAINTEST = 1e-280  # the least activity that is told from none


def integrate(
    rate: Callable[[Floats], Floats],
    start: Floats,
    duration: int,
    activity: Floats | float,
    method: str = "RK45",
    tolerance: float = 1e-10,
) -> Floats:
    """The solution of a smooth equation dx/dt = rate(x) at the times 0, 1, … `duration`, a row for each.

    Errors are measured against the `activity` at the start, so that the faintest still grows as it should.
    """
    from scipy.integrate import solve_ivp

    scale = np.where(activity, np.clip(np.multiply(activity, 10), _FAINTEST, 1), 1)
    times = np.arange(duration + 1.0)
    solution = solve_ivp(
        lambda _, x: rate(x),
        (0, duration),
        start,
        method,
        times,
        rtol=tolerance,
        atol=tolerance / 1000 * scale,
    )
    if not solution.success:
        raise InfluenceError(f"time.continuous: the integration failed: {solution.message}")
    return np.asarray(solution.y.T)


def flow_with_tangent(
    equations: Equations, state: Floats, duration: int, activity: float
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

    scales = np.append(np.full(size, activity), np.ones(size + 1))
    solution = integrate(rate, np.append(state, 0), duration, scales, "DOP853", 1e-11)
    state[:] = solution[-1, :-1].reshape(2, -1)
    state[0, state[0] < _FAINTEST] = 0
    return solution[:-1, :size], np.diff(solution[:, -1])
