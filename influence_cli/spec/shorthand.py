"""Terse input made explicit before validation: spellings of keys, default kinds, and `[sweep]`."""

import os
from collections.abc import Mapping
from typing import Any, get_args

from influence_cli.errors import InputError, suggest
from influence_cli.rules import RULE_KINDS
from influence_cli.rules.expression import spelled_out
from influence_cli.rules.kind import Kind
from influence_cli.spec.engines import ENGINES
from influence_cli.spec.networks import NetworkSpec
from influence_cli.spec.parameters import SWEEPABLE, section_of
from influence_cli.spec.ranges import range_values, resolve_range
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
    table = data.get("response")
    model = KINDS["response"].get(str(kind_of("response", table))) if isinstance(table, dict) else None
    return model is not None and "parameters" in model.model_fields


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


def expand(given: Any) -> tuple[dict[str, Any], list[str], set[str]]:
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
        return data, ['sweep: must be a table of ranges, such as kavg = "1:100"'], {"network"}
    problems, broken = [], set()
    for name in sorted(asked, key=lambda name: (name != "kavg", name != "alpha")):
        try:
            _place_range(data, name, asked[name])
        except ValueError as error:
            problems.append(f"sweep.{name}: {error}")
            broken.add(SWEEPABLE.get(name, "response" if has_formulas(data) else "network") or "alpha")
    return data, problems, broken


def _default_design(data: Mapping[str, Any]) -> str | None:
    """That of the kind of rule, or else of the engine. None leaves the spec's own default, P-R."""
    kind = data["response"].get("kind") if isinstance(data["response"], dict) else None
    rule = next((model for model in RULE_KINDS if model.model_fields["kind"].default == kind), Kind)
    engine = ENGINES.get(str(respell(data.get("engine"), tuple(ENGINES))))
    return rule.default_design or (
        engine.designs[0] if engine and engine.designs[:1] not in ((), ("P-R",)) else None
    )


def _place_range(data: dict[str, Any], name: str, given: Any) -> None:
    section = section_of(name)
    is_named = section == "response" and has_formulas(data) and name != "resample"
    if name not in SWEEPABLE and not is_named:
        raise ValueError(f"cannot be swept; {suggest(name, SWEEPABLE)}")
    table = data.setdefault(section, {}) if section else data
    table = table.setdefault("parameters", {}) if is_named else table
    if not isinstance(table, dict):
        return  # validation reports the section
    model = KINDS[section].get(str(table["kind"])) if section in KINDS and not is_named else None
    if model and name not in model.model_fields:
        owners = " or ".join(kind for kind, m in KINDS[str(section)].items() if name in m.model_fields)
        raise ValueError(f"belongs to a {section} of kind {owners}, not {table['kind']}")
    try:
        resolved = resolve_range(name, given)
    except ValueError as error:
        raise ValueError(f"{error} (got {str(given)[:60]})") from None
    table[name] = range_values(resolved)[0]
    if not isinstance(resolved, float):
        data["sweep"][name] = resolved
