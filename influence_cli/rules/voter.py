"""The voter model, with noise and nonlinearity."""

from typing import Annotated, Literal

from pydantic import Field

from influence_cli.rules.kind import Setting, Transitions
from influence_cli.text.fields import Real, Share


class Voter(Transitions):
    """A node flips with the chance (1 − noise) s^q + noise / 2, where s is the share of inputs that disagree.

    With q = 1 it copies a random input. A whole q asks for so many, drawn with replacement, to be unanimous.
    A node without inputs has s = 0.
    """

    kind: Literal["voter"] = "voter"
    noise: Share = 0.0
    q: Annotated[Real, Field(gt=0)] = 1.0

    def formulas(self, setting: Setting) -> tuple[str, str]:
        return "(1 - noise) * phi**q + noise / 2", "(1 - noise) * (1 - phi if k > 0 else 0)**q + noise / 2"
