"""A *bundle* is as many narrow words, side by side, as fill one word of 256 bits.

One operation then works on all of them. An array of words falls into bundles: with words of 64 bits, bundle
i is the words from 4 i to 4 i + 3. The operations here can only be called from kernels.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from influence_cli.numerics.simd import splat
from influence_cli.numerics.words import WIDE, WIDTHS, WordType, address_of, stored_as, word_in, word_width

LARGEST_BUNDLE = WIDE // WIDTHS[0]  # words

_BUNDLE = WordType(WIDE)
_PART = _BUNDLE.vector.element
_PARTS = _BUNDLE.vector.count
_BYTES = ir.VectorType(ir.IntType(8), _PARTS)  # a bundle of words that are kept in bytes


def bundle_size(lanes: int) -> int:
    """How many words a bundle holds, if they are for so many lanes."""
    return WIDE // word_width(lanes)


@intrinsic  # type: ignore[untyped-decorator]
def load_bundle(_: Any, words: Any, bundle: Any) -> Any:
    """Read one bundle of an array of words."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        if words.dtype == types.uint8:
            narrow = builder.load(address_of(context, builder, signature, values, _BYTES), align=1)
            return builder.zext(narrow, _BUNDLE.vector)
        return _BUNDLE.read(builder, address_of(context, builder, signature, values, _BUNDLE.item))

    return _BUNDLE(words, bundle), generate


@intrinsic  # type: ignore[untyped-decorator]
def store_bundle(_: Any, words: Any, bundle: Any, value: Any) -> Any:
    """Set one bundle of an array of words."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> None:
        if words.dtype == types.uint8:
            narrow = builder.trunc(values[2], _BYTES)
            builder.store(narrow, address_of(context, builder, signature, values, _BYTES), align=1)
        else:
            _BUNDLE.write(builder, address_of(context, builder, signature, values, _BUNDLE.item), values[2])

    return types.void(words, bundle, _BUNDLE), generate


@intrinsic  # type: ignore[untyped-decorator]
def gather(_: Any, indices: Any, bundle: Any, words: Any) -> Any:
    """One bundle of words[indices], for unsigned indices. It uses plain loads, which beat a CPU's gathers."""
    word = word_in(words)
    size = bundle_size(word.lanes)

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        row = ir.ArrayType(context.get_data_type(indices.dtype), size)
        chosen = address_of(context, builder, signature, values, row)
        data = context.make_array(words)(context, builder, values[2]).data
        first_word = builder.bitcast(data, stored_as(words).as_pointer())
        result = _BUNDLE.vector(ir.Undefined)
        for slot in range(size):
            index = builder.zext(builder.load(builder.gep(chosen, [_PART(0), _PART(slot)])), ir.IntType(64))
            loaded = word.read(builder, builder.gep(first_word, [index]))
            result = _with_word(builder, result, slot, loaded, _PARTS // size)
        return result

    return _BUNDLE(indices, bundle, words), generate


def _with_word(builder: Any, bundle: Any, slot: int, word: Any, parts: int) -> Any:
    """Emit a bundle in which one word, of so many parts, is replaced."""
    everywhere = builder.shuffle_vector(word, word, _BUNDLE.vector([i % parts for i in range(_PARTS)]))
    choice = [_PARTS + i if i // parts == slot else i for i in range(_PARTS)]
    return builder.shuffle_vector(bundle, everywhere, _BUNDLE.vector(choice))


@intrinsic  # type: ignore[untyped-decorator]
def spread(_: Any, numbers: Any, bundle: Any, like: Any) -> Any:
    """A bundle for the array `like`, with each word's own number in every one of its parts of 32 bits.

    `numbers` has an int32 for each word of `like`.
    """
    size = bundle_size(word_in(like).lanes)

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        address = address_of(context, builder, signature, values, ir.VectorType(_PART, size))
        own = builder.load(address, align=4)
        return builder.shuffle_vector(own, own, _BUNDLE.vector([i * size // _PARTS for i in range(_PARTS)]))

    return _BUNDLE(numbers, bundle, like), generate


@intrinsic  # type: ignore[untyped-decorator]
def plane_of(_: Any, numbers: Any, plane: Any) -> Any:
    """One binary digit of the numbers that `spread` gave, in every lane of their words."""

    def generate(_: Any, builder: Any, __: Any, values: Any) -> Any:
        top = _PART(_PART.width - 1)
        at_top = builder.shl(values[0], splat(builder, builder.sub(top, values[1]), _PARTS))
        return builder.ashr(at_top, splat(builder, top, _PARTS))

    return _BUNDLE(_BUNDLE, types.int32), generate
