"""The tangent of a `PooledOrbit` whose state has come to rest, so that every step has the same Jacobian.

Classes of neighbouring degrees forget a disturbance at nearly the same rate, so a tangent can keep turning
for thousands of steps after the state has settled.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy import uint64

from influence_cli.engines.theory.equations import SMALLEST_SHARE
from influence_cli.engines.theory.orbits import TANGENT_ROUNDING
from influence_cli.engines.theory.pooled_response import Response
from influence_cli.numerics.arrays import Floats
from influence_cli.numerics.jit import inline, inline_sums, kernel

_LONGEST_ROUND = 64  # steps
_LEAST_SQUARE, _GREATEST_SQUARE = 1e-100, 1e100  # a round ends early once the tangent's length leaves these


class Jacobian(NamedTuple):
    """A step turns the tangent v into by_own_share × v + by_rho × (for_rho · v)."""

    by_own_share: Floats
    by_rho: Floats
    for_rho: Floats


@kernel
def jacobian_at(alpha: float, response: Response, x: Floats, for_rho: Floats) -> Jacobian:
    """The Jacobian of the step from x, whose ρ the `response` is for."""
    by_own_share, by_rho = np.empty(len(x)), np.empty(len(x))
    for c in range(len(x)):
        by_own_share[c] = alpha * (response.chances[1, c] - response.chances[0, c]) + (1 - alpha)
        by_rho[c] = alpha * ((1 - x[c]) * response.slopes[0, c] + x[c] * response.slopes[1, c])
    return Jacobian(by_own_share, by_rho, for_rho)


@kernel
def grow(jacobian: Jacobian, tangent: Floats, first_tangent: Floats, steps: int) -> float:
    """Take a tangent through so many steps, and return the logarithm of what it grows.

    It is scaled only after each *round* of steps. Once a round leaves its direction as it was, so would all
    the following ones, and they are skipped.
    """
    log_growth, before = 0.0, np.empty(len(tangent))
    _scale_to_unit(tangent, first_tangent)
    while steps:
        for c in range(len(tangent)):
            before[c] = tangent[c]
        taken = _take_round(jacobian, tangent, min(steps, _LONGEST_ROUND))
        length = _scale_to_unit(tangent, first_tangent)
        rounds = steps // taken if _are_parallel(before, tangent) else 1
        log_growth += rounds * math.log(length)
        steps -= rounds * taken
    return log_growth


@inline_sums
def _take_round(jacobian: Jacobian, tangent: Floats, most_steps: int) -> int:
    """Return how many steps were taken."""
    by_own_share, by_rho, for_rho = jacobian
    next_rho_change = 0.0
    for c in range(uint64(len(tangent))):
        next_rho_change += for_rho[c] * tangent[c]
    for step in range(most_steps):
        rho_change, next_rho_change, square = next_rho_change, 0.0, 0.0
        for c in range(uint64(len(tangent))):
            change = by_own_share[c] * tangent[c] + by_rho[c] * rho_change
            tangent[c] = change
            next_rho_change += for_rho[c] * change
            square += change * change
        if not _LEAST_SQUARE < square < _GREATEST_SQUARE:
            return step + 1
    return most_steps


@inline_sums
def _scale_to_unit(tangent: Floats, first_tangent: Floats) -> float:
    """Return the length that the tangent had. If that is 0, it starts anew."""
    square = 0.0
    for c in range(uint64(len(tangent))):
        square += tangent[c] * tangent[c]
    length = math.sqrt(square)
    for c in range(uint64(len(tangent))):
        change = tangent[c] / length if square else first_tangent[c]
        tangent[c] = change if abs(change) > SMALLEST_SHARE else 0.0
    return length


@inline
def _are_parallel(first: Floats, second: Floats) -> bool:
    """Are two unit vectors equal or opposite, but for rounding?"""
    turn = flipped_turn = 0.0
    for c in range(len(first)):
        turn += abs(second[c] - first[c])
        flipped_turn += abs(second[c] + first[c])
    return min(turn, flipped_turn) <= TANGENT_ROUNDING
