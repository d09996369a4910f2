"""Which other two columns of an edge list could be its ends. The signs in `ends.py` build on this."""

from itertools import combinations

from influence_cli.readers.doubts.outcome import Outcome
from influence_cli.readers.evidence import EdgeRows
from influence_cli.readers.readings.edge_list.ends.claim import FAIR_KINSHIP, could_be_ends
from influence_cli.readers.readings.titles import NOT_AN_END, twin_stem
from influence_cli.readers.table.sample import Pair, Profile

Columns = tuple[int, int]

_CLEAR_LEAD = 0.15  # in kinship
_FEW_ROWS, _MANY_ROWS = 4, 10


def possible_ends(outcome: Outcome, rows: EdgeRows) -> dict[int, Profile]:
    """Return the columns that neither their values nor their titles rule out as ends."""
    found = {}
    for column, profile in outcome.profiles.items():
        is_titled_otherwise = bool(rows.header and NOT_AN_END.fullmatch(rows.title(column)))
        is_serial = (
            column > max(rows.ends) and profile.is_unique and profile.rises and profile.rows > _FEW_ROWS
        )
        holds_no_ids = profile.is_measured or profile.fields[0].startswith("{") or is_serial
        if not holds_no_ids and (column in rows.ends or not is_titled_otherwise):
            found[column] = profile
    return found


def pairs_like_ends(outcome: Outcome, rows: EdgeRows) -> list[Columns]:
    """List the other pairs of columns that share their values and seldom meet, with the most akin first."""
    kinship = {}
    for columns in combinations(possible_ends(outcome, rows), 2):
        if set(columns) == set(rows.ends):
            continue
        pair = outcome.pair(columns)
        # Names seldom coincide by chance, so among them any shared value counts.
        are_spread_alike = pair.range_overlap >= FAIR_KINSHIP or not pair.are_numbers
        are_akin = could_be_ends(pair) or (pair.overlap > 0 and are_spread_alike)
        is_spell = pair.first.is_unix_time and pair.is_ordered
        if are_akin and not is_spell and _count_nodes(pair) > 2 and _seldom_meet(pair):
            kinship[columns] = pair.kinship
    return sorted(kinship, key=kinship.__getitem__, reverse=True)


def pairs_that_vary(outcome: Outcome, rows: EdgeRows) -> list[Columns]:
    """List the other pairs of columns that could at least name two kinds of node."""
    varying = [
        column
        for column, profile in possible_ends(outcome, rows).items()
        if profile.distinct > 1 and not (column in rows.ends and profile.is_unix_time)
    ]
    return [columns for columns in combinations(varying, 2) if set(columns) != set(rows.ends)]


def is_rival(columns: Columns, outcome: Outcome, rows: EdgeRows) -> bool:
    """Whether one of the `pairs_like_ends` has as good a claim as the pair that was read."""
    other, chosen = outcome.pair(columns), outcome.pair(rows.ends)
    are_apart = not set(columns) & set(rows.ends)
    if _are_same_network(other, chosen):
        return False
    if not rows.are_ends_guessed:  # titles are trusted, unless other columns tell more nodes apart
        return are_apart and _count_nodes(other) > _count_nodes(chosen) and not other.are_numbers
    if _are_twins(columns, rows) != _are_twins(rows.ends, rows):
        return _are_twins(columns, rows)
    if other.kinship >= chosen.kinship + _CLEAR_LEAD or not _seldom_meet(chosen):
        return True
    if chosen.overlap == 0 and not other.are_numbers:
        return True
    is_long = chosen.first.rows > _MANY_ROWS
    is_as_akin = is_long and other.kinship >= chosen.kinship - _CLEAR_LEAD
    if other.kinship >= FAIR_KINSHIP and (are_apart or is_as_akin):
        return True
    return is_long and chosen.first.counts_rows


def _seldom_meet(pair: Pair) -> bool:
    """Whether two columns are equal in at most a quarter as many rows as unrelated ones would be."""
    return pair.loops <= pair.chance_loops / 4


def _count_nodes(pair: Pair) -> int:
    return len(pair.first.counts.keys() | pair.second.counts.keys())


def _are_twins(columns: Columns, rows: EdgeRows) -> bool:
    """Whether two columns have titles such as person1 and person2."""
    return twin_stem(rows.title(columns[0]), rows.title(columns[1])) is not None


def _are_same_network(one: Pair, other: Pair) -> bool:
    """Whether two pairs of columns differ only in what they call the nodes, as ids and names do."""
    matches = set(zip(one.first.values, other.first.values, strict=True))
    matches |= set(zip(one.second.values, other.second.values, strict=True))
    return len(matches) == _count_nodes(one) == _count_nodes(other)
