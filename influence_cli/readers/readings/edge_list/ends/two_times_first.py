"""Rows like `0.5 1.5 11 12`: a start and an end, or a date and a time of day, and then the two ends."""

from influence_cli.readers.readings.edge_list.ends.claim import Claim, could_be_ends
from influence_cli.readers.table.sample import Pair, Profile


def recognize(columns: list[Profile]) -> Claim | None:
    """Claim the third and fourth columns, if the first two are times."""
    if len(columns) < 4:
        return None
    start, stop, source, target = columns[:4]
    ends = Pair(source, target)
    if (
        could_be_ends(ends)
        and not source.is_measured
        and source.distinct > 1
        and _are_times(start, stop, ends)
    ):
        return Claim(2, 3, "the first two columns look like times, and the next two share their values")
    return None


def _are_times(start: Profile, stop: Profile, ends: Pair) -> bool:
    if start.is_dates and stop.is_dates:
        return True
    times = Pair(start, stop)
    if not times.is_ordered or ends.meet_by_chance:
        return False
    if start.is_time and stop.is_time:
        return start.rises or ends.avoid_each_other
    are_mostly_instants = 2 * times.loops > start.rows
    return start.rises and ends.avoid_each_other and (are_mostly_instants or (start.ticks and not ends.loops))
