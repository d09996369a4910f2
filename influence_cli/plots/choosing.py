"""The choice of the kind of figure that suits a result, when the user has named none."""

from influence_cli.plots.kinds import MOVING, WEB_PAGE
from influence_cli.plots.selection.request import FigureRequest
from influence_cli.plots.selection.view import View

_FEWEST_FOR_CENSUS = 10  # living runs that collapsed


def choose_kind(request: FigureRequest, suffix: str = "") -> str:
    """The name of the kind to draw. `suffix` is that of the file to write, if one was named."""
    view, is_only_view = request.views[0], len(request.views) == 1
    result = view.result
    if suffix in WEB_PAGE:
        return "explorer"
    if suffix in MOVING:
        return "network" if "states" in result and len(view.open_axes) < 2 else "dial"
    if request.asks_replicate or request.asks_steps:
        return "raster" if len(request.results) == 1 and "states" in result else "series"
    if "of" in request.options.unread:
        return "mean"
    if "above" in request.options.unread:
        return "survival"
    if len(view.asked_axes) > 1:
        return "mean"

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
        return "series"
    return "mean" if is_cascade else "density"


def _has_enough_collapses(view: View) -> bool:
    if "collapse_time" not in view.result:
        return False
    place = view.place()
    collapsed = (view.read("macroperiod", place) > 0) & ~view.died(place)
    return bool(collapsed.sum() >= _FEWEST_FOR_CENSUS)
