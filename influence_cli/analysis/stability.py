"""`Verdict`: the stability of an orbit by its multipliers, checked by disturbing it and iterating.

Multipliers are the eigenvalues of the Jacobian over one period. They mislead where there is no derivative, or
where it was computed badly. Plain iteration needs only the theory's step. So every verdict that is printed or
drawn passes through `judge`.
"""

import math
from enum import StrEnum
from typing import NamedTuple

import numpy as np

from influence_cli.analysis.passage import Passage
from influence_cli.analysis.solutions import NEUTRAL, Solution
from influence_cli.engines.theory.one_variable import OneVariable
from influence_cli.engines.theory.theory import Theory
from influence_cli.numerics.arrays import Array, Floats

DISTURBANCE = 1e-8  # as a share of the nodes
# Distances from the orbit, in multiples of the disturbance:
_BACK = 1e-2  # nearer than this, it has died away
_GROWN = 10  # ending beyond this confirms multipliers that foretold growth
_FAR = 1e4  # passing this shows instability, whatever was foretold
_CLEAR_CHANGE = 1e8  # iteration is conclusive once the multipliers foretell growth or decay by this factor
_FEWEST_STEPS, _MOST_STEPS = 256, 20_000
_MOST_WORK = 4e6  # steps times components, for one disturbance
_STEPS_BETWEEN_LOOKS = 32
_SLOWEST_RATE = 1e-3  # at which a flow of one variable counts as moving


class Stability(StrEnum):
    """What becomes of small disturbances."""

    STABLE = "stable"  # all die away
    NEUTRAL = "neutral"  # none grows, but some last
    UNSTABLE = "unstable"  # some grow

    @classmethod
    def of_excess(cls, excess: float, alpha: float) -> "Stability":
        """The stability, given the excess of the leading multiplier μ: |μ| − 1, or Re μ − 1 for a flow."""
        if excess < -NEUTRAL * alpha:
            return cls.STABLE
        return cls.NEUTRAL if excess <= NEUTRAL * alpha else cls.UNSTABLE


class Verdict(NamedTuple):
    """`stability` is the verdict. It differs from what the multipliers `foretold` if iteration showed so."""

    stability: Stability
    foretold: Stability
    seen: dict[str, Stability]  # what became of the disturbances "below" and "above" the orbit


class _Trial(NamedTuple):
    """How to iterate an orbit that has been disturbed."""

    theory: Theory
    alpha: float  # of a step. For a flow it is the length of an Euler step
    x: Floats  # the undisturbed state
    period: int
    fewest_steps: int  # before a disturbance that is gone counts as gone for good
    most_steps: int


def judge_solution(solution: Solution) -> Verdict:
    """The verdict on a fixed point or a cycle that Newton's method has found."""
    passage, spectrum = solution.passage, solution.spectrum
    theory, x = passage.theory, solution.x
    targets = {"below": theory.uniform(0), "above": theory.uniform(1)}
    foretold = Stability.of_excess(spectrum.excess[0], passage.alpha)
    if foretold is not Stability.STABLE and not isinstance(theory, OneVariable):
        # In a symmetric system both of those may miss the direction that grows, so try its eigenvector too.
        vector = spectrum.vectors[0]
        targets["critical"] = x + (vector / vector[np.abs(vector).argmax()]).real
    return judge(theory, passage.alpha, x, solution.period, spectrum.values, foretold, targets)


def judge(
    theory: Theory,
    alpha: float,
    x: Floats,
    period: int,
    multipliers: Array,
    foretold: Stability,
    targets: dict[str, Floats],
) -> Verdict:
    """Move the state x a little towards each target, and see whether its orbit does what was foretold.

    Where a multiplier is so close to the limit of stability that the steps allowed could show nothing, only
    a disturbance that goes far overturns it.
    """
    factor = float(np.abs(multipliers).max())
    if theory.system.continuous:
        alpha, factor = _euler_step(theory, multipliers - 1)
    rate = abs(math.log(max(factor, 1 / _CLEAR_CHANGE))) / period  # of growth or decay, for each step
    steps_allowed = int(np.clip(_MOST_WORK / len(x), _FEWEST_STEPS, _MOST_STEPS))
    is_conclusive = foretold is not Stability.NEUTRAL and rate * steps_allowed > math.log(_CLEAR_CHANGE)
    if not is_conclusive:
        fewest_steps = most_steps = _FEWEST_STEPS
    elif foretold is Stability.STABLE:
        fewest_steps, most_steps = math.ceil(math.log(_CLEAR_CHANGE) / rate), steps_allowed
    else:  # what grows may at first be a tiny part of the disturbance
        fewest_steps = most_steps = steps_allowed
    trial = _Trial(theory, alpha, x, period, fewest_steps, most_steps)

    enough_growth = _GROWN if foretold is Stability.UNSTABLE else _FAR
    seen = {}
    for name, target in targets.items():
        distance = _size(theory, target - x)
        if distance > DISTURBANCE / 2:  # otherwise the orbit lies at that end of [0, 1]
            disturbance = theory.equations.restrict(target - x) * min(DISTURBANCE / distance, 1)
            start = np.clip(x + disturbance, 0, 1)
            seen[name] = _fate(trial, start, enough_growth)

    if Stability.UNSTABLE in seen.values():
        return Verdict(Stability.UNSTABLE, foretold, seen)
    if not is_conclusive or not seen:
        return Verdict(foretold, foretold, seen)
    if Stability.NEUTRAL in seen.values():
        return Verdict(Stability.NEUTRAL, foretold, seen)
    return Verdict(Stability.STABLE, foretold, seen)


def _euler_step(theory: Theory, rates: Array) -> tuple[float, float]:
    """The length of an Euler step under which all that decays in a flow decays too, and its largest factor.

    A step of length h multiplies a mode of rate λ by 1 + hλ, whose modulus is least at h = −Re λ / |λ|².
    """
    decaying = rates[rates.real < -NEUTRAL]
    step = float((-decaying.real / np.abs(decaying) ** 2).min(initial=theory.safe_step(1)))
    return step, float(np.abs(1 + step * rates).max())


def _size(theory: Theory, change: Floats) -> float:
    """The share of the nodes that a change of the state concerns."""
    return float(theory.mass @ np.abs(theory.equations.restrict(change)))


def _fate(trial: _Trial, start: Floats, enough_growth: float) -> Stability:
    """What becomes of one disturbance. It has grown if it goes far, or ends `enough_growth` times larger."""
    theory, x = trial.theory, trial.x
    if theory.system.continuous and isinstance(theory, OneVariable):
        return _fate_in_flow(theory, x[0], start)
    steps_per_look = trial.period * max(_STEPS_BETWEEN_LOOKS // trial.period, 1)
    first_size = _size(theory, start - x)
    state, steps, growth = start, 0, 1.0
    while steps < trial.most_steps:
        path = Passage(theory, trial.alpha, state, steps_per_look).path
        farthest = (np.abs(path[:: trial.period] - x) @ theory.mass).max()
        if math.isnan(farthest) or farthest >= _FAR * DISTURBANCE:
            return Stability.UNSTABLE
        state, steps = path[-1], steps + steps_per_look
        growth = _size(theory, state - x) / first_size
        if growth < _BACK and steps >= trial.fewest_steps:
            return Stability.STABLE
    return Stability.UNSTABLE if growth > enough_growth else Stability.NEUTRAL


def _fate_in_flow(theory: OneVariable, rho: float, start: Floats) -> Stability:
    """What becomes of a disturbance in a flow of one variable, judged by the direction of dρ/dt.

    Such a flow cannot overshoot its fixed point, whereas Euler steps would where the rule jumps.
    """
    rate = Passage(theory, 1.0, start, 1).residual[0] / (start[0] - rho)
    if abs(rate) < _SLOWEST_RATE:
        return Stability.NEUTRAL
    return Stability.UNSTABLE if rate > 0 else Stability.STABLE
