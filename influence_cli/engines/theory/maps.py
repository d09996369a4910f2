"""The one-variable maps: ρ' = α g(ρ) + (1 − α) ρ, followed by φ' = α h(ρ) + (1 − α) φ.

The mean field under mixing has g = Σ (k p_k / k_avg) F_k and h = Σ p_k F_k. Under redraw g = h, and in the
dense limit both are f̄. Neither depends on α, so one table serves a whole sweep over it.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from influence_cli.engines.theory import bernstein
from influence_cli.model.system import System
from influence_cli.numerics import simd
from influence_cli.numerics.arrays import Array, Floats
from influence_cli.numerics.binomial import NEGLIGIBLE, UNDERFLOW
from influence_cli.numerics.jit import inline
from influence_cli.numerics.piecewise import Piecewise, fit, piece_of

_MOST_SLOTS = 1024


class Lookup(NamedTuple):
    """A table for kernels. Its rows are quintics of g, h, g′ and h′."""

    breaks: Floats
    pieces: Floats
    # The same on equal slots of [0, 1], which need no search. A slot with a break inside holds NaN.
    slots: Floats


@dataclass(frozen=True)
class Map:
    table: Piecewise  # g and h
    polynomials: Floats | None = None  # their Bernstein coefficients, unless the map is the dense one
    has_edges: bool = True

    @cached_property
    def lookup(self) -> Lookup:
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


def make_map(system: System) -> Map:
    key = (system.network_key, system.spec.response)
    return system.inputs.shared("map", key, lambda: _build(system))


def _build(system: System) -> Map:
    pieces = system.response.pieces
    if system.spec.engine == "dense":
        return Map(Piecewise(pieces.breaks, np.repeat(pieces.coefficients, 2, axis=2)))

    types = system.types(exact_weights=False)
    ends = types.share * types.weights
    has_edges = bool(ends.any())
    redraw = system.spec.network.rewiring == "redraw" and has_edges
    weights = np.stack([types.share if redraw else ends / (ends.sum() or 1), types.share])
    polynomials = bernstein.combine(types.inputs, weights, pieces)

    # Where 0 repels, an orbit that crashes to 1e-40 comes back, and when depends on that tiny number.
    deep = bernstein.derivative(polynomials)[0, 0] > 1 and polynomials[0, 1:-1].min(initial=1) < 1e-5
    cut, relative = (UNDERFLOW, 1e-6) if deep else (NEGLIGIBLE, np.inf)
    table = fit(lambda x: bernstein.evaluate(polynomials, x, cut), np.arange(32) / 32, 1e-11, relative)
    return Map(table, polynomials, has_edges)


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
