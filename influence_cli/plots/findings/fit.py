"""The figure of `influence fit`: the observed flips and the observed course, beside the fitted rule's."""

import datetime
from typing import Any

import numpy as np
from matplotlib import dates
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from influence_cli.inference import checking, replay
from influence_cli.inference.data.clock import Clock
from influence_cli.inference.data.observations import OFF
from influence_cli.inference.fitted import Fitted
from influence_cli.plots.drawing import style
from influence_cli.rules.kind import Transitions

_MARGIN = 0.04  # of an axis, beyond its data
_BAND_OPACITY = 0.25
_MOST_MARKED_TIMES = 60
_WIDEST_INTERVAL_SHOWN = 1.5  # times the highest point or curve; a wider one runs off the panel


def draw_fit(fitted: Fitted, course: checking.Course, width: float | None = None) -> Figure:
    """A panel for turning on, one for turning off if that occurs, and one for the active share in time."""
    flippings, width = checking.flippings(fitted), width or style.PAGE
    titles = ["Turning on" if each.own == OFF else "Turning off" for each in flippings]
    is_one_of_many = len(fitted.study.observations.runs) > 1
    titles.append(f"Run {style.plain(course.run.name)}" if is_one_of_many else "From the observed start")

    with style.house_style():
        figure, grid = style.panels(titles, width, aspect=0.9 if len(titles) > 2 else 0.65)
        key: dict[str, Any] = {}
        for axes, flipping in zip(grid, flippings, strict=False):
            key = _draw_flipping(axes, flipping, fitted)
        key |= _draw_course(grid[-1], course, fitted)
        style.legend(figure, key, ncols=1 if width < style.NARROW else len(key))
    return figure


def _draw_flipping(axes: Axes, flipping: checking.Flipping, fitted: Fitted) -> dict[str, Any]:
    own, seen, observed, low, high, curve = flipping
    (line,) = axes.plot(*curve, color=style.BLUE, lw=1.3)
    reach = np.maximum([observed - low, high - observed], 0)
    points = axes.errorbar(seen, observed, reach, fmt="o", color="black", ms=2.8, elinewidth=0.6)

    is_rate = fitted.rule.setting.continuous
    top = min(high.max(), _WIDEST_INTERVAL_SHOWN * max(observed.max(), curve[1].max(initial=0))) or high.max()
    top = max(top, curve[1].max(initial=0))
    axes.set_ylim(-_MARGIN * top, (1 + _MARGIN) * top)
    turning = "turning on" if own == OFF else "turning off"
    axes.set_ylabel(f"rate of {turning}" if is_rate else f"chance of {turning}")
    axes.set_xlabel(_what_is_seen(fitted))
    if not checking.counts_inputs(fitted):
        axes.set_xlim(-_MARGIN, 1 + _MARGIN)
    elif not fitted.rule.setting.weighted:
        axes.xaxis.set_major_locator(MaxNLocator("auto", integer=True))
    return {"observed, with 95% interval": points, "fitted rule": line}


def _what_is_seen(fitted: Fitted) -> str:
    keys = fitted.rule.keys
    if not checking.counts_inputs(fitted):
        return "active share of inputs $j/k$"
    if isinstance(keys, Transitions) and keys.weights_are_chances():
        return "total hazard of active inputs $j$"
    return "weight of active inputs $j$" if fitted.rule.setting.weighted else "active inputs $j$"


def _draw_course(axes: Axes, course: checking.Course, fitted: Fitted) -> dict[str, Any]:
    clock = fitted.study.observations.clock
    times = clock.written(course.times)
    if clock.has_dates:
        times = times + dates.date2num(datetime.datetime(1970, 1, 1))  # type: ignore[no-untyped-call]
    band = axes.fill_between(times, course.low, course.high, color=style.BLUE, alpha=_BAND_OPACITY, lw=0)
    axes.plot(times, course.median, color=style.BLUE, lw=0.8)
    marker = "o" if len(times) <= _MOST_MARKED_TIMES else ""
    axes.plot(times, course.observed, color="black", marker=marker, ms=2.2, lw=0.7)
    axes.set_ylim(bottom=0)
    axes.set_ylabel(style.label("phi"))
    _label_time(axes, clock)

    words = f"spread of 95% of {course.replicates} simulations"
    if fitted.unknowns.offsets and not replay.keeps_offsets(fitted):
        words += ", without the offsets"
    return {words: band}


def _label_time(axes: Axes, clock: Clock) -> None:
    if clock.has_dates:
        locator = dates.AutoDateLocator(minticks=3, maxticks=6)  # type: ignore[no-untyped-call]
        axes.xaxis.set_major_locator(locator)
        axes.xaxis.set_major_formatter(dates.ConciseDateFormatter(locator))  # type: ignore[no-untyped-call]
    else:
        axes.xaxis.set_major_locator(MaxNLocator("auto", steps=[1, 2, 5, 10], integer=not clock.continuous))
    axes.set_xlabel("date" if clock.has_dates else "time")
