"""The fixed points at one value of a parameter, from which branches are followed."""

from collections.abc import Iterator
from functools import lru_cache

import numpy as np
from scipy.optimize import brentq

from influence_cli.analysis.family import Family
from influence_cli.analysis.passage import Passage
from influence_cli.analysis.points import Point, correct
from influence_cli.analysis.uniform import lies_at_rest, safe_step
from influence_cli.engines.theory.maps import Map
from influence_cli.engines.theory.one_variable import OneVariable
from influence_cli.engines.theory.theory import Theory
from influence_cli.numerics.arrays import Floats

STARTS = (0.5, 0.002, 0.03, 0.15, 0.3, 0.7, 0.85, 0.97)
_PATIENCE = 400  # units of time in which an orbit must come to rest, to show a continuum


def fixed_points(family: Family, u: float) -> list[Point]:
    """Those in which not all nodes agree. For a map of one variable they are all, and otherwise maybe not."""
    zone = family.zone(u)
    found: list[Point] = []
    for guess in _guesses(family.theory(zone, u), family.alpha(u)):
        point = correct(family, zone, np.append(guess, u), 1, tries=25)
        is_new = point and all(np.abs(point.x - other.x).max() > 1e-8 for other in found)
        if point and is_new and not lies_at_rest(point, 0 if family.has_one_variable else 1e-9):
            found.append(point)
    return found


def _guesses(theory: Theory, alpha: float) -> Iterator[Floats]:
    """Newton's method finds unstable points from a rough start, and stable ones once an orbit has settled."""
    if isinstance(theory, OneVariable):
        roots = np.array(roots_of(theory.map))
        yield from np.column_stack([roots, theory.map.values(roots)[:, 1]])
        return
    step = safe_step(theory, min(alpha, 0.5))
    for share in STARTS:
        path = Passage(theory, step, theory.uniform(share), min(round(30 / step), 1000)).path
        yield from path[[len(path) // 30, -1]]


@lru_cache(maxsize=16)
def roots_of(the_map: Map) -> list[float]:
    """Every ρ with g(ρ) = ρ, or the ends of an interval of them. One at most lies between turns of g − ρ."""

    def excess(x: float) -> float:
        return float(the_map.values(np.array([x]))[0, 0] - x)

    def tilt(x: float) -> float:
        return float(the_map.slopes(np.array([x]))[0] - 1)

    breaks = the_map.table.breaks[:-1]
    grid = np.unique(np.concatenate([breaks, np.nextafter(breaks[1:], 0), np.linspace(0, 1, 257), [1e-12]]))
    tilts = the_map.slopes(grid) - 1
    turns = [brentq(tilt, *grid[i : i + 2]) for i in np.flatnonzero(tilts[:-1] * tilts[1:] < -1e-24)]
    grid = np.union1d(grid, turns)
    excesses = the_map.values(grid)[:, 0] - grid
    # Beside a jump, being within rounding of the diagonal is not enough: the map may only approach it.
    beside = np.isin(grid, [*the_map.jumps, *np.nextafter(the_map.jumps, 0)])
    excesses[(np.abs(excesses) <= 1e-13 * grid) & ~beside] = 0
    crossings = np.flatnonzero((excesses[:-1] * excesses[1:] < 0) & ~np.isin(grid[1:], the_map.jumps))
    roots = [brentq(excess, *grid[i : i + 2], xtol=1e-300, rtol=1e-15, maxiter=2000) for i in crossings]

    # Of a run of exact zeros keep the ends, and of two that all but coincide the simpler number.
    zero = np.pad(excesses == 0, 1)
    roots += list(grid[zero[1:-1] & ~(zero[:-2] & zero[2:])])
    distinct: list[float] = []
    for x in sorted(roots, key=lambda x: len(repr(float(x)))):
        if all(abs(x - other) > 1e-11 for other in distinct):
            distinct.append(float(x))
    return sorted(distinct)


def traps(the_map: Map) -> Floats:
    """The jumps of a map that both sides point to."""
    after, before = the_map.jumps, np.nextafter(the_map.jumps, 0)
    return np.asarray(after[(the_map.values(before)[:, 0] > before) & (the_map.values(after)[:, 0] < after)])


def has_continuum(theory: Theory, alpha: float) -> bool:
    """Do fixed points form a continuum? Then nearby starts end at nearby, but different, states."""
    if isinstance(theory, OneVariable):
        x = np.linspace(0, 1, 1025)
        still = np.abs(theory.map.values(x)[:, 0] - x) < 1e-13
        return bool((still[:-2] & still[1:-1] & still[2:]).any())
    return theory.system.rule.keys.permanent or any(
        _ends_differ(theory, alpha, share) for share in (0.02, 0.4)
    )


def _ends_differ(theory: Theory, alpha: float, share: float) -> bool:
    step, states = (
        safe_step(theory, min(max(alpha, 0.3), 0.6)),
        [theory.uniform(share + 1e-4 * i) for i in range(2)],
    )
    for _ in range(_PATIENCE // 20):
        paths = [Passage(theory, step, x, min(round(20 / step), 4000)).path for x in states]
        states = [path[-1] for path in paths]
        gap = np.abs(np.diff(theory.shares(np.array(states)), axis=0)).max()
        drift = max(np.abs(np.diff(theory.shares(path[[0, -1]]), axis=0)).max() for path in paths)
        if gap < 1e-9 or drift < 1e-6 * gap:
            return bool(1e-9 <= gap < 1e-2)
    return False
