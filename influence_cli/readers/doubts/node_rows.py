"""Signs that a table which was read as an edge list has a row for each node, and not for each edge."""

from influence_cli.readers.advice import AS_INCIDENCE, Doubt, offer_ends, offer_survey
from influence_cli.readers.doubts.outcome import Outcome
from influence_cli.readers.evidence import EdgeRows
from influence_cli.readers.readings.titles import ATTRIBUTE_OF_A_NODE, NOT_AN_END
from influence_cli.readers.table.fields import is_missing

_FEWEST_ROWS = 3
_NEARLY_ALL = 0.9  # of a column's values, that must be the ids of rows
_LEAST_NAMED = 0.3  # distinct nominees for each nomination; a rating has only a few values
_LABEL_TITLES = ("node", "id", "name", "label", "vertex", "nodeid")


def other_columns_name_the_rows(outcome: Outcome) -> Doubt | None:
    """Look for a survey: one column tells the rows apart, and two or more hold the ids of other rows."""
    rows = outcome.rows_with_open_ends
    if rows is None or not rows.are_ends_guessed or not rows.ignored or len(rows.pairs) <= _FEWEST_ROWS:
        return None
    for ids, profile in outcome.profiles.items():
        is_index = bool(rows.header) and not rows.title(ids)  # as pandas and R write it
        if ids > rows.ends[0] or not profile.is_unique or profile.is_time or is_index:
            continue
        nominees = [
            column for column in sorted((*rows.ends, *rows.ignored)) if _names_rows(rows, column, ids)
        ]
        if len(nominees) > 1:
            offers = [offer_survey(ids, nominees, rows.header)]
            if tuple(nominees[:2]) != rows.ends:
                offers.append(offer_ends(nominees[0], nominees[1], rows.header))
            cause = (
                f"each row is read as one edge, but the columns {', '.join(map(rows.shown, nominees))} all "
                f"hold ids from column {rows.shown(ids)}"
            )
            return Doubt(cause, offers, rows.keys_for_ends())
    return None


def _names_rows(rows: EdgeRows, column: int, ids: int) -> bool:
    """Whether a column holds the ids of many other rows, and never that of its own."""
    own_ids = rows.sample.fields(ids)
    fields = [field.removesuffix(".0") for field in rows.sample.fields(column)]
    named = [field for field in fields if not is_missing(field)]
    if (
        not named
        or ATTRIBUTE_OF_A_NODE.fullmatch(rows.title(column))
        or any(map(str.__eq__, fields, own_ids))
    ):
        return False
    known = set(own_ids)
    if len(own_ids) < len(rows.pairs) and all(map(str.isdecimal, own_ids + named)):
        # The sample lacks most ids, so it must do that the numbers reach about as high.
        highest_id, highest_named = max(map(float, own_ids)), max(map(float, named))
        found = named if _NEARLY_ALL * highest_id <= highest_named <= highest_id / _NEARLY_ALL else []
    else:
        found = [field for field in named if field in known or field == "0"]
    are_many = len(set(found)) >= max(_LEAST_NAMED * len(named), _FEWEST_ROWS)
    return are_many and len(found) >= _NEARLY_ALL * len(named)


def rows_describe_nodes(outcome: Outcome) -> Doubt | None:
    """Look for a table of nodes: each row has a label of its own, and what follows looks like attributes."""
    rows = outcome.rows_with_open_ends
    if rows is None or not rows.are_ends_guessed or len(rows.pairs) < _FEWEST_ROWS:
        return None
    first = min(outcome.profiles)
    labels, chosen = outcome.profiles[first], outcome.pair(rows.ends)
    if not labels.is_unique or labels.is_time:
        return None
    cause = (
        f"this looks like a table of nodes, not of edges: each row has its own label in column "
        f"{rows.shown(first)}, and column {rows.shown(rows.ends[1])} seems to describe that node"
    )
    is_titled_as_labels = rows.title(first) in _LABEL_TITLES
    if is_titled_as_labels and any(ATTRIBUTE_OF_A_NODE.fullmatch(rows.title(end)) for end in rows.ends):
        advice = "Name a file or a sheet of edges instead; this one may serve as network.node_table"
        return Doubt(f"{cause}. {advice}", (), rows.keys_for_ends(), is_absurd=True)

    if first not in rows.ends:  # the ends are two further columns, such as two counts
        is_suspect = not labels.numbers and chosen.are_numbers and chosen.meet_by_chance
    elif is_titled_as_labels:
        is_suspect = chosen.overlap == 0 or bool(NOT_AN_END.fullmatch(rows.title(rows.ends[1])))
    else:
        are_names_and_numbers = bool(labels.numbers) != bool(chosen.second.numbers)
        is_suspect = are_names_and_numbers and not set(labels.fields) & set(chosen.second.fields)
    if not is_suspect or len(rows.pairs) == _FEWEST_ROWS:
        return None
    return Doubt(cause, [AS_INCIDENCE] if rows.ignored else [], rows.keys_for_ends())
