"""What a result refers to but does not hold: input files, which must be as they were when it ran."""

import hashlib
from pathlib import Path

from influence_cli.errors import InputError
from influence_cli.plots.selection.view import View
from influence_cli.results.result import Result
from influence_cli.spec.loading import PATH_KEYS


def check_unchanged(view: View, section: str) -> None:
    """Raise unless the result's `network` or `response`, as `section` says, can be built again as it was."""
    keys, result = getattr(view.spec, section), view.result
    if keys.kind in ("graph", "function"):
        raise InputError(f"{result.path}: its {section} was a Python {keys.kind}, which is not stored")
    for key in PATH_KEYS[section]:
        if path := getattr(keys, key, None):
            _check_file(result, section, path)


def _check_file(result: Result, section: str, path: str) -> None:
    try:
        with Path(path).open("rb") as file:
            digest = hashlib.file_digest(file, "sha256").hexdigest()
    except OSError as error:
        raise InputError(
            f"{result.path}: its {section} file {path} cannot be read ({error.strerror}); put it back"
        ) from None
    if digest != result.provenance["inputs"].get(path):
        raise InputError(
            f"{result.path}: its {section} file {path} has changed since; restore it or run again"
        )
