"""`Key`: the colour, dashes and marker of each curve, and the legend that explains them."""

from collections.abc import Sequence
from typing import Any, TypeVar

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from influence_cli.numerics.arrays import Array
from influence_cli.plots.curves.arranging import Curve, Panel
from influence_cli.plots.drawing import style
from influence_cli.plots.selection.request import FigureRequest
from influence_cli.plots.selection.view import View

INTERVAL = "95% interval"
INTERVAL_OF_MEAN = "95% interval of the mean"

_BAND_OPACITY = 0.18
_MOST_LARGE_MARKERS = 30  # on one curve
_MARKER_SPACING = 0.09  # of the panel's diagonal, on a curve through very many points
_SIMULATION_COLOURS = ("black", style.PURPLE, style.ORANGE, style.SKY, "0.5", "#6a3d9a")
_SIMULATION_DASHES = ("-", (0, (1, 1)), (0, (6, 1.5)), (0, (4, 1, 1, 1, 1, 1)))
_THEORY_DASHES = ("--", "-.", ":", (0, (6, 1.5)), (0, (4, 1, 1, 1, 1, 1)), "-")
_LOOP_DASHES = {"up": ("-", "-.", (0, (8, 1.5))), "down": ("--", ":", (0, (4, 1, 1, 1, 1, 1)))}
_OPEN_MARKER = {"mfc": "none", "mew": 0.6, "ms": 4.2}  # it shows around a filled one
_COLUMNS_UNDER_ONE_PANEL, _COLUMNS_UNDER_MORE = 3, 5

_Choice = TypeVar("_Choice")


class Key:
    """Draws curves so that no two differ in colour alone, and keeps what the legend must say.

    Simulations are solid lines with markers, and theories are dashed. If there are several subjects, each
    has a colour and a marker, and the results differ in their dashes. Otherwise each result has a colour.
    In a loop, the way up is solid, and the way down is dashed and has open markers.
    With `spaced_markers`, the curves pass through too many points to mark each.
    """

    def __init__(self, request: FigureRequest, panels: list[Panel], spaced_markers: bool = False) -> None:
        self._request, self._spaced_markers = request, spaced_markers
        self._columns = _COLUMNS_UNDER_ONE_PANEL if len(panels) == 1 else _COLUMNS_UNDER_MORE
        self._curves = [curve for panel in panels for curve in panel.curves]
        self._subjects = list(dict.fromkeys(curve.subject for curve in self._curves if curve.subject))
        self._has_subjects = len({curve.subject for curve in self._curves}) > 1
        self.extras: dict[str, Any] = {}  # the legend's entries after those of the curves

    def plot(self, axes: Axes, curve: Curve, x: Array, y: Array, **changes: Any) -> Line2D:
        """Draw a curve through these points."""
        look = self.look(curve)
        if "marker" not in look:
            look["marker"] = "_" if len(x) == 1 else ""
        elif len(x) > _MOST_LARGE_MARKERS:
            look |= {"markevery": _MARKER_SPACING} if self._spaced_markers else {"ms": 0.6 * look["ms"]}
        (line,) = axes.plot(x, y, **look | changes)
        return line

    def shade(
        self, axes: Axes, curve: Curve, x: Array, low: Array, high: Array, label: str = INTERVAL_OF_MEAN
    ) -> None:
        """Draw the band of a curve's confidence interval."""
        band = axes.fill_between(x, low, high, color=self.look(curve)["color"], alpha=_BAND_OPACITY, lw=0)
        band.set_rasterized(len(x) > style.MOST_VECTOR_MARKS)
        self.extras[label] = Patch(color="black", alpha=_BAND_OPACITY, lw=0)

    def look(self, curve: Curve) -> dict[str, Any]:
        """Matplotlib's options for the line of a curve."""
        view = curve.view
        rank = self._rank(view)
        if self._has_subjects and curve.subject:
            index = self._subjects.index(curve.subject)
            colour = _cycled(style.COLOURS, index)
        elif self._has_subjects:
            index, colour = len(self._subjects), "black"
        else:
            index = rank
            colour = _cycled(_SIMULATION_COLOURS if view.engine.is_random else style.COLOURS, rank)

        look: dict[str, Any] = {"color": colour, "ls": self._dashes(view, index)}
        if not view.engine.is_random:
            look["zorder"] = 3
            if not (view.direction and self._has_subjects and len(self._request.results) == 1):
                return look
        # A lone theory's loop has no dashes left for its subjects, so it takes markers too.
        look |= {"lw": 0.7, "marker": _cycled(style.MARKERS, index), "ms": 3, "mew": 0}
        return look | _OPEN_MARKER if view.direction == "down" else look

    def add_legend(self, figure: Figure) -> None:
        """Name the curves, unless there is only one thing to name."""
        has_labels, columns = self._request.has_labels, self._columns
        result_count = len(self._request.results)
        compares_groups = self._request.shows_groups and result_count > 1
        if self._has_subjects and (compares_groups or has_labels):
            entries, columns = self._each_curve(), max(result_count, 2)
        else:
            entries = self._subjects_and_methods()
        if len(entries | self.extras) > 1 or has_labels:
            style.legend(figure, entries | self.extras, ncols=columns, handlelength=2.4)

    def _each_curve(self) -> dict[str, Line2D]:
        """A legend's entry for each subject of each result."""
        return {
            style.joined(curve.subject, self._method(curve.view)): Line2D([], [], **self.look(curve))
            for curve in self._curves
        }

    def _subjects_and_methods(self) -> dict[str, Line2D]:
        """A legend's entries for the colour of each subject, and then for the dashes of each result."""
        methods: dict[str, Line2D] = {}
        subjects: dict[str, Line2D] = {}
        simulations_first = sorted(self._curves, key=lambda curve: not curve.view.engine.is_random)
        for curve in simulations_first:
            if self._has_subjects and curve.subject:
                subjects.setdefault(curve.subject, Line2D([], [], **self.look(curve)))
        for curve in self._curves:
            neutral: dict[str, Any] = {"color": "black"} if self._has_subjects else {}
            methods.setdefault(self._method(curve.view), Line2D([], [], **self.look(curve) | neutral))
        return subjects | methods if len(methods) > 1 or not subjects else subjects

    def _dashes(self, view: View, index: int) -> Any:
        """The dashes of a view's curve, whose colour has this index."""
        rank = self._rank(view)
        if view.direction:
            return _cycled(_LOOP_DASHES[view.direction], rank)
        if view.engine.is_random:
            return _cycled(_SIMULATION_DASHES, rank if self._has_subjects else 0)
        return _cycled(_THEORY_DASHES, index if len(self._request.results) == 1 else rank)

    def _rank(self, view: View) -> int:
        """The place of a view's result among the simulations, or among the theories."""
        is_simulation = view.engine.is_random
        alike = [id(each.result) for each in self._request.views if each.engine.is_random == is_simulation]
        return list(dict.fromkeys(alike)).index(id(view.result))

    def _method(self, view: View) -> str:
        name = self._request.name_of(view)
        if view.engine.is_random and name == view.spec.design and not self._request.has_labels:
            name = f"{name} simulation"
        if view.direction and not self._request.names_results:
            return view.way
        return style.joined(name, view.direction)


def _cycled(choices: Sequence[_Choice], index: int) -> _Choice:
    return choices[index % len(choices)]
