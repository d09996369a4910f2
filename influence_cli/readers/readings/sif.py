"""Cytoscape's simple interaction format: a source, a relation and any number of targets, or a node alone."""

from collections.abc import Iterator
from itertools import islice

from influence_cli.errors import InputError
from influence_cli.readers.advice import Offer, UnclearError, offer_ends
from influence_cli.readers.draft import Draft
from influence_cli.readers.instructions import Instructions
from influence_cli.readers.readings.neighbour_lists import Row, from_lists, list_delimiter, split_rows
from influence_cli.readers.readings.titles import named_pair
from influence_cli.readers.readings.verdict import Certainty, Verdict
from influence_cli.readers.table.fields import is_number
from influence_cli.readers.table.lines import head
from influence_cli.text.decoding import quote

_ROWS_JUDGED = 2000
_AS_EDGE_LIST = Offer("an edge in each row", {"format": "edgelist", **offer_ends(0, 1).keys})


def read_sif(text: str, name: str, instructions: Instructions) -> Draft:
    """Read every interaction as an edge, whatever its relation. The format gives no direction."""
    relations: set[str] = set()
    notes: list[str] = []

    def without_relations() -> Iterator[Row]:
        for at, (line, fields) in enumerate(_rows(text, name)):
            if at == 0 and _is_header(fields, instructions.header):
                notes.append(f"line {line.number} is read as a header: {quote(line.text.strip())}")
                continue
            if len(fields) == 2:
                problem = f"expected a source, a relation and a target, not {quote(line.text)}"
                raise UnclearError(f"{name}, line {line.number}: {problem}", [_AS_EDGE_LIST])
            relations.update(fields[1:2])
            yield line, [fields[0], *filter(None, fields[2:])]

    draft = from_lists(without_relations(), text, name, instructions)
    if len(relations) > 1:
        notes.append(f"the file's {len(relations):,} relations are merged into one network")
    draft.notes += notes
    return draft


def _is_header(first_row: list[str], header: bool | None) -> bool:
    return named_pair(first_row) == (0, 2) if header is None else header


def recognize(text: str, name: str, instructions: Instructions) -> Verdict | None:
    """Tell SIF with lone nodes or several targets. With three fields in every row, it is an edge list too."""
    rows: list[list[str]] = []
    try:
        for _, fields in islice(_rows(text, name), _ROWS_JUDGED):
            if len(fields) == 2 or any(map(is_number, fields[1:2])):
                return None
            if not rows and named_pair(fields) == (0, 1):
                return None
            rows.append(fields)
    except InputError:
        return None
    links = [fields for fields in rows if len(fields) > 1]
    lengths = set(map(len, rows[1:] + links))  # a lone field in the first row may be a title
    if len(links) < 2 or len(lengths) < 2:
        return None
    sources = {fields[0] for fields in rows}
    relations = {fields[1] for fields in links}
    first_targets = {fields[2] for fields in links}
    further_targets = {field for fields in links for field in fields[3:]}
    nodes = sources | first_targets | further_targets
    if (
        relations & nodes
        or not sources & (first_targets | further_targets)
        or 2 * len(relations) > len(nodes)
    ):
        return None
    if further_targets and not further_targets & (sources | first_targets) and len(relations) > 1:
        return None  # they are rather tags
    return Verdict("sif", Certainty.SURE, "rows of any length have one of a few relations in second place")


def _rows(text: str, name: str) -> Iterator[Row]:
    """Split the rows. By the format's rule, a tab anywhere in the file makes spaces a part of names."""
    return split_rows(text, name, "\t" if "\t" in text else list_delimiter(head(text, name).rows))
