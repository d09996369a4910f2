"""Sums of weights that do not depend on the order of their terms, and when two such sums count as equal."""

from typing import NamedTuple

import numpy as np

from influence_cli.numerics.arrays import Floats, Ints

# A weight such as 1/6 is rounded when it is computed, and often again to 15 digits when it is saved. So a sum
# of weights is trusted only to this share of its size, and a number that lies so near to it ties with it.
TIE = 1e-13

_FRACTION_BITS = 52


class Terms(NamedTuple):
    """Non-negative numbers, each cut in two so that any sum within one group is right to its last bit or so.

    The coarse parts of a group are multiples of one power of two, large enough that they add up without any
    rounding. The fine parts are what is left, and are so small that their own rounding does not show. So add
    the two kinds separately, and then add the two sums. A plain sum of n terms can be wrong by n roundings.
    """

    coarse: Floats
    fine: Floats

    @classmethod
    def of(cls, values: Floats, groups: Ints) -> "Terms":
        """Cut the values. groups[i] is the number of the group to which values[i] belongs."""
        _, exponents = np.frexp(np.bincount(groups, values))
        shift = _FRACTION_BITS - exponents[groups]
        coarse = np.ldexp(np.floor(np.ldexp(values, shift)), -shift)
        return cls(coarse, values - coarse)

    def sums(self, groups: Ints, count: int) -> Floats:
        """The sum of each of the `count` groups."""
        return np.asarray(
            np.bincount(groups, self.coarse, count) + np.bincount(groups, self.fine, count), float
        )


def ranks_with_ties(values: Floats) -> Ints:
    """The rank of each value among the distinct ones, where neighbours within `TIE` are not distinct."""
    distinct, place = np.unique(values, return_inverse=True)
    is_new = np.diff(distinct) > TIE * np.abs(distinct[1:])
    return np.append(0, np.cumsum(is_new))[place]
