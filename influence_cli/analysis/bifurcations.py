"""`Bifurcation`: where, between two points of a branch, a multiplier crosses the edge of stability."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq

from influence_cli.analysis.points import NEUTRAL, Point, correct
from influence_cli.numerics.arrays import Floats

CONFIRMED = 1e-6  # the critical multiplier must come this close to the edge, or the change is a jump


class Bifurcation(NamedTuple):
    """`kind` is "doubling", "fold", "branch" or "hopf"; or "jump", where stability changes without any."""

    kind: str
    u: float
    rho: float  # for a cycle, its mean
    period: int
    side: int  # 1 if the more unstable orbits lie at higher values, and −1 if at lower
    point: Point | None = None  # None where all nodes agree
    rank: int = 0  # of the critical multiplier
    heading: Floats | None = None  # of its branch


class _LostError(Exception):
    pass


def between(first: Point, second: Point, turns_back: bool) -> list[Bifurcation]:
    """What changes the stability along one short step. `turns_back` says that the parameter does."""
    chord = second.position - first.position
    points = {0.0: first, 1.0: second}
    point_at = _along(first, first.position, chord, points)
    restless = max(first, second, key=lambda point: point.unstable)
    found = []
    for rank in range(min(first.unstable, second.unstable), restless.unstable):
        ends = [_excess(point, rank) for point in (first, second)]
        edge = 0 if min(ends) < -1e-12 else NEUTRAL * restless.passage.alpha
        try:
            root = brentq(lambda s: _excess(point_at(s), rank) - edge, 0, 1, xtol=1e-11, disp=False)  # noqa: B023
            point = point_at(root)
            u = point.u
        except (_LostError, ValueError):  # at a branch point itself, Newton's method has no single answer
            point, u = _secant(list(points.values()), rank)
        side = 1 if restless.u > u else -1
        found.append(_classify(point, rank, turns_back, side, chord / first.length(chord))._replace(u=u))
    return found


def _secant(points: list[Point], rank: int) -> tuple[Point, float]:
    """The point nearest to the edge of stability and, if it is all but there, the place of the edge."""
    best, second = sorted(points, key=lambda point: abs(_excess(point, rank)))[:2]
    least, more = _excess(best, rank), _excess(second, rank)
    is_close = abs(least) <= CONFIRMED and abs(more) > 2 * abs(least)
    return best, best.u - least * (second.u - best.u) / (more - least) if is_close else best.u


def near(known: Bifurcation, start: Point) -> Bifurcation | None:
    """The same bifurcation in a neighbouring family, by the secant method. `start` is a point close to it."""
    assert known.heading is not None
    point_at = _along(start, start.position, known.heading, {0.0: start})
    before, now = 0.0, 1e-6
    try:
        for _ in range(10):
            old, new = (_excess(point_at(s), known.rank) for s in (before, now))
            if abs(new) < 1e-10 or old == new:
                break
            before, now = now, now - new * (now - before) / (new - old)
        found = _classify(point_at(now), known.rank, known.kind == "fold", known.side, known.heading)
    except _LostError:
        return None
    return found if found.kind == known.kind and abs(now) < 0.05 and is_primitive(point_at(now)) else None


def is_primitive(point: Point) -> bool:
    """Is it a true cycle of its period, and not one of half the period gone round twice?"""
    return point.period == 1 or bool(np.abs(point.passage.path[point.period // 2] - point.x).max() > 1e-9)


def _along(like: Point, origin: Floats, way: Floats, points: dict[float, Point]) -> Callable[[float], Point]:
    """The branch as a function of how far it has come along a straight way. `points` keeps those found."""

    def point_at(s: float) -> Point:
        if s not in points:
            others = sorted(points, key=lambda known: abs(known - s))[:2]
            offsets = [points[known].position - origin - known * way for known in others]
            share = np.clip((s - others[0]) / (others[-1] - others[0] or 1), -1, 1)
            guess = origin + s * way + offsets[0] + share * (offsets[-1] - offsets[0])
            if not (point := correct(like.family, like.zone, guess, like.period, like.metric * way)):
                raise _LostError
            points[s] = point
        return points[s]

    return point_at


def _excess(point: Point, rank: int) -> float:
    return float(point.spectrum.excess[rank]) if rank < len(point.spectrum.excess) else -1.0


def _classify(point: Point, rank: int, turns_back: bool, side: int, heading: Floats) -> Bifurcation:
    if abs(_excess(point, rank)) > CONFIRMED * point.passage.alpha:
        kind = "jump"
    elif abs((multiplier := point.spectrum.values[rank]).imag) > CONFIRMED:
        kind = "hopf"
    else:
        kind = "doubling" if multiplier.real < 0 else "fold" if turns_back else "branch"
    return Bifurcation(
        kind, point.u, float(point.shares[:, 0].mean()), point.period, side, point, rank, heading
    )
