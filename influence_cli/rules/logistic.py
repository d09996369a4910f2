"""The logistic response."""

from typing import Annotated, Literal

from pydantic import Field

from influence_cli.numerics.lazy import Floats, np
from influence_cli.rules.kind import Kind
from influence_cli.rules.response import Response
from influence_cli.text.fields import Real


class Logistic(Kind, Response):
    """f̄(φ) = r φ (1 − φ), whose dense limit at α = 1 is the logistic map."""

    kind: Literal["logistic"] = "logistic"
    r: Annotated[Real, Field(ge=0, le=4)]

    def mean(self, phi: Floats) -> Floats:
        return np.minimum(self.r * phi * (1 - phi), 1)
