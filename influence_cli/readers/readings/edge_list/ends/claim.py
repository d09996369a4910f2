"""What a layout says if the ends of a table are clearly not its first two columns."""

from typing import NamedTuple

from influence_cli.readers.table.sample import Pair

# The kinship of two columns that may be the ends, that probably are, and that very probably are.
SOME_KINSHIP, FAIR_KINSHIP, CLOSE_KINSHIP = 0.3, 0.5, 0.6
ENOUGH_ROWS = 20  # above which a pattern in the rows is no accident
_FEW_ROWS = 4


class Claim(NamedTuple):
    """The columns of the ends, counted from 0 among those that were weighed, and what speaks for them."""

    source: int
    target: int
    reason: str


def could_be_ends(ends: Pair) -> bool:
    """Whether two columns share their values, and the second is no time or number that follows the ids."""
    source, target = ends.first, ends.second
    numbers_rows = target.rises and not source.rises and target.is_unique and target.rows > _FEW_ROWS
    return (
        ends.kinship >= SOME_KINSHIP and target.distinct > 1 and not target.is_measured and not numbers_rows
    )
