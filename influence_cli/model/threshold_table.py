"""The response of nodes whose thresholds are the rows of a table."""

import numpy as np

from influence_cli.numerics.arrays import Floats
from influence_cli.numerics.piecewise import TERMS, Piecewise, bounded
from influence_cli.rules.kind import Response


class TabledThresholds(Response):
    """f̄(φ) is the share of rows with on ≤ φ ≤ off. If not `per_node`, each node draws a row at random."""

    has_thresholds = True

    def __init__(self, on: Floats, off: Floats, per_node: bool) -> None:
        self._on, self._off, self._per_node = on, off, per_node
        self._breaks = bounded(np.append(on, np.nextafter(off, 2)))
        begun = np.searchsorted(np.sort(on), self._breaks[:-1], side="right")
        self._shares = (begun - np.searchsorted(np.sort(off), self._breaks[:-1])) / len(on)

    def mean(self, phi: Floats) -> Floats:
        return np.asarray(self._shares[np.searchsorted(self._breaks, phi, side="right") - 1])

    def pieces(self) -> Piecewise:
        return Piecewise(self._breaks, np.pad(self._shares[:, None, None], ((0, 0), (0, TERMS - 1), (0, 0))))

    def draw_thresholds(self, rng: np.random.Generator, nodes: int) -> tuple[Floats, Floats]:
        rows = slice(None) if self._per_node else rng.integers(len(self._on), size=nodes)
        return self._on[rows], self._off[rows]
