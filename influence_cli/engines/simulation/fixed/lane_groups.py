"""The groups of the lanes, whose members may differ from lane to lane.

A fixed state is laid over whatever the rules answer, as a mask. So the rules of the lanes are only the *free*
ones, and lanes that differ only in their zealots or their immune are stepped like lanes that do not differ.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from influence_cli.model import Realization, System, Traits
from influence_cli.numerics.arrays import Array, Ints
from influence_cli.numerics.bitslice import Word
from influence_cli.numerics.jit import inline
from influence_cli.numerics.words import as_bytes, words_like


class LaneGroups(NamedTuple):
    """group_of[position, lane].

    It has a single column if all lanes agree, and none if there are no groups.
    """

    group_of: Array

    @classmethod
    def of(cls, realizations: Sequence[Realization], order: Ints) -> "LaneGroups":
        """Collect the groups of lanes with these realizations."""
        if not realizations[0].system.groups:
            return cls(np.zeros((len(order), 0), np.uint8))
        first, *others = (realization.group_of for realization in realizations)
        if all(each is first or np.array_equal(each, first) for each in others):
            return cls(first[order, None])
        return cls(np.array([first, *others]).T.take(order, axis=0))

    @property
    def differ(self) -> bool:
        """Is some node in one group in one lane, and in another in another?"""
        return bool(self.group_of.shape[1] > 1)

    def words(self, is_marked: Array, like: Array) -> Array:
        """An array like the state `like`: for each position, the lanes in which its group is marked."""
        words, marked = words_like(like, len(like)), self._by_position(is_marked)
        if self.differ:
            packed = np.packbits(marked, axis=1, bitorder="little")
            as_bytes(words)[: len(packed), : packed.shape[1]] = packed
        else:
            as_bytes(words)[np.flatnonzero(marked)] = 255
        return words

    def patterns(self, system: System) -> "Patterns":
        """Which free rule each position follows in each lane."""
        count, positions = len(system.free_rules), len(self.group_of)
        if count == 1:
            return Patterns(np.zeros((1, 1), np.uint8), np.zeros(positions, np.uint32))
        rule_of = self._by_position(_free_rule_of_group(system))
        if (rule_of == rule_of[:, :1]).all():
            return Patterns(np.arange(count, dtype=np.uint8)[:, None], rule_of[:, 0].astype(np.uint32))
        rows = rule_of.view(f"V{rule_of.shape[1]}").ravel()  # as single items, which sort faster
        _, firsts, pattern_of = np.unique(rows, return_index=True, return_inverse=True)
        return Patterns(rule_of[firsts], pattern_of.astype(np.uint32))

    def _by_position(self, by_group: Array) -> Array:
        """by_group[group_of], for values of one byte. Indexing would first widen every index to eight."""
        table = by_group.tobytes().ljust(256, b"\0")
        values = np.frombuffer(self.group_of.tobytes().translate(table), by_group.dtype)
        return values.reshape(self.group_of.shape)


class Patterns(NamedTuple):
    """A position follows the free rule rules[pattern_of[position], lane].

    If all lanes agree, `rules` has a single column, and a pattern is just a rule.
    """

    rules: Array
    pattern_of: Array

    @property
    def differ(self) -> bool:
        """Does some node follow one rule in one lane, and another in another?"""
        return bool(self.rules.shape[1] > 1)

    def of_lane(self, lane: int) -> Array:
        """The rule of each position in one lane."""
        return np.asarray(self.rules[:, lane][self.pattern_of]) if self.differ else self.pattern_of


def _free_rule_of_group(system: System) -> Array:
    """Each group's index into `free_rules`. One with a fixed state gets the first, whose answer is masked."""
    rules = [group.own_rule if group.state is None else None for group in system.groups]
    return np.array([system.free_rules.index(rule or system.rule) for rule in rules], np.uint8)


def free_traits(realization: Realization) -> Traits | None:
    """The traits of the nodes, where those in a fixed state have the ones that the first rule would give."""
    system = realization.system
    if system.free_rules == system.rules or not system.rule.keeps_traits:
        return realization.traits
    by_rule = [realization.traits_under(rule) for rule in system.free_rules]
    return Traits.of_groups(by_rule, _free_rule_of_group(system)[realization.group_of])


class Masks(NamedTuple):
    """For each position, the lanes in which the rule's answer does not hold. See `masked`.

    The arrays are empty if no state is fixed and the rules are alike in being `permanent` or not.
    """

    fixed: Array
    held: Array  # where the state is fixed: is it on? Elsewhere: is the rule permanent?
    permanent: bool

    @classmethod
    def of(cls, system: System, groups: LaneGroups, state: Array) -> "Masks":
        """Make the masks for a state in these words."""
        permanent = system.rule.keys.permanent
        is_fixed = np.array([group.state is not None for group in system.groups], bool)
        is_held = np.array(
            [group.state == 1 or (group.own_rule or system.rule).keys.permanent for group in system.groups]
        )
        if not is_fixed.any() and (is_held == permanent).all():
            return cls(state[:0], state[:0], permanent)
        return cls(groups.words(is_fixed, state), groups.words(is_held, state), permanent)


@inline
def masked(answer: Word, own: Word, fixed: Word, held: Word) -> Word:
    """The lanes in which a node is on after an update, given the rule's answer and its words of `Masks`."""
    return (answer & ~fixed) | (held & (fixed | own))
