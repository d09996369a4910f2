"""Pydantic's findings as short messages that name the key and say what would be valid."""

import re
import reprlib
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, get_args

from pydantic import BaseModel

from influence_cli.errors import suggest
from influence_cli.rules.expression import names_in
from influence_cli.spec.absent_models import advice_on_absent_model
from influence_cli.spec.groups import SIZE_KEYS, GroupKeys
from influence_cli.spec.kinds import KINDS, kind_of
from influence_cli.spec.parameters import SWEEPABLE, find, without_sweep_advice
from influence_cli.spec.problems import Move, Place, Problem, Put, nearest
from influence_cli.spec.schedule import TIME

Finding = Mapping[str, Any]  # one item of pydantic's `ValidationError.errors()`

_PYTHON_ONLY = ("graph", "function")  # kinds that no spec file can use, so no message suggests them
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
    "dict_type": "must be a table of keys",
    "model_type": "must be a table of keys",
    "model_attributes_type": "must be a table of keys",
}


def describe(finding: Finding) -> str:
    """Say what is wrong with one value, without naming its key."""
    template = _WORDING.get(finding["type"])
    text = template.format(**finding.get("ctx", {})) if template else finding["msg"].lower()
    return text if isinstance(finding["input"], dict) else f"{text} (got {reprlib.repr(finding['input'])})"


def explain(
    spec_model: type[BaseModel], data: Mapping[str, Any], findings: Sequence[Finding]
) -> Iterator[Problem]:
    """Word each finding as "key: what is wrong". Items of one list that have the same fault count once."""
    alike: dict[Any, list[Finding]] = {}
    for finding in findings:
        without_indices = tuple(None if isinstance(part, int) else part for part in finding["loc"])
        alike.setdefault((without_indices, finding["type"]), []).append(finding)
    for first, *others in alike.values():
        if first["loc"][0] == "groups" and len(first["loc"]) > 2:
            text, remedy = _explain_in_group(data, first)
        else:
            text, remedy = _explain_one(spec_model, data, first)
        if others:
            text += f"; likewise {len(others):,} more in that list"
        yield Problem(text, remedy)


def _explain_in_group(data: Mapping[str, Any], finding: Finding) -> Problem:
    """Explain a finding as if its group were a spec, and then say which group that is."""
    _, name, *inner = finding["loc"]
    text, _ = _explain_one(GroupKeys, data["groups"][name], {**finding, "loc": inner}, f"groups.{name}")
    return Problem(f"groups.{name}.{text}")


def _explain_one(
    spec_model: type[BaseModel], data: Mapping[str, Any], finding: Finding, top: str = ""
) -> Problem:
    """`top` is the dotted name of the table that `data` is, unless that is the whole spec."""
    # Pydantic's location also names the member of each union that it passed: a kind, or a tag like <number>.
    place = [part for part in finding["loc"] if not str(part).startswith("<")]
    kind = place.pop(1) if place[0] in KINDS and len(place) > 1 else None
    dotted = re.sub(r"\.(\d+)", r"[\1]", ".".join(map(str, place)))
    if finding["type"] == "union_tag_invalid":
        return _unknown_kind(dotted, finding["ctx"]["tag"])
    if finding["type"] == "extra_forbidden":
        advice = _advice_on_other_place(spec_model, tuple(place), kind, data, finding["input"], top)
        advice = advice or _advice_on_spelling(spec_model, tuple(place), kind)
        return Problem(f"{dotted}: unknown key; {advice.text}", advice.remedy)

    is_nested = len(place) > 2  # it lies in a table or a list inside a section
    text = describe(finding)
    if not is_nested and place[-1] in data.get("sweep", ()):
        dotted = f"sweep.{place[-1]}"
    elif place[0] != "schedule" and find(data, ("schedule", place[-1])) is not None:
        dotted, text = f"schedule.{place[-1]}", f"at t = 0, {text}"
    can_be_swept = place[1:2] == ["parameters"] or (not is_nested and place[-1] in (*SWEEPABLE, *SIZE_KEYS))
    if not can_be_swept:
        text = without_sweep_advice(text, dotted)
    return Problem(f"{dotted}: {text}")


def _kinds_in_files(section: str) -> dict[str, type[BaseModel]]:
    return {kind: model for kind, model in KINDS[section].items() if kind not in _PYTHON_ONLY}


def _unknown_kind(section: str, given: str) -> Problem:
    complaint = f"{section}.kind: unknown kind '{given}'"
    advice = advice_on_absent_model(given)
    if section == "response" and advice:
        return Problem(f"{complaint}; {advice}")
    kinds = _kinds_in_files(section)
    meant = nearest(given, kinds)
    return Problem(f"{complaint}; {suggest(given, kinds)}", Put((section, "kind"), meant) if meant else None)


def _advice_on_other_place(
    spec_model: type[BaseModel], place: Place, kind: str | None, data: Mapping[str, Any], value: Any, top: str
) -> Problem | None:
    """Advice on an unknown key, if another kind or another section has it."""
    *parents, key = place
    if kind and len(parents) == 1:
        advice = _key_of_another_kind(parents[0], kind, data.get(place[0]), key)
        if advice:
            return advice
    if key in spec_model.model_fields:
        where = f"under [{top}]" if top else "at the top, above the first section"
        return Problem(f"it belongs {where}", Move(place, (key,)))
    if not parents and isinstance(value, dict) and value.keys() & {"state", "share", "where"}:
        return Problem(f"a group belongs under [groups.{key}]", Move(place, ("groups", key)))
    if not parents and key in SWEEPABLE and isinstance(value, str) and TIME in names_in(value):
        return Problem("a formula in the time belongs under [schedule]", Move(place, ("schedule", key)))
    homes = _sections_with_key(spec_model, key, value)
    if homes and len(parents) < 2:
        if homes[0] == "groups":
            return Problem("it belongs to a group, under [groups.NAME]")
        section = f"{top}.{homes[0]}" if top else homes[0]
        return Problem(f"it belongs under [{section}]", Move(place, (homes[0], key)))
    return None


def _advice_on_spelling(spec_model: type[BaseModel], place: Place, kind: str | None) -> Problem:
    """The nearest valid key to an unknown one, or else all that are valid there."""
    *parents, key = place
    model: type[BaseModel] = KINDS[parents.pop(0)][kind] if kind else spec_model
    for name in parents:
        if isinstance(name, str):  # and not an index into a list
            model = next(_models_in(model.model_fields[name].annotation))
    valid = [field.alias or name for name, field in model.model_fields.items()]
    meant = nearest(key, valid)
    return Problem(suggest(key, valid), Move(place, (*place[:-1], meant)) if meant else None)


def _key_of_another_kind(section: str, kind: str, section_data: Any, key: str) -> Problem | None:
    """Advice on a key that the section's own kind lacks, if its formulas or another kind have that key."""
    if "parameters" in KINDS[section][kind].model_fields:
        formulas = f"{section_data.get('turn_on')} {section_data.get('turn_off')}"
        if re.search(rf"\b{re.escape(key)}\b", formulas, re.IGNORECASE):
            remedy = Move((section, key), ("response", "parameters", key))
            return Problem("a formula's parameters belong under response.parameters", remedy)
    models = _kinds_in_files(section)
    owners = [name for name, model in models.items() if key in model.model_fields]
    if not owners:
        return None
    best_fit = min(owners, key=lambda name: len(section_data.keys() - models[name].model_fields.keys()))
    return Problem(f"it belongs to kind {' or '.join(owners)}, not {kind}", Put((section, "kind"), best_fit))


def _sections_with_key(spec_model: type[BaseModel], key: str, value: Any) -> list[str]:
    """The sections that have this key. Several have `kind`, so there its value decides if it can."""
    sections = []
    for section, field in spec_model.model_fields.items():
        if any(key in model.model_fields for model in _models_in(field.annotation)):
            sections.append(section)
    sections.sort(key=lambda section: section == "groups")  # its keys are named like those of others
    if key != "kind":
        return sections
    return [name for name in sections if str(kind_of(name, {key: value})) in KINDS[name]] or sections


def _models_in(annotation: Any) -> Iterator[type[BaseModel]]:
    """The pydantic models that a type annotation mentions, at any depth."""
    if isinstance(annotation, type) and not get_args(annotation) and issubclass(annotation, BaseModel):
        yield annotation
    for inner in get_args(annotation):
        yield from _models_in(inner)
