"""A column that gives each edge its own direction: Gephi's `Type`, flags titled `directed`, or arrows."""

import numpy as np

from influence_cli.numerics.arrays import Array
from influence_cli.readers.readings.comments import FLAGS
from influence_cli.readers.readings.edge_list.layout import Layout
from influence_cli.readers.table.fields import plain_title
from influence_cli.readers.weights.weighing import Blame
from influence_cli.text.decoding import quote

# For each mark, whether the edge is directed.
_TYPES = {"directed": True, "undirected": False, "mutual": False}
_ARROWS = dict.fromkeys(("->", "-->", "=>", "→", ">"), True) | dict.fromkeys(("--", "-", "<->", "↔"), False)
_IS_ARC = _TYPES | FLAGS | _ARROWS


def find_direction_column(layout: Layout, ends: tuple[int, int]) -> int | None:
    """Return the column of directions, if there is one. A column `Type` may hold something else."""
    between = min(ends) + 1
    marks = set(layout.first_fields(between))
    if ends[1] == between + 1 and marks <= _ARROWS.keys() and any(_ARROWS[mark] for mark in marks):
        return between
    for column, title in enumerate(map(plain_title, layout.table.header)):
        has_types = any(field.lower() in _TYPES for field in layout.first_fields(column))
        is_type = title in ("type", "edgetype", "direction") and has_types
        if column not in ends and (is_type or title == "directed"):
            return column
    return None


def mark_arcs(fields: list[str], blame: Blame) -> Array:
    """Mark the rows whose field in the column of directions says that the edge is directed."""
    is_arc = {field: _IS_ARC.get(field.lower()) for field in set(fields)}
    if None in is_arc.values():
        row = next(row for row, field in enumerate(fields) if is_arc[field] is None)
        raise blame(row, f"{quote(fields[row])} should be Directed or Undirected")
    return np.fromiter(map(is_arc.__getitem__, fields), bool, len(fields))
