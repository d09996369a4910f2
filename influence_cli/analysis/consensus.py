"""The states in which all nodes agree: whether they last, and where they change stability.

They lie on the edge of the states that make sense, so they are not continued like the others.
"""

from collections.abc import Callable
from functools import cache
from itertools import pairwise

import numpy as np
from scipy.optimize import brentq

from influence_cli.analysis.bifurcations import CONFIRMED, Bifurcation
from influence_cli.analysis.family import Family
from influence_cli.analysis.passage import Passage, safe_step
from influence_cli.analysis.solutions import Solution
from influence_cli.engines.theory.theory import Theory
from influence_cli.numerics.arrays import Floats

_FAINT = 1e-100
_NOISE = 1e-11  # of a growth factor
_MOST_WINDOWS = 400


def resting_state(theory: Theory, share: int) -> Floats | None:
    """The fixed point with ρ = 0 or 1, if there is one. Nodes that no one reads may differ from the rest."""
    path = Passage(theory, 1.0, theory.uniform(share), 1).path
    for steps in (0, 100, 3000):
        if steps:
            path = Passage(theory, safe_step(theory, 1), path[-1], steps).path
        moving = np.abs(path[-1] - path[-2]) > 1e-14
        rho = theory.shares(path[-2:])[:, 0]
        if not (np.abs(rho - share) <= 1e-14 * share).all():
            return None
        if not moving.any():
            return np.asarray(path[-1])
    return None


def is_near_consensus(point: Solution, within: float) -> bool:
    """Is it so close to a fixed point in which all nodes agree?"""
    share = round(point.shares[0, 0])
    return bool(
        np.abs(point.shares[:, 0] - share).max() <= within
        and resting_state(point.passage.theory, share) is not None
    )


def growth(theory: Theory, alpha: float, rest: Floats) -> float:
    """The factor by which a step multiplies the faintest dissent. For a flow, it is 1 + the rate."""
    if theory.is_smooth_at_rest:  # dissent only ever adds to dissent, so the leading multiplier is positive
        spectrum = Passage(theory, alpha, rest, 1).multipliers(1e-7)
        return float(spectrum.values.real.max()) if spectrum else np.nan
    step, steps = safe_step(theory, alpha), 240 if theory.system.continuous else 24
    factor = _dissent_growth(theory, step, steps, rest) ** (1 / steps)
    return float(1 + (factor - 1) / step if theory.system.continuous else factor)


def _dissent_growth(theory: Theory, alpha: float, steps: int, rest: Floats) -> float:
    """Power iteration, for a theory without a Jacobian at rest. It returns the growth over so many steps.

    Where small clusters freeze, the total stops changing, and it is what is added to it that grows or
    shrinks.
    """
    faint = (rest == 0) & (theory.degree_of > 0) & (theory.mass > 0)
    x = theory.uniform(abs(theory.shares(rest[None])[0, 0] - 1e-12))
    if not faint.any():
        return 0.0
    of_total = of_added = added = np.nan
    for _ in range(_MOST_WINDOWS):
        x = np.where(faint, x * (_FAINT / (theory.mass @ (x * faint))), rest)
        after = Passage(theory, alpha, x, steps).path[-1]
        total, more = (theory.mass @ (np.abs(part) * faint) / _FAINT for part in (after, after - x))
        if total < 1e-150:
            return 0.0
        if more < 1e-7:  # rounding is about to hide what is added
            return float(min(of_added if added > 1e-6 else 1.0, 1.0)) if np.isfinite(of_added) else 0.0
        for old, new in ((of_total, total), (of_added, more / added)):
            if abs(new - old) < 1e-5 * abs(new - 1) + _NOISE:
                return float(new)
        x, of_total, of_added, added = after, total, more / added, more / total
    return np.nan


def scan(family: Family, share: int, samples: int) -> tuple[list[tuple[float, float]], list[Bifurcation]]:
    """The growth at each place where the state exists, and where it passes 1."""

    @cache
    def excess(u: float) -> float:
        theory = family.theory(u).without_seeds()
        rest = resting_state(theory, share)
        return np.inf if rest is None else growth(theory, family.alpha(u), rest) - 1

    places = np.union1d(np.linspace(0, 1, samples), family.borders if family.stride else []).tolist()
    found = [
        _crossing(excess, low, high, share)
        for low, high in pairwise(places)
        if np.isfinite(excess(low) + excess(high)) and (excess(low) > _NOISE) != (excess(high) > _NOISE)
    ]
    return [(u, excess(u) + 1) for u in places if excess(u) != np.inf], found


def _crossing(excess: Callable[[float], float], low: float, high: float, share: int) -> Bifurcation:
    edge = 0 if min(excess(low), excess(high)) < -_NOISE else _NOISE
    u = brentq(lambda u: np.nan_to_num(excess(u), posinf=1) - edge, low, high, xtol=1e-14, disp=False)
    u = round(u) if min(u, 1 - u) < 1e-10 else u
    kind = "branch" if abs(excess(u)) < CONFIRMED else "jump"
    return Bifurcation(kind, u, float(share), 1, 1 if excess(high) > _NOISE else -1)
