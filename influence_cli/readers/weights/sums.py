"""Combining the weights of repeated edges as one would on paper.

Each weight is taken as the shortest decimal that stands for it, the arithmetic is done on those decimals,
and only the result is rounded. So 0.1 + 0.2 is 0.3, and the order of the terms does not matter.

Groups of weights lie one after the other in `values`, and `starts` gives the index at which each begins.
"""

import math
from collections.abc import Callable, Iterable
from decimal import Context, Decimal, localcontext

import numpy as np

from influence_cli.numerics.arrays import Array, Floats, Ints

_DIGITS = 700  # enough to hold any sum of doubles exactly, from 10³⁰⁸ down to 10⁻³²⁴
_EXACT_DIGITS = 15  # doubles tell all decimals of so many digits apart


def add(values: Floats, starts: Ints) -> Floats:
    """Return the sum of each group. A sum too large for a double is infinite."""
    sums, exact = _add_short_decimals(values, starts)
    return _in_decimal(sum, values, starts, sums, exact)


def at_least_one(values: Floats, starts: Ints) -> Floats:
    """Return 1 − Π(1 − w) for each group: the chance that one of its independent trials succeeds."""

    def chance(group: Iterable[Decimal]) -> Decimal | int:
        return 1 - math.prod(1 - each for each in group)

    return _in_decimal(chance, values, starts, np.empty(len(starts)), np.zeros(len(starts), bool))


def total(values: Floats) -> float:
    """Add all the values: as on paper if they are short decimals, and otherwise as exact binary numbers."""
    if not len(values):
        return 0.0
    sums, exact = _add_short_decimals(values, np.zeros(1, int))
    try:
        return float(sums[0]) if exact[0] else math.fsum(values)
    except OverflowError:
        return math.inf


def _add_short_decimals(values: Floats, starts: Ints) -> tuple[Floats, Array]:
    """Add in whole multiples of a small power of ten. Return the sums, and mark those that are exact."""
    with np.errstate(over="ignore"):
        sums = np.add.reduceat(values, starts)
    largest = float(sums.max(initial=1.0))
    if largest >= 10**_EXACT_DIGITS:
        return sums, np.zeros(len(starts), bool)
    scale = float(10 ** int(_EXACT_DIGITS - math.log10(largest)))
    multiples = np.rint(values * scale)
    return np.add.reduceat(multiples, starts) / scale, np.logical_and.reduceat(
        multiples / scale == values, starts
    )


def _in_decimal(
    combine: Callable[[Iterable[Decimal]], Decimal | int],
    values: Floats,
    starts: Ints,
    results: Floats,
    done: Array,
) -> Floats:
    """Fill in the `results` that are not `done`, by applying `combine` to their groups."""
    sizes = np.diff(starts, append=len(values))
    alone = sizes == 1
    results[alone] = values[starts[alone]]
    left = ~(done | alone)
    with localcontext(Context(prec=_DIGITS)):
        results[left] = [
            float(combine(map(Decimal, map(repr, values[start : start + size].tolist()))))
            for start, size in zip(starts[left].tolist(), sizes[left].tolist(), strict=True)
        ]
    return results
