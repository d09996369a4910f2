"""Functions on [0, 1] as piecewise quintics: the form in which kernels take f̄, g and h."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from influence_cli.errors import InputError
from influence_cli.numerics.arrays import Array, Floats
from influence_cli.numerics.jit import inline

TERMS = 6

_POWERS = np.arange(TERMS)
_PASCAL = np.array([[math.comb(n, k) for n in _POWERS] for k in _POWERS])
# A quintic goes through every other one of these Chebyshev points, and is checked at those between.
_PROBES = (1 - np.cos(np.linspace(0, np.pi, 2 * TERMS - 1))) / 2
NARROWEST = 1e-290  # a segment this narrow is flat, and is not halved
_FEWEST_DOUBLES = 256  # nor can a quintic be fitted to a segment that holds fewer numbers
_FAINTEST = 1e-280  # a value below this has no relative accuracy
# How much a slope may jump at a break without being a kink: a fixed part, and a part divided by the width.
_SLOPE_NOISE, _VALUE_NOISE = 1e-6, 1e-10
_MOST_SEGMENTS = 2**18


@dataclass(frozen=True)
class Piecewise:
    """Segment i covers the doubles from breaks[i] up to, but without, breaks[i + 1]. The last holds 1 alone.

    So a jump can sit exactly on a number, or just after it. Within a segment, function c is
    Σ_n coefficients[i, n, c] tⁿ, where t runs from 0 to 1.
    """

    breaks: Floats
    coefficients: Floats

    @property
    def scales(self) -> Floats:
        """One over the width of each segment. The narrowest are flat, so any finite number will do."""
        return 1 / np.maximum(np.diff(self.breaks), NARROWEST)

    def __call__(self, x: Floats) -> Floats:
        """The value of each function at each x, along a new last axis."""
        segment = np.searchsorted(self.breaks, x, side="right") - 1
        left = self.breaks[segment]
        t = (x - left) / (self.breaks[segment + 1] - left)
        return np.asarray(np.einsum("...n,...nc->...c", t[..., None] ** _POWERS, self.coefficients[segment]))

    def functions(self) -> list["Piecewise"]:
        """Each of the functions on its own."""
        return [
            Piecewise(self.breaks, each) for each in np.dsplit(self.coefficients, self.coefficients.shape[2])
        ]

    def derivative(self) -> "Piecewise":
        """The derivative of each function. At 1 it is the slope from the left."""
        slopes = np.zeros_like(self.coefficients)
        slopes[:, :-1] = self.coefficients[:, 1:] * _POWERS[1:, None] * self.scales[:, None, None]
        slopes[-1, 0] = slopes[-2].sum(axis=0)
        return Piecewise(self.breaks, slopes)

    def on_slots(self, count: int) -> Floats:
        """The coefficients on `count` equal slots, and on one that holds 1. NaN where a break is inside."""
        ends = np.append(np.arange(count + 1) / count, 2)
        segment = np.searchsorted(self.breaks, ends[:-1], side="right") - 1
        left, right = self.breaks[segment], self.breaks[segment + 1]
        is_unbroken = ends[1:] <= right
        origin, width = np.where(is_unbroken, [ends[:-1] - left, np.diff(ends)], np.nan) / (right - left)
        # Put origin + width × t for t, and expand by the binomial theorem.
        shifts = np.vander(origin, TERMS, increasing=True)[:, np.maximum(_POWERS - _POWERS[:, None], 0)]
        change = _PASCAL * shifts * np.vander(width, TERMS, increasing=True)[:, :, None]
        return np.asarray(change @ self.coefficients[segment])

    def kinks(self) -> Floats:
        """The places at which the first function's slope jumps by more than the fit could make it."""
        slopes, widths = self.derivative(), np.diff(self.breaks)
        jumps = np.abs(slopes.coefficients[1:, 0, 0] - slopes.coefficients[:-1, :, 0].sum(axis=1))
        noise = _SLOPE_NOISE + _VALUE_NOISE / np.minimum(widths[1:], widths[:-1]).clip(1e-100)
        return np.asarray(self.breaks[1:-1][jumps > noise])

    def jumps(self, least: float = 1e-9) -> Floats:
        """The places at which the first function is discontinuous."""
        starts, ends = self.coefficients[1:, 0, 0], self.coefficients[:-1, :, 0].sum(axis=1)
        return np.asarray(self.breaks[1:-1][np.abs(starts - ends) > least])


@inline
def segment_of(breaks: Floats, x: float) -> int:
    """The index of the segment that holds x."""
    low, high = 0, len(breaks) - 1
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if x >= breaks[middle] else (low, middle)
    return low


def bounded(breaks: Sequence[float] | Floats) -> Floats:
    """Sorted breaks that run from 0 to 1, and then close the segment that holds 1."""
    return np.append(np.unique(np.clip(np.append(breaks, [0, 1]), 0, 1)), 2.0)


def fit(
    function: Callable[[Floats], Floats],
    breaks: Sequence[float] | Floats,
    tolerance: float,
    relative: float = np.inf,
) -> Piecewise:
    """Interpolate `function`, which maps n numbers to (n, c) values. Segments are halved until all fit.

    The error allowed is `tolerance`, or `relative` times the value where that is less. A jump that
    `breaks` does not announce is hunted down to the double at which it happens.
    """
    ends = bounded(breaks)
    left, right = ends[:-1], ends[1:]
    lefts, fitted = [], []
    while len(left):
        last = np.minimum(np.nextafter(right, 0), 1)
        x = np.minimum(left[:, None] + (last - left)[:, None] * _PROBES, last[:, None])
        values = function(x.ravel()).reshape(*x.shape, -1)
        powers = np.vander(((x - left[:, None]) / (right - left)[:, None]).ravel(), TERMS, increasing=True)
        powers = powers.reshape(*x.shape, TERMS)

        coefficients = np.zeros((len(left), TERMS, values.shape[-1]))
        coefficients[:, 0] = values[:, 0]
        # Segments that have no room for a quintic stay flat.
        roomy = (last - left > _FEWEST_DOUBLES * np.spacing(last)) & (right - left > NARROWEST)
        rise = values[roomy, 2::2] - values[roomy, :1]
        coefficients[roomy, 1:] = np.linalg.solve(powers[roomy, 2::2, 1:], rise)

        error = np.abs(powers @ coefficients - values)
        good: Array = (error <= tolerance).all(axis=(1, 2))
        if relative < np.inf:
            good &= (error <= relative * np.abs(values) + _FAINTEST)[:, 1::2].all(axis=(1, 2)) | ~roomy
        good |= right - left <= NARROWEST
        lefts.append(left[good])
        fitted.append(coefficients[good])

        left, right = left[~good], right[~good]
        middle = left + (right - left) / 2
        left, right = np.concatenate([left, middle]), np.concatenate([middle, right])
        if len(left) > _MOST_SEGMENTS:
            raise InputError(
                f"response: too rough to tabulate within {tolerance:g}; "
                "it must depend on φ alone and be computed in double precision"
            )
    starts = np.concatenate(lefts)
    order = np.argsort(starts)
    return Piecewise(np.append(starts[order], 2.0), np.concatenate(fitted)[order])
