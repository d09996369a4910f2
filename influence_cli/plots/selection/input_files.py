"""What a result refers to but does not hold: input files, which must be as they were when it ran."""

import hashlib
from pathlib import Path

from influence_cli.errors import InputError
from influence_cli.plots.selection.view import View
from influence_cli.spec.loading import PATH_KEYS


def check_source(view: View, section: str) -> None:
    """Raise unless the result's `network` or `response` can be had again, unchanged."""
    given, where = getattr(view.spec, section), view.result.path
    if given.kind in ("graph", "function"):
        raise InputError(f"{where}: its {section} was a Python {given.kind}, which is not stored")
    for path in filter(None, (getattr(given, key, None) for key in PATH_KEYS[section])):
        try:
            with Path(path).open("rb") as file:
                digest = hashlib.file_digest(file, "sha256").hexdigest()
        except OSError as error:
            raise InputError(
                f"{where}: its {section} file {path} cannot be read ({error.strerror}); put it back"
            ) from None
        if digest != view.result.provenance["inputs"].get(path):
            raise InputError(f"{where}: its {section} file {path} has changed since; restore it or run again")
