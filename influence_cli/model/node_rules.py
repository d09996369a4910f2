"""The rules of single nodes, in the one form that every stepper reads.

A node in the state `own` (0 or 1) that has k inputs, j of them active, gets a *score*. It is on after its
update when low < score ≤ high. The two bounds are the node's *traits*:

    design               score                           low                        high
    P                    the chance to end up on         a new level u each time    ∞
    D, with levels       the same                        its level u                ∞
    D, with thresholds   j / k, or j if they count it    just below `on`            `off`

The chance to end up on is turn_on for a node that is off, and 1 − turn_off for one that is on. Levels are
uniform on [0, 1). So a kernel needs a table of scores and two numbers a node, whatever the rule.

Where groups have rules of their own, the tables of all the rules are joined. A score is then looked up in the
*row* 2 × rule + own. With a single rule, the row is just the node's own state.
"""

from collections.abc import Sequence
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
    uniforms: Floats = np.zeros((0, 0))  # what thresholds came from, if they move: a column for each node

    @classmethod
    def of_levels(cls, level: Floats) -> "Traits":
        """The traits of nodes that are on when their level is below the chance to end up on."""
        return cls(level, np.full(len(level), np.inf), {"level": level})

    def of_nodes(self, nodes: Ints | slice) -> "Traits":
        """The traits of some of the nodes, without what they were drawn as."""
        uniforms = self.uniforms[:, nodes] if len(self.uniforms) else self.uniforms
        return Traits(self.low[nodes], self.high[nodes], {}, uniforms)

    @classmethod
    def of_groups(cls, by_rule: Sequence["Traits"], rule_of: Array) -> "Traits":
        """Give each node its traits under its own rule. What another rule draws is NaN for it."""
        if len(by_rule) == 1:
            return by_rule[0]
        low, high = np.empty((2, len(rule_of)))
        drawn = {name: np.full(len(rule_of), np.nan) for traits in by_rule for name in traits.drawn}
        rows = max(len(traits.uniforms) for traits in by_rule)
        uniforms = np.zeros((rows, len(rule_of) if rows else 0))
        for rule, traits in enumerate(by_rule):
            nodes = np.flatnonzero(rule_of == rule)
            low[nodes], high[nodes] = traits.low[nodes], traits.high[nodes]
            for name, values in traits.drawn.items():
                drawn[name][nodes] = values[nodes]
            if len(traits.uniforms):
                uniforms[:, nodes] = traits.uniforms[:, nodes]
        return cls(low, high, drawn, uniforms)


class RuleTable(NamedTuple):
    """A function of (own, j, k) for the degrees k that occur: values[offsets[own, k] + j].

    Where the rule ignores the node's own state, both rows of `offsets` point to the same values.
    """

    values: Floats
    offsets: Ints
    degrees: Ints

    @classmethod
    def joined(cls, tables: Sequence["RuleTable"]) -> "RuleTable":
        """One table, with two rows of `offsets` for each of these. They must be for the same degrees."""
        if len(tables) == 1:
            return tables[0]
        firsts = np.cumsum([0, *(len(table.values) for table in tables[:-1])])
        offsets = np.concatenate([table.offsets + first for table, first in zip(tables, firsts, strict=True)])
        return cls(np.concatenate([table.values for table in tables]), offsets, tables[0].degrees)

    @method
    def at(self, row: int, j: Any, k: Any) -> float:
        """The value in this row, for a node of whose k inputs j are active."""
        return self.values[np.uint64(self.offsets[np.uint64(row), np.uint64(k)] + j)]  # type: ignore[no-any-return]

    def fastest(self) -> Floats:
        """For each degree in a table of chances, the greatest chance or rate to flip under any rule."""
        by_degree, rows = np.zeros(self.offsets.shape[1]), range(len(self.offsets))
        for k in self.degrees:
            by_degree[k] = max(np.abs(row % 2 - self.values[self.row(row, k)]).max() for row in rows)
        return by_degree

    @method
    def row(self, row: int, k: int) -> slice:
        """The part of `values` that is for this row and degree, with j = 0 … k."""
        return slice(self.offsets[row, k], self.offsets[row, k] + k + 1)


class NodeRules(NamedTuple):
    """The rule of every node, for kernels. `low` and `high` are read only if `keeps_traits`."""

    scores: RuleTable | Program
    rule_of: Array  # for each node, an index into the system's `rules`
    keeps_traits: bool
    permanent: Array  # for each rule. Thresholds cannot say that an active node stays on, so this does
    low: Floats
    high: Floats

    @method
    def score(self, node: int, own: int, j: float, k: float) -> float:
        """The node's score, if it is in the state `own` and j of its k inputs are active."""
        return self.scores.at(2 * np.int64(self.rule_of[np.uint64(node)]) + np.int64(own), j, k)  # type: ignore[arg-type]

    @method
    def is_on(self, node: int, own: int, j: float, k: float, level: float) -> bool:
        """The node's state after an update. `level` is its new random number, which only P designs read."""
        score = self.score(node, own, j, k)
        if self.keeps_traits:
            admitted: bool = (self.low[node] < score) & (score <= self.high[node])
            stays_on: bool = self.permanent[self.rule_of[np.uint64(node)]] & (own == 1)
            return admitted | stays_on
        return level < score
