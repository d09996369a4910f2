"""`Theory`: what every theory provides. `orbits` and `analysis` are written over this alone."""

import math
from abc import ABC, abstractmethod
from typing import ClassVar

import numpy as np

from influence_cli.engines import Cost
from influence_cli.engines.theory.equations import Equations, generic_direction, iterate
from influence_cli.engines.theory.flows import flow_with_tangent
from influence_cli.model import Realization, System
from influence_cli.numerics.arrays import Array, Floats, Ints

# To see whether an orbit has underflowed: does this share grow so many times over in so many steps?
_FAINT, _CLEAR_GROWTH, _TRIAL_STEPS = 1e-200, 1e3, 60
_UPDATES_TO_SETTLE, _COST_WHEN_SETTLED = 300, 0.05
_WORK_PER_STRETCH, _LONGEST_STRETCH = 2**23, 4096


class Theory(ABC):
    """A deterministic equation for a vector of shares, x.

    A subclass sets `equations`, `mass` and `degree_of` when it is made.
    """

    lanes: ClassVar[int] = 1  # how many values of α are followed side by side
    has_nodes: ClassVar[bool] = False  # is its state that of each node of one network?
    has_tangents: ClassVar[bool] = True  # without `push` it has no Lyapunov exponent, and cannot be analyzed
    is_smooth_at_rest: ClassVar[bool] = True  # has the step a Jacobian where all nodes agree?
    may_have_corners: ClassVar[bool] = False  # is it a map of ρ that can have jumps, kinks and cusps?
    steps_are_time: ClassVar[bool] = True  # if not, α has no part in them
    steps_per_stretch = (
        64  # an orbit can be saved after each stretch. An adaptive integrator's result depends on it
    )
    equations: Equations
    mass: Floats  # for each component, the share of all nodes that it describes
    degree_of: Ints  # for each component, the degree of those nodes

    @staticmethod
    def takes(system: System) -> bool:
        """Should an engine that has several theories use this one for a system?"""
        return True

    @staticmethod
    def check(system: System) -> None:
        """Raise `InputError` for a system that it does not cover, or cannot afford. Most cover all."""
        return

    @staticmethod
    @abstractmethod
    def cost(system: System, alphas: int) -> Cost:
        """A forecast of the time and memory that it needs for so many values of α."""

    @staticmethod
    def busy_share(system: System, updates: float) -> float:
        """For forecasts: what share of their `cost` the steps take, in a run of so many updates of each node.

        Steps cost little once an orbit has settled. Under the paper's responses it may never do so. Where
        nodes keep their traits and can turn off, it never does, since some classes decay for ever.
        """
        rule = system.rule
        share = min(_COST_WHEN_SETTLED + _UPDATES_TO_SETTLE / max(updates, 1), 1)
        if system.continuous:
            return share
        if rule.keeps_traits and rule.reads_own_state and not rule.keys.permanent:
            return 1.0
        return math.sqrt(share) if rule.is_mean_response else share

    def __init__(self, realization: Realization) -> None:
        self.system = realization.system

    def lengthen_stretches(self, work: int) -> None:
        """Let an orbit in discrete time take more steps at a time, if a step adds only so many terms."""
        if not self.system.continuous:
            self.steps_per_stretch = min(
                max(_WORK_PER_STRETCH // work, self.steps_per_stretch), _LONGEST_STRETCH
            )

    @abstractmethod
    def start(self, run: int) -> Floats:
        """The state at step 0."""

    @abstractmethod
    def shares(self, path: Floats) -> Floats:
        """A row of ρ and φ for each state in `path`."""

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
        """A number for each state, whose period is that of the orbit.

        Components can cycle while ρ stands still, so it is an uneven mixture of them.
        """
        return np.asarray((path * generic_direction(path.shape[1])).sum(axis=1) / np.sqrt(path.shape[1]))

    def kinks(self) -> Floats:
        """The values of ρ at which the step or its slope jumps."""
        return np.empty(0)

    def flow(self, state: Floats, duration: int) -> tuple[Floats, Floats]:
        """Advance the `state` of an `Orbit` in continuous time.

        Return x at the start of each unit of time, and the logarithm of what a disturbance grows in each.
        """
        return flow_with_tangent(self.equations, state, duration, activity=self.shares(state[:1]).max())

    def cautions(self, run: int, ends: Floats, alphas: Floats) -> dict[str, Array]:
        """Which of the orbits that ended in these states should not be trusted, by the reason.

        `results.summary` words each reason. Here an orbit has underflowed if it lies at exactly 0, although
        it started inside and the faintest activity would grow.
        """
        if self.system.continuous or ends.all():
            return {}
        dead = ~self.shares(ends).any(axis=1)
        if not dead.any() or not 0 < self.system.start_share(run) < 1:
            return {}
        x, alpha = self.uniform(_FAINT), alphas[dead].max()
        x = iterate(self.equations, alpha, x, _TRIAL_STEPS)
        return {"underflow": dead & (self.shares(x[None])[0, 0] > _CLEAR_GROWTH * _FAINT)}
