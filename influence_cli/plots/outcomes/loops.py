"""A hysteresis loop: arrows along its two ways, and the bifurcations at which its theory jumps."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from influence_cli.errors import InputError
from influence_cli.plots.curves.arranging import Curve
from influence_cli.plots.drawing import style
from influence_cli.plots.outcomes.outcome import Outcome
from influence_cli.plots.summaries.boundaries import analysis_of

_ARROW_SIZE = 13  # pt
_ARROW_BASE = 1e-3  # of a segment: the stub that gives an arrow's head its direction
_JUMPS = {"fold": (0, (1, 1.5)), "branch": (0, (5, 1.5, 1, 1.5))}  # the dashes of each kind of bifurcation
_GREY = "0.45"


def show_arrows(axes: Axes, line: Line2D, direction: str) -> None:
    """Put an arrow on the greatest jump of a curve, and one on the way to it. Set the scales first."""
    points = axes.transScale.transform(np.asarray(line.get_xydata()))
    if direction == "down":
        points = points[::-1]
    jumps = np.abs(np.diff(points[:, 1]))
    if not np.isfinite(jumps).any():
        return
    steepest = int(np.nanargmax(jumps))
    head = {"arrowstyle": "->", "color": line.get_color(), "lw": 0.9, "shrinkA": 0, "shrinkB": 0}
    for index in {steepest, 3 * steepest // 4}:
        start, stop = points[index], points[index + 1]
        middle = (start + stop) / 2
        tail, tip = axes.transScale.inverted().transform([middle - _ARROW_BASE * (stop - start), middle])
        if np.isfinite(tip).all():
            axes.annotate("", tip, tail, arrowprops=head | {"mutation_scale": _ARROW_SIZE}, zorder=4)


def show_folds(axes: Axes, theory: Curve, along: str, outcome: Outcome) -> dict[str, Line2D]:
    """Draw where a theory's fixed points bifurcate, and those that are unstable.

    Return the legend's entries.
    """
    from influence_cli.analysis.diagram import Diagram
    from influence_cli.analysis.stability import Stability

    view = theory.view
    if len(view.shown[along]) < 2:
        return {}
    try:
        analysis = analysis_of(view, theory.place, [along])
        diagram = Diagram(analysis.subject.family(along), depth=1)
    except InputError as error:
        view.note_omission("folds", error)
        return {}

    entries = {}
    look: dict[str, Any] = {"color": _GREY, "lw": 0.6, "zorder": 1}
    for found in diagram.bifurcations:
        if found.period == 1 and found.kind in _JUMPS:
            name, _ = style.BIFURCATIONS[found.kind]
            line = axes.axvline(found.value_in(diagram.family), ls=_JUMPS[found.kind], **look)
            entries[f"{name} ({analysis.title})"] = line
    if outcome.at_rest is None or view.group:
        return entries
    for leg in diagram.legs:
        if leg.period == 1 and leg.verdict.stability is Stability.UNSTABLE:
            values = [diagram.family.value(place) for place in leg.places]
            heights = outcome.at_rest(leg.rhos[:, 0], leg.phis[:, 0])
            (entries["unstable state"],) = axes.plot(
                values, heights, color=style.VERMILION, ls=":", lw=1, zorder=1
            )
    return entries
