"""Four ways to turn a node's counts of active inputs into its new state, in all lanes at once.

    class           serves lanes                                      work for a node
    SharedWindows   with one rule and one realization                 two comparisons
    OwnWindows      whose nodes keep windows of their own             the same, and reading the bounds
    Choices         with any rules, if they share their levels        a look-up for each j
    Tables          of any kind, such as replicates of a P design     a look-up for each lane

Each has `respond`, which finds the counts in `scratch.planes`. The last two are in `lane_tables`.
"""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy import uint64

from influence_cli.engines.simulation.lane_draws import Draws, Scratch
from influence_cli.engines.simulation.lane_tables import Choices, Tables
from influence_cli.engines.simulation.windows import Peaked
from influence_cli.engines.simulation.wiring import Wiring
from influence_cli.model import Realization
from influence_cli.numerics.arrays import Array, Ints
from influence_cli.numerics.bitslice import Word, is_less
from influence_cli.numerics.jit import inline, kernel, method
from influence_cli.numerics.staircase import Staircase
from influence_cli.numerics.streams import LEVEL
from influence_cli.numerics.words import as_bytes, load, new_words, repeated


class SharedWindows(NamedTuple):
    """windows[own, :, i] is the window of position i; or, if it `draws_levels`, that of the stair i."""

    windows: Array
    draws_levels: bool
    stairs: Staircase
    row_of: Ints  # by degree
    digits: Array  # the words of all 0 and of all 1

    @classmethod
    def of(cls, peaked: Peaked, realization: Realization, wiring: Wiring, lanes: int) -> "SharedWindows":
        """For lanes that all have this realization, and in a P design the same draws."""
        digits, row_of = new_words(2, lanes), np.cumsum(np.bincount(wiring.degrees)) - 1
        as_bytes(digits)[1] = 255
        if draws_levels := not (realization.traits or peaked.is_sharp):
            stairs, windows = peaked.level_windows()
        else:
            stairs, windows = Staircase.of([], 0), peaked.node_windows(wiring, realization.traits)
        return cls(windows, draws_levels, stairs, row_of, digits)

    @method
    def respond(self, node: int, k: int, height: int, own: Word, draws: Draws, scratch: Scratch) -> Word:
        """The lanes in which the node is on after an update."""
        i = uint64(node)
        if self.draws_levels:
            i = self.stairs.stair(self.row_of[uint64(k)], draws.shared[LEVEL, i])
        if_off = _within(scratch.planes, height, self.windows[0, 0, i], self.windows[0, 1, i], self.digits)
        if len(self.windows) == 1:
            return if_off
        if_on = _within(scratch.planes, height, self.windows[1, 0, i], self.windows[1, 1, i], self.digits)
        return if_off ^ (if_off ^ if_on) & own


@inline
def _within(planes: Array, height: int, first: int, stop: int, digits: Array) -> Word:
    too_few = few_enough = repeated(planes, 0)
    for plane in range(height):
        digit = load(planes, 1 + plane)
        too_few = is_less(too_few, digit, load(digits, first & 1))
        few_enough = is_less(few_enough, digit, load(digits, stop & 1))
        first, stop = first >> 1, stop >> 1
    return few_enough ^ few_enough & too_few


class OwnWindows(NamedTuple):
    """The bounds are bit-sliced too. From starts[position] on, each plane has `first` and `stop` by state."""

    bounds: Array
    starts: Ints
    states: int
    draws_levels: bool = False

    @classmethod
    def of(cls, lanes: Sequence[tuple[Peaked, Realization]], wiring: Wiring) -> "OwnWindows":
        """Each lane's traits are let go once its windows are known."""
        states = max(len(peaked.peaks) for peaked, _ in lanes)
        starts = np.append(0, np.cumsum(2 * states * np.frexp(wiring.inputs + 1)[1]))
        bounds = new_words(starts[-1], len(lanes))
        for first in range(0, len(lanes), 8):
            byte = np.zeros(len(bounds), np.uint8)
            for bit, (peaked, realization) in enumerate(lanes[first : first + 8]):
                _spell(peaked.node_windows(wiring, realization.afresh().traits), starts, states, bit, byte)
            as_bytes(bounds)[:, first // 8] = byte
        return cls(bounds, starts, states)

    @method
    def respond(self, node: int, k: int, height: int, own: Word, draws: Draws, scratch: Scratch) -> Word:
        """The lanes in which the node is on after an update."""
        too_few = few_enough = repeated(self.bounds, 0)
        at = self.starts[uint64(node)]
        for plane in range(height):
            digit, first, stop = (
                load(scratch.planes, 1 + plane),
                load(self.bounds, at),
                load(self.bounds, at + 1),
            )
            if self.states == 2:
                first = first ^ (first ^ load(self.bounds, at + 2)) & own
                stop = stop ^ (stop ^ load(self.bounds, at + 3)) & own
            too_few, few_enough = is_less(too_few, digit, first), is_less(few_enough, digit, stop)
            at += 2 * self.states
        return few_enough ^ few_enough & too_few


@kernel
def _spell(windows: Array, starts: Ints, states: int, bit: int, byte: Array) -> None:
    """Set one lane's bit in the planes of all bounds."""
    for own in range(states):
        firsts, stops = windows[min(own, len(windows) - 1)]
        for node in range(len(firsts)):
            first, stop = firsts[node], stops[node]
            for at in range(uint64(starts[node] + 2 * own), uint64(starts[node + 1]), uint64(2 * states)):
                byte[at] |= (first & 1) << bit
                byte[uint64(at + 1)] |= (stop & 1) << bit
                first, stop = first >> 1, stop >> 1


LaneRules = SharedWindows | OwnWindows | Choices | Tables


def lane_rules(realizations: Sequence[Realization], wiring: Wiring, is_one_run: bool) -> LaneRules:
    """The fastest of the four that serves lanes with these realizations."""
    peaked_of = lru_cache(None)(lambda rule: Peaked.of(rule, wiring))
    first, lanes = realizations[0], []
    keeps_traits, has_one_rule = (
        first.system.rule.keeps_traits,
        len({r.system.rule for r in realizations}) == 1,
    )
    for realization in realizations:
        peaked = peaked_of(realization.system.rule)
        if not peaked or not (keeps_traits or (has_one_rule and is_one_run) or peaked.is_sharp):
            tables = Tables.of(realizations, wiring)
            shares_levels = tables.levels.shape[1] == 1 if keeps_traits else is_one_run
            return Choices.of(tables, wiring, len(realizations)) if shares_levels else tables
        lanes.append((peaked, realization))
    if has_one_rule and not (keeps_traits and any(each.index != first.index for each in realizations)):
        return SharedWindows.of(*lanes[0], wiring, len(lanes))
    return OwnWindows.of(lanes, wiring)
