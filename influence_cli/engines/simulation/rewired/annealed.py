"""D-R under mixing. It needs no edges: the chance that a node's rule holds is a sum of binomial terms."""

from typing import NamedTuple

import numpy as np
from numpy import uint64

from influence_cli.engines import CHANGED, Cost
from influence_cli.engines.simulation.neighbours import Mixing
from influence_cli.engines.simulation.reference.plain import rewired_rules
from influence_cli.engines.simulation.stepper import Stepper
from influence_cli.model import Realization, Rewiring, RuleTable, System
from influence_cli.numerics.arrays import Array, Floats, Ints
from influence_cli.numerics.binomial import NEGLIGIBLE, sum_pmf
from influence_cli.numerics.jit import kernel
from influence_cli.numerics.streams import DRAW_RANGE, fill_draws


class RankedRules(NamedTuple):
    """Each node's rule as one range of ranks, low ≤ rank < stop, with nodes sorted by class.

    `ranked` lists each degree's counts j by rising score. Position i holds node order[i].
    """

    order: Ints
    low: Array
    stop: Array
    ranked: RuleTable

    @classmethod
    def of(cls, realization: Realization) -> "RankedRules":
        """It serves every α."""
        (types, sizes), order = realization.classes, np.argsort(realization.class_of, kind="stable")
        rules = realization.derived(rewired_rules)
        assert isinstance(rules.scores, RuleTable)
        ranked = rules.scores._replace(values=np.empty(len(rules.scores.values), np.int64))
        low, stop = np.empty((2, len(order)), np.uint32)
        for k, end, size in zip(types.inputs, np.cumsum(sizes), sizes, strict=True):
            scores, part = rules.scores.values[rules.scores.row(0, k)], slice(end - size, end)
            ranked.values[ranked.row(0, k)] = np.argsort(scores, kind="stable")
            bounds = rules.low[order[part]], rules.high[order[part]]
            low[part], stop[part] = np.searchsorted(np.sort(scores), bounds, side="right")
        return cls(order, low, np.maximum(low, stop), ranked)


class AnnealedStepper(Stepper):
    """One counted draw for each node decides both whether it updates and what it sees."""

    @staticmethod
    def takes(system: System, alphas: Floats) -> Array | bool:
        mixing = system.rewiring is Rewiring.MIXING and not (system.continuous or system.has_turnover)
        return mixing and system.rule.keeps_traits and not system.rule.reads_own_state

    @staticmethod
    def cost(system: System, alphas: Floats) -> Cost:
        nodes, degrees = system.nodes, system.ensemble.expected_classes(system.nodes)[1]
        return Cost(
            setup=150 * nodes,
            step=len(alphas) * (2.5 * nodes + 5 * degrees),
            memory=16 * degrees + 100 * nodes,
        )

    def begin(self) -> None:
        self._rules, start = self.realization.derived(RankedRules.of), self.realization.start(self.run)
        self._mixing, self.order = Mixing.of(self.realization, start), self._rules.order
        self.state, self._key = self.pace.keep(start[self.order]), self.random_state(self.alphas[0])[0]
        self.pace.keep(self._mixing.active)

    def advance(self, steps: range, counts: Ints) -> None:
        _advance(self._mixing, self._rules, self.alphas[0], self._key, steps.start, self.state, counts[0])


@kernel
def _advance(
    mixing: Mixing, rules: RankedRules, alpha: float, key: uint64, step: int, state: Array, counts: Ints
) -> None:
    classes, active, low, stop = mixing.classes, mixing.active, rules.low, rules.stop
    work: Floats = np.empty((3, rules.ranked.offsets.shape[1]))
    below = np.zeros(work.shape[1] + 1)
    draws, holds = np.empty((len(state) + 3) // 4 * 4, np.uint32), np.empty(len(state))
    for t in range(len(counts)):
        rho = classes.observe(active, mixing.shares, counts[t])
        fill_draws(draws, np.int64(0), len(state), key, step + t, np.int64(0))
        start = 0
        for c in range(len(active)):
            k = classes.undirected[c] + classes.incoming[c]
            p, q = classes.input_chances(c, mixing.shares, rho)
            first, last = sum_pmf(classes.undirected[c], p, classes.incoming[c], q, NEGLIGIBLE, work)
            ranked, total = rules.ranked.values[rules.ranked.row(0, k)], 0.0
            for rank in range(len(ranked)):
                total += work[0, uint64(ranked[rank])] if first <= ranked[rank] < last else 0.0
                below[rank + 1] = total
            members = range(uint64(start), uint64(start + classes.sizes[c]))
            for node in members:  # the look-ups come first, so that the rest can be vectorized
                holds[node] = below[stop[node]] - below[low[node]]
            count = changed = 0
            for node in members:
                on = draws[node] < (alpha * holds[node] + (1 - alpha) * state[node]) * DRAW_RANGE
                count, changed, state[node] = count + on, changed | state[node] ^ on, on
            counts[t, CHANGED] |= changed
            active[c], start = count, start + classes.sizes[c]
