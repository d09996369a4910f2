"""The data beside what the fitted rule predicts: the numbers of the figure."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import special

from influence_cli.inference import replay
from influence_cli.inference.chances import Chances
from influence_cli.inference.counts import Counts, count
from influence_cli.inference.data.observations import MISSING, OFF, ON, Run, StepStates
from influence_cli.inference.exposure import spells_of
from influence_cli.inference.fitted import Fitted
from influence_cli.model.rule import share_of
from influence_cli.numerics.arrays import Array, Floats

_TAIL = 0.025  # on each side of an interval or a band
_LEAST_MISFIT = 0.02  # a share; data that are nearer to the band than this get no note
_FEWEST_BINS, _MOST_BINS = 10, 20
_FLIPS_IN_A_BIN = 50
_CURVE_POINTS = 401
_REPLICATES = (40, 100, 200, 400)  # the most of these that `_WORK` allows are simulated
_WORK = 2 * 10**8  # steps of single nodes
_STEP_OVERHEAD = 10**4  # a step takes as long as if the network had so many more nodes
_MOST_REPLAYED_RUNS = 20


class Flipping(NamedTuple):
    """The chance, or rate, at which nodes in the state `own` flip, against what they saw: φ, or else j."""

    own: int
    seen: Floats
    observed: Floats
    low: Floats
    high: Floats
    curve: tuple[Floats, Floats]  # what was seen, and the fitted chance


class Course(NamedTuple):
    """The active share of nodes in the first run, and in simulations from its start."""

    run: Run
    times: Floats
    observed: Floats  # among the nodes whose state is known
    low: Floats
    median: Floats
    high: Floats
    replicates: int


def course(fitted: Fitted) -> Course:
    """The observed active share in time, and the band that holds 95% of the fitted rule's simulations."""
    run = fitted.study.observations.runs[0]
    times = replay.sampled_times(fitted, run)
    observed = np.array([observed_share(run, time) for time in times])
    replicates = affordable_replicates(run.network.nodes, len(times) - 1)
    shares = [states.mean(axis=0) for states in replay.replay(fitted, run, range(replicates))]
    low, median, high = np.quantile(shares, [_TAIL, 0.5, 1 - _TAIL], axis=0)
    return Course(run, times, observed, low, median, high, replicates)


def observed_share(run: Run, time: float) -> float:
    """The active share among the nodes whose state is known at a time, or NaN if none is."""
    states = run.states_at(time)
    known = np.count_nonzero(states != MISSING)
    return np.count_nonzero(states == ON) / known if known and time <= run.end else math.nan


def misfit(fitted: Fitted, course: Course) -> str | None:
    """A note, if the data ever lie outside the band of the simulations by more than half its width."""
    outside = np.maximum(course.low - course.observed, course.observed - course.high)
    is_far = outside > np.maximum((course.high - course.low) / 2, _LEAST_MISFIT)
    if not is_far.any():
        return None
    worst = np.argmax(np.where(is_far, outside, 0))
    note = (
        f"the fitted rule does not reproduce the course of the data: at time "
        f"{fitted.study.observations.clock.show(course.times[worst])} the active share is "
        f"{course.observed[worst]:.3f}, but 95% of its simulations have {course.low[worst]:.3f} to "
        f"{course.high[worst]:.3f}"
    )
    if fitted.unknowns.offsets and not replay.keeps_offsets(fitted):
        return f"{note}. These simulations lack the offsets"
    return f"{note}. Try controls, or another rule"


def flippings(fitted: Fitted) -> list[Flipping]:
    """The observed and the fitted chance of turning on, and of turning off if any node did so."""
    counts = fitted.study.counts
    expected = _simulated_counts(fitted) if fitted.rule.keeps_traits else _expected_counts(fitted)
    found = []
    for own in (OFF, ON):
        part = counts.take(counts.situations.own == own)
        if part.flips.any() or (own == OFF and len(part.flips)):
            found.append(_flipping(fitted, own, part, expected.take(expected.situations.own == own)))
    return found


def counts_inputs(fitted: Fitted) -> bool:
    """Is the rule drawn against j? Otherwise it sees only φ."""
    return not fitted.rule.keys.sees_only_phi(fitted.rule.setting)


def _flipping(fitted: Fitted, own: int, counts: Counts, expected: Counts) -> Flipping:
    edges = _bin_edges(_seen(fitted, counts), counts.flips.sum())
    seen, at_risk, flips = _binned(fitted, counts, edges)
    if fitted.rule.setting.continuous:  # the exact interval of a Poisson count
        low = np.where(flips > 0, special.gammaincinv(np.maximum(flips, 1), _TAIL), 0) / at_risk
        high = special.gammaincinv(flips + 1, 1 - _TAIL) / at_risk
    else:  # Wilson's interval
        z = special.ndtri(1 - _TAIL)
        reach = z * np.sqrt(flips * (1 - flips / at_risk) + z**2 / 4)
        low, high = ((flips + z**2 / 2 + side * reach) / (at_risk + z**2) for side in (-1, 1))

    curve = _rule_itself(fitted, own, counts)
    if curve is None:
        within = expected.take(_seen(fitted, expected) <= edges[-1])
        places, expected_at_risk, expected_flips = _binned(fitted, within, edges)
        curve = places, expected_flips / expected_at_risk
    return Flipping(own, seen, flips / at_risk, low, high, curve)


def _seen(fitted: Fitted, counts: Counts) -> Floats:
    _, j, k, _ = counts.situations
    return j.astype(float) if counts_inputs(fitted) else share_of(j, k)


def _bin_edges(seen: Floats, flips: float) -> Floats:
    """The upper edge of each bin. A few distinct values get a bin each, and so does 0 in any case."""
    distinct = np.unique(seen)
    bins = int(np.clip(flips // _FLIPS_IN_A_BIN, _FEWEST_BINS, _MOST_BINS))
    if len(distinct) <= bins + 1 or (len(distinct) <= 2 * _MOST_BINS and not (distinct % 1).any()):
        return distinct
    return np.linspace(0, distinct[-1], bins + 1)


def _binned(fitted: Fitted, counts: Counts, edges: Floats) -> tuple[Floats, Floats, Floats]:
    """For each bin that is not empty: the mean of what was seen in it, the time at risk and the flips."""
    seen = _seen(fitted, counts)
    bins = np.searchsorted(edges, seen)
    sums = np.array(
        [np.bincount(bins, each) for each in (seen * counts.at_risk, counts.at_risk, counts.flips)]
    )
    weighted_seen, at_risk, flips = sums[:, sums[1] > 0]
    return weighted_seen / at_risk, at_risk, flips


def _rule_itself(fitted: Fitted, own: int, counts: Counts) -> tuple[Floats, Floats] | None:
    """The rule as a curve, if the chance to flip is the same for all nodes that see the same."""
    if fitted.rule.keeps_traits or fitted.unknowns.offsets:
        return None
    _, j, k, _ = counts.situations

    def chance(j: Array, k: Array | float) -> Floats:
        return fitted.values.get("alpha", 1.0) * fitted.rule.flip_chance(own, j, np.broadcast_to(k, j.shape))

    if not counts_inputs(fitted):
        shares = np.linspace(0, 1, _CURVE_POINTS)
        return shares, chance(shares, 1.0)
    if not np.allclose(chance(j, k), chance(j, k.max()), rtol=1e-9, atol=0):
        return None
    places = (
        np.linspace(0, j.max(), _CURVE_POINTS) if fitted.rule.setting.weighted else np.arange(j.max() + 1.0)
    )
    return places, chance(places, k.max())


def _expected_counts(fitted: Fitted) -> Counts:
    """The observed situations, with the flips that the rule expects in them."""
    counts = fitted.study.counts
    chances = Chances(fitted.study.hypothesis, counts.situations)
    return counts._replace(flips=counts.at_risk * chances.alpha(fitted.x) * chances.to_flip(fitted.x))


def _simulated_counts(fitted: Fitted) -> Counts:
    """Count simulations of the fitted rule as the data were counted.

    Where nodes keep their traits, the eager ones flip first, and those still at risk are not typical. So the
    rule itself is not what the data should show.
    """
    observations = fitted.study.observations
    runs = [run for run in observations.runs if run.end > run.start][:_MOST_REPLAYED_RUNS]
    longest = max(run.end - run.start for run in runs)
    each = math.ceil(affordable_replicates(len(observations.labels), longest) / len(runs))
    blocks = (
        spells
        for index, run in enumerate(runs)
        for states in replay.replay(fitted, run, range(index * each, (index + 1) * each))
        for spells in spells_of(
            replace(observations, runs=[StepStates("", run.network, run.start, run.end, states)])
        )
    )
    return count(blocks, by_node=False)[0]


def affordable_replicates(nodes: int, steps: float) -> int:
    """How many simulations of this size a fit makes to check itself."""
    affordable = _WORK / (steps * (nodes + _STEP_OVERHEAD))
    return max((count for count in _REPLICATES if count <= affordable), default=_REPLICATES[0])
