"""The choice of the kind of figure that suits a result, when the user has named none."""

from dataclasses import replace

from influence_cli.plots.curves.arranging import axes_of_curves
from influence_cli.plots.kinds import MOVING, WEB_PAGE
from influence_cli.plots.selection.groups import views_of_changing_groups
from influence_cli.plots.selection.request import FigureRequest
from influence_cli.plots.selection.view import View

_REPLACED_BY_GROUPS = ("bifurcation", "density", "mean", "series", "course")
_FEWEST_FOR_CENSUS = 10  # living runs that collapsed


def settle(request: FigureRequest, kind: str | None, suffix: str = "") -> tuple[str, FigureRequest]:
    """The kind to draw, and the request for it. If no `kind` was named, a result shows its groups."""
    if kind:
        return kind, request
    kind = choose_kind(request, suffix)
    wants_all_nodes = request.asked_quantity == "rho" or request.options.unread & {"of", "cmap"}
    if request.shows_groups or wants_all_nodes or kind not in _REPLACED_BY_GROUPS:
        return kind, request
    along, _ = axes_of_curves(request)
    would_be_heat_maps = not along and request.views[0].open_axes
    views = [] if would_be_heat_maps else views_of_changing_groups(request.views)
    if not views:
        return kind, request
    request = replace(request, views=views)
    return choose_kind(request, suffix), request


def choose_kind(request: FigureRequest, suffix: str = "") -> str:
    """The name of the kind to draw. `suffix` is that of the file to write, if one was named."""
    view, is_only_view = request.views[0], len(request.views) == 1
    result = view.result
    if suffix in WEB_PAGE:
        return "explorer"
    if suffix in MOVING:
        return "network" if "states" in result and len(view.open_axes) < 2 else "dial"
    if request.asks_replicate or request.asks_steps or view.start_time:
        has_raster = len(request.results) == 1 and "states" in result and not request.shows_groups
        return "raster" if has_raster else _kind_over_time(request)
    if "of" in request.options.unread:
        return "mean"
    if "above" in request.options.unread:
        return "survival"
    if len(view.asked_axes) > 1 or any(each.carried_axis in each.open_axes for each in request.views):
        return "mean"
    if request.shows_groups:
        has_courses = all("phi" in each.result for each in request.views)
        return _kind_over_time(request) if has_courses and not view.open_axes else "mean"

    # A cascade comes to rest, so what matters is how far it got, and not where it spends its time.
    is_cascade = all(each.spec.response.permanent for each in request.views)
    if is_cascade and view.open_axes:
        return "mean"
    if is_only_view and "collapse_time" in result and view.open_axes == ["nodes"]:
        return "collapse"
    if view.open_axes or (len(view.varying_axes) > 1 and "step" not in result and not is_cascade):
        return "bifurcation"

    is_one_cell = is_only_view and all(len(picks) == 1 for picks in view.picks.values())
    if "separation" in result:
        return "damage"
    if is_one_cell and "states" in result and not view.spec.initial.each_node:
        return "raster"
    if is_one_cell and "activity" not in result and not is_cascade and _has_enough_collapses(view):
        return "census"
    if all(each.spec.initial.each_node or "activity" in each.result for each in request.views):
        return "nodes"
    if all("rho" in each.result for each in request.views):
        return _kind_over_time(request)
    return "mean" if is_cascade else "density"


def _kind_over_time(request: FigureRequest) -> str:
    """The mean course if there are several runs. But those of the paper's rules would cancel in a mean."""
    views = request.views
    if request.asks_replicate or any(view.has_papers_rule for view in views):
        return "series"
    has_runs = any(view.engine.is_random and len(view.result["replicate"]) > 1 for view in views)
    return "course" if has_runs else "series"


def _has_enough_collapses(view: View) -> bool:
    if "collapse_time" not in view.result:
        return False
    place = view.place()
    collapsed = (view.read("macroperiod", place) > 0) & ~view.died(place)
    return bool(collapsed.sum() >= _FEWEST_FOR_CENSUS)
