"""`Theory`: what every theory provides. `orbits` and `analysis` are written over this alone."""

from abc import ABC, abstractmethod
from typing import ClassVar, Protocol

import numpy as np

from influence_cli.engines import Cost, Pace
from influence_cli.engines.theory.orbits import Orbit, flow_with_tangent, generic_direction
from influence_cli.model import Realization, Sampling, System
from influence_cli.numerics.arrays import Array, Floats, Ints

_FAINT, _TRIAL_STEPS = 1e-200, 60


class Equations(Protocol):
    """A theory's step. In continuous time, the step at α = 1 is x + dx/dt.

    Plain NumPy will do. If the class is a `NamedTuple` with `allocating_method`s, whole orbits are compiled.
    """

    def step(self, alpha: float, x: Floats) -> tuple[Floats, Floats]:
        """The next state, and whatever `push` needs to know of this one."""

    def push(self, alpha: float, slopes: Floats, tangent: Floats) -> Floats:
        """The Jacobian of that step, applied to a small change of the state."""

    def restrict(self, tangent: Floats) -> Floats:
        """The part of a change that matters for stability: that which keeps the theory's invariants."""


class Theory(ABC):
    """A deterministic equation for a vector of shares, x."""

    lanes: ClassVar[int] = 1  # how many values of α its `Orbit` takes at once
    has_nodes: ClassVar[bool] = False  # is its state that of each node of one network?
    has_tangents: ClassVar[bool] = True  # without `push` it has no Lyapunov exponent, and cannot be analyzed
    is_smooth_at_rest: ClassVar[bool] = True  # has the step a Jacobian where all nodes agree?
    may_have_corners: ClassVar[bool] = False  # is it a map of ρ that can have jumps, kinks and cusps?
    steps_are_time: ClassVar[bool] = True  # if not, α has no part in them
    block = 64  # steps between saves. An adaptive integrator's result depends on it
    equations: Equations
    mass: Floats  # for each component, the share of all nodes that it describes
    degree_of: Ints  # and their degree, by which a state is carried over to a network with other degrees

    @staticmethod
    def takes(system: System) -> bool:
        """Is it the one to use for this system, where an engine has several theories?"""
        return True

    @staticmethod
    def check(system: System) -> None:
        """Raise `InputError` for a system that it does not cover, or cannot afford. Most cover all."""
        return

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

    def uniform(self, share: float) -> Floats:
        """The state in which every node is on with this chance, independently of all others."""
        return np.full(len(self.mass), share, float)

    def by_type(self, x: Floats) -> Floats | None:
        """The active share of each type of node, where the network says which types are linked."""
        return None

    def without_seeds(self) -> "Theory":
        """The theory in which to ask whether activity takes off. It differs if the start is built in."""
        return self

    def signal(self, path: Floats) -> Floats:
        """Components can cycle while ρ stands still, so the period is read off an uneven mixture of them."""
        return np.asarray((path * generic_direction(path.shape[1])).sum(axis=1) / np.sqrt(path.shape[1]))

    def kinks(self) -> Floats:
        """The values of ρ at which the step or its slope jumps."""
        return np.empty(0)

    def flow(self, state: Floats, units: int) -> tuple[Floats, Floats]:
        """Advance an `Orbit`'s state in continuous time. Return the states passed, and their log growths."""
        return flow_with_tangent(self, state, units)

    def orbit(self, run: int, alphas: Floats, sampling: Sampling, pace: Pace) -> Orbit:
        """The orbit from the start of a run. A theory may have a faster kind."""
        return Orbit(self, run, alphas, sampling, pace)

    def cautions(self, run: int, ends: Floats, alphas: Floats) -> dict[str, Array]:
        """Which of the orbits that ended in these states should not be trusted, by the reason.

        `results.summary` words each reason. Here an orbit has underflowed if it lies at exactly 0, although
        it started inside and the faintest activity would grow.
        """
        dead = ~self.shares(ends).any(axis=1)
        if self.system.continuous or not dead.any() or not 0 < self.system.start_share(run) < 1:
            return {}
        x = self.uniform(_FAINT)
        for _ in range(_TRIAL_STEPS):
            x = self.equations.step(alphas[dead].max(), x)[0]
        return {"underflow": dead & (self.shares(x[None])[0, 0] > 1e3 * _FAINT)}
