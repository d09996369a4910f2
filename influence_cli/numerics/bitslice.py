"""Bit-sliced arithmetic: a whole number in every lane, with bit p of all of them in word p, its *plane*.

One operation on words then works for all lanes at once. The adders are carry-save adders, arranged as in the
population count of Harley and Seal (Muła, Kurz and Lemire, Comput. J. 61, 111, 2018).
"""

from typing import Any

import numpy as np
from numpy import uint64

from influence_cli.numerics.arrays import Array, Ints
from influence_cli.numerics.jit import inline
from influence_cli.numerics.words import load, repeated, store

Word = Any  # only kernels have them

IN_REGISTERS = 6  # `count` always writes so many planes
_LOW_BITS = 0x01010101


@inline
def bit_length(number: int) -> int:
    """How many planes it takes to hold this number."""
    planes = 0
    while number >> planes:
        planes += 1
    return planes


@inline
def _add_three(a: Word, b: Word, c: Word) -> tuple[Word, Word]:
    """The sum and the carry, in five operations."""
    either = b ^ c
    return a ^ either, b & c | a & either


@inline
def _add_four(words: Array, chosen: Array, at: uint64, ones: Word, twos: Word) -> tuple[Word, Word, Word]:
    ones, first = _add_three(ones, load(words, chosen[at]), load(words, chosen[at + uint64(1)]))
    ones, second = _add_three(ones, load(words, chosen[at + uint64(2)]), load(words, chosen[at + uint64(3)]))
    twos, carry = _add_three(twos, first, second)
    return ones, twos, carry


@inline
def count(words: Array, chosen: Array, start: int, size: int, planes: Array, height: int) -> None:
    """Count, in each lane, the set bits of the words that chosen[start : start + size] names."""
    at, stop = uint64(start), uint64(start + size)
    none = ones = twos = fours = eights = sixteens = thirty_twos = repeated(words, 0)
    if size & 1:  # what does not fill a block of 8 comes first, when it cannot carry far
        ones, at = load(words, chosen[at]), at + uint64(1)
    if size & 2:
        ones, twos = _add_three(ones, load(words, chosen[at]), load(words, chosen[at + uint64(1)]))
        at += uint64(2)
    if size & 4:
        ones, twos, fours = _add_four(words, chosen, at, ones, twos)
        at += uint64(4)
    for plane in range(IN_REGISTERS, height):
        store(planes, plane, none)
    while at < stop:
        overflow, end = none, min(at + uint64(64), stop)  # in 64 inputs, a lane overflows at most once
        while at < end:
            ones, twos, first = _add_four(words, chosen, at, ones, twos)
            ones, twos, second = _add_four(words, chosen, at + uint64(4), ones, twos)
            fours, carry = _add_three(fours, first, second)
            eights, carry = eights ^ carry, eights & carry
            sixteens, carry = sixteens ^ carry, sixteens & carry
            thirty_twos, overflow = thirty_twos ^ carry, overflow | thirty_twos & carry
            at += uint64(8)
        for plane in range(IN_REGISTERS, height):
            old = load(planes, plane)
            store(planes, plane, old ^ overflow)
            overflow = overflow & old
    store(planes, 0, ones)
    store(planes, 1, twos)
    store(planes, 2, fours)
    store(planes, 3, eights)
    store(planes, 4, sixteens)
    store(planes, 5, thirty_twos)


@inline
def add_multiple(total: Array, top: int, planes: Array, height: int, factor: int) -> None:
    """total += factor × planes, where the result is known to fit in `top` planes."""
    for shift in range(bit_length(factor)):
        carry = none = repeated(total, 0)
        for plane in range(shift, top if factor >> shift & 1 else 0):
            term = load(planes, plane - shift) if plane - shift < height else none
            digit, carry = _add_three(carry, load(total, plane), term)
            store(total, plane, digit)


@inline
def is_less(so_far: Word, digit: Word, bound: Word) -> Word:
    """One step of a comparison from the lowest plane up: where the two digits differ, they decide."""
    return so_far ^ (so_far ^ bound) & (digit ^ bound)


def unsliced_order(lanes: int) -> Ints:
    """The lane at each place of an array that `unslice` fills, for words of so many lanes."""
    return np.arange(lanes).reshape(-1, 8).T.ravel()


@inline
def unslice(planes: Array, height: int, eight_words: Array, their_bytes: Array, numbers: Array) -> None:
    """Write each lane's number into `numbers`, in `unsliced_order`. The two views of 8 words are scratch.

    That order needs no shuffles: bit s of every byte of the planes goes to the same byte of word s.
    """
    low_bits = repeated(planes, _LOW_BITS)
    for lowest in range(0, max(height, 1), 8):
        for shift in range(8):
            word = repeated(planes, 0)
            for plane in range(min(lowest + 8, height) - 1, lowest - 1, -1):
                word = word << 1 | load(planes, plane) >> shift & low_bits
            store(eight_words, shift, word)
        if lowest:
            for i in range(len(their_bytes)):
                numbers[i] |= their_bytes[i] << lowest
        else:
            for i in range(len(their_bytes)):
                numbers[i] = their_bytes[i]


@inline
def slice_bits(eight_words: Array) -> Word:
    """The inverse of `unslice`, where each of the bytes is 0 or 1."""
    word = load(eight_words, 0)
    for shift in range(1, 8):
        word = word | load(eight_words, shift) << shift
    return word
