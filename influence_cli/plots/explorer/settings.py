"""What was set for a run, as the explorer tells it. A page may be mailed, so it names no folder."""

import json
import textwrap
from pathlib import Path
from typing import Any

from influence_cli.plots.drawing import style
from influence_cli.plots.selection.view import View
from influence_cli.results.pairing import used_values
from influence_cli.results.result import Result, file_of, fixed_values, stored_spec
from influence_cli.spec.loading import PATH_KEYS, paths_in
from influence_cli.spec.parameters import find, home_of

_IDLE_AT_ZERO = ("rewire", "resample", "conformists")  # most runs never set these
_LABELS_OF_SECTIONS = {"response": "rule", "network": "network", "initial": "start"}
_SECTIONS_SHOWN_WHOLE = ("groups", "schedule")  # their numbers mean little without the rest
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
    spec, data = view.result.spec, spec_without_folders(view.result)
    for name in fixed_values(view.result):
        *tables, key = home_of(spec, name)
        if tables and tables[0] in _LABELS_OF_SECTIONS:
            (find(data, tuple(tables)) or {}).pop(key, None)
    for name in view.result.axes:
        *tables, key = home_of(spec, name)
        if tables and tables[0] in _SECTIONS_SHOWN_WHOLE:
            _table_at(data, tables)[key] = _SWEPT
    not_default = spec.model_dump(exclude_defaults=True)

    texts = {}
    for section, label in _LABELS_OF_SECTIONS.items():
        if section != "network" or view.engine.has_network:
            texts[label] = _table_text(_without_defaults(data[section], not_default.get(section, {})))
    for name, group in data.get("groups", {}).items():
        if "response" in group:
            group["response"] = _without_defaults(group["response"], not_default["groups"][name]["response"])
        texts[f"group {name}"] = _table_text(group)
    texts["schedule"] = _table_text(data.get("schedule", {}))
    time = {
        key: value
        for key, value in not_default.get("time", {}).items()
        if key not in ("transient", "measure")
    }
    texts["time"] = _table_text(time)
    return {label: text for label, text in texts.items() if text}


def _table_at(data: dict[str, Any], path: list[str]) -> dict[str, Any]:
    for name in path:
        data = data.setdefault(name, {})
    return data


def _without_defaults(table: dict[str, Any], not_default: dict[str, Any]) -> dict[str, Any]:
    return {
        key: value for key, value in table.items() if key in not_default or key == "kind" or value is _SWEPT
    }


def _table_text(table: dict[str, Any]) -> str:
    """A table of the spec on one line, such as "threshold; on = 0.2"."""
    parts = []
    for key, value in table.items():
        if key == "kind":
            parts.append(value)
        elif value is _SWEPT:
            parts.append(f"{key} is swept")
        elif key != "parameters":
            parts.append(f"{key} = {as_text(key, value)}")
    if "parameters" in table:
        parts.append(_table_text(table["parameters"]))
    return style.joined(*parts, separator="; ")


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
    return textwrap.shorten(text, _LONGEST_VALUE, placeholder=" …") if len(text) > _LONGEST_VALUE else text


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
