"""One run's active share over time."""

from typing import Any, NamedTuple

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from influence_cli.numerics.arrays import Array
from influence_cli.plots.curves.arranging import Curve
from influence_cli.plots.drawing import style
from influence_cli.plots.runs.timeline import lay_out_time, show_schedule, time_panels
from influence_cli.plots.scales import scale_shares
from influence_cli.plots.selection.request import FigureRequest
from influence_cli.plots.selection.view import Place, View

_MOST_STEPS_OF_LINE = 400  # beyond this, a line that zigzags at every step fills in solid


class Cycle(NamedTuple):
    """The cycle onto which a D-F run collapsed."""

    start: int  # the first step on it
    period: int

    @property
    def first_turn(self) -> range:
        """The steps in which the run first goes round the cycle."""
        return range(self.start, self.start + self.period)


def draw(request: FigureRequest) -> Figure:
    """Draw one run of each cell that was picked, in a panel of its own. Its groups share that panel."""
    together: dict[object, list[View]] = {}
    for view in request.views:
        together.setdefault((id(view.result), *view.words.values()), []).append(view)
    cells = [(views, place) for views in together.values() for place in views[0].places()]
    titles = [request.title(views[0], place, with_members=len(views) == 1) for views, place in cells]
    figure, stacks = time_panels(request, titles, aspect=0.55)
    legend = {}
    for stack, (views, place) in zip(stacks, cells, strict=True):
        axes, *strips = stack
        run = views[0].choose_run(place)
        for index, view in enumerate(views):
            shares = view.read_course(request.quantity, run, view.steps)
            legend[view.members] = show_series(axes, view.times, shares, index)
            request.table.add(view, place, {"replicate": run["replicate"], "time": view.times}, shares)
        lay_out_time(stack, views, request)
        show_schedule(strips, request, [Curve(views[0], place, "")])
        axes.set_ylabel(style.label(request.quantity))
        if ending := mark_ending(axes, views[0], run):
            style.extend_title(axes, ending)
    scale_shares(request, [stack[0] for stack in stacks], margin=0.02)
    if len(legend) > 1:
        style.legend(figure, legend, ncols=4, markerscale=3)
    return figure


def show_series(axes: Axes, times: Array, values: Array, index: int = 0) -> Line2D:
    """Plot values against time: as a line if they are few, and otherwise as dots. The first is black."""
    look: dict[str, Any] = (
        style.line_style(index - 1) | {"lw": 0.8} if index else {"color": "black", "lw": 0.6}
    )
    if len(times) > _MOST_STEPS_OF_LINE:
        marker = style.MARKERS[index % len(style.MARKERS)]
        look = {"color": look["color"], "ls": "", "marker": marker, "ms": 0.9, "mew": 0}
    (line,) = axes.plot(times, values, rasterized=len(times) > style.MOST_VECTOR_MARKS, **look)
    return line


def cycle_of(view: View, run: Place) -> Cycle | None:
    """The cycle that a run reached, or None if it reached none."""
    if "collapse_time" not in view.result:
        return None
    start = int(view.read("collapse_time", run))
    return Cycle(start, int(view.read("macroperiod", run))) if start >= 0 else None


def mark_ending(axes: Axes, view: View, run: Place) -> str:
    """Draw a line where a run died or collapsed, if that is in sight. Return words that say which, if any."""
    if "extinction_time" in view.result and view.died(run):
        step = int(view.read("extinction_time", run))
        ending = "dies out at"
    elif cycle := cycle_of(view, run):
        step = cycle.start
        ending = f"period {cycle.period} from"
    else:
        return ""
    step_length = view.spec.time.step_length
    time = view.start_time + step * step_length
    if step in view.steps:
        axes.axvline(time - step_length / 2, color=style.VERMILION, linewidth=0.9, linestyle="--")
    return f"{ending} $t$ = {style.number(time)}"
