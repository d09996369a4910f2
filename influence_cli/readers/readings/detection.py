"""Telling the format of a text: by its signature, then by the file's name, then by the shape of its rows."""

import re
from importlib import import_module
from pathlib import PurePosixPath

from influence_cli.errors import InputError
from influence_cli.readers.draft import Draft
from influence_cli.readers.instructions import Request, as_ends, as_format, set_ends, undecided
from influence_cli.readers.readings import adjacency, grid, sif, tgf
from influence_cli.readers.readings.comments import is_konect
from influence_cli.readers.table.rows import head
from influence_cli.readers.table.tuples import without_tuples
from influence_cli.readers.unsupported import refuse_foreign_text
from influence_cli.spec.formats import FORMATS

# Each gives its format if the rows clearly have that shape, and None if not. It may also refuse the file.
_SHAPES = (tgf.recognize, grid.recognize, sif.recognize, adjacency.recognize)
_HEAD = 1 << 16  # characters, in which a signature must show


def read_text(text: str, name: str, format: str | None, request: Request) -> tuple[str, Draft]:
    """Read a text in `format`, or else in the one that it is found to have. Return that with the draft."""
    format = format or _by_marks(text[:_HEAD], name, request)
    if format is None or "header" in FORMATS[format].keys:
        return read_table(without_tuples(text), name, format, request)
    return format, read_as(format, text, name, request)


def read_table(text: str, name: str, format: str | None, request: Request) -> tuple[str, Draft]:
    """As `read_text`, for rows of cells. They are an edge list unless they clearly have another shape."""
    shape = None
    if (
        format in (None, "edgelist")
        and "source" not in request.columns
        and not is_konect(head(text, name)[0])
    ):
        shape = next(filter(None, (recognize(text, name, request) for recognize in _SHAPES)), None)
    if shape is None:
        return format or "edgelist", read_as(format or "edgelist", text, name, request)
    title = FORMATS[shape].title
    if format:
        problem = f"its rows have the shape of another format than an edge list: {title}"
        raise undecided(text, name, problem, [as_format(title, shape), as_ends(0, 1)])
    draft = read_as(shape, text, name, request)
    note = f"the format is told from the rows' shape: {title}; if each row is an edge, use {set_ends(0, 1)}"
    draft.notes.insert(0, note)
    return shape, draft


def read_as(format: str, content: str | bytes, name: str, request: Request) -> Draft:
    """Send a file's content to the reader of `format`, unless that would ignore one of the user's keys."""
    facts = FORMATS[format]
    for key, given in (("columns", bool(request.columns)), ("header", request.header is not None)):
        if given and key not in facts.keys:
            raise InputError(
                f"{name}: network.{key} has no meaning in this format ({facts.title}); remove it"
            )
    module, function = facts.reader.rsplit(".", 1)
    draft: Draft = getattr(import_module(f"influence_cli.readers.{module}"), function)(content, name, request)
    return draft


def _by_marks(start: str, name: str, request: Request) -> str | None:
    """The format that a signature or the name's suffix shows."""
    suffix = PurePosixPath(re.sub(r"\.(gz|bz2|xz)$", "", name.lower())).suffix
    refuse_foreign_text(start, suffix, name)  # first, as DOT's `graph [` would pass for GML
    for format, facts in FORMATS.items():
        if facts.signature and re.search(facts.signature, start, re.IGNORECASE | re.MULTILINE):
            return format
    if request.columns:
        return None
    return next((format for format, facts in FORMATS.items() if suffix in facts.suffixes), None)
