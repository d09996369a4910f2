"""TOML, YAML and JSON text as plain data, within limits and without running anything."""

import json
import re
import tomllib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from influence_cli.errors import InputError
from influence_cli.text.decoding import decode

MAX_BYTES = 8 * 2**20
MAX_DEPTH = 16
MAX_VALUES = 2 * 10**6

_TOO_DEEP = f"is nested more than {MAX_DEPTH} levels deep"
_YAML_WORDS = {"": None, "~": None, "null": None, "true": True, "false": False}


def read_spec_file(path: Path) -> dict[str, Any]:
    """The keys and values of a spec file, not yet validated."""
    parsers = {".toml": _toml, ".yaml": _yaml, ".yml": _yaml, ".json": _json}
    try:
        with path.open("rb") as file:
            raw = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f"{path}: cannot read the spec: {error.strerror}") from None
    if path.suffix.lower() not in parsers:
        raise InputError(f"{path}: a spec must be a .toml, .yaml, .yml or .json file, or a result")
    if len(raw) > MAX_BYTES:
        raise InputError(f"{path}: is larger than the {MAX_BYTES >> 20} MB that a spec may be")
    try:
        data = parsers[path.suffix.lower()](decode(raw, str(path)))
        _check_size(data)
    except ValueError as error:
        raise InputError(f"{path}: {error}") from None
    except RecursionError:
        raise InputError(f"{path}: {_TOO_DEEP}") from None
    if not isinstance(data, dict):
        raise InputError(f"{path}: must hold keys and values; `influence example` shows some specs")
    return data


def is_hdf5(path: Path) -> bool:
    """Does the file start as an HDF5 file does? This needs no h5py."""
    try:
        with path.open("rb") as file:
            return file.read(8) == b"\x89HDF\r\n\x1a\n"
    except OSError:
        return False


def parse_value(text: str) -> Any:
    """The value of a `--set`: as in a spec file, but text needs no quotes."""
    try:
        return _toml(f"value = {text}")["value"]
    except (ValueError, RecursionError):
        if not text.lstrip().startswith(("[", "{")):
            return text.strip()
    try:
        return _yaml(text)
    except ValueError as error:
        raise InputError(f"--set: cannot read {text[:60]}: {error}") from None


def _check_size(data: Any) -> None:
    """YAML aliases can make a short text stand for a huge tree, so count while walking it."""
    level, seen = [data], 0
    for _ in range(MAX_DEPTH + 1):
        groups = [item for item in level if isinstance(item, dict | list)]
        seen += sum(map(len, groups))
        if seen > MAX_VALUES:
            raise ValueError(f"holds more than the {MAX_VALUES:,} values that a spec may")
        level = [item for group in groups for item in (group.values() if isinstance(group, dict) else group)]
    if level:
        raise ValueError(_TOO_DEEP)


def _toml(text: str) -> dict[str, Any]:
    part = r"""(?:[\w-]++|"[^"\n]*+"|'[^'\n]*+')[ \t]*+\.[ \t]*+"""
    if re.search(rf"(?:^|[\[{{,])[ \t]*+(?:{part}){{{MAX_DEPTH}}}", text, re.MULTILINE):
        raise ValueError(_TOO_DEEP)  # tomllib needs memory quadratic in the length of a dotted key
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        message = re.sub(r"Cannot overwrite a value", "a key is given twice", str(error))
        found = re.search(r"line (\d+)", message)
        line = text.split("\n")[int(found[1]) - 1 if found else -1].strip()
        hint = "; text, ranges and fractions need quotes" if re.search(r"=\s*[\w.]*[a-zA-Z:/]", line) else ""
        raise ValueError(f"not valid TOML: {message}: {line[:80]}{hint}") from None


def _json(text: str) -> Any:
    def table(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        result: dict[str, Any] = {}
        for key, value in pairs:
            if key in result:
                raise ValueError(f"the key '{key}' is given twice")
            result[key] = value
        return result

    try:
        return json.loads(text, object_pairs_hook=table)
    except json.JSONDecodeError as error:
        raise ValueError(f"not valid JSON: {error}") from None


def _yaml(text: str) -> Any:
    """Build from the parser's events. Scalars stay text, so no YAML version can turn `1:30` into 90."""
    from ruamel.yaml import YAML, events
    from ruamel.yaml.error import YAMLError

    stream: Iterator[Any] = YAML(typ="base", pure=True).parse(re.sub(r"[ \t]+$", "", text, flags=re.M))
    anchors: dict[str, Any] = {}

    def build(event: Any, depth: int) -> Any:
        where = f"line {event.start_mark.line + 1}"
        if isinstance(event, events.AliasEvent):
            if event.anchor not in anchors:
                raise ValueError(f"{where}: the alias *{event.anchor} refers to nothing")
            return anchors[event.anchor]
        if event.tag is not None:
            raise ValueError(f"{where}: YAML tags such as {event.tag} are not allowed in a spec")
        if depth > MAX_DEPTH:
            raise ValueError(_TOO_DEEP)
        value: Any
        if isinstance(event, events.ScalarEvent):
            value = event.value if event.style else _YAML_WORDS.get(event.value.lower(), event.value)
        elif isinstance(event, events.SequenceStartEvent):
            value = []
            while not isinstance(item := next(stream), events.SequenceEndEvent):
                value.append(build(item, depth + 1))
        else:
            value = {}
            while not isinstance(item := next(stream), events.MappingEndEvent):
                key = build(item, depth + 1)
                if not isinstance(key, str):
                    raise ValueError(f"line {item.start_mark.line + 1}: a key must be a plain name")
                if key in value:
                    raise ValueError(f"line {item.start_mark.line + 1}: the key '{key}' is given twice")
                value[key] = build(next(stream), depth + 1)
        anchors[event.anchor] = value
        return value

    try:
        documents = [build(next(stream), 0) for e in stream if isinstance(e, events.DocumentStartEvent)]
    except (YAMLError, AssertionError) as error:
        mark = getattr(error, "problem_mark", None)
        where = f"line {mark.line + 1}: " if mark else ""
        raise ValueError(f"not valid YAML: {where}{getattr(error, 'problem', error)}") from None
    if len(documents := [document for document in documents if document is not None]) > 1:
        raise ValueError("holds several YAML documents; a spec is one")
    return documents[0] if documents else None
