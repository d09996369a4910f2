"""Random numbers inside kernels: a counted stream and a sequential one."""

import math

import numpy as np
from numpy import uint64

from influence_cli.numerics import simd
from influence_cli.numerics.arrays import Array
from influence_cli.numerics.jit import inline, kernel

# A draw is a 31-bit integer. It is below `cutoff(p)` exactly when draw / DRAW_RANGE < p.
DRAW_BITS = 31
DRAW_RANGE = 1 << DRAW_BITS
UPDATE, LEVEL = np.int64(0), np.int64(1)  # the purposes of a node's two counted draws at each step

# Where each way to draw from a binomial distribution is the fastest.
_MOST_BY_DIGITS, _LEAST_MEAN_BY_DIGITS, _LEAST_MEAN_BY_REJECTION = 512, 0.1, 10.0


def cutoff(probability: Array | float) -> Array:
    """The whole number that a draw is below with this probability."""
    return np.ceil(np.multiply(probability, DRAW_RANGE)).astype(np.uint32)


def new_state(rng: np.random.Generator) -> Array:
    """The state of a sequential stream; its first word also serves as the key of a counted one."""
    return rng.bit_generator.random_raw(4)


@inline
def philox(
    c0: uint64, c1: uint64, c2: uint64, c3: uint64, key: uint64
) -> tuple[uint64, uint64, uint64, uint64]:
    """Philox4x32-10 (Salmon, Moraes, Dror and Shaw, SC 2011), with each 32-bit word held in 64 bits."""
    low, half = uint64(0xFFFFFFFF), uint64(32)
    k0, k1 = key & low, key >> half
    for _ in range(10):
        first, second = uint64(0xD2511F53) * (c0 & low), uint64(0xCD9E8D57) * (c2 & low)
        c0, c1, c2, c3 = (second >> half) ^ c1 ^ k0, second, (first >> half) ^ c3 ^ k1, first
        k0, k1 = k0 + uint64(0x9E3779B9), k1 + uint64(0xBB67AE85)
    return c0 & low, c1 & low, c2 & low, c3 & low


@kernel
def fill_draws(
    draws: Array, first: int | np.int64, last: int, key: uint64, step: int, purpose: int | np.int64
) -> None:
    """Set draws[first:last], each a function of the key, its index, the step and the purpose alone.

    The range is widened to multiples of 4, as the length of `draws` must be.
    """
    half, bits = uint64(32), uint64(0x7FFFFFFF7FFFFFFF)
    pairs = draws.view(np.uint64)
    for block in range(uint64(first // 4), uint64((last + 3) // 4)):
        a, b, c, d = philox(uint64(block), uint64(step), uint64(step) >> half, uint64(purpose), key)
        pairs[uint64(2) * uint64(block)] = (a | (b << half)) & bits
        pairs[uint64(2) * uint64(block) + uint64(1)] = (c | (d << half)) & bits


@kernel
def fill_draws_at(draws: Array, indices: Array, key: uint64, step: int, purpose: int | np.int64) -> None:
    """draws[i] becomes what `fill_draws` gives at indices[i]."""
    one, two, bits = uint64(1), uint64(2), uint64(0x7FFFFFFF)
    for i in range(len(indices)):
        index = uint64(indices[i])
        a, b, c, d = philox(index >> two, uint64(step), uint64(step) >> uint64(32), uint64(purpose), key)
        first, second = (c, d) if index & two else (a, b)
        draws[i] = (second if index & one else first) & bits


@kernel
def fill_draws_of_keys(draws: Array, block: int, keys: Array, step: int, purpose: int | np.int64) -> None:
    """draws[:, i] becomes what `fill_draws` gives for keys[i], at the indices from 4 × block on."""
    first, second, third, fourth, bits = draws[0], draws[1], draws[2], draws[3], uint64(0x7FFFFFFF)
    for i in range(len(keys)):
        a, b, c, d = philox(uint64(block), uint64(step), uint64(step) >> uint64(32), uint64(purpose), keys[i])
        first[i], second[i], third[i], fourth[i] = a & bits, b & bits, c & bits, d & bits


@inline
def _rotate(word: uint64, places: int) -> uint64:
    return (word << uint64(places)) | (word >> uint64(64 - places))


@inline
def _next(a: uint64, b: uint64, c: uint64, d: uint64) -> tuple[uint64, uint64, uint64, uint64, uint64]:
    """64 random bits and the next state of xoshiro256++ (Blackman and Vigna, ACM TOMS 47, 2021)."""
    word, c, d = _rotate(a + d, 23) + a, c ^ a, d ^ b
    return word, a ^ d, b ^ c, c ^ (b << uint64(17)), _rotate(d, 45)


@inline
def uniform(state: Array) -> float:
    """A 53-bit number in [0, 1)."""
    word, state[0], state[1], state[2], state[3] = _next(state[0], state[1], state[2], state[3])
    return float(np.int64(word >> uint64(11))) * 2.0**-53


@inline
def fill_words(state: Array, words: Array, count: int) -> None:
    """Set so many words to 64 random bits each. That is faster than one call of `uniform` for each."""
    a, b, c, d = state[0], state[1], state[2], state[3]
    for i in range(count):
        words[i], a, b, c, d = _next(a, b, c, d)
    state[0], state[1], state[2], state[3] = a, b, c, d


@inline
def binomial(state: Array, n: int, p: float) -> int:
    """An exact draw from Bin(n, p), at a cost that is bounded for all n."""
    small = min(p, 1.0 - p)
    if n <= _MOST_BY_DIGITS and n * small > _LEAST_MEAN_BY_DIGITS:
        count = _by_digits(state, n, small)
    elif n * small < _LEAST_MEAN_BY_REJECTION:
        count = _by_inversion(state, n, small)
    else:
        count = _by_rejection(state, n, small)
    return n - count if p > 0.5 else count


@inline
def _by_digits(state: Array, n: int, p: float) -> int:
    """Compare n uniform numbers with p, a binary digit at a time. Each digit settles half of the rest."""
    a, b, c, d = state[0], state[1], state[2], state[3]
    digits, count = np.int64(p * 2.0**63), 0
    while n:
        differing = 0
        for _ in range((n - 1) >> 6):
            word, a, b, c, d = _next(a, b, c, d)
            differing += simd.count_ones(word)
        word, a, b, c, d = _next(a, b, c, d)
        differing += simd.count_ones(word >> uint64(-n & 63))
        digits <<= 1
        count += differing & (digits >> 63)  # where p's digit is 1, those that differ from it are below p
        n -= differing
    state[0], state[1], state[2], state[3] = a, b, c, d
    return count


@kernel
def _by_inversion(state: Array, n: int, p: float) -> int:
    while True:
        u = uniform(state)
        if u < 1.0 - n * p:  # at most (1 − p)^n, and cheaper
            return 0
        mass, odds = math.exp(n * math.log1p(-p)), p / (1.0 - p)
        for count in range(min(n, 100) + 1):
            if u < mass:
                return count
            u -= mass
            mass *= odds * (n - count) / (count + 1)


@kernel
def _by_rejection(state: Array, n: int, p: float) -> int:
    """BTRS: transformed rejection with a squeeze (Hörmann, J. Stat. Comput. Simul. 46, 1993)."""
    spread = math.sqrt(n * p * (1.0 - p))
    b = 1.15 + 2.53 * spread
    a = -0.0873 + 0.0248 * b + 0.01 * p
    while True:
        u, v = uniform(state) - 0.5, uniform(state)
        margin = 0.5 - abs(u)
        place = (2.0 * a / margin + b) * u + n * p + 0.5
        if not 0.0 <= place < n + 1:
            continue
        count = int(place)
        if margin >= 0.07 and v * b <= 0.92 * b - 4.2:
            return count
        height = v * (2.83 + 5.1 / b) * spread / (a / (margin * margin) + b)
        if _below_pmf(height, n, p, count):
            return count


@inline
def _below_pmf(height: float, n: int, p: float, count: int) -> bool:
    """Is `height` at most P(count) / P(mode)?"""
    mode, odds = int((n + 1) * p), p / (1.0 - p)
    if abs(count - mode) <= 16:
        gain, loss = 1.0, 1.0
        for j in range(min(count, mode), max(count, mode)):
            gain *= odds * (n - j)
            loss *= j + 1
        return height * loss <= gain if count > mode else height * gain <= loss
    shift = count - mode
    log_ratio = (
        shift * math.log(odds * (n - count + 1) / (count + 1))
        - (mode + 0.5) * math.log1p(shift / (mode + 1))
        + (n - mode + 0.5) * math.log1p(shift / (n - count + 1))
        + (_stirling_rest(mode) + _stirling_rest(n - mode))
        - (_stirling_rest(count) + _stirling_rest(n - count))
    )
    return math.log(height) <= log_ratio


@inline
def _stirling_rest(k: int) -> float:
    """ln k! − [(k + ½) ln(k + 1) − (k + 1) + ½ ln 2π]."""
    if k < 16:
        return math.lgamma(k + 1.0) - (k + 0.5) * math.log(k + 1.0) + k + 1.0 - 0.5 * math.log(2 * math.pi)
    r = 1.0 / (k + 1)
    return r * (1 / 12 - r * r * (1 / 360 - r * r * (1 / 1260 - r * r / 1680)))
