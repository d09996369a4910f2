"""Surveys of nominations: a row for each person, whose further columns name other people.

An edge runs from the person who answers to each nominee. Only those with a row are nodes, so codes such as
0, 98 or NA need no list: they are nominees without a row, and are dropped.
"""

import re
from collections import Counter

import numpy as np

from influence_cli.errors import InputError
from influence_cli.networks.labels import as_labels, some, spell
from influence_cli.readers.advice import Doubt, Offer, UnclearError, excerpt_of, offer_groups
from influence_cli.readers.draft import Draft
from influence_cli.readers.instructions import Instructions
from influence_cli.readers.nodes.records import Records, records_of
from influence_cli.readers.readings.edge_list.layout import find_layout
from influence_cli.readers.table.columns import read_columns
from influence_cli.readers.table.fields import filled_width, is_missing
from influence_cli.readers.table.header import column_name, find_column
from influence_cli.readers.table.labels import among_whole_numbers, loose_spelling, whole_numbers
from influence_cli.readers.table.rows import Table
from influence_cli.readers.table.within import group_column, join_labels, names_a_group
from influence_cli.readers.weights.weighing import no_weights
from influence_cli.text.decoding import quote

_BETWEEN_NOMINEES = re.compile(r"[,;|]|(?<=[0-9])\s+(?=[0-9])")  # if one field has several


def read_survey(text: str, name: str, instructions: Instructions) -> Draft:
    """Read a survey, whose columns the user has named: one for the source, and a list for the targets."""
    if not instructions.is_survey:
        raise InputError(f"{name}: a survey needs network.columns, with a list of columns as its target")
    if instructions.weighing:
        raise no_weights(name, "save it as an edge list with a third column")
    layout = find_layout(text, name, instructions)
    table = layout.table
    if not table.header:  # a row may end after its last nominee
        table.is_uneven = True
        table.width = max(filled_width(fields) for _, fields in table.rows())
    source = find_column(table, instructions.columns["source"], "network.columns.source")
    targets = [
        find_column(table, title, "network.columns.target") for title in instructions.columns["target"]
    ]
    if len({source, *targets}) <= len(targets):
        raise InputError(f"{name}: network.columns names one column twice")

    records = records_of(table, source, {column + 1: column for column in targets}, instructions.within)
    notes = [*layout.notes, *records.notes]
    people = records.nodes.respelled(whole_numbers(records.nodes.texts, notes))
    if repeat := records.repeated_node(people):
        offers = [] if instructions.within else _offer_groups(table, source, targets)
        raise UnclearError(f"{repeat}, but a survey has one row for each node", offers, excerpt_of(text))
    labels = [people.texts[code] for code in people.codes.tolist()]

    nominations = _Nominations(labels, _prefixes(table, instructions, len(labels)))
    nominations.read(records)
    draft = Draft(as_labels(labels), arcs=np.array(nominations.arcs, np.int32).reshape(-1, 2), notes=notes)
    draft.nominees_dropped = nominations.dropped.total()
    draft.keeps_direction = True
    draft.node_rows = table, source
    draft.columns = {
        "source": column_name(table.header, source),
        "target": [column_name(table.header, column) for column in targets],
    }
    if nominations.dropped:
        commonest = [nominee for nominee, _ in nominations.dropped.most_common()]
        notes.append(f"dropped the nominees who have no row, most often {some(commonest)}")
    if cause := nominations.suspicion():
        draft.doubts.append(Doubt(cause, confirmation={"format": "survey"}))
    return draft


def _prefixes(table: Table, instructions: Instructions, rows: int) -> list[str]:
    """Return what stands before an id in each row to make it a label: "group:", or nothing."""
    column = group_column(table, instructions.within)
    if column is None:
        return [""] * rows
    [groups], _ = read_columns(table, [column])
    prefixes, codes = join_labels(groups, [""], np.zeros((rows, 1), np.int32))
    return [prefixes[code] for code in codes.ravel().tolist()]


class _Nominations:
    """Collects the arcs between the people with these `labels`, who are in the order of their rows.

    A nominee's id is looked up with the row's one of the `prefixes` before it, and so in its group.
    """

    def __init__(self, labels: list[str], prefixes: list[str]) -> None:
        self.arcs: list[tuple[int, int]] = []
        self.dropped: Counter[str] = Counter()
        self._row_of = {label: row for row, label in enumerate(labels)}
        self._prefixes = prefixes
        self._misspelled: tuple[str, str] | None = None
        self._label_like = {
            self._loosely(label, prefix): label for label, prefix in zip(labels, self._prefixes, strict=True)
        }

    def read(self, records: Records) -> None:
        """Add an arc for each nominee in the records' columns who has a row, and count the others."""
        for column in records.columns.values():
            texts = [spell(text) for text in column.texts]
            for row, code in enumerate(column.codes.tolist()):
                if texts[code]:
                    for nominee in self._nominees_in(texts[code], row):
                        self._add(row, nominee)

    def suspicion(self) -> str | None:
        """Say why the dropped nominees seem to be people with a row after all, if they do."""
        if self._misspelled:
            nominee, label = map(quote, self._misspelled)
            return f"the nominee {nominee} is dropped for want of a row, though {label} has one"
        named = [nominee for nominee in self.dropped if not is_missing(nominee)]
        if not self.arcs or len(named) > len({target for _, target in self.arcs}):
            return "most nominees have no row; check that network.columns.source holds their ids"
        return None

    def _find(self, nominee: str, row: int) -> int | None:
        """Return the row of a person whom the given row names, or None."""
        prefix = self._prefixes[row]
        if prefix + nominee in self._row_of:
            return self._row_of[prefix + nominee]
        if prefix and nominee in self._row_of:  # named in full, from another group
            return self._row_of[nominee]
        [number] = among_whole_numbers([nominee])
        return self._row_of.get(prefix + number)

    def _nominees_in(self, field: str, row: int) -> list[str]:
        """Split a field such as "2; 3" into its nominees. A name that has a row stays whole."""
        if self._find(field, row) is None:
            parts = [part.strip(" []'") for part in _BETWEEN_NOMINEES.split(field)]
            if any(part and self._find(part, row) is not None for part in parts):
                return [part for part in parts if part]
        return [field]

    def _add(self, row: int, nominee: str) -> None:
        target = self._find(nominee, row)
        if target is not None:
            self.arcs.append((row, target))
            return
        self.dropped[nominee] += 1
        prefix = self._prefixes[row]
        if label := self._label_like.get(self._loosely(prefix + nominee, prefix)):
            self._misspelled = self._misspelled or (nominee, label)

    @staticmethod
    def _loosely(label: str, prefix: str) -> str:
        return prefix + loose_spelling(label.removeprefix(prefix))


def _offer_groups(table: Table, source: int, targets: list[int]) -> list[Offer]:
    """Offer each column in whose groups no id occurs twice. Those with the fewest groups come first."""
    others = [column for column in range(table.width) if column != source and column not in targets]
    (ids, *columns), _ = read_columns(table, [source, *others])
    fitting = {}
    for column, groups in zip(others, columns, strict=True):
        combined = groups.codes.astype(np.int64) * len(ids.texts) + ids.codes
        if 2 * len(groups.texts) <= len(ids) and len(np.unique(combined)) == len(ids):
            fitting[column] = groups
    likely = [column for column, groups in fitting.items() if names_a_group(groups.title)] or list(fitting)
    likely.sort(key=lambda column: len(fitting[column].texts))
    return [offer_groups(column, table.header) for column in likely]
