"""Pseudo-arclength continuation: follow a branch of fixed points or cycles as a parameter changes.

Each step goes along the branch's tangent, and Newton's method brings it back to the branch. Since steps are
measured along the branch and not along the parameter, they go round folds, and stability makes no difference.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from enum import Enum, auto

import numpy as np

from influence_cli.analysis.bifurcations import Bifurcation, between
from influence_cli.analysis.consensus import is_near_consensus
from influence_cli.analysis.solutions import Solution, newton
from influence_cli.numerics.arrays import Floats

LONGEST_STEP = 1 / 32
_SHORTEST_STEP = 1e-8
_STEP_AFTER_LEAP = 1e-4
MOST_GROWTH = 30  # a cycle is left once a disturbance grows by this factor in a period
_MOST_SOLUTIONS = 4000
_MOST_SHIFT = 0.4  # of a multiplier in one step, so that none can cross the limit of stability and return
_WATCHED_EXCESS = -0.6  # multipliers that are more stable than this may shift as they like
_AT_AN_END = 1e-6  # a branch that stops this close to an end of the range has reached it
_JOINING = 1e-3  # a branch that stops with its ρ this close to a consensus has joined it


class Ending(Enum):
    """Why a branch was followed no further."""

    RANGE = auto()  # it reached an end of the range
    JOINED = auto()  # it met a known branch, or a consensus
    LOOP = auto()  # it came back to its own start
    PARENT = auto()  # a cycle shrank to the orbit that it had doubled from
    UNSTABLE = auto()  # disturbances of a cycle grow more than `MOST_GROWTH`-fold in a period
    CONTINUUM = auto()  # it ran into a continuum of fixed points
    LOST = auto()  # Newton's method found no next solution


@dataclass
class Branch:
    """Solutions of one period, and the bifurcations between them, in the order in which they were met."""

    solutions: list[Solution]
    bifurcations: list[Bifurcation] = field(default_factory=list)
    ending: Ending = Ending.LOST
    is_born: bool = False  # does it start at a bifurcation?

    @property
    def period(self) -> int:
        """The period of all its solutions."""
        return self.solutions[0].period

    def covers(self, place: float) -> bool:
        """Has it a solution at this place?"""
        places = [solution.place for solution in self.solutions]
        return min(places) <= place <= max(places)


def follow(
    start: Solution, heading: Floats, is_known: Callable[[Solution], bool], is_born: bool = False
) -> Branch:
    """Follow a branch from `start` towards `heading`, until it ends or meets a solution that `is_known`.

    If it `is_born` at a bifurcation, the tangent there is not unique, and `heading` is taken for it.
    """
    branch = Branch([start], is_born=is_born)
    branch.ending = _extend(branch, heading, is_known)
    return branch


def _extend(branch: Branch, heading: Floats, is_known: Callable[[Solution], bool]) -> Ending:
    """Add solutions and bifurcations to a branch that has only its start, and say why it ends."""
    here, at_birth = branch.solutions[0], branch.is_born
    zones = len(here.family.borders) - 1
    if at_birth:
        tangent, step = heading, LONGEST_STEP / 16
    else:
        tangent, step = here.tangent(heading), LONGEST_STEP / 2

    while len(branch.solutions) <= _MOST_SOLUTIONS + zones:
        next_zone = _zone_entered(here, tangent)
        if next_zone is not None:
            if not 0 <= next_zone < zones:
                return Ending.RANGE
            there = _solve_again(here, next_zone, here.place)
            if not there:
                return Ending.LOST
            here, tangent = there, there.tangent(there.along_parameter(next_zone - here.zone))
            branch.solutions.append(here)

        there, strain = _try_step(here, tangent, step, at_birth)
        if there and not at_birth:
            if _has_shrunk(here, there):
                return Ending.PARENT
            at_end_of_range = there.place in (0, 1)
            if there.is_singular and (here.is_singular or at_end_of_range):
                branch.solutions.append(there)
                return Ending.RANGE if at_end_of_range else Ending.CONTINUUM

        if there and there.is_primitive():
            next_tangent = there.tangent(tangent)
            if not at_birth:
                branch.bifurcations += between(here, there, turns_back=tangent[-1] * next_tangent[-1] < 0)
            step = _next_step(step, strain)
        elif step > _SHORTEST_STEP:
            step /= 3
            continue
        elif leap := _leap(here, tangent):
            there, next_tangent = leap
            step = _STEP_AFTER_LEAP
            branch.bifurcations += _jumps_of_stability(here, there, int(np.sign(next_tangent[-1])))
        elif min(here.place, 1 - here.place) < _AT_AN_END and len(branch.solutions) > 1:
            return Ending.RANGE
        else:
            return Ending.JOINED if is_near_consensus(here, _JOINING) else Ending.LOST

        branch.solutions.append(there)
        if is_near_consensus(there, 1e-5) or is_known(there):
            return Ending.JOINED
        if _has_closed(branch):
            return Ending.LOOP
        if there.period > 1 and there.spectrum.excess[0] > max(MOST_GROWTH, here.spectrum.excess[0]):
            return Ending.UNSTABLE
        here, tangent, at_birth = there, next_tangent, False
    return Ending.LOST


def _zone_entered(solution: Solution, tangent: Floats) -> int | None:
    """The zone that the branch enters next, if it stands on a border of its own and heads out."""
    low, high = solution.family.ends_of(solution.zone)
    if tangent[-1] > 0 and solution.place == high:
        return solution.zone + 1
    if tangent[-1] < 0 and solution.place == low:
        return solution.zone - 1
    return None


def _solve_again(known: Solution, zone: int, place: float, shift: Floats | float = 0) -> Solution | None:
    """The solution at a place close to a known one, whose state may describe other degrees."""
    x = known.family.theory(place, zone).taken_over(known.x + shift, known.passage.theory)
    return newton(known.family, zone, np.append(x, place), known.period, tries=15)


def _try_step(here: Solution, tangent: Floats, step: float, at_birth: bool) -> tuple[Solution | None, float]:
    """The next solution, and the *strain* of the step. A step with a strain above 1 is refused as too long.

    The strain is how far the branch bends or the multipliers shift, as a share of what is allowed.
    """
    guess = here.coordinates + step * tangent
    low, high = here.family.ends_of(here.zone)
    if low <= guess[-1] <= high:
        there = newton(here.family, here.zone, guess, here.period, here.metric * tangent)
        if there and is_near_consensus(there, 1e-10):
            there = None
    else:  # stop exactly on the border
        border = high if tangent[-1] > 0 else low
        guess = here.coordinates + (border - here.place) / tangent[-1] * tangent
        guess[-1] = border
        there = newton(here.family, here.zone, guess, here.period)
    if not there:
        return None, np.inf

    leeway = (20 if at_birth else 0.2) * step  # at its birth, the direction of a branch is known only roughly
    if here.family.may_jump:
        leeway += 0.01
    bend = here.length(there.coordinates - guess) / leeway
    strain = max(bend, _shift(here, there) / _MOST_SHIFT, _shift(there, here) / _MOST_SHIFT)
    return (there if strain <= 1 else None), strain


def _next_step(step: float, strain: float) -> float:
    """Lengthen the step after an easy one, and shorten it after one that was nearly refused."""
    if strain < 0.4:
        return min(2 * step, LONGEST_STEP)
    if strain < 0.8:
        return min(1.2 * step, LONGEST_STEP)
    return 0.8 * step


def _shift(first: Solution, second: Solution) -> float:
    """How far the leading multipliers of one solution lie from the nearest of another, for their size."""
    leading = first.unstable_directions + 1
    values, excess = first.spectrum.values[:leading], first.spectrum.excess[:leading]
    gaps = np.abs(values[:, None] - second.spectrum.values).min(axis=1) / np.maximum(np.abs(values), 1)
    watched = _WATCHED_EXCESS if len(first.spectrum.values) > 1 else -np.inf
    return float(gaps.max(initial=0, where=excess > watched))


def _leap(here: Solution, tangent: Floats) -> tuple[Solution, Floats] | None:
    """The solution and the tangent beyond a kink of the map or a jump of the equations, if there are any.

    At a kink the branch may also turn back. Other multipliers then tell it from the way that we came.
    """
    onward = 1 if tangent[-1] >= 0 else -1
    for way, distance in ((onward, 1e-7), (onward, 1e-5), (-onward, 1e-7), (-onward, 1e-5)):
        place = float(np.clip(here.place + way * distance, *here.family.ends_of(here.zone)))
        there = _solve_again(here, here.zone, place, 10 * distance * tangent[:-1])
        if not there or not there.is_primitive() or is_near_consensus(there, 1e-10):
            continue
        widest_gap = 0.25 if here.is_beside_jump() else 1e-3
        is_close = np.abs(there.shares - here.shares).max() < widest_gap
        if is_close and (way == onward or _shift(here, there) > 0.01):
            return there, there.tangent(there.along_parameter(way))
    return None


def _jumps_of_stability(here: Solution, there: Solution, way: int) -> list[Bifurcation]:
    """The change of stability in a leap, if there is one. `way` is 1 if the parameter rises after it."""
    if (here.unstable_directions, bool(here.flip)) == (there.unstable_directions, bool(there.flip)):
        return []
    if there.unstable_directions >= here.unstable_directions:
        return [Bifurcation("jump", here.place, here.mean_rho, here.period, way, there)]
    return [Bifurcation("jump", here.place, here.mean_rho, here.period, -way, here)]


def _has_shrunk(here: Solution, there: Solution) -> bool:
    """Has a cycle passed through the orbit of half its period? Its two halves have then changed places."""
    if here.period == 1 or np.abs(here.spectrum.values - 1).min() > _MOST_SHIFT:
        return False
    before, after = (each.passage.path[each.period // 2] - each.x for each in (here, there))
    return bool((here.metric[:-1] * before) @ after < 0)


def _has_closed(branch: Branch) -> bool:
    """Has the last step passed the branch's own start? Going by way of the start is then no detour."""
    start, (before, after) = branch.solutions[0], branch.solutions[-2:]
    if len(branch.solutions) < 8 or not len(start.x) == len(before.x) == len(after.x):
        return False
    by_start = sum(start.length(each.coordinates - start.coordinates) for each in (before, after))
    return by_start < 1.02 * start.length(after.coordinates - before.coordinates)
