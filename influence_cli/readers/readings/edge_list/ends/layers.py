"""Rows like `11 1 12 1`: a multilayer network, in which each end is followed by its layer or group."""

from influence_cli.readers.readings.edge_list.ends.claim import (
    CLOSE_KINSHIP,
    ENOUGH_ROWS,
    FAIR_KINSHIP,
    SOME_KINSHIP,
    Claim,
    could_be_ends,
)
from influence_cli.readers.table.sample import Pair, Profile

_NEARLY_ALL = 0.9  # of the rows


def recognize(columns: list[Profile]) -> Claim | None:
    """Claim the first and third columns, if the second and fourth are layers."""
    if len(columns) < 4:
        return None
    source, layer, target, other_layer = columns[:4]
    ends, layers, rows = Pair(source, target), Pair(layer, other_layer), source.rows
    if rows < 3 or layers.kinship < FAIR_KINSHIP or not could_be_ends(ends):
        return None
    may_be_surnames = not source.numbers and not layer.numbers and layers.loops < _NEARLY_ALL * rows
    if may_be_surnames or layer.distinct >= max(source.distinct, target.distinct):
        return None

    # In a multiplex network, an edge stays in its layer, or else joins a node to itself in another.
    is_multiplex = layers.loops + ends.loops >= _NEARLY_ALL * rows and 2 * layers.loops >= rows
    ends_stand_out = (
        rows > ENOUGH_ROWS
        and ends.kinship >= CLOSE_KINSHIP
        and ends.avoid_each_other
        and Pair(source, layer).kinship < SOME_KINSHIP
    )
    if is_multiplex or ends_stand_out:
        return Claim(0, 2, "each end seems to be followed by its layer, and layers are merged")
    return None
