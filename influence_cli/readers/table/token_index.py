"""Numbering millions of tokens with a hash table in NumPy.

A Python dictionary waits for memory at each token in turn, which makes it several times slower. Here a token
is a row of 64-bit integers, padded with zero bytes, which no text has. Whole tokens are compared, and
never their hashes.
"""

import math
from functools import reduce
from typing import NamedTuple

import numpy as np

from influence_cli.numerics.arrays import Array, Ints

_LONGEST = 64  # bytes; a longer token is replaced by its number in a dictionary
_LONG = 0xFF  # the byte that marks such a number, and that UTF-8 never has
_MASKS = np.array([(1 << 8 * count) - 1 for count in range(9)], "<u8")
_MULTIPLIERS = np.array([0x9E3779B97F4A7C15 * (2 * at + 1) % 2**64 for at in range(_LONGEST // 8)], np.uint64)


class Spans(NamedTuple):
    """Tokens as stretches of UTF-8 `data`."""

    data: bytes
    starts: Ints
    lengths: Ints

    @classmethod
    def of(cls, tokens: list[str]) -> "Spans":
        """Lay the tokens out one after the other."""
        data = "\0".join([*tokens, ""]).encode()
        ends = np.flatnonzero(np.frombuffer(data, np.uint8) == 0)
        lengths = np.diff(ends, prepend=-1) - 1
        return cls(data, ends - lengths, lengths)


class TokenIndex:
    """Gives each distinct token a number, from 0 up."""

    def __init__(self) -> None:
        self._count = self._seen = 0
        self._slots = np.full(1, -1, np.int32)  # the number of the token in each, or −1
        self._tokens = np.zeros((0, 1), "<u8")
        self._firsts = np.zeros(0, np.int64)  # how many tokens, with repeats, came before each
        self._long: dict[bytes, int] = {}

    def add(self, spans: Spans) -> Ints:
        """Return the number of each token, giving new ones to those that have none."""
        tokens = self._pack(spans)
        self._reserve(len(tokens))
        numbers = np.empty(len(tokens), np.int32)
        pending, slots = np.arange(len(tokens)), self._home(tokens)
        while len(pending):
            found = self._slots.take(slots)
            free = np.flatnonzero(found < 0)
            if len(free):
                self._settle(tokens[free], slots[free], pending[free])
                found[free] = self._slots[slots[free]]
            numbers[pending] = found
            differences = self._tokens.take(found, axis=0) ^ tokens
            others = np.flatnonzero(reduce(np.bitwise_or, differences.T))
            pending, tokens, slots = pending[others], tokens[others], (slots[others] + 1) % len(self._slots)
        self._seen += len(numbers)
        return numbers

    def tokens(self) -> tuple[list[str], Ints]:
        """Return the distinct tokens in the order of their first use, and each number's place among them."""
        order = np.argsort(self._firsts[: self._count])
        spelled = self._tokens[order].view(f"S{8 * self._tokens.shape[1]}").ravel().tolist()
        if long := list(self._long):
            spelled = [
                long[int.from_bytes(token[1:], "little")] if token[:1] == bytes([_LONG]) else token
                for token in spelled
            ]
        places = np.empty(self._count, np.int32)
        places[order] = np.arange(self._count)
        return b"\0".join(spelled).decode().split("\0")[: self._count], places

    def _pack(self, spans: Spans) -> Array:
        """Turn each token into a row of 64-bit integers, as wide as the rows of the known tokens."""
        data, starts, lengths = spans
        long = np.flatnonzero(lengths > _LONGEST)
        if len(long):
            lengths = np.where(lengths > _LONGEST, 0, lengths)
        width = max(math.ceil(int(lengths.max(initial=0)) / 8), self._tokens.shape[1])
        if width > self._tokens.shape[1]:
            self._tokens = np.pad(self._tokens, ((0, 0), (0, width - self._tokens.shape[1])))
        padded = data + bytes(_LONGEST + 8)
        at_every_byte = np.ndarray(len(padded) - 7, "<u8", padded, strides=(1,))
        tokens = np.empty((len(starts), width), "<u8")
        for part in range(width):
            tokens[:, part] = at_every_byte[starts + 8 * part] & _MASKS.take(lengths - 8 * part, mode="clip")
        for at in long.tolist():
            token = data[starts[at] : starts[at] + spans.lengths[at]]
            tokens[at, 0] = self._long.setdefault(token, len(self._long)) << 8 | _LONG
        return tokens

    def _home(self, tokens: Array) -> Ints:
        """Return the first slot to try for each token. Padding adds nothing to a hash."""
        hashes = np.zeros(len(tokens), np.uint64)
        for part, multiplier in zip(tokens.T, _MULTIPLIERS, strict=False):
            mixed = part * multiplier
            hashes += (mixed ^ (mixed >> 32)) * _MULTIPLIERS[0]
        return (hashes >> (65 - len(self._slots).bit_length())).view(np.int64)

    def _settle(self, tokens: Array, slots: Ints, places: Ints) -> None:
        """Give each of these empty slots to the first token that wants it."""
        taken, winners = np.unique(slots, return_index=True)
        new = slice(self._count, self._count + len(taken))
        self._slots[taken] = np.arange(new.start, new.stop)
        self._tokens[new] = tokens[winners]
        self._firsts[new] = self._seen + places[winners]
        self._count = new.stop

    def _reserve(self, more: int) -> None:
        """Make room for so many new tokens, with most of the slots left empty."""
        if self._count + more <= len(self._tokens) and len(self._tokens):
            return
        room = 1 << (self._count + more).bit_length()
        self._tokens = np.pad(self._tokens, ((0, room - len(self._tokens)), (0, 0)))
        self._firsts = np.pad(self._firsts, (0, room - len(self._firsts)))
        self._slots = np.full(4 * room, -1, np.int32)
        pending, slots = np.arange(self._count, dtype=np.int32), self._home(self._tokens[: self._count])
        while len(pending):
            free = self._slots[slots] < 0
            self._slots[slots[free]] = pending[free]
            lost = self._slots[slots] != pending
            pending, slots = pending[lost], (slots[lost] + 1) % len(self._slots)
