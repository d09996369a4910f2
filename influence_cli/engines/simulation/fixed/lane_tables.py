"""The ways of `lane_rules.py` for lanes without on-ranges: a level is compared with each lane's chance."""

from collections.abc import Sequence
from itertools import chain, pairwise
from typing import NamedTuple

import numpy as np
from numpy import uint64

from influence_cli.engines.simulation.fixed.lane_draws import LOW_DEGREE, Draws, Scratch, in_lane_order
from influence_cli.engines.simulation.fixed.lane_groups import Patterns, free_traits
from influence_cli.engines.simulation.fixed.on_ranges import Peaked, node_on_ranges
from influence_cli.engines.simulation.wiring import Wiring
from influence_cli.model import Realization
from influence_cli.numerics.arrays import Array, Ints
from influence_cli.numerics.bitslice import Word, select, slice_bits, unslice, unsliced_order
from influence_cli.numerics.jit import method
from influence_cli.numerics.staircase import Staircase
from influence_cli.numerics.streams import DRAW_RANGE, LEVEL, cutoff
from influence_cli.numerics.words import as_bytes, load, new_words, repeated, store, word_width


class Tables(NamedTuple):
    """A node is on if its level is below cutoffs[((offsets[k] + j) × states + own) × rules + its rule].

    Thresholds get here only beside a rule that has no on-ranges. Their cutoff is j + 1, the level is the
    `first` of the node's on-range, and the cutoff must also be at most a *ceiling*, which is its `stop`.
    """

    cutoffs: Array
    offsets: Ints
    states: int
    rules: int
    rule_of: Array  # (pattern, lane)
    pattern_of: Array  # by position
    draws_levels: bool
    levels: Array  # those that nodes keep, as (position, lane); one column if all lanes have the same
    ceilings: Array  # (position, lane). It has no rows unless some nodes keep thresholds

    @classmethod
    def of(cls, realizations: Sequence[Realization], patterns: Patterns, wiring: Wiring) -> "Tables":
        """Make the tables for lanes with these realizations."""
        by_lane = [realization.system.free_rules for realization in realizations]
        column_of = {rule: column for column, rule in enumerate(dict.fromkeys(chain(*by_lane)))}
        states = max(rule.distinct_states for rule in column_of)
        sizes = wiring.degrees + 1
        offsets = np.zeros(sizes[-1], np.int64)
        offsets[wiring.degrees] = np.cumsum(sizes) - sizes
        cutoffs = np.empty((sizes.sum(), states, len(column_of)), np.uint32)
        for rule, column in column_of.items():
            if rule.thresholds:
                cutoffs[..., column] = np.concatenate([np.arange(size) + 1 for size in sizes])[:, None]
            else:
                cutoffs[..., column] = cutoff(rule.scores(wiring.degrees).values).reshape(-1, len(cutoffs)).T

        columns = np.array([[column_of[rule] for rule in rules] for rules in by_lane], np.uint16)
        rule_of = columns[np.arange(len(columns)), patterns.rules]
        levels, ceilings = _kept_levels(realizations, patterns, wiring)
        return cls(
            cutoffs.ravel(),
            offsets,
            states,
            rules=len(column_of),
            rule_of=in_lane_order(rule_of),
            pattern_of=patterns.pattern_of,
            draws_levels=not realizations[0].system.rule.keeps_traits,
            levels=levels,
            ceilings=ceilings,
        )

    @method
    def prepare(self, first: int, last: int, k: int, draws: Draws) -> None:
        """There is nothing to look up ahead."""

    @method
    def respond(self, node: int, k: int, height: int, own: Word, draws: Draws, scratch: Scratch) -> Word:
        """The lanes in which the node is on after an update. All loops but the look-up are vectorized."""
        places, cutoffs, flags = scratch.places, scratch.cutoffs, scratch.flags
        store(scratch.planes, 0, own)  # if the state matters, it becomes the lowest bit of each lane's place
        unslice(
            scratch.planes[2 - self.states :], height + self.states - 1, scratch.eight_words, flags, places
        )
        table, rules = self.cutoffs[self.offsets[k] * self.states * self.rules :], self.rules
        if rules > 1:
            rule_of = self.rule_of[self.pattern_of[uint64(node)]]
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
        if len(self.ceilings):
            ceilings = self.ceilings[node]
            for lane in range(len(flags)):
                flags[lane] &= cutoffs[lane] <= ceilings[lane]
        return slice_bits(scratch.eight_words)


def _kept_levels(
    realizations: Sequence[Realization], patterns: Patterns, wiring: Wiring
) -> tuple[Array, Array]:
    """`Tables.levels` and `ceilings`, for lanes with these realizations. In a P design they have no rows."""
    system, width = realizations[0].system, word_width(len(realizations))
    has_thresholds = any(rule.thresholds for rule in system.free_rules)
    are_alike = len({each.index for each in realizations}) == 1 and not (patterns.differ or has_thresholds)
    rows = len(wiring.order) if system.rule.keeps_traits else 0
    levels = np.zeros((rows, 1 if are_alike else width), np.uint32)
    ceilings = np.full((rows if has_thresholds else 0, width), DRAW_RANGE, np.uint32)
    for column, lane in enumerate(unsliced_order(width)[: levels.shape[1]]):
        traits = free_traits(realizations[lane].afresh()) if lane < len(realizations) else None
        if not traits:
            continue
        levels[:, column] = cutoff(traits.low[wiring.order].clip(0, 1))
        for index, rule in enumerate(realizations[lane].system.free_rules):
            if rule.thresholds:
                peaked, own = Peaked.of(rule, wiring), patterns.of_lane(lane) == index
                assert peaked
                first, stop = node_on_ranges([peaked], own, wiring, traits)[0]
                levels[own, column], ceilings[own, column] = first[own], stop[own]
    return levels, ceilings


class Choices(NamedTuple):
    """Where all lanes have one level, a look-up for each j gives the lanes that would be on with that count.

    The planes of the true counts then choose among those words. At low degree that beats `Tables`.
    Equal rows of cutoffs share their stairs, so that those stay in the cache.
    """

    tables: Tables
    row_of: Ints  # for each pattern, and then each state and j in the order of the tables' cutoffs
    stairs: Staircase
    on: Array  # for each stair, the word of the lanes in which a node with such a level is on
    heeds_j: Array  # for each state: does the count matter?
    lanes_agree: bool  # does a node follow the very same rule in all of them?
    draws_levels: bool

    @classmethod
    def of(cls, tables: Tables, wiring: Wiring, lanes: int) -> "Choices":
        """Prepare from tables whose lanes share their levels."""
        low = wiring.degrees[wiring.degrees <= LOW_DEGREE]
        by_rule = tables.cutoffs.reshape(-1, tables.states, tables.rules)[: (low + 1).sum()]
        rule_of = tables.rule_of[:, np.argsort(unsliced_order(word_width(lanes)))][:, :lanes]
        rows: list[Array] = []
        row_of = np.empty((len(rule_of), len(by_rule) * tables.states), np.int64)
        for pattern, rules in enumerate(rule_of):
            distinct, column_of = np.unique(rules, return_inverse=True)
            cutoffs = by_rule.reshape(-1, tables.rules)[:, distinct]
            own_rows, own_row_of = np.unique(cutoffs, axis=0, return_inverse=True)
            row_of[pattern] = len(rows) + own_row_of.ravel()
            rows += list(own_rows[:, column_of])
        stairs = Staircase.of(rows, slot_bits=10 if tables.rules > 16 else 6)
        on, starts = new_words(len(stairs.ends), lanes), stairs.starts()
        for row, (first, stop) in zip(rows, pairwise([*stairs.slots[:, 0], len(starts)]), strict=True):
            packed = np.packbits(starts[first:stop, None] < row, axis=1, bitorder="little")
            as_bytes(on)[first:stop, : packed.shape[1]] = packed
        heeds_j = (by_rule != by_rule[:1]).any(axis=(0, 2))
        lanes_agree = bool((rule_of == rule_of[:, :1]).all())
        return cls(tables, row_of, stairs, on, heeds_j, lanes_agree, tables.draws_levels)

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
        pattern = self.tables.pattern_of[uint64(node)]
        for state in range(states):
            left = k + 1 if self.heeds_j[state] else 1  # the words that are still to choose from
            row = self.tables.offsets[k] * states + state
            if self.lanes_agree:  # then all of them are on, or none
                rules, rule = self.tables.rules, self.tables.rule_of[pattern, 0]
                for j in range(left):
                    is_on = level < cutoffs[uint64((row + j * states) * rules + rule)]
                    store(choices, j, repeated(choices, -int(is_on)))
            else:
                for j in range(left):
                    stair = self.stairs.stair(self.row_of[pattern, uint64(row + j * states)], level)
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
