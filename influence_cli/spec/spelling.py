"""A spec's data with each key in its one spelling, and with what a Python program gives made plain."""

import os
from collections.abc import Mapping
from typing import Any

from influence_cli.errors import InputError
from influence_cli.rules.expression import spelled_out
from influence_cli.spec.kinds import KINDS, has_formulas
from influence_cli.spec.parameters import Home, find, home_of, may_belong_to_formula
from influence_cli.text.fields import Section

_SECTIONS = (*KINDS, "groups", "schedule", "initial", "time", "record", "sweep")
_ALIASES = {"k_avg": "kavg", "k_min": "kmin", "k_max": "kmax", "α": "alpha"}
# These sections name parameters, whose spelling depends on the rest of the spec. So they are read last.
_NAMING_SECTIONS = ("schedule", "time", "sweep")


def canonical_key(key: Any) -> str:
    """A key in its one spelling: "K-avg" and "k_avg" are "kavg"."""
    name = str(key).strip().lower().replace("-", "_")
    return _ALIASES.get(name, name)


def key_in(tables: Home, key: Any, data: Mapping[str, Any]) -> str:
    """The one spelling of a key in these tables of the spec `data`.

    It differs from `canonical_key` for the names that users give, in which letter case counts.
    """
    if tables == ("groups",) or (tables[:1] == ("groups",) and tables[2:] == ("where",)):
        return str(key).strip()
    if tables[-1:] == ("parameters",) or tables == ("fit", "controls"):
        return spelled_out(str(key))
    if tables == ("sweep",):
        return parameter_name(str(key), data)
    if tables == ("schedule",) and canonical_key(key) != "parameters":
        return _name_in_rule(str(key), data.get("response"))
    return canonical_key(key)


def parameter_name(given: str, data: Mapping[str, Any]) -> str:
    """The one spelling of a parameter's name. A group's may also be given as the whole path to its key."""
    group, *keys = given.strip().split(".")
    if len(keys) > 1 and canonical_key(group) == "groups":
        group, *keys = keys
    if keys:
        return f"{group}.{_name_in_rule(keys[-1], find(data, ('groups', group, 'response')))}"
    if home_of(data, spelled_out(given))[0] == "schedule":
        return spelled_out(given)
    name = canonical_key(given)
    return _name_in_rule(given, data.get("response")) if home_of(data, name)[0] != "network" else name


def _name_in_rule(given: str, response: Any) -> str:
    name = canonical_key(given)
    return spelled_out(given) if has_formulas(response) and may_belong_to_formula(name) else name


def canonical(
    data: Mapping[Any, Any], tables: Home = (), spec: Mapping[str, Any] | None = None
) -> dict[str, Any]:
    """A copy of a spec's data, with each key in its one spelling and without sections that are left empty.

    It calls itself for each inner table, with the path to that and what it has copied of the `spec`.
    """
    result: dict[str, Any] = {}
    if spec is None:
        spec = result
        data = dict(sorted(data.items(), key=lambda item: _turn_of(item[0])))
    elif tables in (("sweep",), ("schedule",)):
        data = _with_dotted_keys(data, but="parameters" if tables == ("schedule",) else None)
    for key, given in data.items():
        name = key_in(tables, key, spec)
        if name in result:
            raise InputError(f"{'.'.join((*tables, name))}: is given twice, once as '{key}'")
        value = _canonical_value((*tables, name), given, spec)
        if value is not None or tables or name not in _SECTIONS:
            result[name] = value
    return result


def _turn_of(key: Any) -> int:
    """Keys of a higher turn are read later."""
    name = canonical_key(key)
    return _NAMING_SECTIONS.index(name) if name in _NAMING_SECTIONS else -1


def _with_dotted_keys(table: Mapping[Any, Any], but: str | None) -> dict[Any, Any]:
    """TOML reads `zealots.share = …` as a table within a table. Undo that, but for one key."""
    flat: dict[Any, Any] = {}
    for key, value in table.items():
        if isinstance(value, dict) and value and canonical_key(key) != but:
            flat |= {f"{key}.{inner}": item for inner, item in _with_dotted_keys(value, None).items()}
        else:
            flat[key] = value
    return flat


def _canonical_value(path: Home, value: Any, spec: Mapping[str, Any]) -> Any:
    """Turn what a Python program may give for a key into what a spec file would hold.

    Graphs and arrays are recognized by their methods, so that NetworkX, SciPy and NumPy need not be imported.
    """
    name = path[-1]
    if path == ("time", "carry") and isinstance(value, str):
        return parameter_name(value, spec)
    if name == "network" and (hasattr(value, "adjacency") or hasattr(value, "tocoo")):
        return {"kind": "graph", "graph": value}
    if name == "response" and callable(value):
        return {"kind": "function", "function": value}
    if isinstance(value, Section):
        given = {key: item for key, item in value if key in value.model_fields_set or key == "kind"}
        return canonical(given, path, spec) if path[0] == "groups" else given
    if type(value) is dict or (isinstance(value, Mapping) and name != "graph"):
        return canonical(value, path, spec)
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if hasattr(value, "tolist"):
        if name == "network":
            raise InputError("network: a matrix must be sparse; pass scipy.sparse.csr_array(matrix)")
        return value.tolist()
    return value
