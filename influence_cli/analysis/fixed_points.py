"""The fixed points at one value of a parameter, from which branches are followed."""

from collections.abc import Iterator
from functools import lru_cache

import numpy as np
from scipy.optimize import brentq

from influence_cli.analysis.consensus import is_near_consensus
from influence_cli.analysis.family import Family
from influence_cli.analysis.passage import Passage
from influence_cli.analysis.solutions import Solution, newton
from influence_cli.engines.theory.maps import Map
from influence_cli.engines.theory.one_variable import OneVariable
from influence_cli.engines.theory.theory import Theory
from influence_cli.model.cohorts import moving_rules
from influence_cli.numerics.arrays import Floats

STARTS = (0.5, 0.002, 0.03, 0.15, 0.3, 0.7, 0.85, 0.97)  # active shares, for a theory of several variables
_SETTLING_TIME = 30  # updates of each node, before Newton's method takes over
_ROUND_TIME, _MOST_ROUNDS = 20, 20  # an orbit must come to rest within these, to show a continuum
_SAME_STATE = 1e-8  # two fixed points of Newton's method that differ by no more are one
_SAME_ROOT = 1e-11  # two roots of g(ρ) − ρ that differ by no more are one
_ROUNDING = 1e-13  # of g(ρ) − ρ
# Two orbits have met if their shares differ by less than the first, and are close if by less than the second.
_MET, _CLOSE = 1e-9, 1e-2
_AT_REST = 1e-6  # two orbits are at rest if a round moves them by less than this share of their gap


def fixed_points(family: Family, place: float) -> list[Solution]:
    """The fixed points that are no consensus. Of a map of one variable all are found; of others maybe not."""
    zone = family.zone(place)
    consensus_within = 0 if family.has_one_variable else 1e-9
    found: list[Solution] = []
    for guess in _guesses(family.theory(place), family.alpha(place)):
        solution = newton(family, zone, np.append(guess, place), 1, tries=25)
        if not solution or any(np.abs(solution.x - other.x).max() <= _SAME_STATE for other in found):
            continue
        if not is_near_consensus(solution, consensus_within):
            found.append(solution)
    return found


def _guesses(theory: Theory, alpha: float) -> Iterator[Floats]:
    """Newton's method finds unstable fixed points early in an orbit, and stable ones once it has settled."""
    if isinstance(theory, OneVariable):
        roots = np.array(roots_of(theory.map))
        yield from np.column_stack([roots, theory.map.values(roots)[:, 1]])
        return
    step = theory.safe_step(min(alpha, 0.5))
    for share in STARTS:
        path = Passage(theory, step, theory.uniform(share), min(round(_SETTLING_TIME / step), 1000)).path
        yield path[len(path) // _SETTLING_TIME]
        yield path[-1]


@lru_cache(maxsize=16)
def roots_of(the_map: Map) -> list[float]:
    """Every ρ with g(ρ) = ρ, by rising value. Where a whole interval is fixed, only its ends are given.

    Between two turning points of g(ρ) − ρ there is at most one root, so those are found first.
    """

    def gain(rho: float) -> float:
        return float(the_map.values(np.array([rho]))[0, 0] - rho)

    def slope_of_gain(rho: float) -> float:
        return float(the_map.slopes(np.array([rho]))[0] - 1)

    breaks = the_map.table.breaks[:-1]
    grid = np.unique(np.concatenate([breaks, np.nextafter(breaks[1:], 0), np.linspace(0, 1, 257), [1e-12]]))
    slopes = the_map.slopes(grid) - 1
    turns = np.flatnonzero(slopes[:-1] * slopes[1:] < -1e-24)
    grid = np.union1d(grid, [brentq(slope_of_gain, grid[i], grid[i + 1]) for i in turns])

    gains = the_map.values(grid)[:, 0] - grid
    # Beside a jump, being within rounding of the diagonal is not enough: the map may only approach it.
    is_beside_jump = np.isin(grid, [*the_map.jumps, *np.nextafter(the_map.jumps, 0)])
    gains[(np.abs(gains) <= _ROUNDING * grid) & ~is_beside_jump] = 0
    crossings = np.flatnonzero((gains[:-1] * gains[1:] < 0) & ~np.isin(grid[1:], the_map.jumps))
    roots = [brentq(gain, grid[i], grid[i + 1], xtol=1e-300, rtol=1e-15, maxiter=2000) for i in crossings]

    is_zero = np.pad(gains == 0, 1)
    is_between_zeros = is_zero[:-2] & is_zero[2:]
    roots += list(grid[is_zero[1:-1] & ~is_between_zeros])
    return _distinct(roots)


def _distinct(roots: list[float]) -> list[float]:
    """Sort numbers. Of two that all but coincide, the one with fewer digits is kept."""
    kept: list[float] = []
    for root in sorted(map(float, roots), key=lambda root: len(repr(root))):
        if all(abs(root - other) > _SAME_ROOT for other in kept):
            kept.append(root)
    return sorted(kept)


def traps(the_map: Map) -> Floats:
    """The values of ρ at which a map jumps down across the diagonal, so that both sides point to them."""
    after, before = the_map.jumps, np.nextafter(the_map.jumps, 0)
    return np.asarray(after[(the_map.values(before)[:, 0] > before) & (the_map.values(after)[:, 0] < after)])


def has_continuum(theory: Theory, alpha: float) -> bool:
    """Do fixed points form a continuum? Then nearby starts end at nearby, but different, states."""
    if isinstance(theory, OneVariable):
        rho = np.linspace(0, 1, 1025)
        is_fixed = np.abs(theory.map.values(rho)[:, 0] - rho) < _ROUNDING
        return bool((is_fixed[:-2] & is_fixed[1:-1] & is_fixed[2:]).any())
    if all(rule.keys.permanent for rule in moving_rules(theory.system)):
        return True
    return any(_close_starts_stay_apart(theory, alpha, share) for share in (0.02, 0.4))


def _close_starts_stay_apart(theory: Theory, alpha: float, share: float) -> bool:
    """Do the orbits from two starts near this active share come to rest close together, but not at one?"""
    step = theory.safe_step(min(max(alpha, 0.3), 0.6))
    states = [theory.uniform(share), theory.uniform(share + 1e-4)]
    for _ in range(_MOST_ROUNDS):
        paths = [Passage(theory, step, x, min(round(_ROUND_TIME / step), 4000)).path for x in states]
        states = [path[-1] for path in paths]
        gap = np.ptp(theory.shares(np.array(states)), axis=0).max()
        drift = max(np.ptp(theory.shares(path[[0, -1]]), axis=0).max() for path in paths)
        if gap < _MET or drift < _AT_REST * gap:
            return bool(_MET <= gap < _CLOSE)
    return False
