"""Marks for single runs, beside their average."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from influence_cli.numerics.arrays import Array, Floats
from influence_cli.plots.drawing import style
from influence_cli.plots.outcomes.outcome import LeftOut

_RUN_DIGITS = 4  # runs that agree to about so many digits share one mark


def show_runs(axes: Axes, cells: Array, runs: Array, sideways: bool = False) -> dict[str, Line2D]:
    """Draw a dot for each run, since a mean of ½ may stand for runs that end at either 0 or 1.

    `cells` holds the coordinate of each row of `runs`. Return the entry for the legend, if there are dots.
    """
    if runs.dtype == bool or runs.shape[-1] < 2 or np.isnan(runs).all():
        return {}
    look = {"marker": "o", "color": "0.55", "ms": 1.6, "mew": 0, "zorder": 1.5}
    return {"single runs": mark_runs(axes, cells, runs, sideways, **look)}


def mark_runs(axes: Axes, cells: Array, runs: Floats, sideways: bool = False, **look: Any) -> Line2D:
    """Mark each number in `runs` that is not NaN. `cells` holds the coordinate of each of its rows."""
    mantissas, exponents = np.frexp(runs)
    rounded = np.ldexp(mantissas.round(_RUN_DIGITS), exponents)
    distinct = [np.unique(row[np.isfinite(row)]) for row in rounded]
    x, y = np.repeat(cells, [len(values) for values in distinct]), np.concatenate(distinct)
    if sideways:
        x, y = y, x
    (marks,) = axes.plot(x, y, ls="", rasterized=len(x) > style.MOST_VECTOR_MARKS, **look)
    return marks


def look_of(left_out: LeftOut, colour: Any = "black") -> dict[str, Any]:
    """Matplotlib's options for the marks of runs that are left out."""
    return {"marker": left_out.marker, "color": colour, "mfc": "none", "ms": 3.5, "mew": 0.6}


def entry_of(left_out: LeftOut) -> dict[str, Line2D]:
    """The legend's entry for runs that are left out."""
    return {left_out.label: Line2D([], [], ls="", **look_of(left_out))}
