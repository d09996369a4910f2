"""The groups and the seeds of many runs on one network, at a cost that need not grow with N.

They are the very ones that `Realization` gives for each run. Most nodes are *settled*: they are in the same
group in every run. Only the others are drawn and listed, run by run.
"""

from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy import uint64

from influence_cli.model.counted import SeedLists, base_key, nth_word
from influence_cli.model.groups import filling_order
from influence_cli.model.membership import Candidates, key_of_members, listed_nodes, take_free
from influence_cli.model.realization import Realization
from influence_cli.numerics.arrays import Array, Ints
from influence_cli.numerics.jit import kernel, method

_MOST_LISTED = 2**18  # members and seeds, of all the runs that are drawn at once


class Draw(NamedTuple):
    """In each realization, a group takes `number` free nodes from candidates.nodes[first:]."""

    group: int
    candidates: Candidates
    first: int
    number: int


def settle(realization: Realization) -> tuple[Array, list[Draw]]:
    """For a network, the group of each node unless a draw takes it; and the draws, in their order.

    A draw can take the nodes of any group that is filled later than its own.
    """
    system = realization.system
    *named, others = filling_order(system.groups)
    settled, draws = np.full(system.nodes, others, np.uint8), list[Draw]()
    for index in named:
        group = system.groups[index]
        count = group.wanted(system.nodes)
        if count is None:
            members = listed_nodes(group, realization)
        else:
            candidates = Candidates.of(realization, system.nodes, group.choose)
            ends = np.append(0, candidates.tier_ends)
            free_up_to = np.append(0, np.cumsum(settled[candidates.nodes] == others))[ends]
            whole_tiers = 0 if draws else np.searchsorted(free_up_to, count, side="right") - 1
            members = candidates.nodes[: ends[whole_tiers]]
            if missing := min(count, free_up_to[-1]) - free_up_to[whole_tiers]:
                draws.append(Draw(index, candidates, len(members), int(missing)))
        settled[members[settled[members] == others]] = index
    return settled, draws


class Members(NamedTuple):
    """The groups in some runs. Node N is a spare one, which fills the places that a group could not."""

    settled: Array  # the group of each node, unless it is drawn. It is empty if there are no groups
    drawn: Ints  # (run, place)
    group_at: Array  # each place's group
    group_of: Array  # room for the groups of one run. Between runs it equals `settled`

    @classmethod
    def of(cls, settled: Array, runs: int) -> "Members":
        """So many runs, in which nothing has been drawn."""
        padded = np.append(settled, settled[:1])
        return cls(padded, np.zeros((runs, 0), np.int64), np.zeros(0, np.uint8), padded.copy())

    @method
    def enter(self, run: int) -> None:
        """Make `group_of` that of a run."""
        for place in range(len(self.group_at)):
            self.group_of[uint64(self.drawn[run, place])] = self.group_at[place]

    @method
    def leave(self, run: int) -> None:
        """Undo `enter`."""
        for place in range(len(self.group_at)):
            node = uint64(self.drawn[run, place])
            self.group_of[node] = self.settled[node]


class Beginnings(NamedTuple):
    """What some runs begin with. Their seeds include the nodes that are always on."""

    runs: Ints
    members: Members
    group_sizes: Ints  # (run, group)
    seeds: SeedLists


class RunDrawer:
    """Draws for a system that `has_counted_seeds`, on the network of a realization. It serves one thread."""

    def __init__(self, realization: Realization) -> None:
        self._realization, self._system = realization, realization.system

    def of(self, runs: Ints, indices: Ints) -> Iterator[Beginnings]:
        """What these runs begin with, in the realizations with these indices. They come some at a time."""
        system, own = self._system, self._realization
        if not system.draws_groups or (indices == own.index).all():
            yield from self._in_parts(runs, indices, own.group_of, own.group_sizes, [])
        elif system.start.each_node or any(group.choose == "cluster" for group in system.groups):
            for alike in np.split(np.arange(len(runs)), np.flatnonzero(np.diff(indices)) + 1):
                own = self._realization.beside(system, int(indices[alike[0]]))
                yield from self._in_parts(runs[alike], indices[alike], own.group_of, own.group_sizes, [])
        else:
            yield from self._in_parts(runs, indices, *self._settled)

    @cached_property
    def _settled(self) -> tuple[Array, Ints, list[Draw]]:
        """What `settle` gives, with the number of settled nodes in each group."""
        settled, draws = settle(self._realization)
        return settled, np.bincount(settled, minlength=len(self._system.groups)), draws

    def _in_parts(
        self, runs: Ints, indices: Ints, settled: Array, sizes: Ints, draws: list[Draw]
    ) -> Iterator[Beginnings]:
        system = self._system
        always_on = sum(size for size, group in zip(sizes, system.groups, strict=True) if group.state == 1)
        seeds = system.nodes if system.start.fraction == "random" else system.start_count(int(runs[0]))
        at_once = _MOST_LISTED // (1 + seeds + always_on + sum(draw.number for draw in draws)) + 1
        for first in range(0, len(runs), at_once):
            part, own_indices = runs[first : first + at_once], indices[first : first + at_once]
            members = self._members(own_indices, settled, draws)
            own_sizes = np.tile(sizes, (len(part), 1))
            if draws:
                _move_drawn(members, own_sizes)
            yield Beginnings(part, members, own_sizes, self._seeds(part, own_indices, members, own_sizes))

    def _members(self, indices: Ints, settled: Array, draws: list[Draw]) -> Members:
        system, members = self._system, Members.of(settled, len(indices))
        rank = np.argsort(filling_order(system.groups))
        for group, candidates, first, number in draws:
            key, counts = key_of_members(system, system.groups[group]), np.full(len(indices), number)
            taken = _take(candidates, first, key, indices, members, rank < rank[group], counts)
            members = members._replace(
                drawn=np.hstack([members.drawn, taken]),
                group_at=np.append(members.group_at, np.full(number, group, np.uint8)),
            )
        return members

    def _seeds(self, runs: Ints, indices: Ints, members: Members, sizes: Ints) -> SeedLists:
        system = self._system
        if not system.limits_seeds:
            return self._realization.counted_seeds(runs)
        tables = [self._free_seeds(runs, indices, members, sizes)]
        is_on = np.array([group.state == 1 for group in system.groups])
        if is_on.any():
            settled_on = np.tile(np.flatnonzero(is_on[members.settled[:-1]]), (len(runs), 1))
            tables += [_strike_out(settled_on, members, ~is_on), members.drawn[:, is_on[members.group_at]]]
        table = np.hstack(tables)
        is_node = table < system.nodes
        return SeedLists(np.append(0, np.cumsum(is_node.sum(axis=1))), table[is_node])

    def _free_seeds(self, runs: Ints, indices: Ints, members: Members, sizes: Ints) -> Ints:
        """The seeds that the spec asks for, with a row for each run. Node N fills up the rows."""
        system, start = self._system, self._system.start
        is_barred = ~system.can_be_seeded()
        if start.each_node or start.active is not None:
            named = self._realization.counted_seeds(runs)
            return _strike_out(self._as_table(named), members, is_barred)
        if start.choose == "cluster":
            return self._as_table(SeedLists.of(list(map(self._cluster, runs.tolist(), indices.tolist()))))
        if start.fraction == "random" or (start.group is not None and np.ptp(sizes[:, start.group])):
            counts = np.array(list(map(system.start_count, runs.tolist(), sizes)))
        else:
            counts = np.full(len(runs), system.start_count(int(runs[0]), sizes[0]))
        return _take(self._seed_candidates, 0, base_key(system, "start"), runs, members, is_barred, counts)

    @cached_property
    def _seed_candidates(self) -> Candidates:
        return Candidates.of(self._realization, self._system.nodes, self._system.start.choose)

    def _cluster(self, run: int, index: int) -> Ints:
        """The seeds of a run that begins with a cluster, without the nodes that are always on."""
        own = self._realization.beside(self._system, index)
        seeds = own.seeds(run)
        return np.asarray(seeds[~own.nodes_in_state(1)[seeds]])

    def _as_table(self, seeds: SeedLists) -> Ints:
        lengths = np.diff(seeds.starts)
        table = np.full((len(lengths), lengths.max()), self._system.nodes)
        table[np.arange(lengths.max()) < lengths[:, None]] = seeds.nodes
        return table


@kernel
def _take(
    candidates: Candidates,
    first: int,
    key: uint64,
    runs: Ints,
    members: Members,
    is_barred: Array,
    counts: Ints,
) -> Ints:
    """For each run, a row of so many candidates whose groups are not barred. Node N fills up the rows."""
    taken = np.empty((len(runs), counts.max()), np.int64)
    for i in range(len(runs)):
        members.enter(i)
        run_key, row = nth_word(key, runs[i]), taken[i]
        found = take_free(candidates, first, run_key, members.group_of, is_barred, row[: counts[i]])
        row[found:] = len(members.settled) - 1
        members.leave(i)
    return taken


@kernel
def _strike_out(table: Ints, members: Members, is_barred: Array) -> Ints:
    """In a table with a row of nodes for each run, put node N in place of those whose groups are barred."""
    for run in range(len(table)):
        members.enter(run)
        for place in range(table.shape[1]):
            if is_barred[members.group_of[table[run, place]]]:
                table[run, place] = len(members.settled) - 1
        members.leave(run)
    return table


@kernel
def _move_drawn(members: Members, sizes: Ints) -> None:
    """Turn the numbers of settled nodes in sizes[run, group] into the sizes of the groups."""
    for run in range(len(sizes)):
        for place in range(len(members.group_at)):
            node = members.drawn[run, place]
            if node < len(members.settled) - 1:
                sizes[run, members.settled[node]] -= 1
                sizes[run, members.group_at[place]] += 1
