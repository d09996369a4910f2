"""The table of per-node thresholds: columns `node`, `on` and `off`, of which only `on` is required."""

import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, replace
from decimal import Decimal
from pathlib import Path

import numpy as np

from influence_cli.errors import InputError
from influence_cli.networks.labels import as_labels, locate, some, spell
from influence_cli.numerics.arrays import Array, Floats
from influence_cli.readers.limits import within_memory
from influence_cli.readers.messages import error_on_line
from influence_cli.readers.source import binary_format, read_bytes
from influence_cli.readers.table.rows import Table, find_header, key
from influence_cli.spec.formats import FORMATS
from influence_cli.text.decoding import decode, quote

_ROLES = {"node": "node"} | {
    spelling.format(role): role
    for role in ("on", "off")
    for spelling in ("{}", "phi{}", "{}threshold", "threshold{}")
}
_DECIMAL = re.compile(r"([+-]?(?:[0-9]++\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]{1,3})?)\s*(%?)")
_FRACTION = re.compile(r"([0-9]{1,15})/([1-9][0-9]{0,14})")


@dataclass(frozen=True, eq=False)
class ThresholdTable:
    """One pair of thresholds a row. Without `labels` the rows are a sample of their joint distribution."""

    labels: Array | None
    on: Floats
    off: Floats
    name: str = "the threshold table"

    def for_nodes(self, labels: Array | None, nodes: int) -> tuple[Floats, Floats]:
        """The on- and off-thresholds of a network's nodes, in its order."""
        if self.labels is None:
            raise InputError(f"{self.name} cannot be matched to nodes: add a column 'node'")
        names = np.arange(nodes) if labels is None else labels
        rows = locate(self.labels, len(self.labels), names)
        if (rows < 0).any():
            spare = np.delete(self.labels, rows[rows >= 0])
            hint = f" Its rows for {some(spare)} match no node." if len(spare) else ""
            raise InputError(
                f"{self.name} has no row for node {some(names[rows < 0])}; each needs one.{hint}"
            )
        return self.on[rows], self.off[rows]

    def relabelled(self, aliases: Mapping[str, str]) -> "ThresholdTable":
        """The table with each node's label in place of its other name. `aliases` gives them by that name."""
        if self.labels is None or not aliases:
            return self
        labels = [aliases.get(str(name), str(name)) for name in self.labels.tolist()]
        if twice := [label for label, rows in Counter(labels).items() if rows > 1]:
            raise InputError(f"{self.name} has two rows for node {some(twice)}: by its label and by its id")
        return replace(self, labels=as_labels(labels))

    def unused(self, labels: Array | None, nodes: int) -> int:
        """How many rows name no node of the network."""
        return 0 if self.labels is None else int((locate(labels, nodes, self.labels) < 0).sum())


def read_thresholds(path: Path, absolute: bool = False) -> ThresholdTable:
    """Read and validate a threshold table. With `absolute` its values count active inputs.

    A missing off-threshold is one that is never exceeded: 1 for a share, and ∞ for a count.
    """
    name = str(path)
    with within_memory(name):
        data = read_bytes(path)
        if format := binary_format(data, name):
            raise InputError(f"{name} is not text ({FORMATS[format].title}); save the table as CSV")
        table = find_header(decode(data, name), name, _ROLES, required={"on"})
        if table is None:
            raise InputError(f"{name}: found no header with a column 'on'; start with the row node,on,off")
        return _read_rows(table, absolute)


def _read_rows(table: Table, absolute: bool) -> ThresholdTable:
    columns = _columns(table)
    lines: dict[str, int] = {}
    pairs = []
    for line, cells in table.rows():
        row = {role: cells[column] for role, column in columns.items()}
        if "node" in row:
            label = spell(row["node"])
            if not label:
                raise error_on_line(table.name, line, "the cell 'node' is empty")
            if lines.setdefault(label, line) != line:
                raise error_on_line(
                    table.name, line, f"node {quote(label)} has a row already, on line {lines[label]}"
                )
        elif cells[0] and not table.header[0]:
            raise error_on_line(
                table.name, line, "the first column has no name; call it 'node', or remove it"
            )
        read = _count if absolute else _threshold
        on, off = read(row["on"], "on", table.name, line), np.inf if absolute else 1.0
        if row.get("off"):
            off = read(row["off"], "off", table.name, line)
        if on > off:
            raise error_on_line(
                table.name, line, f"on = {on} is above off = {off}, so the node could never be active"
            )
        pairs.append((on, off))
    if not pairs:
        raise InputError(f"{table.name} has no rows below its header")
    ons, offs = np.array(pairs).T.copy()
    return ThresholdTable(as_labels(lines) if lines else None, ons, offs, table.name)


def _columns(table: Table) -> dict[str, int]:
    """Other columns are ignored, unless one of them could be a misnamed `node` or `off`."""
    columns = table.columns(_ROLES)
    unknown = [title for title in table.header if title and key(title) not in _ROLES]
    if unknown and (absent := [role for role in ("node", "off") if role not in columns]):
        raise error_on_line(
            table.name,
            table.line - 1,
            f"unknown column {some(unknown)}, and no column {some(absent)}; rename or remove it",
        )
    return columns


def _count(cell: str, column: str, name: str, line: int) -> float:
    decimal = _DECIMAL.fullmatch(cell if re.fullmatch(r"[0-9]+,[0-9]{3}", cell) else cell.replace(",", "."))
    if not decimal or decimal[2] or not 0 <= float(decimal[1]) < np.inf:
        raise error_on_line(
            name, line, f"{column} = {quote(cell)} is no count of inputs; write it like 2 or 0.5"
        )
    return float(decimal[1])


def _threshold(cell: str, column: str, name: str, line: int) -> float:
    if decimal := _DECIMAL.fullmatch(cell.replace(",", ".")):  # in [0, 1] a comma never marks thousands
        value = float(Decimal(decimal[1]).scaleb(-2)) if decimal[2] else float(decimal[1])
    elif fraction := _FRACTION.fullmatch(cell):
        value = int(fraction[1]) / int(fraction[2])
    else:
        raise error_on_line(name, line, f"{column} = {quote(cell)} is not a number; give one from 0 to 1")
    if not 0 <= value <= 1:
        raise error_on_line(
            name, line, f"{column} = {quote(cell)} is not from 0 to 1; unless absolute, it is a share"
        )
    return value
