"""The response of nodes whose thresholds are the rows of a table."""

import numpy as np

from influence_cli.numerics.arrays import Floats
from influence_cli.numerics.piecewise import TERMS, Piecewise, bounded
from influence_cli.rules.response import OnOffResponse, OnRanges
from influence_cli.rules.thresholds import range_above


class TabledThresholds(OnOffResponse):
    """f̄(φ) is the share of rows with on ≤ φ ≤ off. With `per_node` node i starts with row i, and otherwise
    with a random one. If `absolute`, the thresholds count active inputs."""

    def __init__(self, on: Floats, off: Floats, per_node: bool, absolute: bool = False) -> None:
        self._on, self._off, self.per_node = on, off, per_node
        self._range = range_above(np.unique([on, off])[-2:]) if absolute else None
        on, off = np.sort(on) / (self._range or 1), np.sort(off) / (self._range or 1)
        self._breaks = bounded(np.append(on, np.nextafter(off, 2)))
        begun = np.searchsorted(on, self._breaks[:-1], side="right")
        self._shares = (begun - np.searchsorted(off, self._breaks[:-1])) / len(on)

    def count_range(self) -> float | None:
        return self._range

    def mean(self, phi: Floats) -> Floats:
        segment = np.searchsorted(self._breaks[:-1], phi / (self._range or 1), side="right") - 1
        return np.asarray(self._shares[segment])

    def piecewise(self) -> Piecewise:
        return Piecewise(self._breaks, np.pad(self._shares[:, None, None], ((0, 0), (0, TERMS - 1), (0, 0))))

    def jumps(self) -> Floats:
        return np.unique([self._on, self._off])

    def draw_thresholds(self, rng: np.random.Generator, nodes: int) -> tuple[Floats, Floats]:
        rows = rng.integers(len(self._on), size=nodes)
        return self._on[rows], self._off[rows]

    def first_thresholds(self, rng: np.random.Generator, nodes: int) -> tuple[Floats, Floats]:
        return (self._on, self._off) if self.per_node else self.draw_thresholds(rng, nodes)

    def never_falls(self) -> bool:
        return bool(self._off.min() >= (np.inf if self._range else 1))

    def thresholds_at(self, levels: Floats) -> tuple[Floats, Floats]:
        if self.per_node:
            return self._on, self._off
        rows = np.argsort(self._on)[(levels * len(self._on)).astype(int)]
        return self._on[rows], self._off[rows]

    def given_levels(self) -> Floats:
        """At a node's threshold f̄ rises by at least one row's share. Its level lies within that rise."""
        return self.mean(self._on) - 0.5 / len(self._on) if self.per_node else np.zeros(0)

    def on_ranges(self, phi: Floats) -> OnRanges:
        first, stop = np.searchsorted(phi, self._on), np.searchsorted(phi, self._off, side="right")
        pairs, rows = np.unique((first * (len(phi) + 1) + stop)[first < stop], return_counts=True)
        return OnRanges(pairs // (len(phi) + 1), pairs % (len(phi) + 1) - 1, rows / len(self._on))
