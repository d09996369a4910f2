"""Plain data as TOML, which the standard library reads but cannot write."""

import json
import re
from collections.abc import Mapping
from typing import Any


def to_toml(data: Mapping[str, Any]) -> str:
    """Write data as TOML. Each table at the top becomes a section, and deeper ones are written inline.

    But of a table that holds only tables, such as the groups, each of those becomes a section.
    """
    sections = {name: table for name, table in data.items() if isinstance(table, dict)}
    lines = _assignments({key: value for key, value in data.items() if key not in sections})
    for name, table in sections.items():
        if table and all(isinstance(inner, dict) for inner in table.values()):
            for inner_name, inner in table.items():
                lines += ["", f"[{name}.{_key(inner_name)}]", *_assignments(inner)]
        elif table:
            lines += ["", f"[{name}]", *_assignments(table)]
    return "\n".join([*lines, ""])


def _assignments(table: Mapping[str, Any]) -> list[str]:
    return [f"{_key(key)} = {_inline(value)}" for key, value in table.items()]


def _key(name: str) -> str:
    return name if re.fullmatch(r"[\w-]+", name, re.ASCII) else json.dumps(name, ensure_ascii=False)


def _inline(value: Any) -> str:
    if isinstance(value, dict):
        return "{" + ", ".join(_assignments(value)) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(_inline, value)) + "]"
    return json.dumps(value, ensure_ascii=False)
