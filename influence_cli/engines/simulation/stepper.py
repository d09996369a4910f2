"""`Stepper`: what every way of stepping the nodes offers."""

from abc import ABC, abstractmethod
from typing import ClassVar, NamedTuple

import numpy as np
from numpy import uint64

from influence_cli.engines import Cost, Pace
from influence_cli.engines.simulation.observe.absorption import is_absorbing
from influence_cli.model import Realization, System
from influence_cli.numerics.arrays import Array, Floats, Ints
from influence_cli.numerics.jit import kernel
from influence_cli.numerics.streams import new_state
from influence_cli.numerics.words import as_bytes

# Below this α, it is cheaper to visit the nodes that update than to pass over all.
SPARSE_BELOW = 1 / 32


class Lane(NamedTuple):
    """One run of one cell."""

    realization: Realization
    run: int
    alpha: float


class Variety(NamedTuple):
    """How many different ones of each the lanes of a stepper hold."""

    rules: int
    runs: int
    realizations: int


class Stepper(ABC):
    """Steps one lane, or several on one network. All that changes is kept in the `Pace`.

    `state` has a word for each position and in it a bit for each lane. Position i holds node order[i].
    """

    lane_counts: ClassVar[range] = range(1, 2)  # how many lanes it takes at once
    state: Array
    order: Ints | slice = slice(None)

    @staticmethod
    @abstractmethod
    def takes(system: System, alphas: Floats) -> Array | bool:
        """Can it step this system? The answer is for all these values of α, or for each."""

    @staticmethod
    def suits(systems: int, cells: int, runs: int) -> bool:
        """Should it get so many cells of so many systems, where so many runs share the network?"""
        return True

    @staticmethod
    @abstractmethod
    def cost(system: System, alphas: Floats) -> Cost:
        """What it needs for a lane at each of these values of α. With one lane, that is several steppers."""

    @staticmethod
    def cost_of_variety(system: System, alphas: Floats, variety: Variety) -> Cost:
        """What it needs besides, if it takes several lanes and they differ in more than α."""
        return Cost(0, 0, 0)

    def __init__(self, lanes: list[Lane], pace: Pace, follows_nodes: bool = False) -> None:
        self.lanes, self.alphas, self.pace = lanes, np.array([lane.alpha for lane in lanes], float), pace
        self.realization, self.run, _ = lanes[0]
        self.system = self.realization.system
        self.follows_nodes = follows_nodes  # will `states` be called, before every step?
        self.begin()

    @abstractmethod
    def begin(self) -> None:
        """Set the state of step 0, and prepare what the steps need."""

    @abstractmethod
    def advance(self, steps: range, counts: Ints) -> None:
        """At each step, observe and then update. counts[lane, i], zero on entry, is for steps[i]."""

    def is_absorbed(self, lane: int) -> bool:
        """Is it certain that no node of this lane can change again?"""
        realization = self.lanes[lane].realization
        return is_absorbing(
            realization if realization is self.realization else realization.afresh(), self.by_node(lane)
        )

    def advance_hashing(self, steps: range, counts: Ints, hashes: Array, salt: int) -> None:
        """Like `advance`, and hashes[lane, i] receives a hash of the state at steps[i]."""
        for i in range(len(steps)):
            hashes[0, i] = hash_words(np.pad(self.state, (0, -len(self.state) % 8)).view(uint64), salt)
            self.advance(steps[i : i + 1], counts[:, i : i + 1])

    def load(self, words: Array) -> None:
        """Replace the state."""
        self.state[:] = words

    def lane(self, index: int, words: Array | None = None) -> Array:
        """One lane of `words`, or of the state, as 0 and 1."""
        return np.asarray(
            as_bytes(self.state if words is None else words)[:, index >> 3] >> int(index & 7) & 1
        )

    def set_lane(self, index: int, bits: Array) -> None:
        """Replace the state of one lane."""
        as_bytes(self.state)[:, index >> 3] ^= (self.lane(index) ^ bits) << int(index & 7)
        self.load(self.state)

    def states(self) -> Array:
        """The state of every node, as (lane, node)."""
        by_node = np.empty_like(as_bytes(self.state))
        by_node[self.order] = as_bytes(self.state)
        return np.unpackbits(
            np.ascontiguousarray(by_node.T), axis=0, count=len(self.lanes), bitorder="little"
        )

    def by_node(self, lane: int) -> Array:
        """The state of every node in one lane."""
        state = np.empty(len(self.state), np.uint8)
        state[self.order] = self.lane(lane)
        return state

    def random_state(self, alpha: float, purpose: str = "steps") -> Array:
        """The state of this run's random stream for one α. Its first word is the key of counted draws."""
        return new_state(self.system.stream(purpose, self.run, alpha))


@kernel
def hash_words(words: Array, salt: int) -> uint64:
    """The sum of SplitMix64's mix of every word, each offset by its place."""
    total, stride = uint64(0), uint64(0x9E3779B97F4A7C15) * uint64(2 * salt + 1)
    for i in range(len(words)):
        z = words[i] + uint64(i) * stride
        z = (z ^ z >> uint64(30)) * uint64(0xBF58476D1CE4E5B9)
        z = (z ^ z >> uint64(27)) * uint64(0x94D049BB133111EB)
        total += z ^ z >> uint64(31)
    return total
