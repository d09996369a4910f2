"""The random numbers of the lanes. They are the counted draws of the plain stepper, and only made faster.

Cells of one run read the same draws, so a node needs one for all lanes. Replicates are independent, so where
the lanes hold several, each lane makes its own.
"""

from typing import NamedTuple

import numpy as np
from numpy import uint64

from influence_cli.numerics.arrays import Array, Floats
from influence_cli.numerics.bitslice import IN_REGISTERS, Word, slice_bits, unsliced_order
from influence_cli.numerics.jit import method
from influence_cli.numerics.staircase import Staircase
from influence_cli.numerics.streams import LEVEL, UPDATE, cutoff, fill_draws, fill_draws_of_keys
from influence_cli.numerics.words import as_bytes, load, new_words

LOW_DEGREE = 40  # see `lane_tables.Choices`


class Scratch(NamedTuple):
    """What one thread works in. An array by lane is in `unsliced_order`."""

    planes: Array  # a node's own state, and then the planes of its count of active inputs
    choices: Array  # a word for each count that a node of low degree can have
    eight_words: Array
    flags: Array  # the bytes of those eight words, one for each lane
    draws: Array  # (purpose, position % 4, lane)
    places: Array  # by lane
    cutoffs: Array  # by lane

    @classmethod
    def of(cls, lanes: int, place: np.dtype[np.generic]) -> "Scratch":
        """`place` is a type that can index the cutoffs of one degree in `Tables`."""
        eight_words = new_words(8, lanes)
        flags = as_bytes(eight_words).ravel()
        draws, cutoffs = np.zeros((2, 4, len(flags)), np.uint32), np.zeros(len(flags), np.uint32)
        planes = new_words(64 + IN_REGISTERS, lanes)
        return cls(
            planes,
            new_words(LOW_DEGREE + 1, lanes),
            eight_words,
            flags,
            draws,
            np.zeros(len(flags), place),
            cutoffs,
        )


def by_lane(values: Array, lanes: int) -> Array:
    """A value for each lane, padded to a whole word and put in `unsliced_order`."""
    width = 8 * new_words(1, lanes).nbytes
    return np.pad(values, (0, width - len(values)))[unsliced_order(width)]


class Draws(NamedTuple):
    """A node updates in the lanes whose α is above its draw. In a P design a second draw is its level."""

    are_shared: bool
    keys: Array  # by lane
    shared: Array  # (purpose, position)
    stair_of: Array  # each of those draws: among the cutoffs of α, and among those of `SharedWindows`
    for_updates: bool  # not if every α is 1
    for_levels: bool
    cutoffs: Array  # of α, by lane
    stairs: Staircase  # of those cutoffs
    updating: Array  # for each stair, the word of the lanes that update

    @classmethod
    def of(cls, keys: Array, alphas: Floats, nodes: int, for_levels: bool) -> "Draws":
        """`keys` and `alphas` have an entry for each lane."""
        lanes, cutoffs = len(alphas), cutoff(alphas)
        stairs = Staircase.of([cutoffs], slot_bits=12)
        updating = new_words(len(stairs.ends), lanes)
        bits = np.packbits(stairs.starts()[:, None] < cutoffs, axis=1, bitorder="little")
        as_bytes(updating)[:, : bits.shape[1]] = bits
        shared = np.zeros((2, -(-nodes // 4) * 4), np.uint32)
        needs = bool((alphas != 1).any()), for_levels
        return cls(
            len(set(keys)) == 1,
            by_lane(keys, lanes),
            shared,
            np.zeros_like(shared),
            *needs,
            by_lane(cutoffs, lanes),
            stairs,
            updating,
        )

    @method
    def draw_shared(self, first: int, last: int, step: int) -> None:
        """Make the shared draws of these positions."""
        if self.are_shared and self.for_updates:
            fill_draws(self.shared[UPDATE], first, last, self.keys[0], step, UPDATE)
            self.stairs.find(0, self.shared[UPDATE, first:last], self.stair_of[UPDATE, first:last])
        if self.are_shared and self.for_levels:
            fill_draws(self.shared[LEVEL], first, last, self.keys[0], step, LEVEL)

    @method
    def draw_by_lane(self, node: int, step: int, scratch: Scratch) -> None:
        """Make each lane's own draws, for the block of four positions that holds this one."""
        if self.for_updates:
            fill_draws_of_keys(scratch.draws[UPDATE], node // 4, self.keys, step, UPDATE)
        if self.for_levels:
            fill_draws_of_keys(scratch.draws[LEVEL], node // 4, self.keys, step, LEVEL)

    @method
    def updates(self, node: int, scratch: Scratch) -> Word:
        """The lanes in which this position updates."""
        if self.are_shared:
            return load(self.updating, self.stair_of[UPDATE, uint64(node)])
        draws, flags, cutoffs = scratch.draws[UPDATE, node & 3], scratch.flags, self.cutoffs
        for lane in range(len(flags)):
            flags[lane] = draws[lane] < cutoffs[lane]
        return slice_bits(scratch.eight_words)
