"""A rule as on-ranges of j, which kernels can test for many nodes or lanes at once.

Under most rules the score rises with j to one peak, and then falls. A node is then on for one range of
counts, first ≤ j < stop, whatever its traits or its level. That range is its *on-range*.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy import uint64

from influence_cli.engines.simulation.wiring import Wiring
from influence_cli.model import Rule, RuleTable, Traits
from influence_cli.numerics.arrays import Array, Floats, Ints
from influence_cli.numerics.jit import inline, kernel
from influence_cli.numerics.staircase import Staircase
from influence_cli.numerics.streams import DRAW_RANGE, cutoff

_WELL_BELOW = 1e-3  # of a slot, so that rounding cannot carry a guide past its score


class Peaked(NamedTuple):
    """A table of scores whose row for (own, k) is greatest at j = peaks[own, k].

    `peaks` has one row if the node's own state does not matter, or only in that an active node stays on.
    `guides` is laid out like the scores: entry s counts those that are well below s / (k + 1) of the peak.
    """

    table: RuleTable
    peaks: Ints
    guides: Array

    @classmethod
    def of(cls, rule: Rule, wiring: Wiring) -> "Peaked | None":
        """Survey the rule at the network's degrees. Return None if some row has several peaks."""
        table = rule.scores(wiring.degrees)
        if not rule.thresholds:  # no level tells finer differences apart, and rounding could look like peaks
            table = table._replace(values=cutoff(table.values) / DRAW_RANGE)
        states = 1 if rule.keys.permanent else rule.distinct_states
        peaks = np.zeros((states, table.offsets.shape[1]), int)
        guides = np.zeros(len(table.values), np.int32)
        return cls(table, peaks, guides) if _survey(table, peaks, guides) else None

    @property
    def is_sharp(self) -> bool:
        """Is every chance 0 or 1? Then a level makes no difference."""
        return bool((self.table.values % 1 == 0).all())


def node_on_ranges(rules: Sequence[Peaked], rule_of: Array, wiring: Wiring, traits: Traits | None) -> Array:
    """Each node's on-range: on_ranges[own, 0, position] is `first`, and [own, 1, position] is `stop`.

    `rule_of` is by position, and the traits are by node. Without them, every level is taken to be 0.
    """
    traits = traits or Traits.of_levels(np.zeros(len(wiring.order)))
    return _on_ranges(rules, rule_of, wiring.inputs, traits.low[wiring.order], traits.high[wiring.order])


def level_on_ranges(rules: Sequence[Peaked]) -> tuple[Staircase, Array]:
    """For a P design: stairs of levels, with a row for each rule and degree, and each stair's on-range."""
    degrees, states = rules[0].table.degrees, range(max(len(rule.peaks) for rule in rules))
    rows = [
        cutoff(np.concatenate([table.values[table.row(own, k)] for own in states]))
        for table, _, _ in rules
        for k in degrees
    ]
    stairs = Staircase.of(rows, slot_bits=10)
    starts = stairs.starts()
    rule_of, degree_index = np.divmod(np.cumsum(starts == 0) - 1, len(degrees))  # each row begins at 0
    traits = Traits.of_levels(starts / DRAW_RANGE)
    return stairs, _on_ranges(rules, rule_of, degrees[degree_index], traits.low, traits.high)


def _on_ranges(rules: Sequence[Peaked], rule_of: Array, inputs: Ints, low: Floats, high: Floats) -> Array:
    on_ranges = np.empty((max(len(rule.peaks) for rule in rules), 2, len(inputs)), np.int32)
    if len(rules) == 1:
        _fill_on_ranges(rules[0], inputs, low, high, on_ranges)
        return on_ranges
    for index, rule in enumerate(rules):
        own = np.flatnonzero(rule_of == index)
        on_ranges[..., own] = _on_ranges([rule], rule_of[own], inputs[own], low[own], high[own])
    return on_ranges


@kernel
def _survey(table: RuleTable, peaks: Ints, guides: Array) -> bool:
    """Fill in the peaks and the guides, unless some row has several peaks."""
    for own in range(len(peaks)):
        for k in table.degrees:
            scores, j, below = table.values[table.row(own, k)], 0, 0
            while j < k and scores[j + 1] >= scores[j]:
                j += 1
            peaks[own, k] = j
            for slot in range(k + 1):
                while scores[below] < scores[j] * (slot - _WELL_BELOW) / (k + 1):
                    below += 1
                guides[table.offsets[own, k] + slot] = below
            while j < k and scores[j + 1] <= scores[j]:
                j += 1
            if j < k:
                return False
    return True


@kernel
def _fill_on_ranges(peaked: Peaked, inputs: Ints, low: Floats, high: Floats, on_ranges: Array) -> None:
    """A node is on where low < score ≤ high. Only thresholds have a finite `high`, and their scores rise."""
    scores, guides, offsets, peaks = peaked.table.values, peaked.guides, peaked.table.offsets, peaked.peaks
    for own in range(len(on_ranges)):
        for i in range(len(inputs)):
            k = uint64(inputs[i])
            start, peak = offsets[own, k], peaks[own, k]
            on_ranges[own, 0, i] = _up_to(scores, guides, start, inputs[i], peak, low[i])
            stop = _up_to(scores, guides, start, inputs[i], peak, high[i])
            falling = inputs[i] - peak
            while falling:  # bisect for the first score that has fallen to `low`
                half = falling >> 1
                is_above = scores[uint64(start + stop + half)] > low[i]
                stop += (falling - half) * is_above  # a branch would be slower
                falling = half
            on_ranges[own, 1, i] = stop


@inline
def _up_to(scores: Floats, guides: Array, start: int, k: int, peak: int, bound: float) -> int:
    """How many of a row's scores up to its peak are at most `bound`."""
    top = scores[uint64(start + peak)]
    if bound >= top:
        return peak + 1
    slot = min(int(bound / top * (k + 1)), k) if bound > 0 else 0
    at = uint64(start + guides[uint64(start + slot)])
    at += uint64(scores[at] <= bound)  # without a branch, which the CPU could not predict
    while scores[at] <= bound:
        at += uint64(1)
    return int(np.int64(at)) - start
