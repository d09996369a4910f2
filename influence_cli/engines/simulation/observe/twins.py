"""`record.twin`: how a small disturbance of a run grows or fades.

At each of some sampled steps, the run is *forked*: its stepper is copied, a few active nodes of the copy are
turned off, and that *twin* is compared with the run over the next steps. The run's own stepper is only read.
"""

from collections.abc import Callable
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from influence_cli.engines import ACTIVE_AUDIENCE, TOTAL_AUDIENCE, Datasets, Pace, Task
from influence_cli.engines.simulation.lane_bits import sum_by_lane
from influence_cli.engines.simulation.observe.exponent import fit_exponent, noise_of
from influence_cli.engines.simulation.stepper import Stepper
from influence_cli.model import LAGS, MOST_FORKS, Sampling, disturbed_nodes
from influence_cli.model.counted import base_key, nth_word
from influence_cli.numerics.arrays import Array, Floats, Ints
from influence_cli.numerics.jit import kernel

_BATCHES = 20  # of consecutive forks, from whose scatter the exponent's error is taken
_GOLDEN_RATIO = (1 + 5**0.5) / 2

Advance = Callable[[range, Ints], None]  # takes some steps of a run, as `Stepper.advance` does


def fork_steps(sampling: Sampling) -> Ints:
    """The steps at which a run is forked. All their lags are sampled steps too.

    One lies in each of some equal stretches of time. Its place there is irregular, so that the forks meet
    every phase of a periodic orbit.
    """
    candidates = sampling.measure - LAGS + 1
    forks = min(candidates, MOST_FORKS)
    edges = np.arange(forks + 1) * candidates // forks
    offsets = np.diff(edges) * (np.arange(forks) * _GOLDEN_RATIO % 1)
    return np.asarray(sampling.transient + 1 + edges[:-1] + offsets.astype(np.int64))


class _Glimpse(NamedTuple):
    """What is compared of all the lanes, at one step."""

    counts: Ints
    bits: Array | None  # their states, if the stepper `shares_draws`


class Forks:
    """The forks of the lanes of one stepper. A lane is not forked while it has no node to turn off."""

    def __init__(self, stepper: Stepper, sampling: Sampling, pace: Pace) -> None:
        self._run, self._twin, self._scout = stepper, stepper.spare(), stepper.spare()
        system, lanes = stepper.system, len(stepper.lanes)
        self._steps, self._has_damage = fork_steps(sampling), stepper.shares_draws(system)
        self._disturbed = disturbed_nodes(sampling.twin, system.nodes)
        self._runs = np.array([lane.run for lane in stepper.lanes])
        self._future: dict[int, _Glimpse] = {}  # of the run, by step
        # A logarithm needs a separation above 0, so none counts as less than half an edge.
        self._least_separation = 0.5 / (system.nodes * max(system.ensemble.mean_degree, 1))

        self._forks = pace.keep(np.zeros((lanes, _BATCHES), np.int64))
        self._log_sums = pace.keep(np.zeros((lanes, _BATCHES, LAGS)))
        self._rho_sums = pace.keep(np.zeros(lanes))
        self._has_separated = pace.keep(np.zeros((lanes, LAGS), bool))
        self._differing_nodes = pace.keep(np.zeros((lanes, LAGS), np.uint64))

    def advance(self, advance_run: Advance, span: range, counts: Ints) -> None:
        """Take these steps of the run, and stop on the way for each fork."""
        due = self._steps[(span.start <= self._steps) & (self._steps < span.stop)].tolist()
        for start, stop in pairwise(sorted({span.start, *due, span.stop})):
            if start in due:
                self._fork(start)
            counted = self._run.new_counts(stop - start)
            advance_run(range(start, stop), counted)
            counts[:, start - span.start : stop - span.start] = counted

    def _fork(self, step: int) -> None:
        steps = range(step, step + LAGS)
        of_run = self._look_ahead(steps)
        self._twin.become(self._run)
        keys = _keys(base_key(self._run.system, "twin"), self._runs, step)
        is_forked = self._twin.turn_off(self._disturbed, keys)
        of_twin = _follow(self._twin, steps)

        rho = _rho(of_run)[is_forked]
        separation = np.abs(rho - _rho(of_twin)[is_forked])
        batch = int(np.searchsorted(self._steps, step)) * _BATCHES // len(self._steps)
        self._forks[is_forked, batch] += 1
        self._log_sums[is_forked, batch] += np.log(np.maximum(separation, self._least_separation))
        self._rho_sums[is_forked] += rho[:, 0]
        self._has_separated[is_forked] |= separation > 0
        if self._has_damage:
            self._differing_nodes += _count_differences(of_run, of_twin)[: len(is_forked)]

    def _look_ahead(self, steps: range) -> list[_Glimpse]:
        """What the run will do at these steps, which begin with its next.

        A second copy of it scouts ahead. The lags of one fork overlap those of the last, so it goes on from
        where it stopped.
        """
        known = [self._future[step] for step in steps if step in self._future]
        if not known:
            self._scout.become(self._run)
        glimpses = known + _follow(self._scout, steps[len(known) :])
        self._future = dict(zip(steps, glimpses, strict=True))
        return glimpses

    def measures(self, lane: int) -> dict[str, Floats | float]:
        """A lane's value of each dataset. There are none if it was never forked."""
        forks, system = self._forks[lane].sum(), self._run.system
        if not forks:
            return {}
        separation = np.exp(self._log_sums[lane].sum(axis=0) / forks)
        exponent, error = fit_exponent(
            self._log_sums[lane], self._forks[lane], system.derived(noise_of), self._rho_sums[lane] / forks
        )
        found: dict[str, Floats | float] = {
            "separation": np.where(self._has_separated[lane], separation, 0),
            "lyapunov": exponent / system.interval,
            "lyapunov_error": error / system.interval,
        }
        if self._has_damage:
            found["damage"] = self._differing_nodes[lane] / (forks * system.nodes)
        return found


class Twins:
    """What the forks of all of a task's runs have shown. It is NaN wherever nothing could be measured."""

    def __init__(self, task: Task, pace: Pace) -> None:
        by_run = (task.cells, len(task.runs))
        shapes = {"damage": (LAGS,), "separation": (LAGS,), "lyapunov": (), "lyapunov_error": ()}
        self._datasets = {name: pace.keep(np.full(by_run + shape, np.nan)) for name, shape in shapes.items()}

    def add(self, pairs: Ints, forks: Forks) -> None:
        """Take the finished forks of these pairs of a cell and a run."""
        for lane, (cell, run) in enumerate(pairs):
            for name, values in forks.measures(lane).items():
                self._datasets[name][cell, run] = values

    def datasets(self) -> Datasets:
        """`damage`, `separation`, `lyapunov` and `lyapunov_error`."""
        return self._datasets


def _follow(stepper: Stepper, steps: range) -> list[_Glimpse]:
    """Take these steps, with a glimpse of each."""
    if not stepper.shares_draws(stepper.system):  # then there is no need to stop between them
        counts = stepper.new_counts(len(steps))
        stepper.advance(steps, counts)
        return [_Glimpse(counts[:, i], None) for i in range(len(steps))]
    glimpses = []
    for step in steps:
        bits, counts = stepper.bits(), stepper.new_counts(1)
        stepper.advance(range(step, step + 1), counts)
        glimpses.append(_Glimpse(counts[:, 0], bits))
    return glimpses


def _rho(glimpses: list[_Glimpse]) -> Floats:
    """ρ, with the dimensions (lane, lag)."""
    counts = np.array([glimpse.counts for glimpse in glimpses])
    return np.asarray((counts[..., ACTIVE_AUDIENCE] / np.maximum(counts[..., TOTAL_AUDIENCE], 1)).T)


def _count_differences(of_run: list[_Glimpse], of_twin: list[_Glimpse]) -> Array:
    """How many nodes differ, with the dimensions (lane, lag). It includes the lanes that fill up a byte."""
    by_lag = []
    for (_, first), (_, second) in zip(of_run, of_twin, strict=True):
        assert first is not None and second is not None
        by_lag.append(sum_by_lane(first ^ second, np.ones(len(first), np.uint8)))
    return np.transpose(by_lag)


@kernel
def _keys(key: np.uint64, runs: Ints, step: int) -> Array:
    """For each run, the key that decides which nodes are disturbed at this step."""
    keys = np.empty(len(runs), np.uint64)
    for lane in range(len(runs)):
        keys[lane] = nth_word(nth_word(key, runs[lane]), step)
    return keys
