"""The fixed points in which all nodes agree, with ρ = 0 or ρ = 1, and how dissent from them grows.

They lie on the boundary of the states that make sense, so they are not continued like the other solutions.
"""

import math
from typing import NamedTuple

import numpy as np

from influence_cli.analysis.passage import Passage
from influence_cli.analysis.solutions import Solution
from influence_cli.analysis.stability import DISTURBANCE, Stability, Verdict, judge
from influence_cli.engines.theory.equations import iterate
from influence_cli.engines.theory.theory import Theory
from influence_cli.numerics.arrays import Floats

_NOISE = 1e-11  # of a growth factor
_ROUNDING = 1e-14  # of a share
_FAINT = 1e-100  # a share of dissenters so small that they never meet
_WIPED_OUT = 1e-150  # a round that multiplies dissent by less has ended it
_STEADY_CREEP = 1e-4  # a growth factor that moves by less in the second half of the search is good enough
_NOTHING_LEFT = 1e-9  # dissent that has shrunk to this share of its start does not linger
_ROUND_STEPS = 24  # a multiple of the short periods with which dissent may flicker
_LEAST_ROUND_TIME = 6  # updates of each node
_ROUND_STEPS_OF_FLOW = 240
_LONGEST_ROUND = 1200  # steps
_MOST_ROUNDS = 200
_ROUNDS_TO_LINGER = 20
_LEAST_ADDED = 1e-7  # a smaller change of the dissent is too much blurred by rounding to compare


class Growth(NamedTuple):
    """The factor by which a step multiplies the faintest new dissent. For a flow, it is 1 + the rate.

    It is NaN if it could not be found, and `is_rough` if it still crept when the search ended.
    """

    factor: float
    is_rough: bool = False


def consensus_state(theory: Theory, share: int) -> Floats | None:
    """The fixed point with ρ = `share`, if there is one. Nodes that no one reads may differ from the rest."""
    path = Passage(theory, 1.0, theory.uniform(share), 1).path
    for steps in (0, 100, 3000):  # for those nodes to settle
        if steps:
            path = Passage(theory, theory.safe_step(1), path[-1], steps).path
        rho = theory.shares(path[-2:])[:, 0]
        if not (np.abs(rho - share) <= _ROUNDING * share).all():
            return None
        if not (np.abs(path[-1] - path[-2]) > _ROUNDING).any():
            return np.asarray(path[-1])
    return None


def is_near_consensus(solution: Solution, within: float) -> bool:
    """Is its ρ so close to 0 or 1, and is that a fixed point?"""
    share = round(solution.shares[0, 0])
    is_close = np.abs(solution.shares[:, 0] - share).max() <= within
    return bool(is_close and consensus_state(solution.passage.theory, share) is not None)


class Consensus:
    """The state x, in which all nodes agree, under one theory and one α."""

    def __init__(self, theory: Theory, alpha: float, x: Floats) -> None:
        self.theory, self.alpha, self.x = theory, alpha, x
        self._share = round(theory.shares(x[None])[0, 0])
        if theory.is_smooth_at_rest:
            # Dissent only ever adds to dissent, so the leading multiplier is real and positive.
            spectrum = Passage(theory, alpha, x, 1).multipliers(1e-11)
            self._multipliers = spectrum.values if spectrum else np.array([np.nan])
            self.growth = Growth(float(self._multipliers.real.max()))
        else:
            self._dissent = _FaintDissent(theory, alpha, x, self._share)
            self.growth = self._dissent.growth()
            self._multipliers = np.array([self.growth.factor])

    def slope(self) -> float:
        """The leading multiplier. It is 1 where dissent stops spreading, but what there is of it stays."""
        factor = self.growth.factor
        if factor < 1 and not self.theory.is_smooth_at_rest and self._dissent.lingers(factor):
            return 1.0
        return factor

    def verdict(self) -> Verdict | None:
        """The stability of the consensus, checked by flipping a few nodes. None if the growth is unknown."""
        if math.isnan(self.growth.factor):
            return None
        flips = self.theory.uniform(abs(self._share - 10 * DISTURBANCE)) - self.theory.uniform(self._share)
        if not self.theory.is_smooth_at_rest:  # as for the growth, nodes without neighbours are left alone
            flips[self.theory.degree_of == 0] = 0
        foretold = Stability.of_excess(self.slope() - 1, self.alpha)
        targets = {"below" if self._share else "above": self.x + flips}
        return judge(self.theory, self.alpha, self.x, 1, self._multipliers, foretold, targets)


class _FaintDissent:
    """Power iteration, for a theory that has no Jacobian at a consensus.

    A *round* is some steps from a state whose dissent has been scaled to `_FAINT`. Where small clusters of
    dissenters freeze, the total stops changing. It is then what each round adds that grows or shrinks.
    """

    def __init__(self, theory: Theory, alpha: float, consensus: Floats, share: int) -> None:
        self._theory, self._consensus, self._share = theory, consensus, share
        self._step = theory.safe_step(alpha)
        if theory.system.continuous:
            self._steps = _ROUND_STEPS_OF_FLOW
        else:
            self._steps = min(max(_ROUND_STEPS, math.ceil(_LEAST_ROUND_TIME / alpha)), _LONGEST_ROUND)
        self._is_dissent = (consensus == 0) & (theory.degree_of > 0) & (theory.mass > 0)
        self._mass = theory.mass * self._is_dissent

    def growth(self) -> Growth:
        """The growth of dissent in the long run.

        The start has some pairs of dissenting neighbours, as any real one does. Without them the iteration
        can seem to converge, and then change its mind when they have multiplied.
        """
        if not self._is_dissent.any():
            return Growth(0.0)
        x = self._theory.uniform(abs(self._share - 1e-4))
        of_total: list[float] = []  # by what factor each round multiplied all dissent
        of_added: list[float] = []  # what it added, over what the round before it added
        added_before = None
        for _ in range(_MOST_ROUNDS):
            x, total, added = self._round(x)
            if total < _WIPED_OUT:
                return Growth(0.0)
            of_total.append(total)
            if added_before and added > _LEAST_ADDED:
                of_added.append(added / added_before)
            for factors in (of_total, of_added):
                if _has_converged(factors):
                    return Growth(self._per_step(factors[-1]))
            added_before = added / total

        # Close to a threshold the frozen clusters take over ever more slowly, and the factor only creeps.
        is_piling_up = total > 1 and added > _LEAST_ADDED
        factors = of_added if is_piling_up and of_added else of_total
        halfway, last = self._per_step(factors[len(factors) // 2]), self._per_step(factors[-1])
        is_steady = abs(last - halfway) < _STEADY_CREEP or (last > 1) == (halfway > 1)
        return Growth(last, is_rough=True) if is_steady else Growth(np.nan)

    def lingers(self, factor: float) -> bool:
        """Do single dissenters leave something behind, although new dissent shrinks by this factor?"""
        if not self._is_dissent.any():
            return False
        x, left = self._theory.uniform(abs(self._share - 1e-13)), 1.0
        for _ in range(_ROUNDS_TO_LINGER):
            x, total, added = self._round(x)
            left *= total
            if left < _NOTHING_LEFT:
                return False
            if added < _LEAST_ADDED:
                return True
        return self._per_step(total) > (1 + factor) / 2

    def _round(self, x: Floats) -> tuple[Floats, float, float]:
        """The state after a round, its dissent, and the change in that. Both are relative to the start."""
        before = np.where(self._is_dissent, x * (_FAINT / (self._mass @ x)), self._consensus)
        after = iterate(self._theory.equations, self._step, before, self._steps)
        return after, self._mass @ np.abs(after) / _FAINT, self._mass @ np.abs(after - before) / _FAINT

    def _per_step(self, factor_of_round: float) -> float:
        factor = float(factor_of_round ** (1 / self._steps))
        return 1 + (factor - 1) / self._step if self._theory.system.continuous else factor


def _has_converged(factors: list[float]) -> bool:
    """Do the last three agree, to five digits of their distance from 1?"""
    return len(factors) >= 3 and bool(np.ptp(factors[-3:]) < 1e-5 * abs(factors[-1] - 1) + _NOISE)
