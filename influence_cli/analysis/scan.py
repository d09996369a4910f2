"""`Scan`: where along a family a consensus changes its stability."""

from itertools import pairwise

import numpy as np
from scipy.optimize import brentq, minimize_scalar

from influence_cli.analysis.bifurcations import CONFIRMED, Bifurcation
from influence_cli.analysis.consensus import Consensus, Growth, consensus_state
from influence_cli.analysis.family import Family
from influence_cli.analysis.stability import Stability

SAMPLES = 33  # places along a range
FLOOR = 1e-7  # for each unit of α. Where multipliers crowd at 1, rounding makes excesses nearly this large
# Distances in places:
_STEEP_WITHIN = 1e-3  # an excess that leaves 0 at a definite place is far above the floor this far beyond it
_NUDGE = 1e-6  # for the slope of the excess
_SAME_PLACE = 1e-10


class Scan:
    """The growth of dissent from ρ = `share` at evenly spaced places, and the crossings between them.

    A crossing is located to within `tolerance` in places. The excess is the growth factor less 1.
    """

    def __init__(self, family: Family, share: int, samples: int = SAMPLES, tolerance: float = 1e-14) -> None:
        self.family, self.share, self._tolerance = family, share, tolerance
        if family.name == "alpha" and family.kind.is_smooth_at_rest:
            samples = 2  # α only scales the excess
        grid = np.linspace(0, 1, samples)
        self.grid: list[float] = (np.union1d(grid, family.borders) if family.stride else grid).tolist()
        self._growths: dict[float, Growth] = {}

        self.places = sorted({*self.grid, *self._near_misses()})
        self.crossings: dict[float, Bifurcation] = {}  # by the place of the sample below each
        self.approaches: list[float] = []  # where the excess sinks below `FLOOR`, but is not seen to pass 0
        for low, high in pairwise(self.places):
            if self.is_known(low) and self.is_known(high) and self.grows(low) != self.grows(high):
                self._locate(low, high)

    def consensus(self, place: float) -> Consensus | None:
        """The consensus at a place, if it is a fixed point there."""
        theory = self.family.theory(place).without_seeds()
        x = consensus_state(theory, self.share)
        return None if x is None else Consensus(theory, self.family.alpha(place), x)

    def excess(self, place: float) -> float:
        """It is ∞ where the consensus is no fixed point, and NaN where its growth could not be found."""
        return self._growth(place).factor - 1

    def is_known(self, place: float) -> bool:
        """Is the consensus a fixed point at this place, with a known growth?"""
        return bool(np.isfinite(self.excess(place)))

    def grows(self, place: float) -> bool:
        """Does the faintest dissent spread at this place?"""
        return self.trend(place) is Stability.UNSTABLE

    def trend(self, place: float) -> Stability | None:
        """Whether new dissent shrinks, keeps its size or grows. None if that is not known."""
        if not self.is_known(place):
            return None
        if abs(self.excess(place)) <= FLOOR * self.family.alpha(place):
            return Stability.NEUTRAL
        return Stability.UNSTABLE if self.excess(place) > 0 else Stability.STABLE

    def _growth(self, place: float) -> Growth:
        if place not in self._growths:
            consensus = self.consensus(place)
            self._growths[place] = consensus.growth if consensus else Growth(np.inf)
        return self._growths[place]

    def _has_multiplier_of_one(self, place: float) -> bool:
        consensus = self.consensus(place)
        return consensus is not None and abs(consensus.slope() - 1) < 10 * CONFIRMED

    def _near_misses(self) -> list[float]:
        """The places at which the excess turns back close to 0. It may cross twice between two samples."""
        found = []
        for before, place, after in zip(self.grid, self.grid[1:], self.grid[2:], strict=False):
            sign = np.sign(self.excess(place))
            if not all(map(self.is_known, (before, place, after))):
                continue
            least = abs(self.excess(place))
            beside = sorted(sign * self.excess(each) for each in (before, after))
            if FLOOR < least < beside[0] and beside[1] > 2 * least:
                found.append(self._least_between(before, after, sign))
        return found

    def _least_between(self, low: float, high: float, sign: float) -> float:
        def signed_excess(place: float) -> float:
            return sign * self.excess(place) if self.is_known(place) else 1.0

        return float(minimize_scalar(signed_excess, bounds=(low, high), options={"maxiter": 15}).x)

    def _locate(self, low: float, high: float) -> None:
        """Record the crossing between two samples, at only one of which dissent grows."""
        side, calm = (1, low) if self.grows(high) else (-1, high)
        beyond = self.places[self.places.index(calm) :: -side]
        past_plateau = next((each for each in beyond if self.trend(each) is not Stability.NEUTRAL), calm)
        changes_sign = self.trend(past_plateau) is Stability.STABLE
        if changes_sign and self.excess(calm) < 0:
            place = self._place_of(0, low, high)
        else:
            # Under a permanent rule the excess is never negative. It may leave 0 at a definite place, and
            # then rises steeply. Or it only tends to 0, and then there is no crossing.
            floor = max(FLOOR * min(map(self.family.alpha, (low, high))), self.excess(calm))
            place = self._place_of(floor, low, high)
            if not changes_sign and not self._excess_beside(place, side * _STEEP_WITHIN) > 10 * floor:
                self.approaches.append(place)
                return
            rise = self._excess_beside(place, side * _NUDGE) - floor
            if rise > 0:  # follow the straight line back from the floor to 0
                place = min(max(place - side * _NUDGE * floor / rise, low), high)

        if min(place, 1 - place) < _SAME_PLACE:
            place = round(place)
        beside = [min(max(place + shift, 0), 1) for shift in (-_SAME_PLACE, _SAME_PLACE)]
        kind, is_rough = "branch", any(self._growth(each).is_rough for each in beside)
        if not all(abs(self.excess(each)) < CONFIRMED for each in beside):
            # Where dissent lingers, its multiplier is 1 although new dissent shrinks fast. That can be
            # continuous too, but the faintest growth is then hidden, so the place is not exact.
            is_rough = all(self._has_multiplier_of_one(each) for each in beside)
            kind = "branch" if is_rough else "jump"
        self.crossings[low] = Bifurcation(kind, place, float(self.share), 1, side, is_rough=is_rough)

    def _place_of(self, level: float, low: float, high: float) -> float:
        """Where the excess passes a level. Where the consensus is no fixed point, it counts as above."""

        def above_level(place: float) -> float:
            return min(self.excess(place), 1) - level if self.is_known(place) else 1.0

        return float(brentq(above_level, low, high, xtol=self._tolerance, disp=False))

    def _excess_beside(self, place: float, shift: float) -> float:
        return self.excess(min(max(place + shift, 0), 1))
