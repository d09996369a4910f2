"""Refusing the text in an edge list that cannot be a label, and the comments that could be edges."""

import re

from influence_cli.errors import InputError
from influence_cli.networks.labels import is_integer
from influence_cli.readers.advice import AS_ADJACENCY_LIST, UnclearError, excerpt_of, offer_ends
from influence_cli.readers.messages import error_on_line
from influence_cli.readers.readings.edge_list.ends.choose import ChosenBy, Ends
from influence_cli.readers.readings.edge_list.layout import Layout
from influence_cli.readers.table.fields import MISSING, is_number
from influence_cli.readers.table.label_pairs import LabelPairs, MissingEndError
from influence_cli.readers.table.labels import refuse_spoiled_labels
from influence_cli.readers.table.lines import SPACE, Line
from influence_cli.text.decoding import quote


def check_text_labels(layout: Layout, ends: Ends, times: list[int], rows: LabelPairs) -> None:
    """Refuse what cannot be a label. Some tokens must be no integer. `times` are the columns of any times."""
    name, tokens = layout.table.name, rows.tokens
    _refuse_unclear_comment(layout, rows.unclear_comment)
    if max(ends.columns) + 1 not in times:
        _refuse_unquoted_names(layout, ends)

    def error(at: int, problem: str) -> InputError:
        return error_on_line(name, rows.line_of_token(at), problem)

    refuse_spoiled_labels(tokens, error)
    if all(token.lower() in MISSING or is_integer(token) for token in tokens) and any(
        map(is_integer, tokens)
    ):
        for at, token in enumerate(tokens):
            if token.lower() in MISSING:
                raise MissingEndError(str(error(at, f"{quote(token)} stands for a missing end")))


def note_comment_like_an_edge(layout: Layout, unclear_comment: int | None, notes: list[str]) -> None:
    """Note the first comment that could be a row of numbers with a mark before it."""
    table = layout.table

    def is_like_an_edge(line: Line) -> bool:
        fields = line.fields(table.delimiter)
        has_bare_mark = re.match(r"\s*[#%][^\s#%]", line.text) is not None
        return has_bare_mark and len(fields) == table.width and all(map(is_number, fields[1:2]))

    number = next((line.number for line in layout.comments if is_like_an_edge(line)), unclear_comment)
    if number is not None:
        notes.append(
            f"line {number} is skipped as a comment; if it is an edge, put its first label in quotes"
        )


def _refuse_unclear_comment(layout: Layout, unclear_comment: int | None) -> None:
    """Among names, a line like `#tag b` could be a comment or an edge."""
    table, number = layout.table, unclear_comment
    if not table.header:
        marked = (line for line in layout.comments if re.match(r"\s*[#%]\w", line.text))
        number = next(
            (line.number for line in marked if len(line.fields(table.delimiter)) == table.width), number
        )
    if number is not None:
        problem = "is this a comment or an edge? Put a space after its mark, or quote the label"
        raise error_on_line(table.name, number, problem)


def _refuse_unquoted_names(layout: Layout, ends: Ends) -> None:
    """Between spaces, text in the column after the ends could be a part of the second name."""
    table = layout.table
    if table.delimiter != SPACE or table.header or ends.chosen_by is not ChosenBy.DEFAULT:
        return
    if not all(
        is_number(field) or field.startswith("{") for field in layout.first_fields(max(ends.columns) + 1)
    ):
        raise UnclearError(
            f"{table.name}, line {table.line}: cannot tell which words name the two ends; names that contain "
            "spaces need quotes",
            [offer_ends(0, 1), offer_ends(0, 2), AS_ADJACENCY_LIST],
            excerpt_of(table.text),
        )
