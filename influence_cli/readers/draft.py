"""What a reader hands to the cleaning: the nodes and edges as the source lists them."""

from array import array
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from influence_cli.networks.labels import as_labels, spell
from influence_cli.networks.network import no_edges
from influence_cli.numerics.arrays import Array, Floats, Ints
from influence_cli.readers.table.rows import refusal
from influence_cli.text.decoding import quote


@dataclass(eq=False)
class Draft:
    """Edges and arcs are rows of two indices into `labels`, which are distinct and in any order."""

    labels: Array
    edges: Ints = field(default_factory=no_edges)
    arcs: Ints = field(default_factory=no_edges)
    notes: list[str] = field(default_factory=list)
    stated: bool = True  # False: the source does not say whether `edges` have a direction
    ordered: bool = True  # False: the order of an edge's ends is an accident of storage
    weights: Floats | None = None  # if they were asked for: one for each edge, then one for each arc
    titles: dict[str, str] = field(
        default_factory=dict
    )  # by label: names to show, which leave the order alone
    format: str | None = None  # of the table inside a workbook or a MATLAB file
    columns: dict[str, int | str] = field(default_factory=dict)  # as `network.columns` would give them


def as_pairs(ends: "array[int]") -> Ints:
    """Turn a flat list of ends (source, target, source, …) into an array with one row for each edge."""
    return np.asarray(ends, np.int32).reshape(-1, 2)


def two_mode(left: Array, right: Array, pairs: Ints) -> Draft:
    """A bipartite network whose sides are numbered apart. `pairs` index `left` and `right`."""
    labels = [f"L{number}" for number in left.tolist()] + [f"R{number}" for number in right.tolist()]
    note = "the network is bipartite: labels start with L on its first side and with R on its second"
    return Draft(np.array(labels, object), pairs + np.array([0, len(left)], np.int32), notes=[note])


def named_sides(left: Sequence[str], right: Sequence[str], pairs: Ints) -> Draft:
    """A bipartite network whose sides have names. They are its labels, unless the two sides share some."""
    if set(left) & set(right):
        return two_mode(np.array(left, object), np.array(right, object), pairs)
    note = f"the network is bipartite, with {len(left):,} nodes on one side and {len(right):,} on the other"
    return Draft(as_labels([*left, *right]), pairs + np.array([0, len(left)], np.int32), notes=[note])


def choose_labels(ids: Sequence[str], names: Sequence[str | None], notes: list[str]) -> Array:
    """Label nodes by name, and the nameless by id. If that leaves two alike, label all by id."""
    labels = [spell(name or "") or id_ for id_, name in zip(ids, names, strict=True)]
    seen: set[str] = set()
    for label in labels:
        if label in seen:
            notes.append(f"nodes are labelled by their ids, because several are named {quote(label)}")
            return as_labels(ids)
        seen.add(label)
    return as_labels(labels)


class Builder:
    """Collects the nodes and edges of formats that declare each node, before or after its edges."""

    def __init__(self, name: str) -> None:
        self._name = name
        self._index: dict[str, int] = {}
        self._undeclared: dict[str, int] = {}  # with the line that first used each
        self._ends = {False: array("i"), True: array("i")}
        self._unmarked = array("i")
        self.names: dict[str, str | None] = {}

    def node(self, id_: str, name: str | None, line: int) -> str:
        """Declare a node and return its id in its standard spelling. A second declaration is refused."""
        id_ = spell(id_)
        if id_ in self.names:
            raise refusal(self._name, line, f"node {quote(id_)} is declared twice")
        self.names[id_] = name
        self._index.setdefault(id_, len(self._index))
        self._undeclared.pop(id_, None)
        return id_

    def edge(self, source: str, target: str, directed: bool | None, line: int) -> None:
        """Add an edge between two ids. `directed` is None if the edge has no direction of its own."""
        ends = self._unmarked if directed is None else self._ends[directed]
        for id_ in (spell(source), spell(target)):
            if id_ not in self._index:
                self._index[id_] = len(self._index)
                self._undeclared[id_] = line
            ends.append(self._index[id_])

    def draft(self, directed: bool | None) -> Draft:
        """Finish. `directed` is what the file says of the edges that have no direction of their own."""
        if self.names and self._undeclared:
            id_, line = next(iter(self._undeclared.items()))
            raise refusal(self._name, line, f"an edge names node {quote(id_)}, which is never declared")
        stated = directed is not None or not self._unmarked
        self._ends[bool(directed)] += self._unmarked
        notes: list[str] = []
        labels = choose_labels(list(self._index), [self.names.get(id_) for id_ in self._index], notes)
        return Draft(labels, as_pairs(self._ends[False]), as_pairs(self._ends[True]), notes, stated)
