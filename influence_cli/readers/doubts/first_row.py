"""Signs that the first row of an edge list was taken for what it is not."""

import numpy as np

from influence_cli.networks.labels import is_integer
from influence_cli.readers.advice import NO_EDGE, Doubt
from influence_cli.readers.doubts.outcome import Outcome
from influence_cli.readers.evidence import EdgeRows
from influence_cli.text.decoding import quote

_IS_AN_EDGE = {"header": False}
_MANY_LONE_EDGES = 0.25  # as a share of the rows; with more, the first may well be one of them
_FEWEST_ROWS, _MANY_ROWS = 3, 10
_MOST_NODES_PER_LABEL = 3  # a count of nodes includes those without edges


def counts_as_an_edge(outcome: Outcome) -> Doubt | None:
    """Look for a first row `n m`, where n fits the nodes below, and m fits the rows or exceeds every id."""
    rows = _rows_with_open_top(outcome)
    if rows is None or rows.ends != (0, 1):
        return None
    first = [str(label) for label in rows.labels[rows.pairs[0]]]
    if not all(map(is_integer, first)):
        return None
    one, other = map(int, first)
    in_either_order = len(rows.pairs) > _MANY_ROWS
    if not (_could_be_counts(one, other, rows) or (in_either_order and _could_be_counts(other, one, rows))):
        return None
    cause = (
        f"line {rows.first_line} is read as an edge, but {one} and {other} could count the nodes and edges"
    )
    return Doubt(cause, [NO_EDGE], _IS_AN_EDGE)


def _could_be_counts(nodes: int, edges: int, rows: EdgeRows) -> bool:
    """Whether the rows below the first could be those of a network of this size."""
    if not len(rows.labels) - 2 <= nodes <= _MOST_NODES_PER_LABEL * len(rows.labels):
        return False
    only_here = _only_in_first_row(rows)
    if nodes < len(rows.labels) - len(only_here):
        return False
    below = len(rows.pairs) - 1
    if edges == below or (below > _FEWEST_ROWS and 2 * min(edges, below) == max(edges, below)):
        return True  # either the count or the rows may take each edge in both directions
    if rows.labels.dtype == object or below < _FEWEST_ROWS or not rows.is_first_row_top:
        return False
    return edges > int(rows.labels[rows.pairs[1:]].max()) + 1


def titles_of_pandas_as_an_edge(outcome: Outcome) -> Doubt | None:
    """Look for a first row 0, 1, 2, …, as pandas titles unnamed columns, that is unlike the rows below."""
    rows = _rows_with_open_top(outcome)
    if rows is None or not rows.sample.rows:
        return None
    first = rows.sample.rows[0]
    if len(first) < 2 or first != [str(column) for column in range(len(first))]:
        return None
    if not _is_unlike_the_rest(rows):
        return None
    cause = f"line {rows.first_line} is read as an edge, but pandas writes the same as a header"
    return Doubt(cause, [NO_EDGE], _IS_AN_EDGE)


def _is_unlike_the_rest(rows: EdgeRows) -> bool:
    """Whether a first row 0, 1, 2, … stands out from the rows below it."""
    only_here = len(_only_in_first_row(rows))
    if only_here == 2 or any(
        _lies_outside(column, rows.sample.fields(column)[1:]) for column in rows.ignored
    ):
        return True
    if len(rows.pairs) <= _MANY_ROWS:
        return False
    if "0 1" in rows.excerpt:  # with a space it is far more often an edge, so both signs are needed
        return only_here == 1 and _is_out_of_order(rows)
    return only_here == 1 or _is_out_of_order(rows)


def _lies_outside(number: int, fields: list[str]) -> bool:
    """Whether a number is unlike all of these fields: they are text or fractions, or far from it."""
    if not all(map(is_integer, fields)):
        return not any(map(is_integer, fields))
    return len(fields) > _MANY_ROWS and not min(map(int, fields)) - 1 <= number <= max(map(int, fields))


def header_as_an_edge(outcome: Outcome) -> Doubt | None:
    """Look for a first row with two names that occur in no other row."""
    rows = _rows_with_open_top(outcome)
    if rows is None or not rows.is_first_row_top:
        return None
    if rows.labels.dtype != object or len(_only_in_first_row(rows)) < 2:
        return None
    uses = np.bincount(rows.pairs.ravel())
    lone_edges = np.count_nonzero((uses[rows.pairs[1:]] == 1).all(axis=1))
    if lone_edges > _MANY_LONE_EDGES * len(rows.pairs) and _is_spelled_like_the_rest(rows):
        return None
    source, target = map(quote, rows.labels[rows.pairs[0]])
    cause = f"line {rows.first_line} is read as an edge, but {source} and {target} occur nowhere else"
    return Doubt(f"{cause}, so it may be a header", [NO_EDGE], _IS_AN_EDGE)


def edge_as_a_header(outcome: Outcome) -> Doubt | None:
    """Look for a header like `,12` above two columns, which is rather an edge that lacks its source."""
    rows = _rows_with_open_top(outcome)
    if rows is None or len(rows.header) != 2 or rows.header[0] or rows.header[1] == "0":  # 0 is pandas' title
        return None
    if not any(rows.header[1] in fields for fields in rows.sample.rows):
        return None
    cause = f"line {rows.first_line - 1} is read as a header, but {quote(rows.header[1])} is also a node"
    return Doubt(cause, confirmation={"header": True})


def _rows_with_open_top(outcome: Outcome) -> EdgeRows | None:
    """Return the rows of an edge list, unless they are very few, or it is settled what stands above them.

    A header with unknown titles does not settle that, since it may be the table's title.
    """
    rows = outcome.draft.edge_rows
    if rows is None or outcome.instructions.header is not None or len(rows.pairs) < _FEWEST_ROWS:
        return None
    return rows if rows.is_first_row_top or rows.are_ends_guessed else None


def _only_in_first_row(rows: EdgeRows) -> list[int]:
    return [node for node in set(rows.pairs[0].tolist()) if not (rows.pairs[1:] == node).any()]


def _is_out_of_order(rows: EdgeRows) -> bool:
    """Whether the next rows are in no order, so that an edge from 0 to 1 would hardly come first."""
    if rows.labels.dtype == object:
        return True
    sources, targets = rows.labels[rows.pairs[1 : len(rows.sample.rows)]].T
    is_sorted = any((np.diff(ends) >= 0).all() for ends in (sources, targets, np.maximum(sources, targets)))
    goes_on_from_first = bool({0, 1} & {*sources[:2].tolist(), *targets[:2].tolist()})
    return not is_sorted and not goes_on_from_first


def _is_spelled_like_the_rest(rows: EdgeRows) -> bool:
    """Whether the first row's labels have digits and capitals where the second row's do."""
    first, second = ("".join(rows.labels[pair]) for pair in rows.pairs[:2])
    return all(any(map(kind, first)) == any(map(kind, second)) for kind in (str.isdigit, str.isupper))
