"""The values of the controls: the time, or a column of the data or of the node table."""

import math

import numpy as np

from influence_cli.errors import InputError
from influence_cli.inference.data.clock import Clock
from influence_cli.inference.data.observations import TIME, Control
from influence_cli.model import Experiment
from influence_cli.numerics.arrays import Array, Ints
from influence_cli.readers.table.columns import Column
from influence_cli.spec.fit import Fit

_MOST_TIMES = 10**5


def control_names(keys: Fit) -> list[str]:
    """Each control that any parameter has."""
    return list(dict.fromkeys(name for names in keys.controls.values() for name in names))


def of_time(clock: Clock, start: float, end: float) -> Control:
    """The time as a control: a value for each unit from `start`, named by the time at which it begins."""
    units = math.ceil(end - start)
    if units > _MOST_TIMES:
        raise InputError(
            f"fit.controls: 'time' would need an offset for each of {clock.length(units)}; count time in a "
            "larger unit"
        )
    return Control(TIME, [clock.show(start + unit) for unit in range(units)])


def of_column(name: str, column: Column, is_needed: Array) -> tuple[Control, Ints]:
    """A column's distinct entries, in their natural order, and for each row the place of its entry."""
    if (is_empty := column.is_missing() & is_needed).any():
        problem = (
            f"'{name}' is empty, but it is a control; fill it in, if need be with a word such as 'unknown'"
        )
        raise column.error(int(column.codes[is_empty][0]), problem)
    keys = [_sort_key(text) for text in column.texts]
    names = dict(zip(reversed(keys), reversed(column.texts), strict=True))  # 10 and 10.0 are one value
    place = {key: index for index, key in enumerate(sorted(names))}
    places = np.array([place[key] for key in keys], np.int32)
    return Control(name, [names[key] for key in place]), places[column.codes]


def of_nodes(name: str, experiment: Experiment, data: str, header: list[str]) -> tuple[Control, Ints]:
    """A column of the node table, and for each node the place of its entry. `header` is that of the data."""
    table = experiment.loaded.node_table if experiment.loaded else None
    if table is None or not table.has(name):
        known = [f"{data} has {', '.join(header)}"] if header else []
        known.append(
            f"{table.name} has {', '.join(table.header)}" if table else "there is no network.node_table"
        )
        raise InputError(
            f"fit.controls: '{name}' is neither 'time' nor a column of the data or of the node table; "
            + ", and ".join(known)
        )
    return of_column(name, table.attribute(name), is_needed=np.ones((), bool))


def _sort_key(text: str) -> tuple[float, str]:
    try:
        number = float(text)
    except ValueError:
        return math.inf, text
    return (number, "") if abs(number) < 2**53 else (math.inf, text)
