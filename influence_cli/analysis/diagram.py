"""`Diagram`: every branch and bifurcation that can be reached along one parameter."""

from functools import cached_property
from itertools import pairwise

import numpy as np

from influence_cli.analysis.bifurcations import Bifurcation
from influence_cli.analysis.continuation import LONGEST_STEP, Branch, Ending, follow
from influence_cli.analysis.family import ORDINARY_PLACES, Family
from influence_cli.analysis.fixed_points import fixed_points, has_continuum
from influence_cli.analysis.legs import Leg, legs_of_branch, legs_of_scan
from influence_cli.analysis.passage import Passage
from influence_cli.analysis.scan import Scan
from influence_cli.analysis.solutions import Solution, newton
from influence_cli.analysis.stability import Stability
from influence_cli.engines.theory.equations import iterate
from influence_cli.numerics.arrays import Floats

MOST_BRANCHES = 300
_MOST_FLIP = 3  # a doubled orbit can be stable only while its parent's multiplier is within this of −1
_SETTLING_PERIODS = 2000
_SAME_PLACE, _SAME_RHO = 1e-7, 1e-5  # two bifurcations that differ by less are one
_SAME_STATE = 1e-7  # two orbits that differ by less are one


class Diagram:
    """The branches of a family. They start from the fixed points at a few places, and at each bifurcation.

    `depth` doublings in a row are sought on each branch. With `cycles_only`, the consensus states are left
    out.
    """

    def __init__(self, family: Family, depth: int, cycles_only: bool = False) -> None:
        self.family, self.depth = family, depth
        self.longest_period = 2 ** (depth - 1)  # that is followed; its doubling is the last that is found
        self.branches: list[Branch] = []
        self.bifurcations: list[Bifurcation] = []
        self.straight_flips: list[Bifurcation] = []  # see `_is_straight_flip`
        self.scans: list[Scan] = []  # of ρ = 0 and of ρ = 1
        self.side_searches: dict[float, Diagram] = {}  # along α, by the place that they arrive at
        self.is_continuum = False
        self._unexplored: list[Bifurcation] = []

        if not cycles_only:
            self.scans = [Scan(family, 0), Scan(family, 1)]
            for scan in self.scans:
                self.bifurcations += scan.crossings.values()
            self.is_continuum = all(
                has_continuum(family.theory(place), family.alpha(place)) for place in ORDINARY_PLACES
            )
        if not self.is_continuum:
            self._follow_fixed_points()
            self._follow_offspring()

    @cached_property
    def legs(self) -> list[Leg]:
        """Each consensus and each branch, cut where its stability changes, and checked by iteration."""
        of_scans = [leg for scan in self.scans for leg in legs_of_scan(scan)]
        return of_scans + [leg for branch in self.branches for leg in legs_of_branch(branch)]

    def has_stable_side(self, found: Bifurcation) -> bool:
        """Is there a side of a bifurcation on which no disturbance of its orbit grows?"""
        return found.rank == 0 and not any(
            leg.verdict.stability is Stability.UNSTABLE and leg.verdict.foretold is not Stability.UNSTABLE
            for leg in self.legs
            if leg.ends_at(found)
        )

    @property
    def is_cut_short(self) -> bool:
        """Were there so many branches that some were not followed?"""
        return len(self.branches) >= MOST_BRANCHES

    @property
    def starting_places(self) -> list[float]:
        """The evenly spaced places at which fixed points are sought. α moves none, so two serve for it."""
        if self.family.name == "alpha":
            return [0.0, 1.0]
        return list(np.linspace(0, 1, 9 if self.family.has_one_variable else 3))

    def _follow_fixed_points(self) -> None:
        """Start branches at the starting places, and beside each change in the stability of a consensus."""
        beside = [each.place + side * LONGEST_STEP / 4 for each in self.bifurcations for side in (-1, 1)]
        for place in dict.fromkeys(np.clip([*self.starting_places, *beside], 0, 1).tolist()):
            for solution in fixed_points(self.family, place):
                self._follow_both_ways(solution)

    def _follow_offspring(self) -> None:
        """Follow the branches that are born at bifurcations, inside the range or outside it."""
        while not self.is_cut_short:
            if self._unexplored:
                self._follow_from(self._unexplored.pop(0))
            elif (place := self._place_without_doubled_orbit()) is not None:
                self._arrive_along_alpha(place)
            else:
                return

    def _follow_both_ways(self, solution: Solution) -> None:
        if solution.is_singular or self._is_known(solution):
            return  # at a bifurcation or in a continuum, a branch has no direction
        for way in (1, -1):
            branch = follow(solution, solution.along_parameter(way), lambda _: False)
            self._add(branch)
            if branch.ending is Ending.LOOP:
                return

    def _add(self, branch: Branch) -> None:
        self.branches.append(branch)
        for found in branch.bifurcations:
            if any(_are_alike(found, known) for known in (*self.bifurcations, *self.straight_flips)):
                continue
            if _is_straight_flip(found):
                self.straight_flips.append(found)
            else:
                self.bifurcations.append(found)
                self._unexplored.append(found)

    def _follow_from(self, found: Bifurcation) -> None:
        """Follow the branch that is born at a bifurcation."""
        solution = found.solution
        assert solution
        may_double = solution.period < self.longest_period
        if found.kind == "jump" and solution.flip and may_double:
            self._settle_beside(solution)
        elif found.kind == "doubling" and may_double and not self._is_reached(found):
            self._add(follow(_twice_round(solution), _critical_direction(found), self._is_known, True))
        elif found.kind == "branch" and found.heading is not None:
            across = _critical_direction(found)
            across -= (solution.metric * across) @ found.heading * found.heading
            for way in (1, -1):
                self._add(follow(solution, way * across / solution.length(across), self._is_known, True))

    def _settle_beside(self, solution: Solution) -> None:
        """At a kink a doubled orbit can appear without a doubling. Iteration finds it if it is stable."""
        theory, alpha = solution.passage.theory, solution.passage.alpha
        x = solution.x + 1e-9 * solution.spectrum.vectors[0].real
        x = iterate(theory.equations, alpha, x, _SETTLING_PERIODS * solution.period)
        doubled = newton(self.family, solution.zone, np.append(x, solution.place), 2 * solution.period)
        if doubled and doubled.is_primitive():
            self._follow_both_ways(doubled)

    def _place_without_doubled_orbit(self) -> float | None:
        """A new place where an orbit has a multiplier a little beyond −1, but no doubled orbit is known."""
        for branch in self.branches:
            if branch.period >= self.longest_period:
                continue
            doubled = [other for other in self.branches if other.period == 2 * branch.period]
            for place in _least_flipped(branch):
                if place not in self.side_searches and not any(other.covers(place) for other in doubled):
                    return place
        return None

    def _arrive_along_alpha(self, place: float) -> None:
        """Find cycles that were born outside the range, by raising α from a value too low for any cycle."""
        rising = Diagram(self.family.along_alpha(place), self.depth, cycles_only=True)
        self.side_searches[place] = rising
        zone = self.family.zone(place)
        for branch in rising.branches:
            last = branch.solutions[-1]
            if last.place == 1 and last.period > 1:
                self._follow_both_ways(Solution(self.family, zone, place, last.passage, last.spectrum))

    def _is_known(self, solution: Solution) -> bool:
        """Does a solution lie on a branch that has been followed?"""
        return any(
            _lies_between(solution, first, second)
            for branch in self.branches
            if branch.period == solution.period
            for first, second in pairwise(branch.solutions)
        )

    def _is_reached(self, doubling: Bifurcation) -> bool:
        """Has the orbit that is born at a doubling been followed already, from its other end?"""
        rivals = [
            each for each in self.bifurcations if (each.kind, each.period) == ("doubling", doubling.period)
        ]
        for branch in self.branches:
            if branch.ending is Ending.PARENT and branch.period == 2 * doubling.period:
                last = branch.solutions[-1]
                gaps = [abs(each.place - last.place) + abs(each.rho - last.mean_rho) for each in rivals]
                if rivals[int(np.argmin(gaps))] is doubling:
                    return True
        return False


def _least_flipped(branch: Branch) -> list[float]:
    """The places of a branch at which a multiplier lies beyond −1, but less so than on either side."""
    flips = [np.inf, *(solution.flip for solution in branch.solutions), np.inf]
    places = []
    for i, solution in enumerate(branch.solutions):
        is_least = 0 < solution.flip <= min(flips[i], flips[i + 2], _MOST_FLIP)
        is_loose_end = i in (0, len(branch.solutions) - 1) and solution.place not in (0, 1)
        if is_least and not is_loose_end:
            places.append(solution.place)
    return places


def _twice_round(solution: Solution) -> Solution:
    """A solution's orbit, taken as a cycle of twice its period."""
    passage = Passage(solution.passage.theory, solution.passage.alpha, solution.x, 2 * solution.period)
    spectrum = solution.spectrum._replace(values=solution.spectrum.values**2)
    return Solution(solution.family, solution.zone, solution.place, passage, spectrum)


def _critical_direction(found: Bifurcation) -> Floats:
    """The eigenvector of the multiplier that crosses the limit, as a unit change of coordinates."""
    assert found.solution
    vector = found.solution.spectrum.vectors[found.rank]
    direction = np.append((vector / vector[np.abs(vector).argmax()]).real, 0)
    return np.asarray(direction / found.solution.length(direction))


def _is_straight_flip(found: Bifurcation) -> bool:
    """Does a multiplier pass −1 where the map is a straight line, as the tent is between its kinks?

    Every nearby state then lies on a cycle at that one value, and none of those cycles lasts beyond it.
    """
    solution = found.solution
    if not solution or found.kind != "doubling":
        return False
    theory, alpha = solution.passage.theory, solution.passage.alpha
    if not len(kinks := theory.kinks()):
        return False
    distances = np.abs(solution.shares[:, :1] - kinks)
    nearest = distances.min(initial=1, where=distances > 1e-12)  # a fixed point may lie on a kink itself
    room = min(nearest / 10 / solution.period, 1e-3)
    miss = Passage(theory, alpha, solution.x + room, 2 * solution.period).residual[0]
    return bool(abs(miss) < 1e-9 * room)


def _are_alike(first: Bifurcation, second: Bifurcation) -> bool:
    same_kind = (first.kind, first.period) == (second.kind, second.period)
    return (
        same_kind
        and abs(first.place - second.place) < _SAME_PLACE
        and abs(first.rho - second.rho) < _SAME_RHO
    )


def _lies_between(solution: Solution, first: Solution, second: Solution) -> bool:
    """Does a solution lie on the step of a branch from `first` to `second`?"""
    low, high = sorted((first.place, second.place))
    if first.zone != second.zone or len(first.x) != len(second.x) or not low <= solution.place <= high:
        return False
    share = (solution.place - first.place) / (second.place - first.place or 1)
    expected = (1 - share) * first.shares.mean() + share * second.shares.mean()
    if not abs(expected - solution.shares.mean()) < 2 * LONGEST_STEP:
        return False
    guess = np.append((1 - share) * first.x + share * second.x, solution.place)
    there = newton(first.family, first.zone, guess, solution.period, tries=25)
    return there is not None and _is_same_orbit(there, solution)


def _is_same_orbit(first: Solution, second: Solution) -> bool:
    """Are two solutions one cycle, maybe entered at different steps?"""
    if len(first.x) != len(second.x):
        gaps = np.abs(np.sort(first.shares, axis=0) - np.sort(second.shares, axis=0))
        return bool(gaps.max() < _SAME_STATE)
    return bool((np.abs(first.passage.path - second.x) @ first.metric[:-1]).min() < _SAME_STATE)
