"""Lists in which a row may say that there is no edge: tables of every pair, and those with a column `tie`."""

import re
from typing import NamedTuple

import numpy as np

from influence_cli.numerics.arrays import Array, Ints
from influence_cli.readers.cleaning.components import components
from influence_cli.readers.instructions import Instructions
from influence_cli.readers.messages import counted
from influence_cli.readers.packed_edges import pack
from influence_cli.readers.readings.edge_list.layout import Layout
from influence_cli.readers.readings.titles import NOT_A_WEIGHT, WEIGHT_ROLES
from influence_cli.readers.table.columns import read_columns
from influence_cli.readers.table.fields import is_missing, is_number, plain_title, to_float
from influence_cli.readers.table.header import shown_column
from influence_cli.text.decoding import quote

_TIE = re.compile(r"(is|has)?ties?|tied|tie(value|present)")
_YES_OR_NO = re.compile(r"(is|has|are)?(edge|link|linked|connected|adjacent|adjacency|friends?|friendship)")
_ANSWERS = {"true": True, "yes": True, "false": False, "no": False}
_FLAGS = {"0", "1", "0.0", "1.0", *_ANSWERS}
_FEWEST_PAIRS = 6  # a triangle lists every pair without meaning to
_NEARLY_ALL = 0.8  # of the pairs in a group, as some people do not answer


class Ties(NamedTuple):
    """Which rows are edges, and the column that says so."""

    is_edge: Array
    column: int
    are_arcs: bool  # a table of every pair in both orders gives the direction too
    do_vary: bool  # whether the edges have several values, which could be weights


def find_ties(
    layout: Layout, spare: list[int], pairs: Ints, nodes: int, instructions: Instructions, notes: list[str]
) -> Ties | None:
    """Find the rows with a 0 that means no edge, if there are any. The value is in a `spare` column."""
    header = layout.table.header
    if header[:1] == [""]:  # the row numbers of pandas or R
        spare = [column for column in spare if column != 0]
    if not spare:
        return None
    titles = {column: plain_title(header[column]) if header else "" for column in spare}
    says_tie = [column for column in spare if _says_tie(titles[column], layout.first_fields(column))]
    are_arcs = every_pair_is_ordered(pairs, nodes)
    is_chosen_to_say = "weight" in instructions.columns and not instructions.weighing
    if are_arcs is None and not says_tie and not (is_chosen_to_say and fills_its_groups(pairs, nodes)):
        return None
    candidates = (
        says_tie
        or [column for column in spare if titles[column] in WEIGHT_ROLES]
        or [column for column in spare if is_chosen_to_say or not NOT_A_WEIGHT.fullmatch(titles[column])]
    )
    if len(candidates) != 1:
        return None

    [values], _ = read_columns(layout.table, candidates)
    meanings = [means_an_edge(text) for text in values.texts]
    if False not in meanings or not (says_tie or True in meanings):
        return None
    is_blank = values.is_missing()
    unanswered = np.flatnonzero(is_blank & (pairs[:, 0] != pairs[:, 1]))
    if len(unanswered):
        text = values.texts[values.codes[unanswered[0]]]
        problem = f"{quote(text)} does not say whether this pair has an edge; write 0 for none"
        raise values.row_error(int(unanswered[0]), problem)
    is_present = [
        meaning is not False and not is_missing(text)
        for text, meaning in zip(values.texts, meanings, strict=True)
    ]
    is_edge = np.array(is_present)[values.codes]

    why = "it says whether there is a tie" if says_tie else "the table lists every pair, like a matrix"
    left_out = counted(int(np.count_nonzero(~is_edge)), "row")
    notes.append(f"left out {left_out} with a zero in column {shown_column(header, candidates[0])}, as {why}")
    return Ties(is_edge, candidates[0], bool(are_arcs), sum(is_present) > 1)


def means_an_edge(field: str) -> bool | None:
    """Whether a field such as 1, 0 or "no" says that there is an edge. Any other text gives None."""
    return to_float(field) != 0 if is_number(field) else _ANSWERS.get(field.lower())


def _says_tie(title: str, fields: list[str]) -> bool:
    """Whether a column says if there is an edge. One titled `edge` does, unless it numbers them."""
    are_flags = len(fields) > 2 and {field.lower() for field in fields} <= _FLAGS
    return bool(_TIE.fullmatch(title) or (are_flags and _YES_OR_NO.fullmatch(title)))


def every_pair_is_ordered(pairs: Ints, nodes: int) -> bool | None:
    """Tell whether the rows list every pair of nodes once, with or without the pair of a node with itself.

    Return True for every ordered pair, False for every unordered pair or every pair across two sides, and
    None if they do not.
    """
    if len(pairs) < _FEWEST_PAIRS:
        return None
    all_pairs = nodes * (nodes - 1)
    without_loops = len(pairs)
    if 2 * len(pairs) >= all_pairs:
        without_loops = int(np.count_nonzero(pairs[:, 0] != pairs[:, 1]))
    are_ordered = without_loops == all_pairs
    if not (are_ordered or 2 * without_loops == all_pairs or _are_as_many_as_across(pairs, nodes)):
        return None
    packed = pack(*(pairs if are_ordered else np.sort(pairs, axis=1)).T)
    return are_ordered if len(np.unique(packed)) == len(pairs) else None


def _are_as_many_as_across(pairs: Ints, nodes: int) -> bool:
    """Whether no source is a target, and there are as many rows as pairs of a source and a target."""
    first_degree = int(np.count_nonzero(pairs[:, 0] == pairs[0, 0]))
    if first_degree * (nodes - first_degree) != len(pairs):  # a quick test
        return False
    sources, targets = (int(np.count_nonzero(np.bincount(ends))) for ends in pairs.T)
    return sources + targets == nodes and min(sources, targets) > 1 and sources * targets == len(pairs)


def fills_its_groups(pairs: Ints, nodes: int) -> bool:
    """Whether the rows list nearly every pair within each component, as a roster of each class does."""
    is_near = np.zeros(nodes, bool)  # a quick test first, on the nodes next to the first one
    is_near[pairs[(pairs[:, 0] == pairs[0, 0]) | (pairs[:, 1] == pairs[0, 0])]] = True
    near = int(is_near.sum())
    if 4 * np.count_nonzero(is_near[pairs[:, 0]] & is_near[pairs[:, 1]]) < near * (near - 1):
        return False
    unordered = np.unique(pack(*np.sort(pairs[pairs[:, 0] != pairs[:, 1]], axis=1).T))
    sizes = np.bincount(components(nodes, unordered)[1])
    possible = int(sizes @ (sizes - 1)) // 2
    return len(unordered) >= max(_FEWEST_PAIRS, nodes, _NEARLY_ALL * possible)
