"""Pseudo-arclength continuation: follow a branch of fixed points or cycles as a parameter changes.

Each step goes along the branch's tangent, and Newton's method brings it back to the branch. Since steps are
measured along the branch and not along the parameter, they go round folds, and stability makes no difference.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from enum import Enum, auto

import numpy as np

from influence_cli.analysis.bifurcations import Bifurcation, between, is_primitive
from influence_cli.analysis.family import carry_over
from influence_cli.analysis.points import Point, correct
from influence_cli.analysis.uniform import lies_at_rest
from influence_cli.numerics.arrays import Floats

LONGEST_STEP, _SHORTEST_STEP = 1 / 32, 1e-8
MOST_GROWTH = 30  # a cycle is left once a disturbance grows by this factor in a period
_MOST_POINTS = 4000
_MOST_SHIFT = 0.4  # of a multiplier in one step, so that none can cross the edge of stability and return


class Ending(Enum):
    """Why a branch was followed no further."""

    RANGE = auto()  # it reached an end of the range
    JOINED = auto()  # it met a known branch, or a state in which all nodes agree
    LOOP = auto()  # it came back to its own start
    PARENT = auto()  # a cycle shrank to the orbit that it had doubled from
    UNSTABLE = auto()  # see MOST_GROWTH
    CONTINUUM = auto()  # it ran into a continuum of fixed points
    LOST = auto()


@dataclass
class Branch:
    """Points in the order in which they were met."""

    points: list[Point]
    bifurcations: list[Bifurcation] = field(default_factory=list)
    ending: Ending = Ending.LOST
    is_born: bool = False  # does it start at a bifurcation?

    @property
    def span(self) -> tuple[float, float]:
        """The least and the greatest u."""
        return min(point.u for point in self.points), max(point.u for point in self.points)


def follow(start: Point, heading: Floats, is_known: Callable[[Point], bool], is_born: bool = False) -> Branch:
    """Follow a branch towards `heading`. If it `is_born` at a bifurcation there, that is its tangent."""
    branch, here = Branch([start], is_born=is_born), start
    tangent, step = heading if is_born else start.tangent(heading), LONGEST_STEP / (16 if is_born else 2)
    while len(branch.points) < _MOST_POINTS + len(start.family.edges):
        if (beyond := _beyond_zone(here, tangent)) is not None:
            if not 0 <= beyond < len(here.family.edges) - 1:
                return _ended(branch, Ending.RANGE)
            there = _resettled(here, beyond, here.u)
            if not there:
                return branch
            here, tangent = there, there.tangent(np.append(0 * there.x, beyond - here.zone))
            branch.points.append(here)

        there, strain = _stepped(here, tangent, step, is_born)
        if there and not is_born and _has_shrunk(here, there):
            return _ended(branch, Ending.PARENT)
        if there and there.is_singular and not is_born and (here.is_singular or there.u in (0, 1)):
            branch.points.append(there)
            return _ended(branch, Ending.RANGE if there.u in (0, 1) else Ending.CONTINUUM)
        if there and is_primitive(there):
            next_tangent = there.tangent(tangent)
            if not is_born:
                branch.bifurcations += between(here, there, tangent[-1] * next_tangent[-1] < 0)
            step = min(step * (2 if strain < 0.4 else 1.2 if strain < 0.8 else 0.8), LONGEST_STEP)
        elif step > _SHORTEST_STEP:
            step /= 3
            continue
        elif leap := _leap(here, tangent):
            (there, next_tangent), step = leap, 1e-4
            if (here.unstable, bool(here.flip)) != (there.unstable, bool(there.flip)):
                side = int(np.sign(next_tangent[-1])) * (1 if there.unstable >= here.unstable else -1)
                restless = there if there.unstable >= here.unstable else here
                rho = float(here.shares[:, 0].mean())
                branch.bifurcations.append(Bifurcation("jump", here.u, rho, here.period, side, restless))
        elif min(here.u, 1 - here.u) < 1e-6 and len(branch.points) > 1:
            return _ended(branch, Ending.RANGE)
        else:
            return _ended(branch, Ending.JOINED if lies_at_rest(here, 1e-3) else Ending.LOST)

        branch.points.append(there)
        if lies_at_rest(there, 1e-5) or is_known(there):
            return _ended(branch, Ending.JOINED)
        if _has_closed(branch):
            return _ended(branch, Ending.LOOP)
        if there.period > 1 and there.spectrum.excess[0] > max(MOST_GROWTH, here.spectrum.excess[0]):
            return _ended(branch, Ending.UNSTABLE)
        here, tangent, is_born = there, next_tangent, False
    return branch


def _ended(branch: Branch, ending: Ending) -> Branch:
    branch.ending = ending
    return branch


def _beyond_zone(point: Point, tangent: Floats) -> int | None:
    """The zone that the branch enters next, if it stands on the edge of its own."""
    way = 1 if tangent[-1] > 0 else -1
    on_edge = tangent[-1] != 0 and point.u == point.family.edges[point.zone + (way > 0)]
    return point.zone + way if on_edge else None


def _resettled(point: Point, zone: int, u: float, shift: Floats | float = 0) -> Point | None:
    x = carry_over(point.x + shift, point.passage.theory, point.family.theory(zone, u))
    return correct(point.family, zone, np.append(x, u), point.period, tries=15)


def _stepped(here: Point, tangent: Floats, step: float, is_born: bool) -> tuple[Point | None, float]:
    """The next point, and how near the step came to being too long. One that was is refused."""
    guess, normal = here.position + step * tangent, here.metric * tangent
    low, high = here.family.edges[here.zone : here.zone + 2]
    lands = not low <= guess[-1] <= high
    if lands:
        edge = high if tangent[-1] > 0 else low
        guess = here.position + (edge - here.u) / tangent[-1] * tangent
        guess[-1] = edge
    there = correct(here.family, here.zone, guess, here.period, None if lands else normal)
    if not there or (lies_at_rest(there, 1e-10) and not lands):
        return None, np.inf
    leeway = 20 if is_born else 0.2  # at its birth, the direction of a branch is known only roughly
    bend = here.length(there.position - guess) / (leeway * step + 0.01 * here.family.is_rough)
    strain = max(bend, _shift(here, there) / _MOST_SHIFT, _shift(there, here) / _MOST_SHIFT)
    return there if strain <= 1 else None, strain


def _shift(first: Point, second: Point) -> float:
    """How far the leading multipliers of one point lie from the nearest of another, for their size."""
    values, excess = (part[: first.unstable + 1] for part in first.spectrum[:2])
    gaps = np.abs(values[:, None] - second.spectrum.values).min(axis=1) / np.maximum(np.abs(values), 1)
    return float(gaps.max(initial=0, where=excess > (-0.6 if len(first.spectrum.values) > 1 else -np.inf)))


def _leap(here: Point, tangent: Floats) -> tuple[Point, Floats] | None:
    """Cross a kink of the map or a jump of the equations. At a kink the branch may also turn back."""
    way = 1 if tangent[-1] >= 0 else -1
    low, high = here.family.edges[here.zone : here.zone + 2]
    for sign, distance in ((way, 1e-7), (way, 1e-5), (-way, 1e-7), (-way, 1e-5)):
        u = float(np.clip(here.u + sign * distance, low, high))
        there = _resettled(here, here.zone, u, 10 * distance * tangent[:-1])
        if not there or not is_primitive(there) or lies_at_rest(there, 1e-10):
            continue
        gap = np.abs(there.shares - here.shares).max()
        if gap < (0.25 if here.is_beside_jump() else 1e-3) and (sign == way or _shift(here, there) > 0.01):
            return there, there.tangent(np.append(0 * there.x, sign))
    return None


def _has_shrunk(here: Point, there: Point) -> bool:
    """Has a cycle passed through the orbit of half its period? Beyond, it is itself half a period later."""
    if here.period == 1 or np.abs(here.spectrum.values - 1).min() > _MOST_SHIFT:
        return False
    before, after = (point.passage.path[point.period // 2] - point.x for point in (here, there))
    return bool((here.metric[:-1] * before) @ after < 0)


def _has_closed(branch: Branch) -> bool:
    """Has the last step passed the branch's own start?"""
    start, (before, after) = branch.points[0], branch.points[-2:]
    if len(branch.points) < 8 or not len(start.x) == len(before.x) == len(after.x):
        return False
    detour = start.length(before.position - start.position) + start.length(after.position - start.position)
    return detour < 1.02 * start.length(after.position - before.position)
