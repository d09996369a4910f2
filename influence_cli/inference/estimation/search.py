"""The search for the greatest log L.

The surface has plateaus, cliffs beyond which the data are impossible, and steps where a threshold passes an
observed share. So several starts are climbed. Smooth numbers follow the slope, by SciPy's SLSQP, and
thresholds are scanned.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from scipy import linalg, optimize

from influence_cli.inference.estimation.scan import scan
from influence_cli.inference.estimation.surface import IMPOSSIBLE, Slope, Surface
from influence_cli.numerics.arrays import Array, Floats

PRECISION = 1e-11  # of log L at the estimate

_ROUGH = 1e-3  # the precision of the climbs among which the best is chosen
_TRIALS = 16  # random starts that are tried for each free number
_CLIMBS = 3  # the best so many of them are climbed, besides the spec's own values
_MOST_ROUNDS, _MOST_STEPS = 30, 100
_RELATIVE_ROUNDING = 1e-14  # of log L
_MARGIN = 1e-9  # by which a search keeps a chance within its range
_MOST_SCANNED = 50  # places, where the data are impossible and so there is no slope to follow


class Summit(NamedTuple):
    """Where a climb ended."""

    x: Floats
    height: float
    has_converged: bool


def maximize(surface: Surface) -> Summit:
    """The best of several climbs. The starts are the same at every call, so the answer is too."""
    unknowns = surface.unknowns
    rng = np.random.default_rng(0)
    trials = [_random_start(surface, rng) for _ in range(_TRIALS * len(unknowns.free))]
    starts = sorted(trials, key=surface.merit, reverse=True)[:_CLIMBS]
    everything = np.ones(unknowns.size, bool)
    best = climb(surface, unknowns.start, everything, _ROUGH)
    for start in starts:
        summit = climb(surface, start, everything, _ROUGH)
        if summit.height > best.height + _ROUGH:
            best = summit
    return climb(surface, best.x, everything)


def climb(surface: Surface, x: Floats, moving: Array, precision: float = PRECISION) -> Summit:
    """Go up from x, changing only the places that are `moving`, until log L gains less than `precision`."""
    unknowns = surface.unknowns
    is_among_first = np.arange(unknowns.size) < _MOST_SCANNED
    x = _nearest_valid(surface, x, moving & ~unknowns.is_threshold)
    height = surface.merit(x)
    for _ in range(_MOST_ROUNDS):
        before = height
        is_possible = height > IMPOSSIBLE or surface.is_possible(x)
        scanned = unknowns.is_compared if is_possible else unknowns.is_compared | is_among_first
        for place in np.flatnonzero(moving & scanned).tolist():
            x, height = scan(surface, x, height, place)
        x, height = _follow_slope(surface, x, height, moving & ~unknowns.is_threshold, precision)
        if height <= before + _noticeable(before, precision):
            return Summit(x, height, has_converged=True)
    return Summit(x, height, has_converged=False)


def _noticeable(height: float, precision: float) -> float:
    return precision + _RELATIVE_ROUNDING * abs(height)


def _random_start(surface: Surface, rng: np.random.Generator) -> Floats:
    """Draw each free number over its range, or over several powers of ten around the spec's value."""
    unknowns, x = surface.unknowns, surface.unknowns.start.copy()
    for place in range(len(unknowns.free)):
        low, high, size = unknowns.low[place], unknowns.high[place], abs(x[place]) or 1.0
        if unknowns.is_bounded[place]:
            x[place] = low + (high - low) * rng.random() ** rng.choice([1, 3])  # chances are often small
        elif math.isfinite(low):
            x[place] = min(low + size * 10 ** rng.uniform(-1.5, 1.5), high)
        elif rng.random() < 0.5:
            x[place] += max(size, 1) * rng.normal() * rng.choice([1, 4])
        else:
            x[place] = math.copysign(size, x[place]) * 10 ** rng.uniform(-3, 1)
    return x


def _nearest_valid(surface: Surface, x: Floats, moving: Array) -> Floats:
    """A point near x that gives a valid rule, or x itself if it gives one or none is found."""
    unknowns, found = surface.unknowns, x
    scales = unknowns.large_steps(x)[moving]
    room = optimize.Bounds((unknowns.low - x)[moving] / scales, (unknowns.high - x)[moving] / scales)

    def point(z: Floats) -> Floats:
        moved = x.copy()
        moved[moving] += scales * z
        return np.clip(moved, unknowns.low, unknowns.high)

    def slack(z: Floats) -> Floats:
        return surface.slack(point(z))[surface.conditions] - _MARGIN

    for attempt in range(_MOST_ROUNDS if moving.any() else 0):
        if not surface.violation(found):
            return found
        if not surface.impose_broken_conditions(found) and attempt:
            break
        with np.errstate(all="ignore"):
            answer = optimize.minimize(
                lambda z: (z @ z / 2, z),
                np.zeros(len(scales)),
                jac=True,
                method="SLSQP",
                bounds=room,
                constraints={"type": "ineq", "fun": slack},
                options={"ftol": _MARGIN / 10, "maxiter": _MOST_ROUNDS},
            )
        found = point(answer.x)
    return x


def _follow_slope(
    surface: Surface, x: Floats, height: float, moving: Array, precision: float
) -> tuple[Floats, float]:
    """The best valid point that SLSQP finds from x, and its merit. `height` is that of x."""
    if not moving.any() or surface.violation(x):
        return x, height
    slope = surface.slope(x, moving)
    best = x
    for _ in range(_MOST_ROUNDS):
        seen = _run_slsqp(surface, x, moving, slope, precision)
        for found, point in seen:
            if found > height and not surface.violation(point):
                best, height = point, found
        highest = seen[0][1]
        if highest is best or not surface.impose_broken_conditions(highest):
            break
    return best, height


def _run_slsqp(
    surface: Surface, x: Floats, moving: Array, slope: Slope, precision: float
) -> list[tuple[float, Floats]]:
    """The height of each point that it tried, best first.

    It moves in coordinates z in which the surface is about round and of width 1, so that it needs few steps
    however the numbers are scaled or correlated.
    """
    unknowns, widths = surface.unknowns, slope.widths[moving]
    information = slope.information[np.ix_(moving, moving)] * np.outer(widths, widths)
    np.fill_diagonal(information, 1 + _MARGIN)
    axes = np.zeros((len(x), len(widths)))
    axes[moving] = widths[:, None] * linalg.inv(linalg.cholesky(information))
    origin = surface.height(x)
    seen = [(origin, x)]
    if np.sum((slope.gradient @ axes) ** 2) < precision:
        return seen

    def point(z: Floats) -> Floats:
        found = np.clip(x + axes @ z, unknowns.low, unknowns.high)
        for bound in (unknowns.low, unknowns.high):
            found = np.where(moving & (np.abs(found - bound) < _MARGIN * slope.widths), bound, found)
        return found

    def depth(z: Floats) -> float:
        if not z.any():
            return 0.0
        trial = point(z)
        seen.append((surface.height(trial), trial))
        return origin - seen[-1][0]

    def downhill(z: Floats) -> Floats:
        return -(surface.gradient(point(z), slope.steps, moving) if z.any() else slope.gradient) @ axes

    room = np.concatenate([x - unknowns.low, unknowns.high - x]) / np.tile(slope.widths, 2)
    bounded = np.isfinite(room) & np.tile(moving, 2)
    room, rates = room[bounded], (np.vstack([axes, -axes]) / np.tile(slope.widths, 2)[:, None])[bounded]
    constraints: list[dict[str, Any]] = []
    if bounded.any():
        constraints.append({"type": "ineq", "fun": lambda z: room + rates @ z, "jac": lambda _: rates})
    conditions = surface.conditions
    if len(conditions):
        constraints.append(
            {"type": "ineq", "fun": lambda z: surface.slack(x + axes @ z)[conditions] - _MARGIN}
        )
    options = {"ftol": _noticeable(origin, precision / 10), "maxiter": _MOST_STEPS}
    with np.errstate(all="ignore"):
        optimize.minimize(
            depth,
            np.zeros(len(widths)),
            jac=downhill,
            method="SLSQP",
            constraints=constraints,
            options=options,
        )
    return sorted(seen, key=lambda pair: -pair[0])
