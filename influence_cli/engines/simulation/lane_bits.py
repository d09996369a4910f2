"""The state of all the lanes, as bytes. Lane l is bit l % 8 of bits[position, l // 8]."""

import numpy as np
from numpy import uint64

from influence_cli.model.counted import nth_word
from influence_cli.numerics.arrays import Array
from influence_cli.numerics.jit import kernel


def pack_lanes(by_lane: Array) -> Array:
    """The bytes of states that have the dimensions (lane, position)."""
    return np.ascontiguousarray(np.packbits(by_lane, axis=0, bitorder="little").T)


@kernel
def sum_by_lane(bits: Array, values: Array) -> Array:
    """For each lane, the sum modulo 2⁶⁴ of the values at the positions where its bit is set.

    Eight lanes share a byte, so the values are first summed by what that byte holds.
    """
    by_byte = np.zeros((bits.shape[1], 256), np.uint64)
    for position in range(len(bits)):
        value = uint64(values[position])
        for column in range(bits.shape[1]):
            by_byte[column, bits[position, column]] += value
    by_lane = np.zeros(8 * bits.shape[1], np.uint64)
    for lane in range(len(by_lane)):
        for byte in range(256):
            by_lane[lane] += by_byte[lane // 8, byte] * uint64((byte >> (lane % 8)) & 1)
    return by_lane


@kernel
def clear_at_random(bits: Array, count: int, keys: Array) -> Array:
    """In each lane, clear a random `count` of the bits that are set, or all of them if they are fewer.

    A lane's key decides which. Return for each lane whether any bit was set.
    """
    candidates = np.empty(len(bits) + 1, np.uint32)  # it is written one beyond its end
    had_any = np.empty(len(keys), np.bool_)
    for lane in range(len(keys)):
        column, mask, left = lane // 8, np.uint8(1 << (lane % 8)), 0
        for position in range(len(bits)):
            candidates[uint64(left)] = position
            left += bits[position, column] & mask != 0
        had_any[lane] = left > 0
        for i in range(min(count, left)):
            picked = nth_word(keys[lane], i) % uint64(left)
            bits[candidates[picked], column] ^= mask
            left -= 1
            candidates[picked] = candidates[left]
    return had_any
