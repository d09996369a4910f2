"""The kinds `mean` and `survival`, and the choice between curves, heat maps and rows."""

import math

from matplotlib.figure import Figure

from influence_cli.errors import InputError
from influence_cli.numerics.arrays import Floats
from influence_cli.plots.curves.arranging import axes_of_curves, leaders_of
from influence_cli.plots.curves.key import INTERVAL
from influence_cli.plots.drawing import style
from influence_cli.plots.outcomes.curves import draw_curves
from influence_cli.plots.outcomes.heat_maps import draw_heat_maps
from influence_cli.plots.outcomes.outcome import Outcome, Runs
from influence_cli.plots.outcomes.rows import draw_rows
from influence_cli.plots.outcomes.times import time_outcome
from influence_cli.plots.selection.request import FigureRequest
from influence_cli.plots.selection.view import Place, View
from influence_cli.plots.summaries.estimates import SHARE, note_growing_cascades

# For each dataset of `record.moments`: its words, its symbol, and the values that it can take.
_MOMENTS = {
    "magnetization": ("magnetization", r"$\langle|m|\rangle$", SHARE),
    "susceptibility": ("susceptibility", r"$\chi$", (0, math.inf)),
    "binder": ("Binder cumulant", "$U$", (-math.inf, 2 / 3)),
}


def draw_mean(request: FigureRequest) -> Figure:
    """Draw the mean of φ, of ρ, or of what `--of` names. A run that died counts with the rest."""
    name = request.options.get("of")
    if name is None:
        return _draw(request, _mean_share(request.asked_quantity or "phi"))
    if request.asked_quantity == "rho":
        raise InputError(f"--quantity: --of {name} is judged by φ, the share of nodes; leave it out")
    if request.shows_groups and (name != "time" or "above" not in request.options.unread):
        raise InputError(
            f"--group: a result has no {name} for each group; only --of time with --above takes one"
        )
    return _draw(request, time_outcome(request) if name == "time" else _moment(name))


def draw_survival(request: FigureRequest) -> Figure:
    """Draw the share of runs that did not die, or whose mean of φ is above `--above`."""
    above = request.options.get("above")
    if request.asked_quantity == "rho":
        raise InputError("--quantity: survival is judged by φ, the share of nodes; leave it out")
    for view in request.views:
        if above is None and view.spec.response.permanent:
            view.note("its nodes stay on, so no seeded run dies; count large cascades with --above 0.1, say")

    def survivors(view: View, place: Place) -> Runs:
        note_growing_cascades(view, place)
        return Runs(~view.died(place) if above is None else view.read("phi_mean", place) > above)

    condition = "that survive" if above is None else rf"with $\phi$ > {above:g}"
    return _draw(
        request, Outcome(survivors, f"share of runs {condition}", threshold=above, interval=INTERVAL)
    )


def _mean_share(quantity: str) -> Outcome:
    def means(view: View, place: Place) -> Runs:
        note_growing_cascades(view, place)
        return Runs(view.read_mean(quantity, place))

    def at_rest(rho: Floats, phi: Floats) -> Floats:
        return rho if quantity == "rho" else phi

    return Outcome(means, f"mean {style.label(quantity)}", style.symbol(quantity), at_rest=at_rest)


def _moment(name: str) -> Outcome:
    words, symbol, bounds = _MOMENTS[name]

    def moments(view: View, place: Place) -> Runs:
        if name in view.result.axes:  # its values would be read in place of the dataset
            raise InputError(f"--of {name}: {view.result.path} sweeps a parameter of that name; rename it")
        return Runs(view.read(name, place))

    outcome = Outcome(moments, f"{words} {symbol}", symbol, bounds)
    return outcome._replace(at_rest=lambda _, phi: abs(2 * phi - 1)) if name == "magnetization" else outcome


def _draw(request: FigureRequest, outcome: Outcome) -> Figure:
    leader = leaders_of(request)[0]
    along, short = axes_of_curves(request)
    names = [along] if along else leader.open_axes[:2]
    for view in request.views:
        if missing := [name for name in names if name not in view.shown]:
            raise InputError(
                f"{view.result.path}: does not sweep {missing[0]}, as {leader.result.path} does; "
                "render each by itself"
            )
    if along:
        return draw_curves(request, outcome, along, short)
    if names:
        return draw_heat_maps(request, outcome, names)
    return draw_rows(request, outcome, leader)
