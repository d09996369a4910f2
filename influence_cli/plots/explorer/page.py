"""The explorer's page: the data of the results, and all that its script needs to know of them."""

import json
import os
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.colors import Colormap, to_hex

from influence_cli.errors import InputError
from influence_cli.networks.generators import Generated
from influence_cli.plots.densities import outlines
from influence_cli.plots.drawing.colours import SHADES
from influence_cli.plots.drawing.names import name_of
from influence_cli.plots.explorer import settings
from influence_cli.plots.explorer.assembly import assemble
from influence_cli.plots.explorer.axes import describe_axis, selection_of
from influence_cli.plots.explorer.layers import Layer, bin_width
from influence_cli.plots.explorer.overlays import bases_and_theories, differences
from influence_cli.plots.explorer.tables import (
    Subjects,
    colour_ranges,
    group_names,
    has_dead_runs,
    share_range,
    table_of_group,
)
from influence_cli.plots.explorer.thinning import pack_to_fit
from influence_cli.plots.selection.request import FigureRequest, Options, method_of
from influence_cli.plots.selection.view import View, flag
from influence_cli.plots.summaries import orbits
from influence_cli.results.pairing import used_values
from influence_cli.results.result import Result
from influence_cli.version import full_version

# For each axis of words: the label of its menu, and the heading of the panel that shows all its words.
_WORD_AXES = {
    "design": ("Design", "Each design"),
    "choose": ("Seeds", "Each way to choose seeds"),
    "direction": ("Direction", "Each direction"),
}


def draw(request: FigureRequest) -> str:
    """The text of the page. It explores one result, and lays any others over that as theories."""
    if request.width is not None:
        raise InputError("--width: the explorer fills the browser's window; leave it out")
    if request.options.asks_log("x") or request.options.asks_log("y"):
        raise InputError(
            "--log: the explorer's axes follow their values; add it to the command under a panel"
        )
    bases, theories = bases_and_theories(request)
    base, views = bases[0], bases + theories
    selections = {
        name: selection_of(base, name) for name in base.shown
    }  # thinning is no choice of the user's
    subjects = Subjects(_quantities(request, base), group_names(base))
    layers = pack_to_fit(views, subjects)

    title = request.heading or base.result.path.name
    greatest_share = max(layer.greatest_share for layer in layers)
    descriptions = [
        _describe_layer(view, layer, selections) | _describe_role(view, request.results, bases, theories)
        for view, layer in zip(views, layers, strict=True)
    ]
    contents = {
        "summary": settings.summary_of(base),
        "notes": settings.remarks_on(request.views),
        "parameters": settings.constant_parameters(base),
        "settings": settings.settings_of(base),
        "specs": [_describe_spec(result) for result in request.results],
        "stem": base.result.path.stem,
        "names": _describe_names(views),
        "wordAxes": [_describe_word_axis(name, bases) for name in base.words],
        "groups": _describe_groups(subjects.groups, layers[: len(bases)]),
        "quantities": subjects.quantities,
        "firstMeasure": "period" if "period" in base.result and not base.spec.response.permanent else "mean",
        "shareRange": share_range(request.options, greatest_share),
        "colourRanges": colour_ranges([layer.tables for layer in layers]),
        "periodCategories": orbits.PERIOD_CATEGORIES,
        "outlines": {"mostBranches": outlines.MOST_BRANCHES, "gapBetweenBands": outlines.GAP_BETWEEN_BANDS},
        **_describe_palettes(request.options),
        "layers": descriptions,
    }
    return assemble(contents, layers, title, full_version())


def _quantities(request: FigureRequest, base: View) -> list[str]:
    """The shares that the page holds. It opens on the first."""
    if request.asked_quantity or not base.engine.has_network:
        return [request.quantity]
    return ["phi", "rho"] if base.spec.response.permanent else ["rho", "phi"]


def _describe_layer(view: View, layer: Layer, selections: dict[str, str | None]) -> dict[str, Any]:
    """What the script needs to know in order to read a layer's arrays. See `script/data/layer.js`."""
    return {
        "path": _path_for_commands(view.result.path),
        "words": view.words,
        "axes": [describe_axis(view, name, selections.get(name)) for name in view.shown],
        "fixedValues": used_values(view.result),
        "binWidth": bin_width(view),
        "nodeCount": _node_count(view),
        "runCount": len(view.result["replicate"]),
        "hasDeadRuns": has_dead_runs(layer.tables),
        "tableNames": list(layer.tables),
    }


def _describe_role(
    view: View, results: list[Result], bases: list[View], theories: list[View]
) -> dict[str, Any]:
    """What a layer is called, and how it stands to the others: as a base, or as a theory over the bases."""
    name = f"{view.method} simulation" if view.engine.is_random else view.method
    if len(set(map(method_of, results))) < len(results):
        name = view.result.path.stem
    if view in bases:
        numbers = [len(bases) + index for index, theory in enumerate(theories) if theory.fits_over(view)]
        return {"name": name, "colour": None, "differences": [], "theoryNumbers": numbers}

    explored = bases[0].result
    others = [id(result) for result in results if result is not explored]
    own_words = [word for axis, word in view.words.items() if axis not in bases[0].words]
    return {
        "name": ", ".join([name, *own_words]),
        "colour": outlines.THEORY_COLOURS[others.index(id(view.result))],
        "differences": differences(view.result, explored),
        "theoryNumbers": [],
    }


def _node_count(view: View) -> int | None:
    """The size of a simulation's network, by which the script widens its bins. A theory has none."""
    if not view.engine.is_random:
        return None
    if isinstance(view.spec.network, Generated):
        return view.spec.network.nodes
    return int(view.result.provenance["network"]["nodes"])


def _path_for_commands(path: Path) -> str:
    """How a command names a result: by its path from the working folder, or else by its name alone."""
    if path.is_absolute():
        path = path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else Path(path.name)
    return f".{os.sep}{path}" if str(path).startswith("-") else str(path)


def _describe_spec(result: Result) -> dict[str, str]:
    text = json.dumps(settings.spec_without_folders(result), indent=2, ensure_ascii=False)
    return {"fileName": result.path.name, "text": text}


def _describe_names(views: list[View]) -> dict[str, dict[str, Any]]:
    """The words and the symbol of each share and parameter. The first view that has a parameter names it."""
    names: dict[str, dict[str, Any]] = {}
    for view in views:
        for key in ("rho", "phi", *view.parameters):
            words, _, symbol = name_of(key, view.spec)
            names.setdefault(key, {"words": words, "symbol": symbol, "hasOwnFlag": flag(key) == f"--{key} "})
    return names


def _describe_groups(groups: list[str], layers_of_bases: list[Layer]) -> list[dict[str, str]]:
    """The name and the table of each group that has nodes in some cell."""
    described = [{"name": name, "table": table_of_group(number)} for number, name in enumerate(groups)]
    return [
        group
        for group in described
        if any(np.isfinite(layer.tables[group["table"]]).any() for layer in layers_of_bases)
    ]


def _describe_word_axis(name: str, bases: list[View]) -> dict[str, Any]:
    label, heading = _WORD_AXES[name]
    words = list(dict.fromkeys(base.words[name] for base in bases))
    return {"name": name, "label": label, "heading": heading, "words": words}


def _describe_palettes(options: Options) -> dict[str, Any]:
    """The colours of the map, and the name by which a command asks for those of `--cmap`."""
    plain = options.colour_map("viridis")
    palettes = {
        "period": _palette(orbits.PERIOD_COLOURS),
        "lyapunov": _palette(orbits.lyapunov_colours()),
        "plain": _palette(plain.resampled(SHADES)),
    }
    has_name = options.get("cmap") is not None and plain.name in colormaps
    return {"palettes": palettes, "colourMapName": plain.name if has_name else None}


def _palette(colours: Colormap) -> list[str]:
    return [to_hex(colours(index)) for index in range(colours.N)]
