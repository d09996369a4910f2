"""What the steppers of one lane and of many lanes share: they step by a pass over all the edges.

They use the counted draws of the plain stepper, and give its numbers to the bit on any number of threads.
"""

from abc import abstractmethod
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from influence_cli.engines import TOTAL_AUDIENCE, new_counts
from influence_cli.engines.simulation.stepper import Stepper
from influence_cli.engines.simulation.wiring import Wiring, wire
from influence_cli.model import System, features
from influence_cli.numerics.arrays import Array, Floats, Ints
from influence_cli.numerics.bundles import LARGEST_BUNDLE
from influence_cli.numerics.streams import new_state

EDGES_PER_THREAD = 500_000  # with fewer, handing over each step costs more than it saves
_EDGES_PER_NODE = 4  # a node is as much work as so many edges


class Hashing(NamedTuple):
    """If `wanted`, hashes[lane, i] receives a hash of the state at each step, which `salt` varies."""

    wanted: bool = False
    hashes: Array = np.empty((1, 0), np.uint64)
    salt: int = 0


class PassStepper(Stepper):
    """Steps a fixed network from one buffer of states to another. Each thread takes a part of the bands."""

    features = frozenset({*features.OF_GROUPS, *features.OF_CHANGE})
    order: Ints

    @staticmethod
    def takes(system: System, alphas: Floats) -> Array | bool:
        return system.is_fixed

    @abstractmethod
    def _new_state(self, nodes: int) -> Array:
        """Two buffers of at least so many words, all zeros."""

    @abstractmethod
    def _set_start(self) -> None:
        """Turn on the nodes that are active at step 0."""

    @abstractmethod
    def _prepare(self) -> None:
        """Set up the rules and the draws."""

    @abstractmethod
    def _pass(self, part: int, step: int, counts: Ints, hashing: Hashing) -> int:
        """Step one part from one buffer to the other and back. Return how many steps were taken.

        It may stop early if nothing is random and a step has changed nothing.
        """

    def begin(self) -> None:
        wiring = self._wiring = self.realization.of_network(wire)
        self.order = wiring.order
        self._buffers = self._new_state(self.system.nodes)
        self.state = self._buffers[0, : self.system.nodes]
        if not self.pace.is_resuming:
            self._set_start()
        self.pace.keep(self.state)
        threads = max(min(self.pace.threads, len(wiring.edges.sources) // EDGES_PER_THREAD), 1)
        self._parts = _parts(wiring, threads) if threads > 1 else [wiring.bands]
        self._prepare()

    def key(self, run: int) -> np.uint64:
        """The key of a run's counted draws, which are the same at every α and under every rule."""
        return np.uint64(new_state(self.system.stream("steps", run, 1))[0])

    def advance(self, steps: range, counts: Ints) -> None:
        self._advance(steps, counts, Hashing())

    def advance_hashing(self, steps: range, counts: Ints, hashes: Array, salt: int) -> None:
        self._advance(steps, counts, Hashing(True, hashes, salt))

    def _advance(self, steps: range, counts: Ints, hashing: Hashing) -> None:
        if len(self._parts) == 1:
            self._advance_alone(steps, counts, hashing)
        else:
            with ThreadPoolExecutor(len(self._parts) - 1) as pool:
                for i, step in enumerate(steps):
                    of_step = hashing._replace(hashes=hashing.hashes[:, i : i + 1].copy())
                    counts[:, i] = self._step_in_parts(pool, step, of_step)
                    hashing.hashes[:, i : i + 1] = of_step.hashes
        counts[..., TOTAL_AUDIENCE] = len(self._wiring.edges.sources)

    def _advance_alone(self, steps: range, counts: Ints, hashing: Hashing) -> None:
        """Take the steps in this thread. If the pass stops early, its last step stands for the rest."""
        taken = self._pass(0, steps.start, counts, hashing)
        counts[:, taken:] = counts[:, taken - 1 : taken]
        if hashing.wanted:
            hashing.hashes[:, taken:] = hashing.hashes[:, taken - 1 : taken]
        if taken % 2:
            self._buffers[0] = self._buffers[1]

    def _step_in_parts(self, pool: ThreadPoolExecutor, step: int, hashing: Hashing) -> Ints:
        """Take one step with a thread for each part, and return its counts."""
        counts = new_counts(len(self._parts), len(self.lanes), 1, groups=len(self.system.groups))
        others = pool.map(lambda i: self._pass(i, step, counts[i], Hashing()), range(1, len(counts)))
        self._pass(0, step, counts[0], hashing)
        list(others)  # wait for them
        self._buffers[0] = self._buffers[1]
        return np.asarray(counts.sum(axis=0)[:, 0])


def _parts(wiring: Wiring, count: int) -> list[Ints]:
    """Share out the bands in so many parts of equal work. No bundle of nodes is cut."""
    bands = wiring.bands
    work = wiring.edges.starts[bands] + _EDGES_PER_NODE * bands  # before each band
    even_cuts = np.interp(np.linspace(0, work[-1], count, endpoint=False), work, bands).astype(int)
    cuts = [*(even_cuts - even_cuts % LARGEST_BUNDLE), bands[-1]]
    return [np.unique(bands.clip(first, last)) for first, last in pairwise(cuts)]
