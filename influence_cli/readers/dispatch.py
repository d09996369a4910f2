"""Calling the reader that the table of formats names for a format."""

from importlib import import_module

from influence_cli.errors import InputError
from influence_cli.readers.draft import Draft
from influence_cli.readers.instructions import Instructions
from influence_cli.spec.formats import FORMATS


def read_as(format: str, content: str | bytes, name: str, instructions: Instructions) -> Draft:
    """Send a file's content to the reader of `format`, unless that would ignore one of the user's keys."""
    facts = FORMATS[format]
    is_given = {
        "columns": bool(instructions.columns),
        "header": instructions.header is not None,
        "sheet": instructions.sheet is not None,
    }
    for key in is_given:
        if is_given[key] and key not in facts.keys:
            raise InputError(
                f"{name}: network.{key} has no meaning in this format ({facts.title}); remove it"
            )
    module, function = facts.reader.rsplit(".", 1)
    reader = getattr(import_module(f"influence_cli.readers.{module}"), function)
    draft: Draft = reader(content, name, instructions)
    draft.formats = (format, *draft.formats)
    return draft
