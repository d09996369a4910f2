"""All that the nodes would ever see on a list of contacts, if none of them changed again."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from influence_cli.engines.simulation.contacts.timeline import StepEdges
from influence_cli.engines.simulation.neighbours import Activity
from influence_cli.numerics.arrays import Array, Floats, Ints
from influence_cli.numerics.jit import inline, kernel

_MOST_AT_ONCE = 2**16  # sightings, besides those of one step
_FIRST_STEPS, _GROWTH = (
    8,
    8,
)  # few steps come first, since one sighting is enough to show that a run can go on
_FEW_INPUTS = 8  # with fewer, a node's sightings fit the bits of one word, and none is listed twice


class Sightings(NamedTuple):
    """At some step, position[i] has k[i] inputs, of which j[i] are active."""

    position: Ints
    j: Floats
    k: Floats


def sightings(edges: StepEdges, activity: Activity) -> Iterator[Sightings]:
    """Every sighting of every position, some at a time. Each lot is overwritten by the next."""
    nodes, steps = len(activity.state), edges.timeline.distinct_steps
    room = Sightings(np.empty(nodes + _MOST_AT_ONCE, np.int64), *np.empty((2, nodes + _MOST_AT_ONCE)))
    were_listed, steps_met, step = np.zeros(nodes, np.uint64), np.zeros(nodes, np.int64), 0
    while step < steps:
        stop = min(max(_GROWTH * step, _FIRST_STEPS), steps)
        step, count = _look(edges, activity, step, stop, were_listed, steps_met, room)
        if count:
            yield Sightings(room.position[:count], room.j[:count], room.k[:count])
    ever_alone = np.flatnonzero(steps_met < steps)
    if len(ever_alone):
        yield Sightings(ever_alone, *np.zeros((2, len(ever_alone))))


@kernel
def _look(
    edges: StepEdges,
    activity: Activity,
    step: int,
    stop: int,
    were_listed: Array,
    steps_met: Ints,
    room: Sightings,
) -> tuple[int, int]:
    """List the sightings from a step on, until `stop` or until there are many.

    Return the step and their number.
    """
    count = 0
    while step < stop and count < _MOST_AT_ONCE:
        count = _look_at_step(edges, activity, step, were_listed, steps_met, room, count)
        step += 1
    return step, count


@inline
def _look_at_step(
    edges: StepEdges,
    activity: Activity,
    step: int,
    were_listed: Array,
    steps_met: Ints,
    room: Sightings,
    count: int,
) -> int:
    for i in range(edges.timeline.move_to(step)):
        node = edges.timeline.met[i]
        steps_met[node] += 1
        j, k = edges.read(node, activity, were_listed)  # it draws nothing, so any array does as random state
        if k < _FEW_INPUTS and j == int(j) and k == int(k):
            bit = np.uint64(1) << np.uint64(_FEW_INPUTS * k + j)
            if were_listed[node] & bit:
                continue
            were_listed[node] |= bit
        room.position[count], room.j[count], room.k[count] = node, j, k
        count += 1
    return count
