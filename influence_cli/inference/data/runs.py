"""The rows of one run of a table, laid out as its states at each step, or as its changes."""

import math
from typing import NamedTuple

import numpy as np

from influence_cli.inference.data.observations import MISSING, OFF, ON, Changes, Span, StepStates
from influence_cli.numerics.arrays import Array, Floats, Ints


class Rows(NamedTuple):
    """Rows of a table, those of each node together and in the order of time.

    Adoption times have no `states`, and ∞ for "never".
    """

    places: Ints  # in the table
    nodes: Ints
    times: Floats
    states: Array | None

    def take(self, index: Array | slice) -> "Rows":
        """Some of the rows."""
        states = None if self.states is None else self.states[index]
        return Rows(self.places[index], self.nodes[index], self.times[index], states)


class ControlValues(NamedTuple):
    """The value of a control in each row of the table, or for each node. The time has neither."""

    of_rows: Ints | None = None
    of_nodes: Ints | None = None


def step_states(span: Span, rows: Rows, controls: list[ControlValues], origin: float) -> StepStates:
    """A run in discrete time. The values of the time as a control count from `origin`."""
    times = np.arange(span.start, span.end + 1)
    shape = span.network.nodes, len(times)
    if rows.states is None:
        adopted = np.full(span.network.nodes, math.inf)
        adopted[rows.nodes] = rows.times
        states: Array = (adopted[:, None] <= times).view(np.uint8)
    else:
        is_within = (span.start <= rows.times) & (rows.times <= span.end)
        observed, rows = rows.states[is_within], rows.take(is_within)
        steps = (rows.times - span.start).astype(np.int64)
        states = np.full(shape, MISSING, np.uint8)
        states[rows.nodes, steps] = observed

    values: list[Array] = []
    for control in controls:
        of_nodes = _of_nodes(control, rows, span.network.nodes)
        if of_nodes is None:
            values.append((times - origin).astype(np.int32))
        elif control.of_rows is None or (of_nodes[rows.nodes] == control.of_rows[rows.places]).all():
            values.append(of_nodes[:, None])
        else:
            values.append(np.repeat(of_nodes[:, None], len(times), axis=1))
            values[-1][rows.nodes, steps] = control.of_rows[rows.places]
    return StepStates(span.name, span.network, span.start, span.end, states, tuple(values))


def changes(span: Span, rows: Rows, controls: list[ControlValues], origin: float) -> Changes:
    """A run in continuous time. Before its first row a node is missing, or in adoption times off."""
    everyone = np.arange(span.network.nodes)
    by_node = [_of_nodes(control, rows, len(everyone)) for control in controls]
    rows = rows.take(rows.times <= span.end)
    first_state, states = (
        (OFF, np.full(len(rows.nodes), ON)) if rows.states is None else (MISSING, rows.states)
    )

    # If the time is a control, every node gets a row at each whole unit, which repeats its latest one.
    cuts: Array = np.zeros(0)
    if any(each is None for each in by_node):
        cuts = origin + np.arange(math.floor(span.start - origin) + 1, math.ceil(span.end - origin))
    nodes = np.concatenate([everyone, rows.nodes, np.repeat(everyone, len(cuts))])
    times = np.concatenate([np.full(len(everyone), span.start), rows.times, np.tile(cuts, len(everyone))])
    times = np.maximum(times, span.start)
    order = np.lexsort((times, nodes))
    nodes, times = nodes[order], times[order]
    is_cut = order >= len(everyone) + len(rows.nodes)
    source = order[np.maximum.accumulate(np.where(is_cut, 0, np.arange(len(order))))]
    is_last = np.append((np.diff(nodes) != 0) | (np.diff(times) != 0), True)  # of one node at one time
    nodes, times, source = nodes[is_last], times[is_last], source[is_last]

    values = []
    for control, of_nodes in zip(controls, by_node, strict=True):
        if of_nodes is None:
            first_unit = math.floor(span.start - origin)
            values.append(first_unit + np.searchsorted(cuts, times, side="right"))
        elif control.of_rows is None:
            values.append(of_nodes[nodes])
        else:
            values.append(np.concatenate([of_nodes, control.of_rows[rows.places]])[source])
    states = np.concatenate([np.full(len(everyone), first_state), states]).astype(np.uint8)[source]
    return Changes(span.name, span.network, span.start, span.end, nodes, times, states, tuple(values))


def _of_nodes(control: ControlValues, rows: Rows, nodes: int) -> Ints | None:
    """For each node, one value that this control has in its rows, or None if the control is the time."""
    if control.of_rows is None:
        return control.of_nodes
    values = np.zeros(nodes, np.int32)
    values[rows.nodes] = control.of_rows[rows.places]
    return values
