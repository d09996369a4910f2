"""Plain data as TOML, which the standard library reads but cannot write."""

import json
from collections.abc import Mapping
from typing import Any


def to_toml(data: Mapping[str, Any]) -> str:
    """Each table at the top becomes a section, and deeper ones are written inline."""

    def value(item: Any) -> str:
        if isinstance(item, dict):
            return "{" + ", ".join(pairs(item)) + "}"
        if isinstance(item, list):
            return "[" + ", ".join(map(value, item)) + "]"
        return json.dumps(item, ensure_ascii=False)

    def pairs(table: Mapping[str, Any]) -> list[str]:
        return [f"{key} = {value(item)}" for key, item in table.items()]

    sections = {name: table for name, table in data.items() if isinstance(table, dict)}
    lines = pairs({key: item for key, item in data.items() if key not in sections})
    for name, table in sections.items():
        lines += ["", f"[{name}]", *pairs(table)] if table else []
    return "\n".join([*lines, ""])
