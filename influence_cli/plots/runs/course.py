"""The mean share over time: simulations with their confidence band, and theories in the same panel."""

from matplotlib.figure import Figure

from influence_cli.plots.curves.arranging import Curve, arrange, leaders_of, short_axis
from influence_cli.plots.curves.key import Key
from influence_cli.plots.drawing import style
from influence_cli.plots.runs.timeline import lay_out_time, show_schedule, time_panels
from influence_cli.plots.scales import scale_shares
from influence_cli.plots.selection.request import FigureRequest
from influence_cli.plots.summaries.estimates import Estimate, estimate_of


def draw(request: FigureRequest) -> Figure:
    """Draw the mean of φ over the runs at each step, or that of ρ. A run that died counts with the rest."""
    quantity = request.asked_quantity or "phi"
    arranged = arrange(request, short=short_axis(leaders_of(request)[0]))
    figure, stacks = time_panels(request, [panel.title for panel in arranged], aspect=0.62)
    key = Key(request, arranged, spaced_markers=True)
    for stack, panel in zip(stacks, arranged, strict=True):
        axes, *strips = stack
        for curve in panel.curves:
            times, estimate = curve.view.times, _mean_course(curve, quantity)
            key.plot(axes, curve, times, estimate.value)
            request.table.add(curve.view, curve.place, {"time": times}, *estimate)
            if estimate.has_interval:
                key.shade(axes, curve, times, estimate.low, estimate.high)
        lay_out_time(stack, panel.leading_views(request), request)
        show_schedule(strips, request, panel.curves, key.look)
        if style.starts_row(axes):
            axes.set_ylabel(f"mean {style.label(quantity)}")
    scale_shares(request, [stack[0] for stack in stacks])
    key.add_legend(figure)
    return figure


def _mean_course(curve: Curve, quantity: str) -> Estimate:
    view = curve.view
    runs = view.read_course(quantity, curve.place, view.steps)
    if view.engine.is_random and view.died(curve.place).any():
        view.note("runs that died count as 0 in the mean; --kind survival shows how many did")
    return estimate_of(view, runs.T)
