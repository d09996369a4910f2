"""Rows like `Asha knows Bodo`: a relation, an arrow or a number lies between the two ends."""

from influence_cli.readers.readings.edge_list.ends.claim import (
    CLOSE_KINSHIP,
    ENOUGH_ROWS,
    FAIR_KINSHIP,
    Claim,
    could_be_ends,
)
from influence_cli.readers.table.sample import Pair, Profile

# Names seldom coincide by chance, so less kinship shows more among them than among numbers.
_NO_KINSHIP, _KINSHIP_OF_NAMES = 0.05, 0.2


def recognize(columns: list[Profile]) -> Claim | None:
    """Claim the first and third columns, if the second describes the edge."""
    source, link, target, *others = columns
    if not any(field.strip("<>-=–—→↔") for field in link.fields):
        return Claim(0, 2, "only a dash or an arrow lies between them")
    if bool(source.numbers) != bool(target.numbers) or source.is_measured or target.is_measured:
        return None
    if not link.numbers and any(Pair(link, other).kinship for other in others):
        return None  # as with two names that each have a space
    lies_between = _lies_between_numbers if source.numbers else _lies_between_names
    if lies_between(source, link, target):
        return Claim(0, 2, "the column between them seems to describe the edge, and its kinds are merged")
    return None


def _has_few_kinds(source: Profile, link: Profile, target: Profile) -> bool:
    """Whether the link has at most half as many values as there would be nodes."""
    return 2 * link.distinct <= len(source.counts.keys() | target.counts.keys())


def _lies_between_names(source: Profile, link: Profile, target: Profile) -> bool:
    if max(Pair(source, link).kinship, Pair(link, target).kinship) > _NO_KINSHIP:
        return False
    kinship = Pair(source, target).kinship
    if link.numbers:
        return kinship > 0
    are_akin = kinship >= _KINSHIP_OF_NAMES or (kinship > 0 and link.distinct == 1)
    return are_akin and _has_few_kinds(source, link, target)


def _lies_between_numbers(source: Profile, link: Profile, target: Profile) -> bool:
    """The columns could also be a user, an item and a rating, so sharing values is not enough."""
    ends, first_two, is_text = Pair(source, target), Pair(source, link), not link.numbers
    if not could_be_ends(ends) or first_two.kinship >= min(FAIR_KINSHIP, ends.kinship):
        return False
    if target.rises and not is_text:
        return False
    if is_text and link.distinct == 1:
        return True
    if ends.meet_by_chance:
        return False
    if link.is_fractional:
        return True
    if not _has_few_kinds(source, link, target):
        return False
    if ends.kinship >= CLOSE_KINSHIP and ends.avoid_each_other:
        return True
    is_telling = ends.kinship >= FAIR_KINSHIP or link.rows > ENOUGH_ROWS
    return is_text and is_telling and (ends.is_large or first_two.repeats)
