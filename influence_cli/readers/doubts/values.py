"""Signs that values which were ignored say that some rows, or some entries of a matrix, are no edges."""

import re

from influence_cli.readers.advice import WITH_WEIGHTS, Doubt, Offer, offer_weights
from influence_cli.readers.doubts.outcome import Outcome
from influence_cli.readers.evidence import EdgeRows
from influence_cli.readers.readings.edge_list.ties import (
    every_pair_is_ordered,
    fills_its_groups,
    means_an_edge,
)
from influence_cli.readers.readings.titles import ATTRIBUTE_OF_A_NODE, NOT_A_WEIGHT
from influence_cli.readers.table.fields import is_missing
from influence_cli.readers.weights.weighing import WEIGHTS_IGNORED, is_negative

_SIGNED_TITLE = re.compile(r"(edge)?(weights?|sign|rating|score|value|vote|sentiment|polarity|trust|corr\w*)")
_EXISTENCE_TITLE = re.compile(r"(edge)?(weights?|value|label|exists?|present)")
_NEGATIVE_MARKS = {"-", "−", "neg", "negative", "Negative"}
_NEGATIVE_IN_DICTIONARY = re.compile(r"'(weight|sign)': -[0-9.]*[1-9]")
_FEWEST_NODES = 5  # of which it is no accident that all are linked


def rows_with_a_zero(outcome: Outcome) -> Doubt | None:
    """Look for an ignored column whose zeros may mean no edge: every pair has a row, or it is titled so."""
    rows, instructions = outcome.draft.edge_rows, outcome.instructions
    if (
        rows is None
        or rows.ties_column is not None
        or instructions.weighing
        or "weight" in instructions.columns
    ):
        return None
    with_zeros = [column for column in rows.ignored if _has_zeros(rows, column)]
    values = with_zeros
    if rows.header:  # an untitled column is an index
        values = [column for column in values if not NOT_A_WEIGHT.fullmatch(rows.title(column) or "index")]
    if values and _lists_nearly_every_pair(rows):
        cause = (
            "every row is read as an edge, which links nearly all pairs; a 0 in column "
            f"{' or '.join(map(rows.shown, values))} may mean that there is none"
        )
        return Doubt(
            cause, [offer_weights(column, rows.header) for column in values], outcome.keys_for_format
        )
    for column in with_zeros:
        if _EXISTENCE_TITLE.fullmatch(rows.title(column)) and len(set(rows.sample.fields(column))) == 2:
            cause = f"every row is read as an edge, though column {rows.shown(column)} is 0 in some"
            offer = Offer("edges of weight 0 there", {**offer_weights(column, ()).keys, **WITH_WEIGHTS.keys})
            return Doubt(cause, [offer], outcome.keys_for_format)
    return None


def _has_zeros(rows: EdgeRows, column: int) -> bool:
    """Whether a column holds numbers or answers, of which some but not all are 0 or no."""
    fields = set(rows.sample.fields(column))
    return {means_an_edge(field) for field in fields if not is_missing(field)} == {True, False}


def _lists_nearly_every_pair(rows: EdgeRows) -> bool:
    nodes = len(rows.labels)
    return every_pair_is_ordered(rows.pairs, nodes) is not None or fills_its_groups(rows.pairs, nodes)


def complete_matrix(outcome: Outcome) -> Doubt | None:
    """Look for a matrix without a zero whose values are ignored, such as one of distances or correlations."""
    draft, network = outcome.draft, outcome.loaded.network
    if not (draft.is_matrix and draft.formats and WEIGHTS_IGNORED in draft.notes):
        return None
    inputs = 2 * len(network.undirected) + len(network.directed)
    if network.nodes < _FEWEST_NODES or inputs != network.nodes * (network.nodes - 1):
        return None
    cause = "no entry of the matrix is 0 and their values are ignored, so all nodes are linked alike"
    return Doubt(cause, [WITH_WEIGHTS], outcome.keys_for_format)


def negative_weights(outcome: Outcome) -> Doubt | None:
    """Look for negative weights among those that are ignored. In a signed network, they mark foes."""
    if outcome.instructions.weighing or not outcome.draft.formats:
        return None
    rows = outcome.draft.edge_rows
    signed = (
        [column for column in _possible_weights(rows) if _has_negative_values(rows, column)] if rows else []
    )
    if rows and signed:
        negative = f"some values in column {rows.shown(signed[0])}"
    elif outcome.draft.has_negative_weights:
        negative = "some weights"
    else:
        return None
    cause = f"{negative} are negative, but their edges count like the others; if they mark foes, remove them"
    return Doubt(cause, (), outcome.keys_for_format)


def _possible_weights(rows: EdgeRows) -> list[int]:
    """List the columns that are titled like a weight or a sign, or else the first after the ends."""
    others = rows.ignored if rows.ties_column is None else [rows.ties_column]
    titled = [column for column in others if _SIGNED_TITLE.fullmatch(rows.title(column))]
    if titled:
        return titled
    others = [column for column in others if not ATTRIBUTE_OF_A_NODE.fullmatch(rows.title(column))]
    return [column for column in others if column > max(rows.ends)][:1]


def _has_negative_values(rows: EdgeRows, column: int) -> bool:
    fields = set(rows.sample.fields(column))
    if fields == {"+", "-"} or (rows.title(column) == "sign" and fields & _NEGATIVE_MARKS):
        return True
    return any(
        is_negative(field) or _NEGATIVE_IN_DICTIONARY.search(field) for field in fields if "-" in field
    )
