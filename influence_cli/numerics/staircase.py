"""`Staircase`: which of some cutoffs a random draw lies between, found in about one look-up."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy import uint64

from influence_cli.numerics.arrays import Array
from influence_cli.numerics.jit import method
from influence_cli.numerics.streams import DRAW_BITS, DRAW_RANGE


class Staircase(NamedTuple):
    """Several rows of cutoffs. A *stair* is the draws from one cutoff up to the next.

    Stairs are numbered through all the rows. slots[row, draw >> shift] is the lowest that such a draw has.
    """

    ends: Array  # the first draw beyond each stair
    slots: Array
    shift: int

    @classmethod
    def of(cls, rows: Sequence[Array], slot_bits: int) -> "Staircase":
        """Give each row of cutoffs 2 ** slot_bits slots. Few of them should hold more than one cutoff."""
        ends = [np.union1d(row[row > 0], [DRAW_RANGE]) for row in rows]
        firsts = np.cumsum([0, *map(len, ends)])
        shift = DRAW_BITS - slot_bits
        least = np.arange(2**slot_bits) << shift
        slots = [
            first + np.searchsorted(row, least, "right") for first, row in zip(firsts, ends, strict=False)
        ]
        return cls(
            np.concatenate([[], *ends]).astype(np.uint32),
            np.array(slots, np.uint32).reshape(len(rows), len(least)),
            shift,
        )

    def starts(self) -> Array:
        """The least draw on each stair."""
        return np.roll(self.ends, 1) % np.uint32(DRAW_RANGE)

    @method
    def stair(self, row: int, draw: int) -> uint64:
        """The stair of a draw."""
        stair = uint64(self.slots[uint64(row), uint64(draw >> self.shift)])
        stair += uint64(draw >= self.ends[stair])  # without a branch, which the CPU could not predict
        while draw >= self.ends[stair]:
            stair += uint64(1)
        return stair

    @method
    def find(self, row: int, draws: Array, stairs: Array) -> None:
        """The stair of each draw. In a loop of their own, look-ups overlap and their tables stay cached."""
        for i in range(len(draws)):
            stairs[i] = self.stair(row, draws[i])
