"""What a reader hands to the cleaning: the nodes and edges as the source lists them."""

from array import array
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from influence_cli.networks.labels import as_labels, spell
from influence_cli.networks.network import no_edges
from influence_cli.numerics.arrays import Array, Floats, Ints
from influence_cli.readers.advice import Doubt
from influence_cli.readers.contacts.times import Span
from influence_cli.readers.evidence import EdgeRows
from influence_cli.readers.messages import error_on_line
from influence_cli.readers.table.rows import Table
from influence_cli.text.decoding import quote


@dataclass(eq=False)
class Draft:
    """A network before it is cleaned. It may have self-loops and repeats, in any order.

    `labels` name the nodes, and are distinct. `arcs` are the edges that the source calls directed, and
    `edges` are all others. Each is a row of two indices into `labels`.
    """

    labels: Array
    edges: Ints = field(default_factory=no_edges)
    arcs: Ints = field(default_factory=no_edges)
    notes: list[str] = field(default_factory=list)

    # False if the source does not say whether its `edges` have a direction, as in a bare edge list.
    states_direction: bool = True
    # False if it is an accident of storage which end of an edge comes first, as in a symmetric matrix.
    ends_are_ordered: bool = True
    # True if arcs stay arcs even where each has its reverse, as the nominations of a survey do.
    keeps_direction: bool = False
    # If the user asked for weights: one for each of the `edges`, and then one for each of the `arcs`.
    weights: Floats | None = None
    # Any further values of the edges, such as times, by name and in the order of the weights. Edges that
    # differ in one of these are not repeats of each other.
    edge_columns: dict[str, Array] = field(default_factory=dict)
    span: Span | None = None  # of the column `TIME`, if the edges are contacts
    # For a label that is only an id, the name to show in its place. The ids still decide the nodes' order.
    titles: dict[str, str] = field(default_factory=dict)

    # How the source was read.
    formats: tuple[str, ...] = ()  # that of the file, and that of the table in a workbook or a MATLAB file
    sheet: str | None = None
    columns: dict[str, Any] = field(default_factory=dict)  # as `network.columns` would give them
    nominees_dropped: int | None = None  # from a survey
    node_rows: tuple[Table, int] | None = None  # a survey's table and its column of labels, as a node table

    # What the check on the network needs to know besides the network.
    edge_rows: EdgeRows | None = None  # if the source is an edge list
    is_matrix: bool = False  # whether the arcs are the entries of a square matrix, whose rows `labels` name
    has_negative_weights: bool = False  # among weights that are ignored
    doubts: list[Doubt] = field(default_factory=list)  # those that only the reader could see


def as_pairs(ends: "array[int]") -> Ints:
    """Turn a flat list of ends (source, target, source, …) into an array with one row for each edge."""
    return np.asarray(ends, np.int32).reshape(-1, 2)


def two_mode(left: Array, right: Array, pairs: Ints) -> Draft:
    """Make a bipartite network whose two sides may use the same ids, by putting L or R before each id.

    Each row of `pairs` holds an index into `left` and one into `right`.
    """
    labels = [f"L{id_}" for id_ in left.tolist()] + [f"R{id_}" for id_ in right.tolist()]
    note = "the network is bipartite: labels start with L on its first side and with R on its second"
    return Draft(np.array(labels, object), _across_sides(pairs, len(left)), notes=[note])


def named_sides(left: Sequence[str], right: Sequence[str], pairs: Ints) -> Draft:
    """Make a bipartite network whose nodes have names. Those get L or R only if the sides share a name.

    Each row of `pairs` holds an index into `left` and one into `right`.
    """
    if set(left) & set(right):
        return two_mode(np.array(left, object), np.array(right, object), pairs)
    note = f"the network is bipartite, with {len(left):,} nodes on one side and {len(right):,} on the other"
    return Draft(as_labels([*left, *right]), _across_sides(pairs, len(left)), notes=[note])


def _across_sides(pairs: Ints, left_nodes: int) -> Ints:
    """Turn indices into two sides into indices into one list of nodes, which starts with the left side."""
    return pairs + np.array([0, left_nodes], np.int32)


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


class DraftBuilder:
    """Collects the nodes and edges of a format that declares each node, before or after its edges.

    Errors call the file `name`. `names` gives each declared node's name, or None, by its id.
    """

    def __init__(self, name: str) -> None:
        self.names: dict[str, str | None] = {}
        self._name = name
        self._index_of: dict[str, int] = {}
        self._undeclared: dict[str, int] = {}  # for each id, the line that first used it
        # The ends of the edges, by the direction that each has of its own.
        self._ends: dict[bool | None, array[int]] = {False: array("i"), True: array("i"), None: array("i")}

    def add_node(self, id_: str, name: str | None, line: int) -> str:
        """Declare a node and return its id in its standard spelling. A second declaration is refused."""
        id_ = spell(id_)
        if id_ in self.names:
            raise error_on_line(self._name, line, f"node {quote(id_)} is declared twice")
        self.names[id_] = name
        self._index_of.setdefault(id_, len(self._index_of))
        self._undeclared.pop(id_, None)
        return id_

    def add_edge(self, source: str, target: str, directed: bool | None, line: int) -> None:
        """Add an edge between two ids. `directed` is None if the edge has no direction of its own."""
        for id_ in (spell(source), spell(target)):
            if id_ not in self._index_of:
                self._index_of[id_] = len(self._index_of)
                self._undeclared[id_] = line
            self._ends[directed].append(self._index_of[id_])

    def finish(self, directed: bool | None) -> Draft:
        """Return the draft. `directed` is what the file says of edges with no direction of their own.

        A file may declare no nodes at all. But if it declares some, it must declare every one.
        """
        if self.names and self._undeclared:
            id_, line = next(iter(self._undeclared.items()))
            raise error_on_line(self._name, line, f"an edge names node {quote(id_)}, which is never declared")
        edges, arcs, unmarked = self._ends[False], self._ends[True], self._ends[None]
        if directed:
            arcs += unmarked
        else:
            edges += unmarked
        notes: list[str] = []
        ids = list(self._index_of)
        labels = choose_labels(ids, [self.names.get(id_) for id_ in ids], notes)
        states_direction = directed is not None or not unmarked
        return Draft(labels, as_pairs(edges), as_pairs(arcs), notes, states_direction)
