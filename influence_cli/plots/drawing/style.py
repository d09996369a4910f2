"""The look of every figure: journal widths, the paper's symbols, and colours that also work in grey."""

import io
import math
import os
import re
import textwrap
from collections.abc import Callable, Mapping
from contextlib import AbstractContextManager
from pathlib import Path
from string import ascii_lowercase
from typing import Any

import matplotlib as mpl
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.cm import ScalarMappable
from matplotlib.colorbar import Colorbar
from matplotlib.figure import Figure
from matplotlib.legend import Legend

from influence_cli.errors import InputError
from influence_cli.plots.drawing.fonts import FAMILIES, legible
from influence_cli.plots.drawing.names import name_of
from influence_cli.spec.model import Spec
from influence_cli.version import full_version

COLUMN, PAGE = 8.6, 17.8  # cm, as in Physical Review
NARROW = 13  # below this, panels are stacked
MOST_PANELS = len(ascii_lowercase)
SCREEN_DPI = 150
_LETTER = 0.14  # cm, on average

# From the palette of Okabe and Ito, for colour-blind readers. Lines differ in their dashes too.
BLUE, VERMILION, GREEN, ORANGE, PURPLE, SKY = "#0072b2", "#d55e00", "#009e73", "#e69f00", "#cc79a7", "#56b4e9"
COLOURS = (BLUE, VERMILION, GREEN, PURPLE, ORANGE, SKY)
_DASHES = ("--", "-.", ":", (0, (6, 1.5)), (0, (4, 1, 1, 1, 1, 1)))
MARKERS = "os^Dv<>"
# The name and the marker of each kind.
BIFURCATIONS = {
    "doubling": ("period doubling", "o"),
    "fold": ("fold", "s"),
    "branch": ("branch point", "^"),
    "hopf": ("Hopf point", "D"),
}

_SETTINGS: dict[Any, Any] = {
    "font.family": FAMILIES,
    "mathtext.fontset": "stix",
    "font.size": 9,
    "axes.titlesize": 9,
    "axes.titlelocation": "left",
    "axes.titlepad": 4,
    "axes.labelpad": 2,
    "axes.linewidth": 0.6,
    "axes.formatter.useoffset": False,
    "figure.titlesize": 9,
    "lines.linewidth": 1.0,
    "lines.markersize": 3.5,
    "legend.fontsize": 8,
    "legend.frameon": False,
    "legend.borderaxespad": 0.3,
    "legend.columnspacing": 1.2,
    "legend.handletextpad": 0.5,
    **{f"{axis}tick.labelsize": 8 for axis in "xy"},
    **{f"{axis}tick.major.size": 2.5 for axis in "xy"},
    **{f"{axis}tick.major.pad": 2 for axis in "xy"},
    **{f"{axis}tick.major.width": 0.6 for axis in "xy"},
    **{f"{axis}tick.minor.size": 1.3 for axis in "xy"},
    **{f"{axis}tick.minor.width": 0.4 for axis in "xy"},
    "figure.dpi": SCREEN_DPI,  # a notebook shows a figure at this, once pyplot is in use
    "savefig.dpi": 300,
    "pdf.fonttype": 42,  # journals refuse Type 3
    "svg.hashsalt": "influence",  # so that the same figure is the same bytes
}


def house_style() -> AbstractContextManager[None]:
    """Figures are built and saved under this, whatever the user's matplotlibrc says."""
    defaults = {key: value for key, value in mpl.rcParamsDefault.items() if not key.startswith("backend")}
    return mpl.rc_context(defaults | _SETTINGS)


def symbol(name: str, spec: Spec | None = None) -> str:
    """The paper's symbol for a parameter or a quantity, or else its name."""
    return f"${tex}$" if (tex := name_of(name, spec).tex) else plain(name)


def label(name: str, spec: Spec | None = None) -> str:
    """For an axis: the words for a parameter or a quantity, and then its symbol.

    Give the spec with a parameter, since its meaning may depend on the rule.
    """
    words, tex, _ = name_of(name, spec)
    return f"{words} ${tex}$" if tex else plain(words)


def number(value: float) -> str:
    """A value, as short as a title needs it."""
    return f"{value:.0f}" if value == round(value) else f"{value:.5g}"


def equations(values: Mapping[str, float | str], spec: Spec) -> str:
    """Parameters and their values, for a title. A design stands by itself."""
    return ", ".join(
        value if isinstance(value, str) else f"{symbol(name, spec)} = {number(value)}"
        for name, value in values.items()
    )


def plain(text: object, longest: int | None = 28) -> str:
    """A user's words, which must not be taken for mathematics."""
    words = "".join(c if c.isprintable() else " " for c in str(text))
    if longest and len(words) > longest:
        words = words[: longest - 1] + "…"
    return legible(words).replace("$", r"\$")


def line_style(index: int) -> dict[str, Any]:
    """The colour and dashes of the line with this index."""
    return {"color": COLOURS[index % len(COLOURS)], "linestyle": _DASHES[index % len(_DASHES)]}


def maker() -> str:
    """The programs that drew a figure, with their whole versions, for the metadata of its file."""
    return f"influence {full_version()}, with Matplotlib {mpl.__version__}"


def _metadata(file_format: str) -> dict[str, str | None]:
    """It names the maker, and leaves out the date so that the same figure is the same bytes."""
    by_format: dict[str, dict[str, str | None]] = {
        "png": {"Software": maker()},
        "pdf": {"Creator": maker(), "CreationDate": None},
        "svg": {"Creator": maker(), "Date": None},
        "eps": {"Creator": maker()},
    }
    return by_format.get(file_format, {})


class StyledFigure(Figure):
    """A figure that keeps its look when a program saves it, and that a notebook can show without pyplot."""

    def savefig(self, fname: Any, **options: Any) -> None:
        suffix = Path(fname).suffix if isinstance(fname, str | os.PathLike) else ""
        file_format = options.get("format") or suffix.removeprefix(".") or "png"
        if metadata := _metadata(file_format.lower()):
            options["metadata"] = metadata | (options.get("metadata") or {})
        with house_style():
            super().savefig(fname, **options)

    def _repr_png_(self) -> bytes:
        self.savefig(image := io.BytesIO(), format="png", dpi=SCREEN_DPI)
        return image.getvalue()


def new_figure(width: float, height: float) -> Figure:
    """Sizes are in cm."""
    figure = StyledFigure((width / 2.54, height / 2.54), layout="constrained")
    FigureCanvasAgg(figure)
    return figure


def panels(
    titles: list[str],
    width: float | None,
    aspect: float = 0.72,
    columns: int | None = None,
    make: Callable[[float, float], Figure] = new_figure,
) -> tuple[Figure, list[Axes]]:
    """A grid of lettered panels, in rows of up to three unless `columns` says otherwise."""
    count = len(titles)
    if count > MOST_PANELS:
        raise InputError(
            f"that makes {count} panels, and a figure holds {MOST_PANELS}; ask for fewer values, "
            "or for START:STOP to show part of an axis"
        )
    width = width or (COLUMN if count == 1 else PAGE)
    narrow = width < NARROW
    turned = narrow and count == 6 and not columns  # the paper's two rows of slices become two columns
    if narrow or not columns:
        columns = 2 if count == 4 or (narrow and count > 4) else 1 if narrow else min(count, 3)
    rows = math.ceil(count / columns)
    figure = make(width, rows * (aspect * (width / columns - 1.2) + 1.4))
    slots = figure.add_gridspec(rows, columns)
    grid = [figure.add_subplot(slots[i % rows, i // rows] if turned else slots[i]) for i in range(count)]
    for letter, title, axes in zip(ascii_lowercase, titles, grid, strict=False):
        set_title(axes, f"({letter}) {title}" if count > 1 else title)
    return figure, grid


def set_title(axes: Axes, title: str) -> None:
    """Break a title that is wider than its panel, after a comma or a semicolon."""
    figure, place = axes.get_figure(), axes.get_subplotspec()
    assert figure and place
    letters = (2.54 * figure.bbox.width / figure.dpi - 2) / place.get_gridspec().ncols / _LETTER
    lines = [""]
    for clause in re.split(r"(?<=[,;])\s", title):
        longer = f"{lines[-1]} {clause}".strip()
        if lines[-1] and len(re.sub(r"\\mathrm|[$_{}]|(?<=\\[a-z])[a-z]+|\\", "", longer)) > letters:
            lines.append(clause)
        else:
            lines[-1] = longer
    axes.set_title("\n".join(lines), loc="left")


def colour_bar(
    figure: Figure, grid: list[Axes], colours: ScalarMappable, words: str, **look: Any
) -> Colorbar:
    """Beside all the panels, and as thick however tall they are."""
    height = 2.54 * figure.bbox.height / figure.dpi - 1.4
    return figure.colorbar(colours, ax=grid, label=words, aspect=height / 0.25, pad=0.02, **look)


def legend(owner: Figure | Axes, key: Mapping[str, Any], **look: Any) -> Legend:
    """A legend, below the panels by default. Matplotlib's own would leave out a label that begins with _."""
    look.setdefault("loc", "outside lower center")
    drawn = owner.legend(list(key.values()), [" "] * len(key), **look)
    for text, words in zip(drawn.get_texts(), key, strict=True):
        text.set_text(words)
    if isinstance(owner, Figure):  # so that the panels keep their shape
        owner.set_figheight(owner.get_figheight() + 0.16 * math.ceil(len(key) / look.get("ncols", 1)))
    return drawn


def add_heading(figure: Figure, heading: str) -> None:
    """Put the user's title above all else, and make room for it."""
    letters = int(2.54 * figure.get_figwidth() / (1.25 * _LETTER))
    lines = [plain(line, None) for part in heading.splitlines() for line in textwrap.wrap(part, letters)]
    figure.set_figheight(figure.get_figheight() + 0.17 * len(lines))
    own = figure.get_suptitle()
    figure.suptitle("\n".join([*lines, own] if own else lines), size=9 if own else 10)


def starts_row(axes: Axes) -> bool:
    """Is this panel the leftmost of its row?"""
    place = axes.get_subplotspec()
    return place is None or place.is_first_col()
