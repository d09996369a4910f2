"""How the D-F runs of a cell ended, for the figures `census` and `collapse`.

A run that reached no cycle is not dropped. It counts as lasting longer than the steps that were searched.
A run that stalled, with few nodes active, is shown apart: it ends early without having been fast.
"""

from typing import NamedTuple

import numpy as np

from influence_cli.errors import InputError
from influence_cli.numerics.arrays import Array, Floats, Ints
from influence_cli.plots.selection.request import FigureRequest
from influence_cli.plots.selection.view import Place, View

STALL_LIMIT_OF_CASCADE, _STALL_LIMIT_OTHERWISE = 0.5, 0.1  # shares of the nodes
_ROUNDING = 1e-14
_NOT_SEARCHED = -2  # the collapse time of a run that cannot have a cycle


class Endings(NamedTuple):
    """How the living runs of one cell ended, and how many others died."""

    times: Floats  # each living run's collapse time, which is infinite if it reached no cycle
    stalled: Array  # for each living run, whether it stalled
    periods: Ints  # the macroperiods of the living runs that reached a cycle
    died: int


def stall_limit(request: FigureRequest) -> float:
    """A run has stalled if at most this share of the nodes is ever active on its cycle."""
    is_cascade = request.views[0].spec.response.permanent
    default = STALL_LIMIT_OF_CASCADE if is_cascade else _STALL_LIMIT_OTHERWISE
    return float(request.options.get("above", default))


def stalled_label(limit: float) -> str:
    """What a legend calls the runs that stalled at this share of the nodes or below."""
    return rf"stalled at $\phi$ ≤ {limit:g}"


def last_step_searched(view: View) -> int:
    """The last step at which the simulation looked for a cycle."""
    return view.spec.time.cycle_limit or view.spec.time.steps


def read_endings(view: View, place: Place, limit: float) -> Endings:
    """Read how the runs of one cell ended. `limit` is the `stall_limit`."""
    times, periods = view.read("collapse_time", place), view.read("macroperiod", place)
    if (times == _NOT_SEARCHED).any():
        raise InputError(
            f"{view.result.path}: only runs at α = 1, without rewire or resample, collapse; give --alpha 1"
        )
    living = ~view.died(place)
    ever_active = 1 - view.read("frozen_off", place)  # NaN for a run with no cycle, which so has not stalled
    return Endings(
        times=np.where(times < 0, np.inf, times)[living],
        stalled=(ever_active <= limit + _ROUNDING)[living],
        periods=periods[living & (periods > 0)],
        died=int((~living).sum()),
    )
