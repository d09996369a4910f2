"""A theory's bifurcation diagram as a thin outline, which leaves the simulation under it visible."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap, to_rgba

from influence_cli.numerics.arrays import Floats
from influence_cli.plots.densities.slices import Slice
from influence_cli.plots.drawing import style
from influence_cli.plots.drawing.axis import spans_on
from influence_cli.plots.drawing.colours import unit_scale
from influence_cli.plots.drawing.mosaic import Mosaic, even_spans

THEORY_COLOURS = ("#0050c8", style.VERMILION, "#008a5e")

_LINE_WIDTH = 0.6  # pt
MOST_BRANCHES = 32  # a column with more filled bins is taken for chaotic bands
GAP_BETWEEN_BANDS = 12  # times the average gap between filled bins


def outline(density: Floats) -> Floats:
    """1 at the branches of a cycle and at the edges of chaotic bands, and 0 elsewhere.

    A finite orbit leaves holes in a band, so only a gap that is far wider than the average ends one.
    """
    outlined = np.zeros_like(density)
    for column, marks in zip(density, outlined, strict=True):
        filled = np.flatnonzero(column)
        if len(filled) > MOST_BRANCHES:
            gaps = np.diff(filled)
            before_gap = np.flatnonzero(gaps > GAP_BETWEEN_BANDS * gaps.mean())
            filled = filled[np.concatenate([[0, -1], before_gap, before_gap + 1])]
        marks[filled] = 1
    return outlined


def show_outlines(axes: Axes, theories: list[tuple[Slice, str]], quantity: str) -> None:
    """Draw the outline of each slice in its colour. Outlines that coincide show as alternating dashes."""
    layers = []
    for theory, colour in theories:
        marks = outline(theory.columns(quantity).density)
        spans = spans_on(axes.xaxis, theory.values)
        clear_or_coloured = unit_scale(ListedColormap([(0, 0, 0, 0), to_rgba(colour)]))
        layers.append((marks, spans, even_spans(marks.shape[1], 0, 1), clear_or_coloured))
    for layer in layers:
        solid = Mosaic(axes, *layer, "max")
        solid.least_height = _LINE_WIDTH
    if len(layers) > 1:
        for turn, layer in enumerate(layers):
            dashed = Mosaic(axes, *layer, "max")
            dashed.least_height, dashed.dash_turn = _LINE_WIDTH, (turn, len(layers))
