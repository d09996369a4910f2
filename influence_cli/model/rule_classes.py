"""The distinct rules that nodes of a D design keep. Theories need them where rule and state are linked."""

from typing import NamedTuple

import numpy as np

from influence_cli.model.rule import Rule
from influence_cli.numerics.arrays import Floats, Ints

_PROBE = 64  # the degree from which the number of classes is extrapolated
_ROUNDING = 1e-15  # of a share that is found as a difference


class RuleClasses(NamedTuple):
    """The classes of node of one degree k, and the share of such nodes in each.

    ranked[own] lists j = 0 … k by rising score. A node of class c in the state `own` is on after an update
    for the j whose rank lies in low[own, c] ≤ rank < stop[own, c].
    """

    share: Floats
    ranked: Ints
    low: Ints
    stop: Ints

    @classmethod
    def of(cls, rule: Rule, k: int) -> "RuleClasses":
        """List the classes of degree k. Thresholds make up to k² / 2 classes, and levels up to 2k + 3."""
        j = np.arange(k + 1)
        scores = np.stack([rule.score(own, j, k) for own in (0, 1)])
        if rule.thresholds:
            first, last, mass = rule.thresholds.on_ranges(scores[0])
            share = np.append(mass, 1 - mass.sum())  # the last class is never on
            low, stop = np.tile(np.append(first, 0), (2, 1)), np.tile(np.append(last + 1, 0), (2, 1))
        else:
            levels = np.unique(np.append(scores, [0, 1]))
            share = np.diff(levels)
            low = np.stack([np.searchsorted(row, levels[:-1], side="right") for row in np.sort(scores)])
            stop = np.full_like(low, k + 1)
        if rule.keys.permanent:
            low[1], stop[1] = 0, k + 1
        real = share > (_ROUNDING if rule.thresholds else 0)
        return cls(share[real], np.argsort(scores, kind="stable"), low[:, real], stop[:, real])

    def is_on(self) -> Floats:
        """1 where a node is on after an update, as (class, own, j)."""
        rank = np.argsort(self.ranked)[None]
        return ((self.low.T[..., None] <= rank) & (rank < self.stop.T[..., None])).astype(float)


def expected_count(rule: Rule, degrees: Ints) -> Floats:
    """For forecasts: about how many classes each degree has, without listing them."""
    at_half, at_probe = (len(RuleClasses.of(rule.unchecked(), k).share) for k in (_PROBE // 2, _PROBE))
    exponent = np.log2(max(at_probe / at_half, 1))
    return np.asarray(np.maximum(at_probe * (degrees / _PROBE) ** exponent, 1))
