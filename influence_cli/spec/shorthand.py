"""Terse input made explicit before validation: spellings of keys, default kinds, and `[sweep]`."""

import math
import os
import reprlib
from collections.abc import Iterator, Mapping
from typing import Any, get_args

from influence_cli.errors import InputError, suggest
from influence_cli.rules import RULE_KINDS
from influence_cli.rules.expression import spelled_out
from influence_cli.rules.kind import Kind
from influence_cli.spec.engines import ENGINES
from influence_cli.spec.networks import NetworkSpec
from influence_cli.spec.parameters import IN_PLACE_OF_SWEEPING, SWEEP_ADVICE, SWEEPABLE, section_of
from influence_cli.spec.problems import Move, Problem, Put, nearest
from influence_cli.spec.ranges import first_value, resolve_range
from influence_cli.text.fields import Section, respell

# The models of each section that has a `kind`. The first is the default.
KINDS: dict[str, dict[str, type[Section]]] = {
    section: {model.model_fields["kind"].default: model for model in models}
    for section, models in (("network", get_args(NetworkSpec)), ("response", RULE_KINDS))
}
_SECTIONS = (*KINDS, "initial", "time", "record", "sweep")
_ALIASES = {"k_avg": "kavg", "k_min": "kmin", "k_max": "kmax", "α": "alpha"}


def canonical_key(key: Any) -> str:
    """A key in its one spelling: "K-avg" and "k_avg" are "kavg"."""
    name = str(key).strip().lower().replace("-", "_")
    return _ALIASES.get(name, name)


def key_in(place: str, key: Any, data: Mapping[str, Any]) -> str:
    """A key of the table at `place`, in its one spelling. In a formula's parameters, letter case counts."""
    name = canonical_key(key)
    is_swept = (
        place == "sweep." and has_formulas(data) and section_of(name) == "response" and name != "resample"
    )
    return spelled_out(str(key)) if is_swept or place == "response.parameters." else name


def has_formulas(data: Mapping[str, Any]) -> bool:
    """Is the spec's rule of a kind whose parameters the user names?"""
    model = _model_of("response", data)
    return model is not None and "parameters" in model.model_fields


def _model_of(section: str, data: Mapping[str, Any]) -> type[Section] | None:
    table = data.get(section)
    return KINDS[section].get(str(kind_of(section, table))) if isinstance(table, dict) else None


def canonical(
    data: Mapping[Any, Any], place: str = "", whole: Mapping[str, Any] | None = None
) -> dict[str, Any]:
    """A copy with each key in its one spelling, and without sections that are left empty."""
    result: dict[str, Any] = {}
    whole = result if whole is None else whole
    # The rule's kind decides how the keys of [sweep] are spelled, so that comes last.
    for key, value in sorted(data.items(), key=lambda item: not place and canonical_key(item[0]) == "sweep"):
        name = key_in(place, key, whole)
        if name in result:
            raise InputError(f"{place}{name}: is given twice, once as '{key}'")
        if name == "network" and (hasattr(value, "adjacency") or hasattr(value, "tocoo")):
            value = {"kind": "graph", "graph": value}
        elif name == "response" and callable(value):
            value = {"kind": "function", "function": value}
        elif isinstance(value, Section):
            value = {k: v for k, v in value if k in value.model_fields_set or k == "kind"}
        elif type(value) is dict or (isinstance(value, Mapping) and name != "graph"):
            value = canonical(value, f"{place}{name}.", whole)
        elif isinstance(value, os.PathLike):
            value = os.fspath(value)
        elif name == "network" and hasattr(value, "tolist"):
            raise InputError("network: a matrix must be sparse; pass scipy.sparse.csr_array(matrix)")
        elif hasattr(value, "tolist"):
            value = value.tolist()
        if value is not None or name not in _SECTIONS:
            result[name] = value
    return result


def kind_of(section: str, data: Mapping[str, Any]) -> Any:
    """The kind that a section names, or else its default."""
    kinds = tuple(KINDS[section])
    return respell(data.get("kind", kinds[0]), kinds)


def expand(given: Any) -> tuple[dict[str, Any], list[Problem], set[str]]:
    """Return the explicit data, the problems met, and the sections that those leave in doubt."""
    if not isinstance(given, Mapping):
        raise InputError(f"a spec must be a table of keys and values, not {type(given).__name__}")
    data = canonical(given)
    for section in KINDS:
        if isinstance(table := data.setdefault(section, {}), dict):
            table["kind"] = kind_of(section, table)
    if design := _default_design(data):
        data.setdefault("design", design)

    asked, data["sweep"] = data.get("sweep", {}), {}
    if not isinstance(asked, dict):
        return data, [Problem('sweep: must be a table of ranges, such as kavg = "1:100"')], set(KINDS)
    problems, broken = list(_drop_long_lists(data)), set()
    for name in sorted(asked, key=lambda name: (name != "kavg", name != "alpha")):
        if problem := _place_range(data, name, asked[name]):
            problems.append(problem._replace(text=f"sweep.{name}: {problem.text}"))
            broken.add(SWEEPABLE.get(name, "response" if has_formulas(data) else "network") or name)
    return data, problems, broken


def _drop_long_lists(data: dict[str, Any]) -> Iterator[Problem]:
    """Validation would spend many seconds on the items of a list before it found that they are too many."""
    for section in KINDS:
        model = _model_of(section, data)
        for key, field in model.model_fields.items() if model else ():
            most = min((getattr(rule, "max_length", math.inf) for rule in field.metadata), default=math.inf)
            if isinstance(items := data[section].get(key), list | tuple) and len(items) > most:
                del data[section][key]
                text = f"{section}.{key}: must hold at most {most:,} values (got {len(items):,})"
                yield Problem(text, Put((section, key), items[:1]))


def _default_design(data: Mapping[str, Any]) -> str | None:
    """That of the kind of rule, or else of the engine. None leaves the spec's own default, P-R."""
    kind = data["response"].get("kind") if isinstance(data["response"], dict) else None
    rule = next((model for model in RULE_KINDS if model.model_fields["kind"].default == kind), Kind)
    engine = ENGINES.get(str(respell(data.get("engine"), tuple(ENGINES))))
    return rule.default_design or (
        engine.designs[0] if engine and engine.designs[:1] not in ((), ("P-R",)) else None
    )


def _place_range(data: dict[str, Any], name: str, given: Any) -> Problem | None:
    """Enter an axis under `sweep`, and its first value in its own section; or say why that cannot be."""
    section, place = section_of(name), ("sweep", name)
    is_named = section == "response" and has_formulas(data) and name != "resample"
    if name in IN_PLACE_OF_SWEEPING and not (is_named and _formulas_read(data, name)):
        return Problem(f"cannot be swept; {IN_PLACE_OF_SWEEPING[name]}")
    if name not in SWEEPABLE and not is_named:
        if _model_of("response", data) is None:
            return None  # it may be a formula's parameter, and validation reports the rule
        meant = nearest(name, SWEEPABLE)
        rename = Move(place, ("sweep", meant)) if meant else None
        return Problem(f"cannot be swept; {suggest(name, SWEEPABLE)}", rename)
    table = data.setdefault(section, {}) if section else data
    table = table.setdefault("parameters", {}) if is_named and isinstance(table, dict) else table
    if not isinstance(table, dict):
        return None  # validation reports the section
    model = KINDS[section].get(str(table["kind"])) if section in KINDS and not is_named else None
    if model and name not in model.model_fields:
        owners = [kind for kind, m in KINDS[str(section)].items() if name in m.model_fields]
        text = f"belongs to a {section} of kind {' or '.join(owners)}, not {table['kind']}"
        return Problem(text, Put((section, "kind"), owners[0]))
    try:
        resolved = resolve_range(name, given)
    except ValueError as error:
        shown = given[:60] if isinstance(given, str) else reprlib.repr(given)
        return Problem(
            f"{SWEEP_ADVICE.sub('', str(error))} (got {shown})",
            Put(place, ["P-F"] if name == "design" else 1),
        )
    table[name] = first_value(resolved)
    if not isinstance(resolved, float):
        data["sweep"][name] = resolved
    return None


def _formulas_read(data: Mapping[str, Any], name: str) -> bool:
    return any(name in str(data["response"].get(key)) for key in ("turn_on", "turn_off"))
