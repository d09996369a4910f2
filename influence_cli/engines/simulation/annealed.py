"""D-R under mixing. It needs no edges: the chance that a node's rule holds is a sum of binomial terms."""

import numpy as np
from numpy import uint64

from influence_cli.engines.pace import Pace
from influence_cli.engines.simulation.mixing import Classes, Population, input_chances, observe
from influence_cli.engines.simulation.rule import Rule, count_bounds
from influence_cli.numerics.arrays import Array, Floats, Ints
from influence_cli.numerics.binomial import NEGLIGIBLE, sum_pmf
from influence_cli.numerics.jit import kernel
from influence_cli.numerics.streams import DRAW_RANGE, fill_draws


class RankedRules:
    """Each node's rule as one range of ranks, with nodes sorted by class. It serves every α.

    A degree's counts j are ranked as they come for thresholds, and by falling f̄(j/k) for levels.
    """

    def __init__(self, population: Population, rule: Rule) -> None:
        self.order = np.argsort(population.class_of, kind="stable")
        inputs = population.inputs[population.class_of]
        ranked = np.empty(len(rule.table), np.int64)
        if len(rule.on):
            low, high = (bound[self.order] for bound in count_bounds(rule, inputs))
        else:
            low, high = np.zeros((2, len(inputs)), np.int32)
            ends = np.cumsum(population.classes.sizes)
            for k, stop, size in zip(population.inputs, ends, population.classes.sizes, strict=True):
                falling = -rule.table[rule.offsets[k] :][: k + 1]
                ranked[rule.offsets[k] :][: k + 1] = np.argsort(falling, kind="stable")
                levels = rule.level[self.order[stop - size : stop]]
                high[stop - size : stop] = np.searchsorted(np.sort(falling), -levels) - 1
        self.arrays = (low.astype(np.uint32), (high + 1).astype(np.uint32), ranked, rule.offsets)


class AnnealedStepper:
    """A `Stepper`."""

    def __init__(
        self, population: Population, rules: RankedRules, start: Array, alpha: float, key: uint64, pace: Pace
    ) -> None:
        self._classes, self._rules, self._alpha, self._key = population.classes, rules, alpha, key
        self._state = pace.keep(start[rules.order])
        self._active = pace.keep(population.active_in_classes(np.flatnonzero(start)))

    def advance(self, steps: range, counts: Ints) -> None:
        changing = (self._state, self._active, counts[0])
        _advance(self._classes, *self._rules.arrays, self._alpha, self._key, steps.start, *changing)

    def states(self) -> Array:
        states = np.empty((1, len(self._state)), np.uint8)
        states[0, self._rules.order] = self._state
        return states


@kernel
def _advance(
    classes: Classes,
    low: Array,
    stop: Array,
    ranked: Ints,
    offsets: Ints,
    alpha: float,
    key: uint64,
    step: int,
    state: Array,
    active: Ints,
    counts: Ints,
) -> None:
    work: Floats = np.empty((3, len(offsets)))
    below, after = np.zeros(len(offsets) + 1), np.empty_like(active)
    draws = np.empty((len(state) + 3) // 4 * 4, np.uint32)
    for t in range(len(counts)):
        rho = observe(classes, active, counts[t])
        fill_draws(draws, np.int64(0), len(state), key, step + t, np.int64(0))  # type: ignore[arg-type]
        start = 0
        for c in range(len(active)):
            k = classes.undirected[c] + classes.incoming[c]
            p, q = input_chances(classes, active, c, rho)
            first, last = sum_pmf(classes.undirected[c], p, classes.incoming[c], q, NEGLIGIBLE, work)
            for rank in range(k + 1):
                j = ranked[offsets[k] + rank] if len(ranked) else rank
                below[rank + 1] = below[rank] + (work[0, j] if first <= j < last else 0.0)
            count = 0
            for node in range(uint64(start), uint64(start + classes.sizes[c])):
                chance = alpha * (below[stop[node]] - below[low[node]]) + (1 - alpha) * state[node]
                state[node] = draws[node] < chance * DRAW_RANGE
                count += state[node]
            after[c], start = count, start + classes.sizes[c]
        for c in range(len(active)):
            active[c] = after[c]
