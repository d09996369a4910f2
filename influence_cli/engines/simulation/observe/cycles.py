"""D-F at α = 1, which is deterministic: step each run until its state repeats, and no further.

Equal states have equal hashes, so the first repeated hash can only be too early, never too late. It is
then confirmed on the states themselves, in `microperiods`.
"""

from collections.abc import Callable

import numpy as np

from influence_cli.engines import ACTIVE, CHANGED, Pace, new_counts
from influence_cli.engines.simulation.stepper import Stepper
from influence_cli.model import Sampling
from influence_cli.numerics.arrays import Array, Ints
from influence_cli.numerics.jit import kernel

NOT_REACHED = -1  # as the result file writes it
SNAPSHOTS = 16  # recent states kept, so that confirming a cycle rarely replays a run from its start

Start = Callable[[int], Array]  # a run's first state, by position
Deliver = Callable[[Ints, Ints], None]  # is told some runs, and the counts of all their steps


class CycleSearch:
    """The stepper holds the first runs. If there are more, a lane whose run has collapsed takes the next.

    For each run, `collapse` is the first step on the cycle and `period` its length, provided that the state
    repeats by step `cycle_limit`. A step that changes nothing needs no confirming, and `frozen` is then the
    number of active nodes. For the other runs, `approach` is a packed state `lead` steps before the collapse.
    """

    def __init__(self, stepper: Stepper, salt: int, runs: int, sampling: Sampling, pace: Pace) -> None:
        self._stepper, self._salt, self._pace = stepper, salt, pace
        self._horizon = max(sampling.cycle_limit, sampling.steps)
        lanes, nodes = len(stepper.lanes), len(stepper.state)
        self._found = pace.keep(np.full((4, runs), NOT_REACHED, np.int64))
        self.collapse, self.period, self.frozen, self.lead = self._found
        self.approach = pace.keep(np.zeros((runs, -(-nodes // 8)), np.uint8))

        self._started = pace.keep(np.array(lanes))
        self._run, self._busy = pace.keep(np.arange(lanes)), pace.keep(np.ones(lanes, bool))
        self._clock = pace.keep(np.zeros(lanes, np.int64))
        self._hashes = pace.keep(np.zeros((lanes, self._horizon + 1), np.uint64))
        self._series = pace.keep(new_counts(lanes, sampling.steps + 1))
        self._rounds = pace.keep(np.zeros((), np.int64))
        self._snapshots = pace.keep(np.zeros((SNAPSHOTS, *stepper.state.shape), stepper.state.dtype))
        self._snapshot_clocks = pace.keep(np.full((SNAPSHOTS, lanes), -1, np.int64))

    def search(self, start: Start, deliver: Deliver) -> None:
        """Follow every run."""
        stepper, runs, lanes = self._stepper, len(self.collapse), len(self._run)

        def finished() -> bool:
            return bool(self._started == runs and not self._busy.any())

        # A lane whose run ends within a span idles for the rest of it, which at most doubles its steps.
        longest = min(max(128, 2**20 // max(len(stepper.state), 4 * lanes)), self._horizon + 1)
        for span in self._pace.strides((2 * runs - 1) * (self._horizon + 1), longest, until=finished):
            for lane in np.flatnonzero(~self._busy)[: runs - self._started]:
                stepper.set_lane(lane, start(int(self._started)))
                self._run[lane], self._clock[lane], self._snapshot_clocks[:, lane] = self._started, 0, -1
                self._busy[lane] = True
                self._started += 1
            slot = self._rounds % SNAPSHOTS
            self._snapshots[slot], self._snapshot_clocks[slot] = stepper.state, self._clock
            self._rounds += 1

            counts, hashes = new_counts(lanes, len(span)), np.zeros((lanes, len(span)), np.uint64)
            stepper.advance_hashing(span, counts, hashes, self._salt)
            busy = np.flatnonzero(self._busy)
            _extend(busy, self._run, self._clock, counts, self._series, hashes, self._hashes, self._found)
            ended = busy[(self.period[self._run[busy]] != NOT_REACHED) | (self._clock[busy] > self._horizon)]
            for lane in ended:
                self._keep_approach(lane, start)
            if len(ended):
                deliver(self._run[ended], self._series[ended])
            self._busy[ended] = False
            if runs > 1:
                self._pace.report((int(self._started) - len(busy)) / runs)

    def _keep_approach(self, lane: int, start: Start) -> None:
        run = int(self._run[lane])
        if self.period[run] != NOT_REACHED and self.frozen[run] == NOT_REACHED:
            clocks = self._snapshot_clocks[:, lane]
            clocks = np.where(clocks <= self.collapse[run], clocks, -1)
            slot = clocks.argmax()
            state = self._stepper.lane(lane, self._snapshots[slot]) if clocks[slot] >= 0 else start(run)
            self.approach[run], self.lead[run] = np.packbits(state), self.collapse[run] - max(clocks[slot], 0)


@kernel
def _extend(
    busy: Ints,
    runs: Ints,
    clock: Ints,
    counts: Ints,
    series: Ints,
    hashes: Array,
    history: Array,
    found: Ints,
) -> None:
    """Append a round to each busy lane's record. Where its state has come before, complete its series."""
    for lane in busy:
        seen, own = history[lane], series[lane]
        collapse = period = frozen = NOT_REACHED
        for i in range(min(hashes.shape[1], len(seen) - clock[lane])):
            seen[clock[lane]] = hashes[lane, i]
            for column in range(own.shape[1] if clock[lane] < len(own) else 0):
                own[clock[lane], column] = counts[lane, i, column]
            clock[lane] += 1
            if not counts[lane, i, CHANGED] and clock[lane] < len(seen):
                collapse, period, frozen = clock[lane] - 1, 1, counts[lane, i, ACTIVE]
                break
        now = clock[lane] - 1
        matches, latest = 0, seen[now]
        for earlier in range(np.uint64(now if frozen == NOT_REACHED else 0)):  # unsigned, so it is vectorized
            matches += seen[earlier] == latest
        if matches:
            period, collapse = 1, 0
            while seen[now - period] != latest:
                period += 1
            while seen[collapse] != seen[collapse + period]:
                collapse += 1
        for step in range(now + 1, len(own) if period != NOT_REACHED else 0):
            for column in range(own.shape[1]):
                own[step, column] = own[step - period, column]
        found[0, runs[lane]], found[1, runs[lane]], found[2, runs[lane]] = collapse, period, frozen
