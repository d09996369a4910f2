"""Rows like `1700000020 11 12`: a time, a layer or a row number, and then the two ends."""

from influence_cli.readers.readings.edge_list.ends.claim import (
    CLOSE_KINSHIP,
    ENOUGH_ROWS,
    FAIR_KINSHIP,
    Claim,
    could_be_ends,
)
from influence_cli.readers.table.sample import Pair, Profile

_CLEAR_LEAD = 0.2  # in kinship, of the ends over the first two columns
_MOST_RATINGS = 10  # distinct values


def recognize(columns: list[Profile]) -> Claim | None:
    """Claim the second and third columns, if the first is a time or a serial number."""
    time, source, target = columns[:3]
    first_two = Pair(time, source)
    are_both_times = source.is_time and time.is_time and first_two.kinship + first_two.range_overlap > 0
    if source.is_dates or are_both_times or not could_be_ends(Pair(source, target)):
        return None
    cannot_be_an_id = time.is_dates or (time.is_fractional and not source.is_fractional)
    if cannot_be_an_id or _counts_time(time, source, target):
        reason = "the first column looks like a time or a serial number, and the next two share their values"
        return Claim(1, 2, reason)
    return None


def _counts_time(time: Profile, source: Profile, target: Profile) -> bool:
    """Whether a first column of whole numbers is a time. It could also be the sorted sources of a list."""
    ends, first_two = Pair(source, target), Pair(time, source)
    is_star = time.distinct == 1 and source.is_unique
    likeness = first_two.kinship
    if ends.overlap < FAIR_KINSHIP:
        likeness = max(likeness, first_two.range_overlap)
    if is_star or likeness >= FAIR_KINSHIP or ends.kinship < first_two.kinship + _CLEAR_LEAD:
        return False

    if time.is_unix_time:
        may_be_ratings = ends.meet_by_chance and min(source.distinct, target.distinct) <= _MOST_RATINGS
        return not may_be_ratings and (time.rises or ends.avoid_each_other)
    if ends.meet_by_chance or not time.rises:
        return False
    is_long = time.rows > ENOUGH_ROWS
    are_many_and_akin = ends.is_large and ends.kinship >= CLOSE_KINSHIP
    if time.ticks and (ends.is_ordered or are_many_and_akin or (ends.repeats and is_long)):
        return True
    are_names = not source.numbers and not target.numbers
    has_lower_end_first = is_long and ends.is_ordered and not ends.loops and not target.rises
    return ends.avoid_each_other or are_names or has_lower_end_first
