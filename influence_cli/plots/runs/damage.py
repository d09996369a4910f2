"""How a twin parts from its run: its damage and its separation against the lag."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from influence_cli.errors import InputError
from influence_cli.numerics.arrays import Floats
from influence_cli.plots.curves.arranging import Curve, Panel, arrange, leaders_of, short_axis
from influence_cli.plots.curves.key import Key
from influence_cli.plots.scales import scale_logarithmically
from influence_cli.plots.selection.request import FigureRequest
from influence_cli.plots.summaries import orbits
from influence_cli.plots.summaries.estimates import Estimate, over_runs
from influence_cli.plots.table import CurveTable
from influence_cli.spec.twins import LAGS

_LAGS = np.arange(LAGS)
_LAGS_BETWEEN_TICKS = 5


class _Distance(NamedTuple):
    """One way to say how far a twin is from its run."""

    name: str  # in a table
    label: str
    average: Callable[[Curve], Estimate]  # over the runs of a cell


def draw(request: FigureRequest) -> Figure:
    """Draw both distances on logarithmic axes. A theory is a line whose slope is its Lyapunov exponent."""
    leader = leaders_of(request)[0]
    if not leader.engine.is_random:
        raise InputError(
            f'{leader.result.path}: a theory has no twins; give a result of engine = "simulation" with '
            "record.twin = true, or draw the theory with --kind lyapunov"
        )
    arranged = [panel for panel in arrange(request, short=short_axis(leader)) if _simulations(panel)]
    for panel in arranged:
        for curve in _simulations(panel):
            _note_gaps(curve)
    if not any(_has_values(panel, _SEPARATION) for panel in arranged):
        raise InputError(f"{leader.result.path}: every run died before it was sampled, so none has a twin")
    has_damage = any(_has_values(panel, _DAMAGE) for panel in arranged)
    distances = [_DAMAGE, _SEPARATION] if has_damage else [_SEPARATION]

    repeated = [panel for panel in arranged for _ in distances]
    figure, panels = request.panels(
        [panel.title for panel in repeated], aspect=0.68, columns=2 if has_damage else None
    )
    key = Key(request, repeated)
    for column, distance in enumerate(distances):
        own_panels = panels[column :: len(distances)]
        for axes, panel in zip(own_panels, arranged, strict=True):
            _draw_panel(axes, panel, distance, key, request.table)
        scale_logarithmically(request, own_panels, "y")
    for axes, panel in zip(panels[len(distances) - 1 :: len(distances)], arranged, strict=True):
        _draw_theories(axes, panel, key, request.table)
    request.options.asks_log("y")  # it is so already
    key.add_legend(figure)
    return figure


def _simulations(panel: Panel) -> list[Curve]:
    return [curve for curve in panel.curves if curve.view.engine.is_random]


def _has_values(panel: Panel, distance: _Distance) -> bool:
    return any(np.isfinite(distance.average(curve).value).any() for curve in _simulations(panel))


def _note_gaps(curve: Curve) -> None:
    has_twins = np.isfinite(curve.view.read("separation", curve.place)[:, 0])
    if not has_twins.all():
        curve.view.note("runs that died before they were sampled have no twins, and are left out")
    if np.isnan(curve.view.read("damage", curve.place)[has_twins]).any():
        curve.view.note(
            f"{curve.view.spec.design} has no damage here: its draws cannot be shared node by node"
        )


def _draw_panel(axes: Axes, panel: Panel, distance: _Distance, key: Key, table: CurveTable) -> None:
    axes.set(
        xlabel="lag", ylabel=distance.label, xticks=_LAGS[::_LAGS_BETWEEN_TICKS], xlim=(-0.5, LAGS - 0.5)
    )
    for curve in _simulations(panel):
        estimate = distance.average(curve)
        key.plot(axes, curve, _LAGS, estimate.value)
        table.add(curve.view, curve.place, {"distance": distance.name, "lag": _LAGS}, *estimate)
        if estimate.has_interval:
            key.shade(axes, curve, _LAGS, estimate.low, estimate.high)
    if not _has_values(panel, distance):
        axes.text(0.5, 0.5, "not measured", ha="center", va="center", transform=axes.transAxes)


def _draw_theories(axes: Axes, panel: Panel, key: Key, table: CurveTable) -> None:
    """Each line starts where the simulation of its subject does. The panel's range must be set by now."""
    simulations = _simulations(panel)
    for curve in panel.curves:
        if not curve.view.engine.is_random:
            beside = next((each for each in simulations if each.subject == curve.subject), simulations[0])
            growth = np.exp(orbits.lyapunov(curve.view, curve.place) * beside.view.spec.time.step_length)
            line = _separation(beside).value[0] * growth**_LAGS
            key.plot(axes, curve, _LAGS, line)
            table.add(curve.view, curve.place, {"distance": _SEPARATION.name, "lag": _LAGS}, line)


def _damage(curve: Curve) -> Estimate:
    return over_runs(curve.view, curve.view.read("damage", curve.place).T)


def _separation(curve: Curve) -> Estimate:
    """The geometric mean over the runs. A run's 0 counts as the least value above 0, unless all have it."""
    by_lag: Floats = curve.view.read("separation", curve.place).T
    least = by_lag[by_lag > 0].min(initial=1)
    of_logs = over_runs(curve.view, np.log(np.maximum(by_lag, least)), bounds=(-np.inf, 0))
    has_parted = (by_lag > 0).any(axis=-1)
    return Estimate(*(np.exp(part) * has_parted for part in of_logs))


_DAMAGE = _Distance("damage", "damage: share of nodes that differ", _damage)
_SEPARATION = _Distance("separation", r"separation in $\rho$", _separation)
