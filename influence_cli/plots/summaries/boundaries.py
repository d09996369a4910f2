"""The curves over a phase diagram at which a theory's orbits double their period, or otherwise bifurcate."""

from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib import patheffects
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from influence_cli.errors import InputError
from influence_cli.networks.generators import Generated
from influence_cli.numerics.arrays import Floats
from influence_cli.plots.drawing import style
from influence_cli.plots.selection.input_files import check_unchanged
from influence_cli.plots.selection.view import Place, View
from influence_cli.spec.model import spec_at

if TYPE_CHECKING:  # it loads Numba, which most figures do not need
    from influence_cli.analysis.findings import Analysis

_MOST_VALUES = 48  # of each axis, at which the curves are solved for
_MOST_NOTES = 3
_DOUBLING_DASHES = {1: "-", 2: "--", 4: ":"}  # by the period that doubles
_OTHER_DASHES = {"fold": "-", "branch": "-.", "hopf": ":"}


def analysis_of(view: View, place: Place, names: list[str]) -> "Analysis":
    """The analysis of a view's theory over the named axes. It is an `InputError` if there can be none."""
    from influence_cli.analysis.findings import Analysis

    spec = spec_at(view.spec, view.values_at(place))
    check_unchanged(view, "response")
    if not isinstance(spec.network, Generated):
        check_unchanged(view, "network")
    sweep = {name: _thinned(view.axis_values(name)) for name in names}
    return Analysis(spec.model_copy(update={"sweep": sweep}))


def show_boundaries(axes: Axes, view: View, place: Place, names: list[str]) -> None:
    """Solve for the bifurcations over the two named axes and draw them, or note why that cannot be done."""
    try:
        analysis = analysis_of(view, place, names)
        curves = analysis.curves(len(_DOUBLING_DASHES), sparingly=True)
    except InputError as error:
        view.note_omission("bifurcation curves", error)
        return
    for problem in analysis.problems[:_MOST_NOTES]:
        view.note(problem)
    halo = [patheffects.withStroke(linewidth=1.8, foreground="white")]
    for (kind, period), lines in curves.items():
        for line in lines:
            marker = "o" if len(line) == 1 else ""
            axes.plot(*np.transpose(line), marker=marker, lw=0.8, path_effects=halo, **_look(kind, period))


def add_boundary_legend(figure: Figure, panels: list[Axes], views: list[View]) -> None:
    """Name the curves that `show_boundaries` drew, and their theory. `views` has the view of each panel."""
    with_curves = [view for view, axes in zip(views, panels, strict=True) if axes.lines]
    if not with_curves:
        return
    engine = with_curves[0].engine
    theory = "mean field" if engine.has_nodes else engine.title
    lines = style.labelled(line for axes in panels for line in axes.lines)
    entries = {f"{theory}:": Line2D([], [], linestyle=""), **lines}
    style.legend(figure, entries, ncols=4, handlelength=1.6, columnspacing=0.9)


def _look(kind: str, period: int) -> dict[str, Any]:
    if kind == "doubling":
        return {"label": rf"${period}\to{2 * period}$", "color": "black", "ls": _DOUBLING_DASHES[period]}
    name, _ = style.BIFURCATIONS[kind]
    return {"label": name, "color": style.VERMILION, "ls": _OTHER_DASHES[kind]}


def _thinned(values: Floats) -> tuple[float, ...]:
    """Some of an axis's rising values. They lie closer at the low end, where the curves bend."""
    if len(values) > _MOST_VALUES:
        fractions = np.linspace(0, 1, _MOST_VALUES) ** 1.5
        values = values[np.unique(np.round(fractions * (len(values) - 1)).astype(int))]
    return tuple(values.tolist())
