"""Flags laid over a spec's data. What a flag replaces is dropped, so that the flag always wins."""

from typing import Any

from influence_cli.errors import InputError
from influence_cli.spec.parameters import SWEEPABLE, may_belong_to_formula, section_of
from influence_cli.spec.shorthand import KINDS, canonical_key, key_in, kind_of

_WAYS_TO_START = ("fraction", "count", "active", "each_node")  # a spec may have only one of them


def override(data: dict[str, Any], dotted: str, value: Any) -> None:
    """Set a key such as "time.measure" in a spec's data, which must have passed through `canonical`."""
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
        _drop_keys_of_old_kind(data, section, value)
    elif section in ("initial", "sweep") and key in _WAYS_TO_START and value is not False:
        for name in _WAYS_TO_START:
            _drop(data, "initial", name)
        if key in ("active", "each_node"):
            _drop(data, "initial", "choose")
    elif section != "sweep":
        _drop(data, section, key)
    table[key] = value


def _drop_keys_of_old_kind(data: dict[str, Any], section: str, new_kind: Any) -> None:
    """Remove the keys that the section's present kind has, and its new kind lacks."""
    old = KINDS[section].get(str(kind_of(section, data[section])))
    new = KINDS[section].get(str(kind_of(section, {"kind": new_kind})))
    if old and new:
        for key in old.model_fields.keys() - new.model_fields.keys():
            _drop(data, section, key)


def _drop(data: dict[str, Any], section: str, key: str) -> None:
    """Remove a key from its section, and remove the axis that sweeps it."""
    axes = data["sweep"] if isinstance(data.get("sweep"), dict) else {}
    if (section, key) == ("response", "parameters"):
        for name in list(filter(may_belong_to_formula, axes)):
            _drop(data, "response.parameters", name)
    elif key in axes:
        home = section_of(key, axes[key]) or ""
        if key not in SWEEPABLE and home == "response":
            home = "response.parameters"
        if section == home or (section, home) == ("response.parameters", "response"):
            del axes[key]
    if isinstance(data.get(section), dict):
        data[section].pop(key, None)
