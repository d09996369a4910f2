"""The members of the groups that name them: by their labels, or by their attributes in the node table."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np

from influence_cli.errors import InputError
from influence_cli.networks.labels import spell
from influence_cli.numerics.arrays import Array, Ints
from influence_cli.spec.groups import hint_at_list
from influence_cli.text.decoding import quote

if TYPE_CHECKING:
    from influence_cli.readers.nodes.node_table import NodeTable

_MOST_VALUES_LISTED = 20


def members_where(key: str, where: Mapping[str, Sequence[str]], table: "NodeTable | None") -> Ints:
    """The nodes that have one of the listed values of each attribute. `key` names `where` in errors."""
    if table is None:
        raise InputError(
            f"{key}: the nodes of this network have no attributes. Give them in network.node_table, or list "
            "the members by their labels, as nodes = […]"
        )
    has_all = [_has_value(f"{key}.{name}", table, name, values) for name, values in where.items()]
    return np.flatnonzero(np.all(has_all, axis=0))


def _has_value(key: str, table: "NodeTable", attribute: str, values: Sequence[str]) -> Array:
    if not table.has(attribute):
        columns = (
            f"its columns are {', '.join(map(quote, table.header))}" if table.header else "it has no header"
        )
        raise InputError(f"{key}: {table.name} has no such attribute; {columns}")
    column = table.attribute(attribute)
    meanings = [_meaning(text) for text in column.texts]
    present = sorted({column.texts[code] for code in np.unique(column.codes).tolist()})
    for value in values:
        if _meaning(value) not in map(_meaning, present):
            listed = ", ".join(map(quote, present[:_MOST_VALUES_LISTED]))
            if len(present) > _MOST_VALUES_LISTED:
                listed += f" and {len(present) - _MOST_VALUES_LISTED:,} more"
            raise InputError(
                f"{key}: no node has the value {quote(value)}; there are {listed}{hint_at_list(value)}"
            )
    wanted = set(map(_meaning, values))
    return np.asarray(np.array([meaning in wanted for meaning in meanings])[column.codes])


def _meaning(text: str) -> str:
    """A value in one spelling. A table may write the number 1 as 1.0, and true as TRUE."""
    text = spell(text)
    if text.lower() in ("true", "false"):
        return text.lower()
    whole, point, decimals = text.partition(".")
    if point and decimals.isdigit() and whole.lstrip("-").isdigit():
        return text.rstrip("0").rstrip(".")
    return text
