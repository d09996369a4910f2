"""Orbits of a one-variable map, for many values of α side by side."""

import math
from typing import TYPE_CHECKING

import numpy as np

from influence_cli.engines import Pace
from influence_cli.engines.theory.maps import Lookup, look_up_many
from influence_cli.engines.theory.theory import Orbit, Stretch
from influence_cli.model import Sampling
from influence_cli.numerics.arrays import Array, Floats
from influence_cli.numerics.jit import inline, kernel
from influence_cli.numerics.streams import new_state, uniform

if TYPE_CHECKING:
    from influence_cli.engines.theory.one_variable import OneVariable

_BUFFERED = 2**17  # samples of ρ between tallies


class MapOrbits(Orbit):
    """The faster orbit of a `OneVariable` in discrete time. `state` is ρ and φ for each lane."""

    def __init__(
        self, theory: "OneVariable", run: int, alphas: Floats, sampling: Sampling, pace: Pace
    ) -> None:
        self._theory, self.alphas, self.sampling = theory, alphas, sampling
        self.block = _BUFFERED // len(alphas) + 1
        self._shares = np.zeros((min(self.block, sampling.steps + 1), 2, len(alphas)))
        self.state = pace.keep(np.outer(theory.start(run), np.ones(len(alphas))))
        noise = new_state(theory.system.common_stream("noise", run))
        self._noise = pace.keep(np.tile(noise, (len(alphas), 1)))

    def advance(self, steps: range, growth: Floats) -> Stretch:
        first_sampled, shares = self.sampling.transient + 1 - steps.start, self._shares[: len(steps)]
        orbits = self._theory.map.lookup, self.alphas, self.state, self._theory.refills_bits, self._noise
        _iterate(
            *orbits,
            growth[0],
            growth[1],
            0 if self.sampling.trajectory else first_sampled,
            first_sampled,
            shares,
        )
        return Stretch(shares, shares[:, 0], shares[..., 0])


@kernel
def _iterate(
    lookup: Lookup,
    alphas: Floats,
    state: Floats,
    refilling: bool,
    noise: Array,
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
        if refilling or step >= first_sampled:
            for lane in range(lanes):
                stretch[lane] = abs(alphas[lane] * stretch[lane] + (1 - alphas[lane]))
        _blend(phi, h, alphas)
        if refilling:  # the dense map, in which ρ is φ
            for lane in range(lanes):
                phi[lane] = rho[lane] = _refill(phi[lane], rho[lane], stretch[lane], noise[lane])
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
def _refill(new: float, old: float, stretch: float, noise: Array) -> float:
    """Replace the low bits that a stretching step has shifted out of the number.

    The tent map doubles exactly, so without this every orbit runs out of bits and falls to 0 in 55 steps.
    """
    if stretch <= 1.0 or old in (0.0, 1.0):
        return new
    blurred = abs(new + (uniform(noise) - 0.5) * stretch * old * 2.0**-50)
    return min(blurred if blurred < 1.0 else 2.0 - blurred, 1.0 - 2.0**-53)
