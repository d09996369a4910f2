"""P-F and D-F where a good share of the nodes update at each step."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np

from influence_cli.engines.pace import Pace
from influence_cli.engines.simulation import lanes, single
from influence_cli.engines.simulation.rule import Rule, count_bounds
from influence_cli.engines.simulation.sweeps import Sweep
from influence_cli.engines.simulation.wiring import Wiring
from influence_cli.numerics.arrays import Array, Floats, Ints
from influence_cli.numerics.simd import LANES
from influence_cli.numerics.streams import DRAW_RANGE, cutoff

EDGES_PER_THREAD = 500_000  # with fewer, handing over each step costs more than it saves

_NO_HASHES = np.empty((0, 0), np.uint64)


class FixedStepper:
    """A `Stepper` for up to 64 lanes. `state` is by position, with a bit for each lane."""

    def __init__(
        self,
        wiring: Wiring,
        rule: Rule,
        alphas: Floats,
        pace: Pace,
        start: Array | None = None,
        key: int | np.uint64 = 0,
        salt: int = 0,
    ) -> None:
        self.wiring = wiring
        self.lanes = len(alphas)
        nodes, inputs = len(wiring.order), np.diff(wiring.starts)
        padded = -(-nodes // 8) * 8
        self._buffers = np.zeros((2, padded), np.uint8 if self.lanes == 1 else np.uint64)
        if start is not None:
            self._buffers[0, :nodes] = start * self._buffers.dtype.type(2**self.lanes - 1)
        self.state = pace.keep(self._buffers[0, :nodes])
        self._kernel = single.advance if self.lanes == 1 else lanes.advance

        response_draws = np.zeros(padded, np.uint32)
        response_draws[: len(rule.level)] = rule.level * DRAW_RANGE
        degrees = np.unique(inputs[wiring.groups[:-1]]) if self.lanes > 1 and len(rule.table) else inputs[:0]
        self._sweep = Sweep(
            *count_bounds(rule, inputs),
            table=rule.table,
            offsets=rule.offsets,
            windows=lanes.make_windows(rule.table, rule.offsets, degrees),
            response_draws=response_draws,
            probabilistic=not (len(rule.on) or len(rule.level)),
            update_draws=np.zeros(padded, np.uint32),
            cutoffs=cutoff(np.pad(alphas, (0, LANES - self.lanes))),
            synchronous=bool((alphas == 1).all()),
            key=np.uint64(key),
            salt=salt,
        )
        threads = max(min(pace.threads, len(wiring.sources) // EDGES_PER_THREAD), 1)
        work = wiring.starts[wiring.groups] + 4 * wiring.groups
        cuts = np.searchsorted(work, np.linspace(0, work[-1], threads + 1))
        self._parts = [wiring.groups[cuts[i] : cuts[i + 1] + 1] for i in range(threads)]

    def lane(self, index: int, words: Array | None = None) -> Array:
        """One lane of `words`, or of the state, as 0 and 1."""
        return ((self.state if words is None else words) >> int(index) & 1).astype(np.uint8)

    def set_lane(self, index: int, bits: Array) -> None:
        self.state ^= (self.lane(index) ^ bits).astype(self.state.dtype) << int(index)

    def states(self) -> Array:
        states = np.empty((self.lanes, len(self.state)), np.uint8)
        for index in range(self.lanes):
            states[index, self.wiring.order] = self.lane(index)
        return states

    def advance(self, steps: range, counts: Ints, hashes: Array = _NO_HASHES) -> None:
        """hashes[lane, i], if given, receives a hash of the state at steps[i]."""
        if len(self._parts) == 1:
            self._kernel(self.wiring, self._parts[0], self._sweep, self._buffers, steps.start, counts, hashes)
            if len(steps) % 2:
                self._buffers[0] = self._buffers[1]
        else:
            with ThreadPoolExecutor(len(self._parts) - 1) as pool:
                for i, step in enumerate(steps):
                    counts[:, i], hashes[:, i : i + 1] = self._step_together(pool, step, len(hashes))
        counts[..., 2] = len(self.wiring.sources)

    def _step_together(self, pool: ThreadPoolExecutor, step: int, hashed: int) -> tuple[Ints, Array]:
        counts = np.zeros((len(self._parts), self.lanes, 1, 3), np.int64)
        hashes = np.zeros((hashed, min(hashed, 1)), np.uint64)

        def step_part(i: int) -> None:
            into = _NO_HASHES if i else hashes
            self._kernel(self.wiring, self._parts[i], self._sweep, self._buffers, step, counts[i], into)

        others = pool.map(step_part, range(1, len(self._parts)))
        step_part(0)
        list(others)
        self._buffers[0] = self._buffers[1]
        return counts.sum(axis=0)[:, 0], hashes
