"""`Bounds`: between which two values of j a node turns on, known from the first bits of its level.

Outside them the rule need not be evaluated. That holds where the chance to turn on is a function of j or of φ
that never falls. Under any other rule the bounds are 0 and ∞, and the rule is evaluated whenever j grows.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from influence_cli.model import Rule
from influence_cli.numerics.arrays import Array, Floats

PREFIX_BITS = 9  # levels that agree in so many leading bits share their bounds

_PROBES = 4096  # of j or φ, at equal ratios
_LEAST_PROBE = 1e-7  # as a share of the greatest
_MARGIN = 1e-9  # far above the rounding of a running sum, and above what counts as a tie
_HUGE = 1e100  # stands for ∞, which would give NaN at k = 0


class Bounds(NamedTuple):
    """A node is off up to the first of two bounds on j / scale[rule, node], and on above the second."""

    by_prefix: Floats  # the two bounds, for each rule and each value of a level's leading bits
    scale: Floats  # k for a rule of φ, and otherwise 1

    @classmethod
    def of(cls, rules: Sequence[Rule], inputs: Array) -> "Bounds":
        """Find the bounds for nodes with these values of k."""
        by_prefix, scale = zip(*(_of_rule(rule, inputs) for rule in rules), strict=True)
        return cls(np.array(by_prefix), np.array(scale))


def _of_rule(rule: Rule, inputs: Array) -> tuple[Floats, Floats]:
    prefixes = 2**PREFIX_BITS
    greatest_k = float(inputs.max()) or 1.0
    if not rule.rises_with:
        return (np.tile([0.0, _HUGE], (prefixes, 1)), np.full(len(inputs), greatest_k))
    if rule.rises_with == "phi":
        greatest, scale = 1.0, inputs.astype(float)
    else:
        greatest, scale = greatest_k, np.ones(len(inputs))
    probes = np.append(0, np.geomspace(_LEAST_PROBE * greatest, greatest, _PROBES))
    chances = np.maximum.accumulate(rule.unchecked().chance_on(0, probes, greatest))
    levels = np.arange(prefixes + 1) / prefixes
    last_off = np.searchsorted(chances, levels[:-1], side="right") - 1
    first_on = np.searchsorted(chances, levels[1:])
    on_above = np.append(probes * (1 + _MARGIN), _HUGE * greatest)[first_on]
    return (np.column_stack([probes[last_off] * (1 - _MARGIN), on_above]), scale)
