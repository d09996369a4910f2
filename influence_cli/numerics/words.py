"""Words of 64 or 256 bits, in which each bit belongs to another lane.

An array of narrow words has the shape (count,), and one of wide words the shape (count, 4). In a kernel, a
word that is loaded from either takes &, |, ^, ~ and shifts, so one kernel serves both. Every CPU has these
operations; LLVM splits a wide word to fit the vectors at hand, and the results do not change.
"""

import operator
from collections.abc import Iterable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, overload, register_model

from influence_cli.numerics.arrays import Array
from influence_cli.numerics.simd import splat

NARROW, WIDE = 64, 256  # lanes
AHEAD = 32  # a word is prefetched so many places before it is loaded

_CACHE_LINE = 64  # bytes
_HUGE_PAGE = 2**21  # on Linux, NumPy asks for these from 4 MiB on. Random reads are then a tenth faster
_HALVES = ir.VectorType(ir.DoubleType(), 2)


def word_width(lanes: int) -> int:
    """The number of bits in the words that hold so many lanes."""
    return NARROW if lanes <= NARROW else WIDE


def new_words(count: int, lanes: int) -> Array:
    """So many words of zeros, wide enough for these lanes. None of them straddles two cache lines."""
    parts = word_width(lanes) // NARROW
    boundary = _HUGE_PAGE if 8 * count * parts > _HUGE_PAGE // 8 else _CACHE_LINE
    room = np.zeros(count * parts + boundary // 4, np.uint64)
    aligned = room[-room.ctypes.data % boundary // 8 :][: count * parts]
    return aligned if parts == 1 else aligned.reshape(count, parts)


def as_bytes(words: Array) -> Array:
    """A view with a row of bytes for each word. Lane l is bit l % 8 of byte l // 8."""
    return (words[:, None] if words.ndim == 1 else words).view(np.uint8)


def places_of(indices: Array, words: Array) -> Array:
    """Turn indices of words into places for `load_place`, which needs no multiplication.

    `AHEAD` spare places follow, so that prefetching can run past the end.
    """
    kind = np.promote_types(np.min_scalar_type(words.size - 1), np.uint16)
    places = np.zeros(len(indices) + AHEAD, kind)
    places[: len(indices)] = indices
    places *= words.size // len(words)
    return places


def word_of(lanes: Iterable[int], like: Array) -> Array:
    """The word in which just these lanes are set, in the form of an item of `like`."""
    bits = np.zeros(8 * like.strides[0], bool)
    bits[list(lanes)] = True
    return np.packbits(bits, bitorder="little").view(like.dtype).reshape(like.shape[1:])


class _Word(types.Type):  # type: ignore[misc]
    """Numba's type for a word.

    A narrow one is the lower half of a vector, which keeps it out of the scarce integer registers.
    """

    def __init__(self, lanes: int) -> None:
        self.vector = ir.VectorType(ir.IntType(32), max(lanes, 128) // 32)
        super().__init__(f"Word({lanes})")


@register_model(_Word)
class _WordModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: _Word) -> None:
        super().__init__(manager, kind, kind.vector)


def _word_in(words: Any) -> _Word:
    return _Word(NARROW if words.ndim == 1 else WIDE)


def _address(context: Any, builder: Any, signature: Any, values: Any, by_word: bool = True) -> Any:
    """Where words[index] lies, for the first two arguments of an operation; or else words.flat[index]."""
    words, index = signature.args[:2]
    data = context.make_array(words)(context, builder, values[0]).data
    offset = context.cast(builder, values[1], index, types.intp)
    item = _HALVES.element if words.ndim == 1 else _word_in(words).vector
    if by_word:
        return builder.gep(builder.bitcast(data, item.as_pointer()), [offset])
    return builder.bitcast(builder.gep(data, [offset]), item.as_pointer())


def _loading(words: Any, index: Any, by_word: bool) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        word = builder.load(_address(context, builder, signature, values, by_word), align=8)
        if words.ndim == 1:
            word = builder.insert_element(_HALVES(None), word, ir.IntType(32)(0))
        return builder.bitcast(word, _word_in(words).vector)

    return _word_in(words)(words, index), generate


@intrinsic  # type: ignore[untyped-decorator]
def load(_: Any, words: Any, index: Any) -> Any:
    """Read words[index], in a kernel."""
    return _loading(words, index, by_word=True)


@intrinsic  # type: ignore[untyped-decorator]
def load_place(_: Any, words: Any, place: Any) -> Any:
    """The word that begins at words.flat[place]."""
    return _loading(words, place, by_word=False)


@intrinsic  # type: ignore[untyped-decorator]
def prefetch_place(_: Any, words: Any, place: Any) -> Any:
    """Have the CPU bring the word at this place into its cache, without waiting.

    It pays only for wide words.
    """

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> None:
        if words.ndim == 2:
            address = _address(context, builder, signature, values, by_word=False)
            options = map(cgutils.int32_t, (0, 3, 1))  # it is to be read, to be kept, and data
            arguments = [builder.bitcast(address, cgutils.voidptr_t), *options]
            kind = ir.FunctionType(ir.VoidType(), [argument.type for argument in arguments])
            builder.call(cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0"), arguments)

    return types.void(words, place), generate


@intrinsic  # type: ignore[untyped-decorator]
def store(_: Any, words: Any, index: Any, word: Any) -> Any:
    """Set words[index] to `word`, in a kernel."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> None:
        item = values[2]
        if words.ndim == 1:
            item = builder.extract_element(builder.bitcast(item, _HALVES), ir.IntType(32)(0))
        builder.store(item, _address(context, builder, signature, values), align=8)

    return types.void(words, index, word), generate


@intrinsic  # type: ignore[untyped-decorator]
def repeated(_: Any, like: Any, bits: Any) -> Any:
    """A word for the array `like`, in which each part of 32 bits is `bits`."""
    word = _word_in(like)
    return word(like, types.int32), lambda _, builder, __, values: splat(
        builder, values[1], word.vector.count
    )


@overload(operator.invert, jit_options={"forceinline": True})
def _invert(word):  # type: ignore[no-untyped-def]
    return (lambda word: _all_flipped(word)) if isinstance(word, _Word) else None


@intrinsic  # type: ignore[untyped-decorator]
def _all_flipped(_: Any, word: Any) -> Any:
    return word(word), lambda _, builder, __, values: builder.xor(values[0], word.vector(-1))


def _define(operation: Any, instruction: str) -> None:
    """A word is combined with another of its kind. Each of its parts is shifted by a number."""

    @intrinsic  # type: ignore[untyped-decorator]
    def apply(_: Any, word: Any, other: Any) -> Any:
        def generate(_: Any, builder: Any, __: Any, values: Any) -> Any:
            second = values[1] if other == word else splat(builder, values[1], word.vector.count)
            return getattr(builder, instruction)(values[0], second)

        return word(word, other if other == word else types.int32), generate

    @overload(operation, jit_options={"forceinline": True})
    def choose(word, other):  # type: ignore[no-untyped-def]
        return (lambda word, other: apply(word, other)) if isinstance(word, _Word) else None


_define(operator.and_, "and_")
_define(operator.or_, "or_")
_define(operator.xor, "xor")
_define(operator.lshift, "shl")
_define(operator.rshift, "lshr")
