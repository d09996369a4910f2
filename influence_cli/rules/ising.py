"""The Ising model under Glauber dynamics."""

from typing import Annotated, Literal

from pydantic import Field

from influence_cli.rules.kind import Setting, Transitions
from influence_cli.text.fields import Real


class Ising(Transitions):
    """A spin ends up on with the chance 1 / (1 + exp(−2 (2j − k + field) / temperature)); the coupling is 1.

    On an undirected network in continuous time, this samples the Boltzmann distribution. Updating many spins
    at once does not in general, and at α = 1 the two sides of a bipartite network can swap states for ever.
    """

    kind: Literal["ising"] = "ising"
    temperature: Annotated[Real, Field(gt=0)]
    field: Real = 0.0

    def formulas(self, setting: Setting) -> tuple[str, None]:
        return "1 / (1 + exp(-2 * (2 * j - k + field) / temperature))", None
