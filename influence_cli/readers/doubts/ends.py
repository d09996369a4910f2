"""Signs that the wrong two columns of an edge list were read as its ends."""

import numpy as np

from influence_cli.readers.advice import AS_ADJACENCY_LIST, Doubt, Offer, offer_ends
from influence_cli.readers.doubts.outcome import Outcome
from influence_cli.readers.doubts.rival_columns import (
    Columns,
    is_rival,
    pairs_like_ends,
    pairs_that_vary,
    possible_ends,
)
from influence_cli.readers.evidence import EdgeRows
from influence_cli.readers.messages import counted
from influence_cli.readers.readings.edge_list.ends.claim import SOME_KINSHIP
from influence_cli.readers.table.sample import Pair

_FEWEST_ROWS = 4  # from which a pattern means something
_MANY_ROWS = 20  # of which it is absurd that they give one edge
_ROWS_PER_EDGE, _FEW_EDGES = 10, 10  # so many rows for each of so few edges are suspect
_MANY_COLUMNS = 8
_MOST_KINDS = 10  # the values of a column that says what kind of edge a row is
_YEARS = (1500, 2100)
_MOSTLY = 0.8
_MOST_OFFERED = 3


def few_edges_from_many_rows(outcome: Outcome) -> Doubt | None:
    """Look for ends that hardly change from row to row, or that are equal in most rows."""
    rows = outcome.rows_with_open_ends
    if rows is None or len(rows.pairs) < _FEWEST_ROWS:
        return None
    count, ends = len(rows.pairs), _named(rows, rows.ends)
    if rows.are_ends_guessed and 2 * np.count_nonzero(rows.pairs[:, 0] == rows.pairs[:, 1]) > count:
        cause = f"{ends} are read as the ends, but most rows have the same in both"
        return Doubt(cause, _offer_other_ends(outcome, rows), rows.keys_for_ends())

    chosen = outcome.pair(rows.ends)
    distinct = len(set(zip(chosen.first.values, chosen.second.values, strict=True)))
    are_few = rows.are_ends_guessed and distinct <= min(_FEW_EDGES, count / _ROWS_PER_EDGE)
    offers = _offer_other_ends(outcome, rows) if distinct == 1 or are_few else []
    if not offers:
        return None
    cause = f"its {count:,} rows give only {counted(outcome.edges, 'edge')} if {ends} are the ends"
    is_absurd = distinct == 1 and (count >= _MANY_ROWS or bool(pairs_like_ends(outcome, rows)))
    return Doubt(cause, offers, rows.keys_for_ends(), is_absurd)


def more_columns_than_rows(outcome: Outcome) -> Doubt | None:
    """Look for a table that lies on its side, or is a matrix, so that nearly all of it was ignored."""
    rows = outcome.rows_with_open_ends
    if rows is None or rows.header or len(rows.ignored) < max(_MANY_COLUMNS, len(rows.pairs)):
        return None
    cause = (
        f"only {_named(rows, rows.ends)} of {len(rows.ignored) + 2:,} are read, in "
        f"{counted(len(rows.pairs), 'row')}; an edge list needs a row for each edge"
    )
    return Doubt(cause, (), rows.keys_for_ends())


def an_end_is_a_time(outcome: Outcome) -> Doubt | None:
    """Look for an end that holds dates, fractions or the readings of a clock, which seldom name nodes."""
    rows = outcome.rows_with_open_ends
    if rows is None:
        return None
    chosen = outcome.pair(rows.ends)
    source, target = chosen.first, chosen.second
    if not (source.is_measured or target.is_measured or _has_a_clock(chosen, rows)):
        return None
    like_ends = pairs_like_ends(outcome, rows)
    are_both_fractions = source.is_fractional and target.is_fractional and not chosen.is_ordered
    if are_both_fractions and chosen.kinship >= SOME_KINSHIP and not like_ends:
        return None  # they are labels such as 1.2

    column = rows.ends[1] if target.is_time and not source.is_time else rows.ends[0]
    example = outcome.profiles[column].fields[0]
    cause = (
        f"column {rows.shown(column)} is read as an end, but seems to hold times or weights, like {example}"
    )
    offers = _offer_other_ends(outcome, rows)
    is_plainly_a_time = source.is_dates or (source.rises and (source.is_fractional or bool(like_ends)))
    if offers and rows.are_ends_guessed and is_plainly_a_time and not target.is_time:
        return Doubt(
            cause, [*offers, offer_ends(*rows.ends, rows.header)], rows.keys_for_ends(), is_absurd=True
        )
    return Doubt(cause, offers, rows.keys_for_ends())


def _has_a_clock(ends: Pair, rows: EdgeRows) -> bool:
    """Whether whole numbers that could be ids are rather rising seconds, or a span of years."""
    source, target = ends.first, ends.second
    if (
        len(rows.ignored) > 1
        and ends.is_ordered
        and _YEARS[0] < min(source.numbers) <= max(target.numbers) < _YEARS[1]
    ):
        return True
    if not rows.ignored or not rows.are_ends_guessed:
        return False
    if source.is_unix_time and target.is_unix_time:
        return source.rises and ends.is_ordered
    return any(end.is_unix_time and end.rises for end in (source, target))


def other_columns_fit_better(outcome: Outcome) -> Doubt | None:
    """Look for another two columns that share their values and avoid self-loops, as the ends of edges do."""
    rows = outcome.rows_with_open_ends
    if rows is None or len(rows.pairs) < _FEWEST_ROWS - 1:
        return None
    rivals = [columns for columns in pairs_like_ends(outcome, rows) if is_rival(columns, outcome, rows)]
    if not rivals:
        return None
    cause = (
        f"{_named(rows, rows.ends)} are read as the ends, but {_named(rows, rivals[0])} share their values "
        "as the ends of edges do"
    )
    return Doubt(cause, _offer_each(rivals, rows), rows.keys_for_ends())


def an_end_numbers_the_rows(outcome: Outcome) -> Doubt | None:
    """Look for sources that are 1, 2, 3, … with no target among them, while further columns were ignored."""
    rows = outcome.rows_with_open_ends
    if rows is None or not rows.are_ends_guessed or len(rows.pairs) < _FEWEST_ROWS:
        return None
    chosen = outcome.pair(rows.ends)
    others = [columns for columns in pairs_that_vary(outcome, rows) if rows.ends[0] not in columns]
    if not chosen.first.counts_rows or chosen.overlap > 0 or not others:
        return None
    cause = f"column {rows.shown(rows.ends[0])} is read as an end, but it seems to number the rows"
    return Doubt(cause, _offer_each(others, rows), rows.keys_for_ends())


def an_end_is_a_kind(outcome: Outcome) -> Doubt | None:
    """Look for an end with only a few values, like a relation or a layer, beside a column with many more."""
    rows = outcome.rows_with_open_ends
    if rows is None or not rows.are_ends_guessed:
        return None
    chosen = outcome.pair(rows.ends)
    kind, node = sorted(rows.ends, key=lambda end: outcome.profiles[end].distinct)
    kinds = outcome.profiles[kind].distinct
    if kinds > _MOST_KINDS or (chosen.overlap > 0 and not chosen.meet_by_chance):
        return None
    rivals = []
    for column, profile in possible_ends(outcome, rows).items():
        is_no_weight = not profile.numbers or (chosen.repeats and not profile.rises)
        if column not in rows.ends and is_no_weight and profile.distinct >= max(2 * kinds, 3):
            rivals.append((min(node, column), max(node, column)))
    if not rivals:
        return None
    cause = f"column {rows.shown(kind)} is read as an end, but has only {counted(kinds, 'value')}"
    return Doubt(cause, _offer_each(rivals, rows), rows.keys_for_ends())


def an_ignored_column_holds_labels(outcome: Outcome) -> Doubt | None:
    """Look for an ignored column in which most names are nodes, so that a row may hold more than one edge."""
    rows = outcome.rows_with_open_ends
    if rows is None or not rows.are_ends_guessed or rows.labels.dtype != object:
        return None
    nodes = {field for end in rows.ends for field in rows.sample.fields(end)}
    for column in rows.ignored:
        names = [field for field in rows.sample.fields(column) if field]
        has_letters = any(map(str.isalpha, "".join(names)))
        if has_letters and sum(name in nodes for name in names) >= _MOSTLY * len(names):
            pairs = [(min(end, column), max(end, column)) for end in rows.ends]
            cause = f"column {rows.shown(column)} is ignored, but it holds the names of nodes"
            return Doubt(cause, [AS_ADJACENCY_LIST, *_offer_each(pairs, rows)], rows.keys_for_ends())
    return None


def _named(rows: EdgeRows, columns: Columns) -> str:
    return f"columns {rows.shown(columns[0])} and {rows.shown(columns[1])}"


def _offer_other_ends(outcome: Outcome, rows: EdgeRows) -> list[Offer]:
    """Offer the pairs of columns that look like ends or, if there are none, those that could be."""
    return _offer_each(pairs_like_ends(outcome, rows) or pairs_that_vary(outcome, rows), rows)


def _offer_each(pairs: list[Columns], rows: EdgeRows) -> list[Offer]:
    return [offer_ends(*columns, rows.header) for columns in pairs[:_MOST_OFFERED]]
