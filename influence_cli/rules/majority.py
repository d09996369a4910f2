"""The majority-vote model."""

from typing import Literal

from influence_cli.rules.kind import Setting, Transitions
from influence_cli.text.fields import Share


class Majority(Transitions):
    """A node follows the majority of its inputs, except with the chance `noise`. A coin breaks ties."""

    kind: Literal["majority"] = "majority"
    noise: Share

    def formulas(self, setting: Setting) -> tuple[str, None]:
        return "1 - noise if 2 * j > k else 0.5 if 2 * j == k else noise", None
