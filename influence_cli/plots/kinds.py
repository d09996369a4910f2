"""The kinds of figure, and the choice of the one that suits a result."""

from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from influence_cli.errors import InputError, suggest

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from influence_cli.plots.saving import Movie
    from influence_cli.plots.view import Request


class Kind(NamedTuple):
    """Its function takes a `Request`. It is named and not imported, since some need SciPy and Numba."""

    function: str
    several: bool = False  # can it show several results?
    moving: bool = False


KINDS = {
    "bifurcation": Kind("bifurcation.draw", several=True),
}


def fitting_kind(request: "Request", moving: bool = False) -> str:
    return "bifurcation"


def find_kind(name: str) -> Kind:
    if name not in KINDS:
        raise InputError(f"--kind: there is no '{name}'; {suggest(name, KINDS)}")
    return KINDS[name]


def draw(name: str, request: "Request") -> "Figure | Movie":
    from influence_cli.plots.style import house_style

    kind = find_kind(name)
    if len(request.views) > 1 and not kind.several:
        raise InputError(f"--kind {name} shows one result; render each by itself")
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
