"""`Map`: the functions g and h of a one-variable theory, tabulated so that kernels can look them up."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from influence_cli.engines.theory import bernstein
from influence_cli.numerics import simd
from influence_cli.numerics.arrays import Array, Floats
from influence_cli.numerics.binomial import NEGLIGIBLE, UNDERFLOW
from influence_cli.numerics.jit import allocating_method, inline, kernel
from influence_cli.numerics.piecewise import Piecewise, fit, piece_of

_MOST_SLOTS = 1024


class Lookup(NamedTuple):
    """A table for kernels. Its rows are quintics of g, h, g′ and h′."""

    breaks: Floats
    pieces: Floats
    # The same on equal slots of [0, 1], which need no search. A slot with a break inside holds NaN.
    slots: Floats


class PolynomialEquations(NamedTuple):
    """The `Equations` of a map whose g, h, g′ and h′ are Bernstein polynomials."""

    values: Floats
    derivatives: Floats

    @allocating_method
    def step(self, alpha: float, x: Floats) -> tuple[Floats, Floats]:
        """See `Equations`."""
        image, slopes = np.empty((1, 2)), np.empty((1, 2))
        bernstein.evaluate_into(self.values, x[:1], UNDERFLOW, image)
        bernstein.evaluate_into(self.derivatives, x[:1], NEGLIGIBLE, slopes)
        return _blend(alpha, image[0, 0], image[0, 1], x), slopes[0]

    @allocating_method
    def push(self, alpha: float, slopes: Floats, tangent: Floats) -> Floats:
        """See `Equations`."""
        return _blend(alpha, slopes[0] * tangent[0], slopes[1] * tangent[0], tangent)

    @allocating_method
    def restrict(self, tangent: Floats) -> Floats:
        """φ only follows ρ, so it has no say in stability."""
        return np.array([tangent[0], 0.0])


class PiecewiseEquations(NamedTuple):
    """The `Equations` of the dense map."""

    lookup: Lookup

    @allocating_method
    def step(self, alpha: float, x: Floats) -> tuple[Floats, Floats]:
        """See `Equations`."""
        g, slope = _value_and_slope(self.lookup, x[0])
        return _blend(alpha, g, g, x), np.array([slope])

    @allocating_method
    def push(self, alpha: float, slopes: Floats, tangent: Floats) -> Floats:
        """See `Equations`."""
        return _blend(alpha, slopes[0] * tangent[0], slopes[0] * tangent[0], tangent)

    @allocating_method
    def restrict(self, tangent: Floats) -> Floats:
        """φ is ρ."""
        return np.array([tangent[0], 0.0])


@kernel
def _blend(alpha: float, rho: float, phi: float, old: Floats) -> Floats:
    return np.array([alpha * rho + (1 - alpha) * old[0], alpha * phi + (1 - alpha) * old[1]])


@kernel
def _value_and_slope(lookup: Lookup, x: float) -> tuple[float, float]:
    g, _, slope = look_up(lookup, min(x, 1.0) if x > 0 else 0.0)
    return g, slope


@dataclass(frozen=True, eq=False)
class Map:
    """g and h: as Bernstein polynomials, or for the dense map in pieces."""

    form: Floats | Piecewise
    has_edges: bool = True

    @cached_property
    def dives_deep(self) -> bool:
        """Where 0 repels, an orbit that crashes to 10⁻⁴⁰ comes back, and when depends on that tiny number."""
        if isinstance(self.form, Piecewise):
            return False
        return bool(bernstein.derivative(self.form)[0, 0] > 1 and self.form[0, 1:-1].min(initial=1) < 1e-5)

    @cached_property
    def table(self) -> Piecewise:
        """g and h in pieces, to within 10⁻¹¹. Neither depends on α, so one table serves a sweep over it."""
        if isinstance(form := self.form, Piecewise):
            return form
        cut, relative = (UNDERFLOW, 1e-6) if self.dives_deep else (NEGLIGIBLE, np.inf)
        tolerance = 1e-11 * max(np.abs(form).max(), 1)
        return fit(lambda x: bernstein.evaluate(form, x, cut), np.arange(32) / 32, tolerance, relative)

    @cached_property
    def jumps(self) -> Floats:
        """The first value of ρ after each jump of g."""
        return self.form.jumps() if isinstance(self.form, Piecewise) else np.empty(0)

    @cached_property
    def equations(self) -> PolynomialEquations | PiecewiseEquations:
        """The step of (ρ, φ)."""
        if isinstance(self.form, Piecewise):
            return PiecewiseEquations(self.lookup)
        return PolynomialEquations(self.form, bernstein.derivative(self.form))

    @cached_property
    def lookup(self) -> Lookup:
        """The table as kernels read it."""
        breaks = self.table.breaks
        both = Piecewise(
            breaks, np.concatenate([self.table.coefficients, self.table.derivative().coefficients], 2)
        )
        count = 1
        while count < _MOST_SLOTS and (breaks * count % 1).any():
            count *= 2
        return Lookup(breaks, both.coefficients, both.on_slots(count))

    def values(self, x: Floats) -> Floats:
        """g and h as (point, 2), by the direct sum where there is one."""
        return self.form(x) if isinstance(self.form, Piecewise) else bernstein.evaluate(self.form, x)

    def slopes(self, x: Floats) -> Floats:
        """g′."""
        if isinstance(self.form, Piecewise):
            return self.form.derivative()(x)[:, 0]
        return bernstein.evaluate(bernstein.derivative(self.form[:1]), x)[:, 0]


@inline
def look_up(lookup: Lookup, x: float) -> tuple[float, float, float]:
    """g(x), h(x) and g′(x), for x in [0, 1]."""
    piece = piece_of(lookup.breaks, x)
    left, right = lookup.breaks[piece], lookup.breaks[piece + 1]
    g, h, slope, _ = simd.four_quintics(lookup.pieces, np.uint64(piece), (x - left) / (right - left))
    return g, h, slope


@inline
def look_up_many(lookup: Lookup, x: Floats, g: Floats, h: Floats, slopes: Floats, slots: Array) -> None:
    """The same for many points, in passes that the CPU can vectorize or overlap. `slots` is scratch."""
    count, missed = len(lookup.slots) - 1, False
    for i in range(len(x)):
        slots[i] = np.int32(x[i] * count)
        g[i] = x[i] * count - slots[i]
    for i in range(len(x)):
        g[i], h[i], slopes[i], _ = simd.four_quintics(lookup.slots, np.uint64(slots[i]), g[i])
    for i in range(len(x)):
        missed |= np.isnan(g[i])
    for i in range(len(x) if missed else 0):
        if np.isnan(g[i]):
            g[i], h[i], slopes[i] = look_up(lookup, x[i])
