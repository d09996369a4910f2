"""D-F at α = 1, which is deterministic: step each run until its state repeats, and no further.

Equal states have equal hashes, so the first repeated hash can only be too early, never too late. It is
then confirmed on the states themselves, in `microperiods.py`.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from influence_cli.engines import ACTIVE, CHANGED, Pace
from influence_cli.engines.simulation.observe.cycle_ids import signatures
from influence_cli.engines.simulation.stepper import Stepper
from influence_cli.model import NEVER, Sampling, System, features
from influence_cli.numerics.arrays import Array, Ints
from influence_cli.numerics.jit import inline, kernel

# A system with a schedule is searched in its last stage; see `last_stage.py`.
FEATURES = frozenset({features.WEIGHTS, features.SCHEDULE, *features.OF_GROUPS})

# So many recent states are kept, so that confirming a cycle rarely replays a run from its start.
CHECKPOINTS = 16

_NO_CHECKPOINT = -1
_SHORTEST_ROUND = 128  # steps
_WORK_OF_A_ROUND = 2**20  # steps × nodes

StartOf = Callable[[int], Array]  # gives a run's first state, by position
Deliver = Callable[[Ints, Ints], None]  # is told some runs, and the counts of all their steps


def can_search(system: System) -> bool:
    """At α = 1, does each state decide the next one? Only then does a repeated state mean a cycle."""
    return system.is_fixed and system.rule.keeps_traits and system.features <= FEATURES


class _Histories(NamedTuple):
    """What each lane has seen of its present run."""

    run: Ints
    clock: Ints  # the number of steps that it has taken
    hashes: Array  # of its states, by step
    counts: Ints  # by step, up to the last sample


class CycleSearch:
    """The stepper holds the first runs. If there are more, a lane whose run has collapsed takes the next.

    For each run, `collapse` is the first step on the cycle and `period` its length, provided that the state
    repeats by step `cycle_limit`. A step that changes nothing needs no confirming, and `active_at_rest` is
    then the number of active nodes, and `signature_at_rest` the signature of the state. For the other runs,
    `approach` is the packed state that they had `lead` steps before the collapse.
    """

    def __init__(self, stepper: Stepper, salt: int, runs: int, sampling: Sampling, pace: Pace) -> None:
        self._stepper, self._salt, self._pace = stepper, salt, pace
        self._horizon = max(sampling.cycle_limit, sampling.steps)
        lanes, nodes = len(stepper.lanes), len(stepper.state)
        self.collapse, self.period, self.active_at_rest, self.lead = pace.keep(
            np.full((4, runs), NEVER, np.int64)
        )
        self.signature_at_rest = pace.keep(np.zeros(runs, np.uint64))
        self.approach = pace.keep(np.zeros((runs, -(-nodes // 8)), np.uint8))

        self._runs_started = pace.keep(np.array(lanes))
        self._is_busy = pace.keep(np.ones(lanes, bool))
        self._histories = _Histories(
            run=pace.keep(np.arange(lanes)),
            clock=pace.keep(np.zeros(lanes, np.int64)),
            hashes=pace.keep(np.zeros((lanes, self._horizon + 1), np.uint64)),
            counts=pace.keep(stepper.new_counts(sampling.steps + 1)),
        )
        self._rounds = pace.keep(np.zeros((), np.int64))
        self._checkpoints = pace.keep(np.zeros((CHECKPOINTS, *stepper.state.shape), stepper.state.dtype))
        self._checkpoint_clocks = pace.keep(np.full((CHECKPOINTS, lanes), _NO_CHECKPOINT, np.int64))

    def search(self, start: StartOf, deliver: Deliver) -> None:
        """Follow every run, in rounds of some steps. Each is delivered when it ends."""
        stepper, histories = self._stepper, self._histories
        runs, lanes = len(self.collapse), len(stepper.lanes)

        def is_finished() -> bool:
            return bool(self._runs_started == runs and not self._is_busy.any())

        longest_round = max(_SHORTEST_ROUND, _WORK_OF_A_ROUND // max(len(stepper.state), 4 * lanes))
        # A lane whose run ends within a round idles for the rest of it, which at most doubles its steps.
        most_steps = (2 * runs - 1) * (self._horizon + 1)
        longest_round = min(longest_round, self._horizon + 1)
        for steps in self._pace.strides(most_steps, longest_round, is_finished, stepper.quick_steps):
            self._fill_idle_lanes(start)
            self._take_checkpoint()
            counts, hashes = stepper.new_counts(len(steps)), np.zeros((lanes, len(steps)), np.uint64)
            stepper.advance_hashing(steps, counts, hashes, self._salt)
            busy = np.flatnonzero(self._is_busy)
            _extend(histories, busy, counts, hashes, self.collapse, self.period, self.active_at_rest)

            has_cycle = self.period[histories.run[busy]] != NEVER
            ended = busy[has_cycle | (histories.clock[busy] > self._horizon)]
            for lane in ended:
                self._keep_approach(lane, start)
            if len(ended):
                self._sign_states_of_rest(ended)
                deliver(histories.run[ended], histories.counts[ended])
            self._is_busy[ended] = False
            if runs > 1:
                self._pace.report((int(self._runs_started) - len(busy)) / runs)

    def _fill_idle_lanes(self, start: StartOf) -> None:
        waiting = len(self.collapse) - self._runs_started
        for lane in np.flatnonzero(~self._is_busy)[:waiting]:
            self._stepper.set_lane(lane, start(int(self._runs_started)))
            self._histories.run[lane] = self._runs_started
            self._histories.clock[lane] = 0
            self._checkpoint_clocks[:, lane] = _NO_CHECKPOINT
            self._is_busy[lane] = True
            self._runs_started += 1

    def _take_checkpoint(self) -> None:
        oldest = self._rounds % CHECKPOINTS
        self._checkpoints[oldest] = self._stepper.state
        self._checkpoint_clocks[oldest] = self._histories.clock
        self._rounds += 1

    def _sign_states_of_rest(self, ended: Ints) -> None:
        """Keep the signatures of those of these lanes that stand still. That of a dead run is 0 already."""
        runs = self._histories.run
        still = ended[self.active_at_rest[runs[ended]] > 0]
        if len(still):
            self.signature_at_rest[runs[still]] = signatures(self._stepper, self._stepper.state)[still]

    def _keep_approach(self, lane: int, start: StartOf) -> None:
        """If the lane's cycle needs confirming, keep the last state that is known from before it."""
        run = int(self._histories.run[lane])
        if self.period[run] == NEVER or self.active_at_rest[run] != NEVER:
            return
        clocks = self._checkpoint_clocks[:, lane]
        clocks = np.where(clocks <= self.collapse[run], clocks, _NO_CHECKPOINT)
        latest = clocks.argmax()
        if clocks[latest] == _NO_CHECKPOINT:
            state, clock = start(run), 0
        else:
            state, clock = self._stepper.lane(lane, self._checkpoints[latest]), clocks[latest]
        self.approach[run] = np.packbits(state)
        self.lead[run] = self.collapse[run] - clock


@kernel
def _extend(
    histories: _Histories,
    busy: Ints,
    counts: Ints,
    hashes: Array,
    collapse: Ints,
    period: Ints,
    active_at_rest: Ints,
) -> None:
    """Append a round to each busy lane's history. Where its state has come before, complete its counts."""
    for lane in busy:
        run, series = histories.run[lane], histories.counts[lane]
        active_at_rest[run] = _append(histories, lane, counts[lane], hashes[lane])
        now = histories.clock[lane] - 1
        if active_at_rest[run] == NEVER:
            collapse[run], period[run] = _find_repeat(histories.hashes[lane], now)
        else:
            collapse[run], period[run] = now, 1
        if period[run] != NEVER:
            for step in range(now + 1, len(series)):
                for column in range(series.shape[1]):
                    series[step, column] = series[step - period[run], column]


@inline
def _append(histories: _Histories, lane: int, counts: Ints, hashes: Array) -> int:
    """Append steps to a lane's history. If one changes nothing, stop there and return its active nodes."""
    seen, series, clock = histories.hashes[lane], histories.counts[lane], histories.clock
    for i in range(min(len(hashes), len(seen) - clock[lane])):
        seen[clock[lane]] = hashes[i]
        if clock[lane] < len(series):
            for column in range(series.shape[1]):
                series[clock[lane], column] = counts[i, column]
        clock[lane] += 1
        if not counts[i, CHANGED] and clock[lane] < len(seen):
            return int(counts[i, ACTIVE])
    return NEVER


@inline
def _find_repeat(hashes: Array, now: int) -> tuple[int, int]:
    """If hashes[now] has come before, return the first step on the cycle and the cycle's length."""
    matches, latest = 0, hashes[now]
    for earlier in range(np.uint64(now)):  # unsigned and without a way out, so that it is vectorized
        matches += hashes[earlier] == latest
    if not matches:
        return NEVER, NEVER
    period, collapse = 1, 0
    while hashes[now - period] != latest:
        period += 1
    while hashes[collapse] != hashes[collapse + period]:
        collapse += 1
    return collapse, period
