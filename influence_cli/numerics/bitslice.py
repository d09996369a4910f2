"""Bit-sliced arithmetic: a whole number in every lane, with bit p of all of them in word p, its *plane*.

One operation on words then works for all lanes at once. The adders are carry-save adders, arranged as in the
population count of Harley and Seal (Muła, Kurz and Lemire, Comput. J. 61, 111, 2018). Keeping two carries as
one of them and their difference saves a tenth of the operations (Demenkov, Kojevnikov, Kulikov and
Yaroslavtsev, Inf. Process. Lett. 110, 264, 2010).
"""

from typing import Any, NamedTuple

import numpy as np
from numpy import uint64

from influence_cli.numerics.arrays import Array, Ints
from influence_cli.numerics.bundles import gather
from influence_cli.numerics.jit import inline, method
from influence_cli.numerics.words import AHEAD, load, load_place, prefetch_place, repeated, store

Word = Any  # only kernels have them
Pair = tuple[Word, Word]  # two bits x and y of equal value, as x and x ^ y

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
def high_bits(eight_bytes: uint64) -> int:
    """The highest bit of each byte, gathered into one byte by a multiplication."""
    return int((eight_bytes & uint64(0x8080808080808080)) * uint64(0x0002040810204081) >> uint64(56))


@inline
def _add_pair(digit: Word, pair: Pair) -> tuple[Word, Word]:
    """Add a pair of bits to a digit. Return the new digit and the carry, in four operations."""
    one, differ = pair
    total = digit ^ differ
    return total, total ^ (differ | (one ^ digit))


@inline
def _add_pairs(digit: Word, first: Pair, second: Pair) -> tuple[Word, Pair]:
    """Add two pairs to a digit. Return the new digit and the pair of both carries, in eight operations."""
    halfway, mixed = digit ^ first[1], first[1] | (first[0] ^ digit)
    return halfway ^ second[1], (halfway ^ mixed, mixed ^ (~second[1] & (second[0] ^ halfway)))


class Listed(NamedTuple):
    """A list of words to count, which `places_of` has made."""

    places: Array

    @method
    def fetch(self, words: Array, at: uint64) -> Word:
        """The word that one entry of the list names."""
        prefetch_place(words, self.places[at + uint64(AHEAD)])
        return load_place(words, self.places[at])


class Bundled(NamedTuple):
    """Several lists of words that are counted side by side. An entry has an index from each of them."""

    indices: Array

    @method
    def fetch(self, words: Array, at: uint64) -> Word:
        """The bundle of the words that one entry names."""
        return gather(self.indices, at, words)


@inline
def _pair(words: Array, listed: Listed | Bundled, at: uint64, offset: int) -> Pair:
    one = listed.fetch(words, at + uint64(offset))
    return one, one ^ listed.fetch(words, at + uint64(offset + 1))


@inline
def count(words: Array, listed: Listed | Bundled, start: int, size: int, planes: Array, height: int) -> None:
    """Count, in each lane, the set bits of the words at so many entries of a list, from `start` on."""
    at, stop = uint64(start), uint64(start + size)
    none = ones = twos = fours = eights = sixteens = thirty_twos = repeated(planes, 0)
    if size & 1:  # what does not fill a block of 8 comes first, when it cannot carry far
        ones, at = listed.fetch(words, at), at + uint64(1)
    if size & 2:
        ones, twos = _add_pair(ones, _pair(words, listed, at, 0))
        at += uint64(2)
    if size & 4:
        ones, first = _add_pairs(ones, _pair(words, listed, at, 0), _pair(words, listed, at, 2))
        twos, fours = _add_pair(twos, first)
        at += uint64(4)
    for plane in range(IN_REGISTERS, height):
        store(planes, plane, none)
    while at < stop:
        overflow, end = none, min(at + uint64(64), stop)  # in 64 inputs, a lane overflows at most once
        while at < end:
            ones, first = _add_pairs(ones, _pair(words, listed, at, 0), _pair(words, listed, at, 2))
            ones, second = _add_pairs(ones, _pair(words, listed, at, 4), _pair(words, listed, at, 6))
            twos, first = _add_pairs(twos, first, second)
            fours, carry = _add_pair(fours, first)
            eights, carry = eights ^ carry, eights & carry
            sixteens, carry = sixteens ^ carry, sixteens & carry
            thirty_twos, overflow = thirty_twos ^ carry, overflow | (thirty_twos & carry)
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
def add_multiple(total: Array, planes: Array, height: int, factor: int) -> None:
    """total += factor × planes, where the result is known to fit in the planes of `total`."""
    for shift in range(bit_length(factor)):
        if not (factor >> shift) & 1:
            continue
        carry = none = repeated(total, 0)
        for plane in range(shift, len(total)):
            term = load(planes, plane - shift) if plane - shift < height else none
            digit, carry = _add_pair(carry, (term, term ^ load(total, plane)))
            store(total, plane, digit)


@inline
def select(mask: Word, if_set: Word, if_clear: Word) -> Word:
    """Take each lane from one of two words, as its bit of the mask says."""
    return if_clear ^ ((if_clear ^ if_set) & mask)


@inline
def is_less(so_far: Word, digit: Word, bound: Word) -> Word:
    """One step of a comparison from the lowest plane up: where the two digits differ, they decide."""
    return select(digit ^ bound, bound, so_far)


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
                word = (word << 1) | ((load(planes, plane) >> shift) & low_bits)
            store(eight_words, shift, word)
        if lowest:
            for i in range(len(their_bytes)):
                numbers[i] |= their_bytes[i] << lowest
        else:
            for i in range(len(their_bytes)):
                numbers[i] = their_bytes[i]


@inline
def slice_bits(eight_words: Array) -> Word:
    """Pack a byte of 0 or 1 for each lane, in `unsliced_order`, into one word."""
    word = load(eight_words, 0)
    for shift in range(1, 8):
        word = word | (load(eight_words, shift) << shift)
    return word
