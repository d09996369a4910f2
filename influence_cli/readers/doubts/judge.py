"""Judging the network that came out of a reading, whichever reading was chosen.

No test on the rows foresees every layout. But a misread network nearly always shows it: hundreds of rows give
one edge, two nodes occur only in the first row, or the columns that were ignored look more like the ends.
"""

from influence_cli.readers.advice import Doubt, UnclearError
from influence_cli.readers.doubts import direction, ends, first_row, labels, node_rows, values
from influence_cli.readers.doubts.outcome import Outcome
from influence_cli.readers.draft import Draft
from influence_cli.readers.instructions import Instructions
from influence_cli.readers.loaded import Loaded

# Each takes the outcome, and returns a doubt or None. The most telling come first.
_SIGNS = (
    ends.few_edges_from_many_rows,
    ends.more_columns_than_rows,
    node_rows.other_columns_name_the_rows,
    ends.an_end_is_a_time,
    node_rows.rows_describe_nodes,
    ends.other_columns_fit_better,
    ends.an_end_numbers_the_rows,
    ends.an_end_is_a_kind,
    ends.an_ignored_column_holds_labels,
    first_row.counts_as_an_edge,
    first_row.titles_of_pandas_as_an_edge,
    first_row.header_as_an_edge,
    first_row.edge_as_a_header,
    values.rows_with_a_zero,
    values.complete_matrix,
    values.negative_weights,
    labels.ids_restart_in_groups,
    labels.text_among_integers,
    labels.changed_by_a_spreadsheet,
    labels.labels_look_alike,
    labels.several_names_in_a_label,
    labels.code_for_no_node,
    labels.second_header_as_an_edge,
    labels.footer_as_an_edge,
    direction.triangular_matrix,
    direction.some_pairs_both_ways,
)


def judge(draft: Draft, loaded: Loaded, instructions: Instructions, name: str) -> list[Doubt]:
    """Return the doubts about a network that the user's keys have not settled, or refuse an absurd one.

    A doubt about which columns are the ends, or else about the first row, stands alone. Until it is settled,
    nothing else about the network means much.
    """
    outcome = Outcome(draft, loaded, instructions)
    given = dict(instructions.given_keys())
    if instructions.is_format_on_trial:
        del given["format"]
    found = [*draft.doubts, *(sign(outcome) for sign in _SIGNS)]
    doubts = [doubt for doubt in found if doubt and not doubt.is_settled_by(given)]
    for doubt in doubts:
        if doubt.is_absurd:
            excerpt = draft.edge_rows.excerpt if draft.edge_rows else ()
            raise UnclearError(f"{name}: {doubt.cause}", doubt.offers, excerpt)
    for key in ("columns.source", "header"):
        for doubt in doubts:
            if doubt.is_about(key):
                return [doubt]
    return doubts
