"""Edge lists: SNAP, KONECT, Network Repository, Netzschleuder, Gephi, contact lists and spreadsheets."""

from dataclasses import replace

import numpy as np

from influence_cli.errors import InputError
from influence_cli.numerics.arrays import Array, Floats, Ints
from influence_cli.readers.advice import (
    AS_ADJACENCY_LIST,
    Doubt,
    UnclearError,
    excerpt_of,
    offer_ends,
)
from influence_cli.readers.contacts.times import TIME
from influence_cli.readers.draft import Draft, two_mode
from influence_cli.readers.evidence import EdgeRows
from influence_cli.readers.instructions import Instructions
from influence_cli.readers.messages import IdleKeyNote
from influence_cli.readers.readings.comments import Direction, declared_direction, is_konect
from influence_cli.readers.readings.edge_list.direction_column import find_direction_column, mark_arcs
from influence_cli.readers.readings.edge_list.ends.choose import ChosenBy, Ends, find_ends
from influence_cli.readers.readings.edge_list.first_row import below_counts, check_counts, header_is_an_edge
from influence_cli.readers.readings.edge_list.labels import check_text_labels, note_comment_like_an_edge
from influence_cli.readers.readings.edge_list.layout import Layout, find_layout
from influence_cli.readers.readings.edge_list.ties import Ties, find_ties
from influence_cli.readers.readings.edge_list.time_column import (
    how_to_use_times,
    read_time_columns,
    time_columns,
)
from influence_cli.readers.readings.edge_list.uneven import allow_uneven_rows
from influence_cli.readers.readings.edge_list.weight_column import (
    WeightColumn,
    choose_contact_weights,
    choose_weight_column,
    may_hold_weights,
)
from influence_cli.readers.table.columns import read_columns
from influence_cli.readers.table.header import column_name, find_column, shown_column
from influence_cli.readers.table.integer_blocks import renumber
from influence_cli.readers.table.kept_column import KeptColumn
from influence_cli.readers.table.label_pairs import LabelPairs, MissingEndError
from influence_cli.readers.table.labels import as_nodes, whole_numbers
from influence_cli.readers.table.rows import UnevenRowError
from influence_cli.readers.table.sample import Sample
from influence_cli.readers.table.within import group_column, join_labels
from influence_cli.readers.weights.weighing import HOW_TO_WEIGH, WEIGHTS_IGNORED, Weighing

_MOST_LISTED = 10  # ignored columns, in a note
_TIME_KEY = "network.columns.time"


def read_edge_list(text: str, name: str, instructions: Instructions) -> Draft:
    """Read a table with one edge in each row. Errors call the file `name`."""
    return _read(find_layout(text, name, instructions), instructions)


def _read(layout: Layout, instructions: Instructions) -> Draft:
    """Choose the ends and read the rows. If a row is no edge, offer the readings that allow for such rows."""
    table, notes = layout.table, list(layout.notes)
    groups = group_column(table, instructions.within)
    taken, times = {} if groups is None else {groups: "network.within"}, []
    if "time" in instructions.columns:
        times = time_columns(layout, find_column(table, instructions.columns["time"], _TIME_KEY))
        taken |= dict.fromkeys(times, _TIME_KEY)
    ends = find_ends(layout, instructions, taken, notes)
    if clashes := taken.keys() & ends.columns:
        raise InputError(f"{table.name}: {taken[min(clashes)]} names a column that holds the ends")
    allow_uneven_rows(layout, ends, notes)
    try:
        return _Reader(layout, ends, groups, times, instructions, notes).read()
    except UnevenRowError as error:
        raise UnclearError(str(error), [offer_ends(*ends.columns, table.header)]) from None
    except MissingEndError as error:
        as_list = AS_ADJACENCY_LIST._replace(meaning="a list in which a node without edges has a row alone")
        offers = [as_list] if table.width == 2 else []
        raise UnclearError(str(error), offers, excerpt_of(table.text)) from None


class _Reader:
    """Reads the rows of an edge list whose ends, and any columns of `groups` and of `times`, are chosen."""

    def __init__(
        self,
        layout: Layout,
        ends: Ends,
        groups: int | None,
        times: list[int],
        instructions: Instructions,
        notes: list[str],
    ) -> None:
        self._layout, self._table, self._ends, self._groups = layout, layout.table, ends, groups
        self._times, self._instructions, self._notes = times, instructions, notes
        directions = find_direction_column(layout, ends.columns)
        self._directions = None if directions is None else KeptColumn(directions)
        self._spare = [
            column
            for column in range(self._table.width)
            if column not in (*ends.columns, directions, groups, *times)
            and set(layout.first_fields(column)) - {"", "{}"}
        ]
        self._told_weight = self._find_told_weight()
        self._weights = self._find_weights(instructions.weighing) if instructions.weighing else None

    def read(self) -> Draft:
        """Read all the rows. They are read again if they show that the first was taken for what it is not."""
        layout, table, instructions = self._layout, self._table, self._instructions
        kept = [self._weights.kept if self._weights else None, self._directions]
        rows = LabelPairs(table, self._ends.columns, [column for column in kept if column])
        if not len(rows.pairs):
            raise table.header_error("there are no edges below this header")
        is_header_guessed = instructions.header is None and not instructions.titles()
        if is_header_guessed and header_is_an_edge(layout, self._ends, rows, self._notes):
            draft = read_edge_list(table.text, table.name, replace(instructions, header=False))
            draft.notes.insert(0, self._notes[-1])
            return draft
        if shorter := below_counts(layout, self._ends, rows, instructions):
            return _read(shorter, instructions)
        return self._make_draft(rows)

    def _make_draft(self, rows: LabelPairs) -> Draft:
        layout, instructions, notes = self._layout, self._instructions, self._notes
        ids, pairs = rows.numbers, rows.pairs
        if rows.tokens:
            ids, pairs = as_nodes(whole_numbers(rows.tokens, notes), pairs)
        labels, pairs = self._within_groups(ids, pairs)
        declared = declared_direction(layout.comments, notes)
        doubts = check_counts(
            layout, None if declared == "bipartite" else len(labels), len(pairs), instructions, notes
        )
        is_arc = mark_arcs(self._directions.tokens(), rows.error) if self._directions else None
        value_columns = self._spare if self._told_weight is None else [self._told_weight]
        ties = find_ties(layout, value_columns, pairs, len(labels), instructions, notes)
        is_edge = ties.is_edge if ties else None
        if declared is None and ties and ties.are_arcs:
            declared = "directed"
        weights = self._weights.values(rows.error, is_edge) if self._weights else None
        if ids.dtype == object:
            check_text_labels(layout, self._ends, self._times, rows)
        else:
            note_comment_like_an_edge(layout, rows.unclear_comment, notes)

        draft, row_of = _sort_by_direction(labels, pairs, is_edge, declared, is_arc, weights)
        if self._times:
            ticks, draft.span = read_time_columns(layout, self._times)
            draft.edge_columns[TIME] = ticks[row_of]
            if instructions.weighing and weights is None:
                draft.weights = np.ones(len(draft.edge_columns[TIME]))
        ignored = self._note_ignored_columns(ties)
        draft.notes += notes
        draft.doubts += doubts
        if layout.rival_delimiter:
            cause = (
                f"its rows are split at {self._table.delimiter!r}, though {layout.rival_delimiter!r} fits too"
            )
            draft.doubts.append(
                Doubt(f"{cause}; a header of source and target decides", (), {"format": "edgelist"})
            )
        places = {"source": self._ends.source, "target": self._ends.target}
        if self._weights:
            places["weight"] = self._weights.column
        if self._times:
            places["time"] = self._times[0]
        draft.columns = {role: column_name(self._table.header, column) for role, column in places.items()}
        draft.edge_rows = self._evidence(labels, pairs, ignored, ties)
        return draft

    def _within_groups(self, ids: Array, pairs: Ints) -> tuple[Array, Ints]:
        """Make a node of each id in each group, if there are groups. Return the labels and the rows' ends."""
        if self._groups is None:
            return ids, pairs
        [groups], _ = read_columns(self._table, [self._groups])
        return as_nodes(*join_labels(groups, list(map(str, ids.tolist())), pairs))

    def _find_weights(self, weighing: Weighing) -> WeightColumn | None:
        """Return the column of weights. Contacts need none, as their number can be their weight."""
        layout, ends, column = self._layout, self._ends.columns, self._told_weight
        if column is None and self._times and not weighing.as_chances:
            column = choose_contact_weights(layout, ends, self._spare, self._notes)
        elif column is None:
            column = choose_weight_column(layout, ends, self._spare, self._notes)
        return None if column is None else WeightColumn(layout, column, weighing)

    def _find_told_weight(self) -> int | None:
        """Return the column that the user gave for the weights, if any."""
        if "weight" not in self._instructions.columns:
            return None
        column = find_column(self._table, self._instructions.columns["weight"], "network.columns.weight")
        if column in self._ends.columns:
            raise InputError(
                f"{self._table.name}: network.columns.weight is column {column + 1}, which is read as an "
                "end; give source and target too"
            )
        if column in self._times:
            raise InputError(f"{self._table.name}: network.columns names one column twice")
        return column

    def _note_ignored_columns(self, ties: Ties | None) -> list[int]:
        """Note which of the spare columns are of no use, and return them."""
        ignored, advice = self._spare, ""
        if self._weights:
            ignored = [column for column in ignored if not self._weights.uses(column)]
        elif ties:
            ignored = [column for column in ignored if column != ties.column]
            if ties.do_vary:
                self._notes.append(WEIGHTS_IGNORED)
        elif not self._instructions.weighing:
            if self._told_weight is not None:
                note = f"network.columns.weight gives no weights by itself; {HOW_TO_WEIGH}"
                self._notes.append(IdleKeyNote(note))
            advice = ": every row is one edge, whatever its weight, sign or time"
            if self._times:
                advice = ": every row is one contact, whatever its weight or length"
            if any(may_hold_weights(self._layout, column) for column in ignored):
                advice += f"; {HOW_TO_WEIGH}"
        if not self._times and (on_times := how_to_use_times(self._layout, ignored, self._ends.columns)):
            advice += f"; {on_times}"
        if ignored:
            shown = [shown_column(self._table.header, column) for column in ignored[:_MOST_LISTED]]
            if len(ignored) > _MOST_LISTED:
                shown.append("…")
            self._notes.append(
                f"ignored {'columns' if len(ignored) > 1 else 'column'} {', '.join(shown)}{advice}"
            )
        return ignored

    def _evidence(self, labels: Array, pairs: Ints, ignored: list[int], ties: Ties | None) -> EdgeRows:
        layout, table = self._layout, self._table
        are_ends_guessed = self._ends.chosen_by in (ChosenBy.FIELDS, ChosenBy.DEFAULT)
        is_top_row = layout.counts is None and (not table.header or layout.header_is_comment)
        return EdgeRows(
            header=table.header,
            sample=layout.sample if table.width > 2 else Sample(layout.first_rows),
            excerpt=excerpt_of(table.text),
            ends=self._ends.columns,
            are_ends_guessed=are_ends_guessed and not is_konect(layout.comments),
            ignored=ignored,
            ties_column=ties.column if ties else None,
            labels=labels,
            pairs=pairs,
            first_line=table.line,
            is_first_row_top=is_top_row,
        )


def _sort_by_direction(
    labels: Array,
    pairs: Ints,
    is_edge: Array | None,
    declared: Direction | None,
    is_arc: Array | None,
    weights: Floats | None,
) -> tuple[Draft, Array | slice]:
    """Make the draft of all rows, or of those that `is_edge` marks. `weights` has one for each of those.

    Return it with an index that picks its edges, and then its arcs, from the rows.
    """
    kept: Array | slice = slice(None) if is_edge is None else is_edge
    if declared == "bipartite":
        (left, sources), (right, targets) = renumber(pairs[:, 0]), renumber(pairs[:, 1])
        draft = two_mode(labels[left], labels[right], np.column_stack([sources, targets])[kept])
    elif is_arc is not None:
        pairs, is_arc = pairs[kept], is_arc[kept]
        draft = Draft(labels, pairs[~is_arc], pairs[is_arc])
        edges_first = np.argsort(is_arc, kind="stable")
        kept = edges_first if is_edge is None else np.flatnonzero(is_edge)[edges_first]
        if weights is not None:
            weights = weights[edges_first]
    elif declared == "directed":
        draft = Draft(labels, arcs=pairs[kept])
    else:
        draft = Draft(labels, pairs[kept], states_direction=declared == "undirected")
    draft.weights = weights
    return draft, kept
