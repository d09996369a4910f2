"""The rules of single nodes, in the one form that every stepper reads.

A node in the state `own` (0 or 1) that has k inputs, j of them active, gets a *score*. It is on after its
update when low < score ≤ high. The two bounds are the node's *traits*:

    design               score                           low                        high
    P                    the chance to end up on         a new level u each time    ∞
    D, with levels       the same                        its level u                ∞
    D, with thresholds   j / k, or j if they count it    just below `on`            `off`

The chance to end up on is turn_on for a node that is off, and 1 − turn_off for one that is on. Levels are
uniform on [0, 1). So a kernel needs a table of scores and two numbers a node, whatever the rule.
"""

from typing import Any, NamedTuple

import numpy as np

from influence_cli.model.program import Program
from influence_cli.numerics.arrays import Array, Floats, Ints
from influence_cli.numerics.jit import method


class Traits(NamedTuple):
    """The bounds of some nodes, and what they were drawn as, under the names that a result records."""

    low: Floats
    high: Floats
    drawn: dict[str, Array]

    @classmethod
    def of_levels(cls, level: Floats) -> "Traits":
        """The traits of nodes that are on when their level is below the chance to end up on."""
        return cls(level, np.full(len(level), np.inf), {"level": level})


class RuleTable(NamedTuple):
    """A function of (own, j, k) for the degrees k that occur: values[offsets[own, k] + j].

    Where the rule ignores the node's own state, both rows of `offsets` point to the same values.
    """

    values: Floats
    offsets: Ints
    degrees: Ints

    @method
    def at(self, own: int, j: Any, k: Any) -> float:
        """The value for a node in the state `own`, of whose k inputs j are active."""
        return self.values[np.uint64(self.offsets[np.uint64(own), np.uint64(k)] + j)]  # type: ignore[no-any-return]

    def fastest(self) -> Floats:
        """For each degree in a table of chances, the greatest chance or rate to flip."""
        by_degree = np.zeros(self.offsets.shape[1])
        for k in self.degrees:
            by_degree[k] = max(np.abs(own - self.values[self.row(own, k)]).max() for own in (0, 1))
        return by_degree

    @method
    def row(self, own: int, k: int) -> slice:
        """The part of `values` that is for this state and degree, with j = 0 … k."""
        return slice(self.offsets[own, k], self.offsets[own, k] + k + 1)


class NodeRules(NamedTuple):
    """The rule of every node, for kernels. `low` and `high` are read only if `keeps_traits`."""

    scores: RuleTable | Program
    keeps_traits: bool
    permanent: bool  # thresholds cannot say that an active node stays on, so this does
    low: Floats
    high: Floats

    @method
    def is_on(self, node: int, own: int, j: float, k: float, level: float) -> bool:
        """The node's state after an update. `level` is its new random number, which only P designs read."""
        score = self.scores.at(own, j, k)
        if self.keeps_traits:
            admitted: bool = (self.low[node] < score) & (score <= self.high[node])
            return admitted | (self.permanent & (own == 1))
        return level < score
