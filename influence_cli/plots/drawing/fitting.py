"""Texts that fit: tick labels that keep apart, and titles and legends within their figure."""

import math
import re
import textwrap
from collections.abc import Mapping
from itertools import pairwise
from typing import Any

from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.legend import Legend
from matplotlib.text import Text
from matplotlib.ticker import FixedLocator, MaxNLocator, NullFormatter

from influence_cli.plots.drawing.fonts import fit_text

_POINTS_PER_INCH = 72
_LEAST_GAPS = {"x": 3, "y": -1}  # pt between two labels; the box of a text is higher than its digits
_LEGEND_SHARE = 0.98  # of the figure's width
_SHORTEST_LINE = 8  # letters
_SHORTENING = 0.85  # of the lines of a legend or a title, at each attempt
_MATHEMATICS = re.compile(r"(?<!\\)\$")  # a user's own dollar signs are escaped


class SpacedLayout(ConstrainedLayoutEngine):
    """Matplotlib's constrained layout, which also thins ticks whose labels touch, and breaks wide titles."""

    def execute(self, fig: Figure) -> Any:
        layout = super().execute(fig)
        while _thin_crowded_axes(fig) or _break_wide_titles(fig):
            layout = super().execute(fig)
        return layout


def _thin_crowded_axes(figure: Figure) -> bool:
    """Take some ticks from each axis whose labels touch. Return whether any was changed."""
    all_axes = [axis for axes in figure.axes if axes.axison for axis in (axes.xaxis, axes.yaxis)]
    changes = [_thin(axis) for axis in all_axes if _is_crowded(axis)]
    return any(changes)


def _break_wide_titles(figure: Figure) -> bool:
    """Give shorter lines to each title that runs off the figure. Return whether any was changed."""
    is_changed = False
    for axes in figure.axes:
        words = axes.get_title("left")
        texts = [child for child in axes.get_children() if isinstance(child, Text)]
        title = next((text for text in texts if words and text.get_text() == words), None)
        if title and title.get_window_extent().x1 > figure.bbox.x1:
            letters = max(int(_SHORTENING * max(map(len, words.splitlines()))), _SHORTEST_LINE)
            title.set_text(_with_short_lines(words, letters))
            is_changed |= title.get_text() != words
    return is_changed


def _with_short_lines(text: str, letters: int) -> str:
    """Break a text's lines at this many letters, or else at fewer, if only that changes it."""
    for limit in range(letters, _SHORTEST_LINE - 1, -1):
        shorter = "\n".join(broken(line, limit) for line in text.splitlines())
        if shorter != text:
            return shorter
    return text


def _labelled_ticks(axis: Axis) -> list[Any]:
    """The ticks that will be drawn with a label, in rising order."""
    low, high = sorted(axis.get_view_interval())
    margin = 1e-9 * (high - low)
    axis.get_ticklabels(which="both")  # which brings the ticks up to date
    ticks = [*axis.get_major_ticks(), *axis.get_minor_ticks()]
    labelled = [tick for tick in ticks if tick.label1.get_visible() and tick.label1.get_text()]
    labelled += [tick for tick in ticks if tick.label2.get_visible() and tick.label2.get_text()]
    inside = [tick for tick in labelled if low - margin <= tick.get_loc() <= high + margin]
    return sorted(set(inside), key=lambda tick: tick.get_loc())


def _is_crowded(axis: Any) -> bool:
    labels = [tick.label1 if tick.label1.get_visible() else tick.label2 for tick in _labelled_ticks(axis)]
    spans = sorted(tuple(getattr(each.get_window_extent(), f"interval{axis.axis_name}")) for each in labels)
    least_gap = _LEAST_GAPS[axis.axis_name] * axis.figure.dpi / _POINTS_PER_INCH
    return any(start - end < least_gap for (_, end), (start, _) in pairwise(spans))


def _thin(axis: Axis) -> bool:
    """Give an axis fewer labels, at round numbers if it chooses them itself. Return whether that worked."""
    count, locator = len(_labelled_ticks(axis)), axis.get_major_locator()
    if isinstance(locator, MaxNLocator):
        for intervals in range(count, 0, -1):
            if len(_labelled_ticks(axis)) < count:
                break
            locator.set_params(nbins=intervals)
    ticks = _labelled_ticks(axis)
    if len(ticks) >= count:
        kept = [tick.get_loc() for tick in ticks[::2]]
        if any(label.get_text() for label in axis.get_minorticklabels()):  # as on a short logarithmic axis
            axis.set_major_formatter("{x:g}")
            axis.set_minor_formatter(NullFormatter())
        axis.set_major_locator(FixedLocator(kept))
    return len(_labelled_ticks(axis)) < count


def new_legend(owner: Figure | Axes, entries: Mapping[str, Any], **look: Any) -> Legend:
    """Add a legend that is no wider than its owner. To fit, it takes fewer columns, and then breaks lines."""
    columns = min(look.pop("ncols", 1), len(entries))
    letters = max(map(len, entries))
    while True:
        columns = math.ceil(len(entries) / math.ceil(len(entries) / columns))  # as few as give these rows
        # The labels are set afterwards, since Matplotlib would leave out one that begins with _.
        legend = owner.legend(list(entries.values()), [" "] * len(entries), ncols=columns, **look)
        for text, label in zip(legend.get_texts(), entries, strict=True):
            text.set_text(broken(label, letters))
            fit_text(text)
        if legend.get_window_extent().width <= _LEGEND_SHARE * owner.bbox.width or letters <= _SHORTEST_LINE:
            return legend
        legend.remove()
        if columns > 1:
            columns -= 1
        else:
            letters = int(_SHORTENING * letters)


def broken(text: str, letters: int) -> str:
    """A text in lines of at most so many letters. A clause with mathematics is never broken."""
    if len(text) <= letters:
        return text
    if not _MATHEMATICS.search(text):
        return "\n".join(textwrap.wrap(text.replace(r"\$", "\0"), letters)).replace("\0", r"\$")
    clauses = re.split(r"(?<=[,;])\s", text)
    return "\n".join(each if _MATHEMATICS.search(each) else broken(each, letters) for each in clauses)
