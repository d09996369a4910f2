"""Flags laid over a spec's data. What a flag replaces is dropped, so that the flag always wins."""

from typing import Any

from influence_cli.errors import InputError
from influence_cli.spec.ranges import SWEEPABLE
from influence_cli.spec.shorthand import KINDS, canonical_key, kind_of

_STARTS = ("fraction", "count", "active", "each_node")


def override(data: dict[str, Any], dotted: str, value: Any) -> None:
    """Set one dotted key of `data`, whose keys are canonical."""
    *parents, key = map(canonical_key, dotted.split("."))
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
    elif section != "sweep":
        _drop(data, section, key)
    table[key] = value


def _drop(data: dict[str, Any], section: str, key: str) -> None:
    """Remove a key, and the axis that sweeps it."""
    places = [section, "sweep"] if key in SWEEPABLE and (SWEEPABLE[key] or "") == section else [section]
    for place in places:
        if isinstance(table := data.get(place), dict):
            table.pop(key, None)
