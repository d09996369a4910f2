"""`Solution`: a fixed point or a cycle at one value of a parameter, and Newton's method for finding one.

A cycle of period p is a root of F(x) − x, where F is p steps of the theory. Its *coordinates* are the state x
and then the place, so that a branch of solutions is a curve in the space of coordinates.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from influence_cli.analysis.family import Family
from influence_cli.analysis.passage import Passage
from influence_cli.numerics.arrays import Floats
from influence_cli.numerics.krylov import Eigenvalues

NEUTRAL = 1e-9  # an excess below this, for each unit of α, counts as 0
_NUDGE = 1e-7  # of the place, for the derivative by the parameter
_STEEPEST = 10  # a larger derivative by the place is taken for a jump, where the equations may jump
_ROUNDING = 2e-14  # of F(x) − x, for each unit of α
_DIVERGED = 30  # Newton's method gives up at this many times its least error
_SAME_STATE = 1e-9  # two states that differ by no more are one
_STALLED_ERROR = 1e-11  # Newton's method accepts this error once its state no longer moves
_BESIDE = 1e-6  # how far to each side of a place a jump is sought
# For each unit of α: a residual there that shows a jump, and an imbalance of the two sides that does.
_JUMP_RESIDUAL, _JUMP_IMBALANCE = 1e-4, 1e-9


@dataclass(frozen=True, eq=False)
class Solution:
    """A state that `period` steps bring back, at one place of a family. `spectrum` has its multipliers."""

    family: Family
    zone: int
    place: float
    passage: Passage
    spectrum: Eigenvalues

    @property
    def x(self) -> Floats:
        """The first state of the cycle."""
        return np.asarray(self.passage.path[0])

    @property
    def period(self) -> int:
        """The number of steps in the cycle, which is 1 for a fixed point."""
        return len(self.passage.path) - 1

    @cached_property
    def coordinates(self) -> Floats:
        """The first state of the cycle, and then the place."""
        return np.append(self.x, self.place)

    @cached_property
    def metric(self) -> Floats:
        """What each coordinate counts for in a length. A component counts as its share of the nodes."""
        return np.append(self.passage.theory.mass, 1)

    @cached_property
    def shares(self) -> Floats:
        """ρ and φ at each step of the cycle."""
        return self.passage.theory.shares(self.passage.path[:-1])

    @property
    def mean_rho(self) -> float:
        """The mean of ρ over the cycle."""
        return float(self.shares[:, 0].mean())

    @property
    def unstable_directions(self) -> int:
        """In how many independent directions a small disturbance grows."""
        return int(np.count_nonzero(self.spectrum.excess > NEUTRAL * self.passage.alpha))

    @property
    def is_singular(self) -> bool:
        """Has it a multiplier of 1? Then it is a fold or a branch point, or lies in a continuum."""
        return bool(np.abs(self.spectrum.values - 1).min() < 100 * NEUTRAL * self.passage.alpha)

    @property
    def flip(self) -> float:
        """How far its most negative real multiplier lies beyond −1, or 0 if none does."""
        if self.family.continuous:
            return 0.0
        unstable = self.spectrum.values[: self.unstable_directions]
        return float((-1 - unstable.real[unstable.imag == 0]).max(initial=0))

    def is_primitive(self) -> bool:
        """Is it a true cycle of its period, and not one of half the period gone round twice?"""
        halfway = self.passage.path[self.period // 2]
        return self.period == 1 or bool(np.abs(halfway - self.x).max() > _SAME_STATE)

    def is_beside_jump(self) -> bool:
        """Do the equations jump very close to its place, as when a threshold passes some j / k?"""
        places = np.clip(self.place + np.array([-_BESIDE, _BESIDE]), *self.family.ends_of(self.zone))
        below, above = (
            self.family.passage(self.zone, place, self.x, self.period) for place in places.tolist()
        )
        if not below or not above:
            return True
        residual = max(np.abs(below.residual).max(), np.abs(above.residual).max())
        if residual > _JUMP_RESIDUAL * self.passage.alpha:
            return True
        # A smooth change is all but equal and opposite on the two sides, so this shows even a small jump.
        imbalance = np.abs(below.residual + above.residual).max()
        return self.family.may_jump and bool(imbalance > _JUMP_IMBALANCE * self.passage.alpha)

    def length(self, change: Floats) -> float:
        """The length of a change of coordinates."""
        return float(np.sqrt(self.metric @ change**2))

    def along_parameter(self, way: float) -> Floats:
        """The change of coordinates that adds `way` to the place, and leaves the state alone."""
        return np.append(0 * self.x, way)

    def tangent(self, heading: Floats) -> Floats:
        """The unit direction of its branch. Of the two, it is the one that is nearer to `heading`."""
        by_place = _derivative_by_place(self.family, self.zone, self.place, self.passage)
        tangent = self.passage.solve(self.along_parameter(1), (by_place, self.metric * heading))
        return tangent / (self.length(tangent) or 1)


def newton(
    family: Family, zone: int, guess: Floats, period: int, normal: Floats | None = None, tries: int = 9
) -> Solution | None:
    """The solution near a guess of its coordinates, by Newton's method. None if that does not converge.

    The place stays as it is guessed. If a `normal` is given, the coordinates move at right angles to it
    instead, which also works at a fold.
    """
    x, place = guess[:-1], float(guess[-1])
    low, high = family.ends_of(zone)
    moved = least_error = np.inf
    for attempt in range(tries):
        passage = family.passage(zone, place, x, period) if low <= place <= high else None
        if not passage:
            return None
        error = np.abs(passage.residual).max()
        has_stalled_near_root = moved < _SAME_STATE and error < _STALLED_ERROR
        if error <= _ROUNDING * passage.alpha or has_stalled_near_root:
            holds_shares = x.min() > -_SAME_STATE and x.max() < 1 + _SAME_STATE
            spectrum = passage.multipliers() if holds_shares else None
            return Solution(family, zone, place, passage, spectrum) if spectrum else None
        least_error = min(least_error, error)
        if not error < _DIVERGED * least_error:
            return None

        if normal is None:
            step = np.append(passage.solve(-passage.residual), 0)
        else:
            if attempt % 2 == 0:  # it costs another theory, and changes little
                by_place = _derivative_by_place(family, zone, place, passage)
            step = passage.solve(np.append(-passage.residual, 0), (by_place, normal))
        moved = np.abs(step).max()
        if not np.isfinite(moved):
            return None
        x, place = x + step[:-1], place + step[-1]
    return None


def _derivative_by_place(family: Family, zone: int, place: float, passage: Passage) -> Floats:
    """∂F/∂place, from within the zone. Where the equations jump on one side, it is taken on the other."""
    low, high = family.ends_of(zone)
    steepest = _STEEPEST if family.may_jump else np.inf
    for nudge in (_NUDGE, -_NUDGE):
        if not low <= place + nudge <= high:
            continue
        if nudged := family.passage(zone, place + nudge, passage.path[0], len(passage.path) - 1):
            derivative = (nudged.residual - passage.residual) / nudge
            if np.abs(derivative).max() < steepest:
                return derivative
    return np.zeros(len(passage.residual))
