"""The best value of one number, found without slopes: for a threshold, or where the data are impossible."""

from bisect import insort
from itertools import pairwise
from typing import NamedTuple
from zlib import crc32

import numpy as np

from influence_cli.inference.estimation.surface import IMPOSSIBLE, Surface
from influence_cli.numerics.arrays import Floats

_GRID_POINTS, _MOST_HALVINGS = 33, 400
_RESOLUTION = 1e-7  # as a share of the range that is scanned
_PROMISING = 4  # it looks closer only where log L is within this of its best
_REACH = 10  # without bounds, it goes so many large steps each way


class _Tried(NamedTuple):
    value: float
    height: float
    checksum: int  # of the terms, which can differ where their sum does not


def scan(surface: Surface, x: Floats, height: float, place: int) -> tuple[Floats, float]:
    """x with the best value at one place, and its merit. `height` is the merit of x.

    It tries a grid, and then halves the gaps across which the likelihood changes.
    """
    unknowns = surface.unknowns
    reach = _REACH * unknowns.large_steps(x)[place]
    low, high = max(x[place] - reach, unknowns.low[place]), min(x[place] + reach, unknowns.high[place])
    terms = surface.terms(x)
    tried = [_Tried(float(x[place]), height, crc32(terms.tobytes()))]
    best, is_possible = x, bool(np.isfinite(terms).all())

    grid = np.linspace(low, high, _GRID_POINTS).tolist()
    halvings = _MOST_HALVINGS if unknowns.is_compared[place] else _GRID_POINTS
    for _ in range(_GRID_POINTS + halvings):
        value = grid.pop(0) if grid else _next_value(tried, height, is_possible, _RESOLUTION * (high - low))
        if value is None:
            break
        trial = x.copy()
        trial[place] = value
        terms = surface.terms(trial)
        found = surface.sum_of(terms)
        if found > height and surface.violation(trial):
            found = surface.merit(trial)
        insort(tried, _Tried(value, found, crc32(terms.tobytes())))
        if found > height:
            best, height = trial, found
            is_possible = bool(np.isfinite(terms).all())
    return best, height


def _next_value(tried: list[_Tried], best: float, is_possible: bool, least_gap: float) -> float | None:
    """The middle of the highest gap between the values tried, or None if no gap is promising.

    While the data are impossible, the way out may lie beside any value at which no more of them are, however
    low. So the widest such gap comes first.
    """
    lowest = best - _PROMISING if is_possible else best + IMPOSSIBLE / 2
    gaps = []
    for left, right in pairwise(tried):
        height, width = max(left.height, right.height), right.value - left.value
        if left.checksum != right.checksum and width > least_gap and height >= lowest:
            gaps.append((height if is_possible else width, left.value + width / 2))
    return max(gaps)[1] if gaps else None
