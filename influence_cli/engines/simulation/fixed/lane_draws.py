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
from influence_cli.numerics.words import WIDE, as_bytes, load, new_words, word_width

LOW_DEGREE = 40  # up to this degree, `lane_tables.Choices` looks up every count


class Scratch(NamedTuple):
    """What one thread works in. An array by lane is in `unsliced_order`."""

    planes: Array  # a node's own state, and then the planes of its count of active inputs
    bundle_planes: Array  # the planes of the counts of a bundle of nodes
    choices: Array  # a word for each count that a node of low degree can have
    eight_words: Array
    flags: Array  # the bytes of those eight words, one for each lane
    draws: Array  # (purpose, position % 4, lane)
    places: Array  # by lane
    cutoffs: Array  # by lane
    numbers: Array  # by lane

    @classmethod
    def of(cls, lanes: int, place: np.dtype[np.generic]) -> "Scratch":
        """Make room for so many lanes. `place` is a type that can index the cutoffs of one degree."""
        eight_words = new_words(8, lanes)
        flags = as_bytes(eight_words).ravel()
        return cls(
            planes=new_words(64 + IN_REGISTERS, lanes),
            bundle_planes=new_words(64, WIDE),
            choices=new_words(LOW_DEGREE + 1, lanes),
            eight_words=eight_words,
            flags=flags,
            draws=np.zeros((2, 4, len(flags)), np.uint32),
            places=np.zeros(len(flags), place),
            cutoffs=np.zeros(len(flags), np.uint32),
            numbers=np.zeros(len(flags), np.uint64),
        )


def in_lane_order(values: Array) -> Array:
    """Pad the last axis, which has a value for each lane, to a whole word, and put it in `unsliced_order`."""
    lanes = values.shape[-1]
    padded = np.zeros((*values.shape[:-1], word_width(lanes)), values.dtype)
    padded[..., :lanes] = values
    return padded.take(unsliced_order(word_width(lanes)), axis=-1)


class Draws(NamedTuple):
    """A node updates in the lanes whose α is above its draw. In a P design a second draw is its level."""

    are_shared: bool  # do all the lanes belong to one run?
    keys: Array  # by lane
    shared: Array  # (purpose, position)
    stair_of: Array  # the stair of each shared draw, among the cutoffs of α or of `SharedOnRanges`
    for_updates: bool  # are draws needed to choose who updates? Not if every α is 1
    for_levels: bool  # are draws needed as levels?
    cutoffs: Array  # of α, by lane
    stairs: Staircase  # of those cutoffs
    updating: Array  # for each stair, the word of the lanes that update

    @classmethod
    def of(cls, keys: Array, alphas: Floats, positions: int, for_levels: bool) -> "Draws":
        """Prepare the draws of lanes with these keys and these values of α, for whole bundles."""
        lanes, cutoffs = len(alphas), cutoff(alphas)
        stairs = Staircase.of([cutoffs], slot_bits=12)
        updating = new_words(len(stairs.ends), lanes)
        bits = np.packbits(stairs.starts()[:, None] < cutoffs, axis=1, bitorder="little")
        as_bytes(updating)[:, : bits.shape[1]] = bits
        shared = np.zeros((2, positions), np.uint32)
        return cls(
            are_shared=len(set(keys)) == 1,
            keys=in_lane_order(keys),
            shared=shared,
            stair_of=np.zeros_like(shared),
            for_updates=bool((alphas != 1).any()),
            for_levels=for_levels,
            cutoffs=in_lane_order(cutoffs),
            stairs=stairs,
            updating=updating,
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
        """Make each lane's own draws, for the four positions among which this one lies."""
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
