"""A `Spec` from the data of a file or a program, and from the flags that override it."""

import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from influence_cli.errors import InputError
from influence_cli.spec.model import Spec
from influence_cli.spec.overrides import override
from influence_cli.spec.shorthand import canonical

# The keys that name a file, by their section.
PATH_KEYS = {"network": ("path", "node_table"), "response": ("path",), "fit": ("data",)}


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
    for section, keys in PATH_KEYS.items():
        table = data.get(section)
        for key in keys:
            if isinstance(table, dict) and isinstance(table.get(key), str):
                if "\0" in table[key]:
                    raise InputError(f"{section}.{key}: must not hold a NUL character")
                table[key] = os.path.realpath(folder / os.path.expanduser(table[key]))  # noqa: PTH111
    return data
