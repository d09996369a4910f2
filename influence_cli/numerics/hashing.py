"""Hashes of 64-bit words, for kernels."""

from numpy import uint64

from influence_cli.numerics.arrays import Array
from influence_cli.numerics.jit import inline, kernel

GOLDEN_STEP = uint64(0x9E3779B97F4A7C15)  # 2⁶⁴ divided by the golden ratio


@inline
def mix(word: uint64) -> uint64:
    """Scramble a word, one to one, as SplitMix64 does (Steele, Lea and Flood, OOPSLA 2014)."""
    word = (word ^ (word >> uint64(30))) * uint64(0xBF58476D1CE4E5B9)
    word = (word ^ (word >> uint64(27))) * uint64(0x94D049BB133111EB)
    return word ^ (word >> uint64(31))


@kernel
def hash_words(words: Array, salt: int) -> uint64:
    """The sum of the scrambled words, each offset by its place. Another salt gives an unrelated hash."""
    total, stride = uint64(0), GOLDEN_STEP * uint64(2 * salt + 1)
    for i in range(len(words)):
        total += mix(words[i] + uint64(i) * stride)
    return total
