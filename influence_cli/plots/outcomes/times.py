"""`--of time`: when a run comes to rest, or when it first exceeds a share.

Some runs have no such time. One that *stalled* came to rest too small, and one that is *unfinished* was still
changing at its last step. Both are left out of the mean, and marked.
"""

import math
from functools import partial

import numpy as np

from influence_cli.errors import InputError
from influence_cli.numerics.arrays import Array, Floats
from influence_cli.plots.outcomes.outcome import LeftOut, Outcome, Runs
from influence_cli.plots.runs.endings import STALL_LIMIT_OF_CASCADE, stalled_label
from influence_cli.plots.selection.request import FigureRequest
from influence_cli.plots.selection.view import Place, View
from influence_cli.plots.summaries.estimates import note_growing_cascades
from influence_cli.spec.datasets import NEVER

_UNFINISHED = "still changing at the end"


def time_outcome(request: FigureRequest) -> Outcome:
    """The absorption time, or with `--above` the first time at which φ exceeds that share."""
    above = request.options.get("above")
    if above is None:
        return Outcome(_absorptions, "mean absorption time", "$t$", (0, math.inf))
    label = rf"mean time until $\phi$ > {above:g}"
    return Outcome(partial(_passages, above=above), label, "$t$", (0, math.inf), threshold=above)


def _absorptions(view: View, place: Place) -> Runs:
    if not view.engine.is_random:
        raise InputError(
            f"--of time: {view.result.path} is a theory, which only tends to its end; "
            "ask when it exceeds a share, such as --above 0.99"
        )
    steps = view.read("absorption_time", place)
    unfinished, stalled = steps == NEVER, np.zeros(steps.shape, bool)
    if view.spec.response.permanent:
        stalled = ~unfinished & (_final_shares(view, place) <= STALL_LIMIT_OF_CASCADE)
    times = view.time_of(steps)
    marks = LeftOut(stalled_label(STALL_LIMIT_OF_CASCADE), "x", stalled, times)
    return _without(view, times, marks, unfinished)


def _final_shares(view: View, place: Place) -> Floats:
    """The share of the nodes that each cascade has reached, from the best dataset that the result has."""
    if "frozen_off" in view.result:
        shares = 1 - view.read("frozen_off", place)
        if np.isfinite(shares).all():
            return shares
    if "phi" in view.result:
        return view.read("phi", place | {"step": view.spec.time.steps})
    note_growing_cascades(view, place)
    return view.read("phi_mean", place)


def _passages(view: View, place: Place, above: float) -> Runs:
    steps = _first_steps_above(view, place, above)
    is_missing = steps == NEVER
    if view.engine.is_random:
        rest = view.read("absorption_time", place)
        stalled = is_missing & (rest != NEVER) & (rest <= view.spec.time.steps)
    else:
        last_step = view.spec.time.steps
        last_two = view.read_course("phi", place, range(last_step - 1, last_step + 1))
        stalled = is_missing & np.isclose(last_two[..., 0], last_two[..., 1], rtol=1e-6, atol=1e-12)
    return _without(
        view, view.time_of(steps), LeftOut(stalled_label(above), "x", stalled), is_missing & ~stalled
    )


def _first_steps_above(view: View, place: Place, share: float) -> Array:
    """For each run, the first step at which φ exceeds a share. A plane of cells is read a row at a time."""
    remaining = [name for name in view.shown if name not in place]
    if len(remaining) > 1:
        rows = [place | {remaining[0]: index} for index in view.shown[remaining[0]].tolist()]
        return np.array([_first_steps_above(view, row, share) for row in rows])
    is_above = view.read_course("phi", place, range(view.spec.time.steps + 1)) > share
    return np.where(is_above.any(axis=-1), is_above.argmax(axis=-1), NEVER)


def _without(view: View, times: Floats, stalled: LeftOut, unfinished: Array) -> Runs:
    """These times, less those of the runs that stalled or are unfinished, with a note for each of the two."""
    if stalled.runs.any():
        view.note("runs that stalled are left out of the mean time, and marked with crosses")
    if unfinished.any():
        view.note(
            "runs that were still changing at the last step are left out of the mean time, which is then "
            "too short; they are marked with triangles. Raise time.transient"
        )
    kept = np.where(stalled.runs | unfinished, np.nan, times)
    return Runs(kept, (stalled, LeftOut(_UNFINISHED, "^", unfinished)))
