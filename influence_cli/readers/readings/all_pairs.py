"""Lists in which a row may say that there is no edge: tables of every pair, and those with a column `tie`."""

import re
from typing import NamedTuple

import numpy as np

from influence_cli.numerics.arrays import Array, Ints
from influence_cli.readers.messages import counted
from influence_cli.readers.packed_edges import pack
from influence_cli.readers.readings.layout import Layout
from influence_cli.readers.readings.weight_column import NAMES, SOMETHING_ELSE
from influence_cli.readers.table.fields import MISSING, NUMBER, plain_title, to_float
from influence_cli.readers.table.kept_column import Kept
from influence_cli.readers.table.label_pairs import Rows
from influence_cli.text.decoding import quote

_TIE = re.compile(r"(is|has)?ties?|tied|tie(value|present)")
_YES_OR_NO = re.compile(r"(is|has|are)?(edge|link|linked|connected|adjacent|adjacency|friends?|friendship)")
_ANSWERS = {"true": True, "yes": True, "false": False, "no": False}
_FEWEST = 6  # rows; a triangle lists every pair without meaning to


class Ties(NamedTuple):
    """Which rows are edges. If the table has every pair in both orders, it gives their direction too."""

    present: Array
    are_arcs: bool
    column: int
    vary: bool  # whether the edges have several values, which could be weights


def find_ties(
    layout: Layout, ends: tuple[int, int], spare: list[int], pairs: Ints, nodes: int, notes: list[str]
) -> Ties | None:
    """Find the rows with a 0 that means no edge, if there are any. The value is in a `spare` column."""
    header = layout.table.header
    spare = [at for at in spare if at or header[:1] != [""]]  # without the row numbers of pandas or R
    if not spare:
        return None
    names = {at: plain_title(header[at]) if header else "" for at in spare}
    says_tie = [at for at in spare if _TIE.fullmatch(names[at]) or _is_yes_or_no(layout, at, names[at])]
    are_arcs = _lists_every_pair(pairs, nodes)
    if are_arcs is None and not says_tie:
        return None
    values = says_tie or [at for at in spare if names[at] in NAMES]
    values = values or [at for at in spare if not SOMETHING_ELSE.fullmatch(names[at])]
    if len(values) > 1:
        notes.append("several columns could say which pairs have no edge; name one as network.columns.weight")
    if len(values) != 1:
        return None

    kept = Kept(values[0])
    rows = Rows(layout.table, ends, [kept])
    words = kept.tokens()
    meanings = {word: _is_edge(word) for word in set(words)}
    if False not in meanings.values() or not (says_tie or True in meanings.values()):
        return None
    for row, word in enumerate(words if None in meanings.values() else ()):
        if (
            meanings[word] is None
            and (word.lower() in MISSING or not word)
            and pairs[row, 0] != pairs[row, 1]
        ):
            raise rows.blame(
                row, f"{quote(word)} does not say whether this pair has an edge; write 0 for none"
            )
    absent = {
        word for word, meaning in meanings.items() if meaning is False or word.lower() in {"", *MISSING}
    }
    present = np.array([word not in absent for word in words])
    column = quote(header[kept.column]) if header else kept.column + 1
    why = "it says whether there is a tie" if says_tie else "the table lists every pair, like a matrix"
    notes.append(f"left out {counted(int((~present).sum()), 'row')} with a zero in column {column}, as {why}")
    return Ties(present, bool(are_arcs), kept.column, len(meanings) - len(absent) > 1)


def _is_edge(word: str) -> bool | None:
    return to_float(word) != 0 if NUMBER.fullmatch(word) else _ANSWERS.get(word.lower())


def _is_yes_or_no(layout: Layout, column: int, name: str) -> bool:
    """A column `edge` says whether there is one, unless it numbers them."""
    words = [fields[column].lower() for fields in layout.sample if len(fields) > column]
    return (
        bool(_YES_OR_NO.fullmatch(name))
        and len(words) > 2
        and set(words) <= {"0", "1", "0.0", "1.0", *_ANSWERS}
    )


def _lists_every_pair(pairs: Ints, nodes: int) -> bool | None:
    """True if the rows are every ordered pair once. False if they are every unordered pair, or every pair
    across two sides. None if they are not. A node may be paired with itself or not."""
    if len(pairs) < _FEWEST:
        return None
    others = len(pairs) - int(np.count_nonzero(pairs[:, 0] == pairs[:, 1]))
    sides = [int(np.count_nonzero(np.bincount(column))) for column in pairs.T]
    across = sum(sides) == nodes and min(sides) > 1 and sides[0] * sides[1] == len(pairs)
    ordered = others == nodes * (nodes - 1)
    if not (across or ordered or 2 * others == nodes * (nodes - 1)):
        return None
    keys = pack(*(pairs if ordered else np.sort(pairs, axis=1)).T)
    return ordered if len(np.unique(keys)) == len(pairs) else None
