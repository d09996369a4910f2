"""The axis of time, and the schedule under it, for the figures that follow runs through their steps."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from influence_cli.numerics.arrays import Floats
from influence_cli.plots.curves.arranging import Curve
from influence_cli.plots.drawing import style
from influence_cli.plots.drawing.axis import tick_logarithmically
from influence_cli.plots.drawing.fitting import broken
from influence_cli.plots.selection.request import FigureRequest
from influence_cli.plots.selection.view import View
from influence_cli.spec.model import spec_at
from influence_cli.spec.queries import scheduled_names

STRIP_ASPECT = 0.19  # the height of the strip for one scheduled number, over its width

_MARGIN = 0.01  # of the axis, at each end
_LETTERS_BESIDE_STRIP = 11


def names_in_schedules(request: FigureRequest) -> list[str]:
    """The numbers that any result's schedule changes. Each gets a strip."""
    return list(dict.fromkeys(name for view in request.views for name in scheduled_names(view.spec)))


def time_panels(request: FigureRequest, titles: list[str], aspect: float) -> tuple[Figure, list[list[Axes]]]:
    """A figure with a stack of axes for each title: its panel, and under it the strips for the schedule."""
    heights = [aspect] + [STRIP_ASPECT] * len(names_in_schedules(request))
    figure, panels = request.panels(titles, aspect=sum(heights))
    stacks = [[axes] for axes in panels]
    if len(heights) > 1:
        for stack in stacks:
            slot = stack[0].get_subplotspec()
            assert slot
            slots = slot.subgridspec(len(heights), 1, height_ratios=heights, hspace=0)
            stack[0].set_subplotspec(slots[0])
            stack += [figure.add_subplot(slots[row], sharex=stack[0]) for row in range(1, len(heights))]
    return figure, stacks


def lay_out_time(stack: Sequence[Axes], views: Sequence[View], request: FigureRequest) -> None:
    """Make a stack of axes span the steps that these views show. A logarithmic axis begins after 0."""
    axes = stack[-1]
    start, stop = min(view.times[0] for view in views), max(view.times[-1] for view in views)
    if request.options.asks_log("x"):
        start = min(view.times[view.times > 0][0] for view in views)
        margin = max(stop / start, 2) ** _MARGIN
        axes.set_xlim(start / margin, stop * margin)
        axes.set_xscale("log", nonpositive="mask")
        tick_logarithmically(axes.xaxis)
    else:
        margin = _MARGIN * (stop - start)
        axes.set_xlim(start - margin, stop + margin)
    label_time(stack, views)


def label_time(stack: Sequence[Axes], views: Sequence[View]) -> None:
    """Label the axis of time that a stack of axes shares, under the lowest of them."""
    *upper, lowest = stack
    lowest.set_xlabel("time" if views[0].start_time else "time $t$")
    if lowest.get_xscale() == "linear" and not any(view.spec.time.continuous for view in views):
        lowest.locator_params(axis="x", integer=True, steps=[1, 2, 5, 10])
    for axes in upper:
        axes.tick_params(which="both", labelbottom=False)


def show_schedule(
    strips: Sequence[Axes],
    request: FigureRequest,
    curves: Sequence[Curve],
    look: Callable[[Curve], dict[str, Any]] = lambda _: {},
) -> None:
    """Draw each scheduled number in its strip. Where the curves differ in it, each keeps its `look`."""
    for axes, name in zip(strips, names_in_schedules(request), strict=True):
        distinct: dict[bytes, tuple[Curve, Floats]] = {}
        for curve in curves:
            values = _values_over_time(curve, name)
            if values is not None:
                distinct.setdefault(values.tobytes(), (curve, values))
        for curve, values in distinct.values():
            own = look(curve) if len(distinct) > 1 else {}
            line: dict[str, Any] = (
                {"color": "0.25", "lw": 0.8} | own | {"markevery": 0.2, "drawstyle": "steps-post"}
            )
            axes.plot(curve.view.times, values, scalex=False, **line)
        axes.set_ylabel(broken(style.symbol(name, curves[0].view.spec), _LETTERS_BESIDE_STRIP), size=8)
        axes.set_label(style.STRIP)
        axes.margins(y=0.15)
        axes.locator_params(axis="y", nbins=3)


def _values_over_time(curve: Curve, name: str) -> Floats | None:
    """A number at the times of a curve, whether it is scheduled or constant.

    None if it has no such number.
    """
    view = curve.view
    held = view.values_at({axis: index for axis, index in curve.place.items() if axis in view.shown})
    schedule = spec_at(view.spec, held).schedule
    if schedule and name in schedule.formulas:
        return np.array(schedule.values(view.time_of(np.array(view.steps)))[name], float)
    if name in view.parameters:
        return np.full(len(view.times), held.get(name, view.parameters[name][0]), float)
    return None
