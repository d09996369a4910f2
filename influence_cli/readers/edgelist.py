"""Edge lists: SNAP, KONECT, Network Repository, Netzschleuder, Gephi and spreadsheets."""

import re
from array import array

import numpy as np

from influence_cli.networks.labels import as_labels, locate, spell
from influence_cli.numerics.arrays import Array, Floats, Ints
from influence_cli.readers.draft import Draft, as_pairs, two_mode
from influence_cli.readers.integers import Kept, renumber, take_integers
from influence_cli.readers.layout import Layout, find_layout
from influence_cli.readers.names import check_names, whole_numbers
from influence_cli.readers.table import find_header, key, refusal
from influence_cli.readers.weight_column import WeightColumn
from influence_cli.readers.weights import HOW_TO_WEIGH, Weighing
from influence_cli.text.decoding import quote

_KINDS = {"directed": True, "undirected": False, "mutual": False}
_FLAGS = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}
_KONECT = re.compile(r"\s*%\s*(sym|asym|bip)\b")
_DIRECTION = re.compile(
    r"\W*(un)?directed(?:\W*$|\s+(?:\w+\s+)?(?:graph|network|edge)|\s*[:=]\s*(\w+))", re.I
)
_SNAP_SIZE = re.compile(r"\W*Nodes:\s*(?P<nodes>[0-9]{1,18})\s+Edges:\s*(?P<edges>[0-9]{1,18})\s*")
_KONECT_SIZE = re.compile(r"%\s*(?P<edges>[0-9]{1,18})\s+(?P<nodes>[0-9]{1,18})\s+[0-9]+\s*")


def read_edgelist(text: str, name: str, weighing: Weighing | None) -> Draft:
    """Read a table with one edge in each row. Errors call the file `name`."""
    layout = find_layout(text, name)
    kinds = _direction_column(layout)
    spare = _spare_columns(layout, kinds)
    if weighing is None:
        column = None
        advice = f": every row is one edge, whatever its weight, sign or time; {HOW_TO_WEIGH}"
        notes = layout.notes + _ignored(layout, spare, advice)
    else:
        konect = any(_KONECT.match(line.text) for line in layout.comments)
        column = WeightColumn(layout, spare, konect, weighing)
        notes = layout.notes + column.notes + _ignored(layout, [at for at in spare if not column.uses(at)])
    labels, pairs, is_arc, weights = _read_rows(layout, kinds, column, notes)
    if not len(pairs):
        raise refusal(name, layout.table.line - 1, "there are no edges below this header")

    declared = _declared_direction(layout)
    if declared == "bip":
        (left, sources), (right, targets) = renumber(pairs[:, 0]), renumber(pairs[:, 1])
        draft = two_mode(labels[left], labels[right], np.column_stack([sources, targets]))
    elif kinds is not None:
        draft = Draft(labels, pairs[~is_arc], pairs[is_arc])
        weights = None if weights is None else weights[np.argsort(is_arc, kind="stable")]
    elif declared == "asym":
        draft = Draft(labels, arcs=pairs)
    else:
        draft = Draft(labels, pairs, stated=declared == "sym")
    draft.weights = weights
    draft.notes += notes + _check_size(layout, None if declared == "bip" else len(labels), len(pairs))
    return draft


def add_nodes(draft: Draft, text: str, name: str) -> None:
    """Add the nodes that a node table lists and no edge touches."""
    table = next(filter(None, (find_header(text, name, {at: "id"}, {"id"}) for at in ("index", "id"))), None)
    if table is None:
        draft.notes.append(f"{name} has no column 'index' or 'id', so nodes without edges are left out")
        return
    column = next(at for at, title in enumerate(table.header) if key(title) in ("index", "id"))
    listed = as_labels(dict.fromkeys(spell(cells[column]) for _, cells in table.rows()))
    isolated = listed[locate(draft.labels, len(draft.labels), listed) < 0]
    draft.labels = as_labels([*draft.labels.tolist(), *isolated.tolist()])


def _read_rows(
    layout: Layout, kinds: int | None, column: WeightColumn | None, notes: list[str]
) -> tuple[Array, Ints, Array, Floats | None]:
    """The labels, the rows as pairs of indices into them, which rows column `kinds` calls directed, and
    the weights in `column`."""
    table, (source, target) = layout.table, layout.ends
    kept = Kept(column.column, column.words) if column else None
    numbers, start = renumber(
        take_integers(table, layout.ends, kept) if kinds is None else np.empty((0, 2), int)
    )
    if table.start >= len(table.text):
        return numbers, start, np.empty(0, bool), column.values() if column else None

    index = {str(number): at for at, number in enumerate(numbers.tolist())}
    first_lines = array("q", [0]) * len(index)
    ends, is_arc = array("i"), array("b")
    for line, cells in column.watch(table.rows()) if column else table.rows():
        for word in (cells[source], cells[target]):
            if word not in index:
                if not word or "\n" in word:
                    found = f"found {quote(cells[source])} and {quote(cells[target])}"
                    raise refusal(table.name, line, f"expected a source and a target, but {found}")
                index[word] = len(index)
                first_lines.append(line)
            ends.append(index[word])
        if kinds is not None:
            if (kind := (_KINDS | _FLAGS).get(cells[kinds].lower())) is None:
                raise refusal(table.name, line, f"{quote(cells[kinds])} should be Directed or Undirected")
            is_arc.append(kind)

    weights = column.values() if column else None
    labels = as_labels(whole_numbers(list(index), notes))
    pairs = np.concatenate([start, as_pairs(ends)])
    if labels.dtype == object:
        notes += check_names(layout, labels.tolist(), first_lines, pairs)
    labels, merged = np.unique(labels, return_inverse=True)  # two spellings may be one label
    return labels, merged.astype(np.int32)[pairs], np.asarray(is_arc, bool), weights


def _direction_column(layout: Layout) -> int | None:
    """Gephi's column Type, unless it holds something else; or a column of flags called `directed`."""
    for column, title in enumerate(layout.table.header):
        values = {cells[column].lower() for cells in layout.sample if len(cells) > column}
        typed = key(title) in ("type", "edgetype", "direction") and values & _KINDS.keys()
        if column not in layout.ends and (typed or key(title) == "directed"):
            return column
    return None


def _spare_columns(layout: Layout, kinds: int | None) -> list[int]:
    """The columns that hold something besides the ends and the direction."""
    return [
        column
        for column in range(layout.table.width)
        if column not in (*layout.ends, kinds)
        and any(cells[column] not in ("", "{}") for cells in layout.sample if len(cells) > column)
    ]


def _ignored(layout: Layout, unused: list[int], advice: str = "") -> list[str]:
    header = layout.table.header
    ignored = [quote(header[column]) if header else str(column + 1) for column in unused]
    if not ignored:
        return []
    columns = f"column{'s' * (len(ignored) > 1)} {', '.join(ignored[:10])}{', …' * (len(ignored) > 10)}"
    return [f"ignored {columns}{advice}"]


def _declared_direction(layout: Layout) -> str | None:
    """What the comments say, in KONECT's words: "sym", "asym" or "bip"."""
    for line in layout.comments:
        if konect := _KONECT.match(line.text):
            return konect[1]
        if said := _DIRECTION.match(line.text):
            holds = _FLAGS.get((said[2] or "true").lower())
            if holds is not None:
                return "asym" if holds != bool(said[1]) else "sym"
    return None


def _check_size(layout: Layout, nodes: int | None, rows: int) -> list[str]:
    """Compare with the counts in a SNAP or KONECT header, which is how a cut download shows."""
    for line in layout.comments:
        if size := _SNAP_SIZE.fullmatch(line.text) or _KONECT_SIZE.fullmatch(line.text):
            edges = int(size["edges"])
            if rows not in (edges, 2 * edges):
                return [
                    f"line {line.number} announces {edges:,} edges, but {rows:,} follow; is the file whole?"
                ]
            if nodes not in (None, int(size["nodes"])):
                return [
                    f"line {line.number} announces {int(size['nodes']):,} nodes; the edges name {nodes:,}"
                ]
    return []
