"""`Diagram`: every branch and bifurcation that can be reached along one parameter."""

from itertools import pairwise

import numpy as np

from influence_cli.analysis import uniform
from influence_cli.analysis.bifurcations import Bifurcation, is_primitive
from influence_cli.analysis.continuation import LONGEST_STEP, Branch, Ending, follow
from influence_cli.analysis.family import Family
from influence_cli.analysis.fixed_points import fixed_points, has_continuum
from influence_cli.analysis.passage import Passage
from influence_cli.analysis.points import Point, correct
from influence_cli.numerics.arrays import Floats

_MOST_BRANCHES = 300
_CALM = 3  # a doubled orbit can be stable only while its parent's multiplier is within this of −1


class Diagram:
    """Branches start from the fixed points at a few places, and from each bifurcation that is met.

    `depth` doublings are sought in each cascade. `problems` says where something could not be followed.
    """

    def __init__(self, family: Family, depth: int, cycles_only: bool = False) -> None:
        self.family, self._longest = family, 2 ** (depth - 1)
        self.branches: list[Branch] = []
        self.bifurcations: list[Bifurcation] = []
        self.kinked: list[Bifurcation] = []  # where a straight piece of the map flips all at once
        self.problems: list[str] = []
        self.at_rest: dict[int, list[tuple[float, float]]] = {}  # the growth, where all nodes can agree
        self._waiting: list[Bifurcation] = []

        samples = 2 if family.name == "alpha" and family.kind.is_smooth_at_rest else 33
        for share in () if cycles_only else (0, 1):
            self.at_rest[share], crossings = uniform.scan(family, share, samples)
            self.bifurcations += crossings
            if unknown := [u for u, growth in self.at_rest[share] if np.isnan(growth)]:
                self.problems.append(
                    f"the stability of ρ = {share} could not be settled at {family.says(unknown[0])}"
                )
        self.is_continuum = not cycles_only and all(
            has_continuum(family.theory(family.zone(u), u), family.alpha(u)) for u in (0.31, 0.77)
        )
        if not self.is_continuum:
            self._grow()

    def _grow(self) -> None:
        family = self.family
        places = (
            [0.0, 1.0] if family.name == "alpha" else np.linspace(0, 1, 9 if family.has_one_variable else 3)
        )
        beside = [b.u + side * LONGEST_STEP / 4 for b in self.bifurcations for side in (-1, 1)]
        for u in dict.fromkeys(np.clip([*places, *beside], 0, 1).tolist()):
            for point in fixed_points(family, u):
                self._start_at(point)
        looked: set[float] = set()
        while len(self.branches) < _MOST_BRANCHES:
            if self._waiting:
                self._leave(self._waiting.pop(0))
            elif (place := self._childless(looked)) is not None:
                looked.add(place)
                self._arrive_along_alpha(place)
            else:
                return
        self.problems.append(f"there are more than {_MOST_BRANCHES} branches, and the rest were not followed")

    def _start_at(self, point: Point) -> None:
        if point.is_singular or self._is_known(point):
            return  # at a bifurcation or in a continuum, a branch has no direction
        for way in (1, -1):
            if self._add(follow(point, np.append(0 * point.x, way), lambda _: False)).ending is Ending.LOOP:
                return

    def _add(self, branch: Branch) -> Branch:
        self.branches.append(branch)
        if branch.ending in (Ending.LOST, Ending.CONTINUUM):
            self.problems.append(_why_it_ends(branch))
        for found in branch.bifurcations:
            if not any(_are_alike(found, known) for known in (*self.bifurcations, *self.kinked)):
                (self.kinked if _is_straight(found) else self.bifurcations).append(found)
                self._waiting += [] if _is_straight(found) else [found]
        return branch

    def _leave(self, found: Bifurcation) -> None:
        """Follow the branch that is born at a bifurcation."""
        point = found.point
        assert point
        if found.kind == "jump" and point.flip and point.period < self._longest:
            self._settle_beside(point)
        elif found.kind == "doubling" and point.period < self._longest and not self._is_reached(found):
            passage = Passage(point.passage.theory, point.passage.alpha, point.x, 2 * point.period)
            twice = Point(
                self.family,
                point.zone,
                point.u,
                passage,
                point.spectrum._replace(values=point.spectrum.values**2),
            )
            self._add(follow(twice, _null_direction(found), self._is_known, is_born=True))
        elif found.kind == "branch" and found.heading is not None:
            across = _null_direction(found)
            across -= (point.metric * across) @ found.heading * found.heading
            for way in (1, -1):
                self._add(follow(point, way * across / point.length(across), self._is_known, is_born=True))

    def _settle_beside(self, point: Point) -> None:
        """At a kink a doubled orbit can appear without a doubling. Iteration finds it if it is stable."""
        x = point.x + 1e-9 * point.spectrum.vectors[0].real
        x = Passage(point.passage.theory, point.passage.alpha, x, 2000 * point.period).path[-1]
        doubled = correct(self.family, point.zone, np.append(x, point.u), 2 * point.period)
        if doubled and is_primitive(doubled):
            self._start_at(doubled)

    def _childless(self, looked: set[float]) -> float | None:
        """A place where an orbit has flipped, but least so, and its doubled orbit is not known."""
        for branch in self.branches:
            flips = [np.inf, *(point.flip for point in branch.points), np.inf]
            for i, point in enumerate(branch.points):
                is_calmest = (
                    0 < point.flip <= min(flips[i], flips[i + 2], _CALM) and point.period < self._longest
                )
                at_an_end = i in (0, len(branch.points) - 1)
                if is_calmest and point.u not in looked and (not at_an_end or point.u in (0, 1)):
                    spans = (b.span for b in self.branches if b.points[0].period == 2 * point.period)
                    if not any(low <= point.u <= high for low, high in spans):
                        return point.u
        return None

    def _arrive_along_alpha(self, u: float) -> None:
        """Find cycles that were born outside the range, by raising α from where all is at rest."""
        rising = Diagram(self.family.along_alpha(u), self._longest.bit_length(), cycles_only=True)
        for point in (branch.points[-1] for branch in rising.branches):
            if point.u == 1 and point.period > 1:
                self._start_at(Point(self.family, self.family.zone(u), u, point.passage, point.spectrum))
        self.problems += [
            f"while seeking the cycles at {self.family.says(u)}: {text}" for text in rising.problems
        ]

    def _is_known(self, point: Point) -> bool:
        """Does it lie on a branch that has been followed?"""
        for branch in self.branches:
            for first, second in pairwise(branch.points if branch.points[0].period == point.period else ()):
                if first.zone != second.zone or not min(first.u, second.u) <= point.u <= max(
                    first.u, second.u
                ):
                    continue
                share = (point.u - first.u) / (second.u - first.u or 1)
                means = (1 - share) * first.shares.mean() + share * second.shares.mean()
                if abs(means - point.shares.mean()) < 2 * LONGEST_STEP and len(first.x) == len(second.x):
                    guess = np.append((1 - share) * first.x + share * second.x, point.u)
                    there = correct(self.family, first.zone, guess, point.period, tries=25)
                    if there and _is_same_orbit(there, point):
                        return True
        return False

    def _is_reached(self, doubling: Bifurcation) -> bool:
        """Has the orbit that doubles here been followed already, from its other end?"""
        for branch in self.branches:
            last = branch.points[-1]
            if branch.ending is Ending.PARENT and last.period == 2 * doubling.period:
                rivals = (
                    b for b in self.bifurcations if (b.kind, b.period) == (doubling.kind, doubling.period)
                )
                if (
                    min(rivals, key=lambda b: abs(b.u - last.u) + abs(b.rho - last.shares[:, 0].mean()))
                    is doubling
                ):
                    return True
        return False


def _why_it_ends(branch: Branch) -> str:
    last = branch.points[-1]
    orbits = "fixed points" if last.period == 1 else f"cycles of period {last.period}"
    place = f"{last.family.says(last.u)}, ρ = {last.shares[0, 0]:.4g}"
    if branch.ending is Ending.CONTINUUM:
        return f"a branch of {orbits} runs into a continuum of them at {place}, and is not followed there"
    if last.is_beside_jump():
        return f"a branch of {orbits} ends at {place}, where the rule jumps"
    return f"a branch of {orbits} was lost at {place}; what lies beyond is not known"


def _null_direction(found: Bifurcation) -> Floats:
    assert found.point
    vector = found.point.spectrum.vectors[found.rank]
    direction = np.append((vector / vector[np.abs(vector).argmax()]).real, 0)
    return np.asarray(direction / found.point.length(direction))


def _is_straight(found: Bifurcation) -> bool:
    """On a straight piece of a kinked map, every nearby state becomes a cycle at once, and none lasts."""
    point = found.point
    if not point or found.kind != "doubling" or not len(kinks := point.passage.theory.kinks()):
        return False
    room = min(np.abs(point.shares[:, :1] - kinks).min() / 10 / point.period, 1e-3)
    return bool(
        np.abs(
            Passage(point.passage.theory, point.passage.alpha, point.x + room, 2 * point.period).residual[0]
        )
        < 1e-9 * room
    )


def _are_alike(first: Bifurcation, second: Bifurcation) -> bool:
    same_kind = (first.kind, first.period) == (second.kind, second.period)
    return same_kind and abs(first.u - second.u) < 1e-7 and abs(first.rho - second.rho) < 1e-5


def _is_same_orbit(first: Point, second: Point) -> bool:
    if len(first.x) != len(second.x):
        return bool(np.abs(np.sort(first.shares, axis=0) - np.sort(second.shares, axis=0)).max() < 1e-7)
    return bool((np.abs(first.passage.path - second.x) @ first.metric[:-1]).min() < 1e-7)
