"""Orbits of a one-variable map, for many values of α side by side."""

import math
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from influence_cli.engines import Pace
from influence_cli.engines.theory.maps import Lookup, look_up_many
from influence_cli.engines.theory.orbits import Orbit, Stretch
from influence_cli.model import Sampling
from influence_cli.numerics.arrays import Array, Floats
from influence_cli.numerics.jit import inline, kernel
from influence_cli.numerics.piecewise import piece_of
from influence_cli.numerics.streams import new_state, uniform

if TYPE_CHECKING:
    from influence_cli.engines.theory.one_variable import OneVariable

_BUFFERED = 2**17  # samples of ρ between tallies


class _Care(NamedTuple):
    """Where rounding would change an orbit's fate."""

    refills: bool  # see `_refill`
    noise: Array
    has_jumps: bool  # see `_stop_short`
    stays_below_1: bool  # 1 is exactly dead, where a little less would come back


class MapOrbits(Orbit):
    """The faster orbit of a `OneVariable` in discrete time. `state` is ρ and φ for each lane."""

    def __init__(
        self, theory: "OneVariable", run: int, alphas: Floats, sampling: Sampling, pace: Pace
    ) -> None:
        self._theory, self.alphas, self.sampling = theory, alphas, sampling
        self.block = _BUFFERED // len(alphas) + 1
        self._shares = np.empty((min(self.block, sampling.steps + 1), 2, len(alphas)))
        self.state = pace.keep(np.outer(theory.start(run), np.ones(len(alphas))))
        noise = np.zeros((len(alphas), 4), np.uint64)
        if theory.refills_bits:
            noise[:] = new_state(theory.system.common_stream("noise", run))
        self._noise = pace.keep(noise)

    def advance(self, steps: range, growth: Floats) -> Stretch:
        first_sampled, shares = self.sampling.transient + 1 - steps.start, self._shares[: len(steps)]
        the_map = self._theory.map
        care = _Care(self._theory.refills_bits, self._noise, bool(len(the_map.jumps)), the_map.dives_deep)
        first_seen = 0 if self.sampling.trajectory else first_sampled
        _iterate(
            the_map.lookup,
            self.alphas,
            self.state,
            care,
            growth[0],
            growth[1],
            first_seen,
            first_sampled,
            shares,
        )
        return Stretch(shares, shares[:, 0], shares[..., 0])

    def ends(self) -> Floats:
        return self.state.T


@kernel
def _iterate(
    lookup: Lookup,
    alphas: Floats,
    state: Floats,
    care: _Care,
    logarithms: Floats,
    factors: Floats,
    first_seen: int,
    first_sampled: int,
    shares: Floats,
) -> None:
    """One step for each row of `shares`. States count from `first_seen`, and slopes from `first_sampled`."""
    lanes = len(alphas)
    rho, phi = state[0], state[1]
    g, h, stretch = np.empty(lanes), np.empty(lanes), np.empty(lanes)
    slots = np.empty(lanes, np.int32)
    for step in range(len(shares)):
        if step >= first_seen:
            for lane in range(lanes):
                shares[step, 0, lane], shares[step, 1, lane] = rho[lane], phi[lane]
        look_up_many(lookup, rho, g, h, stretch, slots)
        if care.refills or step >= first_sampled:
            for lane in range(lanes):
                stretch[lane] = abs(alphas[lane] * stretch[lane] + (1 - alphas[lane]))
        _blend(phi, h, alphas)
        if care.refills:  # the dense map, in which ρ is φ
            for lane in range(lanes):
                if care.has_jumps and abs(phi[lane] - g[lane]) < 1e-13:
                    phi[lane] = _stop_short(lookup.breaks, rho[lane], phi[lane], g[lane], alphas[lane])
                phi[lane] = rho[lane] = _refill(phi[lane], rho[lane], stretch[lane], care.noise[lane])
        elif care.stays_below_1:
            for lane in range(lanes):
                ceiling = 1.0 if rho[lane] == 1 else 1.0 - 2.0**-53
                rho[lane] = min(_clip(alphas[lane] * g[lane] + (1 - alphas[lane]) * rho[lane]), ceiling)
        else:
            _blend(rho, g, alphas)
        if step >= first_sampled:
            _grow(logarithms, factors, stretch)


@inline
def _blend(x: Floats, image: Floats, alphas: Floats) -> None:
    for lane in range(len(x)):
        x[lane] = _clip(alphas[lane] * image[lane] + (1 - alphas[lane]) * x[lane])


@inline
def _grow(logarithms: Floats, factors: Floats, stretch: Floats) -> None:
    """A logarithm is slow, so it is taken only when the running product nears the end of its range."""
    extreme = False
    for lane in range(len(factors)):
        factors[lane] *= stretch[lane]
        extreme |= (factors[lane] < 1e-150) | (factors[lane] > 1e150)
    for lane in range(len(factors) if extreme else 0):
        if not 1e-150 <= factors[lane] <= 1e150:
            logarithms[lane], factors[lane] = logarithms[lane] + math.log(factors[lane]), 1.0


@inline
def _clip(x: float) -> float:
    """Into [0, 1]. The slow subnormal numbers become 0."""
    return 0.0 if x < 1e-300 else x if x < 1.0 else 1.0


@inline
def _stop_short(breaks: Floats, old: float, new: float, image: float, alpha: float) -> float:
    """An orbit that is drawn to the very end of its piece never gets there, except by rounding."""
    piece = piece_of(breaks, old)
    left, right = breaks[piece], breaks[piece + 1]
    if alpha == 1 and abs(new - old) > 1e-9:
        return new
    if new >= right and image <= right * (1 + 1e-15):
        return float(np.nextafter(right, 0.0))
    return left if new < left and image >= np.nextafter(left, 0.0) * (1 - 1e-15) else new


@inline
def _refill(new: float, old: float, stretch: float, noise: Array) -> float:
    """Replace the low bits that a stretching step has shifted out of the number.

    The tent map doubles exactly, so without this every orbit runs out of bits and falls to 0 in 55 steps.
    """
    if stretch <= 1.0 or old in (0.0, 1.0):
        return new
    blurred = abs(new + (uniform(noise) - 0.5) * stretch * old * 2.0**-50)
    return min(blurred if blurred < 1.0 else 2.0 - blurred, 1.0 - 2.0**-53)
