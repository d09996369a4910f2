"""From a request to a finished figure, and to its file: the steps that all kinds share."""

from dataclasses import replace
from importlib import import_module
from pathlib import Path

from influence_cli.errors import InputError
from influence_cli.plots import saving
from influence_cli.plots.choosing import choose_kind
from influence_cli.plots.drawing import fonts, style
from influence_cli.plots.kinds import KINDS, MOVING, STILL, WEB_PAGE, find_kind
from influence_cli.plots.saving import Drawing, Movie
from influence_cli.plots.selection.request import FigureRequest
from influence_cli.plots.sheet import side_by_side
from influence_cli.results.outputs import check_output
from influence_cli.spec.queries import seeks_cycles

# What a figure must have in order to follow each of these options.
_OPTION_NEEDS = {
    "cmap": "a scale of colours",
    "share": "an axis for the share",
    "above": "--kind survival, census or collapse, --of time, or a theory over a heat map",
    "of": "--kind mean",
    "log x": "a horizontal axis that can be logarithmic",
    "log y": "a vertical axis that can be logarithmic",
}


def draw(name: str, request: FigureRequest) -> Drawing:
    """Draw the kind of figure that has this name. Refuse a request with something that it cannot show."""
    kind = find_kind(name)
    if len(request.results) > 1 and not kind.several_results:
        raise InputError(f"--kind {name} shows one result; render each by itself")
    if request.asks_replicate and not kind.one_run:
        fitting = ", ".join(other for other in KINDS if KINDS[other].one_run)
        raise InputError(f"--kind {name} takes no --replicate; that is for {fitting}")
    if request.asks_steps and not (kind.one_run or kind.over_time):
        fitting = ", ".join(other for other, facts in KINDS.items() if facts.one_run or facts.over_time)
        raise InputError(f"--kind {name} takes no --at step; that is for {fitting}")
    axis_count = len(request.views[0].asked_axes)
    if axis_count > kind.most_axes:
        fitting = ", ".join(other for other in KINDS if KINDS[other].most_axes >= axis_count)
        advice = f"that is for {fitting}" if fitting else "no kind can"
        raise InputError(f"--axes: --kind {name} cannot be given {axis_count} of them; {advice}")
    if kind.needs_cycles and len(request.views) > 1:
        with_cycles = [view for view in request.views if seeks_cycles(view.spec)]
        request = replace(request, views=with_cycles or request.views[:1])
    if not kind.shows_seeds:
        one_way = [view for view in request.views if view.choose == request.views[0].choose]
        request = replace(request, views=one_way)

    module, _, attribute = kind.function.rpartition(".")
    function = getattr(import_module(f"{__package__}.{module}"), attribute)
    drawing: Drawing
    with style.house_style():
        if kind.several_results or len(request.views) == 1:
            drawing = function(request)
        else:
            drawing = side_by_side(function, request)
        if request.options.unread:
            option = min(request.options.unread)
            raise InputError(
                f"--{option}: would not change this {name} figure; it needs {_OPTION_NEEDS[option]}"
            )
        if not isinstance(drawing, str):
            figure = drawing.figure if isinstance(drawing, Movie) else drawing
            if request.heading:
                style.add_heading(figure, request.heading)
            fonts.fit_fonts(figure)
    return drawing


def write(request: FigureRequest, asked_kind: str | None, output: Path | None) -> tuple[Path, Drawing]:
    """Draw and save a figure. By default it lies beside the first result, named for the results and kind."""
    results = request.results
    name = asked_kind or choose_kind(request, output.suffix.lower() if output else "")
    suffixes = find_kind(name).suffixes
    if output is None:
        stem = "+".join(result.path.stem for result in results)
        if asked_kind:
            stem += f"-{asked_kind}"
        output = results[0].path.with_name(stem + suffixes[0])
    if not asked_kind:  # so that the error for an unknown suffix lists every format
        suffixes = (*STILL, *MOVING, *WEB_PAGE)
    check_output(output, suffixes, results)
    saving.check_encoder(output)
    drawing = draw(name, request)
    saving.save(drawing, output)
    return output, drawing
