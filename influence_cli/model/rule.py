"""`Rule`: how an updating node decides, in the one form that every engine reads.

A node in the state `own` (0 or 1) that has k inputs, j of them active, gets a *score*. It is on after its
update when low < score ≤ high. The two bounds are the node's *traits*:

    design               score                       low                        high
    P                    the chance to end up on     a new level u each time    ∞
    D, with levels       the same                    its level u                ∞
    D, with thresholds   j / k                       just below `on`            `off`

Levels are uniform on [0, 1). So a kernel needs a table of scores and two numbers a node, whatever the rule.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from influence_cli.numerics.arrays import Array, Floats, Ints
from influence_cli.numerics.jit import method
from influence_cli.numerics.piecewise import Piecewise
from influence_cli.numerics.streams import DRAW_RANGE
from influence_cli.rules.kind import Response

_BATCH = 2**20  # table entries computed at once


class Traits(NamedTuple):
    """The bounds of some nodes, and what they were drawn as, under the names that a result records."""

    low: Floats
    high: Floats
    drawn: dict[str, Array]

    @classmethod
    def of_levels(cls, level: Floats) -> "Traits":
        """For nodes that are on when their level is below the chance to end up on."""
        return cls(level, np.full(len(level), np.inf), {"level": level})

    def admit(self, scores: Floats, nodes: Array | slice = slice(None)) -> Array:
        """Are these nodes on, when they get these scores?"""
        return np.asarray((self.low[nodes] < scores) & (scores <= self.high[nodes]))


class RuleTable(NamedTuple):
    """A function of (own, j, k) for the degrees k that occur: values[offsets[own, k] + j].

    Where the rule ignores the node's own state, both rows of `offsets` point to the same values.
    """

    values: Floats
    offsets: Ints

    @method
    def at(self, own: int, j: int, k: int) -> float:
        """One value."""
        return self.values[np.uint64(self.offsets[np.uint64(own), np.uint64(k)] + j)]  # type: ignore[no-any-return]

    @method
    def row(self, own: int, k: int) -> slice:
        """Where `values` holds those for j = 0 … k."""
        return slice(self.offsets[own, k], self.offsets[own, k] + k + 1)


class NodeRules(NamedTuple):
    """The rule of every node, for kernels. `low` and `high` are read only if `keeps_traits`."""

    scores: RuleTable
    keeps_traits: bool
    low: Floats
    high: Floats

    @method
    def is_on(self, node: int, own: int, j: int, k: int, level: float) -> bool:
        """The node's state after an update. `level` is its new random number, which only P designs read."""
        score = self.scores.at(own, j, k)
        if self.keeps_traits:
            return (self.low[node] < score) & (score <= self.high[node])  # type: ignore[no-any-return]
        return level < score


@dataclass(frozen=True, eq=False)
class Rule:
    """A kind of rule under a design: `keeps_traits` is D, and otherwise nodes draw anew at each update."""

    response: Response
    keeps_traits: bool

    reads_own_state = False

    @cached_property
    def pieces(self) -> Piecewise:
        """The mean response f̄, for the theories that are maps of one variable."""
        return self.response.pieces()

    def chance_on(self, own: Array | int, j: Array, k: Array | int) -> Floats:
        """The chance that a random node with these inputs is on after an update."""
        return self.response.mean(j / np.maximum(k, 1))

    def score(self, own: Array | int, j: Array, k: Array | int) -> Floats:
        """What a node compares with its traits."""
        by_thresholds = self.keeps_traits and self.response.has_thresholds
        return np.asarray(j / np.maximum(k, 1)) if by_thresholds else self.chance_on(own, j, k)

    def draw(self, rng: np.random.Generator, nodes: int) -> Traits:
        """Traits for so many nodes of a D design. Levels are multiples of 2⁻³¹, as counted draws are."""
        if not self.response.has_thresholds:
            return Traits.of_levels(rng.integers(DRAW_RANGE, size=nodes) / DRAW_RANGE)
        on, off = self.response.draw_thresholds(rng, nodes)
        return Traits(np.nextafter(on, -1), off, {"on": on, "off": off})

    def chances(self, inputs: Ints) -> RuleTable:
        """`chance_on` for every degree in `inputs`."""
        return self._tabulate(self.chance_on, inputs)

    def for_kernels(
        self, traits: Traits | None, inputs: Ints, order: Ints | slice = slice(None)
    ) -> NodeRules:
        """The rules of the nodes in `order`, able to serve every degree in `inputs`."""
        low, high = (traits.low[order], traits.high[order]) if traits else np.empty((2, 0))
        return NodeRules(self._tabulate(self.score, inputs), self.keeps_traits, low, high)

    def _tabulate(self, function: Callable[[int, Array, Array], Floats], inputs: Ints) -> RuleTable:
        degrees = np.flatnonzero(np.bincount(inputs))
        starts, states = np.cumsum(degrees + 1) - (degrees + 1), 1 + self.reads_own_state
        values, offsets = np.empty((states, (degrees + 1).sum())), np.zeros((2, degrees[-1] + 1), np.int64)
        offsets[:, degrees] = starts, starts + values.shape[1] * self.reads_own_state
        for batch in np.split(degrees, np.flatnonzero(np.diff(starts // _BATCH)) + 1):
            k = np.repeat(batch, batch + 1)
            places = offsets[0, batch[0]] + np.arange(len(k))
            for own in range(states):
                values[own, places] = function(own, places - offsets[0, k], k)
        return RuleTable(values.ravel(), offsets)
