"""D-F where the thresholds come from a table, so that only α is left to estimate."""

from collections.abc import Iterator

import numpy as np

from influence_cli.inference.chances import Hypothesis
from influence_cli.inference.counts import Counts
from influence_cli.inference.likelihoods.histories import IMPOSSIBLE_COST, Deterministic
from influence_cli.model.response_rule import ResponseRule
from influence_cli.model.threshold_table import TabledThresholds
from influence_cli.numerics.arrays import Array, Floats

_ROUNDING = 1e-12


class TabledTraits(Deterministic):
    """The likelihood of nodes that keep a row of a threshold table: their own, or a random one."""

    def __init__(self, hypothesis: Hypothesis, counts: Counts) -> None:
        rule = hypothesis.rule
        assert isinstance(rule, ResponseRule) and isinstance(rule.response, TabledThresholds)
        super().__init__(hypothesis, counts, are_alike=not rule.response.per_node)
        self._table = rule.response
        self._seen = rule.seen_with_ties(self.chances.situations.j, self.chances.situations.k)

    def terms(self, x: Floats) -> Floats:
        starts, situation, stays, flips = self.histories
        flip_cost, stay_cost = (cost[situation] for cost in self.costs(x))
        is_on = self.chances.situations.own[situation].astype(bool)
        updates = np.where(flips > 0, flips * flip_cost, 0)
        if_agreeing, if_disagreeing = np.where(flips > 0, IMPOSSIBLE_COST, 0), updates + stays * stay_cost

        found = np.full(len(self.weights), -np.inf)
        for share, wants_on in self._wishes():
            cost = np.add.reduceat(np.where(wants_on == is_on, if_agreeing, if_disagreeing), starts[:-1])
            found = np.logaddexp(found, np.where(cost < IMPOSSIBLE_COST, np.log(share) - cost, -np.inf))
        return found

    def _wishes(self) -> Iterator[tuple[float, Array]]:
        """Each kind of traits: the chance of it, and for every entry whether such a node wants to be on."""
        starts, situation = self.histories.starts, self.histories.situation
        if self._table.per_node:
            on, off = self._table.first_thresholds(np.random.default_rng(0), len(self.nodes))
            node, seen = np.repeat(self.nodes, np.diff(starts)), self._seen[situation]
            yield 1.0, (on[node] <= seen) & (seen <= off[node])
            return
        distinct, rank = np.unique(self._seen, return_inverse=True)
        on_ranges, rank = self._table.on_ranges(distinct), rank[situation]
        for first, last, share in zip(*on_ranges, strict=True):
            yield share, (first <= rank) & (rank <= last)
        never_on = 1 - on_ranges.mass.sum()
        if never_on > _ROUNDING:
            yield never_on, np.zeros(len(situation), bool)
