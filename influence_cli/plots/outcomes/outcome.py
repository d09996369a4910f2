"""`Outcome`: what a figure averages over the runs, and how it shows those that have no such number."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes

from influence_cli.numerics.arrays import Array, Floats
from influence_cli.plots.curves.key import INTERVAL_OF_MEAN
from influence_cli.plots.drawing.axis import Which
from influence_cli.plots.scales import scale_freely, scale_shares
from influence_cli.plots.selection.request import FigureRequest
from influence_cli.plots.selection.view import Place, View
from influence_cli.plots.summaries.estimates import SHARE, Bounds, Estimate, estimate_of


class LeftOut(NamedTuple):
    """Runs that an average leaves out, all for one reason."""

    label: str
    marker: str
    runs: Array  # (…, run): whether each is one of them
    values: Floats | None = None  # (…, run): where to mark each. Without these, its cell gets one mark

    @property
    def cells(self) -> Array:
        """For each cell, whether it has any of these runs."""
        return np.asarray(self.runs.any(axis=-1))


class Runs(NamedTuple):
    """The runs of the cells that a place leaves open."""

    values: Array  # (…, run): a number, which is NaN if the run is left out; or a yes or no
    left_out: tuple[LeftOut, ...] = ()


class Outcome(NamedTuple):
    """What is averaged over the runs, and what its axis is called."""

    read: Callable[[View, Place], Runs]
    label: str
    symbol: str = ""  # for the level of a boundary
    bounds: Bounds = SHARE  # of the values that it can take
    threshold: float | None = None  # the share of the nodes that it asks a run to exceed
    at_rest: Callable[[Floats, Floats], Floats] | None = None  # its value at fixed points, from their ρ and φ
    interval: str = INTERVAL_OF_MEAN  # what a legend calls its confidence interval

    def estimate(self, view: View, runs: Runs) -> Estimate:
        """The average over the runs, in each of their cells."""
        return estimate_of(view, runs.values, self.bounds)

    def scale(self, request: FigureRequest, panels: list[Axes], which: Which) -> None:
        """Give the axis of the outcome its range, once the data are drawn."""
        if self.bounds == SHARE:
            scale_shares(request, panels, which)
        else:
            scale_freely(request, panels, which, from_zero=self.bounds[0] == 0)
