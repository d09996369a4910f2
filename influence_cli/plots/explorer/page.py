"""The explorer's page: its template, style and script, and the data, thinned if they would not fit a mail."""

import base64
import hashlib
import html
import json
import math
import os
import shlex
from importlib.resources import files
from pathlib import Path
from string import Template
from typing import Any

import numpy as np
from matplotlib.colors import Colormap, to_hex

from influence_cli.errors import InputError
from influence_cli.networks.generators import Generated
from influence_cli.plots.densities.bifurcation import THEORY_COLOURS
from influence_cli.plots.drawing.mosaic import is_logarithmic, spans_of
from influence_cli.plots.drawing.names import name_of
from influence_cli.plots.explorer.layers import Layer, merged_bins, pack
from influence_cli.plots.selection.request import Request
from influence_cli.plots.selection.view import View, flag, method_of
from influence_cli.plots.summaries import phase
from influence_cli.results.pairing import designs_covered
from influence_cli.results.result import Result, file_of, fixed_values, stored_spec
from influence_cli.spec.loading import PATH_KEYS
from influence_cli.spec.model import Spec
from influence_cli.version import full_version

MOST_BYTES = 24_500_000  # of packed data, so that the page stays under 25 MB
_MOST_INFLATED = 300_000_000  # bytes, in the browser
_MOST_CELLS = 250_000
_BYTES_PER_VALUE = 80  # at most, for a value of an axis and its span, as text
_SCRIPTS = ("data.js", "frame.js", "panels.js", "page.js")


def write(request: Request) -> str:
    """The text of the page. It explores the simulation, or else the first result, under the others."""
    if request.width is not None:
        raise InputError("--width: the explorer fills the browser's window; leave it out")
    results = request.results
    simulated = [r for r in results if any(v.result is r and v.engine.is_random for v in request.views)]
    if len(simulated) > 1 or len(results) > 1 + len(THEORY_COLOURS):
        raise InputError(
            "the explorer shows one result, with up to three theories over it; write a page for each "
            "simulation, or sweep design to have the designs in one result"
        )
    base = (simulated or results)[0]
    views = sorted(request.views, key=lambda view: view.result is not base)
    for view in views:
        for name, picks in view.picks.items():
            view.shown[name] = view.shown[name][np.isin(view.shown[name], picks)]
    quantities = [request.quantity]
    if not request.asked_quantity and views[0].engine.has_network:
        quantities = ["phi", "rho"] if views[0].spec.response.permanent else ["rho", "phi"]
    layers, notes = _fit(views, quantities)

    colours = dict(zip((id(r) for r in results if r is not base), THEORY_COLOURS, strict=False))
    title = request.heading or base.path.name
    names = dict.fromkeys([*quantities, *(name for view in views for name in view.parameters)])
    by_file = len({method_of(result) for result in results}) < len(results)
    contents = {
        "title": title,
        "summary": _summary(views[0]),
        "notes": [*_doubts(results), *notes],
        "quantities": quantities,
        "share": request.choices.share(),
        "names": {name: _name(name, views[0].spec) for name in names},
        "palettes": {
            "period": _palette(phase.PERIOD_COLOURS),
            "lyapunov": _palette(phase.diverging()),
            "share": _palette(request.choices.colours("viridis").resampled(256)),
        },
        "version": full_version(),
        "layers": [
            _describe(view, by_file) | {"colour": colours.get(id(view.result)), "arrays": list(layer.arrays)}
            for view, layer in zip(views, layers, strict=True)
        ],
    }
    return _assemble(title, contents, layers)


def _fit(views: list[View], quantities: list[str]) -> tuple[list[Layer], list[str]]:
    """Pack the views, leaving out evenly spread values of their axes until they are small enough."""
    whole = [dict(view.shown) for view in views]
    cells = [math.prod(map(len, shown.values())) for shown in whole]
    allowed = float(max(cells) if sum(cells) <= _MOST_CELLS else _MOST_CELLS * max(cells) / sum(cells))
    while True:
        for view, shown in zip(views, whole, strict=True):
            sizes = _thinned({name: len(indices) for name, indices in shown.items()}, allowed)
            view.shown = {
                name: indices[np.linspace(0, len(indices) - 1, sizes[name]).round().astype(int)]
                for name, indices in shown.items()
            }
        layers = [pack(view, quantities) for view in views]
        size = sum(len(plane) for layer in layers for planes in layer.arrays.values() for plane in planes)
        size += _BYTES_PER_VALUE * sum(len(shown) for view in views for shown in view.shown.values())
        excess = max(size / MOST_BYTES, sum(layer.inflated for layer in layers) / _MOST_INFLATED)
        if excess <= 1 or allowed <= 1:
            break
        allowed /= 1.05 * excess

    notes = []
    for view, shown in zip(views, whole, strict=True):
        kept = [
            f"{len(view.shown[name]):,} of the {len(indices):,} values of {name}"
            for name, indices in shown.items()
            if len(view.shown[name]) < len(indices)
        ]
        said = []
        if kept:
            said.append(
                f"is thinned to keep the page under 25 MB, which holds {' and '.join(kept)}; "
                f"render a part of an axis (START:STOP) to see all of its cells"
            )
        if merged_bins(view) > 1:
            said.append(f"has more bins than a screen can show, so every {merged_bins(view)} are added up")
        for words in said:
            view.note(words)
            notes.append(f"{view.result.path.name} {words}.")
    return layers, list(dict.fromkeys(notes))


def _thinned(sizes: dict[str, int], allowed: float) -> dict[str, int]:
    """The longest axes are shortened first."""
    sizes = dict(sizes)
    while math.prod(sizes.values()) > max(allowed, 1):
        longest = max(sizes, key=lambda name: sizes[name])
        sizes[longest] = int(0.98 * sizes[longest])
    return sizes


def _describe(view: View, by_file: bool) -> dict[str, Any]:
    """All that the script needs to know of a view, besides its arrays."""
    result, spec = view.result, view.spec
    axes = []
    for name in view.shown:
        values = view.along(name)
        logarithmic = is_logarithmic(name, values)
        axes.append(
            {
                "name": name,
                "values": values.tolist(),
                "spans": spans_of(values, logarithmic).tolist(),
                "logarithmic": logarithmic,
                "isWhole": len(values) == len(result.axes[name]),
            }
        )
    nodes = None
    if view.engine.is_random:
        is_generated = isinstance(spec.network, Generated)
        nodes = (
            getattr(spec.network, "nodes", None) if is_generated else result.provenance["network"]["nodes"]
        )
    unused = () if view.engine.is_random else ("nodes",) if view.engine.has_network else ("nodes", "kavg")
    return {
        "name": result.path.stem if by_file else view.method + " simulation" * view.engine.is_random,
        "file": result.path.name,
        "word": _shell_word(result.path),
        "design": spec.design,
        "covers": [view.design] if view.design else designs_covered(spec),
        "sweepsDesign": bool(view.design),
        "axes": axes,
        "fixed": {k: v for k, v in fixed_values(result).items() if k not in unused and math.isfinite(v)},
        "bins": spec.record.bins,
        "merged": merged_bins(view),
        "nodes": nodes,
        "runs": len(result["replicate"]),
        "isCascade": spec.response.permanent,
        "spec": json.dumps(_without_folders(stored_spec(result)), indent=2, ensure_ascii=False),
    }


def _without_folders(spec: dict[str, Any]) -> dict[str, Any]:
    """A page is mailed, so it does not tell where its author keeps files."""
    for section in ("network", "response"):
        for key in PATH_KEYS[section]:
            if key in spec.get(section, ()):
                spec[section][key] = Path(spec[section][key]).name
    return spec


def _shell_word(path: Path) -> str:
    """The result in a command: by its path from the working folder, or by its name if it lies elsewhere."""
    if path.is_absolute():
        path = path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else Path(path.name)
    return shlex.quote(f".{os.sep}{path}" if str(path).startswith("-") else str(path))


def _name(key: str, spec: Spec) -> dict[str, str]:
    words, _, symbol = name_of(key, spec)
    return {"words": words, "symbol": symbol, "flag": flag(key)}


def _palette(colours: Colormap) -> list[str]:
    return [to_hex(colours(i)) for i in range(colours.N)]


def _summary(view: View) -> str:
    spec, runs = view.spec, len(view.result["replicate"])
    network = Path(path).name if (path := getattr(spec.network, "path", None)) else spec.network.kind
    parts = [
        f"{spec.design} simulation" if view.engine.is_random and not view.design else view.engine.title,
        f"rule: {spec.response.kind}",
        f"network: {network}" if view.engine.has_network else "",
        f"{runs:,} runs in each cell" if runs > 1 else "",
        f"sampled steps: {spec.time.measure:,}, after a transient of {spec.time.transient:,}",
    ]
    return " · ".join(filter(None, parts))


def _assemble(title: str, contents: dict[str, Any], layers: list[Layer]) -> str:
    """The page's policy lets the browser run this script and this style, and fetch nothing at all."""

    def text_of(name: str) -> str:
        return (files(__package__) / name).read_text("utf-8")

    def digest(text: str) -> str:
        return f"'sha256-{base64.b64encode(hashlib.sha256(text.encode()).digest()).decode()}'"

    script, style = "\n".join(map(text_of, _SCRIPTS)), text_of("page.css")
    arrays = [
        f'<script type="text/plain" id="{number}.{name}">{" ".join(planes)}</script>'
        for number, layer in enumerate(layers)
        for name, planes in layer.arrays.items()
    ]
    return Template(text_of("page.html")).substitute(
        title=html.escape(title.encode(errors="replace").decode()),
        policy=f"default-src 'none'; img-src data:; script-src {digest(script)}; style-src {digest(style)}",
        version=full_version(),
        style=style,
        contents=json.dumps(contents, allow_nan=False).replace("<", "\\u003c"),
        arrays="\n".join(arrays),
        script=script,
    )


def _doubts(results: list[Result]) -> list[str]:
    """The cause of each doubt about a network file. The page may be shared, so it names no folder."""
    causes = []
    for result in results:
        for doubt in file_of(result).doubts():
            cause = doubt.splitlines()[0]
            for path in result.provenance["inputs"]:
                cause = cause.replace(path, Path(path).name)
            causes.append(f"Warning: {cause}.")
    return list(dict.fromkeys(causes))
