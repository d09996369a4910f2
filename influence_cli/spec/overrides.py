"""Flags laid over a spec's data. What a flag replaces is dropped, so that the flag always wins."""

from typing import Any

from influence_cli.errors import InputError
from influence_cli.spec.parameters import SWEEPABLE, section_of
from influence_cli.spec.shorthand import KINDS, canonical_key, key_in, kind_of

_STARTS = ("fraction", "count", "active", "each_node")


def override(data: dict[str, Any], dotted: str, value: Any) -> None:
    """Set one dotted key of `data`, whose keys are canonical."""
    *path, last = dotted.split(".")
    parents = [canonical_key(name) for name in path]
    key = key_in("".join(f"{name}." for name in parents), last, data)
    table = data
    for name in parents:
        if name in ("on", "off"):
            table[name] = {}  # one distribution replaces another
        table = table.setdefault(name, {})
        if not isinstance(table, dict):
            raise InputError(f"cannot set {dotted}: {name} is not a table of keys")

    section = ".".join(parents)
    if section in KINDS and key == "kind":
        kinds = KINDS[section]
        old, new = (kinds.get(str(kind_of(section, given))) for given in (table, {"kind": value}))
        for name in old.model_fields.keys() - new.model_fields.keys() if old and new else ():
            _drop(data, section, name)
    elif section in ("initial", "sweep") and key in _STARTS and value is not False:
        for name in _STARTS:
            _drop(data, "initial", name)
        if key in ("active", "each_node"):
            _drop(data, "initial", "choose")
    elif section != "sweep":
        _drop(data, section, key)
    table[key] = value


def _drop(data: dict[str, Any], section: str, key: str) -> None:
    """Remove a key, and the axis that sweeps it."""
    axes = data["sweep"] if isinstance(data.get("sweep"), dict) else {}
    if (section, key) == ("response", "parameters"):  # all of a formula's
        swept = [name for name in axes if section_of(name) == "response" and name != "resample"]
    else:
        is_parameter = key in SWEEPABLE and (section_of(key) or "") == section
        swept = [key] if is_parameter or section == "response.parameters" else []
    for name in swept:
        axes.pop(name, None)
    if isinstance(table := data.get(section), dict):
        table.pop(key, None)
