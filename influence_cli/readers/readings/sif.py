"""Cytoscape's simple interaction format: a source, a relation and any number of targets, or a node alone."""

from collections.abc import Iterator
from itertools import islice

from influence_cli.errors import InputError
from influence_cli.readers.advice import set_ends
from influence_cli.readers.draft import Draft
from influence_cli.readers.instructions import Instructions
from influence_cli.readers.messages import error_on_line
from influence_cli.readers.readings.headers import named_pair
from influence_cli.readers.readings.neighbour_lists import from_lists, list_delimiter, split_rows
from influence_cli.readers.table.fields import NUMBER
from influence_cli.readers.table.lines import Line, head
from influence_cli.text.decoding import quote


def read_sif(text: str, name: str, instructions: Instructions) -> Draft:
    """Read every interaction as an edge, whatever its relation. The format gives no direction."""
    relations: set[str] = set()
    notes: list[str] = []

    def without_relations() -> Iterator[tuple[Line, list[str]]]:
        for at, (line, fields) in enumerate(_rows(text, name)):
            if at == 0 and (
                instructions.header or (instructions.header is None and named_pair(fields) == (0, 2))
            ):
                notes.append(f"line {line.number} is read as a header: {quote(line.text.strip())}")
                continue
            if len(fields) == 2:
                problem = f"expected a source, a relation and a target, not {quote(line.text)}"
                raise error_on_line(
                    name, line.number, f"{problem}; if each row is an edge, use {set_ends(0, 1)}"
                )
            relations.update(fields[1:2])
            yield line, [fields[0], *filter(None, fields[2:])]

    draft = from_lists(without_relations(), text, name, instructions)
    if len(relations) > 1:
        notes.append(f"the file's {len(relations):,} relations are merged into one network")
    draft.notes += notes
    return draft


def recognize(text: str, name: str, instructions: Instructions) -> str | None:
    """Tell SIF with lone nodes or several targets. With three fields in every row, it is an edge list too."""
    try:
        rows = []
        for _, fields in islice(_rows(text, name), 2000):
            if len(fields) == 2 or any(map(NUMBER.fullmatch, fields[1:2])):
                return None
            rows.append(fields)
    except InputError:
        return None
    links = [fields for fields in rows if len(fields) > 1]
    lengths = {len(fields) for fields in rows[1:]} | {len(fields) for fields in links}
    if instructions.columns or len(links) < 2 or len(lengths) < 2:
        return None
    relations, sources = {fields[1] for fields in links}, {fields[0] for fields in rows}
    targets = {field for fields in links for field in fields[2:]}
    further = {field for fields in links for field in fields[3:]}
    if relations & (sources | targets) or not sources & targets:
        return None
    if further and not further & (sources | {fields[2] for fields in links}) and len(relations) > 1:
        return None
    return "sif" if 2 * len(relations) <= len(sources | targets) else None


def _rows(text: str, name: str) -> Iterator[tuple[Line, list[str]]]:
    """By the format's rule, a tab anywhere in the file makes tabs the delimiter, and spaces part of names."""
    return split_rows(text, name, "\t" if "\t" in text else list_delimiter(head(text, name)[1]))
