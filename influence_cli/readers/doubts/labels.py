"""Signs that some labels from a table are not the nodes that they seem to be."""

import re
from itertools import groupby, islice

import numpy as np

from influence_cli.networks.labels import is_integer, some
from influence_cli.readers.advice import Doubt, offer_groups, offer_survey
from influence_cli.readers.doubts.outcome import Outcome
from influence_cli.readers.readings.titles import names_ends
from influence_cli.readers.table.fields import MISSING
from influence_cli.readers.table.labels import is_remark, is_rounded, loose_spelling
from influence_cli.readers.table.within import names_a_group
from influence_cli.text.decoding import quote

# The patterns that begin with a newline are searched for in `Outcome.joined_labels`.
_MONTH = "jan|feb|mar|apr|may|jun|jul|aug|sept?|oct|nov|dec"
_DATE = re.compile(
    r"\n([0-9]{4}-[0-9]{2}-[0-9]{2}(?: 00:00:00)?|[0-9]{1,2}/[0-9]{1,2}/[0-9]{2,4}"
    rf"|[0-9]{{1,2}}[-.] ?(?:{_MONTH})(?:-[0-9]{{2,4}})?|(?:{_MONTH})-[0-9]{{2}})(?=\n)",
    re.IGNORECASE,
)
_RULE = re.compile(r"\n([-=]{2,})(?=\n)")  # as under the header of a table in Markdown
_END_TITLES = {"source", "target", "from", "to", "src", "dst", "ego", "alter", "sender", "receiver"}
_NINES = re.compile(r"9+[89]")  # as surveys code a missing answer
_MOST_STRAYS = 4  # labels that are text, among integers; more are hardly an accident
_FEWEST_NODES = 4
_RESTARTING = 1.3  # if an id is in so many groups on average, ids seem to restart


def ids_restart_in_groups(outcome: Outcome) -> Doubt | None:
    """Look for an ignored column of groups such as villages, of which several have the same ids."""
    rows = outcome.draft.edge_rows
    if rows is None or rows.labels.dtype == object or not rows.header:
        return None
    for column in rows.ignored:
        if not names_a_group(rows.header[column]):
            continue
        sampled = zip(*(rows.sample.fields(each) for each in (column, *rows.ends)), strict=True)
        ids_by_group = [
            {id_ for _, *ends in members for id_ in ends}
            for _, members in groupby(sampled, key=lambda fields: fields[0])
        ]
        are_groups_together = len(ids_by_group) == len(set(rows.sample.fields(column)))
        if are_groups_together and sum(map(len, ids_by_group)) >= _RESTARTING * len(
            set().union(*ids_by_group)
        ):
            cause = f"an id that occurs in several groups of column {rows.shown(column)} is read as one node"
            return Doubt(cause, [offer_groups(column, rows.header)], outcome.keys_for_format)
    return None


def text_among_integers(outcome: Outcome) -> Doubt | None:
    """Look for a few labels of text among integers, as a second header, a footer or a slip leaves."""
    labels = outcome.text_labels
    strays = list(islice((label for label in labels if not is_integer(label)), _MOST_STRAYS + 1))
    if not strays or len(strays) > _MOST_STRAYS or 2 * len(strays) >= len(labels):
        return None
    cause = f"a node is made of {some(strays)}, though all other labels are integers"
    return Doubt(cause, (), outcome.keys_for_format)


def changed_by_a_spreadsheet(outcome: Outcome) -> Doubt | None:
    """Look for dates or rounded numbers among names, which a spreadsheet makes of SEPT2 or 2310009E13."""
    joined = outcome.joined_labels
    changed = _DATE.findall(joined) if any(mark in joined for mark in "-/.") else []
    if "+" in joined:
        changed += filter(is_rounded, outcome.text_labels)
    if not changed or len(changed) == len(outcome.text_labels):
        return None
    cause = (
        f"labels such as {some(changed[:2])} may be names that a spreadsheet has turned into dates or "
        "numbers; if so, import their columns as text"
    )
    return Doubt(cause, (), outcome.keys_for_format)


def labels_look_alike(outcome: Outcome) -> Doubt | None:
    """Look for two labels that differ only in letter case, spaces, leading zeros or a final point."""
    joined = outcome.joined_labels  # one long text is tested much faster than many short ones
    is_plain = joined.isascii() and not any(mark in joined for mark in (".\n", "  ", "\t", "\n0"))
    if is_plain and len(outcome.lower_case_labels) == len(outcome.text_labels):
        return None
    first_with: dict[str, str] = {}
    for label in outcome.text_labels:
        twin = first_with.setdefault(loose_spelling(label), label)
        if twin != label:
            cause = f"labels that look alike, such as {quote(twin)} and {quote(label)}, are two nodes"
            return Doubt(cause, (), outcome.keys_for_format)
    return None


def several_names_in_a_label(outcome: Outcome) -> Doubt | None:
    """Look for a target such as "Al; Bo", all of whose parts are nodes themselves."""
    rows = outcome.draft.edge_rows
    if rows is None or not any(mark in outcome.joined_labels for mark in ",;|"):
        return None
    nodes = set(outcome.text_labels)
    for label in rows.sample.fields(rows.ends[1]):
        parts = [part.strip(" []'") for part in re.split("[,;|]", label)]
        if len(parts) > 1 and nodes.issuperset(parts):
            cause = (
                f"one node is made of {quote(label)}, which seems to list several; an edge list has one a row"
            )
            return Doubt(
                cause, [offer_survey(rows.ends[0], [rows.ends[1]], rows.header)], outcome.keys_for_format
            )
    return None


def code_for_no_node(outcome: Outcome) -> Doubt | None:
    """Look for a label of an edge list that is a usual code for a missing answer, such as NA, −1 or 999."""
    rows = outcome.draft.edge_rows
    if rows is None or len(rows.labels) < _FEWEST_NODES:
        return None
    codes: list[object] = []
    if outcome.lower_case_labels & MISSING:
        codes += [label for label in outcome.text_labels if label.lower() in MISSING]
    if "--" in outcome.joined_labels or "==" in outcome.joined_labels:
        codes += _RULE.findall(outcome.joined_labels)
    if rows.labels.dtype != object:
        negative, highest = rows.labels[rows.labels < 0], rows.labels.max()
        if len(negative) == 1:
            codes.append(negative[0])
        if _NINES.fullmatch(str(highest)) and 2 * rows.labels[rows.labels < highest - 1].max() < highest:
            codes.append(highest)
    if not codes:
        return None
    return Doubt(f"a node is made of {some(codes)}, which may stand for none", (), outcome.keys_for_format)


def second_header_as_an_edge(outcome: Outcome) -> Doubt | None:
    """Look for a row like `Source,Target` among the edges, as where two files were joined."""
    rows = outcome.draft.edge_rows
    titles = sorted(outcome.lower_case_labels & _END_TITLES)
    if rows is None or not names_ends(titles):
        return None
    nodes = [node for node, label in enumerate(outcome.text_labels) if label.lower() in titles]
    is_title = np.isin(rows.pairs, nodes)
    if is_title[0].any() or (is_title[:, 0] != is_title[:, 1]).any():
        return None
    cause = f"a node is made of {some(rows.labels[nodes])}, which may be the header of a second table"
    return Doubt(cause, (), outcome.keys_for_format)


def footer_as_an_edge(outcome: Outcome) -> Doubt | None:
    """Look for a last row like `Source: own survey,2021`, whose first field occurs in no other."""
    rows = outcome.draft.edge_rows
    if rows is None or len(rows.labels) < _FEWEST_NODES or not outcome.text_labels:
        return None
    source = rows.pairs[-1, 0]
    label, first_label = str(rows.labels[source]), str(rows.labels[rows.pairs[0, 0]])
    if not is_remark(label) or is_remark(first_label) or (rows.pairs[:-1] == source).any():
        return None
    return Doubt(
        f"the last row is read as an edge, but {quote(label)} may be a remark", (), outcome.keys_for_format
    )
