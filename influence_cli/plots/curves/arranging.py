"""Which curves a figure has, and which of them share a panel.

Each design and each picked value has a panel. In it lie all the results, and all the *subjects*: the ways
to choose seeds, the groups, or the values of an open axis that has only a few.
"""

from collections.abc import Sequence
from typing import NamedTuple

from influence_cli.plots.drawing import style
from influence_cli.plots.selection.request import FigureRequest
from influence_cli.plots.selection.view import Place, View

MOST_CURVES = 6  # an open axis with no more values than this gets a curve for each


class Curve(NamedTuple):
    """One curve: a view at a place."""

    view: View
    place: Place
    subject: str  # what a legend calls it, besides its result; it may be empty


class Panel(NamedTuple):
    """The curves of one panel. They lie at the parameters that the `host` has at this place."""

    host: View
    place: Place
    curves: list[Curve]

    @property
    def title(self) -> str:
        """The parameters that all the curves share."""
        has_one_subject = len({curve.view.subject for curve in self.curves}) == 1
        has_one_way = len({curve.view.direction for curve in self.curves}) == 1
        return self.host.describe(self.place, has_one_subject, has_one_way)

    def leading_views(self, request: FigureRequest) -> list[View]:
        """The views whose range the horizontal axis must span. A theory may go on beyond it."""
        return [curve.view for curve in self.curves if curve.view in (self.host, *leaders_of(request))]


def leaders_of(request: FigureRequest) -> list[View]:
    """The views that decide on the axes and the places: the simulations, if there are any."""
    return [view for view in request.views if view.engine.is_random] or request.views


def short_axis(view: View, along: Sequence[str] = ()) -> str | None:
    """The open axis, other than those `along` the curves, whose few values can each have a curve."""
    names = [name for name in view.open_axes if name not in along and len(view.shown[name]) <= MOST_CURVES]
    return min(reversed(names), key=lambda name: len(view.shown[name]), default=None)


def axes_of_curves(request: FigureRequest) -> tuple[str | None, str | None]:
    """The swept axis along which curves run, and a `short_axis` whose values they stand for, if any.

    There are no curves without an open axis, or if two of them call for a heat map: neither is short, or
    the user has named both, or has chosen colours.
    """
    leader = leaders_of(request)[0]
    names = leader.open_axes[:2]
    if len(names) < 2:
        return (names[0] if names else None), None
    if leader.asked_axes or "cmap" in request.options.unread:
        return None, None
    if leader.carried_axis in leader.open_axes:  # a loop can be seen only along its own axis
        short = short_axis(leader, along=[leader.carried_axis])
        return (leader.carried_axis if short else None), short
    short = short_axis(leader, along=leader.open_axes[2:])
    return (next(name for name in names if name != short) if short else None), short


def arrange(request: FigureRequest, along: Sequence[str] = (), short: str | None = None) -> list[Panel]:
    """The panels for curves that run `along` no swept axis or one, at each value of a `short_axis`."""
    has_subjects = len({view.subject for view in request.views}) > 1

    panels = []
    for host in _hosts(request):
        views = [view for view in request.views if view.shares_design_with(host)]
        own_short = [short] if short and short in host.shown else []
        for place in host.places([*along, *own_short]):
            if own_short and has_subjects:  # two sorts of subject would be too many for one panel
                for index in host.shown[own_short[0]].tolist():
                    held = place | {own_short[0]: index}
                    panels.append(Panel(host, held, [_curve(view, host, held, along) for view in views]))
            elif own_short:
                curves = [each for view in views for each in _family(view, host, place, along, own_short[0])]
                panels.append(Panel(host, place, curves))
            else:
                panels.append(Panel(host, place, [_curve(view, host, place, along) for view in views]))
    return panels


def _hosts(request: FigureRequest) -> list[View]:
    """The views that have panels: one for each design of the first leader, and any that fit none of those."""
    leaders = leaders_of(request)
    by_design: dict[str, View] = {}
    for view in leaders:
        if view.result is leaders[0].result:
            by_design.setdefault(view.design, view)
    hosts = list(by_design.values())
    for view in request.views:
        if not any(map(view.shares_design_with, hosts)):
            hosts.append(view)
    return hosts


def _curve(view: View, host: View, place: Place, along: Sequence[str]) -> Curve:
    """The curve of a view that lies nearest to a place of the host."""
    is_own = view.result is host.result
    return Curve(view, place if is_own else view.matching_place(host, place, along), view.subject)


def _family(view: View, host: View, place: Place, along: Sequence[str], short: str) -> list[Curve]:
    """A view's curves at the values of the short axis. A theory takes those nearest to the host's."""
    if short not in view.shown or not view.depends_on(short):
        curve = _curve(view, host, place, [*along, short])
        if short in view.shown:
            return [curve._replace(place=curve.place | {short: 0}, subject="")]
        is_held = short in view.parameters and view.depends_on(short)
        return [curve._replace(subject=_value_of(view, short, 0) if is_held else "")]
    if view.engine.is_random and len(view.shown[short]) <= MOST_CURVES:
        held = _curve(view, host, place, [*along, short]).place
        places = [held | {short: index} for index in view.shown[short].tolist()]
    else:
        places = [
            _curve(view, host, place | {short: index}, along).place for index in host.shown[short].tolist()
        ]
    distinct = {each[short]: each for each in places}
    return [Curve(view, each, _value_of(view, short, index)) for index, each in distinct.items()]


def _value_of(view: View, name: str, index: int) -> str:
    return style.equations({name: view.parameters[name][index]}, view.spec)
