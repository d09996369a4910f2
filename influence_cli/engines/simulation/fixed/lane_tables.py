"""The ways of `lane_rules.py` for lanes without on-ranges: a level is compared with each lane's chance."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy import uint64

from influence_cli.engines.simulation.fixed.lane_draws import LOW_DEGREE, Draws, Scratch, by_lane
from influence_cli.engines.simulation.wiring import Wiring
from influence_cli.model import Realization
from influence_cli.numerics.arrays import Array, Ints
from influence_cli.numerics.bitslice import Word, select, slice_bits, unslice, unsliced_order
from influence_cli.numerics.jit import method
from influence_cli.numerics.staircase import Staircase
from influence_cli.numerics.streams import LEVEL, cutoff
from influence_cli.numerics.words import as_bytes, load, new_words, repeated, store, word_width


class Tables(NamedTuple):
    """A node is on if its level is below cutoffs[((offsets[k] + j) × states + own) × rules + its rule]."""

    cutoffs: Array
    offsets: Ints
    states: int
    rules: int
    rule_of: Array  # by lane
    draws_levels: bool
    levels: Array  # those that nodes keep, as (position, lane); one column if all lanes have the same

    @classmethod
    def of(cls, realizations: Sequence[Realization], wiring: Wiring) -> "Tables":
        """Make the tables for lanes with these realizations."""
        lane_rules = [realization.system.rule for realization in realizations]
        column_of = {rule: column for column, rule in enumerate(dict.fromkeys(lane_rules))}
        states = max(rule.distinct_states for rule in column_of)
        sizes = wiring.degrees + 1
        offsets = np.zeros(sizes[-1], np.int64)
        offsets[wiring.degrees] = np.cumsum(sizes) - sizes
        cutoffs = np.empty((sizes.sum(), states, len(column_of)), np.uint32)
        for rule, column in column_of.items():
            cutoffs[..., column] = cutoff(rule.scores(wiring.degrees).values).reshape(-1, len(cutoffs)).T
        return cls(
            cutoffs.ravel(),
            offsets,
            states,
            rules=len(column_of),
            rule_of=by_lane(np.array([column_of[rule] for rule in lane_rules], np.uint32), len(realizations)),
            draws_levels=not lane_rules[0].keeps_traits,
            levels=_kept_levels(realizations, wiring),
        )

    @method
    def prepare(self, first: int, last: int, k: int, draws: Draws) -> None:
        """There is nothing to look up ahead."""

    @method
    def respond(self, node: int, k: int, height: int, own: Word, draws: Draws, scratch: Scratch) -> Word:
        """The lanes in which the node is on after an update. All loops but the look-up are vectorized."""
        places, cutoffs, flags, rule_of = scratch.places, scratch.cutoffs, scratch.flags, self.rule_of
        store(scratch.planes, 0, own)  # if the state matters, it becomes the lowest bit of each lane's place
        unslice(
            scratch.planes[2 - self.states :], height + self.states - 1, scratch.eight_words, flags, places
        )
        table, rules = self.cutoffs[self.offsets[k] * self.states * self.rules :], self.rules
        if rules > 1:
            for lane in range(len(flags)):
                places[lane] = places[lane] * rules + rule_of[lane]
        for lane in range(len(flags)):
            cutoffs[lane] = table[places[lane]]

        has_one_level = draws.are_shared if self.draws_levels else self.levels.shape[1] == 1
        if has_one_level:
            level = draws.shared[LEVEL, node] if self.draws_levels else self.levels[node, 0]
            for lane in range(len(flags)):
                flags[lane] = level < cutoffs[lane]
        else:
            levels = scratch.draws[LEVEL, node & 3] if self.draws_levels else self.levels[node]
            for lane in range(len(flags)):
                flags[lane] = levels[lane] < cutoffs[lane]
        return slice_bits(scratch.eight_words)


def _kept_levels(realizations: Sequence[Realization], wiring: Wiring) -> Array:
    """`Tables.levels`, for lanes with these realizations. In a P design it has no rows."""
    width = word_width(len(realizations))
    columns = width if len({realization.index for realization in realizations}) > 1 else 1
    rows = len(wiring.order) if realizations[0].system.rule.keeps_traits else 0
    levels = np.zeros((rows, columns), np.uint32)
    for column, lane in enumerate(unsliced_order(width)[:columns]):
        traits = realizations[lane].afresh().traits if lane < len(realizations) else None
        if traits:
            levels[:, column] = cutoff(traits.low[wiring.order])
    return levels


class Choices(NamedTuple):
    """Where all lanes have one level, a look-up for each j gives the lanes that would be on with that count.

    The planes of the true counts then choose among those words. At low degree that beats `Tables`.
    Equal rows of cutoffs share their stairs, so that those stay in the cache.
    """

    tables: Tables
    row_of: Ints  # for each state and j, in the order of the tables' cutoffs
    stairs: Staircase
    on: Array  # for each stair, the word of the lanes in which a node with such a level is on
    heeds_j: Array  # for each state: does the count matter?
    draws_levels: bool

    @classmethod
    def of(cls, tables: Tables, wiring: Wiring, lanes: int) -> "Choices":
        """Prepare from tables whose lanes share their levels."""
        low = wiring.degrees[wiring.degrees <= LOW_DEGREE]
        by_rule = tables.cutoffs.reshape(-1, tables.states, tables.rules)[: (low + 1).sum()]
        rows, row_of = np.unique(by_rule.reshape(-1, tables.rules), axis=0, return_inverse=True)
        rows = rows[:, tables.rule_of[np.argsort(unsliced_order(len(tables.rule_of)))]]
        stairs = Staircase.of(list(rows), slot_bits=10 if tables.rules > 16 else 6)
        on, starts = new_words(len(stairs.ends), lanes), stairs.starts()
        for row, (first, stop) in zip(rows, pairwise([*stairs.slots[:, 0], len(starts)]), strict=True):
            as_bytes(on)[first:stop] = np.packbits(starts[first:stop, None] < row, axis=1, bitorder="little")
        heeds_j = (by_rule != by_rule[:1]).any(axis=(0, 2))
        return cls(tables, row_of.ravel(), stairs, on, heeds_j, tables.draws_levels)

    @method
    def prepare(self, first: int, last: int, k: int, draws: Draws) -> None:
        """There is nothing to look up ahead."""

    @method
    def respond(self, node: int, k: int, height: int, own: Word, draws: Draws, scratch: Scratch) -> Word:
        """The lanes in which the node is on after an update."""
        if k > LOW_DEGREE:
            return self.tables.respond(node, k, height, own, draws, scratch)
        level = draws.shared[LEVEL, node] if self.draws_levels else self.tables.levels[node, 0]
        choices, cutoffs, states, result = scratch.choices, self.tables.cutoffs, self.tables.states, own
        for state in range(states):
            left = k + 1 if self.heeds_j[state] else 1  # the words that are still to choose from
            row = self.tables.offsets[k] * states + state
            if self.tables.rules == 1:  # then all the lanes are on, or none
                for j in range(left):
                    store(choices, j, repeated(choices, -int(level < cutoffs[uint64(row + j * states)])))
            else:
                for j in range(left):
                    stair = self.stairs.stair(self.row_of[uint64(row + j * states)], level)
                    store(choices, j, load(self.on, stair))
            plane = 1
            while left > 1:  # each digit of the count halves them
                digit = load(scratch.planes, plane)
                for j in range(left >> 1):
                    store(choices, j, select(digit, load(choices, 2 * j + 1), load(choices, 2 * j)))
                store(choices, left >> 1, load(choices, left - 1))  # needed if it had no partner
                left, plane = (left + 1) >> 1, plane + 1
            result = select(own, load(choices, 0), result) if state else load(choices, 0)
        return result
