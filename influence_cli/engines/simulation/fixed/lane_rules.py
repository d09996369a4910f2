"""Four ways to turn a node's counts of active inputs into its new state, in all lanes at once.

    class            serves lanes                                   work for a node
    SharedOnRanges   with the same rules and one realization        two comparisons
    OwnOnRanges      whose nodes keep on-ranges of their own        the same, and reading the bounds
    Choices          with any rules, if they share their levels     a look-up for each j
    Tables           of any kind, such as replicates of P-F         a look-up for each lane

Each has `prepare` for a band of nodes, and `respond` for one node, whose counts are in `scratch.planes`.
The last two classes are in `lane_tables.py`. All know only the free rules; see `lane_groups.py`.
"""

from collections.abc import Sequence
from functools import cache, partial
from typing import NamedTuple

import numpy as np
from numpy import uint64

from influence_cli.engines.simulation.fixed.lane_draws import Draws, Scratch
from influence_cli.engines.simulation.fixed.lane_groups import Patterns, free_traits
from influence_cli.engines.simulation.fixed.lane_tables import Choices, Tables
from influence_cli.engines.simulation.fixed.on_ranges import Peaked, level_on_ranges, node_on_ranges
from influence_cli.engines.simulation.wiring import Wiring
from influence_cli.model import Realization
from influence_cli.numerics.arrays import Array, Ints
from influence_cli.numerics.bitslice import Word, high_bits, is_less, select
from influence_cli.numerics.jit import inline, kernel, method
from influence_cli.numerics.staircase import Staircase
from influence_cli.numerics.streams import LEVEL
from influence_cli.numerics.words import as_bytes, load, new_words, repeated

# Each bit of each byte, as 0 or all ones.
_DIGITS = -np.unpackbits(np.arange(256, dtype=np.uint8), bitorder="little").astype(np.int32)


class SharedOnRanges(NamedTuple):
    """All the lanes have the same on-ranges.

    on_ranges[own, :, i] is that of position i, or if it `draws_levels`, that of a level on stair i.
    """

    on_ranges: Array
    draws_levels: bool
    stairs: Staircase
    row_of: Array  # each position's row of stairs, if it `draws_levels`

    @classmethod
    def of(
        cls, rules: Sequence[Peaked], realization: Realization, rule_of: Array, wiring: Wiring
    ) -> "SharedOnRanges":
        """Prepare for lanes that all have this realization's traits, or in a P design the same draws."""
        traits = free_traits(realization)
        if traits or all(rule.is_sharp for rule in rules):
            on_ranges = node_on_ranges(rules, rule_of, wiring, traits)
            return cls(on_ranges, False, Staircase.of([], 0), np.zeros(0, np.uint32))
        stairs, on_ranges = level_on_ranges(rules)
        row_of_degree = np.cumsum(np.bincount(wiring.degrees)) - 1
        row_of = rule_of * len(wiring.degrees) + row_of_degree[wiring.inputs]
        return cls(on_ranges, True, stairs, row_of.astype(np.uint32))

    @method
    def prepare(self, first: int, last: int, k: int, draws: Draws) -> None:
        """Find the stairs of these positions. In a loop of their own, the look-ups overlap."""
        if self.draws_levels:
            levels, stair_of = draws.shared[LEVEL], draws.stair_of[LEVEL]
            for node in range(uint64(first), uint64(last)):
                stair_of[node] = self.stairs.stair(self.row_of[node], levels[node])

    @method
    def respond(self, node: int, k: int, height: int, own: Word, draws: Draws, scratch: Scratch) -> Word:
        """The lanes in which the node is on after an update."""
        i = uint64(draws.stair_of[LEVEL, uint64(node)]) if self.draws_levels else uint64(node)
        if_off = _within(scratch.planes, height, self.on_ranges[0, 0, i], self.on_ranges[0, 1, i])
        if len(self.on_ranges) == 1:
            return if_off
        if_on = _within(scratch.planes, height, self.on_ranges[1, 0, i], self.on_ranges[1, 1, i])
        return select(own, if_on, if_off)


@inline
def _within(planes: Array, height: int, first: int, stop: int) -> Word:
    """The lanes whose count, in so many planes after the first, lies in first ≤ j < stop."""
    too_few = few_enough = repeated(planes, 0)
    for lowest in range(0, height, 8):
        low, high = uint64(8 * ((first >> lowest) & 255)), uint64(8 * ((stop >> lowest) & 255))
        for bit in range(8):  # a fixed length, so that LLVM writes the loop out
            if lowest + bit == height:
                break
            digit = load(planes, 1 + lowest + bit)
            too_few = is_less(too_few, digit, repeated(planes, _DIGITS[low + uint64(bit)]))
            few_enough = is_less(few_enough, digit, repeated(planes, _DIGITS[high + uint64(bit)]))
    return few_enough ^ (few_enough & too_few)


class OwnOnRanges(NamedTuple):
    """Each lane has on-ranges of its own, so the bounds are bit-sliced as the counts are.

    A position's bounds begin at starts[position]. For each plane, they hold `first` and `stop` for each
    state.
    """

    bounds: Array
    starts: Ints
    states: int
    draws_levels: bool = False

    @classmethod
    def of(
        cls, lanes: Sequence[tuple[list[Peaked], Realization]], patterns: Patterns, wiring: Wiring
    ) -> "OwnOnRanges":
        """Find the on-ranges, eight lanes at a time. Each lane's traits are let go after that."""
        states = max(len(peaked.peaks) for rules, _ in lanes for peaked in rules)
        _, heights = np.frexp(wiring.inputs + 1)  # the bits of k + 1
        starts = np.append(0, np.cumsum(2 * states * heights))
        bounds = new_words(starts[-1], len(lanes))
        on_ranges = np.empty((8, states, 2, len(wiring.order)), np.int32)
        for first in range(0, len(lanes), 8):
            on_ranges[:] = 0
            for bit, (rules, realization) in enumerate(lanes[first : first + 8]):
                traits = free_traits(realization.afresh())
                on_ranges[bit] = node_on_ranges(rules, patterns.of_lane(first + bit), wiring, traits)
            _slice_bounds(on_ranges.reshape(8, 2 * states, -1), starts, as_bytes(bounds)[:, first // 8])
        return cls(bounds, starts, states)

    @method
    def prepare(self, first: int, last: int, k: int, draws: Draws) -> None:
        """There is nothing to look up ahead."""

    @method
    def respond(self, node: int, k: int, height: int, own: Word, draws: Draws, scratch: Scratch) -> Word:
        """The lanes in which the node is on after an update."""
        too_few = few_enough = repeated(self.bounds, 0)
        at = self.starts[uint64(node)]
        for plane in range(height):
            digit = load(scratch.planes, 1 + plane)
            first, stop = load(self.bounds, at), load(self.bounds, at + 1)
            if self.states == 2:
                first = select(own, load(self.bounds, at + 2), first)
                stop = select(own, load(self.bounds, at + 3), stop)
            too_few, few_enough = is_less(too_few, digit, first), is_less(few_enough, digit, stop)
            at += 2 * self.states
        return few_enough ^ (few_enough & too_few)


@kernel
def _slice_bounds(on_ranges: Array, starts: Ints, byte: Array) -> None:
    """From on_ranges[lane, kind of bound, position] for 8 lanes, set their byte of every plane."""
    kinds = on_ranges.shape[1]
    for kind in range(kinds):
        for node in range(on_ranges.shape[2]):
            at, lowest = starts[node] + kind, 0
            while at < starts[node + 1]:
                eight = uint64(0)
                for lane in range(8):
                    eight |= uint64((on_ranges[lane, kind, node] >> lowest) & 255) << uint64(8 * lane)
                for bit in range(8):
                    if at >= starts[node + 1]:
                        break
                    byte[uint64(at)] = high_bits(eight << uint64(7 - bit))
                    at += kinds
                lowest += 8


LaneRules = SharedOnRanges | OwnOnRanges | Choices | Tables


def lane_rules(
    realizations: Sequence[Realization], patterns: Patterns, wiring: Wiring, is_one_run: bool
) -> LaneRules:
    """The fastest of the four ways that serves lanes with these realizations.

    In a P design it holds nothing random but the groups, so the next replicate of a sweep on this network can
    often use it again.
    """
    first, choose = realizations[0], partial(_choose, realizations, patterns, wiring, is_one_run)
    if first.system.rule.keeps_traits or patterns.differ:
        return choose()
    rules = tuple(rule.keys for realization in realizations for rule in realization.system.free_rules)
    return first.kept_with_network("lane rules", (rules, is_one_run, patterns.pattern_of.tobytes()), choose)


def _choose(
    realizations: Sequence[Realization], patterns: Patterns, wiring: Wiring, is_one_run: bool
) -> LaneRules:
    peaked_of = cache(lambda rule: Peaked.of(rule, wiring))
    first = realizations[0]
    keeps_traits = first.system.rule.keeps_traits
    are_alike = len({each.system.free_rules for each in realizations}) == 1 and not patterns.differ
    # A level that is drawn anew gives an on-range only if all the lanes have the same rules and one draw.
    levels_give_on_ranges = keeps_traits or (are_alike and is_one_run)

    lanes = []
    for realization in realizations:
        surveyed = map(peaked_of, realization.system.free_rules)
        rules = [peaked for peaked in surveyed if peaked and (levels_give_on_ranges or peaked.is_sharp)]
        if len(rules) < len(realization.system.free_rules):
            return _without_on_ranges(realizations, patterns, wiring, is_one_run)
        lanes.append((rules, realization))
    traits_differ = keeps_traits and any(each.index != first.index for each in realizations)
    if are_alike and not traits_differ:
        return SharedOnRanges.of(*lanes[0], patterns.of_lane(0), wiring)
    return OwnOnRanges.of(lanes, patterns, wiring)


def _without_on_ranges(
    realizations: Sequence[Realization], patterns: Patterns, wiring: Wiring, is_one_run: bool
) -> Choices | Tables:
    tables = Tables.of(realizations, patterns, wiring)
    shares_levels = is_one_run if tables.draws_levels else tables.levels.shape[1] == 1
    if shares_levels and not (patterns.differ or len(tables.ceilings)):
        return Choices.of(tables, wiring, len(realizations))
    return tables
