"""The paper's response, whose mean is the tent map."""

from typing import Literal

from influence_cli.numerics.lazy import Floats, Generator, np
from influence_cli.rules.kind import Kind
from influence_cli.rules.response import UNIFORMS, IndependentThresholds
from influence_cli.text.fields import Share


class Tent(Kind, IndependentThresholds):
    """The on-threshold is uniform on [0, ½) and the off-threshold on [½, 1), but conformists have none.

    With a share c of conformists, f̄(φ) = 2φ below ½, and c + 2 (1 − c) (1 − φ) from there on.
    """

    kind: Literal["tent"] = "tent"
    conformists: Share = 0.0

    def mean(self, phi: Floats) -> Floats:
        return np.where(phi < 0.5, 2 * phi, self.conformists + 2 * (1 - self.conformists) * (1 - phi))

    def corners(self) -> list[float]:
        return [0.5]

    def draw_thresholds(self, rng: Generator, nodes: int) -> tuple[Floats, Floats]:
        return self.thresholds_from(rng.random((UNIFORMS, nodes)))

    def thresholds_from(self, uniforms: Floats) -> tuple[Floats, Floats]:
        for_on, for_off, for_conforming = uniforms
        return for_on / 2, np.where(for_conforming < self.conformists, 1.0, 0.5 + for_off / 2)

    def tails(self, phi: Floats) -> tuple[Floats, Floats]:
        return np.minimum(2 * phi, 1), self.mean(np.maximum(phi, 0.5))
