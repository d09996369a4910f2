"""What `single` and `lanes` share: both step a fixed network by a pass over all its edges.

They use the counted draws of the plain stepper, and give its numbers to the bit on any number of threads.
"""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np

from influence_cli.engines import TOTAL, new_counts
from influence_cli.engines.simulation.stepper import Stepper
from influence_cli.engines.simulation.windows import node_windows
from influence_cli.engines.simulation.wiring import fixed_rules, wire
from influence_cli.model import NodeRules, System
from influence_cli.numerics.arrays import Array, Floats, Ints
from influence_cli.numerics.jit import method
from influence_cli.numerics.simd import LANES
from influence_cli.numerics.streams import LEVEL, UPDATE, cutoff, fill_draws

EDGES_PER_THREAD = 500_000  # with fewer, handing over each step costs more than it saves


class Update(NamedTuple):
    """How the positions update. Position i does so in lane l when draws[UPDATE, i] < cutoffs[l]."""

    rules: NodeRules
    node_windows: Array
    all_exact: bool  # does every node have exact windows?
    draws: Array
    cutoffs: Array
    synchronous: bool  # does every lane have α = 1?
    key: np.uint64

    @method
    def draw(self, first: int, last: int, step: int) -> None:
        """Make those draws of these positions that the step will read."""
        if not self.synchronous:
            fill_draws(self.draws[UPDATE], first, last, self.key, step, UPDATE)
        if not self.rules.keeps_traits:
            fill_draws(self.draws[LEVEL], first, last, self.key, step, LEVEL)


class Hashing(NamedTuple):
    """If `wanted`, hashes[lane, i] receives a hash of the state at each step, which `salt` varies."""

    wanted: bool = False
    hashes: Array = np.empty((1, 0), np.uint64)
    salt: int = 0


class PassStepper(Stepper):
    """A subclass gives `_pass`, the kernel that steps some groups from one buffer to the other and back."""

    _pass: Callable[[Ints, int, Ints, Hashing], None]

    @staticmethod
    def takes(system: System, alphas: Floats) -> Array | bool:
        return system.is_fixed and not (system.continuous or system.has_turnover or system.ensemble.weighting)

    def begin(self) -> None:
        wiring = self._wiring = self.realization.derived(wire)
        self.order, nodes = wiring.order, len(wiring.order)
        self._buffers = np.zeros(
            (2, -(-nodes // 8) * 8), np.uint8 if self.lane_counts[-1] == 1 else np.uint64
        )
        self._buffers[0, :nodes] = self.realization.start(self.run)[self.order]
        self._buffers[0] *= self._buffers.dtype.type(2**self.lanes - 1)
        self.state = self.pace.keep(self._buffers[0, :nodes])

        windows = self.realization.derived(node_windows)
        self._update = Update(
            self.realization.derived(fixed_rules),
            windows,
            self.system.rule.keeps_traits and bool(windows[:, 2].all()),
            np.zeros(self._buffers.shape, np.uint32),
            cutoff(np.pad(self.alphas, (0, LANES - self.lanes))),
            bool((self.alphas == 1).all()),
            self.random_state(1)[0],
        )
        threads = max(min(self.pace.threads, len(wiring.edges.sources) // EDGES_PER_THREAD), 1)
        work = wiring.edges.starts[wiring.groups] + 4 * wiring.groups  # a node costs as much as 4 edges
        cuts = np.searchsorted(work, np.linspace(0, work[-1], threads + 1))
        self._parts = [wiring.groups[cuts[i] : cuts[i + 1] + 1] for i in range(threads)]

    def advance(self, steps: range, counts: Ints) -> None:
        self._advance(steps, counts, Hashing())

    def advance_hashing(self, steps: range, counts: Ints, hashes: Array, salt: int) -> None:
        self._advance(steps, counts, Hashing(True, hashes, salt))

    def _advance(self, steps: range, counts: Ints, hashing: Hashing) -> None:
        if len(self._parts) == 1:
            self._pass(self._parts[0], steps.start, counts, hashing)
            if len(steps) % 2:
                self._buffers[0] = self._buffers[1]
        else:
            with ThreadPoolExecutor(len(self._parts) - 1) as pool:
                for i, step in enumerate(steps):
                    now = hashing._replace(hashes=hashing.hashes[:, i : i + 1].copy())
                    counts[:, i], hashing.hashes[:, i : i + 1] = (
                        self._step_in_parts(pool, step, now),
                        now.hashes,
                    )
        counts[..., TOTAL] = len(self._wiring.edges.sources)

    def _step_in_parts(self, pool: ThreadPoolExecutor, step: int, hashing: Hashing) -> Ints:
        counts = new_counts(len(self._parts), self.lanes, 1)
        others = pool.map(
            lambda i: self._pass(self._parts[i], step, counts[i], Hashing()), range(1, len(counts))
        )
        self._pass(self._parts[0], step, counts[0], hashing)
        list(others)
        self._buffers[0] = self._buffers[1]
        return np.asarray(counts.sum(axis=0)[:, 0])
