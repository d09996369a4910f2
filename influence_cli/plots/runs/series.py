"""One run's active share over time."""

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from influence_cli.numerics.arrays import Array
from influence_cli.plots.drawing import style
from influence_cli.plots.selection.request import Request
from influence_cli.plots.selection.view import Place, View

_LINE_STEPS = 400  # beyond this, a line that zigzags at every step fills in solid


def draw(request: Request) -> Figure:
    """A panel for each cell of each result."""
    parts = [(view, place) for view in request.views for place in view.places()]
    titles = [request.title(*part) for part in parts]
    figure, grid = request.panels(titles, aspect=0.55)
    for axes, (view, place) in zip(grid, parts, strict=True):
        run = place | {"replicate": view.run(place)}
        steps = view.steps()
        show_series(axes, steps, view.read(request.quantity, run | {"step": slice(steps.start, steps.stop)}))
        axes.set(ylim=request.choices.share(0.02, 0.02), ylabel=style.label(request.quantity))
        mark_collapse(axes, view, run, steps)
    return figure


def show_series(axes: Axes, steps: range, values: Array) -> None:
    """Plot values against steps: as a line if they are few, and otherwise as dots."""
    if len(steps) <= _LINE_STEPS:
        axes.plot(steps, values, color="black", linewidth=0.6)
    else:
        axes.plot(steps, values, "o", color="black", ms=0.9, mew=0, rasterized=len(steps) > 5000)
    axes.set(xlim=(steps.start - 0.5, steps.stop - 0.5), xlabel="time $t$")
    axes.locator_params(axis="x", integer=True)


def collapse_of(view: View, run: Place) -> tuple[int, int] | None:
    """The first step on the cycle and its length, for a run that reached one."""
    if "collapse_time" not in view.result or (time := int(view.read("collapse_time", run))) < 0:
        return None
    return time, int(view.read("macroperiod", run))


def mark_collapse(axes: Axes, view: View, run: Place, steps: range) -> None:
    """A line where the run collapsed or died, if that is in sight, and words above the axes in any case."""
    died = int(view.read("extinction_time", run)) if "extinction_time" in view.result else -1
    if died >= 0:
        time, words = died, f"dies out at $t$ = {died}"
    elif collapse := collapse_of(view, run):
        time, words = collapse[0], f"period {collapse[1]} from $t$ = {collapse[0]}"
    else:
        return
    if time in steps:
        axes.axvline(time - 0.5, color=style.VERMILION, linewidth=0.9, linestyle="--")
    style.set_title(axes, f"{axes.get_title('left')}; {words}".removeprefix("; "))


def seed_of(view: View, run: Place) -> str:
    """With `each_node`, the words that name a run's seed node."""
    if not view.spec.initial.each_node:
        return ""
    labels = view.result["node"]
    return f", from node {style.plain(labels[run['replicate'] % len(labels)])}"
