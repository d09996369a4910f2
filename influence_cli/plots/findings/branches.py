"""The figures of `influence analyze`: branches along one parameter, or bifurcation curves over two."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from influence_cli.analysis.curves import Line
from influence_cli.analysis.diagram import Diagram
from influence_cli.analysis.legs import Leg
from influence_cli.analysis.stability import Stability
from influence_cli.plots.drawing import style
from influence_cli.spec.model import Spec

_WIDTH = 1.4 * style.COLUMN
_DASHES: dict[Stability, Any] = {
    Stability.STABLE: "-",
    Stability.NEUTRAL: (0, (1, 1.5)),
    Stability.UNSTABLE: (0, (3, 2)),
}
_CYCLE_COLOURS = [style.COLOURS[i] for i in (0, 2, 3, 4, 5)]  # the one left out marks bifurcations
_FEW_MARKS = 10  # more marks of one kind are drawn smaller


def draw_branches(diagram: Diagram, found: dict[str, Any], title: str, spec: Spec) -> Figure:
    """ρ along each branch: solid where it is stable, dashed where unstable, and dotted where neutral."""
    family = diagram.family
    with style.house_style():
        figure, (axes,) = style.panels([title], _WIDTH)
        for leg in diagram.legs:
            _draw_leg(axes, leg, [family.value(place) for place in leg.places])
        drawn = {leg.verdict.stability for leg in diagram.legs}
        key = [
            Line2D([], [], color="black", ls=dashes, label=stability.value)
            for stability, dashes in _DASHES.items()
            if stability in drawn
        ]
        key += _mark_bifurcations(axes, diagram)
        if ends := found.get("end_states"):
            values, rhos = [end["value"] for end in ends], [end["rho"] for end in ends]
            key += axes.plot(values, rhos, ".", color=style.BLUE, label="end state from the start")
        axes.set(xlim=(family.low, family.high), ylim=(-0.03, 1.03), ylabel=style.label("rho"))
        axes.set_xlabel(style.label(family.name, spec))
        if key:
            style.legend(figure, style.labelled(key), ncols=3)
    return figure


def _draw_leg(axes: Axes, leg: Leg, values: list[float]) -> None:
    """Fixed points are black, and the cycles of each period have a colour."""
    stability, colour, width = leg.verdict.stability, "black", 1.0
    if leg.period > 1:
        colour = _CYCLE_COLOURS[(leg.period.bit_length() - 2) % len(_CYCLE_COLOURS)]
        width = 0.5 if stability is Stability.UNSTABLE else 1.0
    axes.plot(values, leg.rhos, color=colour, ls=_DASHES[stability], lw=width)


def _mark_bifurcations(axes: Axes, diagram: Diagram) -> list[Line2D]:
    """Mark each bifurcation at every ρ of its orbit. Return an entry of the legend for each kind."""
    key = []
    for kind, (name, marker) in style.BIFURCATIONS.items():
        values: list[float] = []
        rhos: list[float] = []
        for found in diagram.bifurcations:
            if found.kind == kind:
                orbit = found.solution.shares[:, 0].tolist() if found.solution else [found.rho]
                values += [diagram.family.value(found.place)] * len(orbit)
                rhos += orbit
        if values:
            size = 4 if len(values) < _FEW_MARKS else 2.5
            key += axes.plot(
                values, rhos, marker, color=style.VERMILION, label=name, ms=size, mfc="white", mew=0.8
            )
    return key


def draw_curves(
    curves: dict[tuple[str, int], list[Line]], spans: dict[str, tuple[float, float]], title: str, spec: Spec
) -> Figure:
    """The lines of each kind of bifurcation and period, over the `spans` of two parameters."""
    by_label: dict[str, list[Line]] = {}
    for (kind, period), lines in curves.items():
        label = rf"${period}\to{2 * period}$" if kind == "doubling" else style.BIFURCATIONS[kind][0]
        by_label.setdefault(label, []).extend(lines)
    with style.house_style():
        figure, (axes,) = style.panels([title], _WIDTH)
        key = []
        for i, (label, lines) in enumerate(by_label.items()):
            colour, marker = style.COLOURS[i % len(style.COLOURS)], style.MARKERS[i % len(style.MARKERS)]
            for line in lines:
                x, y = np.transpose(line)
                (drawn,) = axes.plot(
                    x, y, color=colour, marker=marker, ms=1.5, lw=1, label=label, clip_on=False
                )
            key.append(drawn)
        (x_name, x_span), (y_name, y_span) = spans.items()
        axes.set(xlabel=style.label(x_name, spec), ylabel=style.label(y_name, spec), xlim=x_span, ylim=y_span)
        if key:
            style.legend(figure, style.labelled(key), ncols=4)
    return figure
