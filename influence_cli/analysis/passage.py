"""`Passage`: some steps of a theory from one state, and their derivative."""

import numpy as np
from scipy.sparse.linalg import LinearOperator, gmres

from influence_cli.analysis.corners import multiplier_at_corner
from influence_cli.engines.theory.equations import Equations, generic_direction
from influence_cli.engines.theory.theory import Theory
from influence_cli.numerics.arrays import Array, Floats
from influence_cli.numerics.jit import kernel
from influence_cli.numerics.krylov import Eigenvalues, leading

_LARGEST_MATRIX = 24  # components. Beyond that the Jacobian is only applied, and never written out


class Passage:
    """So many steps of a theory from the state x. F is the map that takes them all, and J its Jacobian at x.

    `path` holds x and the state after each step, and `residual` is F(x) − x. In continuous time one step at
    α = 1 is x + dx/dt, so that the residual is the rate of change.
    """

    def __init__(self, theory: Theory, alpha: float, x: Floats, steps: int) -> None:
        self.theory, self.alpha, self._equations = theory, float(alpha), theory.equations
        if isinstance(self._equations, tuple):
            take_steps, self._changes = _compiled_take_steps, _compiled_changes
        else:
            take_steps, self._changes = _take_steps, _changes
        self.path, self._slopes = take_steps(self._equations, self.alpha, np.ascontiguousarray(x), steps)
        self.residual: Floats = self.path[-1] - x

    def change(self, tangents: Floats, restricted: bool = False) -> Floats:
        """(J − I) applied to each row. If `restricted`, whatever breaks the theory's invariants dies away."""
        return self._changes(self._equations, self.alpha, self._slopes, tangents, restricted)

    def solve(self, right: Floats, border: tuple[Floats, Floats] | None = None) -> Floats:
        """Solve (J − I) v = right. A `border` adds a column and then a row to that matrix."""
        size = len(self.residual)
        if size <= _LARGEST_MATRIX:
            matrix = self.change(np.eye(size)).T
            if border:
                matrix = np.vstack([np.column_stack([matrix, border[0]]), border[1]])
            if not np.isfinite(matrix).all():
                return np.full(len(right), np.nan)
            return np.asarray(np.linalg.lstsq(matrix, right, rcond=1e-14)[0])

        def apply(v: Floats) -> Floats:
            """J − I is of the order of α, so it is divided by that to match the border's row."""
            moved = self.change(v[None, :size])[0] / self.alpha
            if not border:
                return np.asarray(moved)
            column, row = border
            return np.append(moved + column * v[-1] / self.alpha, row @ v)

        scaled = np.append(right[:size] / self.alpha, right[size:])
        operator = LinearOperator((len(right), len(right)), apply, dtype=float)
        return np.asarray(gmres(operator, scaled, rtol=1e-5, atol=1e-15, restart=150, maxiter=2)[0])

    def multipliers(self, accuracy: float = 1e-2) -> Eigenvalues | None:
        """The leading eigenvalues μ of J, or None if they could not be found to this relative accuracy.

        The excess of each is |μ| − 1, or in continuous time its growth rate Re μ − 1. The orbit is unstable
        if one is positive.
        """
        if self.theory.may_have_corners and len(self.path) == 2:
            multiplier = multiplier_at_corner(self.theory, self.alpha, self.path[0, 0])
            if multiplier is not None:
                values = np.array([multiplier], complex)
                return Eigenvalues(values, self._excess(values - 1), np.array([[1.0, 0.0]]))
        start = self._equations.restrict(generic_direction(len(self.residual)))
        if not start.any():
            start = np.ones(len(start))
        found = leading(lambda v: self.change(v[None], restricted=True)[0], start, self._excess, accuracy)
        return found._replace(values=found.values + (1 + 0j)) if found else None

    def _excess(self, changes: Array) -> Floats:
        """The excess of each multiplier μ, given μ − 1."""
        return np.asarray(changes.real if self.theory.system.continuous else np.abs(changes + 1) - 1)


def _take_steps(equations: Equations, alpha: float, x: Floats, steps: int) -> tuple[Floats, Floats]:
    """The states from x on, and the slopes of each step. Copying is by loops, which compile faster."""
    path, slopes = np.empty((steps + 1, len(x))), np.empty((0, 0))
    for step in range(steps + 1):
        for i in range(len(x)):
            path[step, i] = x[i]
        if step < steps:
            x, slopes_here = equations.step(alpha, x)
            if step == 0:
                slopes = np.empty((steps, len(slopes_here)))
            for i in range(len(slopes_here)):
                slopes[step, i] = slopes_here[i]
    return path, slopes


def _changes(
    equations: Equations, alpha: float, slopes: Floats, tangents: Floats, restricted: bool
) -> Floats:
    """What the steps with these slopes add to each tangent.

    If `restricted`, only the part that keeps the invariants is stepped. The rest shrinks by the factor 1 − α,
    which is stable in discrete and in continuous time.
    """
    changes = np.empty_like(tangents)
    for row in range(len(tangents)):
        tangent = kept = equations.restrict(tangents[row]) if restricted else tangents[row]
        for step in range(len(slopes)):
            tangent = equations.push(alpha, slopes[step], tangent)
        if restricted:
            tangent = equations.restrict(tangent)
        for i in range(len(tangent)):
            changes[row, i] = tangent[i] - kept[i] - alpha * (tangents[row, i] - kept[i])
    return changes


_compiled_take_steps, _compiled_changes = kernel(_take_steps), kernel(_changes)
