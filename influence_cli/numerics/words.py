"""Words of 32, 64, 128 or 256 bits, in which each bit belongs to another lane.

A word is one unsigned integer of 32 or 64 bits, or a row of four. So the type of an array tells a kernel how
wide its words are. A word that is loaded there takes &, |, ^, ~ and shifts, and one kernel serves all widths.
Every CPU has these operations; LLVM splits a word to fit the vectors at hand, and the results do not change.

To save room, up to 8 lanes can be kept in bytes. A kernel loads such a byte as a word of 32 bits, whose other
lanes hold anything.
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

WIDTHS = (32, 64, 128, 256)  # lanes
WIDE = WIDTHS[-1]
AHEAD = 32  # a word is prefetched so many places before it is loaded

_CACHE_LINE = 64  # bytes
_HUGE_PAGE = 2**21  # on Linux, NumPy asks for these from 4 MiB on. Random reads are then a tenth faster
_ROW = 4  # the integers of a word that needs more than one
_SHORTEST_VECTOR = 128  # bits
_PART = ir.IntType(32)


def word_width(lanes: int) -> int:
    """The number of bits in the words that hold so many lanes."""
    return next(width for width in WIDTHS if width >= lanes)


def new_words(count: int, lanes: int) -> Array:
    """So many words of zeros, wide enough for these lanes. None of them straddles two cache lines."""
    width = word_width(lanes)
    size = count * width // 8
    boundary = _HUGE_PAGE if size > _HUGE_PAGE // 8 else _CACHE_LINE
    room = np.zeros(size + 2 * boundary, np.uint8)
    aligned = room[-room.ctypes.data % boundary :][:size]
    if width < _SHORTEST_VECTOR:
        return aligned.view(f"uint{width}")
    return aligned.view(f"uint{width // _ROW}").reshape(count, _ROW)


def new_bytes(count: int) -> Array:
    """So many bytes of zeros, to serve as words. Loading the last one reads a little past its end."""
    return new_words(count // 4 + 2, WIDTHS[0]).view(np.uint8)[:count]


def words_like(like: Array, count: int) -> Array:
    """So many words of zeros, in the form of those of another array."""
    return new_bytes(count) if like.dtype == np.uint8 else new_words(count, 8 * like.strides[0])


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


class WordType(types.Type):  # type: ignore[misc]
    """Numba's type for a word.

    A narrow one is the lowest part of a vector, which keeps it out of the scarce integer registers.
    """

    def __init__(self, lanes: int) -> None:
        self.lanes = lanes
        self.vector = ir.VectorType(_PART, max(lanes, _SHORTEST_VECTOR) // _PART.width)
        # What lies in memory. LLVM loads floats straight into a vector, and integers by way of a register.
        self.item = {32: ir.FloatType(), 64: ir.DoubleType()}.get(lanes, self.vector)
        super().__init__(f"Word({lanes})")

    def read(self, builder: Any, address: Any) -> Any:
        """Emit a load of one such word."""
        item = builder.load(builder.bitcast(address, self.item.as_pointer()), align=1)
        if self.lanes < _SHORTEST_VECTOR:
            items = ir.VectorType(self.item, _SHORTEST_VECTOR // self.lanes)
            item = builder.insert_element(items(None), item, _PART(0))
        return builder.bitcast(item, self.vector)

    def write(self, builder: Any, address: Any, word: Any) -> None:
        """Emit a store of one such word."""
        if self.lanes < _SHORTEST_VECTOR:
            items = ir.VectorType(self.item, _SHORTEST_VECTOR // self.lanes)
            word = builder.extract_element(builder.bitcast(word, items), _PART(0))
        builder.store(word, builder.bitcast(address, self.item.as_pointer()), align=4)


@register_model(WordType)
class _Model(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: WordType) -> None:
        super().__init__(manager, kind, kind.vector)


def word_in(words: Any) -> WordType:
    """Numba's type for one word of an array, from its type for the array."""
    return WordType(max(words.dtype.bitwidth * (1 if words.ndim == 1 else _ROW), WIDTHS[0]))


def stored_as(words: Any) -> Any:
    """LLVM's type for what one word of an array takes up in memory."""
    return ir.IntType(8) if words.dtype == types.uint8 else word_in(words).item


def address_of(context: Any, builder: Any, signature: Any, values: Any, item: Any = None) -> Any:
    """The address that an operation's first two arguments give: an array, and an index.

    The index counts items of this LLVM type, or else the array's own integers.
    """
    array, index = signature.args[:2]
    data = context.make_array(array)(context, builder, values[0]).data
    offset = context.cast(builder, values[1], index, types.intp)
    return builder.gep(data if item is None else builder.bitcast(data, item.as_pointer()), [offset])


@intrinsic  # type: ignore[untyped-decorator]
def load(_: Any, words: Any, index: Any) -> Any:
    """Read words[index], in a kernel."""
    word = word_in(words)

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return word.read(builder, address_of(context, builder, signature, values, stored_as(words)))

    return word(words, index), generate


@intrinsic  # type: ignore[untyped-decorator]
def load_place(_: Any, words: Any, place: Any) -> Any:
    """The word that begins at words.flat[place]."""
    word = word_in(words)

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return word.read(builder, address_of(context, builder, signature, values))

    return word(words, place), generate


@intrinsic  # type: ignore[untyped-decorator]
def prefetch_place(_: Any, words: Any, place: Any) -> Any:
    """Have the CPU bring the word at this place into its cache, without waiting.

    It pays only for words of four integers.
    """

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> None:
        if words.ndim == 2:
            address = address_of(context, builder, signature, values)
            options = map(cgutils.int32_t, (0, 3, 1))  # it is to be read, to be kept, and data
            arguments = [builder.bitcast(address, cgutils.voidptr_t), *options]
            kind = ir.FunctionType(ir.VoidType(), [argument.type for argument in arguments])
            builder.call(cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0"), arguments)

    return types.void(words, place), generate


@intrinsic  # type: ignore[untyped-decorator]
def store(_: Any, words: Any, index: Any, word: Any) -> Any:
    """Set words[index] to `word`, in a kernel."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> None:
        address = address_of(context, builder, signature, values, stored_as(words))
        if words.dtype == types.uint8:
            builder.store(builder.trunc(builder.extract_element(values[2], _PART(0)), ir.IntType(8)), address)
        else:
            word.write(builder, address, values[2])

    return types.void(words, index, word_in(words)), generate


@intrinsic  # type: ignore[untyped-decorator]
def repeated(_: Any, like: Any, bits: Any) -> Any:
    """A word for the array `like`, in which each part of 32 bits is `bits`."""
    word = word_in(like)
    return word(like, types.int32), lambda _, builder, __, values: splat(
        builder, values[1], word.vector.count
    )


@overload(operator.invert, jit_options={"forceinline": True})
def _invert(word):  # type: ignore[no-untyped-def]
    return (lambda word: _all_flipped(word)) if isinstance(word, WordType) else None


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
        return (lambda word, other: apply(word, other)) if isinstance(word, WordType) else None


_define(operator.and_, "and_")
_define(operator.or_, "or_")
_define(operator.xor, "xor")
_define(operator.lshift, "shl")
_define(operator.rshift, "lshr")
