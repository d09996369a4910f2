"""The weights of NetworkX graphs and SciPy sparse matrices. A bad one is named by the ends of its edge."""

import math
from decimal import Decimal
from itertools import islice
from numbers import Real
from typing import Any

import numpy as np

from influence_cli.errors import InputError
from influence_cli.networks.labels import some, spell
from influence_cli.numerics.arrays import Floats, Ints
from influence_cli.readers.packed_edges import first_occurrences, pack, to_pairs
from influence_cli.readers.weights.sums import add
from influence_cli.readers.weights.weighing import MISSING_WEIGHT, Weighing, no_weights
from influence_cli.text.decoding import quote


def graph_weights(graph: Any, weighing: Weighing) -> Floats:
    """Return the attribute `weight` of a NetworkX graph's edges, in the order of `graph.edges()`."""

    def blame(at: int, problem: str) -> InputError:
        ends = (quote(spell(end)) for end in next(islice(graph.edges(), at, None)))
        return InputError(
            f"the graph, edge {(' → ' if graph.is_directed() else ' – ').join(ends)}: {problem}"
        )

    values = []
    for at, (_, _, value) in enumerate(graph.edges(data=_attribute(graph))):
        if value is None:
            raise blame(at, MISSING_WEIGHT)
        if isinstance(value, bool) or not isinstance(value, Real | Decimal):
            kind = type(value).__name__
            raise blame(at, f"the weight {quote(str(value))} is not a number but a {kind}; make it a float")
        try:
            values.append(float(value))
        except OverflowError:
            values.append(math.inf)
    return weighing.check(np.array(values), blame)


def matrix_weights(entries: Any, name: str, weighing: Weighing, first: int) -> tuple[Ints, Floats]:
    """Return the places and the values of a SciPy matrix in coordinate form, whose labels start at `first`.

    Values stored in the same place are added, as that is what the matrix means. SciPy's own sum would
    depend on their order, and would wrap around in a small integer type.
    """
    if entries.dtype.kind == "b":
        raise no_weights(name, "store numbers in it, not True and False")
    if entries.dtype.kind == "c":
        raise InputError(f"{name} is complex, but weights are real; take its real part or its absolute value")
    packed = pack(entries.row, entries.col)

    def checked(places: Ints, values: Floats) -> Floats:
        def blame(at: int, problem: str) -> InputError:
            [[row, column]] = to_pairs(places[at : at + 1]) + first
            square = entries.shape[0] == entries.shape[1]
            edge = f"{row} → {column}" if square else f"L{row} – R{column}"
            return InputError(f"{name}, edge {edge}: {problem}")

        return weighing.check(values, blame)

    order = np.argsort(packed, kind="stable")
    packed = packed[order]
    starts = np.flatnonzero(first_occurrences(packed))
    sums = add(checked(packed, entries.data[order]), starts)
    return to_pairs(packed[starts]), checked(packed[starts], sums)


def _attribute(graph: Any) -> str:
    """Return NetworkX's name for the weight or, if no edge has that, the same in another letter case."""
    used = {key for _, _, data in graph.edges(data=True) for key in data}
    if "weight" in used or not graph.number_of_edges():
        return "weight"
    named = [key for key in used if isinstance(key, str) and key.lower() == "weight"]
    if len(named) != 1:
        others = f" (the edges have {some(sorted(map(str, used)))})" if used else ""
        raise no_weights("the graph", f"give every edge an attribute 'weight'{others}")
    return named[0]
