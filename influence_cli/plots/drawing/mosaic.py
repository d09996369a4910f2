"""A table of values drawn as rectangles, each where its parameters say, at the resolution of the device.

Matplotlib's images either drop a branch one bin wide or blur it away, and its meshes make huge vector files.
"""

from itertools import pairwise
from typing import Literal

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.backend_bases import RendererBase
from matplotlib.cm import ScalarMappable

from influence_cli.numerics.arrays import Array, Floats
from influence_cli.plots.drawing.style import label, number
from influence_cli.spec.model import Spec

Pooling = Literal["max", "mean", "nearest"]

_DASH = 2.5  # points
_MARGIN = 0.03  # of an axis: room for a marker at its end, and too little for another tick
_CROWDED = 0.05  # of an axis


class Cells(Artist):
    """values[i, j] fills the rectangle x[i] × y[j], where x and y are rising (low, high) spans.

    A pixel shows the greatest value that it touches, their mean by area, or the one at its centre.
    """

    thinnest = 0.4  # points: the least height of a branch
    turn = (0, 1)  # (i, n): only the i-th of every n narrow stripes is drawn

    def __init__(
        self, axes: Axes, values: Array, x: Floats, y: Floats, colours: ScalarMappable, pooling: Pooling
    ) -> None:
        super().__init__()
        self.values, self.x, self.y, self.colours = values, x, y, colours
        self._frame, self._pooling = axes, pooling
        self.set_in_layout(False)
        axes.add_artist(self)

    def draw(self, renderer: RendererBase) -> None:
        axes, zoom = self._frame, renderer.get_image_magnification()
        left, bottom, right, top = (round(edge * zoom) for edge in axes.bbox.extents)
        if right <= left or top <= bottom:
            return
        x = axes.get_xaxis_transform().transform(np.column_stack([self.x.ravel()] * 2))[:, 0] * zoom - left
        y = axes.get_yaxis_transform().transform(np.column_stack([self.y.ravel()] * 2))[:, 1] * zoom - bottom
        thinnest = max(round(np.ravel(renderer.points_to_pixels(self.thinnest))[0] * zoom), 1)
        image = pool(self.values.T, y.reshape(-1, 2), top - bottom, self._pooling, thinnest)
        image = pool(image.T, x.reshape(-1, 2), right - left, self._pooling, 1).T
        stripes = np.arange(right - left) // (np.ravel(renderer.points_to_pixels(_DASH))[0] * zoom)
        image[:, stripes % self.turn[1] != self.turn[0]] = np.nan
        context = renderer.new_gc()
        renderer.draw_image(context, left / zoom, bottom / zoom, self.colours.to_rgba(image, bytes=True))
        context.restore()


def pool(values: Array, spans: Floats, pixels: int, pooling: Pooling, thinnest: float) -> Floats:
    """Resample the rows of `values`, whose spans are in pixels. A pixel that no row covers is NaN.

    Pooling by mean needs spans with no gaps between them.
    """
    low, high = spans.T
    centres = np.arange(pixels) + 0.5
    if pooling == "mean":
        edges = np.append(low, high[-1])
        place = np.interp(np.arange(pixels + 1), edges, np.arange(len(edges)))
        row = np.minimum(place.astype(int), len(values) - 1)
        whole = [values[a:b].sum(axis=0, dtype=float) for a, b in pairwise(row)]
        sums = np.array(whole) + np.diff((place - row)[:, None] * values[row], axis=0)
        return np.asarray(sums / np.where(np.diff(place) > 0, np.diff(place), np.nan)[:, None])
    margin = np.maximum(thinnest - (high - low), 0) / 2 if pooling == "max" else 0
    first = np.searchsorted(np.maximum.accumulate(high + margin), centres)
    last = np.searchsorted(np.minimum.accumulate((low - margin)[::-1])[::-1], centres + 1e-6) - 1
    image = np.full((pixels, values.shape[1]), np.nan)
    for offset in range((last - first).max() + 1 if pooling == "max" else 1):
        covered = first + offset <= last
        image[covered] = np.fmax(image[covered], values[first[covered] + offset])
    return image


def even_spans(count: int, start: float, stop: float) -> Floats:
    """Cut an interval into so many equal (low, high) spans."""
    edges = np.linspace(start, stop, count + 1)
    return np.column_stack([edges[:-1], edges[1:]])


def is_logarithmic(name: str, values: Array) -> bool:
    """Rising values get a logarithmic axis if most would crowd at the start of a linear one."""
    if name == "nodes":
        return bool(values[-1] >= 20 * values[0])
    return bool(len(values) > 3 and values[0] > 0 and np.median(values) < _CROWDED * values[-1])


def spans_of(values: Array, logarithmic: bool = False) -> Floats:
    """Each of these rising values reaches halfway to its neighbours, but not far into a wide gap.

    The spans pass 0 or 1 only by a thin margin, unless a value does: a probability's axis must end there.
    """
    if logarithmic:
        return np.exp(_spans_within(np.log(values), -np.inf, 0))
    return _spans_within(values, 0, 1)


def _spans_within(values: Array, floor: float, ceiling: float) -> Floats:
    if len(values) == 1:
        return np.asarray(values[:, None] + np.array([-0.02, 0.02]) * (abs(values[0]) or 1))
    gaps = np.pad(np.diff(values).astype(float), 1, mode="edge")
    reach = 1.5 * np.minimum(gaps[:-1], gaps[1:])
    low, high = values - np.minimum(gaps[:-1] / 2, reach), values + np.minimum(gaps[1:] / 2, reach)
    margin = _MARGIN * (values[-1] - values[0])
    if values[0] >= floor:
        low = np.maximum(low, floor - margin)
    if values[-1] <= ceiling:
        high = np.minimum(high, ceiling + margin)
    return np.column_stack([low, high])


def lay_out(axes: Axes, which: Literal["x", "y"], name: str, values: Array, spec: Spec) -> Floats:
    """Make an axis show these rising values of a parameter of the spec, and return their spans."""
    logarithmic = is_logarithmic(name, values)
    spans = spans_of(values, logarithmic)
    axes.set(**{f"{which}scale": "log" if logarithmic else "linear", f"{which}label": label(name, spec)})
    axis: Axis = getattr(axes, f"{which}axis")
    gaps = np.diff(values)
    if len(values) <= 6 and not logarithmic and (gaps >= 0.12 * gaps.sum()).all():
        axis.set_ticks(values, [number(value) for value in values])
    axes.set(**{f"{which}lim": (spans[0, 0], spans[-1, 1])})
    return spans
