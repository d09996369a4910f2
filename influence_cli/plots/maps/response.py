"""The rule of a result: its mean response f̄, or else its chances of turning on and off."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from influence_cli.networks.generators import Generated
from influence_cli.plots.drawing import style
from influence_cli.plots.maps.layout import (
    LEGEND_LINE_LENGTH,
    add_legend,
    curve_label,
    curve_places,
    map_panel,
)
from influence_cli.plots.maps.theory import response_curve, rule_at
from influence_cli.plots.selection.request import FigureRequest
from influence_cli.plots.selection.view import Place, View
from influence_cli.spec.model import spec_at
from influence_cli.spec.parameters import home_of

_DEGREE_IN_DENSE_LIMIT = 100
_GREATEST_MARKED_DEGREE = 30  # up to this k, each j gets a marker


def draw(request: FigureRequest) -> Figure:
    """Draw the rule, with a curve for each of a few values of its parameters."""
    (view,) = request.views
    places = curve_places(view, [name for name in view.shown if home_of(view.spec, name)[0] == "response"])
    if rule_at(view, places[0]).is_mean_response:
        return _draw_mean_response(request, view, places)
    return _draw_transitions(request, view, places)


def _draw_mean_response(request: FigureRequest, view: View, places: list[Place]) -> Figure:
    figure, axes = map_panel(
        request, view.design, r"active share of inputs $\phi$", r"mean response $\bar f(\phi)$", aspect=0.55
    )
    axes.set_ylim(-0.04, 1.04)
    for i, place in enumerate(places):
        look = {"color": "black"} if i == 0 else style.line_style(i - 1)
        axes.plot(*response_curve(view, place), label=curve_label(view, place), **look)
    if len(places) > 1:
        add_legend(figure, axes)
    else:
        axes.set_title(style.joined(view.design, curve_label(view, places[0])))
        _mark_thresholds(axes, view, places[0])
    return figure


def _mark_thresholds(axes: Axes, view: View, place: Place) -> None:
    """Name the thresholds above the panel, if every node has the same ones."""
    response = spec_at(view.spec, view.values_at(place)).response
    names = [name for name in ("on", "off") if isinstance(getattr(response, name, None), float)]
    if names:
        axes.set_ylabel(r"response $f(\phi)$")
        thresholds = [getattr(response, name) for name in names]
        axes.secondary_xaxis("top").set_xticks(thresholds, [style.symbol(name) for name in names])


def _draw_transitions(request: FigureRequest, view: View, places: list[Place]) -> Figure:
    """Draw turn_on and turn_off against j, for a node of about the mean degree."""
    k = _typical_degree(view, places[0])
    j = np.arange(k + 1)
    marker = "o" if k <= _GREATEST_MARKED_DEGREE else ""
    titles = [style.joined(view.design, f"turn {way}, $k$ = {k}", separator=" ") for way in ("on", "off")]
    figure, panels = request.panels(titles)
    for own_state, axes in enumerate(panels):
        for i, place in enumerate(places):
            chance_on = rule_at(view, place).unchecked().chance_on(own_state, j, k)
            chance_of_flip = np.abs(own_state - chance_on)
            label = curve_label(view, place)
            axes.plot(j, chance_of_flip, marker=marker, label=label, **style.line_style(i))
        axes.set(xlabel="active inputs $j$", ylabel="rate" if view.spec.time.continuous else "probability")
        axes.locator_params(axis="x", integer=True)
        axes.update_datalim([(0, 0), (0, 1)])
        axes.autoscale()
    if len(places) > 1:
        style.legend(figure, style.labelled(panels[0].lines), ncols=3, handlelength=LEGEND_LINE_LENGTH)
    return figure


def _typical_degree(view: View, place: Place) -> int:
    network = spec_at(view.spec, view.values_at(view.place(left_open=place))).network
    if not view.engine.has_network:
        return _DEGREE_IN_DENSE_LIMIT
    if isinstance(network, Generated):
        mean = network.mean_degree()
    else:
        mean = view.result.provenance["network"]["mean_degree"]
    return max(round(mean), 1)
