"""The fast path for rows of names: a whole block of lines is split into fields at once.

Like the path for integers, it accepts only what is plainly regular, and leaves any other block to the
row-by-row reader.
"""

import re
from typing import NamedTuple

import numpy as np

from influence_cli.numerics.arrays import Array, Ints
from influence_cli.readers.table.lines import SPACE
from influence_cli.readers.table.rows import Table
from influence_cli.readers.table.token_index import Spans

_COMMENT = re.compile(r"^[#%] .*\n", re.MULTILINE)
_RARE_SPACES = "\v\f\x85\xa0\u1680\u2028\u2029\u202f\u205f\u3000" + "".join(map(chr, range(0x2000, 0x200B)))
_WEIGHT = "{'weight': "  # NetworkX's, whose space splits nothing
_END, _NEWLINE, _QUOTE, _SPACE = 0, ord("\n"), ord('"'), ord(" ")  # decoded text has no zero byte


class Fields(NamedTuple):
    """A block's fields as stretches of `data`. The arrays have the block's rows and columns."""

    data: bytes
    starts: Ints
    lengths: Ints

    def spans(self, columns: tuple[int, ...]) -> Spans:
        """Return the fields of some columns, row after row."""
        return Spans(self.data, self.starts.take(columns, 1).ravel(), self.lengths.take(columns, 1).ravel())

    def has_empty_row(self) -> bool:
        """Whether some row has nothing but empty fields."""
        return not self.lengths[:, 0].all() and not self.lengths.any(axis=1).all()

    def joined(self, column: int) -> str:
        """Return the fields of one column, each followed by a zero character."""
        lengths = self.lengths[:, column] + 1
        ends = np.cumsum(lengths)
        places = np.arange(lengths.sum()) + np.repeat(self.starts[:, column] - ends + lengths, lengths)
        data = np.frombuffer(self.data, np.uint8).take(places)
        data[ends - 1] = _END
        return bytes(data).decode()


def split_block(block: str, table: Table) -> Fields | None:
    """Find the fields of whole lines, if each line is a row of exactly `table.width` fields."""
    block = block if block.endswith("\n") else block + "\n"
    if "#" in block or "%" in block:
        if '"' in block and _COMMENT.search(block):
            return None  # the line may lie inside a quoted field
        block = _COMMENT.sub("", block)
    is_spaced = table.delimiter == SPACE
    if any(space in block for space in _RARE_SPACES) or (
        table.delimiter != "\t" and _has_odd_tab(block, is_spaced)
    ):
        return None
    if is_spaced:
        block = block.replace("\t", " ")
        if "#" in block and " #" in block:
            return None
    data = np.frombuffer(bytearray(block.encode()), np.uint8)
    separators = data == ord(table.delimiter)
    if "{" in block and not _keep_dictionaries_whole(block, data, separators, is_spaced):
        return None
    if '"' in block:
        unquoted = _unquote(data, separators)
        if unquoted is None:
            return None
        data = unquoted
    else:
        data[separators] = _END
    marked = _tidy(data, is_spaced)
    if table.header and "\0".join(table.header).encode() + b"\n" in marked:
        return None
    return _regular(marked, table.width)


def _has_odd_tab(block: str, is_spaced: bool) -> bool:
    """Whether a block has a tab that is not its delimiter, and cannot simply be taken for a space."""
    return "\t" in block and (not is_spaced or '"' in block or "{" in block)


def _keep_dictionaries_whole(block: str, data: Array, separators: Array, is_spaced: bool) -> bool:
    """Unmark the space in each `{'weight': 2}`. Return whether rows end with these, or with `{}`, alone."""
    opened = np.flatnonzero(data == ord("{"))
    if len(opened) == block.count("{}"):
        return True
    if not is_spaced or '"' in block or len(opened) != block.count(_WEIGHT) + block.count("{}"):
        return False
    weighted = opened[data[opened + 1] != ord("}")]
    separators[weighted + len(_WEIGHT) - 1] = False
    stops = np.flatnonzero(separators | (data == _NEWLINE))
    return bool(
        separators[weighted - 1].all() and (data[stops[np.searchsorted(stops, weighted)]] == _NEWLINE).all()
    )


def _unquote(data: Array, separators: Array) -> Array | None:
    """End the fields at the separators outside quotes. Remove the quotes, if they enclose whole fields."""
    is_quote = data == _QUOTE
    inside = np.bitwise_xor.accumulate(is_quote)
    if (inside & (data == _NEWLINE)).any():
        return None
    data[separators & ~inside] = _END
    quotes = np.flatnonzero(is_quote)
    opening, closing = quotes[::2], quotes[1::2]
    before, after = data[opening - 1], data[closing + 1]  # index −1 is the block's last newline
    if not np.isin(np.concatenate([before, after]), (_END, _NEWLINE, _QUOTE)).all():
        return None
    if ((closing == opening + 1) & (before != _QUOTE) & (after != _QUOTE)).any():
        return None  # an empty field, which between spaces would vanish
    has_space_first = (data[opening + 1] == _SPACE) & (before != _QUOTE)
    has_space_last = (data[closing - 1] == _SPACE) & (after != _QUOTE)
    if has_space_first.any() or has_space_last.any():
        return None
    is_quote[opening[before == _QUOTE]] = False  # of two quotes in a row, one stays
    return np.compress(~is_quote, data)


def _tidy(data: Array, is_spaced: bool) -> bytes:
    """Remove blank lines, and the spaces around fields."""
    edge = (data == _END) | (data == _NEWLINE) | (data == _SPACE)
    marked = data.tobytes()
    if not (edge[:1].any() or (edge[1:] & edge[:-1]).any()):
        return marked
    space = b"\0" if is_spaced else b" "
    cuts = [(space + b"\0", b"\0"), (b"\0" + space, b"\0"), (space + b"\n", b"\n"), (b"\n" + space, b"\n")]
    marked = b"\n" + marked
    for loose, tight in [*cuts, (b"\n\n", b"\n")]:
        while loose in marked:
            marked = marked.replace(loose, tight)
    return marked[1:]


def _regular(marked: bytes, width: int) -> Fields | None:
    """Find the fields, if every line has `width` of them and none could be a comment."""
    data = np.frombuffer(marked, np.uint8)
    newline = data == _NEWLINE
    ends = np.flatnonzero(newline | (data == _END))
    if len(ends) != width * np.count_nonzero(newline) or not newline[ends[width - 1 :: width]].all():
        return None
    lengths = np.diff(ends, prepend=-1) - 1
    starts = ends - lengths
    first = data[starts[::width]]
    if ((first == ord("#")) | (first == ord("%"))).any() or ((first == ord("/")).any() and b"//" in marked):
        return None
    return Fields(marked, starts.reshape(-1, width), lengths.reshape(-1, width))
