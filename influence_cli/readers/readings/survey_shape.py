"""Telling a survey of nominations by its header, to suggest the keys that read it.

A survey is never read unasked, since only the user knows which of its questions make the network.
"""

from itertools import groupby, islice
from typing import NamedTuple

from influence_cli.readers.advice import Offer, offer_groups, offer_survey
from influence_cli.readers.instructions import Instructions
from influence_cli.readers.readings.neighbour_lists import list_delimiter
from influence_cli.readers.readings.titles import ATTRIBUTE_OF_A_NODE, NOMINEE, NUMBERED, names_ends
from influence_cli.readers.readings.verdict import Certainty, Verdict
from influence_cli.readers.table.fields import filled_width, is_missing, plain_title
from influence_cli.readers.table.header import shown_column
from influence_cli.readers.table.lines import HEAD_ROWS, body, head
from influence_cli.readers.table.within import names_a_group

_HEADER_WITHIN = 5  # rows
_MOST_ROWS = 20_000  # that are looked at
_MOST_NOMINEES = 100  # that one question asks for; more columns are those of a matrix
_MOST_COLUMNS = 12  # that are tried as the ids
_LEAST_FOUND = 0.6  # the share of the nominees who must have a row
_MOST_SELF_NAMED = 0.2  # the share of the nominations that may go to the row's own id
_MOST_ANSWERS = 7  # on a scale; a column with no more values, in a table of many more rows, names nobody


class _People(NamedTuple):
    """The column of the ids, and that of the groups in which they restart, if they do."""

    ids: int
    groups: int | None


def recognize(text: str, name: str, instructions: Instructions) -> Verdict | None:
    """Tell a survey by columns like friend1 and friend2, whose answers are the ids of other rows."""
    found = _header_and_columns(text, name) if instructions.header is not False else None
    if found is None:
        return None
    header, columns = found
    questions = _questions(header)
    asked = {column for question in questions for column in question}
    candidates = [
        column
        for column, title in enumerate(header)
        if column not in asked and not ATTRIBUTE_OF_A_NODE.fullmatch(plain_title(title))
    ]
    fitting: dict[_People, list[list[int]]] = {}
    for question in questions:
        if people := _find_people(question, candidates[:_MOST_COLUMNS], columns, header):
            fitting.setdefault(people, []).append(question)
    if not fitting:
        return None
    people, questions = next(iter(fitting.items()))

    if len(questions) > 1:
        questions = [[column for question in questions for column in question], *questions]
    offers = [_offer(people, question, header) for question in questions]
    reason = (
        f"this looks like a survey, in which the columns {shown_column(header, questions[0][0])} to "
        f"{shown_column(header, questions[0][-1])} name the ids of other rows"
    )
    if people == _People(0, None):
        return Verdict("survey", Certainty.POSSIBLE, reason, offers, same_as="adjlist")
    is_open = people.ids != 0 and header[0] and NOMINEE.fullmatch(plain_title(header[questions[0][0]]))
    return Verdict("survey", Certainty.OPEN if is_open else Certainty.POSSIBLE, reason, offers)


def _header_and_columns(text: str, name: str) -> tuple[list[str], list[list[str]]] | None:
    """Return a header that has columns for nominees, and the fields below it by column."""
    top = head(text, name).rows
    delimiter = list_delimiter(top[:_HEADER_WITHIN] + top[-_HEADER_WITHIN:])
    line = next((line for line in top[:_HEADER_WITHIN] if _questions(line.fields(delimiter))), None)
    if line is None:
        return None
    header = line.fields(delimiter)
    questions, width = _questions(header), len(header)
    if names_ends(header):
        return None
    rows = [row.fields(delimiter) for row in islice(body(text, line.next_start), _MOST_ROWS)]
    if not rows or any(filled_width(fields) > width for fields in rows):
        return None
    columns = [
        [fields[column].removesuffix(".0") if column < len(fields) else "" for fields in rows]
        for column in range(width)
    ]
    if any(
        header[question[0]] in fields
        for question in questions
        for fields in rows[:HEAD_ROWS]
        if fields != header
    ):
        return None  # the supposed titles are labels such as n1 and n2
    return header, columns


def _questions(header: list[str]) -> list[list[int]]:
    """Group the columns that may hold nominees: those numbered alike, and those that speak of friends."""
    by_stem: dict[str, list[int]] = {}
    for column, title in enumerate(map(plain_title, header)):
        if numbered := NUMBERED.fullmatch(title):
            by_stem.setdefault(numbered["stem"], []).append(column)
        elif NOMINEE.fullmatch(title):
            by_stem.setdefault("", []).append(column)
    return [columns for columns in by_stem.values() if 1 < len(columns) <= _MOST_NOMINEES]


def _find_people(
    question: list[int], candidates: list[int], columns: list[list[str]], header: list[str]
) -> _People | None:
    """Find the column of ids that the answers to one question name best, if they name any."""
    answers = [
        (row, nominee)
        for column in question
        for row, nominee in enumerate(columns[column])
        if not is_missing(nominee) and nominee != "0"
    ]
    rows = len(columns[0])
    may_be_two_ends = len(question) == 2 and not any(
        map(is_missing, columns[question[0]] + columns[question[1]])
    )
    if not answers or (may_be_two_ends and not NOMINEE.fullmatch(plain_title(header[question[0]]))):
        return None

    best, best_share = None, _LEAST_FOUND
    for people in _ways_to_label(candidates, columns, header):
        ids = columns[people.ids]
        groups = [""] * rows if people.groups is None else columns[people.groups]
        labels = set(zip(groups, ids, strict=True))
        found = [(row, nominee) for row, nominee in answers if (groups[row], nominee) in labels]
        self_named = sum(ids[row] == nominee for row, nominee in found)
        is_scale = len({nominee for _, nominee in found}) <= min(_MOST_ANSWERS, len(set(ids)) / 3)
        share = (len(found) - self_named) / len(answers)
        if share > best_share and self_named <= _MOST_SELF_NAMED * len(answers) and not is_scale:
            best, best_share = people, share
    return best


def _ways_to_label(candidates: list[int], columns: list[list[str]], header: list[str]) -> list[_People]:
    """List each column whose values tell all rows apart, alone or within the groups of another column."""
    rows = len(columns[0])
    grouping = [column for column in candidates if _may_be_groups(columns[column], header[column])]
    grouping.sort(key=lambda column: not names_a_group(header[column]))
    ways = []
    for ids in candidates:
        if len(set(columns[ids])) == rows:
            ways.append(_People(ids, None))
            continue
        for groups in grouping:
            if len(set(zip(columns[groups], columns[ids], strict=True))) == rows:
                ways.append(_People(ids, groups))
                break
    return ways


def _may_be_groups(fields: list[str], title: str) -> bool:
    """Whether a column has few values, and keeps the rows of each together or is titled like groups."""
    stretches = sum(1 for _ in groupby(fields))
    return 2 * len(set(fields)) <= len(fields) and (stretches == len(set(fields)) or names_a_group(title))


def _offer(people: _People, nominees: list[int], header: list[str]) -> Offer:
    offer = offer_survey(people.ids, nominees, header)
    return offer if people.groups is None else offer.joined_with(offer_groups(people.groups, header))
