"""Responses: the mean response f̄(φ), and each node's own rule drawn from it."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from influence_cli.errors import InputError
from influence_cli.numerics.arrays import Array, Floats, Ints
from influence_cli.numerics.piecewise import TERMS, Piecewise, bounded, fit
from influence_cli.numerics.streams import DRAW_RANGE
from influence_cli.spec import responses as spec


@dataclass(frozen=True)
class Thresholds:
    """A node is on when on ≤ φ ≤ off."""

    on: Floats
    off: Floats


@dataclass(frozen=True)
class Levels:
    """A node is on when level < f̄(φ). Levels are multiples of 1 / DRAW_RANGE."""

    level: Floats


Rules = Thresholds | Levels


class Response(ABC):
    @abstractmethod
    def __call__(self, phi: Floats) -> Floats:
        """f̄, exactly."""

    def draw(self, rng: np.random.Generator, nodes: int) -> Rules:
        """A rule for each node, whose mean is f̄."""
        return Levels(rng.integers(DRAW_RANGE, size=nodes) / DRAW_RANGE)

    def corners(self) -> list[float]:
        """The first double of each stretch on which f̄ is smooth, as far as is known."""
        return []

    @cached_property
    def pieces(self) -> Piecewise:
        """f̄ to 1e-12, for the theory's kernels."""
        return fit(lambda phi: self(phi)[:, None], self.corners(), 1e-12)

    def by_degree(self, inputs: Ints) -> tuple[Floats, Ints]:
        """f̄(j/k) for j = 0 … k and each degree k that occurs, and where each degree's values begin."""
        degrees = np.flatnonzero(np.bincount(inputs))
        offsets = np.zeros(degrees[-1] + 1, np.int64)
        offsets[degrees] = np.cumsum(degrees + 1) - (degrees + 1)
        table = np.empty(offsets[-1] + degrees[-1] + 1)
        for batch in np.split(degrees, np.flatnonzero(np.diff(offsets[degrees] >> 20)) + 1):
            phi = np.concatenate([np.arange(k + 1) / max(k, 1) for k in batch])
            table[offsets[batch[0]] :][: len(phi)] = self(phi)
        return table, offsets

    def apply(self, rules: Rules, phi: Floats, nodes: Array | slice = slice(None)) -> Array:
        """Are these nodes on, when they see `phi`?"""
        if isinstance(rules, Thresholds):
            return (rules.on[nodes] <= phi) & (phi <= rules.off[nodes])
        return rules.level[nodes] < self(phi)


@dataclass
class Tent(Response):
    """on ~ U[0, ½) and off ~ U[½, 1), but conformists never turn off."""

    conformists: float

    def __call__(self, phi: Floats) -> Floats:
        return np.where(phi < 0.5, 2 * phi, self.conformists + 2 * (1 - self.conformists) * (1 - phi))

    def corners(self) -> list[float]:
        return [0.5]

    def draw(self, rng: np.random.Generator, nodes: int) -> Rules:
        on, off = rng.uniform(0, 0.5, nodes), rng.uniform(0.5, 1, nodes)
        off[rng.random(nodes) < self.conformists] = 1
        return Thresholds(on, off)


@dataclass
class Independent(Response):
    """Thresholds drawn independently, so f̄(φ) = P(on ≤ φ) P(off ≥ φ)."""

    on: float | spec.Distribution
    off: float | spec.Distribution

    def __call__(self, phi: Floats) -> Floats:
        return self._tail(self.on, phi, below=True) * self._tail(self.off, phi, below=False)

    @staticmethod
    def _tail(threshold: float | spec.Distribution, phi: Floats, below: bool) -> Floats:
        if not isinstance(threshold, spec.Distribution):
            return np.asarray(threshold <= phi if below else threshold >= phi, float)
        if threshold.beta:
            from scipy.special import betainc, betaincc

            return np.asarray((betainc if below else betaincc)(*threshold.beta, phi))
        assert threshold.uniform
        low, high = threshold.uniform
        return np.clip((phi - low if below else high - phi) / (high - low), 0, 1)

    def corners(self) -> list[float]:
        corners: list[float] = []
        for threshold, closed_above in ((self.on, False), (self.off, True)):
            if not isinstance(threshold, spec.Distribution):
                corners.append(np.nextafter(threshold, 2) if closed_above else threshold)
            elif threshold.beta:
                corners.append(threshold.beta[0] / sum(threshold.beta))  # a narrow peak must not be missed
            else:
                corners += threshold.uniform or ()
        return corners

    def draw(self, rng: np.random.Generator, nodes: int) -> Rules:
        def sample(threshold: float | spec.Distribution) -> Floats:
            if not isinstance(threshold, spec.Distribution):
                return np.full(nodes, threshold, float)
            if threshold.beta:  # a draw that rounds to 0 would turn on unprompted
                return np.clip(rng.beta(*threshold.beta, nodes), np.nextafter(0, 1), np.nextafter(1, 0))
            assert threshold.uniform
            return rng.uniform(*threshold.uniform, nodes)

        return Thresholds(sample(self.on), sample(self.off))


@dataclass
class Tabled(Response):
    """The rows of a table: one for each node in order, or else a sample to draw from."""

    rows: Thresholds
    per_node: bool

    @cached_property
    def pieces(self) -> Piecewise:
        on, off = np.sort(self.rows.on), np.sort(self.rows.off)
        breaks = bounded(np.append(on, np.nextafter(off, 2)))
        coefficients = np.zeros((len(breaks) - 1, TERMS, 1))
        inside = np.searchsorted(on, breaks[:-1], side="right") - np.searchsorted(off, breaks[:-1])
        coefficients[:, 0, 0] = inside / len(on)
        return Piecewise(breaks, coefficients)

    def __call__(self, phi: Floats) -> Floats:
        piece = np.searchsorted(self.pieces.breaks, phi, side="right") - 1
        return np.asarray(self.pieces.coefficients[piece, 0, 0])

    def draw(self, rng: np.random.Generator, nodes: int) -> Rules:
        if self.per_node:
            return self.rows
        chosen = rng.integers(len(self.rows.on), size=nodes)
        return Thresholds(self.rows.on[chosen], self.rows.off[chosen])


@dataclass
class Logistic(Response):
    r: float

    def __call__(self, phi: Floats) -> Floats:
        return np.minimum(self.r * phi * (1 - phi), 1)


class Polyline(Response):
    """Points joined by straight lines. Where two share a φ, the later one holds at that φ."""

    def __init__(self, points: tuple[tuple[float, float], ...]) -> None:
        self._phi, self._value = np.array(points, float).T

    def __call__(self, phi: Floats) -> Floats:
        return np.asarray(np.clip(np.interp(phi, self._phi, self._value), 0, 1))

    def corners(self) -> list[float]:
        return list(self._phi)


class Custom(Response):
    """A user's function, called on whole arrays if that gives what single numbers do."""

    def __init__(self, function: Callable[[Any], Any]) -> None:
        self._function = np.vectorize(function, otypes=[float])
        probe = np.arange(61) / 60
        expected = self(probe)
        try:
            whole = np.asarray(function(probe.copy()), float)
        except Exception:  # it was written for single numbers
            return
        if whole.shape == probe.shape and np.allclose(whole, expected, rtol=0, atol=1e-14):
            self._function = function  # type: ignore[assignment]

    def __call__(self, phi: Floats) -> Floats:
        try:
            values = np.asarray(self._function(phi.copy()), float)
        except Exception as error:
            raise InputError(f"response: the function raised {error!r} for a φ in [0, 1]") from error
        if (wrong := ~(np.abs(values - 0.5) <= 0.5 + 1e-12)).any():
            raise InputError(f"response: must lie in [0, 1], but f({phi[wrong][0]:g}) = {values[wrong][0]:g}")
        return np.asarray(np.clip(values, 0, 1))

    def corners(self) -> list[float]:
        """Small degrees see few values of φ, so an isolated value at such a fraction matters too."""
        fractions = np.unique([j / k for k in range(1, 129) for j in range(k + 1)])
        seen = list(np.arange(64) / 64)
        missed = np.abs(fit(lambda phi: self(phi)[:, None], seen, 1e-12)(fractions)[:, 0] - self(fractions))
        return [*seen, *fractions[missed > 1e-11], *np.nextafter(fractions[missed > 1e-11], 2)]


def make_response(given: spec.ResponseSpec) -> Response:
    """The response of any spec that needs no file."""
    match given:
        case spec.Tent():
            return Tent(given.conformists)
        case spec.Thresholds() if given.on is not None:
            return Independent(given.on, 1.0 if given.off is None else given.off)
        case spec.Logistic():
            return Logistic(given.r)
        case spec.Table():
            return Polyline(given.points)
        case spec.Function() if given.function:
            return Custom(given.function)
    raise InputError("response: this spec used a Python function, which is not stored; pass it again")
