"""The kinds of figure, and the choice of the one that suits a result."""

from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from influence_cli.errors import InputError, suggest

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from influence_cli.plots.saving import Movie
    from influence_cli.plots.view import Request, View


class Kind(NamedTuple):
    """Its function takes a `Request`. It is named and not imported, since some need SciPy and Numba."""

    function: str
    several: bool = False  # can it show several results?
    one_run: bool = False  # does it follow one replicate through its steps?
    moving: bool = False


KINDS = {
    "bifurcation": Kind("bifurcation.draw", several=True),
    "density": Kind("density.draw", several=True),
    "phase": Kind("phase.draw", several=True),
    "lyapunov": Kind("phase.draw_lyapunov", several=True),
    "amplitude": Kind("phase.draw_amplitude", several=True),
    "volume": Kind("volume.draw"),
    "response": Kind("maps.draw_response"),
    "map": Kind("maps.draw_map", one_run=True),
    "return": Kind("maps.draw_return", one_run=True),
    "series": Kind("series.draw", several=True, one_run=True),
    "raster": Kind("raster.draw", one_run=True),
    "census": Kind("census.draw"),
    "collapse": Kind("census.draw_scaling"),
    "dial": Kind("movies.dial", moving=True),
    "network": Kind("movies.network", one_run=True, moving=True),
}


def fitting_kind(request: "Request", moving: bool = False) -> str:
    """The kind of figure to draw when none was asked for."""
    view, alone = request.views[0], len(request.views) == 1
    result = view.result
    if moving:
        return "network" if "states" in result and len(view.free) < 2 else "dial"
    if request.wants_one_run:
        return "raster" if alone and "states" in result else "series"
    if alone and "collapse_time" in result and view.free == ["nodes"]:
        return "collapse"
    if view.free or (len(view.varying) > 1 and "step" not in result):
        return "bifurcation"
    if alone and all(len(picks) == 1 for picks in view.picks.values()):
        if "states" in result and not view.spec.initial.each_node:
            return "raster"
        if "collapse_time" in result and _has_census(view):
            return "census"
    return "series" if all("rho" in view.result for view in request.views) else "density"


def _has_census(view: "View") -> bool:
    place = view.place()
    collapsed = (view.read("macroperiod", place) > 0) & (view.read("extinction_time", place) < 0)
    return bool(collapsed.sum() >= 10)


def find_kind(name: str) -> Kind:
    """The kind of this name, or an error that suggests one."""
    if name not in KINDS:
        raise InputError(f"--kind: there is no '{name}'; {suggest(name, KINDS)}")
    return KINDS[name]


def draw(name: str, request: "Request") -> "Figure | Movie":
    """Draw one kind of figure, unless the request has something that it cannot show."""
    from influence_cli.plots.style import house_style

    kind = find_kind(name)
    if len(request.views) > 1 and not kind.several:
        raise InputError(f"--kind {name} shows one result; render each by itself")
    if request.wants_one_run and not kind.one_run:
        fitting = ", ".join(other for other in KINDS if KINDS[other].one_run)
        raise InputError(f"--kind {name} takes no --replicate or --at step; those are for {fitting}")
    module, function = kind.function.split(".")
    with house_style():
        drawn: Figure | Movie = getattr(import_module(f"{__package__}.{module}"), function)(request)
    return drawn


def render(request: "Request", name: str | None, output: Path | None) -> Path:
    """Write a figure: by default beside the first result, named for the results and the kind asked."""
    from influence_cli.plots import saving
    from influence_cli.results.outputs import check_output

    results = [view.result for view in request.views]
    chosen = name or fitting_kind(request, output is not None and output.suffix.lower() in saving.MOVING)
    suffixes = list(saving.MOVING if find_kind(chosen).moving else saving.STILL)
    if output is None:
        stem = "+".join(result.path.stem for result in results) + (f"-{name}" if name else "")
        output = results[0].path.with_name(stem + suffixes[0])
    check_output(output, suffixes, results)
    if find_kind(chosen).moving:
        saving.check_encoder(output)
    saving.save(draw(chosen, request), output)
    return output
