"""What `stability` finds for one variable, for the mean field of node types."""

from functools import cached_property

import numpy as np
from scipy.linalg import eig
from scipy.optimize import root

from influence_cli.analysis.stability import LONG_PAST, UNBORN, FixedPoint
from influence_cli.engines.theory.node_types import NodeTypeField
from influence_cli.numerics.arrays import Floats

STARTS = 11

# A unimodal map's doubled orbit doubles again when its parent's multiplier is near −1.5. Far beyond that,
# it lies too far off the parent's eigenvector to be found along it.
_OUT_OF_REACH = -4.0


class ManyVariables:
    """The fixed points and cycles of a theory with a vector state."""

    is_kinked = is_degenerate = False

    def __init__(self, theory: NodeTypeField) -> None:
        self._map = theory

    @cached_property
    def fixed_points(self) -> list[FixedPoint]:
        """Those that Newton's method reaches from evenly spaced, uniform starts. There may be others."""
        points: list[FixedPoint] = []
        for start in np.linspace(0, 1, STARTS):
            x = self._solve(np.full(self._map.size, start), 1.0, 1)
            if x is not None and all(np.abs(x - point.state).max() > 1e-7 for point in points):
                rho, phi = self._map.shares(x[None])[0]
                points.append(FixedPoint(rho, phi, np.linalg.eigvals(self.follow(x, 1.0, 1)[1]) + 0j, x))
        return sorted(points, key=lambda point: point.rho)

    def margins(self, alpha: float, depth: int) -> Floats:
        """1 + the multiplier of each orbit of period 1, 2, 4, …."""
        margins = np.full(depth, UNBORN)
        steepest = min(self.fixed_points, key=lambda point: point.multipliers.real.min(), default=None)
        x = steepest.state if steepest else None
        for level in range(depth):
            if x is None:
                break
            values, left, right = eig(self.follow(x, alpha, 2**level)[1], left=True)
            flipping = np.where(np.abs(values.imag) < 1e-9, values.real, np.inf).argmin()
            multiplier = values[flipping].real
            margins[level] = 1 + multiplier
            if multiplier >= -1 or level + 1 == depth:
                break
            along, across = right[:, flipping].real, left[:, flipping].real
            x = self._doubled(x, along, across / (across @ along), alpha, 2**level)
            if x is None and multiplier < _OUT_OF_REACH:
                margins[level + 1 :] = LONG_PAST
        return margins

    def follow(self, x: Floats, alpha: float, steps: int, jacobian: bool = True) -> tuple[Floats, Floats]:
        """Where x goes in so many steps, and the Jacobian of that."""
        tangents = np.eye(len(x) * jacobian, len(x))
        for _ in range(steps):
            x, tangents = self._map.equations.step(alpha, np.clip(x, 0, 1), tangents)
        return x, tangents.T

    def _doubled(self, x: Floats, along: Floats, across: Floats, alpha: float, period: int) -> Floats | None:
        for distance in np.geomspace(1e-5, np.sqrt(len(x)), 50):
            guess = x + distance * along
            after = self.follow(guess, alpha, 2 * period, jacobian=False)[0]
            if across @ (after - guess) < 0:
                found = self._solve(after, alpha, 2 * period)
                moves = (
                    found is not None
                    and np.abs(self.follow(found, alpha, period, False)[0] - found).max() > 1e-8
                )
                return found if moves else None
        return None

    def _solve(self, guess: Floats, alpha: float, period: int) -> Floats | None:
        def excess(x: Floats) -> tuple[Floats, Floats]:
            after, jacobian = self.follow(x, alpha, period)
            return after - x, jacobian - np.eye(len(x))

        x = np.clip(root(excess, guess, jac=True, tol=1e-13).x, 0, 1)
        return x if np.abs(excess(x)[0]).max() < 1e-10 else None
