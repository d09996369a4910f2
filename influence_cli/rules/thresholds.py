"""On-off responses, whose two thresholds are numbers, distributions or the rows of a table."""

import math
import sys
from collections.abc import Iterable, Iterator
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Discriminator, Field, Tag, model_validator

from influence_cli.numerics.lazy import Floats, Generator, np
from influence_cli.rules.kind import Kind, Setting
from influence_cli.rules.response import IndependentThresholds
from influence_cli.text.fields import NonNegative, Real, Section, ValuesOf

_Shape = Annotated[Real, Field(gt=0, le=10**6)]


def _rising(bounds: tuple[float, float]) -> tuple[float, float]:
    if bounds[0] >= bounds[1]:
        raise ValueError("must be [a, b] with a below b")
    return bounds


class Distribution(Section):
    """How a threshold varies between nodes."""

    uniform: Annotated[tuple[NonNegative, NonNegative], AfterValidator(_rising)] | None = None
    beta: tuple[_Shape, _Shape] | None = None

    @model_validator(mode="after")
    def _one(self) -> Self:
        if (self.uniform is None) == (self.beta is None):
            raise ValueError("must be a number, {uniform = [a, b]} or {beta = [a, b]}")
        return self


Threshold = Annotated[
    Annotated[NonNegative, Tag("<number>")] | Annotated[Distribution, Tag("<distribution>")],
    Discriminator(lambda value: "<distribution>" if isinstance(value, dict | Distribution) else "<number>"),
]


class Thresholds(Kind, IndependentThresholds):
    """A node is on when on ≤ φ ≤ off. The two are drawn independently, so f̄(φ) = P(on ≤ φ) P(off ≥ φ).

    If `absolute`, they are compared with the number j of active inputs, and not with the share φ.
    With `path` they come from a table, and `model.threshold_table` stands in for this class.
    """

    kind: Literal["thresholds"] = "thresholds"
    on: Threshold | None = None
    off: Threshold | None = None
    path: str | None = None
    absolute: bool = False

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if (self.path is None) == (self.on is None) or (self.path is not None and self.off is not None):
            raise ValueError("thresholds need either 'on' (with or without 'off') or the 'path' of a table")
        return self

    def conflicts(self, values: ValuesOf) -> Iterator[str]:
        for key in ("on", "off"):
            given = getattr(self, key)
            most = max([*values(key), *_ends(given)], default=0)
            if not self.absolute and most > 1:
                yield f"response.{key}: must be at most 1 (got {most:g}); to count inputs, set absolute"
            if self.absolute and isinstance(given, Distribution) and given.beta:
                yield f"response.{key}: a beta distribution gives shares, so it cannot be absolute"
        on, off = values("on"), values("off")
        if on and off and max(on) > min(off):
            yield f"response.on: {max(on):g} is above off = {min(off):g}, so no node could turn on"

    def _both(self) -> tuple[float | Distribution, float | Distribution]:
        never = math.inf if self.absolute else 1.0
        return self.on or 0.0, never if self.off is None else self.off

    def sees_only_phi(self, setting: Setting) -> bool:
        return not self.absolute

    def is_sharp(self) -> bool:
        return not (self.path or any(isinstance(side, Distribution) for side in self._both()))

    def count_range(self) -> float | None:
        return range_above([end for side in self._both() for end in _ends(side)]) if self.absolute else None

    def tails(self, phi: Floats) -> tuple[Floats, Floats]:
        on, off = self._both()
        return _tail(on, phi, below=True), _tail(off, phi, below=False)

    def mean(self, phi: Floats) -> Floats:
        on_at_most, off_at_least = self.tails(phi)
        return on_at_most * off_at_least

    def corners(self) -> list[float]:
        corners: list[float] = []
        for threshold, closed_above in zip(self._both(), (False, True), strict=True):
            if not isinstance(threshold, Distribution):
                corners.append(math.nextafter(threshold, math.inf) if closed_above else threshold)
            elif threshold.beta:
                corners.append(threshold.beta[0] / sum(threshold.beta))  # a narrow peak must not be missed
            else:
                corners += threshold.uniform or ()
        return corners

    def jumps(self) -> Floats:
        return np.sort([side for side in self._both() if not isinstance(side, Distribution)])

    def never_falls(self) -> bool:
        return self.off is None or (self.off == 1 and not self.absolute)

    def thresholds_from(self, uniforms: Floats) -> tuple[Floats, Floats]:
        on, off = self._both()
        return _quantiles(on, uniforms[0]), _quantiles(off, uniforms[1])

    def draw_thresholds(self, rng: Generator, nodes: int) -> tuple[Floats, Floats]:
        on, off = self._both()
        return _sample(on, rng, nodes), _sample(off, rng, nodes)


def range_above(counts: Iterable[float]) -> float:
    """A power of two above every finite count. Dividing by it rounds nothing."""
    _, exponent = math.frexp(max([1, *filter(math.isfinite, counts)]))
    return math.ldexp(1, min(exponent, sys.float_info.max_exp - 1))


def _ends(threshold: float | Distribution | None) -> tuple[float, ...]:
    """The least and the greatest value that the spec gives a threshold. A beta distribution has none."""
    if isinstance(threshold, Distribution):
        return threshold.uniform or ()
    return (threshold or 0,)


def _tail(threshold: float | Distribution, phi: Floats, below: bool) -> Floats:
    """The chance that the threshold is at most φ, if `below`, and otherwise at least φ."""
    if not isinstance(threshold, Distribution):
        return np.asarray(threshold <= phi if below else threshold >= phi, float)
    if threshold.uniform:
        low, high = threshold.uniform
        return np.clip((phi - low if below else high - phi) / (high - low), 0, 1)
    from scipy.special import betainc, betaincc

    return np.asarray((betainc if below else betaincc)(*threshold.beta or (), phi))


def _quantiles(threshold: float | Distribution, levels: Floats) -> Floats:
    """For each level, the least φ at which the chance that the threshold is at most φ exceeds it."""
    if not isinstance(threshold, Distribution):
        return np.full(len(levels), threshold, float)
    if threshold.uniform:
        low, high = threshold.uniform
        return np.nextafter(low + (high - low) * levels, high)
    from scipy.special import betaincinv

    return np.asarray(np.nextafter(betaincinv(*threshold.beta or (), levels), 1))


def _sample(threshold: float | Distribution, rng: Generator, nodes: int) -> Floats:
    if not isinstance(threshold, Distribution):
        return np.full(nodes, threshold, float)
    if threshold.uniform:
        return rng.uniform(*threshold.uniform, nodes)
    assert threshold.beta  # a draw that rounds to 0 would turn on unprompted, so it is clipped
    return np.clip(rng.beta(*threshold.beta, nodes), math.nextafter(0, 1), math.nextafter(1, 0))
