"""Reading a table whose rows are each about a node: its thresholds, attributes, or state at a time."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from influence_cli.errors import InputError
from influence_cli.networks.labels import locate, spell
from influence_cli.numerics.arrays import Array, Ints
from influence_cli.readers.limits import within_memory
from influence_cli.readers.nodes.opening import open_table
from influence_cli.readers.table.columns import Column, RowFinder, read_columns
from influence_cli.readers.table.fields import is_missing, is_number, plain_title
from influence_cli.readers.table.header import (
    ColumnName,
    columns_titled,
    find_column,
    find_header,
    is_among_rows,
)
from influence_cli.readers.table.labels import among_whole_numbers, refuse_spoiled_labels, whole_numbers
from influence_cli.readers.table.rows import Table
from influence_cli.readers.table.within import group_column, join_labels, require_joined_labels
from influence_cli.text.decoding import quote

LABEL_TITLES = ("node", "id")  # of the column of labels, unless the user names another


@dataclass(frozen=True, eq=False)
class Records:
    """The rows of a table about nodes. The texts of `nodes` are labels, and `columns` has the rest."""

    name: str
    header: list[str]
    nodes: Column
    columns: dict[ColumnName, Column]
    notes: list[str]
    finder: RowFinder

    def __len__(self) -> int:
        return len(self.nodes)

    def error(self, row: int, problem: str) -> InputError:
        """Make the error for a problem in a row, which is counted from 0. The caller raises it."""
        return self.finder.error(row, problem)

    def labels_as_in(self, labels: Array | None, aliases: Mapping[str, str] | None = None) -> Column:
        """Return the column of labels, spelled as a network with these `labels` spells them.

        So 7.0 becomes 7 if those are integers, and an id becomes the label that `aliases` gives for it.
        """
        texts = self.nodes.texts
        if aliases:
            texts = [aliases.get(text, text) for text in texts]
        if labels is None or labels.dtype != object:
            texts = among_whole_numbers(texts)
        return self.nodes.respelled(texts)

    def node_indices(
        self, labels: Array | None, nodes: int, aliases: Mapping[str, str] | None = None
    ) -> Ints:
        """Return the index of each row's node in a network with these `labels`, or −1 if it is not there."""
        column = self.labels_as_in(labels, aliases)
        return locate(labels, nodes, column.texts)[column.codes]

    def repeated_node(self, labels: Column | None = None) -> InputError | None:
        """Make the error for the first node with two rows, if any. `labels` may respell the nodes."""
        if labels is None:
            labels = self.nodes
        repeat = labels.first_repeat()
        if repeat is None:
            return None
        earlier, later = repeat
        label = quote(labels.texts[labels.codes[later]])
        return self.error(later, f"node {label} has a row already, on line {self.finder.line_of(earlier)}")


def read_records(
    source: Any,
    node: ColumnName | None = None,
    required: Sequence[ColumnName] = (),
    optional: Sequence[ColumnName] = (),
    within: ColumnName | None = None,
    sheet: str | None = None,
    name: str | None = None,
) -> Records:
    """Read the labels and some columns of a table, which `source` gives as a Path or a pandas DataFrame.

    Columns are given by title, or by number from 1. Without `node`, the labels are in the column `node` or
    `id`, or else in the first. Those of the `optional` columns that the table lacks are left out.
    `sheet` decides between several sheets that have the columns. Errors call a DataFrame `name`.
    """
    name = str(source) if isinstance(source, Path) else name or "the table"
    titles = {plain_title(title) for title in (node, *required) if isinstance(title, str)}

    def search(text: str, name: str) -> Table | None:
        if not titles:
            return find_labelled_header(text, name, LABEL_TITLES)
        return find_header(text, name, {title: title for title in titles}, titles)

    with within_memory(name):
        table = open_table(source, name, search, [sheet] if sheet else [])
        present = [
            title for title in optional if isinstance(title, int) or columns_titled(table.header, title)
        ]
        wanted = {title: find_column(table, title) for title in (*required, *present)}
        node_column = label_column(table, LABEL_TITLES, within) if node is None else find_column(table, node)
        return records_of(table, node_column, wanted, within)


def records_of(
    table: Table, node_column: int, wanted: Mapping[ColumnName, int], within: ColumnName | None
) -> Records:
    """Read a table's labels from `node_column`, and the `wanted` columns. All are counted from 0."""
    groups = group_column(table, within)
    if groups == node_column:
        raise InputError(f"{table.name}: network.within names the column of the labels themselves")
    places = [node_column, *wanted.values()]
    if groups is not None:
        places.append(groups)
    (ids, *others), finder = read_columns(table, places)
    if not len(ids):
        raise InputError(f"{table.name} has no rows below its header")

    nodes = _as_labels(ids)
    if groups is not None:
        nodes = nodes.respelled(whole_numbers(nodes.texts, []))
        labels, codes = join_labels(others.pop(), nodes.texts, nodes.codes[:, None])
        nodes = replace(nodes, codes=codes.ravel()).respelled(labels)
    elif within is not None:
        require_joined_labels(nodes.texts, table.name, table.header, within)
    notes = []
    if finder.unclear_comment:
        notes.append(
            f"{table.name}, line {finder.unclear_comment}: skipped as a comment, though it could be a row"
        )
    return Records(table.name, table.header, nodes, dict(zip(wanted, others, strict=True)), notes, finder)


def _as_labels(ids: Column) -> Column:
    """Give each label of a column its standard spelling, and refuse a field that cannot be a label."""
    ids = ids.respelled([spell(text) for text in ids.texts])
    missing = [code for code, text in enumerate(ids.texts) if is_missing(text)]
    if "" in ids.texts:
        raise ids.error(ids.texts.index(""), f"the label is missing in column {quote(ids.title)}")
    if missing and len(ids.texts) > len(missing) == sum(not is_number(text) for text in ids.texts):
        raise ids.error(missing[0], f"{quote(ids.texts[missing[0]])} stands for a missing label")
    refuse_spoiled_labels(ids.texts, ids.error)
    return ids


def find_labelled_header(text: str, name: str, titles: Sequence[str]) -> Table | None:
    """Return the table below the first rows' header that has one of these titles, if there is one."""
    for title in map(plain_title, titles):
        table = find_header(text, name, {title: title}, {title})
        if table is not None and not is_among_rows(table):
            if table.width == 1:
                table.delimiter = "\t"  # a lone column of names may hold spaces and commas
            return table
    return None


def label_column(table: Table, titles: Sequence[str], within: ColumnName | None) -> int:
    """Return the column with the first of these titles that the table has, or else its first column.

    The column of groups is passed over.
    """
    for title in titles:
        if columns_titled(table.header, title):
            return find_column(table, title)
    return 1 if group_column(table, within) == 0 and table.width > 1 else 0
