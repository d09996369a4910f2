"""TOML, YAML and JSON text as plain data, within limits and without running anything."""

import json
import re
import tomllib
import unicodedata
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from influence_cli.errors import InputError
from influence_cli.spec.long_lists import Abridged
from influence_cli.text.decoding import decode, line_at

MAX_BYTES = 8 * 2**20
MAX_DEPTH = 16
MAX_VALUES = 2 * 10**6

_TOO_DEEP = f"is nested more than {MAX_DEPTH} levels deep"
_TOO_MANY = f"holds more than the {MAX_VALUES:,} values that a spec may"
_STRING_OR_COMMENT = r"""\"[^"\\\n]*+(?:\\.[^"\\\n]*+)*"|'[^'\n]*+'|#.*+"""
# Spaces that look like a plain one or like none, and come with text that is pasted from a page.
_ODD_SPACE = "[\u00a0\u1680\u2000-\u200b\u202f\u205f\u2060\u3000]"
_YAML_CONSTANTS = {"": None, "~": None, "null": None, "true": True, "false": False}


def read_spec_file(path: Path) -> dict[str, Any]:
    """The keys and values of a spec file, not yet validated."""
    parsers: dict[str, Callable[[str], Any]] = {
        ".toml": lambda text: _parse_quickly(text, _toml),
        **dict.fromkeys((".yaml", ".yml"), lambda text: _parse_quickly(text, _yaml)),
        ".json": _json,
    }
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
        raise InputError(f"{path}: {odd_space(path) or error}") from None
    except RecursionError:
        raise InputError(f"{path}: {_TOO_DEEP}") from None
    if not isinstance(data, dict):
        cause = odd_space(path) or "must hold keys and values; `influence example` shows some specs"
        raise InputError(f"{path}: {cause}")
    return data


def odd_space(path: Path) -> str | None:
    """A message that names the first no-break or invisible space in a spec file, if it has any.

    No parser takes such a character for a space, so it causes errors whose reason the user cannot see. Those
    in strings, in comments and inside a name do no harm, and are passed over.
    """
    try:
        text = decode(path.read_bytes(), str(path)) if path.is_file() and not is_hdf5(path) else ""
    except (OSError, InputError):
        return None
    if not re.search(_ODD_SPACE, text):
        return None
    inside_a_name = rf"[^\W\d]{_ODD_SPACE}\w"
    for found in re.finditer(f"{_STRING_OR_COMMENT}|{inside_a_name}|({_ODD_SPACE})", text):
        space = found[1]
        if space:
            return (
                f"line {line_at(text, found.start())}: has a {unicodedata.name(space).lower()} "
                f"(U+{ord(space):04X}), as pasted text often does; replace each with a plain space"
            )
    return None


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


def _parse_quickly(text: str, parse: Callable[[str], Any]) -> Any:
    """Parse TOML or YAML, whose parsers are slow. Refuse too many values first, and cut out long lists."""
    is_yaml = parse is _yaml
    if _fewest_values(text, is_yaml) > MAX_VALUES:
        raise ValueError(_TOO_MANY)
    abridged = Abridged(text, is_yaml)
    if abridged.text != text:
        try:
            data = parse(abridged.text)
            if abridged.restore(data):
                return data
        except ValueError as error:  # parse the original, so that the message has its line and column
            if str(error) == _TOO_DEEP:
                raise
    return parse(text)


def _fewest_values(text: str, is_yaml: bool) -> int:
    """A lower bound on the number of values in a text, found without parsing it.

    Outside strings and comments, a value is counted for each comma, each dash that begins a line of YAML, and
    each closing bracket that follows a value.
    """
    if len(text) <= MAX_VALUES:
        return 0
    bare = re.sub(_STRING_OR_COMMENT, "x", text)
    dashes = len(re.findall(r"\n *+- ", bare)) if is_yaml else 0
    bare = bare.translate(dict.fromkeys(map(ord, " \t\n")))
    closing = bare.count("]") + bare.count("}")
    after_no_value = sum(map(bare.count, ("[]", "{}", ",]", ",}")))
    doubled = 2 * bare.count("]]")  # as in the heading of a TOML array of tables
    return bare.count(",") + dashes + max(closing - after_no_value - doubled, 0)


def _check_size(data: Any) -> None:
    """Refuse data that is too large or too deep. YAML aliases let a short text stand for a huge tree."""
    level, seen = [data], 0
    for _ in range(MAX_DEPTH + 1):
        groups = [item for item in level if isinstance(item, dict | list)]
        seen += sum(map(len, groups))
        if seen > MAX_VALUES:
            raise ValueError(_TOO_MANY)
        level = []
        for group in groups:
            level += group.values() if isinstance(group, dict) else group
    if level:
        raise ValueError(_TOO_DEEP)


def _toml(text: str) -> dict[str, Any]:
    key_and_dot = r"""(?:[\w-]++|"[^"\n]*+"|'[^'\n]*+')[ \t]*+\.[ \t]*+"""
    if re.search(rf"(?:^|[\[{{,])[ \t]*+(?:{key_and_dot}){{{MAX_DEPTH}}}", text, re.MULTILINE):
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
    """Parse YAML from its stream of events. Scalars stay text, so no version of YAML turns `1:30` into 90."""
    from ruamel.yaml import YAML, events
    from ruamel.yaml.error import YAMLError

    without_trailing_blanks = re.sub(r"(?<![ \t])[ \t]++$", "", text, flags=re.MULTILINE)
    stream: Iterator[Any] = YAML(typ="base", pure=True).parse(without_trailing_blanks)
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
            value = event.value if event.style else _YAML_CONSTANTS.get(event.value.lower(), event.value)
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
        documents = [
            build(next(stream), 0) for event in stream if isinstance(event, events.DocumentStartEvent)
        ]
    except (YAMLError, AssertionError) as error:
        mark = getattr(error, "problem_mark", None)
        where = f"line {mark.line + 1}: " if mark else ""
        raise ValueError(f"not valid YAML: {where}{getattr(error, 'problem', error)}") from None
    documents = [document for document in documents if document is not None]
    if len(documents) > 1:
        raise ValueError("holds several YAML documents; a spec is one")
    return documents[0] if documents else None
