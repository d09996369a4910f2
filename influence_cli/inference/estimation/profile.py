"""The profile likelihood of one number: the greatest log L with that number held, and the others free."""

import math
from typing import NamedTuple

import numpy as np
from scipy import optimize

from influence_cli.inference.estimation.search import Summit, climb
from influence_cli.inference.estimation.surface import Surface
from influence_cli.numerics.arrays import Array, Floats

# A 95% interval holds the values at which the profile is within this of its top: half of χ²₁'s 95% point.
CUTOFF = 1.920729410347062
Z_95 = math.sqrt(2 * CUTOFF)
# At a threshold, log L is a random walk and no parabola. On each side it rises by more than c with a chance
# of at most exp(−c), so 95% take this cutoff (Siegmund 1988).
THRESHOLD_CUTOFF = -math.log(1 - math.sqrt(0.95))
FLAT = 1e-3  # the data cannot tell apart values whose log L differ by less

_PRECISION = 1e-5  # of log L along the profile
_TOLERANCE = 1e-5  # of an end, as a share of its distance from the estimate
_NEAR_ENOUGH = 2e-4  # standard deviations from an end, from where a straight line leads to it
_GROWTH = 3  # each step outwards goes at most so many times as far as the last
_MOST_STEPS = 40
_FAR = 10  # large steps; a profile that has levelled off so far out is taken to stay level
_LEVEL = 0.01
_DEEPEST = 10  # deeper falls, such as cliffs, all count as this many standard deviations
_LOOK_BEYOND = np.linspace(1.1, 4, 12)  # times the distance at which a threshold's profile first fell
_BISECTIONS = 22


class HigherGroundError(Exception):
    """A profile has met a point that is better than the estimate."""

    def __init__(self, x: Floats) -> None:
        self.x = x


class End(NamedTuple):
    """One end of an interval."""

    value: float | None  # None if the data leave it open
    is_bound: bool = False  # is it the end of the number's range, which the profile reached without falling?
    is_flat: bool = False  # do values on this side fit as well as the estimate?


class Profile:
    """One side of the profile of x[place]: `side` is −1 or 1. Distances are measured from the estimate.

    `trend` is how all of x is expected to move along the ridge when x[place] grows by 1. The places that are
    `settled` stay as they are.
    """

    def __init__(
        self, surface: Surface, top: Summit, place: int, side: int, trend: Floats, settled: Array
    ) -> None:
        self._surface, self._top, self._place, self._side, self._trend = surface, top, place, side, trend
        unknowns = surface.unknowns
        self._bound = float((unknowns.high if side > 0 else unknowns.low)[place])
        self._room = abs(self._bound - top.x[place])
        self._large = unknowns.large_steps(top.x)[place]
        self._moving = (np.arange(unknowns.size) != place) & ~settled
        self._known = {0.0: top}
        self._by_first_height = {top.height: top}  # a threshold's plateau needs only one climb

    @property
    def has_converged(self) -> bool:
        """Did every climb along the profile so far converge?"""
        return all(summit.has_converged for summit in self._known.values())

    def end(self, error: float, width: float) -> End:
        """Where it has fallen by `CUTOFF`. `error` guesses the standard error, and `width` is `Slope`'s."""
        inside, distance = 0.0, min(Z_95 * error, self._large, self._room)
        for _ in range(_MOST_STEPS):
            fall = self.fall(distance)
            if fall > CUTOFF:
                distance = self._crossing(inside, distance)
                is_expected = 1 / 2 < distance / (Z_95 * error) < 2 and error > width
                return End(
                    self._value(distance), is_flat=not is_expected and self._is_flat(distance / 4, width)
                )
            if distance == self._room:
                return End(self._bound, is_bound=True, is_flat=self._is_flat(distance, width))
            if distance > _FAR * self._large and fall - self.fall(inside) < _LEVEL:
                break
            growth = min(1.02 * math.sqrt(CUTOFF / max(fall, FLAT)), _GROWTH)  # exact for a parabola
            inside, distance = distance, min(distance * growth, self._room)
        return End(None, is_flat=fall < FLAT)

    def end_of_threshold(self, cutoff: float) -> End:
        """Where it has fallen by `cutoff` for good, if it falls in steps and may rise again."""
        inside, distance = 0.0, min(_TOLERANCE * self._large, self._room)
        for _ in range(_MOST_STEPS):
            if self.fall(distance) > cutoff:
                beyond = np.minimum(distance * _LOOK_BEYOND, self._room).tolist()
                risen = [further for further in beyond if self.fall(further) <= cutoff]
                if not risen:
                    return End(self._value(self._last_step(inside, distance, cutoff)))
                distance = risen[-1]
            if distance == self._room:
                return End(self._bound, is_bound=True)
            if distance > _FAR**3 * self._large:
                break
            inside, distance = distance, min(distance * _GROWTH, self._room)
        return End(None)

    def fall(self, distance: float) -> float:
        """How far the profile is below its top at this distance."""
        if distance not in self._known:
            found = self._known[distance] = self._climb_at(distance)
            if found.height > self._top.height + FLAT:
                raise HigherGroundError(found.x)
        return max(self._top.height - self._known[distance].height, 0)

    def _climb_at(self, distance: float) -> Summit:
        surface = self._surface
        if not surface.unknowns.is_threshold[self._place]:
            return climb(surface, max(self._starts(distance), key=surface.merit), self._moving, _PRECISION)
        start = self._top.x.copy()
        start[self._place] = self._value(distance)
        height = surface.merit(start)
        if height not in self._by_first_height:
            self._by_first_height[height] = climb(surface, start, self._moving, _PRECISION)
        return self._by_first_height[height]

    def _starts(self, distance: float) -> list[Floats]:
        """Guesses of the best point at this distance: where the ridge leads, and the nearest known."""
        on_ridge = [d for d, summit in self._known.items() if self._top.height - summit.height < _DEEPEST**2]
        nearest, *others = sorted(on_ridge, key=lambda known: abs(known - distance))
        x, trend = self._known[nearest].x, self._side * self._trend
        if others:
            trend = (self._known[others[0]].x - x) / (others[0] - nearest)
        unknowns = self._surface.unknowns
        starts = [np.clip(x + (distance - nearest) * trend, unknowns.low, unknowns.high), x.copy()]
        for start in starts:
            start[self._place] = self._value(distance)
        return starts

    def _value(self, distance: float) -> float:
        return (
            self._bound if distance == self._room else float(self._top.x[self._place] + self._side * distance)
        )

    def _is_flat(self, distance: float, width: float) -> bool:
        return distance >= width / 4 and self.fall(distance) < FLAT

    def _crossing(self, inside: float, outside: float) -> float:
        """Where the fall is `CUTOFF`. Its square root is nearly a straight line, so few trials are needed."""

        def deviations(distance: float) -> float:
            return min(math.sqrt(2 * self.fall(distance)), _DEEPEST)

        def excess(distance: float) -> float:
            found = deviations(distance) - Z_95
            return found if abs(found) > _NEAR_ENOUGH else 0.0

        if not inside and deviations(outside) == _DEEPEST and deviations(_TOLERANCE * outside) == _DEEPEST:
            return 0.0  # the estimate lies at the brink of a cliff
        found = float(optimize.brentq(excess, inside, outside, xtol=_TOLERANCE**2 * outside, rtol=_TOLERANCE))
        return found if excess(found) else min(found * Z_95 / deviations(found), self._room)

    def _last_step(self, inside: float, outside: float, cutoff: float) -> float:
        for _ in range(_BISECTIONS):
            middle = (inside + outside) / 2
            if self.fall(middle) > cutoff:
                outside = middle
            else:
                inside = middle
        return outside
