"""On-off responses, whose two thresholds are numbers, distributions or the rows of a table."""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import Annotated, ClassVar, Literal, Self

from pydantic import AfterValidator, Discriminator, Field, Tag, model_validator

from influence_cli.rules.kind import Kind, Response
from influence_cli.rules.lazy import Floats, Generator, np
from influence_cli.text.fields import Real, Section, Share

_Shape = Annotated[Real, Field(gt=0, le=10**6)]


def _rising(bounds: tuple[float, float]) -> tuple[float, float]:
    if bounds[0] >= bounds[1]:
        raise ValueError("must be [a, b] with a below b")
    return bounds


class Distribution(Section):
    """How a threshold varies between nodes."""

    uniform: Annotated[tuple[Share, Share], AfterValidator(_rising)] | None = None
    beta: tuple[_Shape, _Shape] | None = None

    @model_validator(mode="after")
    def _one(self) -> Self:
        if (self.uniform is None) == (self.beta is None):
            raise ValueError("must be a number, {uniform = [a, b]} or {beta = [a, b]}")
        return self


Threshold = Annotated[
    Annotated[Share, Tag("<number>")] | Annotated[Distribution, Tag("<distribution>")],
    Discriminator(lambda value: "<distribution>" if isinstance(value, dict | Distribution) else "<number>"),
]


class Thresholds(Kind, Response):
    """A node is on when on ≤ φ ≤ off. The two are drawn independently, so f̄(φ) = P(on ≤ φ) P(off ≥ φ).

    With `path` they come from a table, and `model.threshold_table` stands in for this class.
    """

    kind: Literal["thresholds"] = "thresholds"
    on: Threshold | None = None
    off: Threshold | None = None
    path: str | None = None
    has_thresholds: ClassVar[bool] = True

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if (self.path is None) == (self.on is None) or (self.path is not None and self.off is not None):
            raise ValueError("thresholds need either 'on' (with or without 'off') or the 'path' of a table")
        return self

    def conflicts(self, values: Callable[[str], Sequence[float]]) -> Iterator[str]:
        if (on := values("on")) and (off := values("off")) and max(on) > min(off):
            yield f"response.on: {max(on):g} is above off = {min(off):g}, so no node could turn on"

    def _both(self) -> tuple[float | Distribution, float | Distribution]:
        return self.on or 0.0, 1.0 if self.off is None else self.off

    def mean(self, phi: Floats) -> Floats:
        on, off = self._both()
        return _tail(on, phi, below=True) * _tail(off, phi, below=False)

    def corners(self) -> list[float]:
        corners: list[float] = []
        for threshold, closed_above in zip(self._both(), (False, True), strict=True):
            if not isinstance(threshold, Distribution):
                corners.append(math.nextafter(threshold, 2) if closed_above else threshold)
            elif threshold.beta:
                corners.append(threshold.beta[0] / sum(threshold.beta))  # a narrow peak must not be missed
            else:
                corners += threshold.uniform or ()
        return corners

    def draw_thresholds(self, rng: Generator, nodes: int) -> tuple[Floats, Floats]:
        on, off = self._both()
        return _sample(on, rng, nodes), _sample(off, rng, nodes)


def _tail(threshold: float | Distribution, phi: Floats, below: bool) -> Floats:
    """The chance that the threshold is at most φ, if `below`, and otherwise at least φ."""
    if not isinstance(threshold, Distribution):
        return np.asarray(threshold <= phi if below else threshold >= phi, float)
    if threshold.uniform:
        low, high = threshold.uniform
        return np.clip((phi - low if below else high - phi) / (high - low), 0, 1)
    from scipy.special import betainc, betaincc

    return np.asarray((betainc if below else betaincc)(*threshold.beta or (), phi))


def _sample(threshold: float | Distribution, rng: Generator, nodes: int) -> Floats:
    if not isinstance(threshold, Distribution):
        return np.full(nodes, threshold, float)
    if threshold.uniform:
        return rng.uniform(*threshold.uniform, nodes)
    assert threshold.beta  # a draw that rounds to 0 would turn on unprompted, so it is clipped
    return np.clip(rng.beta(*threshold.beta, nodes), math.nextafter(0, 1), math.nextafter(1, 0))
