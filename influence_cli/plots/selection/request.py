"""`FigureRequest`: all that a kind of figure is given, and the checks on the options of `render`."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import Colormap
from matplotlib.figure import Figure

from influence_cli.errors import InputError, suggest
from influence_cli.numerics.arrays import Array, Floats
from influence_cli.plots.drawing import style
from influence_cli.plots.drawing.axis import Which, lay_out
from influence_cli.plots.drawing.names import SEEDS
from influence_cli.plots.kinds import MEANS_OF
from influence_cli.plots.selection.groups import views_of_groups
from influence_cli.plots.selection.view import Place, View
from influence_cli.plots.selection.words import views_of
from influence_cli.plots.table import CurveTable
from influence_cli.results.result import Result
from influence_cli.rules.expression import spelled_out
from influence_cli.spec.queries import engine_of
from influence_cli.text.fields import exact

_LEAST_WIDTH, _GREATEST_WIDTH = 6, 50  # cm
SMALL_SHARE = 0.05  # shares that stay below this are not drawn on an axis from 0 to 1,
_NO_SHARE = 1e-9  # unless they are only what is left of a theory's decay to 0
_SUGGESTED_COLOUR_MAPS = ("viridis", "magma", "inferno", "plasma", "cividis", "Greys", "Blues")


class Options:
    """The options that only some figures can follow. It remembers which were read, so none is ignored."""

    def __init__(self, **given: Any) -> None:
        self._given = {name: value for name, value in given.items() if value is not None}
        self.unread = set(self._given)

    def get(self, name: str, default: Any = None) -> Any:
        """The value of an option that the caller is going to follow."""
        self.unread.discard(name)
        return self._given.get(name, default)

    def colour_map(self, default: Colormap | str) -> Colormap:
        """The colour map of `--cmap`, or else the figure's own."""
        return colormaps.get_cmap(self.get("cmap", default))

    def asks_log(self, which: str) -> bool:
        """Does `--log` name this axis, "x" or "y"? The caller is going to follow that."""
        return bool(self.get(f"log {which}"))

    def share_limits(self, below: float = 0, above: float = 0, greatest: float = 1) -> tuple[float, float]:
        """The range of `--share`, or else 0 to 1; but small shares get a range up to the `greatest` of them.

        `below` and `above` add margins, as fractions of the range.
        """
        is_small = _NO_SHARE < greatest < SMALL_SHARE
        low, high = self.get("share", (0, greatest if is_small else 1))
        return low - below * (high - low), high + above * (high - low)


@dataclass
class FigureRequest:
    """The results to draw, and how.

    A result has a view for each value on its axes of words, and each group.
    """

    views: list[View]
    asked_quantity: str | None = None
    width: float | None = None  # in cm
    asks_replicate: bool = False
    asks_steps: bool = False
    heading: str | None = None
    options: Options = field(default_factory=Options)
    new_figure: Callable[[float, float], Figure] = style.new_figure
    table: CurveTable = field(default_factory=CurveTable)

    @property
    def results(self) -> list[Result]:
        """Each result once, in the order given."""
        return list({id(view.result): view.result for view in self.views}.values())

    @property
    def shows_groups(self) -> bool:
        """Is some view of one group, and not of all the nodes?"""
        return any(view.group for view in self.views)

    @property
    def quantity(self) -> str:
        """The share to show, "rho" or "phi". In the dense limit ρ is φ, and the paper calls it φ."""
        if self.asked_quantity:
            return self.asked_quantity
        if self.shows_groups:
            return "phi"
        return "rho" if any(view.engine.has_network for view in self.views) else "phi"

    def places(self, left_open: Sequence[str] = ()) -> list[tuple[View, Place]]:
        """Each view with each of its `View.places`. Most figures have a panel for each of these pairs."""
        return [(view, place) for view in self.views for place in view.places(left_open)]

    @property
    def has_labels(self) -> bool:
        """Has the user named the results? The caller is going to show those names."""
        return self.options.get("label") is not None

    @property
    def names_results(self) -> bool:
        """Must the figure say which result is which? The caller is going to do so."""
        return self.has_labels or len(self.results) > 1

    def given_name_of(self, view: View) -> str:
        """The `--label` of a view's result, or else a short name that tells it from the other results."""
        results = self.results
        names = self.options.get("label") or distinct_names(results)
        return dict(zip(map(id, results), names, strict=True))[id(view.result)]

    def name_of(self, view: View) -> str:
        """The name of a view's result, made safe for a figure."""
        return style.plain(self.given_name_of(view), longest=None)

    def title(self, view: View, place: Place, with_members: bool = True) -> str:
        """The title of a panel. It names the result only if that is needed, and the group if asked to."""
        name = self.name_of(view) if self.names_results else ""
        if with_members:
            return style.joined(name, view.describe(place))
        return style.joined(name, SEEDS.get(view.choose, ""), view.describe(place, with_subject=False))

    def lay_out(self, axes: Axes, which: Which, view: View, name: str, values: Array | None = None) -> Floats:
        """Make an axis show a view's parameter, or these values of it, as `--log` asks.

        Return their spans.
        """
        shown = view.axis_values(name) if values is None else values
        return lay_out(axes, which, name, shown, view.spec, self.options.asks_log(which))

    def panels(
        self, titles: list[str], aspect: float = 0.72, columns: int | None = None
    ) -> tuple[Figure, list[Axes]]:
        """A figure of the width that was asked for, with a panel for each title."""
        return style.panels(titles, self.width, aspect, columns, self.new_figure)


def method_of(result: Result) -> str:
    """What made a result: the design of a simulation that has only one, or else the name of the engine."""
    engine = engine_of(result.spec)
    return result.spec.design if engine.is_random and "design" not in result.axes else engine.title


def distinct_names(results: Sequence[Result]) -> list[str]:
    """The method of each result if they all differ, and otherwise the names of their files."""
    methods = [method_of(result) for result in results]
    if len(set(methods)) == len(methods):
        return methods
    stems = [result.path.stem for result in results]
    if len(set(stems)) < len(stems):
        stems = [f"{result.path.absolute().parent.name}/{result.path.stem}" for result in results]
    return stems


def make_request(
    results: Sequence[Result],
    asked: Mapping[str, str],
    quantity: str | None = None,
    replicate: int | None = None,
    width: float | None = None,
    *,
    title: str | None = None,
    cmap: str | Colormap | None = None,
    share: str | None = None,
    above: float | None = None,
    axes: str | None = None,
    log: str | None = None,
    of: str | None = None,
    group: str | None = None,
    xlabel: str | None = None,
    ylabel: str | None = None,
    label: Sequence[str] | None = None,
    start_time: float = 0,
) -> FigureRequest:
    """Check the options of `render`. `asked` holds the range that was given for each axis."""
    if quantity not in (None, "rho", "phi"):
        raise InputError(f"--quantity: must be rho or phi (got {quantity!r})")
    check_width(width)
    if above is not None and not 0 <= above < 1:
        raise InputError(f"--above: must be a share of the nodes, at least 0 and below 1 (got {above:g})")
    if cmap is not None and not isinstance(cmap, Colormap) and str(cmap) not in colormaps:
        advice = suggest(str(cmap), _SUGGESTED_COLOUR_MAPS)
        raise InputError(f"--cmap: Matplotlib has no colour map '{cmap}'; {advice}")
    if log not in (None, "x", "y", "xy"):
        raise InputError(f"--log: must be x, y or xy (got {log!r})")
    if of is not None and of not in MEANS_OF:
        raise InputError(f"--of: there is no '{of}'; {suggest(of, MEANS_OF)}")
    if label is not None:
        _check_labels(label, results)
    if not math.isfinite(start_time):
        raise InputError(f"--start-time: must be a number, such as 1946 (got {start_time})")
    if start_time and "x" in (log or ""):
        raise InputError(
            "--start-time: a logarithmic axis counts the time since step 0; leave out one of the two"
        )
    logarithmic = {f"log {which}": True for which in log or ""}
    shares = None if share is None else _share_range(share)
    options = Options(
        cmap=cmap, share=shares, above=above, of=of, xlabel=xlabel, ylabel=ylabel, label=label, **logarithmic
    )

    asked = {spelled_out(name): text for name, text in asked.items()}
    views = [view for result in results for view in views_of(result, asked, replicate)]
    known = list(
        dict.fromkeys(name for view in views for name in (*view.parameters, *view.words, "step", "design"))
    )
    known.append("choose")
    for name in asked:
        if name not in known:
            raise InputError(f"{results[0].path}: has no parameter '{name}'; {suggest(name, known)}")
    for view in views:
        view.start_time = float(start_time)
    if axes is not None:
        for view in views:
            view.run_along(_axis_names(axes))
    if group is not None:
        if quantity == "rho":
            raise InputError("--quantity: a group has only φ, the active share of its nodes; leave it out")
        views = views_of_groups(views, group)
    return FigureRequest(views, quantity, width, replicate is not None, "step" in asked, title, options)


def _check_labels(labels: Sequence[str], results: Sequence[Result]) -> None:
    count = len(set(map(id, results)))
    if len(labels) != count:
        raise InputError(f"--label: give one for each result, in their order (got {len(labels)} for {count})")
    if len({label.strip() for label in labels} - {""}) < count:
        raise InputError("--label: each result needs a name of its own, which is not empty")


def _axis_names(text: str) -> list[str]:
    names = [spelled_out(name.strip()) for name in text.split(",")]
    if len(set(names)) < len(names):
        raise InputError(f"--axes: must name each parameter once, such as alpha,kavg (got {text!r})")
    return names


def _share_range(text: str) -> tuple[float, float]:
    try:
        low, high = (float(exact(end.strip())) for end in text.split(":"))
    except ValueError:
        low = high = math.nan
    if not 0 <= low < high <= 1:
        raise InputError(f"--share: must be LOW:HIGH within 0:1, such as 0.4:0.9 (got {text!r})")
    return low, high


def check_width(width: float | None) -> None:
    """Refuse a figure's width, in cm, that is too small or too large."""
    if width is not None and not _LEAST_WIDTH <= width <= _GREATEST_WIDTH:
        raise InputError(
            f"--width: must be from {_LEAST_WIDTH} to {_GREATEST_WIDTH} cm; "
            f"a journal's column is {style.COLUMN} (got {width:g})"
        )
