"""Telling how to read a table as a network."""

from influence_cli.readers.advice import UnclearError, excerpt_of, offer_ends, offer_format
from influence_cli.readers.dispatch import read_as
from influence_cli.readers.draft import Draft
from influence_cli.readers.instructions import Instructions
from influence_cli.readers.readings import adjacency, grid, sif, tgf
from influence_cli.readers.readings.comments import is_konect
from influence_cli.readers.table.lines import head
from influence_cli.spec.formats import FORMATS

# Each gives its format if the rows clearly have that shape, and None if not. It may also refuse the file.
_SHAPES = (tgf.recognize, grid.recognize, sif.recognize, adjacency.recognize)


def read_table(text: str, name: str, instructions: Instructions) -> Draft:
    """Read rows of fields as a network. They are an edge list unless they clearly have another shape."""
    format, shape = instructions.format, None
    if instructions.is_survey and format in (None, "edgelist"):
        return read_as("survey", text, name, instructions)
    if format in (None, "edgelist") and not instructions.names_ends and not is_konect(head(text, name)[0]):
        shape = next(filter(None, (recognize(text, name, instructions) for recognize in _SHAPES)), None)
    if shape is None:
        return read_as(format or "edgelist", text, name, instructions)
    title = FORMATS[shape].title
    if format:
        problem = f"{name}: its rows have the shape of another format than an edge list: {title}"
        raise UnclearError(problem, [offer_format(title, shape), offer_ends(0, 1)], excerpt_of(text))
    draft = read_as(shape, text, name, instructions)
    draft.notes.insert(0, f"the format is told from the rows' shape: {title}")
    return draft
