"""`PooledOrbit`: a faster orbit for the mean field with a share for each degree, where all inputs see one ρ.

What the nodes do depends on ρ alone. So once ρ has settled it is not worked out again, and once the whole
state has, only the tangent is stepped; see `pooled_rest`.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy import uint64

from influence_cli.engines.theory.equations import SMALLEST_SHARE
from influence_cli.engines.theory.node_types import NodeTypeField
from influence_cli.engines.theory.orbits import STATE_ROUNDING, Orbit, Stretch
from influence_cli.engines.theory.pooled_response import Polynomials, Response, respond, tabulate
from influence_cli.engines.theory.pooled_rest import grow, jacobian_at
from influence_cli.engines.theory.theory import Theory
from influence_cli.numerics.arrays import Floats
from influence_cli.numerics.jit import inline, inline_sums, kernel

_SAME_RHO = 1e-15  # a relative change of ρ and of 1 − ρ that is no more than their rounding
_STEPS_BETWEEN_LOOKS = 16  # at whether the orbit has come to rest
_SIGNAL, _RHO, _PHI, _FIRST_GROUP = range(4)  # the rows of the mixtures


class _Mixed(NamedTuple):
    """Sums over the classes: three of the state, and two of the tangent."""

    rho: float
    phi: float
    signal: float
    rho_change: float
    length: float


class PooledOrbit(Orbit):
    """The orbit of a `NodeTypeField` that `is_pooled`. Its tangent can have any length."""

    def use(self, theory: Theory) -> None:
        assert isinstance(theory, NodeTypeField)
        self.theory, self._mixtures = theory, theory.classes.signal_and_mixtures
        self._polynomials, self._response = tabulate(theory.table, theory.degree_of, theory.classes.is_free)

    def advance(self, steps: range, growth: Floats) -> Stretch:
        signal, shares = np.empty((len(steps), 1)), np.empty((len(steps), 2, 1))
        groups = np.empty((1, len(steps), len(self._mixtures) - _FIRST_GROUP))
        stretch = Stretch(shares, signal, groups, np.empty((len(steps), 0)))
        growth[0] += _iterate(
            self._polynomials,
            self._response,
            self._mixtures,
            self.alphas[0],
            self.state,
            self._first_tangent,
            self.sampling.transient + 1 - steps.start,
            stretch,
        )
        return stretch


@kernel
def _iterate(
    polynomials: Polynomials,
    response: Response,
    mixtures: Floats,
    alpha: float,
    state: Floats,
    first_tangent: Floats,
    first_sampled: int,
    stretch: Stretch,
) -> float:
    """Take a step for each one that `stretch` has room for, and write there what is seen before it.

    Return the logarithm of what the tangent grows from the step `first_sampled` on.
    """
    x, tangent = state[0], state[1]
    shares, signal, groups, _ = stretch
    steps, before = len(signal), np.empty(len(x))
    all_on = _mix(mixtures, np.ones(len(x)), tangent)  # 1 but for rounding. By it, ρ can be exactly 1
    audience, nodes = max(all_on.rho, SMALLEST_SHARE), all_on.phi

    mixed, responded_at = _mix(mixtures, x, tangent), np.nan
    steps_taken, state_rests = 0, False
    log_growth, factor = 0.0, 1.0  # a logarithm is slow, so it is taken only now and then
    for step in range(steps):
        rho, phi = min(mixed.rho / audience, 1.0), min(mixed.phi / nodes, 1.0)
        shares[step, 0, 0], shares[step, 1, 0], signal[step, 0] = rho, phi, mixed.signal
        for group in range(groups.shape[2]):
            groups[0, step, group] = _dot(mixtures[_FIRST_GROUP + group], x)
        if state_rests:
            continue
        if not abs(rho - responded_at) <= _SAME_RHO * min(rho, 1 - rho):
            respond(polynomials, rho, response)
            responded_at = rho
        if mixed.length == 0:  # the tangent starts anew
            _copy(first_tangent, tangent)
            mixed = _mix(mixtures, x, tangent)
        is_time_to_look = step % _STEPS_BETWEEN_LOOKS == 0
        if is_time_to_look:
            _copy(x, before)
        _step_tangent(alpha, response, mixed, x, tangent)
        _step_state(alpha, response, x)
        mixed, steps_taken = _mix(mixtures, x, tangent), step + 1
        state_rests = is_time_to_look and _state_rests(before, x, mixed)

        if step >= first_sampled:
            factor *= mixed.length
            if not 1e-100 < factor < 1e100:
                log_growth, factor = log_growth + math.log(factor), 1.0

    if steps_taken < steps:
        jacobian = jacobian_at(alpha, response, x, mixtures[_RHO])
        first_sampled = min(max(first_sampled, steps_taken), steps)
        grow(jacobian, tangent, first_tangent, first_sampled - steps_taken)
        log_growth += grow(jacobian, tangent, first_tangent, steps - first_sampled)
    return log_growth + math.log(factor)


@inline_sums
def _dot(first: Floats, second: Floats) -> float:
    total = 0.0
    for c in range(uint64(len(first))):
        total += first[c] * second[c]
    return total


@inline
def _copy(source: Floats, target: Floats) -> None:
    for c in range(uint64(len(source))):
        target[c] = source[c]


@inline_sums
def _mix(mixtures: Floats, x: Floats, tangent: Floats) -> _Mixed:
    """All the sums over the classes, in one loop, so that the CPU can work on them at once."""
    for_rho, for_phi, for_signal = mixtures[_RHO], mixtures[_PHI], mixtures[_SIGNAL]
    rho = phi = signal = rho_change = square = 0.0
    for c in range(uint64(len(x))):
        rho += for_rho[c] * x[c]
        phi += for_phi[c] * x[c]
        signal += for_signal[c] * x[c]
        rho_change += for_rho[c] * tangent[c]
        square += tangent[c] * tangent[c]
    return _Mixed(rho, phi, signal, rho_change, math.sqrt(square))


@inline
def _step_tangent(alpha: float, response: Response, mixed: _Mixed, x: Floats, tangent: Floats) -> None:
    """Take the tangent through a step from x. It is first scaled to a length of 1."""
    scale = 1 / mixed.length
    rho_change = mixed.rho_change * scale
    if_off, if_on = response.chances[0], response.chances[1]
    slope_if_off, slope_if_on = response.slopes[0], response.slopes[1]
    for c in range(uint64(len(x))):
        change = tangent[c] * scale
        through_rho = ((1 - x[c]) * slope_if_off[c] + x[c] * slope_if_on[c]) * rho_change
        change = alpha * (through_rho + (if_on[c] - if_off[c]) * change) + (1 - alpha) * change
        tangent[c] = change if abs(change) > SMALLEST_SHARE else 0.0


@inline
def _step_state(alpha: float, response: Response, x: Floats) -> None:
    if_off, if_on = response.chances[0], response.chances[1]
    for c in range(uint64(len(x))):
        new = alpha * ((1 - x[c]) * if_off[c] + x[c] * if_on[c]) + (1 - alpha) * x[c]
        new = new if new < 1.0 else 1.0
        x[c] = new if new > SMALLEST_SHARE else 0.0


@inline
def _state_rests(before: Floats, after: Floats, mixed: _Mixed) -> bool:
    """Is all that is left for the state to move mere rounding?

    An orbit that contracts by the factor f has 1 / (1 − f) times its last change still to come. A share that
    decays to 0 always changes by the same part of itself, so it is measured against ρ instead.
    """
    allowed = STATE_ROUNDING * max(1 - mixed.length, 0.0)
    for c in range(len(after)):
        change = after[c] - before[c]
        if not abs(change) <= allowed * (after[c] if change > 0 else max(after[c], mixed.rho)):
            return False
    return True
