"""What each node saw. This is the one place where (own, j, k) is read from the observed states.

The answer is a list of *spells*. In a spell, a node's own state, its inputs and its controls stay the same.
In discrete time a spell is the step from t to t + 1, and reads the states at t.
"""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy import sparse

from influence_cli.inference.data.observations import MISSING, ON, Changes, Observations, Snapshots
from influence_cli.model.ensemble import GivenNetwork
from influence_cli.numerics.arrays import Array, Floats, Ints

_BLOCK = 2**18  # about so many spells are made at a time, so that they stay in the CPU's cache


class Spells(NamedTuple):
    """All the spells of some nodes in one run, by node and then by time. The arrays broadcast together."""

    run: int
    node: Array
    begin: Array
    length: Array
    own: Array
    j: Array
    k: Array
    flipped: Array  # did the spell end with a change of the node's state?
    is_known: Array  # false if any state on which the spell depends is missing
    controls: tuple[Array, ...]

    def take(self, index: Array | slice) -> "Spells":
        """Some of the spells, by their place in the flat list of all."""
        run, *arrays, controls = self

        def part(array: Array) -> Array:
            return np.broadcast_to(array, self.j.shape).ravel()[index]

        return Spells._make((run, *map(part, arrays), tuple(map(part, controls))))


class Inputs:
    """A network as sparse matrices, with a row for each node and a column for each node that it reads."""

    def __init__(self, given: GivenNetwork) -> None:
        self.given = given
        network, weighting = given.network, given.weighting
        sources, targets = network.arcs()

        def matrix(values: Array) -> sparse.csr_array:
            return sparse.csr_array((values, (targets, sources)), shape=(network.nodes, network.nodes))

        self.degrees = network.inputs
        narrow = np.int16 if self.degrees.max() <= np.iinfo(np.int16).max else np.int32
        self.edges = matrix(np.ones(len(sources), narrow))
        self.k = weighting.inputs if weighting else self.degrees
        # Weights are added in two parts, as a simulation adds them, so that both see the same ties.
        self.carried = [matrix(part) for part in weighting.carried] if weighting else []

    def mark(self, is_marked: Array) -> Array:
        """Truth values with a row for each node, as the numbers that `active` and `edges` take."""
        return is_marked.astype(float if self.carried else self.edges.dtype)

    def active(self, is_active: Array, rows: slice = slice(None)) -> Array:
        """j for the nodes in `rows`, and for each column of a table that `mark` has made."""
        edges = self.edges[rows] @ is_active
        if not self.carried:
            return np.asarray(edges)
        coarse, fine = (part[rows] @ is_active for part in self.carried)
        return _exact_at_the_ends(coarse + fine, self.k[rows, None], edges, self.degrees[rows, None])


def spells_of(observations: Observations) -> Iterator[Spells]:
    """Every spell of every run, a block of nodes at a time."""
    inputs = Inputs(observations.runs[0].network)
    for index, run in enumerate(observations.runs):
        if run.network is not inputs.given:
            inputs = Inputs(run.network)
        if isinstance(run, Snapshots):
            yield from _in_steps(index, run, inputs)
        else:
            yield from _between_changes(index, run, inputs)


def _in_steps(index: int, run: Snapshots, inputs: Inputs) -> Iterator[Spells]:
    before, after = run.states[:, :-1], run.states[:, 1:]
    nodes, steps = before.shape
    is_active = inputs.mark(before == ON)
    is_missing = inputs.mark(before == MISSING) if run.states.max() == MISSING else None

    size = max(_BLOCK // max(steps, 1), 1)
    for first in range(0, nodes if steps else 0, size):
        rows = slice(first, first + size)
        own = before[rows]
        is_known = np.ones((), bool)
        if is_missing is not None:
            is_known = (own != MISSING) & (after[rows] != MISSING) & (inputs.edges[rows] @ is_missing == 0)
        yield Spells(
            run=index,
            node=np.arange(first, first + len(own))[:, None],
            begin=run.start + np.arange(steps),
            length=np.ones(()),
            own=own,
            j=inputs.active(is_active, rows),
            k=inputs.k[rows, None],
            flipped=own != after[rows],
            is_known=is_known,
            controls=tuple(np.broadcast_to(each, run.states.shape)[rows, :-1] for each in run.controls),
        )


def _between_changes(index: int, run: Changes, inputs: Inputs) -> Iterator[Spells]:
    nodes = len(inputs.k)
    first_rows = np.searchsorted(run.nodes, np.arange(nodes + 1))

    # Inputs matter while they are on or missing. Each such stretch is a row of this table.
    is_repeat = np.append(False, (run.nodes[1:] == run.nodes[:-1]) & (run.states[1:] == run.states[:-1]))
    new = ~is_repeat
    changes = replace(run, nodes=run.nodes[new], times=run.times[new], states=run.states[new])
    matters = np.isin(changes.states, (ON, MISSING))
    stretches = _Stretches(
        firsts=np.searchsorted(changes.nodes[matters], np.arange(nodes + 1)),
        begin=changes.times[matters],
        end=np.minimum(changes.replaced_at()[matters], run.end),
        state=changes.states[matters],
    )

    work = np.cumsum(inputs.edges @ np.diff(stretches.firsts) + np.diff(first_rows))
    cuts = np.unique([0, *np.flatnonzero(np.diff(work // _BLOCK)) + 1, nodes])
    for first, stop in pairwise(cuts.tolist()):
        own_rows = np.arange(first_rows[first], first_rows[stop])
        yield _spells_between(index, run, inputs, stretches, slice(first, stop), own_rows)


class _Stretches(NamedTuple):
    """The times during which nodes were on, or missing. Those of node i are firsts[i] up to firsts[i + 1]."""

    firsts: Ints
    begin: Floats
    end: Floats
    state: Array


def _spells_between(
    index: int, run: Changes, inputs: Inputs, stretches: _Stretches, block: slice, own_rows: Ints
) -> Spells:
    """The spells of a block of nodes, from running sums over the times at which anything changes for them.

    Each stretch of an input adds its share when it begins and takes it back when it ends, so the sums are 0
    again before the next node begins.
    """
    edges = inputs.edges[block].tocoo()
    repeats = np.diff(stretches.firsts)[edges.col]
    edge = np.repeat(np.arange(len(repeats)), repeats)
    stretch = stretches.firsts[edges.col[edge]] + np.arange(len(edge)) - (np.cumsum(repeats) - repeats)[edge]
    reader, everyone = block.start + edges.row[edge], np.arange(block.start, block.stop)

    node = np.concatenate([reader, reader, run.nodes[own_rows], everyone])
    time = np.concatenate(
        [
            stretches.begin[stretch],
            stretches.end[stretch],
            run.times[own_rows],
            np.full(len(everyone), run.end),
        ]
    )
    order = np.lexsort((time, node))
    node, time = node[order], time[order]
    is_last = np.append((node[1:] != node[:-1]) | (time[1:] != time[:-1]), True)  # of one node at one time
    node, time = node[is_last], time[is_last]

    def running_sum(of_edges: Array, state: int) -> Array:
        shares = of_edges[edge] * (stretches.state[stretch] == state)
        others = np.zeros(len(order) - 2 * len(edge), shares.dtype)
        return np.asarray(np.cumsum(np.concatenate([shares, -shares, others])[order])[is_last])

    j = active = running_sum(edges.data, ON)
    if inputs.carried:
        coarse, fine = (running_sum(part[block].data, ON) for part in inputs.carried)
        j = _exact_at_the_ends(coarse + fine, inputs.k[node], active, inputs.degrees[node])
    row_marks = np.concatenate([np.zeros(2 * len(edge), int), own_rows, np.zeros(len(everyone), int)])
    row = np.maximum.accumulate(row_marks[order])[is_last]  # the node's own latest row
    own = run.states[row]

    spell = np.flatnonzero(time < run.end)  # the next entry is then of the same node, and ends the spell
    return Spells(
        run=index,
        node=node[spell],
        begin=time[spell],
        length=time[spell + 1] - time[spell],
        own=own[spell],
        j=j[spell],
        k=inputs.k[node[spell]],
        flipped=(own[spell + 1] != own[spell]) & (own[spell + 1] != MISSING),
        is_known=(own[spell] != MISSING) & (running_sum(edges.data, MISSING)[spell] == 0),
        controls=tuple(each[row[spell]] for each in run.controls),
    )


def _exact_at_the_ends(j: Floats, k: Array, active: Array, degree: Array) -> Floats:
    """A sum of weights, made exactly 0 where no input is active, and exactly k where all are."""
    return np.where(active == 0, 0.0, np.where(active == degree, k, j))
