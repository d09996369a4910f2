"""D-R under mixing. It needs no edges: the chance that a node's rule holds is a sum of binomial terms."""

from typing import NamedTuple

import numpy as np
from numpy import uint64

from influence_cli.engines import CHANGED, FIRST_GROUP, Cost
from influence_cli.engines.simulation.neighbours import Mixing
from influence_cli.engines.simulation.reference.plain import rewired_rules
from influence_cli.engines.simulation.stepper import Stepper
from influence_cli.model import NodeRules, Realization, Rewiring, RuleTable, System, features
from influence_cli.numerics.arrays import Array, Floats, Ints
from influence_cli.numerics.binomial import NEGLIGIBLE, sum_pmf
from influence_cli.numerics.jit import kernel
from influence_cli.numerics.streams import DRAW_RANGE, UPDATE, fill_draws

# For forecasts. A term is one value of j for one degree.
_NODE_SETUP_NS, _NODE_NS, _TERM_NS = 150, 2.5, 5
_NODE_BYTES, _TERM_BYTES = 100, 16


class RankedRules(NamedTuple):
    """Each node's rule as a range of ranks, with the nodes sorted by class. It serves every α.

    `ranked` lists each degree's counts j by rising score. Position i holds node order[i], which is on for the
    counts whose rank lies in low[i] ≤ rank < stop[i]. With several rules, the ranks of each follow those of
    the one before.
    """

    order: Ints
    low: Array
    stop: Array
    ranked: RuleTable
    group_of: Array  # by position. It is empty if there are no groups

    @classmethod
    def of(cls, realization: Realization) -> "RankedRules":
        """Rank the rules that a realization's nodes keep."""
        types, sizes = realization.classes
        order = np.argsort(realization.class_of, kind="stable")
        rules = realization.derived(rewired_rules)
        table = rules.scores
        assert isinstance(table, RuleTable)
        row_starts = np.unique(table.offsets[:, table.degrees])
        row_start = np.repeat(row_starts, np.diff(row_starts, append=len(table.values)))  # of each entry
        by_score = np.lexsort((table.values, row_start))
        ranked = table._replace(values=by_score - row_start)  # type: ignore[arg-type]
        low, stop = np.empty((2, len(order)), np.uint32)
        _rank(rules, order, types.inputs, sizes, table._replace(values=table.values[by_score]), low, stop)
        group_of = realization.group_of[order] if realization.system.groups else realization.group_of
        return cls(order, low, np.maximum(low, stop), ranked, group_of)


class AnnealedStepper(Stepper):
    """One counted draw for each node decides both whether it updates and what it sees."""

    features = frozenset({*features.OF_GROUPS, *features.OF_CHANGE})

    @staticmethod
    def takes(system: System, alphas: Floats) -> Array | bool:
        return system.rewiring is Rewiring.MIXING and system.rule.keeps_traits and not system.reads_own_state

    @staticmethod
    def cost(system: System, alphas: Floats) -> Cost:
        nodes, terms = system.nodes, system.ensemble.expected_classes(system.nodes).degree_sum
        return Cost(
            setup=_NODE_SETUP_NS * nodes,
            step=len(alphas) * (_NODE_NS * nodes + _TERM_NS * terms),
            memory=_NODE_BYTES * nodes + _TERM_BYTES * terms,
        )

    def begin(self) -> None:
        self._rules = self.realization.derived(RankedRules.of)
        self._key = self.random_state(self.alphas[0])[0]
        self.order = self._rules.order
        self.state = self.pace.keep(self.realization.start(self.run)[self.order])
        self.load(self.state)

    def load(self, words: Array) -> None:
        super().load(words)
        self._mixing = Mixing.of(self.realization, self.by_node(0))

    def advance(self, steps: range, counts: Ints) -> None:
        _advance(self._mixing, self._rules, self.alphas[0], self._key, steps.start, self.state, counts[0])


@kernel
def _rank(
    rules: NodeRules, order: Ints, inputs: Ints, sizes: Ints, rising: RuleTable, low: Array, stop: Array
) -> None:
    """Fill in `low` and `stop` for classes of these degrees and sizes.

    `rising` has each row's scores, sorted.
    """
    first = 0
    for k, size in zip(inputs, sizes):  # noqa: B905 (Numba's zip takes no keywords)
        for rule in range(len(rules.permanent)):
            scores = rising.values[rising.row(2 * rule, k)]
            for position in range(first, first + size):
                node = order[position]
                if rules.rule_of[node] == rule:
                    low[position] = rule * (k + 2) + np.searchsorted(scores, rules.low[node], side="right")
                    stop[position] = rule * (k + 2) + np.searchsorted(scores, rules.high[node], side="right")
        first += size


@kernel
def _advance(
    mixing: Mixing, rules: RankedRules, alpha: float, key: uint64, step: int, state: Array, counts: Ints
) -> None:
    classes, active, low, stop = mixing.classes, mixing.active, rules.low, rules.stop
    shares = classes.new_shares()
    pmfs: Floats = np.empty((3, rules.ranked.offsets.shape[1]))
    rule_count = len(rules.ranked.offsets) // 2
    below = np.zeros(
        rule_count * (pmfs.shape[1] + 1)
    )  # for each rank, the chance of a count with a lower one
    draws, chance_on = np.empty((len(state) + 3) // 4 * 4, np.uint32), np.empty(len(state))
    for t in range(len(counts)):
        rho = classes.observe(active, shares, counts[t])
        fill_draws(draws, np.int64(0), len(state), key, step + t, UPDATE)
        for node in range(len(rules.group_of)):
            counts[t, FIRST_GROUP + rules.group_of[node]] += state[node]
        first_member = 0
        for c in range(len(active)):
            k = classes.undirected[c] + classes.incoming[c]
            p, q = classes.input_chances(c, shares, rho)
            first, last = sum_pmf(classes.undirected[c], p, classes.incoming[c], q, NEGLIGIBLE, pmfs)
            for rule in range(rule_count):
                ranked, lowest = rules.ranked.values[rules.ranked.row(2 * rule, k)], rule * (k + 2)
                below[lowest] = total = 0.0
                for rank in range(len(ranked)):
                    total += pmfs[0, uint64(ranked[rank])] if first <= ranked[rank] < last else 0.0
                    below[lowest + rank + 1] = total

            members = range(uint64(first_member), uint64(first_member + classes.sizes[c]))
            for node in members:  # the look-ups come first, so that the next loop can be vectorized
                chance_on[node] = below[stop[node]] - below[low[node]]
            count = changed = 0
            for node in members:
                is_on = draws[node] < (alpha * chance_on[node] + (1 - alpha) * state[node]) * DRAW_RANGE
                count += is_on
                changed |= state[node] ^ is_on
                state[node] = is_on
            counts[t, CHANGED] |= changed
            active[c] = count
            first_member += classes.sizes[c]
