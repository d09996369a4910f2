"""A stable sort of whole numbers that stays quick when they no longer fit the processor's cache."""

import math

import numpy as np

from influence_cli.numerics.arrays import Ints


def stable_order(*keys: Ints) -> Ints:
    """The indices that sort items by their first key, then by the next, and last by their present order.

    No key may be negative. NumPy sorts numbers several times as fast as it sorts indices by them. So each
    item's keys and its index become the digits of one number, if that fits 64 bits.
    """
    count = len(keys[0])
    bases = [int(key.max(initial=0)) + 1 for key in keys]
    if math.prod(bases) * max(count, 1) > np.iinfo(np.int64).max:
        return np.lexsort(keys[::-1])  # its last key counts most
    numbers = np.zeros(count, np.int64)
    for digits, base in zip((*keys, np.arange(count)), (*bases, count), strict=True):
        numbers *= base
        numbers += digits
    numbers.sort()
    numbers %= count
    return numbers
