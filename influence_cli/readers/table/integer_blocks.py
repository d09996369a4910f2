"""The fast path for edge lists of integers: whole blocks of lines at a time, in NumPy.

It accepts only what is plainly regular and stops at the first block that is not. The reader of text in
`label_pairs.py` goes on from there.
"""

import re
from collections.abc import Sequence

import numpy as np

from influence_cli.numerics.arrays import Array, Ints
from influence_cli.readers.table.kept_column import KeptColumn
from influence_cli.readers.table.lines import SPACE
from influence_cli.readers.table.rows import Table

_GOLDEN = 0x9E3779B97F4A7C15  # 2⁶⁴ over the golden ratio, for multiplicative hashing
_DIGITS_IN_32_BITS, _DIGITS_IN_64_BITS = 9, 19
_COMMENT = re.compile(rb"^[#%] .*\n", re.MULTILINE)


def take_integers(table: Table, columns: tuple[int, int], kept: Sequence[KeptColumn] = ()) -> Ints:
    """Read the two columns as far as they hold plain integers, and move the table's start past them."""
    parts: list[Ints] = [np.empty((0, 2), np.int64)]
    while table.start < len(table.text):
        stop = table.end_of_block()
        block = table.text[table.start : stop].encode()
        pairs = _parse(block, table.delimiter, table.width, columns, kept)
        if pairs is None:
            break
        parts.append(pairs)
        table.move_to(stop)
    return np.concatenate(parts)


def _parse(
    block: bytes, delimiter: str, width: int, columns: tuple[int, int], kept: Sequence[KeptColumn]
) -> Ints | None:
    """Return the two columns of a block of whole lines, or None unless they hold only plain integers."""
    if b"#" in block or b"%" in block:
        block = _COMMENT.sub(b"", block)
    if not block.isascii() or any(byte in block for byte in b'"#%\v\f'):
        return None
    if b"{" in block and block.count(b"{") != block.count(b"{}"):
        return None
    if not block.endswith(b"\n"):
        block += b"\n"
    if delimiter == SPACE:
        block = block.replace(b"\t", b" ")
    found = _scan(block, delimiter, width, columns)
    if found is None:
        block = _tidy(block, delimiter)
        found = _scan(block, delimiter, width, columns)
    if found is not None and kept:
        fields = block.decode().replace("\n", delimiter).split(delimiter)[:-1]
        for each in kept:
            each.add(map(str.strip, fields[each.column :: width]))
    return found


def _tidy(block: bytes, delimiter: str) -> bytes:
    """Remove blank lines, and the spaces around fields."""
    mark = delimiter.encode()
    block = b"\n" + block
    for loose, tight in (
        (b"  ", b" "),
        (mark + b" ", mark),
        (b" \n", b"\n"),
        (b"\n ", b"\n"),
        (b"\n\n", b"\n"),
    ):
        while loose in block:
            block = block.replace(loose, tight)
    return block[1:]


def _scan(block: bytes, delimiter: str, width: int, columns: tuple[int, int]) -> Ints | None:
    """Parse lines of exactly `width` fields that are not empty, with one delimiter between neighbours."""
    data = np.frombuffer(block, np.uint8)
    newline = data == ord("\n")
    ends = np.flatnonzero(newline | (data == ord(delimiter)))
    if len(ends) != width * np.count_nonzero(newline) or not newline[ends[width - 1 :: width]].all():
        return None
    lengths = np.diff(ends, prepend=-1) - 1
    if not lengths.all():
        return None
    source, target = (_numbers(data, ends[column::width], lengths[column::width]) for column in columns)
    return None if source is None or target is None else np.column_stack([source, target])


def _numbers(data: Array, ends: Ints, lengths: Ints) -> Ints | None:
    """Return the values of the fields that stop before `ends`, if all are digits without a leading zero."""
    longest = int(lengths.max(initial=0))
    if longest > _DIGITS_IN_64_BITS or ((data[ends - lengths] == ord("0")) & (lengths > 1)).any():
        return None
    values: Array = np.zeros(len(ends), np.uint32 if longest <= _DIGITS_IN_32_BITS else np.uint64)
    shortest = int(lengths.min(initial=longest))
    for place in range(longest, 0, -1):
        digits = data.take(ends - place, mode="clip") - ord("0")
        if place > shortest:
            digits *= lengths >= place  # what lies before a short number counts as 0
        if digits.max() > 9:
            return None
        values *= 10
        values += digits
    numbers = values.astype(np.int64)
    return None if (numbers < 0).any() else numbers  # negative if they were too large


def renumber(ids: Ints) -> tuple[Ints, Ints]:
    """Return the distinct values of `ids`, in any order, and `ids` as int32 indices into them."""
    if not ids.size:
        return ids.ravel(), ids.astype(np.int32)
    if ids.min() >= 0 and ids.max() < 2 * ids.size:
        used = np.zeros(ids.max() + 1, bool)
        used[ids] = True
        return np.flatnonzero(used), (np.cumsum(used, dtype=np.int32) - 1)[ids]

    # Scattered ids are hashed, which is several times faster than sorting them. One id wins each slot of a
    # table, and those that lost are numbered by the same method.
    bits = max(ids.size.bit_length() - 1, 1)
    slots: Array = ids.astype(np.uint64)
    slots *= _GOLDEN * (2 * ids.size + 1) % 2**64  # another odd multiplier in each round
    slots >>= 64 - bits
    slots = slots.astype(np.uint32)
    winners = np.zeros(1 << bits, np.int64)
    winners[slots] = ids
    lost = winners[slots] != ids
    taken, indices = renumber(slots)
    losers, places = renumber(ids[lost])
    indices[lost] = places + len(taken)
    return np.concatenate([winners[taken], losers]), indices
