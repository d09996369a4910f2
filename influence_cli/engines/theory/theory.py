"""`Theory`: what every theory provides, and its orbits in discrete and in continuous time."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import ClassVar, NamedTuple, Protocol

import numpy as np

from influence_cli.engines import Cost, Pace
from influence_cli.errors import InfluenceError
from influence_cli.model import Realization, Sampling, System
from influence_cli.numerics.arrays import Array, Floats
from influence_cli.numerics.jit import kernel


class Equations(Protocol):
    """A theory's step. If it is a `NamedTuple` with an `allocating_method`, its orbits are compiled."""

    def step(self, alpha: float, x: Floats, tangents: Floats) -> tuple[Floats, Floats]:
        """The next state, and the Jacobian of the step applied to each row of `tangents`."""


class Stretch(NamedTuple):
    """Some steps of an orbit."""

    shares: Floats  # (step, ρ and φ, lane)
    signal: Floats  # (step, lane): one number that repeats only when the state does
    path: Floats  # (step, component): the states of a single lane


class Theory(ABC):
    """A deterministic equation for a vector of shares, x. Its orbits are written here, once."""

    lanes: ClassVar[int] = 1  # how many values of α its `Orbit` takes at once
    has_tangents: ClassVar[bool] = True  # can `step` carry tangents? They give the Lyapunov exponent
    block = 64  # steps between saves. An adaptive integrator's result depends on it
    equations: Equations

    @staticmethod
    def takes(system: System) -> bool:
        """Is it the one to use for this system, where an engine has several theories?"""
        return True

    @staticmethod
    @abstractmethod
    def cost(system: System, alphas: int) -> Cost:
        """What it needs for so many values of α."""

    def __init__(self, realization: Realization) -> None:
        self.system = realization.system

    @abstractmethod
    def start(self, run: int) -> Floats:
        """The state at step 0."""

    @abstractmethod
    def shares(self, path: Floats) -> Floats:
        """The observables ρ and φ of each state, as (state, 2)."""

    def signal(self, path: Floats) -> Floats:
        """Components can cycle while ρ stands still, so the period is read off an uneven mixture of them."""
        return np.asarray((path * generic_direction(path.shape[1])).sum(axis=1) / np.sqrt(path.shape[1]))

    def rate(self, x: Floats, tangents: Floats) -> tuple[Floats, Floats]:
        """dx/dt in continuous time, and its Jacobian applied to the tangents.

        This holds where the step is x′ = α m(x) + (1 − α) x, whose limit is dx/dt = m(x) − x.
        """
        image, pushed = self.equations.step(1.0, np.clip(x, 0, 1), tangents)
        return image - x, pushed - tangents

    def flow(self, state: Floats, units: int) -> tuple[Floats, Floats]:
        """Advance `state` in continuous time. Return the states passed, and the tangent's log growths."""

        def rate(joined: Floats) -> Floats:
            point = joined[:-1].reshape(2, -1)
            dx, (dv,) = self.rate(point[0], point[1:])
            stretch = (dv * point[1]).sum() / (point[1] * point[1]).sum()
            return np.concatenate([dx, dv - stretch * point[1], [stretch]])

        solution = integrate(rate, np.append(state, 0), units, tolerance=1e-11)
        state[:] = solution[-1, :-1].reshape(2, -1)
        return solution[:-1, : state.shape[1]], np.diff(solution[:, -1])

    def orbit(self, run: int, alphas: Floats, sampling: Sampling, pace: Pace) -> "Orbit":
        """The orbit from the start of a run. A theory may have a faster kind."""
        return Orbit(self, run, alphas, sampling, pace)


class Orbit:
    """Follows a theory block by block. `state` is the point x, above a unit tangent if there is one."""

    def __init__(self, theory: Theory, run: int, alphas: Floats, sampling: Sampling, pace: Pace) -> None:
        self.theory, self.alphas, self.sampling = theory, alphas, sampling
        self.block, x = theory.block, theory.start(run)
        self._direction = generic_direction(len(x))
        self.state = pace.keep(np.stack([x, self._direction][: 1 + theory.has_tangents]))

    def advance(self, steps: range, growth: Floats) -> Stretch:
        """Take these steps. growth[0] gains the logarithm of what a disturbance grows in the sampled ones."""
        if self.theory.system.continuous:
            path, logarithms = self.theory.flow(self.state, len(steps))
        else:
            path, logarithms = np.empty((len(steps), self.state.shape[1])), np.zeros(len(steps))
            iterate = _compiled_iterate if isinstance(self.theory.equations, tuple) else _iterate
            iterate(self.theory.equations, self.alphas[0], self.state, self._direction, path, logarithms)
        growth[0] += logarithms[np.array(steps) > self.sampling.transient].sum()
        shares = np.repeat(self.theory.shares(path)[..., None], len(self.alphas), axis=2)
        signal = self.theory.signal(path) if self.theory.has_tangents else shares[:, 0, 0]
        return Stretch(shares, signal[:, None], path)


def generic_direction(size: int) -> Floats:
    """A unit vector that treats no two components alike."""
    direction = 1 + np.cos(np.arange(size)) / 2
    return direction / np.linalg.norm(direction)


def integrate(
    rate: Callable[[Floats], Floats],
    start: Floats,
    units: int,
    method: str = "RK45",
    tolerance: float = 1e-10,
) -> Floats:
    """The solution of a smooth equation dx/dt = rate(x) at times 0 … units, a row for each."""
    from scipy.integrate import solve_ivp

    times = np.arange(units + 1.0)
    solution = solve_ivp(
        lambda _, x: rate(x), (0, units), start, method, times, rtol=tolerance, atol=tolerance / 1000
    )
    if not solution.success:
        raise InfluenceError(f"time.continuous: the integration failed: {solution.message}")
    return np.asarray(solution.y.T)


def _iterate(
    equations: Equations, alpha: float, state: Array, fresh: Floats, path: Floats, growth: Floats
) -> None:
    """A tangent that the step has annihilated starts again as `fresh`."""
    x, tangents = state[0].copy(), state[1:].copy()
    for step in range(len(path)):
        path[step] = x
        x, tangents = equations.step(alpha, x, tangents)
        x = np.minimum(x, 1.0)
        for tangent in tangents:
            square = (tangent**2).sum()
            growth[step], tangent[:] = np.log(square) / 2, tangent / np.sqrt(square) if square else fresh
    state[0], state[1:] = x, tangents


_compiled_iterate = kernel(_iterate)
