"""Pydantic's findings as short messages that name the key and say what would be valid."""

import re
import reprlib
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, get_args

from pydantic import BaseModel

from influence_cli.errors import suggest
from influence_cli.spec.parameters import SWEEPABLE, without_sweep_advice
from influence_cli.spec.problems import Move, Place, Problem, Put, nearest
from influence_cli.spec.shorthand import KINDS, kind_of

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
    "tuple_type": "must be a list, in square brackets",
    "too_long": "must hold at most {max_length:,} values",
    "model_type": "must be a table of keys",
    "model_attributes_type": "must be a table of keys",
}


def describe(detail: Mapping[str, Any]) -> str:
    """What is wrong with one value."""
    template = _WORDING.get(detail["type"])
    text = template.format(**detail.get("ctx", {})) if template else detail["msg"].lower()
    return text if isinstance(detail["input"], dict) else f"{text} (got {reprlib.repr(detail['input'])})"


def explain(
    root: type[BaseModel], data: Mapping[str, Any], details: Sequence[Mapping[str, Any]]
) -> Iterator[Problem]:
    """Pydantic's findings, each as "key: what is wrong". Items of a list that are wrong alike count once."""
    alike: dict[Any, list[Mapping[str, Any]]] = {}
    for detail in details:
        place = tuple(None if isinstance(part, int) else part for part in detail["loc"])
        alike.setdefault((place, detail["type"]), []).append(detail)
    for first, *others in alike.values():
        text, remedy = _explain(root, data, first)
        yield Problem(text + f"; likewise {len(others):,} more in that list" * bool(others), remedy)


def _explain(root: type[BaseModel], data: Mapping[str, Any], detail: Mapping[str, Any]) -> Problem:
    path = [part for part in detail["loc"] if not str(part).startswith("<")]
    kind = path.pop(1) if path[0] in KINDS and len(path) > 1 else None
    place = re.sub(r"\.(\d+)", r"[\1]", ".".join(map(str, path)))
    if detail["type"] == "union_tag_invalid":
        tag = detail["ctx"]["tag"]
        kinds = [kind for kind in KINDS[place] if kind not in _PYTHON_ONLY]
        meant = nearest(tag, kinds)
        remedy = Put((place, "kind"), meant) if meant else None
        return Problem(f"{place}.kind: unknown kind '{tag}'; {suggest(tag, kinds)}", remedy)
    if detail["type"] == "extra_forbidden":
        advice = _advice(root, tuple(path), kind, data.get(path[0]), detail["input"])
        return advice._replace(text=f"{place}: unknown key; {advice.text}")
    if len(path) <= 2 and path[-1] in data["sweep"]:
        place = f"sweep.{path[-1]}"
    text = describe(detail)
    if not (path[1:2] == ["parameters"] or (len(path) <= 2 and path[-1] in SWEEPABLE)):
        text = without_sweep_advice(text, place)
    return Problem(f"{place}: {text}")


def _advice(root: type[BaseModel], path: Place, kind: str | None, table: Any, value: Any) -> Problem:
    *parents, key = path
    if kind and len(parents) == 1:
        if "parameters" in KINDS[parents[0]][kind].model_fields and re.search(
            rf"\b{re.escape(key)}\b", f"{table.get('turn_on')} {table.get('turn_off')}", re.IGNORECASE
        ):
            remedy = Move(path, ("response", "parameters", key))
            return Problem("a formula's parameters belong under response.parameters", remedy)
        models = {name: model for name, model in KINDS[parents[0]].items() if name not in _PYTHON_ONLY}
        if owners := [name for name, model in models.items() if key in model.model_fields]:
            best = min(owners, key=lambda name: len(table.keys() - models[name].model_fields.keys()))
            text = f"it belongs to kind {' or '.join(owners)}, not {kind}"
            return Problem(text, Put((parents[0], "kind"), best))
    if key in root.model_fields:
        return Problem("it belongs at the top, above the first section", Move(path, (key,)))
    homes = [
        section
        for section, field in root.model_fields.items()
        if any(key in model.model_fields for model in _models(field.annotation))
    ]
    if key == "kind":
        homes = [home for home in homes if str(kind_of(home, {key: value})) in KINDS[home]] or homes
    if homes and len(parents) < 2:
        return Problem(f"it belongs under [{homes[0]}]", Move(path, (homes[0], key)))
    model: type[BaseModel] = KINDS[parents.pop(0)][kind] if kind else root
    for name in parents:
        if isinstance(name, str):
            model = next(_models(model.model_fields[name].annotation))
    names = [field.alias or name for name, field in model.model_fields.items()]
    meant = nearest(key, names)
    return Problem(suggest(key, names), Move(path, (*path[:-1], meant)) if meant else None)


def _models(annotation: Any) -> Iterator[type[BaseModel]]:
    if isinstance(annotation, type) and not get_args(annotation) and issubclass(annotation, BaseModel):
        yield annotation
    for inner in get_args(annotation):
        yield from _models(inner)
