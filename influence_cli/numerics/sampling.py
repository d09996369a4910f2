"""Tables that are made once, and from which a kernel then draws in a few operations."""

import math
from typing import NamedTuple

import numpy as np

from influence_cli.numerics.arrays import Array, Floats, Ints
from influence_cli.numerics.jit import kernel, method
from influence_cli.numerics.streams import uniform

# A Poisson number lies within so many standard deviations of its mean, plus a margin for small means, except
# with a chance below 10⁻¹⁸.
_DEVIATIONS, _MARGIN = 9, 30


class Aliases(NamedTuple):
    """Walker's alias table, which picks an item in proportion to its weight.

    Pick an item with equal chances. Then keep it with the chance keep[item], or else take other[item].
    """

    keep: Floats
    other: Array

    @classmethod
    def of(cls, weights: Floats, starts: Ints) -> "Aliases":
        """Make a table for each group of items. Group g is weights[starts[g] : starts[g + 1]]."""
        kind = np.promote_types(np.min_scalar_type(len(weights)), np.uint32)
        table = cls(weights.astype(float), np.arange(len(weights), dtype=kind))
        _pair_up(table.keep, table.other, starts)
        return table


@kernel
def _pair_up(keep: Floats, other: Array, starts: Ints) -> None:
    """Scale each group to a mean of 1. Then fill each item that has less from one that has more."""
    light, heavy = np.empty_like(other), np.empty_like(other)  # two stacks of items
    for group in range(len(starts) - 1):
        first, last = starts[group], starts[group + 1]
        total, lights, heavies = keep[first:last].sum(), 0, 0
        for item in range(first, last):
            keep[item] = keep[item] / total * (last - first) if total else 1.0
            if keep[item] < 1:
                light[lights] = item
                lights += 1
            else:
                heavy[heavies] = item
                heavies += 1
        while lights and heavies:
            taker, giver = light[lights - 1], heavy[heavies - 1]
            other[taker] = giver
            keep[giver] -= 1 - keep[taker]
            if keep[giver] < 1:  # the giver now needs filling itself
                light[lights - 1] = giver
                heavies -= 1
            else:
                lights -= 1


class WholeNumbers(NamedTuple):
    """A distribution of whole numbers: cumulative[i] is the chance of at most least + i."""

    least: int
    cumulative: Floats

    @classmethod
    def always(cls, number: int) -> "WholeNumbers":
        """The distribution that has only this value."""
        return cls(number, np.ones(1))

    @classmethod
    def poisson(cls, mean: float) -> "WholeNumbers":
        """The Poisson distribution with this mean."""
        if not mean:
            return cls.always(0)
        reach = _DEVIATIONS * math.sqrt(mean) + _MARGIN
        least = max(int(mean - reach), 0)
        log_ratios = np.log(mean / np.arange(least + 1, mean + reach))  # of each chance to the one before
        log_chances = np.append(0, np.cumsum(log_ratios))
        cumulative = np.cumsum(np.exp(log_chances - log_chances.max()))
        return cls(least, cumulative / cumulative[-1])

    @method
    def draw_one(self, random: Array) -> int:
        """Draw one number from a sequential stream."""
        return self.least + int(np.searchsorted(self.cumulative, uniform(random), side="right"))
