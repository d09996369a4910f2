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
from influence_cli.numerics.piecewise import Piecewise, fit, segment_of

_TOLERANCE = 1e-11  # of the table
_RELATIVE_TOLERANCE = 1e-6  # of its tiny values, where those matter
_FEWEST_SEGMENTS = 32
_MOST_SLOTS = 1024


class Lookup(NamedTuple):
    """The table of a map, for kernels. Each row holds the quintics of g, h, g′ and h′ on one interval."""

    breaks: Floats  # the ends of the segments
    segments: Floats  # a row for each
    slots: Floats  # a row for each of some equal intervals, which need no search. NaN where a break is inside


class PolynomialEquations(NamedTuple):
    """The `Equations` of a map whose g, h, g′ and h′ are Bernstein polynomials."""

    values: Floats  # the coefficients of g and h
    derivatives: Floats  # and of g′ and h′

    @allocating_method
    def step(self, alpha: float, x: Floats) -> tuple[Floats, Floats]:
        """The (ρ, φ) after x, and the slopes g′ and h′ at x."""
        image, slopes = np.empty((1, 2)), np.empty((1, 2))
        bernstein.evaluate_into(self.values, x[:1], UNDERFLOW, image)
        bernstein.evaluate_into(self.derivatives, x[:1], NEGLIGIBLE, slopes)
        return _move_towards(alpha, image[0, 0], image[0, 1], x), slopes[0]

    @allocating_method
    def push(self, alpha: float, slopes: Floats, tangent: Floats) -> Floats:
        """What the step with these slopes makes of a tangent."""
        return _move_towards(alpha, slopes[0] * tangent[0], slopes[1] * tangent[0], tangent)

    @allocating_method
    def restrict(self, tangent: Floats) -> Floats:
        """The change of ρ alone. φ only follows ρ, so it has no say in stability."""
        return _first_alone(tangent)


class PiecewiseEquations(NamedTuple):
    """The `Equations` of the dense map, in which g and h are one function that is known by its table."""

    lookup: Lookup

    @allocating_method
    def step(self, alpha: float, x: Floats) -> tuple[Floats, Floats]:
        """The (ρ, φ) after x, and the slope g′ at x."""
        g, slope = _value_and_slope(self.lookup, x[0])
        return _move_towards(alpha, g, g, x), np.array([slope])

    @allocating_method
    def push(self, alpha: float, slopes: Floats, tangent: Floats) -> Floats:
        """What the step with this slope makes of a tangent."""
        return _move_towards(alpha, slopes[0] * tangent[0], slopes[0] * tangent[0], tangent)

    @allocating_method
    def restrict(self, tangent: Floats) -> Floats:
        """The change of ρ alone, since φ is the same number."""
        return _first_alone(tangent)


@kernel
def _first_alone(tangent: Floats) -> Floats:
    kept = np.zeros(len(tangent))
    kept[0] = tangent[0]
    return kept


@kernel
def _move_towards(alpha: float, rho: float, phi: float, old: Floats) -> Floats:
    """α (rho, phi) + (1 − α) old."""
    return np.array([alpha * rho + (1 - alpha) * old[0], alpha * phi + (1 - alpha) * old[1]])


@kernel
def _value_and_slope(lookup: Lookup, x: float) -> tuple[float, float]:
    """g and g′ at the number in [0, 1] that is nearest to x."""
    g, _, slope = look_up(lookup, min(x, 1.0) if x > 0 else 0.0)
    return g, slope


@dataclass(frozen=True, eq=False)
class Map:
    """If ρ is the active share that inputs see, then g(ρ) and h(ρ) are ρ and φ after all nodes update.

    `form` holds a row of Bernstein coefficients for each of the two, or for the dense map their table.
    """

    form: Floats | Piecewise
    has_edges: bool = True  # without any, ρ is 0

    @cached_property
    def dives_deep(self) -> bool:
        """Can an orbit crash to a tiny ρ, such as 10⁻⁴⁰, and come back?

        When it comes back depends on that tiny number, so the table must keep its relative accuracy.
        """
        if isinstance(self.form, Piecewise):
            return False
        zero_repels = bernstein.derivative(self.form)[0, 0] > 1
        return bool(zero_repels and self.form[0, 1:-1].min(initial=1) < 1e-5)

    @cached_property
    def table(self) -> Piecewise:
        """g and h as quintics on segments. Neither depends on α, so one table serves a sweep over it."""
        form = self.form
        if isinstance(form, Piecewise):
            return form
        cut, relative = (UNDERFLOW, _RELATIVE_TOLERANCE) if self.dives_deep else (NEGLIGIBLE, np.inf)
        tolerance = _TOLERANCE * max(np.abs(form).max(), 1)
        first_breaks = np.arange(_FEWEST_SEGMENTS) / _FEWEST_SEGMENTS
        return fit(lambda x: bernstein.evaluate(form, x, cut), first_breaks, tolerance, relative)

    @cached_property
    def jumps(self) -> Floats:
        """The first value of ρ after each jump of g."""
        return self.form.jumps() if isinstance(self.form, Piecewise) else np.empty(0)

    @cached_property
    def is_continuous(self) -> bool:
        """Does neither g nor h jump?"""
        return not isinstance(self.form, Piecewise) or not any(len(f.jumps()) for f in self.form.functions())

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
        quintics = np.concatenate([self.table.coefficients, self.table.derivative().coefficients], axis=2)
        slots = 1
        while slots < _MOST_SLOTS and (breaks * slots % 1).any():  # until every break is the end of a slot
            slots *= 2
        return Lookup(breaks, quintics, Piecewise(breaks, quintics).on_slots(slots))

    def values(self, x: Floats) -> Floats:
        """A row of g and h for each ρ in x. Polynomials are summed exactly, without the table."""
        return self.form(x) if isinstance(self.form, Piecewise) else bernstein.evaluate(self.form, x)

    def slopes(self, x: Floats) -> Floats:
        """The derivative g′ at each ρ in x."""
        if isinstance(self.form, Piecewise):
            return self.form.derivative()(x)[:, 0]
        return bernstein.evaluate(bernstein.derivative(self.form[:1]), x)[:, 0]


@inline
def look_up(lookup: Lookup, x: float) -> tuple[float, float, float]:
    """g(x), h(x) and g′(x), for x in [0, 1]."""
    segment = segment_of(lookup.breaks, x)
    left, right = lookup.breaks[segment], lookup.breaks[segment + 1]
    g, h, slope, _ = simd.four_quintics(lookup.segments, np.uint64(segment), (x - left) / (right - left))
    return g, h, slope


@inline
def look_up_many(lookup: Lookup, x: Floats, g: Floats, h: Floats, slopes: Floats, slots: Array) -> None:
    """Write g, h and g′ at each ρ in x. `slots` is scratch.

    The work is cut into simple loops, which the CPU can vectorize or overlap.
    """
    count = len(lookup.slots) - 1
    for i in range(len(x)):
        slots[i] = np.int32(x[i] * count)
        g[i] = x[i] * count - slots[i]  # for now, how far into its slot x lies
    for i in range(len(x)):
        g[i], h[i], slopes[i], _ = simd.four_quintics(lookup.slots, np.uint64(slots[i]), g[i])
    any_missed = False
    for i in range(len(x)):
        any_missed |= np.isnan(g[i])
    if any_missed:
        for i in range(len(x)):
            if np.isnan(g[i]):
                g[i], h[i], slopes[i] = look_up(lookup, x[i])
