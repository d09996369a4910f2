"""From a request to a finished figure, and to its file: the steps that all kinds share."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from importlib import import_module
from pathlib import Path

from influence_cli.errors import InputError
from influence_cli.plots import saving, wording
from influence_cli.plots.choosing import settle
from influence_cli.plots.drawing import fonts, style
from influence_cli.plots.kinds import KINDS, MOVING, STILL, TABLE, WEB_PAGE, FigureKind, find_kind
from influence_cli.plots.saving import Drawing, Movie
from influence_cli.plots.selection.request import FigureRequest
from influence_cli.plots.selection.view import View
from influence_cli.plots.sheet import side_by_side
from influence_cli.results.outputs import check_output
from influence_cli.spec.queries import scheduled_names, seeks_cycles

# What a figure must have in order to follow each of these options.
_OPTION_NEEDS = {
    "cmap": "a scale of colours",
    "share": "an axis for the share",
    "above": "--kind survival, census or collapse, --of time, or a theory over a heat map",
    "of": "--kind mean",
    "xlabel": "panels that all show the same on their horizontal axis",
    "ylabel": "panels that all show the same on their vertical axis",
    "label": "a kind that can show several results, other than the explorer",
    "log x": "a horizontal axis that can be logarithmic",
    "log y": "a vertical axis that can be logarithmic",
}


def draw(name: str, request: FigureRequest) -> Drawing:
    """Draw the kind of figure that has this name. Refuse a request with something that it cannot show."""
    kind = find_kind(name)
    _check(name, request)
    request = replace(request, views=_views_for(kind, request.views))
    if not kind.shows_schedule:
        _note_schedules(request)

    module, _, attribute = kind.function.rpartition(".")
    function = getattr(import_module(f"{__package__}.{module}"), attribute)
    drawing: Drawing
    with style.house_style():
        if kind.several_results or len(request.views) == 1:
            drawing = function(request)
        else:
            drawing = side_by_side(function, request)
        if not isinstance(drawing, str):
            figure = drawing.figure if isinstance(drawing, Movie) else drawing
            wording.label_axes(figure, request)
            if request.heading is not None:
                wording.add_title(figure, request.heading, isinstance(drawing, Movie))
            fonts.fit_fonts(figure)
        if request.options.unread:
            option = min(request.options.unread)
            raise InputError(
                f"--{option}: would not change this {name} figure; it needs {_OPTION_NEEDS[option]}"
            )
    return drawing


def _check(name: str, request: FigureRequest) -> None:
    """Refuse what this kind of figure cannot be asked for, and name the kinds that can."""
    if len(request.results) > 1 and not KINDS[name].several_results:
        raise InputError(f"--kind {name} shows one result; render each by itself")
    needs: dict[str, Callable[[FigureKind], bool]] = {}
    if request.asks_replicate:
        needs["--replicate"] = lambda kind: kind.one_run
    if request.asks_steps:
        needs["--at step"] = lambda kind: kind.one_run or kind.over_time
    if request.shows_groups:
        needs["--group"] = lambda kind: kind.shows_groups
    if request.views[0].start_time:
        needs["--start-time"] = lambda kind: kind.has_time_axis
    for flag, takes in needs.items():
        if not takes(KINDS[name]):
            fitting = ", ".join(other for other in KINDS if takes(KINDS[other]))
            raise InputError(f"--kind {name} takes no {flag}; that is for {fitting}")
    axis_count = len(request.views[0].asked_axes)
    if axis_count > KINDS[name].most_axes:
        fitting = ", ".join(other for other in KINDS if KINDS[other].most_axes >= axis_count)
        advice = f"that is for {fitting}" if fitting else "no kind can"
        raise InputError(f"--axes: --kind {name} cannot be given {axis_count} of them; {advice}")


def _views_for(kind: FigureKind, views: list[View]) -> list[View]:
    """The views without those that a kind cannot show, or would only repeat."""
    if kind.needs_cycles and len(views) > 1:
        views = [view for view in views if seeks_cycles(view.spec)] or views[:1]
    if not kind.shows_seeds:
        first = views[0]
        views = [view for view in views if (view.choose, view.direction) == (first.choose, first.direction)]
    return views


def _note_schedules(request: FigureRequest) -> None:
    for view in request.views:
        if names := scheduled_names(view.spec):
            fitting = ", ".join(name for name in KINDS if KINDS[name].shows_schedule)
            view.note(f"its schedule changes {' and '.join(names)}, which only these kinds show: {fitting}")


def write(
    request: FigureRequest, asked_kind: str | None, outputs: Sequence[Path]
) -> tuple[Sequence[Path], Drawing]:
    """Draw one figure, and save it to each output.

    Without outputs it lies beside the first result, and is named for the results and the kind.
    """
    results = request.results
    name, request = settle(request, asked_kind, outputs[0].suffix.lower() if outputs else "")
    kind = find_kind(name)
    if not outputs:
        stem = "+".join(result.path.stem for result in results)
        if asked_kind:
            stem += f"-{asked_kind}"
        outputs = [results[0].path.with_name(stem + kind.suffixes[0])]
    tables = [output for output in outputs if output.suffix.lower() == TABLE]
    if tables and not kind.has_table:
        fitting = ", ".join(other for other in KINDS if KINDS[other].has_table)
        raise InputError(f"{tables[0]}: a {name} figure gives no table; that is for --kind {fitting}")
    for output in outputs:
        if not asked_kind:  # so that the error for an unknown suffix lists every format
            check_output(output, (*STILL, *MOVING, *WEB_PAGE, TABLE), results)
        check_output(output, (*kind.suffixes, TABLE) if kind.has_table else kind.suffixes, results)
        saving.check_encoder(output)

    drawing = draw(name, request)
    if tables and not request.table.curves:
        raise InputError(
            f"{tables[0]}: a heat map has no curves to write; pick values on one of its axes, "
            "or use `influence export`"
        )
    for output in outputs:
        if output in tables:
            request.table.write(output, request.given_name_of)
        else:
            saving.save(drawing, output)
    return outputs, drawing
