"""`Equations`: the step of a theory and its derivative, apart from all else so that kernels can take them."""

from functools import lru_cache
from typing import Protocol

import numpy as np

from influence_cli.numerics.arrays import Floats
from influence_cli.numerics.jit import kernel

SMALLEST_SHARE = 1e-300  # less becomes 0, since arithmetic on subnormal numbers is slow


class Equations(Protocol):
    """A theory's step. In continuous time, the step at α = 1 is x + dx/dt.

    Plain NumPy will do. If the class is a `NamedTuple` with `allocating_method`s, whole orbits are compiled.
    """

    def step(self, alpha: float, x: Floats) -> tuple[Floats, Floats]:
        """The state after x, and the *slopes*: whatever `push` needs to know of the step from x."""

    def push(self, alpha: float, slopes: Floats, tangent: Floats) -> Floats:
        """What the step that gave these slopes makes of a tangent: its Jacobian times the tangent."""

    def restrict(self, tangent: Floats) -> Floats:
        """The part of a tangent that matters for stability: that which keeps the theory's invariants."""


def iterate(equations: Equations, alpha: float, x: Floats, steps: int) -> Floats:
    """The state after so many steps from x."""
    take_steps = _compiled_take_steps if isinstance(equations, tuple) else _take_steps
    return take_steps(equations, float(alpha), np.ascontiguousarray(x), steps)


def _take_steps(equations: Equations, alpha: float, x: Floats, steps: int) -> Floats:
    for _ in range(steps):
        x = equations.step(alpha, x)[0]
    return x


_compiled_take_steps = kernel(_take_steps)


@lru_cache(maxsize=4)
def generic_direction(size: int) -> Floats:
    """A unit vector that treats no two components alike, so that no symmetry hides a direction from it.

    The array is shared, and must not be changed.
    """
    direction = 1 + np.cos(np.arange(size)) / 2
    return direction / np.linalg.norm(direction)
