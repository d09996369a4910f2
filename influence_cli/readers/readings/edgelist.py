"""Edge lists: SNAP, KONECT, Network Repository, Netzschleuder, Gephi, contact lists and spreadsheets."""

from dataclasses import replace

import numpy as np

from influence_cli.errors import InputError
from influence_cli.numerics.arrays import Array, Floats, Ints
from influence_cli.readers.draft import Draft, two_mode
from influence_cli.readers.instructions import Instructions
from influence_cli.readers.messages import error_on_line
from influence_cli.readers.readings import first_row
from influence_cli.readers.readings.all_pairs import find_ties
from influence_cli.readers.readings.comments import FLAGS, check_size, declared_direction
from influence_cli.readers.readings.ends import find_ends
from influence_cli.readers.readings.headers import find_column
from influence_cli.readers.readings.layout import Layout, find_layout
from influence_cli.readers.readings.names import check_names
from influence_cli.readers.readings.weight_column import WeightColumn
from influence_cli.readers.table.fields import plain_title
from influence_cli.readers.table.integer_blocks import renumber
from influence_cli.readers.table.kept_column import Kept
from influence_cli.readers.table.label_pairs import Rows
from influence_cli.readers.table.labels import as_nodes, whole_numbers
from influence_cli.readers.weights.weighing import HOW_TO_WEIGH, WEIGHTS_IGNORED
from influence_cli.text.decoding import quote

_KINDS = {"directed": True, "undirected": False, "mutual": False}
_ARROWS = dict.fromkeys(("->", "-->", "=>", "→", ">"), True) | dict.fromkeys(("--", "-", "<->", "↔"), False)
_IS_ARC = _KINDS | FLAGS | _ARROWS


def read_edgelist(text: str, name: str, instructions: Instructions) -> Draft:
    """Read a table with one edge in each row. Errors call the file `name`."""
    return _read(find_layout(text, name, instructions), instructions)


def _read(layout: Layout, instructions: Instructions) -> Draft:
    table, notes = layout.table, list(layout.notes)
    ends = find_ends(layout, instructions, notes)
    both = ends.source, ends.target
    kinds = _direction_column(layout, both)
    spare = _spare_columns(layout, both, kinds)
    told = _told_weight(layout, both, instructions, notes)
    column = WeightColumn(layout, both, spare, told) if instructions.weighing else None
    directions = None if kinds is None else Kept(kinds)
    rows = Rows(table, both, [kept for kept in (column and column.kept, directions) if kept])
    if not len(rows.pairs):
        raise error_on_line(table.name, table.line - 1, "there are no edges below this header")
    named = any(isinstance(title, str) for title in instructions.columns.values())
    if instructions.header is None and not named and first_row.header_is_an_edge(layout, ends, rows, notes):
        draft = read_edgelist(table.text, table.name, replace(instructions, header=False))
        draft.notes.insert(0, notes[-1])
        return draft
    if layout.sample and (shorter := first_row.without_counts(layout, ends, rows, instructions, notes)):
        return _read(shorter, instructions)

    labels, pairs = rows.numbers, rows.pairs
    if rows.tokens:
        labels, pairs = as_nodes(whole_numbers(rows.tokens, notes), pairs)
    declared = declared_direction(layout.comments, notes)
    notes += first_row.check_counts(layout, len(labels), len(pairs), instructions)
    notes += check_size(layout.comments, None if declared == "bip" else len(labels), len(pairs))
    is_arc = _are_arcs(directions.tokens(), rows) if directions else None
    ties = find_ties(layout, both, spare if told is None else [told], pairs, len(labels), notes)
    weights = None
    if column and instructions.weighing:
        weights = column.values(instructions.weighing, rows.blame, ties.present if ties else None)
        notes += column.notes + _ignored(layout, [at for at in spare if not column.uses(at)])
    elif ties:
        notes += _ignored(layout, [at for at in spare if at != ties.column])
        notes += [WEIGHTS_IGNORED] * ties.vary
    else:
        notes += _ignored(
            layout, spare, f": every row is one edge, whatever its weight, sign or time; {HOW_TO_WEIGH}"
        )
    if labels.dtype == object:
        notes += check_names(layout, ends, rows, instructions.header)
    else:
        notes += first_row.comments_like_rows(layout, rows.doubtful)
    if ties:
        declared = declared or ("asym" if ties.are_arcs else None)

    draft = _draft(labels, pairs, ties.present if ties else slice(None), declared, is_arc, weights)
    draft.notes += notes
    places = {"source": ends.source, "target": ends.target} | ({"weight": column.column} if column else {})
    draft.columns = {role: _title(table.header, at) for role, at in places.items()}
    return draft


def _draft(
    labels: Array,
    pairs: Ints,
    edges: Array | slice,
    declared: str | None,
    is_arc: Array | None,
    weights: Floats | None,
) -> Draft:
    """Sort the rows that are `edges` by their direction. `weights` has one for each of those alone."""
    if declared == "bip":
        (left, sources), (right, targets) = renumber(pairs[:, 0]), renumber(pairs[:, 1])
        draft = two_mode(labels[left], labels[right], np.column_stack([sources, targets])[edges])
    elif is_arc is not None:
        pairs, is_arc = pairs[edges], is_arc[edges]
        draft = Draft(labels, pairs[~is_arc], pairs[is_arc])
        weights = None if weights is None else weights[np.argsort(is_arc, kind="stable")]
    elif declared == "asym":
        draft = Draft(labels, arcs=pairs[edges])
    else:
        draft = Draft(labels, pairs[edges], states_direction=declared == "sym")
    draft.weights = weights
    return draft


def _told_weight(
    layout: Layout, ends: tuple[int, int], instructions: Instructions, notes: list[str]
) -> int | None:
    """The column that the user gave for the weights."""
    if "weight" not in instructions.columns:
        return None
    column = find_column(layout.table, "weight", instructions.columns["weight"], layout.table.width)
    if column in ends:
        raise InputError(
            f"{layout.table.name}: network.columns.weight is column {column + 1}, which is read as an end; "
            "give source and target too"
        )
    if not instructions.weighing:
        notes.append(f"network.columns.weight gives no weights by itself; {HOW_TO_WEIGH}")
    return column


def _title(header: list[str], column: int) -> int | str:
    """A column as `network.columns` would give it: by name if that is unique and no number."""
    title = header[column] if header else ""
    return title if title and not title.isdigit() and header.count(title) == 1 else column + 1


def _are_arcs(words: list[str], rows: Rows) -> Array:
    meanings = {word: _IS_ARC.get(word.lower()) for word in set(words)}
    if None in meanings.values():
        row = next(row for row, word in enumerate(words) if meanings[word] is None)
        raise rows.blame(row, f"{quote(words[row])} should be Directed or Undirected")
    return np.fromiter(map(meanings.__getitem__, words), bool, len(words))


def _direction_column(layout: Layout, ends: tuple[int, int]) -> int | None:
    """A column of arrows, or of flags called `directed`; or Gephi's Type, unless it holds something else."""
    between = min(ends) + 1
    marks = {fields[between] for fields in layout.sample if len(fields) > between}
    if ends[1] == between + 1 and marks <= _ARROWS.keys() and any(_ARROWS[mark] for mark in marks):
        return between
    for column, title in enumerate(layout.table.header):
        values = {fields[column].lower() for fields in layout.sample if len(fields) > column}
        typed = plain_title(title) in ("type", "edgetype", "direction") and values & _KINDS.keys()
        if column not in ends and (typed or plain_title(title) == "directed"):
            return column
    return None


def _spare_columns(layout: Layout, ends: tuple[int, int], kinds: int | None) -> list[int]:
    """The columns that hold something besides the ends and the direction."""
    return [
        column
        for column in range(layout.table.width)
        if column not in (*ends, kinds)
        and any(fields[column] not in ("", "{}") for fields in layout.sample if len(fields) > column)
    ]


def _ignored(layout: Layout, unused: list[int], advice: str = "") -> list[str]:
    header = layout.table.header
    ignored = [quote(header[column]) if header else str(column + 1) for column in unused]
    if not ignored:
        return []
    columns = f"column{'s' * (len(ignored) > 1)} {', '.join(ignored[:10])}{', …' * (len(ignored) > 10)}"
    return [f"ignored {columns}{advice}"]
