"""`Request`: all that a kind of figure is given, and the checks on the options of `render`."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import Colormap
from matplotlib.figure import Figure

from influence_cli.errors import InputError, suggest
from influence_cli.plots.drawing import style
from influence_cli.plots.selection.view import Place, View, method_of, views_of
from influence_cli.results.result import Result
from influence_cli.rules.expression import spelled_out
from influence_cli.text.fields import exact


class Choices:
    """The options that only some figures can follow. It remembers which were read, so none is ignored."""

    def __init__(self, **given: Any) -> None:
        self._given = {name: value for name, value in given.items() if value is not None}
        self.unread = set(self._given)

    def get(self, name: str, default: Any = None) -> Any:
        """The value of an option that the caller is going to follow."""
        self.unread.discard(name)
        return self._given.get(name, default)

    def colours(self, default: Colormap | str) -> Colormap:
        """The colour map of `--cmap`, or else the figure's own."""
        return colormaps.get_cmap(self.get("cmap", default))

    def share(self, below: float = 0, above: float = 0) -> tuple[float, float]:
        """The range of `--share`, or else 0 to 1, with these parts of it as margins."""
        low, high = self.get("share", (0, 1))
        return low - below * (high - low), high + above * (high - low)


@dataclass
class Request:
    """The results to draw, and how. A result that sweeps `design` has a view for each design."""

    views: list[View]
    asked_quantity: str | None = None
    width: float | None = None  # in cm
    wants_one_run: bool = False  # was a replicate or a span of steps asked for?
    heading: str | None = None
    choices: Choices = field(default_factory=Choices)
    new_figure: Callable[[float, float], Figure] = style.new_figure

    @property
    def results(self) -> list[Result]:
        """Each result once, in the order given."""
        return list({id(view.result): view.result for view in self.views}.values())

    @property
    def quantity(self) -> str:
        """The share to show. In the dense limit ρ is φ, and the paper calls it φ."""
        return self.asked_quantity or ("rho" if any(v.engine.has_network for v in self.views) else "phi")

    def name(self, view: View) -> str:
        """What tells a view's result from the others."""
        results = self.results
        return names_of(results)[[id(result) for result in results].index(id(view.result))]

    def title(self, view: View, place: Place) -> str:
        """The title of a panel. It names the result only if there are several."""
        return ", ".join(filter(None, [self.name(view) * (len(self.results) > 1), view.describe(place)]))

    def panels(
        self, titles: list[str], aspect: float = 0.72, columns: int | None = None
    ) -> tuple[Figure, list[Axes]]:
        """A figure of the width that was asked for, with a panel for each title."""
        return style.panels(titles, self.width, aspect, columns, self.new_figure)


def names_of(results: Sequence[Result]) -> list[str]:
    """The method of each result if they all differ, and otherwise the names of their files."""
    methods = [method_of(result) for result in results]
    if len(set(methods)) == len(methods):
        return methods
    stems = [result.path.stem for result in results]
    if len(set(stems)) < len(stems):
        stems = [f"{result.path.absolute().parent.name}/{result.path.stem}" for result in results]
    return [style.plain(stem) for stem in stems]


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
) -> Request:
    """Check the options of `render`. `asked` holds the range that was given for each axis."""
    if quantity not in (None, "rho", "phi"):
        raise InputError(f"--quantity: must be rho or phi (got {quantity!r})")
    if width is not None and not 6 <= width <= 50:
        raise InputError(f"--width: must be from 6 to 50 cm; a journal's column is 8.6 (got {width:g})")
    if above is not None and not 0 <= above < 1:
        raise InputError(f"--above: must be a share of the nodes, at least 0 and below 1 (got {above:g})")
    if cmap is not None and not isinstance(cmap, Colormap) and str(cmap) not in colormaps:
        advice = suggest(str(cmap), ("viridis", "magma", "inferno", "plasma", "cividis", "Greys", "Blues"))
        raise InputError(f"--cmap: Matplotlib has no colour map '{cmap}'; {advice}")
    choices = Choices(cmap=cmap, share=None if share is None else _share_range(share), above=above)
    asked = {spelled_out(name): text for name, text in asked.items()}
    views = [view for result in results for view in views_of(result, asked, replicate)]
    known = list(dict.fromkeys(name for view in views for name in (*view.parameters, "step", "design")))
    for name in asked:
        if name not in known:
            raise InputError(f"{results[0].path}: has no parameter '{name}'; {suggest(name, known)}")
    return Request(views, quantity, width, replicate is not None or "step" in asked, title, choices)


def _share_range(text: str) -> tuple[float, float]:
    try:
        low, high = (float(exact(end.strip())) for end in text.split(":"))
    except ValueError:
        low = high = math.nan
    if not 0 <= low < high <= 1:
        raise InputError(f"--share: must be LOW:HIGH within 0:1, such as 0.4:0.9 (got {text!r})")
    return low, high
