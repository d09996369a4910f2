"""The explorer's page: its template, style and script, filled with the data of the results."""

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
from influence_cli.plots.densities.outlines import THEORY_COLOURS
from influence_cli.plots.drawing import style
from influence_cli.plots.drawing.axis import is_logarithmic, spans_of
from influence_cli.plots.drawing.colours import SHADES
from influence_cli.plots.drawing.names import name_of
from influence_cli.plots.explorer.layers import Layer, merged_bins
from influence_cli.plots.explorer.thinning import pack_to_fit
from influence_cli.plots.selection.request import FigureRequest, method_of
from influence_cli.plots.selection.view import View, flag
from influence_cli.plots.summaries import orbits
from influence_cli.results.pairing import designs_covered
from influence_cli.results.result import Result, file_of, fixed_values, stored_spec
from influence_cli.spec.loading import PATH_KEYS
from influence_cli.spec.model import Spec
from influence_cli.spec.queries import engine_of, ways_to_choose
from influence_cli.version import full_version

_SCRIPTS = ("data.js", "frame.js", "panels.js", "page.js")


def draw(request: FigureRequest) -> str:
    """The text of the page. It explores one result, and lays any others over that as theories."""
    if request.width is not None:
        raise InputError("--width: the explorer fills the browser's window; leave it out")
    results = request.results
    explored = _explored_result(results)
    views = [view for view in request.views if view.result is explored]
    views += [view for view in request.views if view.result is not explored]
    for view in views:
        for name, picks in view.picks.items():
            view.shown[name] = view.shown[name][np.isin(view.shown[name], picks)]
    quantities = [request.quantity]
    if not request.asked_quantity and views[0].engine.has_network:
        quantities = ["phi", "rho"] if views[0].spec.response.permanent else ["rho", "phi"]
    layers, notes = pack_to_fit(views, quantities)

    theories = [result for result in results if result is not explored]
    colours = dict(zip(map(id, theories), THEORY_COLOURS, strict=False))
    title = request.heading or explored.path.name
    names = [*quantities, *(name for view in views for name in view.parameters)]
    named_by_file = len({method_of(result) for result in results}) < len(results)
    contents = {
        "title": title,
        "summary": _summary(views[0]),
        "notes": [*_doubts(results), *notes],
        "quantities": quantities,
        "share": request.options.share_limits(),
        "names": {name: _describe_name(name, views[0].spec) for name in names},
        "palettes": {
            "period": _palette(orbits.PERIOD_COLOURS),
            "lyapunov": _palette(orbits.lyapunov_colours()),
            "share": _palette(request.options.colour_map("viridis").resampled(SHADES)),
        },
        "version": full_version(),
        "layers": [
            _describe_view(view, named_by_file)
            | {"colour": colours.get(id(view.result)), "arrays": list(layer.arrays)}
            for view, layer in zip(views, layers, strict=True)
        ],
    }
    return _assemble(title, contents, layers)


def _explored_result(results: list[Result]) -> Result:
    """The simulation among the results, or else the first of them."""
    simulations = [result for result in results if engine_of(result.spec).is_random]
    if len(simulations) > 1 or len(results) > 1 + len(THEORY_COLOURS):
        raise InputError(
            "the explorer shows one result, with up to three theories over it; write a page for each "
            "simulation, or sweep design to have the designs in one result"
        )
    return simulations[0] if simulations else results[0]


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


def _describe_view(view: View, named_by_file: bool) -> dict[str, Any]:
    """All that the script needs to know of a view, besides its arrays."""
    result, spec = view.result, view.spec
    name = f"{view.method} simulation" if view.engine.is_random else view.method
    return {
        "name": result.path.stem if named_by_file else name,
        "file": result.path.name,
        "word": _shell_argument(result.path),
        "design": spec.design,
        "covers": [view.design] if view.design else designs_covered(spec),
        "sweepsDesign": bool(view.design),
        "choose": ways_to_choose(spec)[0],
        "sweepsChoose": bool(view.choose),
        "axes": [_describe_axis(view, axis) for axis in view.shown],
        "fixed": _fixed_parameters(view),
        "bins": spec.record.bins,
        "merged": merged_bins(view),
        "nodes": _node_count(view),
        "runs": len(result["replicate"]),
        "isCascade": spec.response.permanent,
        "spec": json.dumps(_without_folders(stored_spec(result)), indent=2, ensure_ascii=False),
    }


def _describe_axis(view: View, name: str) -> dict[str, Any]:
    values = view.axis_values(name)
    logarithmic = is_logarithmic(name, values)
    return {
        "name": name,
        "values": values.tolist(),
        "spans": spans_of(values, logarithmic).tolist(),
        "logarithmic": logarithmic,
        "isWhole": len(values) == len(view.result.axes[name]),
    }


def _fixed_parameters(view: View) -> dict[str, float]:
    """The parameters that are not swept, and that the view's engine makes use of."""
    unused = set()
    if not view.engine.is_random:
        unused.add("nodes")
    if not view.engine.has_network:
        unused.add("kavg")
    fixed = fixed_values(view.result)
    return {name: value for name, value in fixed.items() if name not in unused and math.isfinite(value)}


def _node_count(view: View) -> int | None:
    """The size of a simulation's network, by which the script widens its bins. A theory has none."""
    if not view.engine.is_random:
        return None
    if isinstance(view.spec.network, Generated):
        return view.spec.network.nodes
    return int(view.result.provenance["network"]["nodes"])


def _without_folders(spec: dict[str, Any]) -> dict[str, Any]:
    """The spec with only the names of its files: a page that is mailed should not tell where they lie."""
    for section in ("network", "response"):
        for key in PATH_KEYS[section]:
            if key in spec.get(section, ()):
                spec[section][key] = Path(spec[section][key]).name
    return spec


def _shell_argument(path: Path) -> str:
    """How a command names a result: by its path from the working folder, or else by its name alone."""
    if path.is_absolute():
        path = path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else Path(path.name)
    return shlex.quote(f".{os.sep}{path}" if str(path).startswith("-") else str(path))


def _describe_name(key: str, spec: Spec) -> dict[str, str]:
    words, _, symbol = name_of(key, spec)
    return {"words": words, "symbol": symbol, "flag": flag(key)}


def _palette(colours: Colormap) -> list[str]:
    return [to_hex(colours(i)) for i in range(colours.N)]


def _summary(view: View) -> str:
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


def _assemble(title: str, contents: dict[str, Any], layers: list[Layer]) -> str:
    """Fill in the template. Its policy lets a browser run only our script and style, and fetch nothing."""

    def text_of(name: str) -> str:
        return (files(__package__) / name).read_text("utf-8")

    def digest(text: str) -> str:
        return f"'sha256-{base64.b64encode(hashlib.sha256(text.encode()).digest()).decode()}'"

    script, css = "\n".join(map(text_of, _SCRIPTS)), text_of("page.css")
    arrays = [
        f'<script type="text/plain" id="{number}.{name}">{" ".join(byte_columns)}</script>'
        for number, layer in enumerate(layers)
        for name, byte_columns in layer.arrays.items()
    ]
    return Template(text_of("page.html")).substitute(
        title=html.escape(title.encode(errors="replace").decode()),
        policy=f"default-src 'none'; img-src data:; script-src {digest(script)}; style-src {digest(css)}",
        version=full_version(),
        style=css,
        contents=json.dumps(contents, allow_nan=False).replace("<", "\\u003c"),
        arrays="\n".join(arrays),
        script=script,
    )
