"""Fixed points of a one-variable map, and the multipliers of the orbits that doubling makes of them."""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq

from influence_cli.engines.theory.maps import Lookup, Map, look_up
from influence_cli.numerics.arrays import Floats
from influence_cli.numerics.jit import inline, kernel

# A margin is 1 + the multiplier of an orbit, so it passes through 0 where the orbit doubles. An orbit that
# is not yet born has the margin with which it will be. One too unstable to find is past its doubling.
UNBORN, LONG_PAST = 2.0, -1.0
TOO_UNSTABLE = -1e4


class FixedPoint(NamedTuple):
    """A state that the map leaves as it is."""

    rho: float
    phi: float
    multipliers: "np.ndarray[tuple[int], np.dtype[np.complex128]]"  # of the map at α = 1
    state: Floats


class MapStability:
    """The fixed points and cycles of a map of one variable."""

    def __init__(self, the_map: Map) -> None:
        self._map = the_map

    @cached_property
    def is_kinked(self) -> bool:
        """Does the map or its slope jump anywhere?"""
        table = self._map.table
        return self._map.polynomials is None and bool(
            len(table.jumps()) or len(table.derivative().jumps(1e-6))
        )

    @cached_property
    def is_degenerate(self) -> bool:
        """Is a whole interval made of fixed points?"""
        x = np.linspace(0, 1, 1025)
        still = np.abs(self._map.table(x)[:, 0] - x) < 1e-13
        return bool((still[:-2] & still[1:-1] & still[2:]).any())

    @cached_property
    def traps(self) -> list[float]:
        """The jumps that both sides point to."""
        table = self._map.table
        after = table.jumps()
        before = np.nextafter(after, 0)
        return [float(x) for x in after[(table(before)[:, 0] > before) & (table(after)[:, 0] < after)]]

    @cached_property
    def fixed_points(self) -> list[FixedPoint]:
        """All of them: between two turning points of g(x) − x there is at most one."""

        def excess(x: float) -> float:
            return float(self._map.values(np.array([x]))[0, 0] - x)

        def tilt(x: float) -> float:
            return float(self._map.slopes(np.array([x]))[0] - 1)

        breaks = self._map.table.breaks[:-1]
        grid = np.concatenate([breaks, np.nextafter(breaks[1:], 0), np.linspace(0, 1, 257), [1e-12]])
        grid = np.unique(grid)
        tilts = self._map.slopes(grid) - 1
        turns = [brentq(tilt, *grid[i : i + 2]) for i in np.flatnonzero(tilts[:-1] * tilts[1:] < -1e-24)]
        grid = np.union1d(grid, turns)
        excesses = self._map.values(grid)[:, 0] - grid
        excesses[np.abs(excesses) <= 1e-13 * grid] = 0
        crossings = np.flatnonzero(excesses[:-1] * excesses[1:] < 0)
        roots = [brentq(excess, *grid[i : i + 2], xtol=1e-300, rtol=1e-15, maxiter=2000) for i in crossings]
        roots = [x for x in roots if abs(excess(x)) < 1e-9]  # a jump across the diagonal is none

        # Of a run of exact zeros keep the ends, and of two that all but coincide the simpler number.
        zero = np.pad(excesses == 0, 1)
        roots += list(grid[zero[1:-1] & ~(zero[:-2] & zero[2:])])
        distinct: list[float] = []
        for x in sorted(roots, key=lambda x: len(repr(float(x)))):
            if all(abs(x - other) > 1e-11 for other in distinct):
                distinct.append(float(x))
        places = np.sort(distinct)
        return [
            FixedPoint(x, phi, np.array([slope], complex), np.array([x]))
            for x, phi, slope in zip(
                places, self._map.values(places)[:, 1], self._map.slopes(places), strict=True
            )
        ]

    def margins(self, alpha: float, depth: int) -> Floats:
        """Those of the orbits of period 1, 2, 4, … that descend from the steepest falling fixed point."""
        margins = np.full(depth, UNBORN)
        if self.fixed_points:
            steepest = min(self.fixed_points, key=lambda point: point.multipliers[0].real)
            _descend(self._map.lookup, float(alpha), float(steepest.rho), margins)
        return margins


@kernel
def _descend(lookup: Lookup, alpha: float, x: float, margins: Floats) -> None:
    for level in range(len(margins)):
        multiplier = _follow(lookup, alpha, x, 2**level)[1]
        margins[level] = 1 + multiplier
        if multiplier < TOO_UNSTABLE:
            margins[level + 1 :] = LONG_PAST
        if not TOO_UNSTABLE <= multiplier < -1 or level + 1 == len(margins):
            return
        # The doubled orbit is the nearest place where twice the period stops pushing away from x.
        near, far = 0.0, 1e-8
        while x + near < 1 and _follow(lookup, alpha, x + far, 2 ** (level + 1))[0] > x + far:
            near, far = far, min(1.2 * far, 1 - x)
        if near == 0:
            return
        for _ in range(50):
            middle = (near + far) / 2
            pushed = _follow(lookup, alpha, x + middle, 2 ** (level + 1))[0] > x + middle
            near, far = (middle, far) if pushed else (near, middle)
        x += near


@inline
def _follow(lookup: Lookup, alpha: float, x: float, steps: int) -> tuple[float, float]:
    """Where x goes in so many steps, and the derivative of that."""
    derivative = 1.0
    for _ in range(steps):
        g, _, slope = look_up(lookup, min(max(x, 0.0), 1.0))
        x, derivative = alpha * g + (1 - alpha) * x, derivative * (alpha * slope + 1 - alpha)
    return x, derivative
