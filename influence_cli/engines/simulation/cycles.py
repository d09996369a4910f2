"""D-F at α = 1, which is deterministic: step each run until its state repeats, and no further.

Equal states have equal hashes, so the first repeated hash can only be too early, never too late. It is
then confirmed on the states themselves, in `microperiods`.
"""

from collections.abc import Callable

import numpy as np

from influence_cli.engines import Cost, Pace, Task, new_counts
from influence_cli.engines.simulation.stepper import Stepper
from influence_cli.engines.simulation.table import batches
from influence_cli.model import Sampling, System
from influence_cli.numerics.arrays import Array, Floats, Ints
from influence_cli.numerics.jit import kernel
from influence_cli.numerics.simd import LANES

NOT_REACHED = -1  # as the result file writes it
_SNAPSHOTS = 16  # recent states kept, so that confirming a cycle rarely replays a run from its start


def is_deterministic(system: System, alphas: Floats) -> Array:
    """At which of these values of α does nothing random happen after the start?"""
    frozen = system.is_fixed and system.rule.keeps_traits and not system.has_turnover
    return np.asarray((alphas == 1) & (frozen and not system.continuous))


def searching_stepper(system: System, runs: int) -> tuple[type[Stepper], int]:
    """The kind of stepper in whose lanes so many runs of one realization take turns, and how many lanes."""
    kind, batch = batches(system, np.ones(min(runs, LANES)))[0]
    return kind, len(batch)


def search_cost(task: Task) -> Cost:
    """The cost of searching every run to its limit, spread over the steps that are sampled."""
    sampling, runs, nodes = task.sampling, len(task.groups()[0]), task.system.nodes
    kind, lanes = searching_stepper(task.system, runs)
    cost, horizon = kind.cost(task.system, np.ones(lanes)), max(sampling.cycle_limit, sampling.steps)
    history = lanes * (8 * horizon + 32 * sampling.steps)
    states = nodes * (runs / 8 + (_SNAPSHOTS + 3) * 8 * (lanes > 1))
    return Cost(cost.setup, cost.step / lanes * horizon / sampling.steps, cost.memory + history + states)


class CycleSearch:
    """Runs take turns in the lanes of one stepper: a lane whose run has collapsed takes the next run.

    For each run, `collapse` is the first step on the cycle and `period` its length, provided that the
    state repeats by step `cycle_limit`. `approach` is a packed state `lead` steps before the collapse.
    """

    def __init__(self, stepper: Stepper, salt: int, runs: int, sampling: Sampling, pace: Pace) -> None:
        self._stepper, self._salt, self._pace = stepper, salt, pace
        self._horizon = max(sampling.cycle_limit, sampling.steps)
        lanes, nodes = stepper.lanes, len(stepper.state)
        self.collapse, self.period, self.lead = pace.keep(np.full((3, runs), NOT_REACHED, np.int64))
        self.approach = pace.keep(np.zeros((runs, -(-nodes // 8)), np.uint8))

        self._started = pace.keep(np.zeros((), np.int64))
        self._run, self._busy = pace.keep(np.zeros(lanes, np.int64)), pace.keep(np.zeros(lanes, bool))
        self._clock = pace.keep(np.zeros(lanes, np.int64))
        self._hashes = pace.keep(np.zeros((lanes, self._horizon + 1), np.uint64))
        self._series = pace.keep(new_counts(lanes, sampling.steps + 1))
        self._rounds = pace.keep(np.zeros((), np.int64))
        self._snapshots = pace.keep(np.zeros((_SNAPSHOTS, nodes), stepper.state.dtype))
        self._snapshot_clocks = pace.keep(np.full((_SNAPSHOTS, lanes), -1, np.int64))

    def search(self, start: Callable[[int], Array], deliver: Callable[[int, Ints], None]) -> None:
        """`start(run)` is a first state, by position. `deliver(run, counts)` gets the whole run's counts."""
        stepper, runs = self._stepper, len(self.collapse)

        def finished() -> bool:
            return bool(self._started == runs and not self._busy.any())

        # A lane whose run ends within a span idles for the rest of it, which at most doubles its steps.
        longest = min(max(128, 2**20 // len(stepper.state)), self._horizon + 1)
        for span in self._pace.strides((2 * runs - 1) * (self._horizon + 1), longest, until=finished):
            for lane in np.flatnonzero(~self._busy)[: runs - self._started]:
                stepper.set_lane(lane, start(int(self._started)))
                self._run[lane], self._clock[lane], self._snapshot_clocks[:, lane] = self._started, 0, -1
                self._busy[lane] = True
                self._started += 1
            slot = self._rounds % _SNAPSHOTS
            self._snapshots[slot], self._snapshot_clocks[slot] = stepper.state, self._clock
            self._rounds += 1

            counts = new_counts(stepper.lanes, len(span))
            hashes = np.zeros((stepper.lanes, len(span)), np.uint64)
            stepper.advance_hashing(span, counts, hashes, self._salt)
            repeats = np.full((stepper.lanes, 2), NOT_REACHED, np.int64)
            busy = np.flatnonzero(self._busy)
            _extend(busy, self._clock, counts, self._series, hashes, self._hashes, repeats)
            for lane in busy[(repeats[busy, 0] != NOT_REACHED) | (self._clock[busy] > self._horizon)]:
                self._finish(lane, repeats[lane, 0], repeats[lane, 1], start, deliver)
            if runs > 1:
                self._pace.report((int(self._started) - len(busy)) / runs)

    def _finish(
        self,
        lane: int,
        collapse: int,
        period: int,
        start: Callable[[int], Array],
        deliver: Callable[[int, Ints], None],
    ) -> None:
        run, series = int(self._run[lane]), self._series[lane]
        if period != NOT_REACHED:
            later = np.arange(collapse + period, len(series))
            series[later] = series[collapse + (later - collapse) % period]
            clocks = np.where(self._snapshot_clocks[:, lane] <= collapse, self._snapshot_clocks[:, lane], -1)
            slot = clocks.argmax()
            state = self._stepper.lane(lane, self._snapshots[slot]) if clocks[slot] >= 0 else start(run)
            self.approach[run], self.lead[run] = np.packbits(state), collapse - max(clocks[slot], 0)
            self.collapse[run], self.period[run] = collapse, period
        deliver(run, series)
        self._busy[lane] = False


@kernel
def _extend(
    busy: Ints, clock: Ints, counts: Ints, series: Ints, hashes: Array, history: Array, repeats: Ints
) -> None:
    """Append a round to each busy lane's record. Where its hash has come before, give collapse and period."""
    for lane in busy:
        seen = history[lane]
        for i in range(min(hashes.shape[1], len(seen) - clock[lane])):
            seen[clock[lane]] = hashes[lane, i]
            if clock[lane] < series.shape[1]:
                for column in range(series.shape[2]):
                    series[lane, clock[lane], column] = counts[lane, i, column]
            clock[lane] += 1
        now = clock[lane] - 1
        matches, latest = 0, seen[now]
        for earlier in range(now):
            matches += seen[earlier] == latest
        if matches:
            period, collapse = 1, 0
            while seen[now - period] != latest:
                period += 1
            while seen[collapse] != seen[collapse + period]:
                collapse += 1
            repeats[lane, 0], repeats[lane, 1] = collapse, period
