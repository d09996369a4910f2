"""Telling the format of a file, and sending it to that format's reader.

A format shows in the file's first bytes or lines, or else in its name. Any other text is a table, and
`readings/decide.py` tells how to read that.
"""

import re
from collections.abc import Callable
from dataclasses import replace
from pathlib import PurePosixPath

from influence_cli.readers.dispatch import read_as
from influence_cli.readers.draft import Draft
from influence_cli.readers.instructions import Instructions
from influence_cli.readers.nodes.node_table import add_listed_nodes
from influence_cli.readers.readings.decide import read_table
from influence_cli.readers.source import Content
from influence_cli.readers.table.tuples import without_tuples
from influence_cli.readers.table.within import require_joined_labels
from influence_cli.readers.unsupported import refuse_foreign_text
from influence_cli.spec.formats import FORMATS
from influence_cli.text.decoding import decode

_SIGNATURE_WITHIN = 1 << 16  # characters


def read_draft(get_content: Callable[[], Content], instructions: Instructions) -> Draft:
    """Read a file in the format that the user names, or else in the one that it is found to have."""
    name, data, binary_format, listed_nodes = get_content()
    if instructions.format and FORMATS[instructions.format].is_binary:
        draft = read_as(instructions.format, data, name, replace(instructions, format=None))
    elif binary_format:  # any format that the user names is that of the table inside
        draft = read_as(binary_format, data, name, instructions)
    else:
        text = decode(data, name)
        del data  # as large as the text
        draft = _read_text(text, name, instructions)
    if listed_nodes is not None:
        add_listed_nodes(draft, listed_nodes)
    if instructions.within is not None:
        labels = [draft.titles.get(str(label), str(label)) for label in draft.labels.tolist()]
        require_joined_labels(labels, name, [], instructions.within)
    return draft


def _read_text(text: str, name: str, instructions: Instructions) -> Draft:
    format = instructions.format or _marked_format(text[:_SIGNATURE_WITHIN], name, instructions)
    if format is None or FORMATS[format].is_table:
        return read_table(without_tuples(text), name, replace(instructions, format=format))
    return read_as(format, text, name, instructions)


def _marked_format(start: str, name: str, instructions: Instructions) -> str | None:
    """Return the format that a signature in the `start` of a text shows, or else the suffix of its name."""
    suffix = PurePosixPath(re.sub(r"\.(gz|bz2|xz)$", "", name.lower())).suffix
    refuse_foreign_text(start, suffix, name)  # first, as DOT's `graph [` would pass for GML
    for format, facts in FORMATS.items():
        if facts.signature and re.search(facts.signature, start, re.IGNORECASE | re.MULTILINE):
            return format
    if instructions.columns:
        return None
    return next((format for format, facts in FORMATS.items() if suffix in facts.suffixes), None)
