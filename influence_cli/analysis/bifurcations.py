"""`Bifurcation`: where, between two solutions of a branch, a multiplier crosses the limit of stability."""

import math
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq

from influence_cli.analysis.family import Family
from influence_cli.analysis.solutions import NEUTRAL, Solution, newton
from influence_cli.numerics.arrays import Floats

CONFIRMED = 1e-6  # the critical multiplier must come this close to the limit, or the change is a jump
ROUGH_DIGITS = 5
_SECANT_STEPS = 10
_FARTHEST_MOVE = 0.05  # of a bifurcation along its branch, from one family to its neighbour
_SECANT_EXCESS = 1e-10  # the secant method ends at an excess below this
_ROUNDING = 1e-12  # of an excess


class Bifurcation(NamedTuple):
    """A change of stability along a branch.

    `kind` is "doubling", "fold", "branch" or "hopf". It is "jump" where the stability changes although no
    multiplier passes through the limit, as at a kink of the map.
    """

    kind: str
    place: float
    rho: float  # for a cycle, its mean
    period: int
    side: int  # 1 if the more unstable solutions lie at higher values, and −1 if at lower
    solution: Solution | None = None  # None for a consensus
    rank: int = 0  # of the critical multiplier, by falling excess. If it is 0, one side is stable
    heading: Floats | None = None  # the direction of its branch
    is_rough: bool = False  # is its place known to only a few digits?

    def value_in(self, family: Family) -> float:
        """The value of the parameter. For a whole one, it is the nearest on the more unstable side."""
        digits = ROUGH_DIGITS if self.is_rough else 13
        value = float(f"{family.value(self.place):.{digits}g}")
        if not family.stride:
            return value
        strides = round(value / family.stride, 7)
        past = math.floor(strides) + 1 if self.side > 0 else math.ceil(strides) - 1
        return min(max(family.stride * past, family.low), family.high)


class _LostError(Exception):
    """Newton's method found no solution where the branch should be."""


class _Section:
    """A short part of a branch, as a function of how far it has come in a straight `direction`."""

    def __init__(self, start: Solution, direction: Floats) -> None:
        self._start, self._direction = start, direction
        self.known = {0.0: start}

    def at(self, distance: float) -> Solution:
        """The solution that lies so many times `direction` from the start, and beside that line."""
        if distance not in self.known:
            start = self._start
            normal = start.metric * self._direction
            solution = newton(start.family, start.zone, self._guess(distance), start.period, normal)
            if not solution:
                raise _LostError
            self.known[distance] = solution
        return self.known[distance]

    def _guess(self, distance: float) -> Floats:
        """How far the branch lies from the line is interpolated between the two nearest known solutions."""
        origin = self._start.coordinates
        nearest = sorted(self.known, key=lambda known: abs(known - distance))[:2]
        offsets = [self.known[known].coordinates - origin - known * self._direction for known in nearest]
        share = np.clip((distance - nearest[0]) / (nearest[-1] - nearest[0] or 1), -1, 1)
        return np.asarray(
            origin + distance * self._direction + offsets[0] + share * (offsets[-1] - offsets[0])
        )


def between(first: Solution, second: Solution, turns_back: bool) -> list[Bifurcation]:
    """The bifurcations on one short step of a branch. `turns_back` says that the parameter reverses in it."""
    chord = second.coordinates - first.coordinates
    section = _Section(first, chord)
    section.known[1.0] = second
    more_unstable = max(first, second, key=lambda solution: solution.unstable_directions)
    fewest = min(first.unstable_directions, second.unstable_directions)
    found = []
    for rank in range(fewest, more_unstable.unstable_directions):
        starts_neutral = min(_excess(first, rank), _excess(second, rank)) >= -_ROUNDING
        limit = NEUTRAL * more_unstable.passage.alpha if starts_neutral else 0
        solution, place = _locate(section, rank, limit)
        side = 1 if more_unstable.place > place else -1
        bifurcation = _classify(solution, rank, turns_back, side, chord / first.length(chord))
        found.append(bifurcation._replace(place=place))
    return found


def _locate(section: _Section, rank: int, limit: float) -> tuple[Solution, float]:
    """The solution at which the excess of one multiplier passes `limit`, and the place of that."""
    try:
        root = brentq(lambda at: _excess(section.at(at), rank) - limit, 0, 1, xtol=1e-11, disp=False)
        return section.at(root), section.at(root).place
    except (_LostError, ValueError):  # at a branch point itself, Newton's method has no single answer
        best, second = sorted(section.known.values(), key=lambda solution: abs(_excess(solution, rank)))[:2]
    least, more = _excess(best, rank), _excess(second, rank)
    if abs(least) <= CONFIRMED and abs(more) > 2 * abs(least):  # close enough to extrapolate
        return best, best.place - least * (second.place - best.place) / (more - least)
    return best, best.place


def relocate(known: Bifurcation, start: Solution) -> Bifurcation | None:
    """Find a known bifurcation again in a neighbouring family, by the secant method from `start`."""
    assert known.heading is not None
    section = _Section(start, known.heading)
    before, now = 0.0, 1e-6
    try:
        for _ in range(_SECANT_STEPS):
            old, new = _excess(section.at(before), known.rank), _excess(section.at(now), known.rank)
            if abs(new) < _SECANT_EXCESS or old == new:
                break
            before, now = now, now - new * (now - before) / (new - old)
        solution = section.at(now)
    except _LostError:
        return None
    found = _classify(solution, known.rank, known.kind == "fold", known.side, known.heading)
    is_the_same = found.kind == known.kind and abs(now) < _FARTHEST_MOVE and solution.is_primitive()
    return found if is_the_same else None


def _excess(solution: Solution, rank: int) -> float:
    """The excess of one multiplier. Those that were not computed are taken to be 0, with an excess of −1."""
    excesses = solution.spectrum.excess
    return float(excesses[rank]) if rank < len(excesses) else -1.0


def _classify(solution: Solution, rank: int, turns_back: bool, side: int, heading: Floats) -> Bifurcation:
    if abs(_excess(solution, rank)) > CONFIRMED * solution.passage.alpha:
        kind = "jump"
    elif abs(solution.spectrum.values[rank].imag) > CONFIRMED:
        kind = "hopf"
    elif solution.spectrum.values[rank].real < 0:
        kind = "doubling"
    else:
        kind = "fold" if turns_back else "branch"
    return Bifurcation(
        kind, solution.place, solution.mean_rho, solution.period, side, solution, rank, heading
    )
