"""Pydantic's findings as short messages that name the key and say what would be valid."""

import re
import reprlib
from collections.abc import Iterator, Mapping
from typing import Any, get_args

from pydantic import BaseModel

from influence_cli.errors import suggest
from influence_cli.spec.shorthand import KINDS

_PYTHON_ONLY = ("graph", "function")
_WORDING = {
    "missing": "is required",
    "greater_than": "must be above {gt:,g}",
    "greater_than_equal": "must be at least {ge:,g}",
    "less_than": "must be below {lt:,g}",
    "less_than_equal": "must be at most {le:,.15g}",
    "literal_error": "must be {expected}",
    "value_error": "{error}",
    "bool_parsing": "must be true or false",
    "bool_type": "must be true or false",
    "string_type": "must be text",
    "tuple_type": "must be a list",
    "too_long": "must hold at most {max_length:,} values",
    "model_type": "must be a table of keys",
    "model_attributes_type": "must be a table of keys",
}


def describe(detail: Mapping[str, Any]) -> str:
    """What is wrong with one value."""
    template = _WORDING.get(detail["type"])
    text = template.format(**detail.get("ctx", {})) if template else detail["msg"].lower()
    return text if isinstance(detail["input"], dict) else f"{text} (got {reprlib.repr(detail['input'])})"


def explain(root: type[BaseModel], data: Mapping[str, Any], detail: Mapping[str, Any]) -> str:
    """One of pydantic's findings, as "key: what is wrong"."""
    path = [part for part in detail["loc"] if not str(part).startswith("<")]
    kind = path.pop(1) if path[0] in KINDS and len(path) > 1 else None
    place = re.sub(r"\.(\d+)", r"[\1]", ".".join(map(str, path)))
    if detail["type"] == "union_tag_invalid":
        tag = detail["ctx"]["tag"]
        kinds = [kind for kind in KINDS[place] if kind not in _PYTHON_ONLY]
        return f"{place}.kind: unknown kind '{tag}'; {suggest(tag, kinds)}"
    if detail["type"] == "extra_forbidden":
        return f"{place}: unknown key; {_advice(root, path, kind, data.get(path[0]))}"
    if len(path) <= 2 and path[-1] in data["sweep"]:
        place = f"sweep.{path[-1]}"
    return f"{place}: {describe(detail)}"


def _advice(root: type[BaseModel], path: list[Any], kind: str | None, table: Any) -> str:
    *parents, key = path
    if kind and len(parents) == 1:
        if "parameters" in KINDS[parents[0]][kind].model_fields and re.search(
            rf"\b{re.escape(key)}\b", f"{table.get('turn_on')} {table.get('turn_off')}", re.IGNORECASE
        ):
            return "a formula's parameters belong under response.parameters"
        owners = [name for name, model in KINDS[parents[0]].items() if key in model.model_fields]
        if owners := [name for name in owners if name not in _PYTHON_ONLY]:
            return f"it belongs to kind {' or '.join(owners)}, not {kind}"
    if key in root.model_fields:
        return "it belongs at the top, above the first section"
    for section, field in root.model_fields.items():
        if len(parents) < 2 and any(key in model.model_fields for model in _models(field.annotation)):
            return f"it belongs under [{section}]"
    model: type[BaseModel] = KINDS[parents.pop(0)][kind] if kind else root
    for name in parents:
        if isinstance(name, str):
            model = next(_models(model.model_fields[name].annotation))
    return suggest(key, [field.alias or name for name, field in model.model_fields.items()])


def _models(annotation: Any) -> Iterator[type[BaseModel]]:
    if isinstance(annotation, type) and not get_args(annotation) and issubclass(annotation, BaseModel):
        yield annotation
    for inner in get_args(annotation):
        yield from _models(inner)
