"""The look of every figure: journal widths, the paper's symbols, and colours that also work in grey."""

import io
import math
import os
import re
import textwrap
from collections.abc import Callable, Iterable, Mapping
from contextlib import AbstractContextManager
from pathlib import Path
from string import ascii_lowercase
from typing import Any

import matplotlib as mpl
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.cm import ScalarMappable
from matplotlib.colorbar import Colorbar
from matplotlib.figure import Figure
from matplotlib.legend import Legend

from influence_cli.errors import InputError
from influence_cli.plots.drawing.fitting import SpacedLayout, broken, new_legend
from influence_cli.plots.drawing.fonts import FAMILIES, legible
from influence_cli.plots.drawing.metadata import metadata_for
from influence_cli.plots.drawing.names import SEEDS, name_of
from influence_cli.spec.model import Spec

COLUMN, PAGE = 8.6, 17.8  # the widths of a column and a page of Physical Review, in cm
NARROW = 13  # cm; in a narrower figure, panels are stacked
CM_PER_INCH = 2.54
SCREEN_DPI = 150
STRIP = "<strip>"  # the label of the axes that show a schedule under a panel
MOST_PANELS = len(ascii_lowercase)
MOST_MARKED_VALUES = 40  # a curve through more values than this gets no markers
MOST_VECTOR_MARKS = 5000  # more than these are embedded as an image, to keep PDF and SVG files small

_LETTER_WIDTH = 0.14  # cm, on average
_WIDE_LETTERS = 0.8  # a file's name, with its digits and underscores, fits this share of the usual letters
_LABELS_WIDTH, _LABELS_HEIGHT = 1.2, 1.4  # cm that a panel's labels and title take
_TITLE_LINE = 0.38  # cm, for each further line of a title
_MARGINS = 2  # cm of a figure's width in which no title lies
_COLOUR_BAR_WIDTH = 0.25  # cm
_HEADING_LINE = 0.17  # its height, in inches
# What takes no room in a title: TeX's marks, and all but the first letter of a command such as \alpha.
_TEX_MARKUP = re.compile(r"\\mathrm|[$_{}]|(?<=\\[a-z])[a-z]+|\\")

# From the palette of Okabe and Ito, for colour-blind readers. Lines differ in their dashes too.
BLUE, VERMILION, GREEN, ORANGE, PURPLE, SKY = "#0072b2", "#d55e00", "#009e73", "#e69f00", "#cc79a7", "#56b4e9"
COLOURS = (BLUE, VERMILION, GREEN, PURPLE, ORANGE, SKY)
_DASHES = ("--", "-.", ":", (0, (6, 1.5)), (0, (4, 1, 1, 1, 1, 1)))
MARKERS = "os^Dv<>"
# The name and the marker of each kind of bifurcation.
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
    """A context in which Matplotlib has our settings, whatever the user's matplotlibrc says."""
    defaults = {key: value for key, value in mpl.rcParamsDefault.items() if not key.startswith("backend")}
    return mpl.rc_context(defaults | _SETTINGS)


def symbol(name: str, spec: Spec | None = None) -> str:
    """The paper's symbol for a parameter or a quantity, or else its name."""
    tex = name_of(name, spec).tex
    return f"${tex}$" if tex else plain(name)


def label(name: str, spec: Spec | None = None) -> str:
    """For an axis: the words for a parameter or a quantity, and then its symbol.

    Give the spec with a parameter, since its meaning may depend on the rule.
    """
    words, tex, _ = name_of(name, spec)
    return f"{words} ${tex}$" if tex else plain(words, longest=None)


def number(value: float) -> str:
    """A number for a title or a tick: in full if ten digits are enough, and otherwise with five."""
    if value == round(value):
        return f"{value:.0f}"
    in_full = f"{value:.10g}"
    return in_full if float(in_full) == value else f"{value:.5g}"


def equations(values: Mapping[str, float | str], spec: Spec) -> str:
    """Parameters and their values, for a title. A design, or a way to choose seeds, needs no name."""
    return ", ".join(
        SEEDS.get(value, value) if isinstance(value, str) else f"{symbol(name, spec)} = {number(value)}"
        for name, value in values.items()
    )


def joined(*parts: str, separator: str = ", ") -> str:
    """Join the parts of a title, leaving out those that are empty."""
    return separator.join(part for part in parts if part)


def plain(text: object, longest: int | None = 28) -> str:
    """A user's text made safe for a figure: on one line, not too long, and never read as mathematics."""
    line = "".join(letter if letter.isprintable() else " " for letter in str(text))
    if longest and len(line) > longest:
        line = line[: longest - 1] + "…"
    return legible(line).replace("$", r"\$")


def line_style(index: int) -> dict[str, Any]:
    """The colour and dashes of the line with this index."""
    return {"color": COLOURS[index % len(COLOURS)], "linestyle": _DASHES[index % len(_DASHES)]}


class StyledFigure(Figure):
    """A figure that keeps its look when a program saves it, and that a notebook can show without pyplot."""

    def savefig(self, fname: Any, **options: Any) -> None:
        suffix = Path(fname).suffix if isinstance(fname, str | os.PathLike) else ""
        file_format = options.get("format") or suffix.removeprefix(".") or "png"
        if metadata := metadata_for(file_format.lower()):
            options["metadata"] = metadata | (options.get("metadata") or {})
        with house_style():
            super().savefig(fname, **options)

    def _repr_png_(self) -> bytes:
        image = io.BytesIO()
        self.savefig(image, format="png", dpi=SCREEN_DPI)
        return image.getvalue()


def new_figure(width: float, height: float) -> Figure:
    """An empty figure of this size in cm."""
    figure = StyledFigure((width / CM_PER_INCH, height / CM_PER_INCH), layout=SpacedLayout())
    FigureCanvasAgg(figure)
    return figure


def panels(
    titles: list[str],
    width: float | None,
    aspect: float = 0.72,
    columns: int | None = None,
    make: Callable[[float, float], Figure] = new_figure,
) -> tuple[Figure, list[Axes]]:
    """A figure with a lettered panel for each title. `aspect` is a panel's height over its width."""
    count = len(titles)
    if count > MOST_PANELS:
        raise InputError(
            f"that makes {count} panels, and a figure holds {MOST_PANELS}; ask for fewer values, "
            "or for START:STOP to show part of an axis"
        )
    width = width or (COLUMN if count == 1 else PAGE)
    is_narrow = width < NARROW
    fills_columns_first = is_narrow and count == 6 and not columns  # the paper's two rows become two columns
    if is_narrow:  # panels that ask for their columns have wide labels or colour bars
        columns = 2 if count >= 4 and not columns else 1
    elif not columns:
        columns = 2 if count == 4 else min(count, 3)
    rows = math.ceil(count / columns)
    if count > 1:
        titles = [f"({letter}) {title}" for letter, title in zip(ascii_lowercase, titles, strict=False)]
    breaks = max(in_lines(title, (width - _MARGINS) / columns).count("\n") for title in titles)
    labels_height = _LABELS_HEIGHT + breaks * _TITLE_LINE
    figure = make(width, rows * (aspect * (width / columns - _LABELS_WIDTH) + labels_height))
    slots = figure.add_gridspec(rows, columns)
    all_axes = []
    for i, title in enumerate(titles):
        axes = figure.add_subplot(slots[i % rows, i // rows] if fills_columns_first else slots[i])
        set_title(axes, title)
        all_axes.append(axes)
    return figure, all_axes


def set_title(axes: Axes, title: str) -> None:
    """Give a panel its title. One that is too wide is broken after a comma or a semicolon."""
    figure, slot = axes.get_figure(), axes.get_subplotspec()
    assert figure and slot
    usable_width = CM_PER_INCH * figure.bbox.width / figure.dpi - _MARGINS
    axes.set_title(
        in_lines(title, usable_width / slot.get_topmost_subplotspec().get_gridspec().ncols), loc="left"
    )


def in_lines(text: str, width: float) -> str:
    """A text in lines of about this width in cm. They end after a comma or a semicolon, where they can."""
    most_letters = width / _LETTER_WIDTH
    lines = [""]
    for clause in re.split(r"(?<=[,;:])\s+", text):
        longer = f"{lines[-1]} {clause}".strip()
        if lines[-1] and len(_TEX_MARKUP.sub("", longer)) > most_letters:
            lines.append(clause)
        else:
            lines[-1] = longer
    if len(_TEX_MARKUP.sub("", max(lines, key=len))) > most_letters:  # such as the long name of a file
        lines = [line if "$" in line else broken(line, int(_WIDE_LETTERS * most_letters)) for line in lines]
    return "\n".join(lines)


def extend_title(axes: Axes, clause: str) -> None:
    """Add a clause to a panel's title, after a semicolon."""
    set_title(axes, joined(axes.get_title("left"), clause, separator="; "))


def colour_bar(
    figure: Figure, beside: list[Axes], colours: ScalarMappable, caption: str, **look: Any
) -> Colorbar:
    """Add a colour bar beside these panels. Its width is the same however tall they are."""
    height = CM_PER_INCH * figure.bbox.height / figure.dpi - _LABELS_HEIGHT
    aspect = height / _COLOUR_BAR_WIDTH
    return figure.colorbar(colours, ax=beside, label=caption, aspect=aspect, pad=0.02, **look)


def legend(owner: Figure | Axes, entries: Mapping[str, Any], **look: Any) -> Legend:
    """Add a legend with an artist for each label. By default it lies below the panels.

    `ncols` is the most columns that it takes, if they fit.
    """
    look.setdefault("loc", "outside lower center")
    drawn = new_legend(owner, entries, **look)
    if isinstance(owner, Figure):  # make room, so that the panels keep their shape
        owner.set_figheight(owner.get_figheight() + drawn.get_window_extent().height / owner.dpi)
    return drawn


def labelled(lines: Iterable[Artist]) -> dict[str, Artist]:
    """The entries of a legend for lines that carry their own labels."""
    return {str(line.get_label()): line for line in lines}


def legend_of_lines(figure: Figure, axes: Axes, **look: Any) -> None:
    """Add a legend of the labelled lines below a figure that has just this one panel."""
    lines, _ = axes.get_legend_handles_labels()
    if lines:
        legend(figure, labelled(lines), ncols=legend_columns(len(lines)), **look)


def legend_columns(entries: int) -> int:
    """The columns of a legend as wide as one panel: up to three entries lie in a row, and more in pairs."""
    return 3 if entries <= 3 else 2


def add_heading(figure: Figure, heading: str) -> None:
    """Put the user's title above all else, and make room for it."""
    most_letters = int(CM_PER_INCH * figure.get_figwidth() / (1.25 * _LETTER_WIDTH))  # its type is larger
    lines = [plain(line, None) for part in heading.splitlines() for line in textwrap.wrap(part, most_letters)]
    figure.set_figheight(figure.get_figheight() + _HEADING_LINE * len(lines))
    if own_heading := figure.get_suptitle():
        figure.suptitle("\n".join([*lines, own_heading]), size=9)
    else:
        figure.suptitle("\n".join(lines), size=10)


def starts_row(axes: Axes) -> bool:
    """Is this panel the leftmost of its row?"""
    slot = axes.get_subplotspec()
    return slot is None or slot.get_topmost_subplotspec().is_first_col()
