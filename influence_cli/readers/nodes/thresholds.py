"""The table of per-node thresholds: columns `node`, `on` and `off`, of which only `on` is required."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path

import numpy as np

from influence_cli.errors import InputError
from influence_cli.networks.labels import locate, some
from influence_cli.numerics.arrays import Array, Floats
from influence_cli.readers.limits import within_memory
from influence_cli.readers.nodes.opening import open_table
from influence_cli.readers.nodes.records import Records, records_of
from influence_cli.readers.table.columns import Column, read_columns
from influence_cli.readers.table.fields import plain_title
from influence_cli.readers.table.header import ColumnName, find_header
from influence_cli.readers.table.rows import Table
from influence_cli.readers.table.within import group_column
from influence_cli.text.decoding import quote

_ROLES = {"node": "node"} | {
    spelling.format(role): role
    for role in ("on", "off")
    for spelling in ("{}", "phi{}", "{}threshold", "threshold{}")
}
_DECIMAL = re.compile(
    r"(?P<number>[+-]?(?:[0-9]++\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]{1,3})?)\s*(?P<percent>%?)"
)
_FRACTION = re.compile(r"([0-9]{1,15})/([1-9][0-9]{0,14})")
_THOUSANDS = re.compile(r"[0-9]+,[0-9]{3}")


@dataclass(frozen=True, eq=False)
class ThresholdTable:
    """One pair of thresholds a row. Without `records`, the rows are a sample of their joint distribution."""

    name: str
    records: Records | None  # they say which node each row is about
    on: Floats
    off: Floats

    def for_nodes(
        self, labels: Array | None, nodes: int, aliases: Mapping[str, str] | None = None
    ) -> tuple[Floats, Floats]:
        """Return the on- and off-thresholds of a network's nodes, in its order. Each node needs one row.

        `aliases` gives the label of each node that may also be named by an id.
        """
        if self.records is None:
            raise InputError(f"{self.name} cannot be matched to nodes: add a column 'node'")
        column = self.records.labels_as_in(labels, aliases)
        if repeat := self.records.repeated_node(column):
            raise repeat
        node_of_row = locate(labels, nodes, column.texts)[column.codes]
        row_of_node = np.full(nodes, -1)
        row_of_node[node_of_row[node_of_row >= 0]] = np.flatnonzero(node_of_row >= 0)
        if (row_of_node < 0).any():
            names = np.arange(nodes) if labels is None else labels
            spare = [column.texts[code] for code in column.codes[node_of_row < 0]]
            hint = f" Its rows for {some(spare)} match no node." if spare else ""
            raise InputError(
                f"{self.name} has no row for node {some(names[row_of_node < 0])}; each needs one.{hint}"
            )
        return self.on[row_of_node], self.off[row_of_node]


def read_thresholds(
    path: Path, absolute: bool = False, within: ColumnName | None = None, sheet: str | None = None
) -> ThresholdTable:
    """Read and validate a threshold table. With `absolute` its values count active inputs.

    A missing off-threshold is one that is never exceeded: 1 for a share, and ∞ for a count. `within` and
    `sheet` are the network's keys of those names.
    """

    def search(text: str, name: str) -> Table | None:
        return find_header(text, name, _ROLES, required={"on"})

    with within_memory(str(path)):
        table = open_table(path, str(path), search, [sheet, "thresholds"] if sheet else ["thresholds"])
        places = _find_columns(table, within)
        node_column = places.pop("node", None)
        if node_column is None:
            records, columns = None, _read_sample(table, places)
        else:
            records = records_of(table, node_column, places, within)
            columns = records.columns
            if repeat := records.repeated_node():
                raise repeat

    never = np.inf if absolute else 1.0
    on = _values(columns["on"], "on", absolute, default=None)
    off = _values(columns["off"], "off", absolute, never) if "off" in columns else np.full(len(on), never)
    if (on > off).any():
        row = int(np.argmax(on > off))
        problem = f"on = {on[row]} is above off = {off[row]}, so the node could never be active"
        raise columns["on"].row_error(row, problem)
    return ThresholdTable(table.name, records, on, off)


def _find_columns(table: Table, within: ColumnName | None) -> dict[ColumnName, int]:
    """Find the column of each role. Others are ignored, unless one could be a misnamed `node` or `off`."""
    places: dict[ColumnName, int] = dict(table.columns(_ROLES).items())
    if "on" not in places:
        raise InputError(f"{table.name}: found no header with a column 'on'; start with the row node,on,off")
    groups = group_column(table, within)
    unknown = [
        title
        for column, title in enumerate(table.header)
        if title and plain_title(title) not in _ROLES and column != groups
    ]
    absent = [role for role in ("node", "off") if role not in places]
    if unknown and absent:
        raise table.header_error(
            f"unknown column {some(unknown)}, and no column {some(absent)}; rename or remove it"
        )
    return places


def _read_sample(table: Table, places: dict[ColumnName, int]) -> dict[ColumnName, Column]:
    """Read the thresholds of a table that names no nodes."""
    (first, *columns), _ = read_columns(table, [0, *places.values()])
    if not len(first):
        raise InputError(f"{table.name} has no rows below its header")
    if not table.header[0]:
        for code, text in enumerate(first.texts):
            if text:
                raise first.error(code, "the first column has no name; call it 'node', or remove it")
    return dict(zip(places, columns, strict=True))


def _values(column: Column, role: str, absolute: bool, default: float | None) -> Floats:
    """Return the threshold in each row of a column. An empty field stands for any `default`."""
    values = np.empty(len(column.texts))
    for code, text in enumerate(column.texts):
        try:
            if not text and default is not None:
                values[code] = default
            else:
                values[code] = _as_count(text) if absolute else _as_share(text)
        except ValueError as fault:
            raise column.error(code, f"{role} = {quote(text)} {fault}") from None
    return values[column.codes]


def _as_count(text: str) -> float:
    """Read a number of active inputs. The likes of 1,234 are refused, as the comma has two meanings."""
    decimal = None if _THOUSANDS.fullmatch(text) else _DECIMAL.fullmatch(text.replace(",", "."))
    if not decimal or decimal["percent"] or not 0 <= float(decimal["number"]) < np.inf:
        raise ValueError("is no count of inputs; write it like 2 or 0.5")
    return float(decimal["number"])


def _as_share(text: str) -> float:
    """Read a share, which is written like 0.25, 0,25, 1/4 or 25%."""
    decimal = _DECIMAL.fullmatch(text.replace(",", "."))  # in [0, 1] a comma never marks thousands
    fraction = _FRACTION.fullmatch(text)
    if decimal and decimal["percent"]:
        share = float(Decimal(decimal["number"]).scaleb(-2))
    elif decimal:
        share = float(decimal["number"])
    elif fraction:
        share = int(fraction[1]) / int(fraction[2])
    else:
        raise ValueError("is not a number; give one from 0 to 1")
    if not 0 <= share <= 1:
        raise ValueError("is not from 0 to 1; unless absolute, it is a share")
    return share
