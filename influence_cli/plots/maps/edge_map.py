"""The mean field's map g, which gives the next ρ from this one."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from influence_cli.plots.drawing import style
from influence_cli.plots.maps.layout import add_legend, curve_label, curve_places, map_panel, show_diagonal
from influence_cli.plots.maps.theory import SHARES, edge_map_at, response_curve
from influence_cli.plots.selection.request import FigureRequest
from influence_cli.plots.selection.view import Place, View
from influence_cli.spec.parameters import section_of
from influence_cli.spec.queries import nodes_shape_degrees, setting_of

_COBWEB_STEPS = 40


def draw(request: FigureRequest) -> Figure:
    """Draw g for each of several cells. For one cell, add the whole step at its α, and a cobweb."""
    (view,) = request.views
    shaping = [
        name for name in view.shown if section_of(view.spec, name) in ("network", "response", "groups")
    ]
    if "nodes" in shaping and not nodes_shape_degrees(view.spec):
        shaping.remove("nodes")
    places = curve_places(view, shaping)
    title = view.design
    if len(places) == 1:
        places = [view.place(shaping) | places[0]]
        title = view.describe(places[0])
    share = style.label("rho" if view.engine.has_network else "phi")
    figure, axes = map_panel(request, title, share, f"next {share}")
    show_diagonal(axes)

    rule_axes = [name for name in shaping if section_of(view.spec, name) == "response"]
    has_one_rule = all(place[name] == places[0][name] for place in places for name in rule_axes)
    if (
        has_one_rule
        and not _has_other_rules(view)
        and view.spec.response.sees_only_phi(setting_of(view.spec))
    ):
        axes.plot(*response_curve(view, places[0]), color="black", label=r"$\bar f$")
    if len(places) > 1:
        _show_several_maps(axes, view, places)
    else:
        _show_one_map(axes, view, places[0])
    add_legend(figure, axes)
    return figure


def _has_other_rules(view: View) -> bool:
    """Do some groups not follow `[response]`?"""
    return not all(group.is_only_observed for group in view.spec.groups.values())


def _show_several_maps(axes: Axes, view: View, places: list[Place]) -> None:
    if view.engine.has_network:
        symbol, ylabel = "$g$", r"edge map $g(\rho)$"
    else:
        symbol, ylabel = r"$\bar f$", r"mean response $\bar f(\phi)$"
    for i, place in enumerate(places):
        label = f"{symbol}, {curve_label(view, place)}"
        axes.plot(SHARES, edge_map_at(view, place).g(SHARES), label=label, **style.line_style(i))
    axes.set_ylabel(ylabel)


def _show_one_map(axes: Axes, view: View, place: Place) -> None:
    """Draw g, the whole step at the cell's α, and a cobweb of the first steps from the start."""
    edge_map, has_network = edge_map_at(view, place), view.engine.has_network
    if has_network:
        axes.plot(SHARES, edge_map.g(SHARES), label="$g$", **style.line_style(0))
    elif _has_other_rules(view):
        axes.plot(SHARES, edge_map.g(SHARES), label=r"$\bar f$ of all groups", **style.line_style(0))
    if view.spec.time.continuous:
        view.note("continuous time has no steps, so there is no cobweb")
        return
    if edge_map.alpha < 1:
        label = r"$\alpha g + (1-\alpha)\rho$" if has_network else r"$\alpha\bar f + (1-\alpha)\phi$"
        axes.plot(SHARES, edge_map.step(SHARES), label=label, **style.line_style(1))
    orbit = [edge_map.start(view.choose_run(place)["replicate"])]
    for _ in range(_COBWEB_STEPS):
        orbit.append(edge_map.step(np.array([orbit[-1]])).item())
    # From the horizontal axis up to the map, across to the diagonal, and so on.
    corners = np.repeat(orbit, 2)
    axes.plot(corners[:-1], [0, *corners[2:]], color=style.VERMILION, lw=0.5, label=f"{_COBWEB_STEPS} steps")
