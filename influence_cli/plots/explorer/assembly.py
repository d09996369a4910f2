"""Joining the explorer's template, style, script and data into one file."""

import base64
import hashlib
import html
import json
import posixpath
import re
from importlib.resources import files
from string import Template
from typing import Any

from influence_cli.plots.explorer.layers import Layer

_IMPORT = re.compile(r'^import \{[^}]*\} from "(.+)";\n', re.MULTILINE)
_EXPORT = re.compile(r"^export ", re.MULTILINE)


def assemble(contents: dict[str, Any], layers: list[Layer], title: str, version: str) -> str:
    """The text of the page. Its policy lets a browser run only our scripts and style, and fetch nothing."""
    script = "\n".join(_modules_in_order("script/main.js", {}).values())
    completeness, style = _text_of("script/completeness.js"), _text_of("page.css")
    policy = [
        "default-src 'none'",
        "img-src data:",
        f"script-src {_digest(completeness)} {_digest(script)}",
        f"style-src {_digest(style)}",
    ]
    arrays = [
        f'<script type="text/plain" id="{number}.{name}">{" ".join(byte_columns)}</script>'
        for number, layer in enumerate(layers)
        for name, byte_columns in layer.arrays.items()
    ]
    return Template(_text_of("page.html")).substitute(
        title=html.escape(title.encode(errors="replace").decode()),
        policy="; ".join(policy),
        version=version,
        completeness=completeness,
        style=style,
        contents=json.dumps(contents, allow_nan=False).replace("<", "\\u003c"),
        arrays="\n".join(arrays),
        script=script,
    )


def _modules_in_order(path: str, found: dict[str, str]) -> dict[str, str]:
    """Add the text of a JavaScript module to those `found`, after that of all the modules that it imports.

    A page that is one file cannot import, so the modules become one script, without their `import` and
    `export`. No two of them may therefore define the same name at their top level.
    """
    if path not in found:
        text = _text_of(path)
        for imported in _IMPORT.findall(text):
            _modules_in_order(posixpath.normpath(posixpath.join(posixpath.dirname(path), imported)), found)
        found[path] = _EXPORT.sub("", _IMPORT.sub("", text))
    return found


def _text_of(path: str) -> str:
    return files(__package__).joinpath(*path.split("/")).read_text("utf-8")


def _digest(text: str) -> str:
    return f"'sha256-{base64.b64encode(hashlib.sha256(text.encode()).digest()).decode()}'"
