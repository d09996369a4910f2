"""Orbits of a one-variable map, for many values of α side by side."""

import math

import numpy as np

from influence_cli.engines.pace import Pace
from influence_cli.engines.tally import Tally, lanes_of
from influence_cli.engines.task import Outputs, Task
from influence_cli.engines.theory.attractor import Attractors
from influence_cli.engines.theory.maps import Lookup, look_up_many, make_map
from influence_cli.numerics.arrays import Array, Floats
from influence_cli.numerics.jit import inline, kernel
from influence_cli.numerics.streams import new_state, uniform

_BUFFERED = 2**17  # samples of ρ between tallies


def compute(task: Task, pace: Pace) -> Outputs:
    system, spec, count = task.system, task.system.spec, len(task.alphas)
    the_map, tally, attractors = make_map(system), Tally(task, pace), Attractors(task, pace)
    first_sampled = spec.time.transient + 1
    first_seen = 0 if spec.record.trajectory else first_sampled
    longest = _BUFFERED // count + 1
    shares = np.empty((longest, 2, count))

    for run in pace.each(len(task.runs)):
        start = system.start_shares(task.runs[run]) * [the_map.has_edges, 1]
        state = pace.keep(np.outer(start, np.ones(count)))
        noise = np.zeros((0, 4), np.uint64)
        if spec.engine == "dense":
            noise = pace.keep(np.tile(new_state(system.common_stream("noise", task.runs[run])), (count, 1)))
        orbits = (the_map.lookup, task.alphas, state, noise, attractors.growth[run])
        lanes = lanes_of(np.arange(count), run)

        for span in pace.strides(first_seen, 10**9):
            _iterate(*orbits, len(span), len(span), len(span), shares)
        for span in pace.strides(spec.time.steps + 1 - first_seen, longest):
            steps = range(first_seen + span.start, first_seen + span.stop)
            _iterate(*orbits, len(steps), 0, first_sampled - steps.start, shares)
            tally.add_shares(lanes, steps, shares[: len(steps)])
            attractors.watch(slice(None), run, steps, shares[:, 0])
    return tally.outputs() | attractors.outputs()


@kernel
def _iterate(
    lookup: Lookup,
    alphas: Floats,
    state: Floats,
    noise: Array,
    growth: Floats,
    steps: int,
    first_seen: int,
    first_sampled: int,
    shares: Floats,
) -> None:
    """Take `steps` steps; from `first_seen` on note each state, and from `first_sampled` on its slope."""
    lanes = len(alphas)
    rho, phi = state[0], state[1]
    g, h, stretch = np.empty(lanes), np.empty(lanes), np.empty(lanes)
    slots = np.empty(lanes, np.int32)
    for step in range(steps):
        if step >= first_seen:
            for lane in range(lanes):
                shares[step, 0, lane], shares[step, 1, lane] = rho[lane], phi[lane]
        look_up_many(lookup, rho, g, h, stretch, slots)
        if len(noise) or step >= first_sampled:
            for lane in range(lanes):
                stretch[lane] = abs(alphas[lane] * stretch[lane] + (1 - alphas[lane]))
        _blend(phi, h, alphas)
        if len(noise):  # the dense map, in which ρ is φ
            for lane in range(lanes):
                phi[lane] = rho[lane] = _refill(phi[lane], rho[lane], stretch[lane], noise[lane])
        else:
            _blend(rho, g, alphas)
        if step >= first_sampled:
            _grow(growth[0], growth[1], stretch)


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
