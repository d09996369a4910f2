"""What each node saw on a fixed network."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import sparse

from influence_cli.inference.data.observations import MISSING, ON, Changes, StepStates
from influence_cli.inference.exposure.spells import (
    BLOCK,
    Moments,
    Seen,
    Spells,
    blocks,
    exact_at_the_ends,
    ranges,
    spells_in_steps,
)
from influence_cli.model.ensemble import GivenNetwork
from influence_cli.numerics.arrays import Array, Floats, Ints


class Inputs:
    """A network as sparse matrices, with a row for each node and a column for each node that it reads."""

    def __init__(self, given: GivenNetwork) -> None:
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
        return exact_at_the_ends(coarse + fine, self.k[rows, None], edges, self.degrees[rows, None])


def in_steps(index: int, run: StepStates, inputs: Inputs) -> Iterator[Spells]:
    """The spells of a run in discrete time. `index` is the run's place among all."""
    before = run.states[:, :-1]
    nodes, steps = before.shape
    is_active = inputs.mark(before == ON)
    is_missing = inputs.mark(before == MISSING) if run.states.max() == MISSING else None

    size = max(BLOCK // max(steps, 1), 1)
    for first in range(0, nodes if steps else 0, size):
        rows = slice(first, first + size)
        missing = None if is_missing is None else inputs.edges[rows] @ is_missing
        yield spells_in_steps(
            index, run, rows, Seen(inputs.active(is_active, rows), inputs.k[rows, None], missing)
        )


def between_changes(index: int, run: Changes, inputs: Inputs) -> Iterator[Spells]:
    """The spells of a run in continuous time. `index` is the run's place among all."""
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

    for block in blocks(inputs.edges @ np.diff(stretches.firsts) + np.diff(first_rows)):
        yield _spells_between(index, run, inputs, stretches, block)


class _Stretches(NamedTuple):
    """The times during which nodes were on, or missing. Those of node i are firsts[i] up to firsts[i + 1]."""

    firsts: Ints
    begin: Floats
    end: Floats
    state: Array


def _spells_between(index: int, run: Changes, inputs: Inputs, stretches: _Stretches, block: slice) -> Spells:
    """The spells of a block of nodes on a fixed network."""
    edges = inputs.edges[block].tocoo()
    edge, stretch = ranges(stretches.firsts[edges.col], stretches.firsts[edges.col + 1])
    moments = Moments(
        run, block, block.start + edges.row[edge], stretches.begin[stretch], stretches.end[stretch]
    )

    def running_sum(of_edges: Array, state: int) -> Array:
        return moments.running_sum(of_edges[edge] * (stretches.state[stretch] == state))

    j = active = running_sum(edges.data, ON)
    k = inputs.k[moments.node]
    if inputs.carried:
        coarse, fine = (running_sum(part[block].data, ON) for part in inputs.carried)
        j = exact_at_the_ends(coarse + fine, k, active, inputs.degrees[moments.node])
    return moments.spells(index, Seen(j, k, running_sum(edges.data, MISSING)))
