"""The kernel that follows cascades step by step, along the edges of the nodes that have just turned on.

A node that is off can only turn on when its j has grown. So each node counts down what its inputs may still
add before it could turn on, and is looked at only when that is used up. An untouched node has nothing to
count down. Its level is drawn at the first look, so nothing of size N is drawn or cleared for a run.

Groups need little here. An immune node follows a rule that never turns it on, and one that is always on is
among the seeds.
"""

from typing import NamedTuple

import numpy as np
from numpy import uint64

from influence_cli.engines import ACTIVE, ACTIVE_AUDIENCE, CHANGED, FIRST_GROUP, TOTAL_AUDIENCE
from influence_cli.engines.simulation.cascades.bounds import PREFIX_BITS, Bounds
from influence_cli.engines.simulation.cascades.edges import READERS_AT_ONCE, CountedEdges, SummedEdges
from influence_cli.engines.simulation.neighbours import Activity
from influence_cli.engines.simulation.observe.cycle_ids import signature_of
from influence_cli.model import NEVER, Program, RuleTable
from influence_cli.model.counted import SeedLists, level_draw, nth_word
from influence_cli.model.many_runs import Members
from influence_cli.numerics.arrays import Array, Floats, Ints
from influence_cli.numerics.jit import inline, kernel
from influence_cli.numerics.streams import DRAW_BITS, DRAW_RANGE

EDGES, LOOKS = range(2)


class Scene(NamedTuple):
    """What all the cascades of one system on one network share.

    A node is on once its level is below its chance.
    """

    edges: CountedEdges | SummedEdges
    chances: RuleTable | Program
    bounds: Bounds
    key: np.uint64  # of the levels
    has_given_levels: Array  # for each rule: does every run have the same levels?
    given_levels: Array  # (rule, node), times `DRAW_RANGE`
    rule_of_group: Array  # it is empty if all nodes follow one rule


class Workspace(NamedTuple):
    """What one thread works in. Each run leaves it as it found it."""

    activity: Activity  # only the states and the audience are used
    allowed: Floats  # for each node, a j up to which it is sure to stay off
    left: Floats  # that, less its j. It is negative for a node that is on, or is about to be looked at
    turned_on: Array  # the active nodes, in the order in which they turned on
    looked_at: Array  # the nodes of every look in this run
    turns_on: Array  # the outcome of each look of this step

    @classmethod
    def of(cls, audience: Ints, edges: int) -> "Workspace":
        """Make room for a network with these nodes and so many edge ends."""
        nodes = len(audience)
        return cls(
            Activity.of(np.zeros(nodes, np.uint8), audience),
            allowed=np.zeros(nodes),
            left=np.append(np.zeros(nodes), np.full(READERS_AT_ONCE, -1.0)),  # the padding is never looked at
            turned_on=np.empty(nodes + 1, np.uint32),  # each list is written one beyond its end
            looked_at=np.empty(edges + 1, np.uint32),
            turns_on=np.empty(nodes, np.uint8),
        )


class Histories(NamedTuple):
    """The counts of some runs. Run i has the rows starts[i] : starts[i + 1], from its step 0 on."""

    starts: Ints
    counts: Ints
    first_on: Ints  # a row of nodes for each run, if single nodes are recorded
    signatures: Array  # of each run's last state
    group_sizes: Ints  # (run, group)
    work: Ints  # receives the numbers of `EDGES` followed and of `LOOKS`

    def of_first(self, runs: int) -> "Histories":
        """Leave out all but the first so many runs."""
        by_run = self.first_on[:runs], self.signatures[:runs], self.group_sizes[:runs]
        return Histories(self.starts[: runs + 1], self.counts, *by_run, self.work)


@kernel
def spread(
    scene: Scene,
    space: Workspace,
    members: Members,
    seeds: SeedLists,
    realizations: Ints,
    most_rows: int,
    found: Histories,
) -> int:
    """Follow one run after another, each until it is at rest or has `most_rows` rows.

    Stop when the next might not fit in `found.counts`, and return how many runs were followed.
    """
    for run in range(len(realizations)):
        first_row = found.starts[run]
        if first_row + most_rows > len(found.counts):
            return run
        own_seeds = seeds.nodes[seeds.starts[run] : seeds.starts[run + 1]]
        rows = found.counts[first_row : first_row + most_rows]
        key = nth_word(scene.key, realizations[run])
        members.enter(run)
        steps = _follow(scene, space, members.group_of, own_seeds, key, rows, found.work)
        if len(members.group_of):
            _count_groups(space.turned_on, members.group_of, rows[:steps])
        members.leave(run)
        found.starts[run + 1] = first_row + steps
        reached = found.counts[found.starts[run + 1] - 1, ACTIVE]
        found.signatures[run] = signature_of(space.turned_on[:reached])
        if found.first_on.shape[1]:
            _record_first_steps(
                space.turned_on, found.counts[first_row : found.starts[run + 1]], found.first_on[run]
            )
    return len(realizations)


@inline
def _follow(
    scene: Scene, space: Workspace, group_of: Array, seeds: Ints, key: uint64, rows: Ints, work: Ints
) -> int:
    """Follow one run, and return the number of rows that it has filled.

    Each part of a step is a loop of its own, without branches, so that many loads can overlap.
    """
    state, audience, turned_on = space.activity.state, space.activity.audience, space.turned_on
    for i in range(len(seeds)):
        turned_on[i] = seeds[i]
        space.left[seeds[i]] = -1.0
    told, active = uint64(0), uint64(len(seeds))  # turned_on[:told] have told their readers
    looks, active_audience, step = uint64(0), 0, 0
    while step < len(rows):
        for i in range(told, active):
            state[turned_on[i]] = 1
            active_audience += audience[turned_on[i]]
        first_look = looks
        for i in range(told, active):
            looks = _tell_readers(scene.edges, space, turned_on[i], looks, work)
        told = active
        for i in range(first_look, looks):
            node = space.looked_at[i]
            rule = uint64(scene.rule_of_group[group_of[node]]) if len(scene.rule_of_group) else uint64(0)
            space.turns_on[uint64(i) - first_look] = _look(scene, space, node, rule, key)
        active = _append_flagged(space.looked_at[first_look:looks], space.turns_on, turned_on, active)

        rows[step, ACTIVE], rows[step, ACTIVE_AUDIENCE] = told, active_audience
        rows[step, TOTAL_AUDIENCE], rows[step, CHANGED] = space.activity.totals[TOTAL_AUDIENCE], active - told
        step += 1
        if active == told:
            break

    work[LOOKS] += np.int64(looks)
    for i in range(looks):
        space.allowed[space.looked_at[i]] = space.left[space.looked_at[i]] = 0.0
    for i in range(told):
        state[turned_on[i]], space.left[turned_on[i]] = 0, 0.0
    return step


@inline
def _tell_readers(
    edges: CountedEdges | SummedEdges, space: Workspace, node: int, looks: uint64, work: Ints
) -> uint64:
    """Count a node's readers down, and add those that run out to `looked_at`. Return its new length."""
    edge, stop = uint64(edges.readers.starts[node]), uint64(edges.readers.starts[node + uint64(1)])
    work[EDGES] += np.int64(stop - edge)
    while edge < stop:
        for offset in range(READERS_AT_ONCE):
            reader = edges.readers.sources[edge + uint64(offset)]
            before = space.left[reader]
            after = space.left[reader] = before - edges.carried_by(edge + uint64(offset))
            space.looked_at[looks] = reader
            looks += uint64((before >= 0) & (after < 0))  # a branch would be slower
        edge += uint64(READERS_AT_ONCE)
    return looks


@inline
def _append_flagged(nodes: Array, flags: Array, to: Array, length: uint64) -> uint64:
    """Append the flagged nodes to a list of this length, and return its new length."""
    for i in range(len(nodes)):
        to[length] = nodes[i]
        length += uint64(flags[i])
    return length


@inline
def _look(scene: Scene, space: Workspace, node: int, rule: uint64, key: uint64) -> bool:
    """Does this node turn on? If not, set how much more it can take before it is looked at again."""
    j = space.allowed[node] - space.left[node]  # up to rounding
    draw = uint64(scene.given_levels[rule, node]) if scene.has_given_levels[rule] else level_draw(key, node)
    prefix, scale = draw >> uint64(DRAW_BITS - PREFIX_BITS), scene.bounds.scale[rule, node]
    by_prefix = scene.bounds.by_prefix
    off_up_to, on_above = by_prefix[rule, prefix, 0] * scale, by_prefix[rule, prefix, 1] * scale
    is_on = j > on_above
    if (j > off_up_to) ^ is_on:
        exact_j, k = scene.edges.read_exactly(node, j, space.activity)
        is_on = draw / DRAW_RANGE < scene.chances.at(2 * int(np.int64(rule)), exact_j, k)
        off_up_to = -1.0 if is_on else j
    space.allowed[node], space.left[node] = off_up_to, off_up_to - j
    return bool(is_on)


@inline
def _count_groups(turned_on: Array, group_of: Array, rows: Ints) -> None:
    """Fill in the active nodes of each group, in rows that have those of all."""
    before = 0
    for step in range(len(rows)):
        for column in range(FIRST_GROUP, rows.shape[1]):
            rows[step, column] = rows[step - 1, column] if step else 0
        for i in range(uint64(before), uint64(rows[step, ACTIVE])):
            rows[step, uint64(FIRST_GROUP + group_of[turned_on[i]])] += 1
        before = rows[step, ACTIVE]


@inline
def _record_first_steps(turned_on: Array, rows: Ints, first_on: Ints) -> None:
    for node in range(len(first_on)):
        first_on[node] = NEVER
    before = 0
    for step in range(len(rows)):
        for i in range(before, rows[step, ACTIVE]):
            first_on[turned_on[i]] = step
        before = rows[step, ACTIVE]
