"""Collecting weights from the formats that attach them to each edge: GML, GraphML, GEXF and Pajek."""

from array import array
from collections import defaultdict
from dataclasses import dataclass, field

import numpy as np

from influence_cli.errors import InputError
from influence_cli.numerics.arrays import Floats
from influence_cli.readers.draft import Draft
from influence_cli.readers.messages import error_on_line
from influence_cli.readers.weights.weighing import WEIGHTS_IGNORED, Weighing, is_negative, no_weights

_KINDS = {False: 0, None: 1, True: 2}  # by an edge's own direction, in the order that a draft lists them


class Collector:
    """Is told of every edge and every weight in a file. This one only notices that there are weights."""

    def __init__(self) -> None:
        self._has_weights = self._has_negative_weights = False

    def edge(self, directed: bool | None, line: int) -> int:
        """Record an edge, with its own direction if it has one. Return the number by which to weigh it."""
        return 0

    def weight(self, edge: int, token: str, line: int, rank: int = 0) -> None:
        """Record an edge's weight as written.

        Some formats have several places for weights. Only the lowest `rank` that a file uses is read.
        """
        self._has_weights = True
        if is_negative(token):
            self._has_negative_weights = True

    def default(self, token: str, line: int, rank: int = 0) -> None:
        """Record the weight that the file declares for edges without one of their own."""
        self._has_weights = True

    def finish(self, draft: Draft, remedy: str, directed: bool | None = None) -> Draft:
        """Complete the draft of the recorded edges.

        `remedy` tells the user how to give an edge a weight in this format. `directed` is what the file
        says of the edges that have no direction of their own.
        """
        if self._has_weights:
            draft.notes.insert(0, WEIGHTS_IGNORED)
        draft.has_negative_weights = self._has_negative_weights
        return draft


def collector(name: str, weighing: Weighing | None) -> Collector:
    """Make the collector for the file `name`. It keeps the weights only if they were asked for."""
    return Collector() if weighing is None else _Keeper(name, weighing)


@dataclass
class _Given:
    """The weights of one rank as they are written, with the edge and the line of each."""

    edges: "array[int]" = field(default_factory=lambda: array("q"))  # −1 for a default
    lines: "array[int]" = field(default_factory=lambda: array("q"))
    tokens: list[str] = field(default_factory=list)


class _Keeper(Collector):
    """The collector for a user who has asked for weights."""

    def __init__(self, name: str, weighing: Weighing) -> None:
        super().__init__()
        self._name, self._weighing = name, weighing
        self._kinds, self._lines = array("b"), array("q")
        self._given: dict[int, _Given] = defaultdict(_Given)

    def edge(self, directed: bool | None, line: int) -> int:
        """Keep the edge's line, and what decides its place in the draft."""
        self._kinds.append(_KINDS[directed])
        self._lines.append(line)
        return len(self._lines) - 1

    def weight(self, edge: int, token: str, line: int, rank: int = 0) -> None:
        """Keep the weight as text, until all of them show the file's decimal mark."""
        given = self._given[rank]
        given.edges.append(edge)
        given.lines.append(line)
        given.tokens.append(token.strip())

    def default(self, token: str, line: int, rank: int = 0) -> None:
        """Keep the default among the weights, so that it is checked like them."""
        self.weight(-1, token, line, rank)

    def finish(self, draft: Draft, remedy: str, directed: bool | None = None) -> Draft:
        """Give the draft a weight for every edge, or refuse the file."""
        if self._lines and not self._given:
            raise no_weights(self._name, remedy)
        weights = self._by_edge(self._given[min(self._given, default=0)], draft.notes)
        missing = np.isnan(weights)
        if missing.any():
            raise error_on_line(
                self._name, self._lines[int(missing.argmax())], f"the weight is missing; {remedy}"
            )
        kinds = np.array(self._kinds)
        if directed:  # the edges without a direction of their own then follow the arcs
            kinds[kinds == _KINDS[None]] = _KINDS[True] + 1
        draft.weights = weights[np.argsort(kinds, kind="stable")]
        return draft

    def _by_edge(self, given: _Given, notes: list[str]) -> Floats:
        """Return the weights in the order of the file's edges, with NaN where an edge has none."""

        def blame(at: int, problem: str) -> InputError:
            return error_on_line(self._name, given.lines[at], problem)

        values, edges = self._weighing.parse(given.tokens, blame), np.array(given.edges)
        own, defaults = np.flatnonzero(edges >= 0), np.flatnonzero(edges < 0)
        twice = own[np.bincount(edges[own])[edges[own]] > 1]
        if len(twice):
            raise blame(int(twice[0]), "this edge has several weights; keep one")
        weights = np.full(len(self._lines), np.nan)
        unweighed = len(weights) - len(own)
        if len(defaults) and unweighed:
            rivals = defaults[values[defaults] != values[defaults[0]]]
            if len(rivals):
                raise blame(int(rivals[0]), "this default weight differs from an earlier one; keep one")
            weights[:] = values[defaults[0]]
            default = given.tokens[defaults[0]]
            notes.append(f"the file's default weight, {default}, is used for {unweighed:,} of its edges")
        weights[edges[own]] = values[own]
        return weights
