"""The response f̄, the map that it gives rise to, and a run's return map beside that."""

from collections.abc import Callable
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from influence_cli.engines.theory.dense import DenseLimit
from influence_cli.engines.theory.mean_field import OneVariableField
from influence_cli.engines.theory.node_types import NodeTypeField
from influence_cli.errors import InputError
from influence_cli.model import Experiment, Realization, Rule, System
from influence_cli.networks.generators import Generated
from influence_cli.networks.generators.poisson import Poisson
from influence_cli.numerics.arrays import Floats
from influence_cli.plots.drawing import style
from influence_cli.plots.runs.series import collapse_of
from influence_cli.plots.selection.input_files import check_source
from influence_cli.plots.selection.request import Request
from influence_cli.plots.selection.view import Place, View
from influence_cli.spec.model import at, with_map_theory
from influence_cli.spec.parameters import section_of
from influence_cli.spec.queries import engine_of, setting_of
from influence_cli.spec.settings import Initial

_GRID = np.linspace(0, 1, 1001)
_MOST_CURVES = 6
_COBWEB_STEPS = 40
_MOST_POINTS = 50_000


def draw_response(request: Request) -> Figure:
    """f̄ against φ, with a curve for each of a few values of its parameters. Other rules get `_draw_rule`."""
    (view,) = request.views
    places = _family(view, [name for name in view.shown if section_of(name) == "response"])
    if not _rule(view, places[0]).is_mean_response:
        return _draw_rule(request, places)
    figure, axes = _square(
        request, view.design, r"active share of inputs $\phi$", r"mean response $\bar f(\phi)$", aspect=0.55
    )
    axes.set_ylim(-0.04, 1.04)
    for i, place in enumerate(places):
        look = style.line_style(i - 1) if i else {"color": "black"}
        axes.plot(*_response(view, place), label=style.equations(view.values(place), view.spec), **look)
    if len(places) > 1:
        _legend(figure, axes)
        return figure
    axes.set_title(", ".join(filter(None, [view.design, style.equations(view.values(places[0]), view.spec)])))
    response = at(view.spec, view.values(places[0])).response
    if edges := {name: v for name in ("on", "off") if isinstance(v := getattr(response, name, None), float)}:
        axes.set_ylabel(r"response $f(\phi)$")  # every node has this same response
        axes.secondary_xaxis("top").set_xticks(list(edges.values()), [style.symbol(name) for name in edges])
    return figure


def _draw_rule(request: Request, places: list[Place]) -> Figure:
    """turn_on and turn_off against j, for a node of about the mean degree."""
    (view,) = request.views
    network = at(view.spec, view.values(view.place(places[0]))).network
    mean = (
        network.mean_degree()
        if isinstance(network, Generated)
        else view.result.provenance["network"]["mean_degree"]
    )
    k = max(round(mean), 1) if view.engine.has_network else 100
    figure, grid = request.panels(
        [f"{view.design} {name}, $k$ = {k}".strip() for name in ("turn on", "turn off")]
    )
    j, marker = np.arange(k + 1), "o" if k <= 30 else ""
    for own, axes in enumerate(grid):
        for i, place in enumerate(places):
            flips = np.abs(own - _rule(view, place).unchecked().chance_on(own, j, k))
            axes.plot(
                j,
                flips,
                marker=marker,
                label=style.equations(view.values(place), view.spec),
                **style.line_style(i),
            )
        axes.set(xlabel="active inputs $j$", ylabel="rate" if view.spec.time.continuous else "probability")
        axes.locator_params(axis="x", integer=True)
        axes.update_datalim([(0, 0), (0, 1)])
        axes.autoscale()
    if len(places) > 1:
        figure.legend(handles=list(grid[0].lines), loc="outside lower center", ncols=3, handlelength=2.2)
    return figure


def draw_map(request: Request) -> Figure:
    """Several cells give a family of g. One gives the whole step at its α, with a cobweb from the start."""
    (view,) = request.views
    shaping = [name for name in view.shown if section_of(name) in ("network", "response") and name != "nodes"]
    places = _family(view, shaping)
    x = "rho" if view.engine.has_network else "phi"
    if len(places) == 1:
        places = [view.place(shaping) | places[0]]
    title = view.describe(places[0]) if len(places) == 1 else view.design
    figure, axes = _square(request, title, style.label(x), f"next {style.label(x)}")
    axes.plot([0, 1], [0, 1], color="0.7", linewidth=0.5)
    one_rule = all(
        section_of(name) != "response" or len({each[name] for each in places}) == 1 for name in shaping
    )
    if one_rule and view.spec.response.sees_only_phi(setting_of(view.spec)):
        axes.plot(*_response(view, places[0]), color="black", label=r"$\bar f$")
    if len(places) > 1:
        name = "$g$" if view.engine.has_network else r"$\bar f$"
        for i, place in enumerate(places):
            label = f"{name}, {style.equations(view.values(place), view.spec)}"
            axes.plot(_GRID, _edge_map(view, place)[1](_GRID), label=label, **style.line_style(i))
        axes.set_ylabel(r"mean response $\bar f(\phi)$" if x == "phi" else r"edge map $g(\rho)$")
    else:
        _cobweb(axes, view, places[0])
    _legend(figure, axes)
    return figure


def _cobweb(axes: Axes, view: View, place: Place) -> None:
    system, g = _edge_map(view, place)
    alpha, dense = _alpha(view, place), not view.engine.has_network
    if not dense:
        axes.plot(_GRID, g(_GRID), label="$g$", **style.line_style(0))
    if view.spec.time.continuous:
        view.note("continuous time has no steps, so there is no cobweb")
        return
    step = _stepped(g, alpha)
    if alpha < 1:
        label = r"$\alpha\bar f + (1-\alpha)\phi$" if dense else r"$\alpha g + (1-\alpha)\rho$"
        axes.plot(_GRID, step(_GRID), label=label, **style.line_style(1))
    orbit = [system.start_share(view.run(place))]
    for _ in range(_COBWEB_STEPS):
        orbit.append(float(step(np.array(orbit[-1:]))[0]))
    corners = np.repeat(orbit, 2)
    axes.plot(corners[:-1], [0, *corners[2:]], color=style.VERMILION, lw=0.5, label=f"{_COBWEB_STEPS} steps")


def draw_return(request: Request) -> Figure:
    """Each step's share against the one before, over the map that theory predicts."""
    (view,) = request.views
    place, name = view.place(), request.quantity
    run = place | {"replicate": view.run(place)}
    steps = view.steps()[: _MOST_POINTS + 1]
    series = view.read(name, run | {"step": slice(steps.start, steps.stop)})
    if steps != view.steps():
        view.note(f"showing {_MOST_POINTS:,} steps; choose others with --at step=START:STOP")
    x = style.label(name)
    figure, axes = _square(request, view.describe(place), f"{x}$(t)$", f"{x}$(t+1)$")
    axes.plot([0, 1], [0, 1], color="0.7", linewidth=0.5)

    collapse = collapse_of(view, run)
    split = min(max(collapse[0] - steps.start, 0), len(series) - 1) if collapse else len(series) - 1
    label = view.method + ", transient" * bool(collapse)
    dots: dict[str, Any] = {"ms": 3 if split < 300 else 1.5, "mew": 0, "rasterized": split > 5000}
    axes.plot(series[:split], series[1 : split + 1], "o", color=style.BLUE, label=label, **dots)
    if split < len(series) - 1:
        pairs = np.unique(np.column_stack([series[split:-1], series[split + 1 :]]), axis=0)
        axes.plot(*pairs.T, "s", color=style.VERMILION, mfc="none", mew=0.8, label="after collapse", zorder=3)
    try:
        if view.spec.time.continuous:
            raise InputError("continuous time has no map")
        if name == "phi" and view.engine.has_network and view.spec.network.rewiring != "redraw":
            raise InputError("φ has no map of its own; it follows ρ")
        g = _edge_map(view, place)[1]
    except InputError as error:
        view.note(f"no mean-field curve: {str(error).removeprefix(f'{view.result.path}: ')}")
    else:
        label = "mean-field map" if view.engine.has_network else "dense map"
        axes.plot(_GRID, _stepped(g, _alpha(view, place))(_GRID), color="black", lw=0.6, label=label)
    _legend(figure, axes)
    return figure


def _square(request: Request, title: str, x: str, y: str, aspect: float = 0.9) -> tuple[Figure, Axes]:
    figure, (axes,) = request.panels([title], aspect)
    axes.set(xlim=request.choices.share(), ylim=request.choices.share(0.04, 0.04), xlabel=x, ylabel=y)
    return figure, axes


def _legend(figure: Figure, axes: Axes) -> None:
    """Outside the axes, since a response can pass anywhere."""
    labels = axes.get_legend_handles_labels()[1]
    figure.legend(loc="outside lower center", ncols=2 if len(labels) > 3 else 3, handlelength=2.2)


def _family(view: View, names: list[str]) -> list[Place]:
    """The places on these axes that get a curve: those picked, or a few of all."""
    places: list[Place] = [{}]
    for name in names:
        shown = view.shown[name]
        if len(shown) > _MOST_CURVES and name not in view.picks:
            shown = shown[np.round(np.array([0.1, 0.55, 1]) * (len(shown) - 1)).astype(int)]
        places = [place | {name: int(index)} for place in places for index in view.picks.get(name, shown)]
    if len(places) > _MOST_CURVES:
        raise InputError(
            f"that makes {len(places)} curves, and the most is {_MOST_CURVES}; pick values of {names[0]}"
        )
    return places


def _rule(view: View, place: Place) -> Rule:
    """The rule at a place. It needs no network, unless that has keys which say how thresholds are read."""
    check_source(view, "response")
    spec = with_map_theory(at(view.spec, view.values(place))).model_copy(update={"initial": Initial()})
    has_table_keys = getattr(spec.network, "within", None) or getattr(spec.network, "sheet", None)
    if has_table_keys and getattr(spec.response, "path", None):
        check_source(view, "network")
    else:
        spec = spec.model_copy(update={"network": Poisson()})
    return Experiment(spec).system({}).rule


def _response(view: View, place: Place) -> tuple[Floats, Floats]:
    """φ and the dense map at φ, with points on both sides of each jump."""
    rule = _rule(view, place)
    corners = np.clip(rule.pieces.breaks, 0, 1)
    phi = np.unique(np.concatenate([_GRID, corners, np.nextafter(corners, 0)]))
    return phi, rule.dense_map(phi)


def _edge_map(view: View, place: Place) -> tuple[System, Callable[[Floats], Floats]]:
    for section in ("response", "network"):
        check_source(view, section)
    if setting_of(view.spec).weighted:
        raise InputError(f"{view.result.path}: its network has weights, which the mean field cannot use")
    spec = with_map_theory(at(view.spec, view.values(place)))
    if engine_of(spec).designs:
        view.note(f"the {view.engine.title} are no map of ρ, so the curve is that of the mean field")
        spec = spec.model_copy(update={"engine": "mean-field"})
    system = Experiment(spec).system({})
    if NodeTypeField.takes(system) and view.engine.has_network and system.rule.reads_own_state:
        raise InputError(
            f"{view.result.path}: its mean field has a share for each degree, so it is no map of ρ"
        )
    if system.ensemble.has_correlations and view.engine.has_network:
        view.note("its mean field follows each type of node; the map drawn leaves out their correlations")
    table = (OneVariableField if view.engine.has_network else DenseLimit)(Realization(system, 0)).map.table
    return system, lambda x: np.clip(table(x)[:, 0], 0, 1)


def _alpha(view: View, place: Place) -> float:
    return view.values(place).get("alpha", view.spec.alpha)


def _stepped(g: Callable[[Floats], Floats], alpha: float) -> Callable[[Floats], Floats]:
    return lambda x: alpha * g(x) + (1 - alpha) * x
