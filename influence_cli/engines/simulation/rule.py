"""`Rule`: the nodes' responses in the form that kernels read."""

from typing import NamedTuple

import numpy as np

from influence_cli.model.responses import Levels, Response, Rules, Thresholds
from influence_cli.numerics.arrays import Array, Floats, Ints


class Rule(NamedTuple):
    """With thresholds, `on` and `off` hold them. Otherwise a node is on when u < f̄(j/k), which is
    table[offsets[k] + j], and u is its `level`, or a new random number where `level` is empty."""

    on: Floats
    off: Floats
    level: Floats
    table: Floats
    offsets: Ints


def make_rule(
    response: Response, rules: Rules | None, inputs: Ints, order: Ints | slice = slice(None)
) -> Rule:
    """The rule of the nodes in `order`, able to serve every degree in `inputs`."""
    none = np.empty(0)
    if isinstance(rules, Thresholds):
        on, off = (np.ascontiguousarray(side[order], float) for side in (rules.on, rules.off))
        return Rule(on, off, none, none, np.zeros(inputs.max() + 1, np.int64))
    level = rules.level[order] if isinstance(rules, Levels) else none
    return Rule(none, none, level, *response.by_degree(inputs))


def count_bounds(rule: Rule, inputs: Ints) -> tuple[Array, Array]:
    """Each node's least and greatest j with on ≤ j/k ≤ off, in the double-precision quotient.

    A node that no j turns on gets the bounds (1, 0). Without thresholds both arrays are empty.
    """
    k = np.maximum(inputs[: len(rule.on)], 1)
    low, high = np.ceil(rule.on * k), np.floor(rule.off * k)
    low -= (low - 1) / k >= rule.on  # the product may have been rounded across a whole number
    low += low / k < rule.on
    high += (high + 1) / k <= rule.off
    high -= high / k > rule.off
    high = np.minimum(high, inputs[: len(high)])
    never = low > high
    low[never], high[never] = 1, 0
    return low.astype(np.int32), high.astype(np.int32)
