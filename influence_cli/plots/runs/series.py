"""One run's active share over time."""

from typing import NamedTuple

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from influence_cli.numerics.arrays import Array
from influence_cli.plots.drawing import style
from influence_cli.plots.runs.timeline import lay_out_time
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
    """Draw one run of each cell that was picked, in a panel of its own."""
    cells = request.places()
    figure, panels = request.panels([request.title(view, place) for view, place in cells], aspect=0.55)
    for axes, (view, place) in zip(panels, cells, strict=True):
        run = view.choose_run(place)
        show_series(axes, view.times, view.read_steps(request.quantity, run, view.steps))
        lay_out_time(axes, [view], request)
        axes.set_ylabel(style.label(request.quantity))
        if ending := mark_ending(axes, view, run):
            style.extend_title(axes, ending)
    scale_shares(request, panels, margin=0.02)
    return figure


def show_series(axes: Axes, times: Array, values: Array) -> None:
    """Plot values against time: as a line if they are few, and otherwise as dots."""
    if len(times) <= _MOST_STEPS_OF_LINE:
        axes.plot(times, values, color="black", linewidth=0.6)
    else:
        rasterized = len(times) > style.MOST_VECTOR_MARKS
        axes.plot(times, values, "o", color="black", ms=0.9, mew=0, rasterized=rasterized)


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
        ending = f"dies out at $t$ = {step}"
    elif cycle := cycle_of(view, run):
        step = cycle.start
        ending = f"period {cycle.period} from $t$ = {step}"
    else:
        return ""
    if step in view.steps:
        axes.axvline(step - 0.5, color=style.VERMILION, linewidth=0.9, linestyle="--")
    return ending
