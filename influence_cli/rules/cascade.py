"""The independent cascade model of Kempe, Kleinberg and Tardos (KDD 2003)."""

from collections.abc import Iterator
from typing import ClassVar, Literal

from influence_cli.rules.kind import Setting, Transitions
from influence_cli.text.fields import Share, ValuesOf


class Cascade(Transitions):
    """A node with the level u turns on for good once u < 1 − (1 − probability)^j.

    Under D-F that gives each active input one chance to pass activity on, which is the independent cascade.
    Under P it has a new chance at every update, which is the SI epidemic. Without `probability`, each edge's
    weight is its own chance.
    """

    kind: Literal["cascade"] = "cascade"
    permanent: bool = True
    probability: Share | None = None
    default_design: ClassVar[str | None] = "D-F"
    rises_with_j_alone: ClassVar[bool] = True

    def formulas(self, setting: Setting) -> tuple[str, str]:
        return "1 - exp(-j)" if self.weights_are_chances() else "1 - (1 - probability)**j", "0"

    def weights_are_chances(self) -> bool:
        return self.probability is None

    def conflicts(self, values: ValuesOf) -> Iterator[str]:
        if not self.permanent:
            yield "response.permanent: a cascade is always permanent; for nodes that recover, use kind 'sis'"
