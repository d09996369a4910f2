"""A response that is given point by point."""

from itertools import pairwise
from typing import Annotated, Literal

from pydantic import AfterValidator

from influence_cli.numerics.lazy import Floats, np
from influence_cli.rules.kind import Kind
from influence_cli.rules.response import Response
from influence_cli.text.fields import Share


def _spanning(points: tuple[tuple[float, float], ...]) -> tuple[tuple[float, float], ...]:
    places = [phi for phi, _ in points]
    if not places or places[0] != 0 or places[-1] != 1 or any(a > b for a, b in pairwise(places)):
        raise ValueError("must be pairs [φ, f] whose φ rises from 0 to 1")
    return points


class Table(Kind, Response):
    """Points (φ, f̄) joined by straight lines. Where two share a φ, the later one holds at that φ."""

    kind: Literal["table"] = "table"
    points: Annotated[tuple[tuple[Share, Share], ...], AfterValidator(_spanning)]

    def mean(self, phi: Floats) -> Floats:
        return np.asarray(np.clip(np.interp(phi, *np.array(self.points).T), 0, 1))

    def corners(self) -> list[float]:
        return [phi for phi, _ in self.points]

    def never_falls(self) -> bool:
        return all(earlier <= later for (_, earlier), (_, later) in pairwise(self.points))

    def jumps(self) -> Floats:
        return np.array([phi for phi, following in pairwise(self.corners()) if phi == following], float)
