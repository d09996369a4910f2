"""Fixed points at which the dense map has no derivative: on a jump, a kink or a cusp.

They are not rare. A majority rule jumps at ρ = ½, where its tie makes a fixed point, and ρ^q has a cusp at 0.
The slope that the map's table holds for such a ρ says nothing of what happens beside it.
"""

import math

import numpy as np

from influence_cli.engines.theory.theory import Theory

SHEER = 1e12  # stands for the slope of a jump, and unlike ∞ can be computed with
_BESIDE = 1e-12  # the distance at which a side is looked at. Near 1 the table resolves little that is closer
_FARTHER = 1e-8
_LEAST_JUMP = 1e-9


def multiplier_at_corner(theory: Theory, alpha: float, rho: float) -> float | None:
    """What stands for the multiplier of a fixed point on a corner. None if the map is smooth there."""
    slopes = _slopes_beside(theory, rho, _BESIDE)
    own_slope = _image_and_slope(theory, rho)[1]
    if all(math.isclose(slope, own_slope, rel_tol=1e-6, abs_tol=1e-6) for slope in slopes):
        return None
    multipliers = [alpha * slope + 1 - alpha for slope in slopes]
    if theory.system.continuous:  # a flow keeps to its side
        return max(multipliers)
    if SHEER in map(abs, slopes):  # the smallest disturbance is thrown far
        return SHEER
    if max(multipliers) < 0:  # a disturbance visits the two sides in turn
        return -math.sqrt(multipliers[0] * multipliers[-1])
    return max(multipliers)  # it ends up on a side that keeps it


def has_slope(theory: Theory, rho: float) -> bool:
    """Does the slope of the map tend to a finite number from each side? At a jump or a cusp it does not."""
    close, farther = _slopes_beside(theory, rho, _BESIDE), _slopes_beside(theory, rho, _FARTHER)
    if SHEER in map(abs, close):
        return False
    pairs = zip(close, farther, strict=False)
    return all(math.isclose(*pair, rel_tol=1e-3, abs_tol=1e-3) for pair in pairs)


def _slopes_beside(theory: Theory, rho: float, distance: float) -> list[float]:
    """The slope of the map below ρ and above it, as far as those sides lie in [0, 1]."""
    image = _image_and_slope(theory, rho)[0]
    slopes = []
    for side in (-1, 1):
        if 0 <= rho + side * _FARTHER <= 1:
            image_beside, slope = _image_and_slope(theory, rho + side * distance)
            rise = side * (image_beside - image)
            is_jump = abs(rise) > _LEAST_JUMP + 2 * abs(slope) * distance
            slopes.append(math.copysign(SHEER, rise) if is_jump else slope)
    return slopes


def _image_and_slope(theory: Theory, rho: float) -> tuple[float, float]:
    image, slopes = theory.equations.step(1.0, np.full(2, rho))
    return float(image[0]), float(slopes[0])
