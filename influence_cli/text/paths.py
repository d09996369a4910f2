"""Paths as people type them."""

import os
from pathlib import Path

from influence_cli.errors import InputError


def file_path(given: str | os.PathLike[str]) -> Path:
    """The path of a file that is to be written. `Path` alone would take "runs/" for a file named runs."""
    text = os.fspath(given)
    if os.path.basename(text) in ("", ".", ".."):  # noqa: PTH119 (a Path has lost the last slash)
        raise InputError(f"{text or repr(text)}: is a folder; end the output's path with the name of a file")
    return Path(text)
