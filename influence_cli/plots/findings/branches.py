"""The figures of `influence analyze`: branches along one parameter, or bifurcation curves over two."""

from itertools import groupby, pairwise
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from influence_cli.analysis.continuation import Branch
from influence_cli.analysis.diagram import Diagram
from influence_cli.plots.drawing import style
from influence_cli.spec.model import Spec

_DASHED = (0, (3, 2))


def draw_branches(diagram: Diagram, found: dict[str, Any], title: str, spec: Spec) -> Figure:
    """ρ along each branch: solid where it is stable, and dashed where it is not."""
    family = diagram.family
    with style.house_style():
        figure, (axes,) = style.panels([title], 1.4 * style.COLUMN)
        for share, growths in diagram.consensus.items():
            changes = [
                (each.place, np.nan)
                for each in diagram.bifurcations
                if not each.solution and each.rho == share
            ]
            places = sorted(growths + changes)
            for (low, first), (high, second) in pairwise(places):
                look = _DASHED if np.fmax(first, second) > 1 + 1e-9 else "-"
                if axes.lines and (last := axes.lines[-1]).get_gid() == str((share, look)):
                    last.set_xdata([np.asarray(last.get_xdata())[0], family.value(high)])
                else:
                    values = [family.value(low), family.value(high)]
                    axes.plot(values, [share] * 2, color="black", ls=look, gid=str((share, look)))
        for branch in diagram.branches:
            _draw_branch(axes, branch)

        key = [
            Line2D([], [], color="black", label="stable"),
            Line2D([], [], color="black", ls=_DASHED, label="unstable"),
        ]
        for kind, (name, marker) in style.BIFURCATIONS.items():
            marks = [
                (family.value(each.place), rho)
                for each in diagram.bifurcations
                if each.kind == kind
                for rho in (each.solution.shares[:, 0] if each.solution else [each.rho])
            ]
            if marks:
                sizes: dict[str, Any] = {"ms": 4 if len(marks) < 10 else 2.5, "mfc": "white", "mew": 0.8}
                key += axes.plot(*np.transpose(marks), marker, color=style.VERMILION, label=name, **sizes)
        if ends := found.get("end_states"):
            places = [(end["value"], end["rho"]) for end in ends]
            key += axes.plot(*np.transpose(places), ".", color=style.BLUE, label="end state from the start")
        axes.set(xlim=(family.low, family.high), ylim=(-0.03, 1.03), ylabel=style.label("rho"))
        axes.set_xlabel(style.label(family.name, spec))
        figure.legend(handles=key, loc="outside lower center", ncols=3)
    return figure


def _draw_branch(axes: Axes, branch: Branch) -> None:
    """A bifurcation's own point ends one stretch and begins the next, so the dashes change just there."""
    points, changes = list(branch.solutions), [each.solution for each in branch.bifurcations if each.solution]
    for i in range(len(points) - 1, 0, -1):
        if (
            points[i].unstable_directions != points[i - 1].unstable_directions
            and changes
            and (i > 1 or not branch.is_born)
        ):
            points[i:i] = [changes.pop()]
    period = points[0].period
    colour = "black" if period == 1 else style.COLOURS[(0, 2, 3, 4, 5)[(period.bit_length() - 2) % 5]]
    steps = list(pairwise(points))
    for unstable, group in groupby(
        steps, lambda step: bool(step[0].unstable_directions or step[1].unstable_directions)
    ):
        stretch = list(group)
        line = [stretch[0][0], *(after for _, after in stretch)]
        values, rhos = (
            [point.family.value(point.place) for point in line],
            [point.shares[:, 0] for point in line],
        )
        axes.plot(
            values,
            rhos,
            color=colour,
            ls=_DASHED if unstable else "-",
            lw=0.5 if unstable and period > 1 else 1,
        )


def draw_curves(found: dict[str, Any], spans: list[tuple[float, float]], title: str, spec: Spec) -> Figure:
    """Each bifurcation's points in the plane of two parameters."""
    with style.house_style():
        figure, (axes,) = style.panels([title], 1.4 * style.COLUMN)
        groups = {rf"${2**level}\to{2 ** (level + 1)}$": curve for level, curve in enumerate(found["curves"])}
        for curve in found["other_curves"]:
            name = style.BIFURCATIONS[curve["kind"]][0]
            groups[name] = groups.get(name, []) + curve["points"]
        for i, (label, points) in enumerate(item for item in groups.items() if item[1]):
            axes.plot(
                *np.transpose(points), style.MARKERS[i % 7], color=style.COLOURS[i % 6], ms=2, label=label
            )
        x, y = (style.label(name, spec) for name in found["parameters"])
        axes.set(xlabel=x, ylabel=y, xlim=spans[0], ylim=spans[1])
        if axes.lines:
            figure.legend(loc="outside lower center", ncols=4)
    return figure
