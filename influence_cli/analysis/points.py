"""`Point`: a fixed point or a cycle at one value of a parameter, and Newton's method for finding one."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from influence_cli.analysis.family import Family
from influence_cli.analysis.passage import Passage
from influence_cli.numerics.arrays import Floats
from influence_cli.numerics.krylov import Eigenvalues

NEUTRAL = 1e-9  # a multiplier this close to the edge of stability counts as on it
_NUDGE = 1e-7  # in u, for the derivative by the parameter


@dataclass(frozen=True, eq=False)
class Point:
    """A state that `period` steps bring back, at the place u of a family."""

    family: Family
    zone: int
    u: float
    passage: Passage
    spectrum: Eigenvalues

    @property
    def x(self) -> Floats:
        """The first state of the cycle."""
        return np.asarray(self.passage.path[0])

    @property
    def period(self) -> int:
        """1 for a fixed point."""
        return len(self.passage.path) - 1

    @cached_property
    def position(self) -> Floats:
        """x and then u."""
        return np.append(self.x, self.u)

    @cached_property
    def metric(self) -> Floats:
        """What each part of `position` counts for in a length: as much as its share of the nodes."""
        return np.append(self.passage.theory.mass, 1)

    @cached_property
    def shares(self) -> Floats:
        """ρ and φ at each step of the cycle."""
        return self.passage.theory.shares(self.passage.path[:-1])

    @property
    def unstable(self) -> int:
        """In how many directions a disturbance grows."""
        return int(np.count_nonzero(self.spectrum.excess > NEUTRAL * self.passage.alpha))

    @property
    def is_singular(self) -> bool:
        """Has it a multiplier of 1? Then it is a fold or a branch point, or lies in a continuum."""
        return bool(np.abs(self.spectrum.values - 1).min() < 100 * NEUTRAL * self.passage.alpha)

    @property
    def flip(self) -> float:
        """How far its most negative real multiplier lies beyond −1; 0 if none does."""
        values = self.spectrum.values[: self.unstable]
        return 0.0 if self.family.continuous else float((-1 - values.real[values.imag == 0]).max(initial=0))

    def is_beside_jump(self) -> bool:
        """Do the equations jump within a hair of its parameter, as when a threshold passes some j / k?"""
        places = np.clip(self.u + np.array([-1e-6, 1e-6]), *self.family.edges[self.zone : self.zone + 2])
        others = (self.family.passage(self.zone, u, self.x, self.period) for u in places.tolist())
        return any(not other or np.abs(other.residual).max() > 1e-4 * other.alpha for other in others)

    def length(self, change: Floats) -> float:
        """The length of a change of `position`."""
        return float(np.sqrt(self.metric @ change**2))

    def tangent(self, heading: Floats) -> Floats:
        """The unit direction of its branch that is nearer to `heading`."""
        column = _by_parameter(self.family, self.zone, self.u, self.passage)
        tangent = self.passage.solve(np.append(0 * self.x, 1), (column, self.metric * heading))
        return tangent / (self.length(tangent) or 1)


def correct(
    family: Family, zone: int, guess: Floats, period: int, normal: Floats | None = None, tries: int = 9
) -> Point | None:
    """Newton's method from a guess of (x, u). It moves at right angles to `normal`, or else keeps u."""
    x, u, (low, high) = guess[:-1], float(guess[-1]), family.edges[zone : zone + 2]
    moved = least = np.inf
    for attempt in range(tries):
        if not low <= u <= high or not (passage := family.passage(zone, u, x, period)):
            return None
        error = np.abs(passage.residual).max()
        if error <= 2e-14 * passage.alpha or (moved < 1e-9 and error < 1e-11):
            spectrum = passage.multipliers() if x.min() > -1e-9 and x.max() < 1 + 1e-9 else None
            return spectrum and Point(family, zone, u, passage, spectrum)
        if not error < 30 * (least := min(least, error)):
            return None
        if normal is None:
            step = np.append(passage.solve(-passage.residual), 0)
        else:
            if attempt % 2 == 0:  # it costs another theory, and changes little
                column = _by_parameter(family, zone, u, passage)
            step = passage.solve(np.append(-passage.residual, 0), (column, normal))
        if not np.isfinite(moved := np.abs(step).max()):
            return None
        x, u = x + step[:-1], u + step[-1]
    return None


def _by_parameter(family: Family, zone: int, u: float, passage: Passage) -> Floats:
    """∂F/∂u, from within the zone. Where the equations jump on one side, it is taken on the other."""
    low, high = family.edges[zone : zone + 2]
    for nudge in (_NUDGE, -_NUDGE):
        other = low <= u + nudge <= high and family.passage(
            zone, u + nudge, passage.path[0], len(passage.path) - 1
        )
        if other and np.abs(slope := (other.residual - passage.residual) / nudge).max() < (
            10 if family.is_rough else np.inf
        ):
            return slope
    return np.zeros(len(passage.residual))
