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
_WORK_PER_STRETCH, _SHORTEST_STRETCH, _LONGEST_STRETCH = 2**23, 4, 4096
_NUDGE = 1e-6  # the part of the way back to the start that a carried state is moved


class Theory(ABC):
    """A deterministic equation for a vector of shares, x.

    A subclass sets `equations`, `mass` and `degree_of` when it is made. One that implements groups also sets
    `group_sizes` and `group_mixtures`.
    """

    lanes: ClassVar[int] = 1  # how many values of α are followed side by side
    has_nodes: ClassVar[bool] = False  # is its state that of each node of one network?
    has_tangents: ClassVar[bool] = True  # without `push` it has no Lyapunov exponent, and cannot be analyzed
    is_smooth_at_rest: ClassVar[bool] = True  # has the step a Jacobian where all nodes agree?
    may_have_corners: ClassVar[bool] = False  # is it a map of ρ that can have jumps, kinks and cusps?
    steps_are_time: ClassVar[bool] = True  # if not, α has no part in them
    # An orbit can be saved after each stretch. An adaptive integrator's result depends on their length.
    steps_per_stretch = 64
    equations: Equations
    mass: Floats  # for each component, the share of all nodes that it describes
    degree_of: Ints  # for each component, the degree of those nodes
    group_sizes: Floats = np.empty(0)  # each group's share of the nodes
    group_mixtures: Floats  # what each component counts for in the active share of each group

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
        if any(
            each.keeps_traits and each.reads_own_state and not each.keys.permanent for each in system.rules
        ):
            return 1.0
        return math.sqrt(share) if rule.is_mean_response else share

    def __init__(self, realization: Realization) -> None:
        self.realization, self.system = realization, realization.system

    def lengthen_stretches(self, work: int) -> None:
        """Let an orbit in discrete time take more steps at a time, if a step adds only so many terms.

        A flow keeps the time that a stretch takes, however long its steps are.
        """
        if self.system.continuous:
            steps = math.ceil(self.steps_per_stretch / self.system.interval)
            self.steps_per_stretch = min(max(steps, _SHORTEST_STRETCH), _LONGEST_STRETCH)
        else:
            self.steps_per_stretch = min(
                max(_WORK_PER_STRETCH // work, self.steps_per_stretch), _LONGEST_STRETCH
            )

    @abstractmethod
    def start(self, run: int) -> Floats:
        """The state at step 0."""

    @abstractmethod
    def shares(self, path: Floats) -> Floats:
        """A row of ρ and φ for each state in `path`."""

    def group_shares(self, path: Floats) -> Floats:
        """A row of each group's active share for each state in `path`. Only a system with groups has them."""
        return np.asarray(np.einsum("sc,gc->sg", path, self.group_mixtures))

    def exact_by_group(self, shares: Floats) -> Floats:
        """A copy of shares whose last axis is the group, with fixed states exact and empty groups NaN."""
        exact = np.clip(shares, 0, 1)
        for index, group in enumerate(self.system.groups):
            if not self.group_sizes[index]:
                exact[..., index] = np.nan
            elif group.state is not None:
                exact[..., index] = group.state
        return exact

    def groups_at_rest(self, x: Floats) -> Floats:
        """The active share of each group at a fixed point."""
        return self.exact_by_group(self.group_shares(x[None])[0])

    def uniform(self, share: float) -> Floats:
        """The state in which each node that can change is on with this chance, independently of others."""
        return np.full(len(self.mass), share, float)

    def taken_over(self, x: Floats, old: "Theory") -> Floats:
        """The state here that is like a state of another theory. Degrees that it lacks start at random."""
        if np.array_equal(old.degree_of, self.degree_of):
            return x
        new = self.uniform(old.shares(x[None])[0, 0])
        for degree in np.intersect1d(old.degree_of, self.degree_of):
            source, target = old.degree_of == degree, self.degree_of == degree
            if source.sum() == target.sum():
                new[target] = x[source]
        return new

    def carried_on(self, end: Floats, old: "Theory", start: Floats) -> Floats:
        """The state in which a cell of a loop begins, after the previous cell's theory came to this end.

        It is moved a little towards the spec's start, so that it cannot stick where it has become unstable.
        """
        x = self.taken_over(end, old)
        return x + _NUDGE * (start - x)

    def safe_step(self, alpha: float) -> float:
        """The α to iterate it with. A flow takes Euler steps, short enough to keep all shares positive."""
        if not self.system.continuous:
            return alpha
        degrees = np.unique(self.degree_of)
        step = 0.5 / max(
            1, *(rule.unchecked().chances(degrees).fastest().max() for rule in self.system.rules)
        )
        if not self.is_smooth_at_rest:  # in the AME a node also changes class whenever a neighbour flips
            step /= degrees[-1] + 1
        return float(step)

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

    def flow(self, state: Floats, steps: int) -> tuple[Floats, Floats]:
        """Advance the `state` of an `Orbit` in continuous time.

        Return x at the start of each step, and the logarithm of what a disturbance grows in each.
        """
        return flow_with_tangent(self.equations, state, self.times(steps), self._activity, self.may_change)

    def _activity(self, x: Floats) -> float:
        return float(self.shares(x[None]).max())

    @property
    def may_change(self) -> bool:
        """Can the numbers of some rule be others later in the run?"""
        return any(rule.moves for rule in self.system.rules)

    def times(self, steps: int) -> Floats:
        """The time at which each of so many steps of a flow begins, from 0 on, and the last one ends."""
        return np.arange(steps + 1.0) * self.system.interval

    def cautions(self, run: int, ends: Floats, alphas: Floats) -> dict[str, Array]:
        """Which of the orbits that ended in these states should not be trusted, by the reason.

        `results.summary` words each reason. Here an orbit has underflowed if it lies at exactly 0, although
        it started inside and the faintest activity would grow.
        """
        may_come_back = self.may_change or not self.system.continuous
        if ends.all() or not may_come_back:
            return {}
        dead = ~self.shares(ends).any(axis=1)
        if not dead.any() or not 0 < self.system.start_share(run) < 1:
            return {}
        step = self.safe_step(alphas[dead].max())
        steps = math.ceil(_TRIAL_STEPS / step) if self.system.continuous else _TRIAL_STEPS
        x = iterate(self.equations, step, self.uniform(_FAINT), steps)
        return {"underflow": dead & (self.shares(x[None])[0, 0] > _CLEAR_GROWTH * _FAINT)}
