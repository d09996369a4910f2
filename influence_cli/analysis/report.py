"""What was found, as the plain data that `analyze --json` prints."""

import math
from collections import Counter
from typing import Any

import numpy as np

from influence_cli.analysis import uniform
from influence_cli.analysis.bifurcations import Bifurcation
from influence_cli.analysis.family import Family
from influence_cli.analysis.passage import Passage
from influence_cli.analysis.points import NEUTRAL, Point
from influence_cli.engines.theory.theory import Theory
from influence_cli.numerics.arrays import Floats


def describe_fixed_point(point: Point) -> dict[str, Any]:
    """`slope` is the real part of the leading multiplier."""
    spectrum = point.passage.multipliers(1e-11) or point.spectrum
    return _described(
        point.passage.theory, point.x, spectrum.values[0].real, spectrum.excess[0] / point.passage.alpha
    )


def describe_rest(theory: Theory, alpha: float) -> list[dict[str, Any]]:
    """The same for the fixed points in which all nodes agree."""
    described = []
    for share in (0, 1):
        if (rest := uniform.resting_state(theory, share)) is not None:
            spectrum = theory.is_smooth_at_rest and Passage(theory, alpha, rest, 1).multipliers(1e-11)
            slope = spectrum.values[0].real if spectrum else uniform.growth(theory, alpha, rest)
            described.append(
                _described(theory, rest, slope, (spectrum.excess[0] if spectrum else slope - 1) / alpha)
            )
    return described


def _described(theory: Theory, x: Floats, slope: float, excess: float) -> dict[str, Any]:
    rho, phi = theory.shares(x[None])[0].tolist()
    found = {
        "rho": rho,
        "phi": phi,
        "slope": float(slope) if np.isfinite(slope) else None,
        "stable": bool(excess < -NEUTRAL),
    }
    by_type = theory.by_type(x)
    return found if by_type is None else found | {"types": by_type.tolist()}


def whole_side(family: Family, found: Bifurcation) -> float:
    """The value of a bifurcation. For a whole parameter, it is the nearest on its more unstable side."""
    value = float(f"{family.value(found.u):.13g}")
    if not family.stride:
        return value
    steps = round(value / family.stride, 7)
    past = math.floor(steps) + 1 if found.side > 0 else math.ceil(steps) - 1
    return min(max(family.stride * past, family.low), family.high)


def listed(family: Family, bifurcations: list[Bifurcation]) -> list[dict[str, Any]]:
    """By rising value. Between two whole values, one that is undone again has not happened."""
    real = [found for found in bifurcations if found.kind != "jump"]
    if family.stride:
        net: Counter[tuple[str, int, float]] = Counter()
        keys = [(found.kind, found.period, family.value(found.u) // family.stride) for found in real]
        for key, found in zip(keys, real, strict=True):
            net[key] += found.side
        real = [found for key, found in zip(keys, real, strict=True) if net[key] * found.side > 0]
    return [
        {"kind": found.kind, "value": whole_side(family, found), "rho": found.rho, "period": found.period}
        | {"stable_on_one_side": found.rank == 0}
        for found in sorted(real, key=lambda found: (whole_side(family, found), found.u))
    ]


def ratios(doublings: list[tuple[float, int]]) -> list[float]:
    """The ratios of successive gaps in a cascade, from each doubling's value and period."""
    found = []
    for triple in zip(doublings, doublings[1:], doublings[2:], strict=False):
        (first, shortest), (second, middle), (third, longest) = (
            triple if triple[0][1] < triple[2][1] else triple[::-1]
        )
        if (middle, longest) == (2 * shortest, 4 * shortest) and second != third:
            found.append((second - first) / (third - second))
    return found
