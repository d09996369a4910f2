"""What was set for a run, as the explorer tells it. A page may be mailed, so it names no folder."""

import json
from pathlib import Path
from typing import Any

from influence_cli.plots.drawing import style
from influence_cli.plots.selection.view import View
from influence_cli.results.pairing import used_values
from influence_cli.results.result import Result, file_of, fixed_values, stored_spec
from influence_cli.spec.loading import PATH_KEYS, paths_in
from influence_cli.spec.parameters import home_of

_IDLE_AT_ZERO = ("rewire", "resample", "conformists")  # most runs never set these
_LABELS_OF_SECTIONS = {"response": "rule", "network": "network", "initial": "start"}
_SECTIONS_SHOWN_WHOLE = ("groups", "schedule")  # their numbers mean little without the rest
_TIMES_IN_SUMMARY = ("transient", "measure")
_SWEPT = object()  # it takes the place of the value of a swept key
_LONGEST_VALUE = 120  # letters; the spec at the foot of the page has the rest


def summary_of(view: View) -> str:
    """The line under the page's heading, which says what was run."""
    spec, runs = view.spec, len(view.result["replicate"])
    path = getattr(spec.network, "path", None)
    network = Path(path).name if path else spec.network.kind
    parts = [
        f"{spec.design} simulation" if view.engine.is_random and not view.design else view.engine.title,
        f"rule: {spec.response.kind}",
        f"network: {network}" if view.engine.has_network else "",
        f"{runs:,} runs in each cell" if runs > 1 else "",
        f"sampled steps: {spec.time.measure:,}, after a transient of {spec.time.transient:,}",
    ]
    return style.joined(*parts, separator=" · ")


def constant_parameters(view: View) -> dict[str, float]:
    """The parameters that have one value all over the page, apart from those of groups and schedules."""
    parameters = {name: view.axis_values(name).item() for name in view.shown if name not in view.varying_axes}
    for name, value in used_values(view.result).items():
        is_idle = name in _IDLE_AT_ZERO and value == 0
        if not is_idle and home_of(view.spec, name)[0] not in _SECTIONS_SHOWN_WHOLE:
            parameters[name] = value
    return parameters


def settings_of(view: View) -> dict[str, str]:
    """A label and a text for each part of the spec that says more than its `constant_parameters` do."""
    data = _spec_beyond_parameters(view.result)
    not_default = view.result.spec.model_dump(exclude_defaults=True)
    tables = {}
    for section, label in _LABELS_OF_SECTIONS.items():
        if section != "network" or view.engine.has_network:
            tables[label] = _without_defaults(data[section], not_default.get(section, {}))
    for name, group in data.get("groups", {}).items():
        if "response" in group:
            group["response"] = _without_defaults(group["response"], not_default["groups"][name]["response"])
        tables[f"group {name}"] = group
    tables["schedule"] = data.get("schedule", {})
    time = not_default.get("time", {})
    tables["time"] = {key: value for key, value in time.items() if key not in _TIMES_IN_SUMMARY}
    return {label: _table_text(table) for label, table in tables.items() if table}


def _spec_beyond_parameters(result: Result) -> dict[str, Any]:
    """A result's spec without the numbers that get rows of their own, and with `_SWEPT` for some axes."""
    data = spec_without_folders(result)
    for name in fixed_values(result):
        *path, key = home_of(result.spec, name)
        if path and path[0] in _LABELS_OF_SECTIONS:
            _table_at(data, path).pop(key, None)
    for name in result.axes:
        *path, key = home_of(result.spec, name)
        if path and path[0] in _SECTIONS_SHOWN_WHOLE:
            _table_at(data, path)[key] = _SWEPT
    return data


def _table_at(data: dict[str, Any], path: list[str]) -> dict[str, Any]:
    for name in path:
        data = data.setdefault(name, {})
    return data


def _without_defaults(table: dict[str, Any], not_default: dict[str, Any]) -> dict[str, Any]:
    return {
        key: value for key, value in table.items() if key in not_default or key == "kind" or value is _SWEPT
    }


def _table_text(table: dict[str, Any]) -> str:
    """A table of the spec on one line, such as "thresholds; on = 0.2"."""
    parts, parameters = [], ""
    for key, value in table.items():
        if key == "kind" and isinstance(value, str):  # an attribute or a parameter may have that name too
            parts.append(value)
        elif key == "parameters" and isinstance(value, dict):
            parameters = _table_text(value)
        elif value is _SWEPT:
            parts.append(f"{key} is swept")
        else:
            parts.append(f"{key} = {as_text(key, value)}")
    return style.joined(*parts, parameters, separator="; ")


def as_text(key: str, value: Any) -> str:
    """The value of a key of the spec, much as it is written there, but short. The key may have dots."""
    if isinstance(value, dict):
        return f"({_table_text(value)})"
    if isinstance(value, list | tuple):
        text = f"[{', '.join(as_text(key, item) for item in value)}]"
    elif isinstance(value, str):
        is_path = any(key.rpartition(".")[2] in keys for keys in PATH_KEYS.values())
        text = Path(value).name if is_path else value
    else:
        text = json.dumps(value).removesuffix(".0")
    return text if len(text) <= _LONGEST_VALUE else f"{text[:_LONGEST_VALUE]}…"


def spec_without_folders(result: Result) -> dict[str, Any]:
    """The spec of a result as plain data, with only the names of its files."""
    data = stored_spec(result)
    for _, table, key in paths_in(data):
        table[key] = Path(table[key]).name
    return data


def remarks_on(views: list[View]) -> list[str]:
    """The cause of each doubt about a network file, and then each note that the views have given so far."""
    doubts, notes = [], []
    for view in views:
        for doubt in file_of(view.result).doubts():
            cause = doubt.splitlines()[0]
            for path in view.result.provenance["inputs"]:
                cause = cause.replace(path, Path(path).name)
            doubts.append(f"Warning: {cause}.")
        notes += [f"{view.result.path.name}: {note}." for note in sorted(view.notes_given)]
    return list(dict.fromkeys(doubts + notes))
