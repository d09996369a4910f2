"""The orbit of any theory, in discrete and in continuous time."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from influence_cli.engines import Pace
from influence_cli.errors import InfluenceError
from influence_cli.model import Sampling
from influence_cli.numerics.arrays import Floats
from influence_cli.numerics.jit import kernel

if TYPE_CHECKING:
    from influence_cli.engines.theory.theory import Equations, Theory

_SETTLED = 1e-8  # a flow is no longer integrated once all that is left of it would change less than this


class Stretch(NamedTuple):
    """Some steps of an orbit."""

    shares: Floats  # (step, ρ and φ, lane)
    signal: Floats  # (step, lane): one number that repeats only when the state does
    path: Floats  # (step, component): the states of a single lane


class Orbit:
    """Follows a theory block by block. `state` is the point x, above a unit tangent if there is one."""

    def __init__(self, theory: Theory, run: int, alphas: Floats, sampling: Sampling, pace: Pace) -> None:
        self.theory, self.alphas, self.sampling = theory, alphas, sampling
        self.block, rows = theory.block, [theory.start(run)]
        if theory.has_tangents:
            self._fresh = theory.equations.restrict(generic_direction(len(rows[0])))
            self._fresh = self._fresh / (np.linalg.norm(self._fresh) or 1)
            rows.append(self._fresh)
        self.state = pace.keep(np.stack(rows))
        self._settled, self._rate = pace.keep(np.zeros((), bool)), pace.keep(np.zeros(()))

    def advance(self, steps: range, growth: Floats) -> Stretch:
        """Take these steps. growth[0] gains the logarithm of what a disturbance grows in the sampled ones."""
        theory = self.theory
        path, logarithms = np.tile(self.state[0], (len(steps), 1)), np.full(len(steps), self._rate)
        if theory.system.continuous and not self._settled:
            path, logarithms = theory.flow(self.state, len(steps))
            self._settled[...], self._rate[...] = self._has_settled(path, logarithms), logarithms[-1]
        elif not theory.system.continuous and theory.has_tangents:
            iterate = _compiled_iterate if isinstance(theory.equations, tuple) else _iterate
            iterate(theory.equations, self.alphas[0], self.state, self._fresh, path, logarithms)
        elif not theory.system.continuous:
            for row in path:
                row[:], self.state[0] = self.state[0], theory.equations.step(self.alphas[0], self.state[0])[0]
        growth[0] += logarithms[np.array(steps) > self.sampling.transient].sum()
        shares = np.repeat(theory.shares(path)[..., None], len(self.alphas), axis=2)
        return Stretch(
            shares, (theory.signal(path) if theory.has_tangents else shares[:, 0, 0])[:, None], path
        )

    def ends(self) -> Floats:
        """The state that each lane has reached."""
        return np.tile(self.state[0], (len(self.alphas), 1))

    def _has_settled(self, path: Floats, logarithms: Floats) -> bool:
        if (
            not self.theory.has_tangents
            or len(path) < 32
            or not -np.inf < logarithms.min() <= logarithms.max() < 0
        ):
            return False
        remaining = min(self.sampling.steps, -1 / logarithms.max()) / len(path)  # in blocks
        drift = np.ptp(path, axis=0).max() * max(remaining, 1)
        return bool(drift <= _SETTLED * self.theory.shares(path).max() and np.ptp(logarithms) < 1e-7)


def generic_direction(size: int) -> Floats:
    """A unit vector that treats no two components alike."""
    direction = 1 + np.cos(np.arange(size)) / 2
    return direction / np.linalg.norm(direction)


def integrate(
    rate: Callable[[Floats], Floats],
    start: Floats,
    units: int,
    activity: Floats | float,
    method: str = "RK45",
    tolerance: float = 1e-10,
) -> Floats:
    """The solution of a smooth equation dx/dt = rate(x) at times 0 … units, a row for each.

    Errors are measured against the `activity` at the start, so that the faintest still grows as it should.
    """
    from scipy.integrate import solve_ivp

    absolute = tolerance / 1000 * np.where(activity, np.clip(np.multiply(activity, 10), 1e-280, 1), 1)
    times = np.arange(units + 1.0)
    solution = solve_ivp(
        lambda _, x: rate(x), (0, units), start, method, times, rtol=tolerance, atol=absolute
    )
    if not solution.success:
        raise InfluenceError(f"time.continuous: the integration failed: {solution.message}")
    return np.asarray(solution.y.T)


def flow_with_tangent(theory: Theory, state: Floats, units: int) -> tuple[Floats, Floats]:
    """Integrate a point together with a unit tangent, and the logarithm of what that would have grown."""
    equations, size = theory.equations, state.shape[1]

    def rate(joined: Floats) -> Floats:
        x, tangent = joined[:-1].reshape(2, -1)
        image, slopes = equations.step(1.0, np.clip(x, 0, 1))
        kept = equations.restrict(tangent)  # the rest is rounding, which must die away faster than this does
        change = equations.restrict(equations.push(1.0, slopes, kept) - kept)
        stretch = (change * kept).sum() / (kept * kept).sum()
        return np.concatenate([image - x, change - stretch * kept - (tangent - kept), [stretch]])

    activity = np.append(np.full(size, theory.shares(state[:1]).max()), np.ones(size + 1))
    solution = integrate(rate, np.append(state, 0), units, activity, "DOP853", 1e-11)
    state[:] = solution[-1, :-1].reshape(2, -1)
    state[0, state[0] < 1e-280] = 0
    return solution[:-1, :size], np.diff(solution[:, -1])


def _iterate(
    equations: Equations, alpha: float, state: Floats, fresh: Floats, path: Floats, growth: Floats
) -> None:
    """A tangent that the step has annihilated starts again as `fresh`. Slow subnormal numbers become 0."""
    for step in range(len(path)):
        x, slopes = equations.step(alpha, state[0])
        tangent, square = equations.restrict(equations.push(alpha, slopes, state[1])), 0.0
        for change in tangent:
            square += change**2
        growth[step], length = np.log(square) / 2, np.sqrt(square)
        for i in range(len(x)):
            path[step, i], state[0, i] = state[0, i], min(x[i], 1.0) if x[i] > 1e-300 else 0.0
            state[1, i] = tangent[i] / length if square else fresh[i]


_compiled_iterate = kernel(_iterate)
