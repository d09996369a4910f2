"""`Leg`: a part of a branch along which its stability stays the same, with the verdict on it."""

from collections.abc import Iterator
from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np

from influence_cli.analysis.bifurcations import Bifurcation
from influence_cli.analysis.continuation import LONGEST_STEP, Branch
from influence_cli.analysis.scan import Scan
from influence_cli.analysis.solutions import Solution
from influence_cli.analysis.stability import Stability, Verdict, judge_solution
from influence_cli.numerics.arrays import Floats

# An end of a leg is at a bifurcation if their places and their mean ρ differ by less than these.
_SAME_PLACE, _SAME_RHO = 1e-6, 1e-4


class Leg(NamedTuple):
    """A part of a branch along which the stability stays the same.

    The verdict was checked at one place, `checked_at`, at which the mean ρ is `checked_rho`.
    """

    places: list[float]
    rhos: Floats  # (place, step of the cycle)
    phis: Floats  # likewise
    verdict: Verdict
    checked_at: float
    checked_rho: float

    @property
    def period(self) -> int:
        """The period of its orbits."""
        return int(self.rhos.shape[1])

    def ends_at(self, found: Bifurcation) -> bool:
        """Is a bifurcation one of its two ends?"""
        return self.period == found.period and any(
            abs(self.places[end] - found.place) < _SAME_PLACE
            and abs(self.rhos[end].mean() - found.rho) < _SAME_RHO
            for end in (0, -1)
        )


def legs_of_branch(branch: Branch) -> Iterator[Leg]:
    """Cut a branch where its stability changes. The bifurcation there ends one leg, and begins the next."""
    steps: list[tuple[Stability, Solution, Solution]] = []
    for first, second in pairwise(branch.solutions):
        before, after = _stability(first), _stability(second)
        if branch.is_born and not steps:  # its start is a solution of the parent branch
            steps.append((after, first, second))
        elif {before, after} == {Stability.STABLE, Stability.UNSTABLE}:
            turn = _turn_between(branch, first, second)
            steps += [(before, first, turn), (after, turn, second)]
        else:
            steps.append((_of_step(before, after), first, second))

    for stability, group in groupby(steps, key=lambda step: step[0]):
        pairs = [(first, second) for _, first, second in group]
        solutions = [pairs[0][0], *(second for _, second in pairs)]
        places = [solution.place for solution in solutions]
        rhos = np.array([solution.shares[:, 0] for solution in solutions])
        phis = np.array([solution.shares[:, 1] for solution in solutions])
        typical = [solution for solution in solutions if _stability(solution) is stability] or solutions
        middle = typical[len(typical) // 2]
        yield Leg(places, rhos, phis, judge_solution(middle), middle.place, middle.mean_rho)


def legs_of_scan(scan: Scan) -> Iterator[Leg]:
    """Cut a consensus where its stability changes. There is no leg where it is no fixed point."""
    trends = {place: scan.trend(place) for place in scan.places}
    trends |= {crossing.place: Stability.NEUTRAL for crossing in scan.crossings.values()}
    steps = []
    for low, high in pairwise(sorted(trends)):
        before, after = trends[low], trends[high]
        steps.append((_of_step(before, after) if before and after else None, low, high))

    for stability, group in groupby(steps, key=lambda step: step[0]):
        bounds = [place for _, low, high in group for place in (low, high)]
        typical = [place for place in bounds if trends[place] is stability]
        if not stability or not typical:
            continue
        middle = typical[len(typical) // 2]
        if middle in (0, 1):  # a parameter is often special at the end of its range
            middle = (bounds[0] + bounds[-1]) / 2
        consensus = scan.consensus(middle)
        if consensus and (verdict := consensus.verdict()):
            shares = np.full((2, 1), scan.share)
            yield Leg([bounds[0], bounds[-1]], shares, shares, verdict, middle, scan.share)


def _stability(solution: Solution) -> Stability:
    return Stability.of_excess(solution.spectrum.excess[0], solution.passage.alpha)


def _of_step(before: Stability, after: Stability) -> Stability:
    """The stability between two solutions that agree, or of which one lies just on the limit."""
    return after if before is Stability.NEUTRAL else before


def _turn_between(branch: Branch, first: Solution, second: Solution) -> Solution:
    """The solution at which stability is lost in a step, or else the end of the step."""

    def detour(solution: Solution) -> float:
        return sum(
            abs(solution.place - end.place) + abs(solution.mean_rho - end.mean_rho) for end in (first, second)
        )

    turns = [each.solution for each in branch.bifurcations if each.solution and each.rank == 0]
    nearest = min(turns, key=detour, default=second)
    return nearest if detour(nearest) < 4 * LONGEST_STEP else second
