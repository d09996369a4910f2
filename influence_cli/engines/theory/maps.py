"""`Map`: the functions g and h of a one-variable theory, tabulated so that kernels can look them up."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from influence_cli.engines.theory import bernstein
from influence_cli.numerics import simd
from influence_cli.numerics.arrays import Array, Floats
from influence_cli.numerics.jit import inline
from influence_cli.numerics.piecewise import Piecewise, piece_of

_MOST_SLOTS = 1024


class Lookup(NamedTuple):
    """A table for kernels. Its rows are quintics of g, h, g′ and h′."""

    breaks: Floats
    pieces: Floats
    # The same on equal slots of [0, 1], which need no search. A slot with a break inside holds NaN.
    slots: Floats


@dataclass(frozen=True)
class Map:
    """A table of g and h, and where there is one, the exact form that it was made from."""

    table: Piecewise  # g and h
    polynomials: Floats | None = None  # their Bernstein coefficients, unless the map is the dense one
    has_edges: bool = True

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
        return self.table(x) if self.polynomials is None else bernstein.evaluate(self.polynomials, x)

    def slopes(self, x: Floats) -> Floats:
        """g′."""
        if self.polynomials is None:
            return self.table.derivative()(x)[:, 0]
        return bernstein.evaluate(bernstein.derivative(self.polynomials[:1]), x)[:, 0]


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
