"""The kinds of figure, and the choice of the one that suits a result."""

from dataclasses import replace
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from influence_cli.errors import InputError, suggest

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from influence_cli.plots.saving import Movie
    from influence_cli.plots.selection.request import Request
    from influence_cli.plots.selection.view import View

STILL, MOVING, PAGE = (".png", ".pdf", ".svg"), (".gif", ".mp4"), (".html", ".htm")
# What a figure must have, to follow each option that not all can.
_NEEDS = {
    "cmap": "a scale of colours",
    "share": "an axis for the share",
    "above": "--kind survival, census or collapse",
}


class Kind(NamedTuple):
    """Its function takes a `Request`. It is named and not imported, since some need SciPy and Numba."""

    function: str
    several: bool = False  # can it show several results?
    one_run: bool = False  # does it follow one replicate through its steps?
    of_cycles: bool = False  # is it only for D-F, whose runs end on cycles?
    suffixes: tuple[str, ...] = STILL


KINDS = {
    "bifurcation": Kind("densities.bifurcation.draw", several=True),
    "density": Kind("densities.density.draw", several=True),
    "mean": Kind("summaries.outcomes.draw_mean", several=True),
    "survival": Kind("summaries.outcomes.draw_survival", several=True),
    "nodes": Kind("summaries.nodes.draw", several=True),
    "phase": Kind("summaries.phase.draw", several=True),
    "lyapunov": Kind("summaries.phase.draw_lyapunov", several=True),
    "amplitude": Kind("summaries.phase.draw_amplitude", several=True),
    "volume": Kind("densities.volume.draw"),
    "response": Kind("maps.maps.draw_response"),
    "map": Kind("maps.maps.draw_map", one_run=True),
    "return": Kind("maps.maps.draw_return", one_run=True),
    "series": Kind("runs.series.draw", several=True, one_run=True),
    "raster": Kind("runs.raster.draw", one_run=True),
    "census": Kind("runs.census.draw", of_cycles=True),
    "collapse": Kind("runs.census.draw_scaling", of_cycles=True),
    "dial": Kind("runs.movies.dial", suffixes=MOVING),
    "network": Kind("runs.movies.network", one_run=True, suffixes=MOVING),
    "explorer": Kind("explorer.page.write", several=True, suffixes=PAGE),
}


def fitting_kind(request: "Request", suffix: str = "") -> str:
    """The kind of figure to draw when none was asked for. `suffix` is that of the file to write."""
    view, alone = request.views[0], len(request.views) == 1
    result = view.result
    if suffix in PAGE:
        return "explorer"
    if suffix in MOVING:
        return "network" if "states" in result and len(view.free) < 2 else "dial"
    if request.wants_one_run:
        return "raster" if len(request.results) == 1 and "states" in result else "series"
    if "above" in request.choices.unread:
        return "survival"
    # A cascade comes to rest, so what matters is how far it got, and not where it spends its time.
    is_cascade = all(each.spec.response.permanent for each in request.views)
    if is_cascade and view.free:
        return "mean"
    if alone and "collapse_time" in result and view.free == ["nodes"]:
        return "collapse"
    if view.free or (len(view.varying) > 1 and "step" not in result and not is_cascade):
        return "bifurcation"
    if alone and all(len(picks) == 1 for picks in view.picks.values()):
        if "states" in result and not view.spec.initial.each_node:
            return "raster"
        if "collapse_time" in result and "activity" not in result and not is_cascade and _has_census(view):
            return "census"
    if all(each.spec.initial.each_node or "activity" in each.result for each in request.views):
        return "nodes"
    if all("rho" in each.result for each in request.views):
        return "series"
    return "mean" if is_cascade else "density"


def _has_census(view: "View") -> bool:
    place = view.place()
    collapsed = (view.read("macroperiod", place) > 0) & (view.read("extinction_time", place) < 0)
    return bool(collapsed.sum() >= 10)


def find_kind(name: str) -> Kind:
    """The kind of this name, or an error that suggests one."""
    if name not in KINDS:
        raise InputError(f"--kind: there is no '{name}'; {suggest(name, KINDS)}")
    return KINDS[name]


def draw(name: str, request: "Request") -> "Figure | Movie | str":
    """Draw one kind of figure, unless the request has something that it cannot show."""
    from influence_cli.plots import tiles
    from influence_cli.plots.drawing import fonts, style
    from influence_cli.plots.saving import Movie
    from influence_cli.spec.queries import seeks_cycles

    kind = find_kind(name)
    if len(request.results) > 1 and not kind.several:
        raise InputError(f"--kind {name} shows one result; render each by itself")
    if request.wants_one_run and not kind.one_run:
        fitting = ", ".join(other for other in KINDS if KINDS[other].one_run)
        raise InputError(f"--kind {name} takes no --replicate or --at step; those are for {fitting}")
    if kind.of_cycles and len(request.views) > 1:
        cycling = [view for view in request.views if seeks_cycles(view.spec)]
        request = replace(request, views=cycling or request.views[:1])
    module, _, attribute = kind.function.rpartition(".")
    function = getattr(import_module(f"{__package__}.{module}"), attribute)
    with style.house_style():
        is_whole = kind.several or len(request.views) == 1
        drawn: Figure | Movie | str = function(request) if is_whole else tiles.side_by_side(function, request)
        if request.choices.unread:
            option = min(request.choices.unread)
            raise InputError(f"--{option}: would not change this {name} figure; it needs {_NEEDS[option]}")
        if not isinstance(drawn, str):
            figure = drawn.figure if isinstance(drawn, Movie) else drawn
            if request.heading:
                style.add_heading(figure, request.heading)
            fonts.fit_fonts(figure)
    return drawn


def write(request: "Request", name: str | None, output: Path | None) -> "tuple[Path, Figure | Movie | str]":
    """Draw and save a figure: by default beside the first result, named for the results and the kind."""
    from influence_cli.plots import saving
    from influence_cli.results.outputs import check_output

    results = request.results
    chosen = name or fitting_kind(request, output.suffix.lower() if output else "")
    suffixes = find_kind(chosen).suffixes
    if output is None:
        stem = "+".join(result.path.stem for result in results) + (f"-{name}" if name else "")
        output = results[0].path.with_name(stem + suffixes[0])
    check_output(output, suffixes if name else (*STILL, *MOVING, *PAGE), results)
    saving.check_encoder(output)
    saving.save(drawn := draw(chosen, request), output)
    return output, drawn
