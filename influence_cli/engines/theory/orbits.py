"""`Orbit`: the states of any theory from its start, in discrete and in continuous time.

A tangent is carried along with the state. The mean logarithm of its growth is the Lyapunov exponent.
"""

from typing import NamedTuple

import numpy as np

from influence_cli.engines import Pace
from influence_cli.engines.theory.equations import SMALLEST_SHARE, Equations, generic_direction
from influence_cli.engines.theory.theory import Theory
from influence_cli.model import Sampling
from influence_cli.numerics.arrays import Floats
from influence_cli.numerics.jit import kernel

_SETTLED = 1e-8  # a flow is no longer integrated once all that is left of it would change less than this
_STEADY_RATE = 1e-7  # and the growth rate of its tangent varies less than this
_LEAST_TIME_TO_JUDGE, _FEWEST_STEPS_TO_JUDGE = 32, 4
# An orbit repeats if no share has more than this part of itself still to move, and its unit tangent no more.
STATE_ROUNDING = 1e-13
TANGENT_ROUNDING = 1e-13


class Stretch(NamedTuple):
    """Some successive steps of an orbit."""

    shares: Floats  # (step, ρ and φ, lane)
    signal: Floats  # (step, lane): one number that repeats only when the state does
    groups: Floats  # (lane, step, group): the active share of each. One lane may stand for all
    path: Floats  # (step, component): the states of a single lane


class Orbit:
    """Follows a theory at one α, a stretch at a time. A flow is the same at every α, so it can serve many.

    The first row of `state` is x. If the theory has tangents, the second is a unit tangent. `start` has a row
    for each lane, or one for all. Between stretches, a schedule may replace `alphas` and call `use`.
    """

    def __init__(
        self, theory: Theory, run: int, start: Floats, alphas: Floats, sampling: Sampling, pace: Pace
    ) -> None:
        self.alphas, self.sampling, self.steps_per_stretch = alphas, sampling, theory.steps_per_stretch
        rows = [start[0]]
        if theory.has_tangents:
            direction = theory.equations.restrict(generic_direction(len(rows[0])))
            self._first_tangent = direction / (np.sqrt(direction @ direction) or 1)
            rows.append(self._first_tangent)
        self.state = pace.keep(np.array(rows))
        # The logarithm of what a tangent grows in a step, once a flow has settled, and until then NaN.
        self._settled_growth = pace.keep(np.array(np.nan))
        self.use(theory)

    def use(self, theory: Theory) -> None:
        """Take the next steps under this theory, whose state must have the same components."""
        self.theory = theory

    def wake(self) -> None:
        """Forget that the orbit has settled, since its equations have changed."""
        self._settled_growth[...] = np.nan

    def advance(self, steps: range, growth: Floats) -> Stretch:
        """Take these steps. growth[0] gains the logarithm of what the tangent grows in the sampled ones."""
        theory = self.theory
        path, log_growths = self._flow(len(steps)) if theory.system.continuous else self._steps(len(steps))
        growth[0] += log_growths[np.array(steps) > self.sampling.transient].sum()
        shares = np.repeat(theory.shares(path)[..., None], len(self.alphas), axis=2)
        signal = theory.signal(path) if theory.has_tangents else shares[:, 0, 0]
        groups = theory.group_shares(path) if theory.system.groups else path[:, :0]
        return Stretch(shares, signal[:, None], groups[None], path)

    def ends(self) -> Floats:
        """The state that each lane has reached."""
        return self.state[:1].repeat(len(self.alphas), axis=0)

    def _steps(self, count: int) -> tuple[Floats, Floats]:
        """The state before each of so many steps, and the logarithm of what the tangent grows in each."""
        equations, alpha = self.theory.equations, self.alphas[0]
        path, log_growths = np.empty((count, self.state.shape[1])), np.zeros(count)
        if self.theory.has_tangents:
            iterate = _compiled_iterate if isinstance(equations, tuple) else _iterate
            iterate(equations, alpha, self.state, self._first_tangent, path, log_growths)
        else:
            for step in range(count):
                path[step] = self.state[0]
                if step >= 2 and np.array_equal(path[step], path[step - 2]):
                    self.state[0] = path[step - 1]
                else:
                    self.state[0] = equations.step(alpha, self.state[0])[0]
        return path, log_growths

    def _flow(self, steps: int) -> tuple[Floats, Floats]:
        """The state before each step of a flow, and the logarithm of what the tangent grows in each."""
        if not np.isnan(self._settled_growth):
            return np.tile(self.state[0], (steps, 1)), np.full(steps, self._settled_growth)
        path, log_growths = self.theory.flow(self.state, steps)
        if self._has_settled(path, log_growths / self.theory.system.interval):
            self._settled_growth[...] = log_growths[-1]
        return path, log_growths

    def _has_settled(self, path: Floats, growth_rates: Floats) -> bool:
        """Is the flow so near a stable fixed point that the rest of it need not be integrated?"""
        interval = self.theory.system.interval
        if not self.theory.has_tangents or len(path) < max(
            _LEAST_TIME_TO_JUDGE / interval, _FEWEST_STEPS_TO_JUDGE
        ):
            return False
        if not -np.inf < growth_rates.min() <= growth_rates.max() < 0:
            return False
        steps_to_relax = min(self.sampling.steps, -1 / (growth_rates.max() * interval))
        drift_to_come = np.ptp(path, axis=0).max() * max(steps_to_relax / len(path), 1)
        is_still = drift_to_come <= _SETTLED * self.theory.shares(path).max()
        return bool(is_still and np.ptp(growth_rates) < _STEADY_RATE)


def _iterate(
    equations: Equations,
    alpha: float,
    state: Floats,
    first_tangent: Floats,
    path: Floats,
    log_growths: Floats,
) -> None:
    """Step a state and its tangent once for each row of `path`. A tangent that becomes 0 starts anew.

    Most orbits come to a fixed point or a cycle of period 2. Once the state is what it was two steps before,
    to within rounding, those two steps are only repeated. Later the tangent repeats too, and nothing is left
    to do.
    """
    slopes = slopes_before = np.empty(0)
    tangents = np.empty((2, state.shape[1]))  # before the latest even step, and the latest odd one
    state_repeats = tangent_repeats = False
    for step in range(len(path)):
        if step >= 2 and not state_repeats:
            # An orbit that contracts by the factor f in two steps has 1 / (1 − f) such changes still to come.
            contraction = np.exp(log_growths[step - 2] + log_growths[step - 1])
            state_repeats = _is_close(
                state[0], path[step - 2], STATE_ROUNDING * max(1 - contraction, 0.0), 0.0
            )
        if state_repeats and not tangent_repeats:
            tangent_repeats = _is_close(state[1], tangents[step % 2], 0.0, TANGENT_ROUNDING)

        if state_repeats:
            x = path[step - 1]
            slopes, slopes_before = slopes_before, slopes
        else:
            slopes_before = slopes
            x, slopes = equations.step(alpha, state[0])
        for i in range(len(x)):
            path[step, i] = state[0, i]
            state[0, i] = min(x[i], 1.0) if x[i] > SMALLEST_SHARE else 0.0

        if tangent_repeats:
            log_growths[step] = log_growths[step - 2]
            for i in range(len(x)):
                state[1, i] = tangents[(step + 1) % 2, i]
            continue
        tangent = equations.restrict(equations.push(alpha, slopes, state[1]))
        square = 0.0
        for change in tangent:
            square += change**2
        log_growths[step] = np.log(square) / 2
        length = np.sqrt(square)
        for i in range(len(x)):
            tangents[step % 2, i] = state[1, i]
            state[1, i] = tangent[i] / length if square else first_tangent[i]


@kernel
def _is_close(first: Floats, second: Floats, relative: float, absolute: float) -> bool:
    """Do two vectors agree in each component, to a share of its size plus a fixed amount?"""
    for i in range(len(first)):  # noqa: SIM110 (Numba has no generator expressions)
        if not abs(first[i] - second[i]) <= relative * abs(first[i]) + absolute:
            return False
    return True


_compiled_iterate = kernel(_iterate)
