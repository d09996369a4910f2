"""`MapOrbits`: the orbits of a one-variable map in discrete time, for many values of α side by side."""

import math
from typing import NamedTuple

import numpy as np

from influence_cli.engines import Pace
from influence_cli.engines.theory.equations import SMALLEST_SHARE
from influence_cli.engines.theory.maps import Lookup, look_up_many
from influence_cli.engines.theory.one_variable import FIRST_GROUP, OneVariable
from influence_cli.engines.theory.orbits import Orbit, Stretch
from influence_cli.engines.theory.theory import Theory
from influence_cli.model import Sampling
from influence_cli.numerics.arrays import Array, Floats
from influence_cli.numerics.jit import inline, kernel
from influence_cli.numerics.piecewise import segment_of
from influence_cli.numerics.streams import new_state, uniform

_SAMPLES_PER_STRETCH = 2**17  # of all lanes together
_BELOW_ONE = 1.0 - 2.0**-53  # the largest number that is
_LEAST_FACTOR, _GREATEST_FACTOR = 1e-150, 1e150  # that a running product is left at


class _Precautions(NamedTuple):
    """What must be done so that rounding does not decide the fate of an orbit."""

    refills_bits: bool  # for the dense map; see `_refill`
    noise: Array  # the random state of each lane, for that
    has_jumps: bool  # see `_stop_short`
    stays_below_one: bool  # ρ = 1 may lead to exactly 0, from where a little less would come back


class MapOrbits(Orbit):
    """The orbits of a `OneVariable`, read from its table. Each column of `state` is the state of a lane."""

    def __init__(
        self, theory: OneVariable, run: int, start: Floats, alphas: Floats, sampling: Sampling, pace: Pace
    ) -> None:
        self.alphas, self.sampling = alphas, sampling
        self.steps_per_stretch = _SAMPLES_PER_STRETCH // len(alphas) + 1
        self._shares = np.empty((min(self.steps_per_stretch, sampling.steps + 1), 2, len(alphas)))
        self.state = pace.keep(np.multiply(start.T, np.ones(len(alphas)), order="C"))
        self._noise = np.zeros((len(alphas), 4), np.uint64)
        if theory.refills_bits:
            self._noise[:] = new_state(theory.system.common_stream("noise", run))
        pace.keep(self._noise)
        self.use(theory)

    def use(self, theory: Theory) -> None:
        assert isinstance(theory, OneVariable)
        self.theory, self._map, self._group_maps = theory, theory.map, theory.group_maps
        self._precautions = _Precautions(
            refills_bits=theory.refills_bits,
            noise=self._noise,
            has_jumps=len(theory.map.jumps) > 0,
            stays_below_one=theory.map.dives_deep,
        )

    def wake(self) -> None:
        """Every step is taken anyway."""

    def advance(self, steps: range, growth: Floats) -> Stretch:
        shares = self._shares[: len(steps)]
        groups = np.zeros((len(self.state) - FIRST_GROUP, len(steps), len(self.alphas)))
        first_sampled = self.sampling.transient + 1 - steps.start
        first_kept = 0 if self.sampling.trajectory or len(groups) else first_sampled
        _iterate(
            self._map.lookup,
            self.alphas,
            self.state,
            self._precautions,
            growth[0],
            growth[1],
            first_kept,
            first_sampled,
            shares,
        )
        for group, its_map in self._group_maps.items():
            _follow(its_map.lookup, self.alphas, shares, self.state[FIRST_GROUP + group], groups[group])
        return Stretch(shares, shares[:, 0], groups.T, shares[..., 0])

    def ends(self) -> Floats:
        return self.state.T


@kernel
def _iterate(
    lookup: Lookup,
    alphas: Floats,
    state: Floats,
    precautions: _Precautions,
    logarithms: Floats,
    factors: Floats,
    first_kept: int,
    first_sampled: int,
    shares: Floats,
) -> None:
    """Take a step for each row of `shares`, and from `first_kept` on write the state before it there.

    From `first_sampled` on, |dρ′/dρ| is multiplied into each lane's growth, which is exp(logarithm) × factor.
    """
    lanes = len(alphas)
    rho, phi = state[0], state[1]
    g, h, slopes = np.empty(lanes), np.empty(lanes), np.empty(lanes)
    slots = np.empty(lanes, np.int32)
    for step in range(len(shares)):
        if step >= first_kept:
            for lane in range(lanes):
                shares[step, 0, lane], shares[step, 1, lane] = rho[lane], phi[lane]
        look_up_many(lookup, rho, g, h, slopes, slots)
        if precautions.refills_bits or step >= first_sampled:
            for lane in range(lanes):  # from g′ to |dρ′/dρ|
                slopes[lane] = abs(alphas[lane] * slopes[lane] + (1 - alphas[lane]))

        _move_towards(phi, h, alphas)
        if precautions.refills_bits:  # the dense map, in which ρ is φ
            for lane in range(lanes):
                if precautions.has_jumps and abs(phi[lane] - g[lane]) < 1e-13:
                    phi[lane] = _stop_short(lookup.breaks, rho[lane], phi[lane], g[lane], alphas[lane])
                phi[lane] = rho[lane] = _refill(phi[lane], rho[lane], slopes[lane], precautions.noise[lane])
        elif precautions.stays_below_one:
            for lane in range(lanes):
                ceiling = 1.0 if rho[lane] == 1 else _BELOW_ONE
                rho[lane] = min(_clip(alphas[lane] * g[lane] + (1 - alphas[lane]) * rho[lane]), ceiling)
        else:
            _move_towards(rho, g, alphas)

        if step >= first_sampled:
            _multiply_growth(logarithms, factors, slopes)


@kernel
def _follow(lookup: Lookup, alphas: Floats, shares: Floats, active: Floats, course: Floats) -> None:
    """Step a group's `active` share in each lane, under the ρ in `shares`, and write it before each step."""
    lanes = len(alphas)
    g, h, slopes, slots = np.empty(lanes), np.empty(lanes), np.empty(lanes), np.empty(lanes, np.int32)
    for step in range(len(shares)):
        for lane in range(lanes):
            course[step, lane] = active[lane]
        look_up_many(lookup, shares[step, 0], g, h, slopes, slots)
        _move_towards(active, h, alphas)


@inline
def _move_towards(x: Floats, image: Floats, alphas: Floats) -> None:
    """x′ = α image + (1 − α) x, in each lane."""
    for lane in range(len(x)):
        x[lane] = _clip(alphas[lane] * image[lane] + (1 - alphas[lane]) * x[lane])


@inline
def _multiply_growth(logarithms: Floats, factors: Floats, slopes: Floats) -> None:
    """A logarithm is slow, so it is taken only when a running product nears the end of its range."""
    any_extreme = False
    for lane in range(len(factors)):
        factors[lane] *= slopes[lane]
        any_extreme |= (factors[lane] < _LEAST_FACTOR) | (factors[lane] > _GREATEST_FACTOR)
    if any_extreme:
        for lane in range(len(factors)):
            if not _LEAST_FACTOR <= factors[lane] <= _GREATEST_FACTOR:
                logarithms[lane] += math.log(factors[lane])
                factors[lane] = 1.0


@inline
def _clip(x: float) -> float:
    """The nearest share in [0, 1]. One that is too small to compute with quickly becomes 0."""
    if x < SMALLEST_SHARE:
        return 0.0
    return x if x < 1.0 else 1.0


@inline
def _stop_short(breaks: Floats, old: float, new: float, image: float, alpha: float) -> float:
    """Keep an orbit in its segment if it is only drawn towards the end, where the map may jump.

    Each step then covers a part of the distance, so only rounding could take the orbit across.
    """
    arrives_in_one_step = alpha == 1 and abs(new - old) > 1e-9
    if arrives_in_one_step:
        return new
    segment = segment_of(breaks, old)
    left, right = breaks[segment], breaks[segment + 1]
    if new >= right and image <= right * (1 + 1e-15):
        return float(np.nextafter(right, 0.0))
    if new < left and image >= np.nextafter(left, 0.0) * (1 - 1e-15):
        return float(left)
    return new


@inline
def _refill(new: float, old: float, slope: float, noise: Array) -> float:
    """Put random digits in place of those that a step with a slope above 1 has shifted out of a number.

    The tent map doubles exactly, so without this every orbit runs out of bits and falls to 0 in 55 steps.
    A real number would have had further digits, and the random ones stand for those.
    """
    if slope <= 1.0 or old in (0.0, 1.0):
        return new
    blurred = abs(new + (uniform(noise) - 0.5) * slope * old * 2.0**-50)
    reflected = blurred if blurred < 1.0 else 2.0 - blurred
    return min(reflected, _BELOW_ONE)
