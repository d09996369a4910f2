"""A spec from wherever it is kept: a text file, a result, or Python data."""

import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from influence_cli.errors import InputError
from influence_cli.spec.model import Spec
from influence_cli.spec.overrides import override
from influence_cli.spec.shorthand import canonical


def resolve(data: Mapping[str, Any], folder: Path, overrides: Iterable[tuple[str, Any]] = ()) -> Spec:
    """Validate `data`, whose paths are relative to `folder`, under overrides, whose paths are not."""
    data = _anchored(canonical(data), folder)
    for key, value in overrides:
        override(data, key, value)
    return Spec.model_validate(_anchored(canonical(data), Path()))


def _anchored(data: dict[str, Any], folder: Path) -> dict[str, Any]:
    for section in ("network", "response"):
        if isinstance(table := data.get(section), dict) and isinstance(table.get("path"), str):
            if "\0" in table["path"]:
                raise InputError(f"{section}.path: must not hold a NUL character")
            table["path"] = os.path.realpath(folder / os.path.expanduser(table["path"]))  # noqa: PTH111
    return data
