"""`Stepper`: what every way of stepping the nodes offers."""

from abc import ABC, abstractmethod
from functools import cached_property
from typing import ClassVar, NamedTuple, Self

import numpy as np
from numpy import uint64

from influence_cli.engines import Cost, Pace, new_counts
from influence_cli.engines.simulation.lane_bits import clear_at_random, pack_lanes
from influence_cli.engines.simulation.observe.absorption import is_absorbing
from influence_cli.model import NEVER, Feature, Realization, System
from influence_cli.numerics.arrays import Array, Floats, Ints
from influence_cli.numerics.hashing import hash_words
from influence_cli.numerics.streams import new_state
from influence_cli.numerics.words import as_bytes

_QUICK_VISITS = 2**16  # of nodes and edges


class Lane(NamedTuple):
    """One run of one cell."""

    realization: Realization
    run: int
    alpha: float

    @property
    def never_updates(self) -> bool:
        """Is α = 0? In continuous time it has no meaning."""
        return self.alpha == 0 and not self.realization.system.continuous


class Variety(NamedTuple):
    """How many different rules, runs and realizations the lanes of one stepper hold."""

    rules: int
    runs: int
    realizations: int


class Stepper(ABC):
    """Steps one lane, or several on one network. All that changes is kept in the `Pace`.

    `state` has a word for each position, and in it a bit for each lane. Position i holds node order[i].
    """

    features: ClassVar[frozenset[Feature]] = frozenset()  # it gets no system that has any other
    lane_counts: ClassVar[range] = range(1, 2)  # how many lanes it takes at once
    state: Array
    order: Ints | slice = slice(None)

    @staticmethod
    @abstractmethod
    def takes(system: System, alphas: Floats) -> Array | bool:
        """Can it step this design and rule? The answer is for all these values of α, or for each.

        It is asked only about systems whose features are all in `features`.
        """

    @staticmethod
    def suits(systems: int, cells: int, runs: int) -> bool:
        """Should it get so many cells of so many systems, where so many runs share the network?"""
        return True

    @staticmethod
    def shares_draws(system: System) -> bool:
        """Does each node get the same random numbers, whatever the state? Only then has a twin any damage."""
        return True

    @staticmethod
    def runs_of_one_cell(system: System) -> int:
        """If its `lane_counts` is 1, it may still take so many runs of one cell, and step them in turn."""
        return 1

    @staticmethod
    @abstractmethod
    def cost(system: System, alphas: Floats) -> Cost:
        """A forecast for one run at each of these values of α, however many steppers that takes."""

    @staticmethod
    def cost_of_variety(system: System, alphas: Floats, variety: Variety) -> Cost:
        """What must be added to `cost`, if it takes several lanes and they differ in more than α."""
        return Cost(0, 0, 0)

    def __init__(
        self, lanes: list[Lane], pace: Pace, follows_nodes: bool = False, is_forked: bool = False
    ) -> None:
        self.lanes = lanes
        self.pace = pace
        self.follows_nodes = follows_nodes  # will `states` be called, before every step?
        self.is_forked = is_forked  # will it be copied? Then its random streams must go on even at rest
        self.alphas = np.array([lane.alpha for lane in lanes], float)
        self.realization, self.run = lanes[0].realization, lanes[0].run
        self.system = self.realization.system
        self._consensus_lasts: dict[tuple[Realization, int], bool] = {}  # by the number of active nodes
        kept_before = len(pace.kept)
        self.begin()
        self._kept = pace.kept[kept_before:]

    @abstractmethod
    def begin(self) -> None:
        """Set the state of step 0, and prepare what the steps need."""

    @abstractmethod
    def advance(self, steps: range, counts: Ints) -> None:
        """At each step, count and then update. counts[lane, i] is for steps[i], and is zero on entry."""

    @property
    def quick_steps(self) -> int:
        """So many steps take about as long as it does to stop and look at them."""
        system = self.system
        visits = system.nodes * (1 + system.ensemble.mean_degree) * max(system.interval, 1)
        return int(_QUICK_VISITS / visits)

    def new_counts(self, steps: int) -> Ints:
        """Zeros for so many steps of all the lanes, as `advance` takes them."""
        return new_counts(len(self.lanes), steps, groups=len(self.system.groups))

    def rests_from(self, lane: int, since: int, active: int) -> int:
        """The step from which no node of a lane can change, or `NEVER`.

        The lane has had its present state, with so many active nodes, since the step `since`.
        """
        realization = self.lanes[lane].realization
        if self.lanes[lane].never_updates:
            return since
        if 0 < active < self.system.nodes:
            return since if self.is_absorbed(lane, realization) else NEVER
        if (realization, active) not in self._consensus_lasts:
            self._consensus_lasts[realization, active] = self.is_absorbed(lane, realization)
        return since if self._consensus_lasts[realization, active] else NEVER

    def is_absorbed(self, lane: int, realization: Realization) -> bool:
        """Is it certain that no node of this lane can change, under the rules of this realization?"""
        if realization is not self.realization:
            realization = realization.afresh()  # so that the traits of all the lanes are never kept at once
        return is_absorbing(realization, self.by_node(lane))

    def retire(self, lane: int) -> None:  # noqa: B027 (most steppers would gain nothing)
        """Take note that a lane is at rest, so that it need only be counted from now on."""

    def restart(self, lane: int) -> None:
        """Put a lane back in the state of its step 0. Its random numbers go on."""
        realization, run, _ = self.lanes[lane]
        self.set_lane(lane, realization.start(run)[self.order])

    def advance_hashing(self, steps: range, counts: Ints, hashes: Array, salt: int) -> None:
        """Take steps as `advance` does, and set hashes[lane, i] to a hash of the state at steps[i]."""
        for i in range(len(steps)):
            whole_words = np.pad(self.state, (0, -len(self.state) % 8)).view(uint64)
            hashes[0, i] = hash_words(whole_words, salt)
            self.advance(steps[i : i + 1], counts[:, i : i + 1])

    def load(self, words: Array) -> None:
        """Replace the state of all the lanes, and bring up to date whatever is derived from it."""
        self.state[:] = words

    def bits(self) -> Array:
        """A copy of the state, with a row of bytes for each position. Lane l is bit l % 8 of byte l // 8."""
        return as_bytes(self.state).copy()

    def load_bits(self, bits: Array) -> None:
        """Replace the state of all the lanes with one in the form that `bits` gives."""
        as_bytes(self.state)[:] = bits
        self.load(self.state)

    def spare(self) -> Self:
        """Another stepper for the same lanes, which no snapshot saves."""
        return type(self)(self.lanes, Pace(threads=self.pace.threads))

    def become(self, other: Self) -> None:
        """Take over all that another stepper of the same lanes has reached, so as to go on as it would."""
        for own, given in zip(self._kept, other._kept, strict=True):
            own[...] = given
        self.load_bits(other.bits())

    def turn_off(self, count: int, keys: Array) -> Array:
        """In each lane, turn off so many of the active nodes, but none whose state is fixed.

        The lane's key picks them at random. Return for each lane whether it had any such node.
        """
        bits, always_on = self.bits(), self._always_on
        of_lanes = bits[:, : always_on.shape[1]]  # a word may have bytes to spare
        of_lanes &= ~always_on
        had_any = clear_at_random(bits, count, keys)
        of_lanes |= always_on
        self.load_bits(bits)
        return had_any

    @cached_property
    def _always_on(self) -> Array:
        """The nodes that their group keeps on, in the form of `bits`."""
        return pack_lanes(np.array([lane.realization.nodes_in_state(1)[self.order] for lane in self.lanes]))

    def lane(self, index: int, words: Array | None = None) -> Array:
        """The bit of one lane at each position, taken from `words` or else from the state."""
        byte, bit = divmod(int(index), 8)
        return np.asarray((as_bytes(self.state if words is None else words)[:, byte] >> bit) & 1)

    def set_lane(self, index: int, bits: Array) -> None:
        """Replace the state of one lane."""
        byte, bit = divmod(int(index), 8)
        as_bytes(self.state)[:, byte] ^= (self.lane(index) ^ bits) << bit
        self.load(self.state)

    def states(self) -> Array:
        """The state of every node in every lane, with the dimensions (lane, node)."""
        by_node = np.empty_like(as_bytes(self.state))
        by_node[self.order] = as_bytes(self.state)
        by_byte = np.ascontiguousarray(by_node.T)
        return np.unpackbits(by_byte, axis=0, count=len(self.lanes), bitorder="little")

    def by_node(self, lane: int) -> Array:
        """The state of every node in one lane."""
        state = np.empty(self.system.nodes, np.uint8)
        state[self.order] = self.lane(lane)
        return state

    def random_state(self, alpha: float, purpose: str = "steps") -> Array:
        """The state of this run's random stream for one α. Its first word is the key of counted draws."""
        return new_state(self.system.stream(purpose, self.run, alpha))
