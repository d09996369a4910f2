"""Labels for ids that restart in each group, such as a village or a class: "village:id"."""

import re

import numpy as np

from influence_cli.errors import InputError
from influence_cli.networks.labels import spell
from influence_cli.numerics.arrays import Ints
from influence_cli.readers.table.columns import Column
from influence_cli.readers.table.fields import is_missing, plain_title
from influence_cli.readers.table.header import ColumnName, columns_titled, find_column
from influence_cli.readers.table.integer_blocks import renumber
from influence_cli.readers.table.labels import refuse_spoiled_labels, whole_numbers
from influence_cli.readers.table.rows import Table
from influence_cli.text.decoding import quote

_SEPARATOR = ":"
_GROUP_TITLE = re.compile(
    r"(vil+(age)?|sch(ool|l)?|class(room)?|room|site|city|town|commun(ity)?|group|team|net(work)?|graph)"
    r"(id|no|nr|num|number|name|code)?"
)


def names_a_group(title: str) -> bool:
    """Whether a column's title is one that people give to the groups in which ids restart."""
    return _GROUP_TITLE.fullmatch(plain_title(title)) is not None


def group_column(table: Table, within: ColumnName | None) -> int | None:
    """Return the index of the column of groups, or None if there is no such key or no such column."""
    if within is None or (isinstance(within, str) and not columns_titled(table.header, within)):
        return None
    return find_column(table, within, "network.within")


def join_labels(groups: Column, ids: list[str], id_codes: Ints) -> tuple[list[str], Ints]:
    """Put each row's group before its ids. Return the distinct labels, and the codes as indices into those.

    `id_codes` index `ids`. They have a row for each row of `groups`, and a column for each id in it.
    """
    for code, text in enumerate(groups.texts):
        if is_missing(text):
            raise groups.error(code, f"the column {quote(groups.title)} (network.within) has no value")
    refuse_spoiled_labels(groups.texts, groups.error)
    groups = groups.respelled([spell(text) for text in whole_numbers(groups.texts, [])])
    combined = groups.codes.astype(np.int64)[:, None] * len(ids) + id_codes
    used, codes = renumber(combined)
    group_codes, used_ids = np.divmod(used, max(len(ids), 1))
    pairs = zip(group_codes.tolist(), used_ids.tolist(), strict=True)
    return [f"{groups.texts[group]}{_SEPARATOR}{ids[id_]}" for group, id_ in pairs], codes


def require_joined_labels(labels: list[str], name: str, header: list[str], within: ColumnName) -> None:
    """Refuse a table that has no column of groups, unless its labels are written "group:id" already."""
    bare = next((label for label in labels if _SEPARATOR not in label), None)
    if bare is not None:
        columns = f"; its columns are {', '.join(filter(None, header))}" if header else ""
        raise InputError(
            f"{name} has no column {quote(str(within))} (network.within), and its label {quote(bare)} is "
            f"not written like '{within}{_SEPARATOR}id'{columns}"
        )
