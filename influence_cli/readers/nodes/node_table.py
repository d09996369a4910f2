"""The node table: a row for each node, and a column for each attribute.

It adds to the network the nodes that are in no edge.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from influence_cli.errors import InputError
from influence_cli.networks.labels import as_labels, is_integer, locate, some, spell
from influence_cli.numerics.arrays import Array, Ints
from influence_cli.readers.advice import Doubt
from influence_cli.readers.draft import Draft
from influence_cli.readers.instructions import Instructions
from influence_cli.readers.messages import counted
from influence_cli.readers.nodes.opening import open_table
from influence_cli.readers.nodes.records import LABEL_TITLES, find_labelled_header, label_column, records_of
from influence_cli.readers.source import Content
from influence_cli.readers.table.columns import Column, read_columns
from influence_cli.readers.table.header import ColumnName, columns_titled, find_column, shown_column
from influence_cli.readers.table.labels import is_remark, loose_spelling
from influence_cli.readers.table.lines import lines
from influence_cli.readers.table.rows import Table
from influence_cli.text.decoding import decode, quote

_SHEET_TITLES = ("vertices", "people", "attributes", "nodes")


@dataclass(frozen=True, eq=False)
class NodeTable:
    """The attributes of a network's nodes. A column is read only when it is asked for."""

    table: Table
    labels: Array  # of the network's nodes
    row_of_node: Ints  # −1 for a node without a row

    @property
    def name(self) -> str:
        """What errors call the table."""
        return self.table.name

    @property
    def header(self) -> list[str]:
        """The titles of the columns."""
        return self.table.header

    def has(self, title: str) -> bool:
        """Whether a column has this title, but for letter case, spaces and punctuation."""
        return bool(columns_titled(self.header, title))

    def attribute(self, title: ColumnName) -> Column:
        """Return a column with one row for each node of the network, in its order. Each node needs a row."""
        column = find_column(self.table, title)
        lacking = self.labels[self.row_of_node < 0]
        if len(lacking):
            raise InputError(
                f"{self.name} has no row for node {some(lacking)}; each node needs one, since the column "
                f"{quote(str(title))} is used"
            )
        [values], _ = read_columns(self.table, [column])
        return values.at_rows(self.row_of_node)


@dataclass(frozen=True, eq=False)
class NodeRows:
    """A node table, with the label that a draft has for the node of each row."""

    table: Table
    labels: list[str]

    def for_network(self, labels: Array, shown_labels: Array) -> NodeTable:
        """Match the rows to the nodes that are left after cleaning, which errors call by `shown_labels`."""
        node_of_row = locate(labels, len(labels), self.labels)
        row_of_node = np.full(len(labels), -1)
        row_of_node[node_of_row[node_of_row >= 0]] = np.flatnonzero(node_of_row >= 0)
        return NodeTable(self.table, shown_labels, row_of_node)


def read_node_table(path: Path, draft: Draft, instructions: Instructions, is_network_file: bool) -> NodeRows:
    """Read a node table, and add to the draft the nodes that it lacks, with a note and perhaps a doubt."""
    if is_network_file and draft.node_rows is not None:
        table, column = draft.node_rows
    else:
        table, column = _open(path, draft, instructions, is_network_file)
    records = records_of(table, column, {}, instructions.within)
    id_of = {title: id_ for id_, title in draft.titles.items()}
    named = records.labels_as_in(draft.labels, id_of)
    if repeat := records.repeated_node(named):
        raise InputError(f"{repeat}; a node table has one row for each node")
    labels = [named.texts[code] for code in named.codes.tolist()]

    without_row = [
        str(label) for label in draft.labels[locate(as_labels(labels), len(labels), draft.labels) < 0]
    ]
    nodes, are_integers = len(draft.labels), draft.labels.dtype != object
    added = add_nodes(draft, labels)
    note = f"the node table has its labels in column {shown_column(table.header, column)}"
    if added:
        note += f"; it adds {counted(len(added), 'node')} without edges"
    if without_row:
        note += f"; it has no row for {counted(len(without_row), 'node')}"
    draft.notes += [note, *records.notes]
    if cause := _mismatch(added, without_row, nodes) or _stray_label(added, are_integers):
        where = f"the labels in column {shown_column(table.header, column)} of {table.name}"
        draft.doubts.append(Doubt(f"{where} do not match those of the network: {cause}"))
    return NodeRows(table, labels)


def add_nodes(draft: Draft, labels: Sequence[object] | Array) -> list[str]:
    """Give a draft a node without edges for each of these labels that it lacks. Return those labels."""
    titles = set(draft.titles.values())
    wanted = [label for label in dict.fromkeys(map(spell, labels)) if label not in titles]
    is_new = locate(draft.labels, len(draft.labels), wanted) < 0
    added = [label for label, new in zip(wanted, is_new.tolist(), strict=True) if new]
    if added:
        draft.labels = as_labels([*draft.labels.tolist(), *added])
    return added


def add_listed_nodes(draft: Draft, listed: Content) -> None:
    """Add the nodes without edges from the list that Netzschleuder puts beside the edges in an archive."""
    titles = ("index", "id")
    table = find_labelled_header(decode(listed.data, listed.name), listed.name, titles)
    if table is None:
        draft.notes.append(
            f"{listed.name} has no column 'index' or 'id', so nodes without edges are left out"
        )
        return
    [labels], _ = read_columns(table, [label_column(table, titles, None)])
    add_nodes(draft, labels.texts)


def _open(path: Path, draft: Draft, instructions: Instructions, is_network_file: bool) -> tuple[Table, int]:
    """Find the node table in its file, and the column of its labels."""
    titles = list(LABEL_TITLES)
    source = draft.columns.get("source")
    if isinstance(source, str):
        titles.append(source)

    def search(text: str, name: str) -> Table | None:
        return find_labelled_header(text, name, titles)

    sheets = [instructions.sheet, *_SHEET_TITLES] if instructions.sheet else _SHEET_TITLES
    table = open_table(path, str(path), search, sheets, draft.sheet if is_network_file else None)
    column = label_column(table, titles, instructions.within)
    if table.header and locate(draft.labels, len(draft.labels), [table.header[column]])[0] >= 0:
        first = next(line for line in lines(table.text) if line.number == table.line - 1)
        if not any(
            columns_titled(table.header, title) for title in titles
        ):  # the supposed header is a node's row
            table = replace(table, start=first.start, line=first.number, header=[])
    return table, column


def _mismatch(added: list[str], without_row: list[str], nodes: int) -> str | None:
    """Say why the `added` nodes seem to be nodes `without_row` under other labels, if they do."""
    lacking = {loose_spelling(label): label for label in without_row}
    for label in added:
        if twin := lacking.get(loose_spelling(label)):
            return f"it adds {quote(label)} as a new node, while {quote(twin)} has no row"
    if added and 2 * len(without_row) > nodes:
        return (
            f"it adds {some(added)} as new nodes, while {some(without_row)} have no row. Name the column of "
            "the labels 'node'"
        )
    return None


def _stray_label(added: list[str], among_integers: bool) -> str | None:
    """Say which of the `added` nodes seems to come from a remark or a second header, if one does."""
    for label in added:
        if (among_integers and not is_integer(label)) or (label == added[-1] and is_remark(label)):
            return f"it adds {quote(label)} as a new node, which is unlike the others"
    return None
