"""The susceptible–infected–susceptible epidemic."""

from typing import ClassVar, Literal

from influence_cli.rules.kind import Setting, Transitions
from influence_cli.text.fields import NonNegative


class SIS(Transitions):
    """Each active input infects on its own with the chance `infection`, and a node recovers with `recovery`.

    In continuous time both are rates, so the infections of a node's inputs add up. Recovery gives no
    immunity.
    """

    kind: Literal["sis"] = "sis"
    infection: NonNegative
    recovery: NonNegative
    probabilities: ClassVar[tuple[str, ...]] = ("infection", "recovery")
    rises_with_j_alone: ClassVar[bool] = True

    def formulas(self, setting: Setting) -> tuple[str, str]:
        return "infection * j" if setting.continuous else "1 - (1 - infection)**j", "recovery"
