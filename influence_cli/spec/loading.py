"""A `Spec` from the data of a file or a program, and from the flags that override it."""

import os
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

from influence_cli.errors import InputError
from influence_cli.spec.model import Spec
from influence_cli.spec.overrides import override
from influence_cli.spec.reading import is_hdf5, read_spec_file
from influence_cli.spec.shorthand import responses_of_groups
from influence_cli.spec.spelling import canonical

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


def has_network_of(path: Path, spec: Spec) -> bool:
    """Is this file a valid spec with the same `[network]` as `spec`, so that no flag has changed that?"""
    if not path.is_file() or is_hdf5(path):  # a pipe cannot be read again
        return False
    try:
        return resolve(read_spec_file(path), path.parent).network == spec.network
    except InputError:
        return False


def _with_absolute_paths(data: dict[str, Any], folder: Path) -> dict[str, Any]:
    for section, table, key in paths_in(data):
        if "\0" in table[key]:
            raise InputError(f"{section}.{key}: must not hold a NUL character")
        table[key] = os.path.realpath(folder / os.path.expanduser(table[key]))  # noqa: PTH111
    return data


def paths_in(data: Mapping[str, Any]) -> Iterator[tuple[str, dict[str, Any], str]]:
    """Each key that names a file in a spec's data, after its kind of section and the table that holds it."""
    tables = [(section, data.get(section)) for section in PATH_KEYS]
    tables += [("response", table) for table in responses_of_groups(data)]
    for section, table in tables:
        for key in PATH_KEYS[section]:
            if isinstance(table, dict) and isinstance(table.get(key), str):
                yield section, table, key
