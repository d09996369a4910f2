"""Leaving out cells, so that a page is small enough to be mailed and for a browser to hold."""

import math

from influence_cli.numerics.arrays import Ints
from influence_cli.plots.explorer.layers import Layer, merged_bins, pack
from influence_cli.plots.explorer.tables import Subjects
from influence_cli.plots.selection.view import View, spread_evenly

MOST_BYTES = 24_500_000  # of packed data, so that the page stays under 25 MB
_MOST_INFLATED = 300_000_000  # bytes, in the browser
_MOST_CELLS = 250_000  # of all views together
_BYTES_PER_VALUE = 80  # at most, for a value of an axis and its span, as text
_OVERSHOOT = 1.05  # each try shrinks the page by this much more than seems needed
_SHORTENING = 0.98  # the longest axis is shortened in steps of this factor


def pack_to_fit(views: list[View], subjects: Subjects) -> list[Layer]:
    """Pack each view into a layer. Their axes are thinned until all fit, and a note says what was lost."""
    unthinned = [dict(view.shown) for view in views]
    cell_counts = [math.prod(map(len, shown.values())) for shown in unthinned]
    most_cells = float(max(cell_counts))  # that any one view may keep
    if sum(cell_counts) > _MOST_CELLS:
        most_cells = _MOST_CELLS * most_cells / sum(cell_counts)
    while True:
        for view, shown in zip(views, unthinned, strict=True):
            view.shown = _thinned(shown, most_cells)
        layers = [pack(view, subjects) for view in views]
        excess = _times_too_large(views, layers)
        if excess <= 1 or most_cells <= 1:
            break
        most_cells /= _OVERSHOOT * excess

    for view, shown in zip(views, unthinned, strict=True):
        for loss in _losses(view, shown):
            view.note(loss)
    return layers


def _thinned(shown: dict[str, Ints], most_cells: float) -> dict[str, Ints]:
    """Evenly spread indices of each axis, for at most so many cells. The longest axes are shortened first."""
    sizes = {name: len(indices) for name, indices in shown.items()}
    while math.prod(sizes.values()) > max(most_cells, 1):
        longest = max(sizes, key=lambda name: sizes[name])
        sizes[longest] = int(_SHORTENING * sizes[longest])
    return {name: spread_evenly(indices, sizes[name]) for name, indices in shown.items()}


def _times_too_large(views: list[View], layers: list[Layer]) -> float:
    """The size of the page, or of its data in a browser if that is worse, as a multiple of its limit."""
    axis_values = sum(len(indices) for view in views for indices in view.shown.values())
    packed = sum(layer.packed_bytes for layer in layers) + _BYTES_PER_VALUE * axis_values
    inflated = sum(layer.inflated_bytes for layer in layers)
    return max(packed / MOST_BYTES, inflated / _MOST_INFLATED)


def _losses(view: View, unthinned: dict[str, Ints]) -> list[str]:
    """What the page lacks of a view, as the ends of sentences about its file."""
    kept = [
        f"{len(view.shown[name]):,} of the {len(indices):,} values of {name}"
        for name, indices in unthinned.items()
        if len(view.shown[name]) < len(indices)
    ]
    losses = []
    if kept:
        losses.append(
            f"is thinned to keep the page under 25 MB, which holds {' and '.join(kept)}; "
            "render a part of an axis (START:STOP) to see all of its cells"
        )
    if merged_bins(view) > 1:
        losses.append(f"has more bins than a screen can show, so every {merged_bins(view)} are added up")
    return losses
