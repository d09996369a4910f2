"""`Mosaic`: an array drawn as coloured rectangles, pixel by pixel at whatever resolution a figure is saved.

Matplotlib's images either drop a branch that is one bin wide or blur it away, and its meshes make huge vector
files. A mosaic can keep the greatest value in each pixel, and its rectangles may be uneven and have gaps.
"""

from itertools import pairwise
from typing import Literal

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.cm import ScalarMappable

from influence_cli.numerics.arrays import Array, Floats

# What a pixel shows of the values that it covers: the greatest, their mean by area, or the one at its centre.
Pooling = Literal["max", "mean", "nearest"]

_DASH_LENGTH = 2.5  # pt
_TIE_BREAK = 1e-6  # pixels; a span that starts exactly at a pixel's centre covers it


class Mosaic(Artist):
    """values[i, j] fills the rectangle x[i] × y[j], where x and y hold rising (low, high) spans."""

    least_height = 0.4  # pt; under "max" pooling, thinner rectangles are drawn this high
    dash_turn = (0, 1)  # (i, n): only the i-th of every n narrow vertical stripes is drawn

    def __init__(
        self, axes: Axes, values: Array, x: Floats, y: Floats, colours: ScalarMappable, pooling: Pooling
    ) -> None:
        super().__init__()
        self.values, self.x, self.y, self.colours = values, x, y, colours
        self._panel, self._pooling = axes, pooling
        self.set_in_layout(False)
        axes.add_artist(self)

    def draw(self, renderer: RendererBase) -> None:
        axes, zoom = self._panel, renderer.get_image_magnification()
        left, bottom, right, top = (round(edge * zoom) for edge in axes.bbox.extents)
        width, height = right - left, top - bottom
        if width <= 0 or height <= 0:
            return

        def in_pixels(length: float) -> float:
            return float(np.ravel(renderer.points_to_pixels(length))[0] * zoom)

        # A transform takes pairs of coordinates, of which only one matters here.
        x = axes.get_xaxis_transform().transform(np.column_stack([self.x.ravel()] * 2))[:, 0] * zoom - left
        y = axes.get_yaxis_transform().transform(np.column_stack([self.y.ravel()] * 2))[:, 1] * zoom - bottom
        least_height = max(round(in_pixels(self.least_height)), 1)
        image = pool(self.values.T, y.reshape(-1, 2), height, self._pooling, least_height)
        image = pool(image.T, x.reshape(-1, 2), width, self._pooling, 1).T

        own_turn, turns = self.dash_turn
        stripes = np.arange(width) // in_pixels(_DASH_LENGTH)
        image[:, stripes % turns != own_turn] = np.nan
        context = renderer.new_gc()
        renderer.draw_image(context, left / zoom, bottom / zoom, self.colours.to_rgba(image, bytes=True))
        context.restore()


def pool(values: Array, spans: Floats, pixels: int, pooling: Pooling, least_span: float) -> Floats:
    """Resample the rows of `values`, whose spans are in pixels. A pixel that no row covers is NaN."""
    if pooling == "mean":
        return _mean_by_area(values, spans, pixels)
    low, high = spans.T
    if pooling == "max":
        widening = np.maximum(least_span - (high - low), 0) / 2
        low, high = low - widening, high + widening
    # The first and the last row that cover the centre of each pixel.
    centres = np.arange(pixels) + 0.5
    first = np.searchsorted(np.maximum.accumulate(high), centres)
    last = np.searchsorted(np.minimum.accumulate(low[::-1])[::-1], centres + _TIE_BREAK) - 1
    most_rows = (last - first).max() + 1 if pooling == "max" else 1
    image = np.full((pixels, values.shape[1]), np.nan)
    for offset in range(most_rows):
        covered = first + offset <= last
        image[covered] = np.fmax(image[covered], values[first[covered] + offset])
    return image


def _mean_by_area(values: Array, spans: Floats, pixels: int) -> Floats:
    """Each pixel's mean of the rows of `values` that it covers. The spans must have no gaps between them."""
    row_edges = np.append(spans[:, 0], spans[-1, 1])
    # The edges of the pixels, counted in rows: 2.5 lies in the middle of row 2.
    pixel_edges = np.interp(np.arange(pixels + 1), row_edges, np.arange(len(row_edges)))
    rows = np.minimum(pixel_edges.astype(int), len(values) - 1)
    whole_rows = np.array([values[start:stop].sum(axis=0, dtype=float) for start, stop in pairwise(rows)])
    part_rows = np.diff((pixel_edges - rows)[:, None] * values[rows], axis=0)
    rows_covered = np.diff(pixel_edges)
    return np.asarray((whole_rows + part_rows) / np.where(rows_covered > 0, rows_covered, np.nan)[:, None])


def even_spans(count: int, start: float, stop: float) -> Floats:
    """Cut an interval into so many equal (low, high) spans."""
    edges = np.linspace(start, stop, count + 1)
    return np.column_stack([edges[:-1], edges[1:]])
