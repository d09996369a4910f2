"""A `Spec` from the data of a file or a program, and from the flags that override it."""

import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from influence_cli.errors import InputError
from influence_cli.spec.model import Spec
from influence_cli.spec.overrides import override
from influence_cli.spec.shorthand import canonical


def resolve(data: Mapping[str, Any], folder: Path, overrides: Iterable[tuple[str, Any]] = ()) -> Spec:
    """Set the dotted keys of `overrides` in a spec's data, and validate it.

    A relative path starts from `folder` if it is in the data, and from the working folder if it is in an
    override.
    """
    data = _with_absolute_paths(canonical(data), folder)
    for key, value in overrides:
        override(data, key, value)
    return Spec.model_validate(_with_absolute_paths(canonical(data), Path()))


def _with_absolute_paths(data: dict[str, Any], folder: Path) -> dict[str, Any]:
    for section in ("network", "response"):
        table = data.get(section)
        if isinstance(table, dict) and isinstance(table.get("path"), str):
            if "\0" in table["path"]:
                raise InputError(f"{section}.path: must not hold a NUL character")
            table["path"] = os.path.realpath(folder / os.path.expanduser(table["path"]))  # noqa: PTH111
    return data
