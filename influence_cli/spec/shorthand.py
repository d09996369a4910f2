"""Terse input made explicit before validation: spellings of keys, default kinds, and `[sweep]`."""

import os
from collections.abc import Mapping
from typing import Any, get_args

from influence_cli.errors import InputError, suggest
from influence_cli.rules import RULE_KINDS
from influence_cli.spec.engines import ENGINES
from influence_cli.spec.networks import NetworkSpec
from influence_cli.spec.ranges import SWEEPABLE, range_values, resolve_range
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


def canonical(data: Mapping[Any, Any], place: str = "") -> dict[str, Any]:
    """A copy with each key in its one spelling, and without sections that are left empty."""
    result: dict[str, Any] = {}
    for key, value in data.items():
        name = canonical_key(key)
        if name in result:
            raise InputError(f"{place}{name}: is given twice, once as '{key}'")
        if name == "network" and (hasattr(value, "adjacency") or hasattr(value, "tocoo")):
            value = {"kind": "graph", "graph": value}
        elif name == "response" and callable(value):
            value = {"kind": "function", "function": value}
        elif isinstance(value, Section):
            value = {k: v for k, v in value if k in value.model_fields_set}
        elif type(value) is dict or (isinstance(value, Mapping) and name != "graph"):
            value = canonical(value, f"{place}{name}.")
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
    if (engine := ENGINES.get(str(respell(data.get("engine"), tuple(ENGINES))))) and engine.designs:
        data.setdefault("design", engine.designs[0])
    for section in KINDS:
        if isinstance(table := data.setdefault(section, {}), dict):
            table["kind"] = kind_of(section, table)

    asked, data["sweep"] = data.get("sweep", {}), {}
    if not isinstance(asked, dict):
        return data, ['sweep: must be a table of ranges, such as kavg = "1:100"'], {"network"}
    problems, broken = [], set()
    for name in sorted(asked, key=lambda name: (name != "kavg", name != "alpha")):
        try:
            _place_range(data, name, asked[name])
        except ValueError as error:
            problems.append(f"sweep.{name}: {error}")
            broken.add(SWEEPABLE.get(name, "network") or "alpha")
    return data, problems, broken


def _place_range(data: dict[str, Any], name: str, given: Any) -> None:
    if name not in SWEEPABLE:
        raise ValueError(f"cannot be swept; {suggest(name, SWEEPABLE)}")
    section = SWEEPABLE[name]
    table = data.setdefault(section, {}) if section else data
    if not isinstance(table, dict):
        return  # validation reports the section
    model = KINDS[section].get(str(table["kind"])) if section in KINDS else None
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
