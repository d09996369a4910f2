"""`Passage`: some steps of a theory from one state, and their derivative."""

import numpy as np
from scipy.sparse.linalg import LinearOperator, gmres

from influence_cli.engines.theory.orbits import generic_direction
from influence_cli.engines.theory.theory import Equations, Theory
from influence_cli.numerics.arrays import Floats
from influence_cli.numerics.jit import kernel
from influence_cli.numerics.krylov import Eigenvalues, leading

_DENSE_UP_TO = 24  # components. Beyond that the Jacobian is only applied, and never written out


class Passage:
    """F is the map of so many steps, and J its Jacobian. `path` holds the states passed, and then F(x).

    In continuous time α is 1, so that F(x) − x is the rate of change.
    """

    def __init__(self, theory: Theory, alpha: float, x: Floats, steps: int) -> None:
        self.theory, self.alpha, self._equations = theory, float(alpha), theory.equations
        follow, self._carry = _COMPILED if isinstance(self._equations, tuple) else (_follow, _carry)
        self.path, self._slopes = follow(self._equations, self.alpha, np.ascontiguousarray(x), steps)
        self.residual: Floats = self.path[-1] - x

    def change(self, tangents: Floats, restricted: bool = False) -> Floats:
        """(J − I) applied to each row. If `restricted`, whatever breaks the theory's invariants dies away."""
        return self._carry(self._equations, self.alpha, self._slopes, tangents, restricted)

    def solve(self, right: Floats, border: tuple[Floats, Floats] | None = None) -> Floats:
        """Solve (J − I) v = right. A `border` is one more column and one more row."""
        size = len(self.residual)
        if size <= _DENSE_UP_TO:
            matrix = self.change(np.eye(size)).T
            if border:
                matrix = np.vstack([np.column_stack([matrix, border[0]]), border[1]])
            return (
                np.asarray(np.linalg.lstsq(matrix, right, 1e-14)[0])
                if np.isfinite(matrix).all()
                else right * np.nan
            )

        def apply(v: Floats) -> Floats:
            moved = self.change(v[None, :size])[0] / self.alpha
            return np.append(moved + border[0] * v[-1] / self.alpha, border[1] @ v) if border else moved

        scaled = np.append(right[:size] / self.alpha, right[size:])
        operator = LinearOperator((len(right),) * 2, apply, dtype=float)
        return np.asarray(gmres(operator, scaled, rtol=1e-5, atol=1e-15, restart=150, maxiter=2)[0])

    def multipliers(self, accuracy: float = 1e-2) -> Eigenvalues | None:
        """The leading eigenvalues of J. The orbit is unstable where their `excess` is positive.

        That is |μ| − 1, or in continuous time the growth rate Re μ − 1.
        """
        start = self._equations.restrict(generic_direction(len(self.residual)))
        found = leading(
            lambda v: self.change(v[None], restricted=True)[0],
            start if start.any() else np.ones(len(start)),
            (lambda values: values.real)
            if self.theory.system.continuous
            else (lambda values: np.abs(values + 1) - 1),
            accuracy,
        )
        return found and found._replace(values=found.values + (1 + 0j))


def _follow(equations: Equations, alpha: float, x: Floats, steps: int) -> tuple[Floats, Floats]:
    path, slopes = np.empty((steps + 1, len(x))), np.empty((0, 0))
    for step in range(steps + 1):
        for i in range(len(x)):
            path[step, i] = x[i]
        if step < steps:
            x, here = equations.step(alpha, x)
            slopes = slopes if step else np.empty((steps, len(here)))
            for i in range(len(here)):
                slopes[step, i] = here[i]
    return path, slopes


def _carry(equations: Equations, alpha: float, slopes: Floats, tangents: Floats, restricted: bool) -> Floats:
    changes = np.empty_like(tangents)
    for row in range(len(tangents)):
        tangent = kept = equations.restrict(tangents[row]) if restricted else tangents[row]
        for step in range(len(slopes)):
            tangent = equations.push(alpha, slopes[step], tangent)
        tangent = equations.restrict(tangent) if restricted else tangent
        for i in range(len(tangent)):
            changes[row, i] = tangent[i] - kept[i] - alpha * (tangents[row, i] - kept[i])
    return changes


_COMPILED = kernel(_follow), kernel(_carry)
