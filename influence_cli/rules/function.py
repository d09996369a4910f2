"""A response that a Python program passes as a function of φ."""

from collections.abc import Callable
from fractions import Fraction
from typing import Any, Literal

from pydantic import Field

from influence_cli.errors import InputError
from influence_cli.numerics.lazy import Floats, np
from influence_cli.rules.kind import Kind
from influence_cli.rules.response import TOLERANCE, Response, corners_at_fractions

_SIMPLE_DENOMINATOR = 10**6


class Function(Kind):
    """Holds the function. A spec that was stored in a result has lost it."""

    kind: Literal["function"] = "function"
    function: Callable[[Any], Any] | None = Field(None, exclude=True)

    def resolve(self) -> Response:
        if self.function is None:
            raise InputError("response: this spec used a Python function, which is not stored; pass it again")
        return CheckedFunction(self.function)


class CheckedFunction(Response):
    """A user's function as f̄. It is called on whole arrays if that gives what single numbers do."""

    def __init__(self, function: Callable[[Any], Any]) -> None:
        self._function: Callable[[Any], Any] = np.vectorize(function, otypes=[float])
        probe = np.arange(61) / 60
        expected = self.mean(probe)
        try:
            whole = np.asarray(function(probe.copy()), float)
        except Exception:  # it was written for single numbers
            return
        if whole.shape == probe.shape and np.allclose(whole, expected, rtol=0, atol=1e-14):
            self._function = function

    def mean(self, phi: Floats) -> Floats:
        try:
            values = np.asarray(self._function(phi.copy()), float)
        except Exception as error:
            raise InputError(f"response: the function raised {error!r} for a φ in [0, 1]") from error
        wrong = ~(np.abs(values - 0.5) <= 0.5 + TOLERANCE)  # outside [0, 1], or NaN
        if wrong.any():
            raise InputError(f"response: must lie in [0, 1], but f({phi[wrong][0]:g}) = {values[wrong][0]:g}")
        return np.asarray(np.clip(values, 0, 1))

    def corners(self) -> list[float]:
        return corners_at_fractions(self.mean)

    def jumps(self) -> Floats:
        """A jump lies between two neighbouring doubles. If one is a simple fraction, that one was meant."""
        found = self.piecewise().jumps()
        fractions = np.array([float(Fraction(x).limit_denominator(_SIMPLE_DENOMINATOR)) for x in found])
        return np.unique(np.where(fractions == np.nextafter(found, 0), fractions, found))
