"""A run with a schedule can be on a cycle only after its last change. So it is searched from there on."""

from dataclasses import replace

import numpy as np

from influence_cli.engines import Pace
from influence_cli.engines.simulation.relay import lane_at, make_stepper
from influence_cli.engines.simulation.stepper import Lane, Stepper
from influence_cli.model import System
from influence_cli.model.system import Start
from influence_cli.numerics.arrays import Floats, Ints

_LONGEST_SPAN = 1024  # steps


def last_alphas(system: System, alphas: Floats) -> Floats:
    """α after the last change, in runs that begin with each of these values."""
    last = system.schedule.alpha(-1) if system.schedule else None
    return alphas if last is None else np.full(len(alphas), last)


def in_last_stage(
    kind: type[Stepper], lanes: list[Lane], together: int, pace: Pace
) -> tuple[list[Lane], Ints]:
    """Lanes that start where these are at their last change, and the step of each one's last change.

    The steps until then are taken for so many lanes together. They are not saved, but taken again on
    resuming.
    """
    schedules = [lane.realization.system.schedule for lane in lanes]
    last_changes = np.array([schedule.starts[-1] if schedule else 0 for schedule in schedules])
    late_lanes = list(lanes)
    scheduled = np.flatnonzero(last_changes)
    for first in range(0, len(scheduled), together):
        batch, own_pace = scheduled[first : first + together], pace.unsaved()
        stepper, taken = make_stepper(kind, [lanes[index] for index in batch], own_pace), 0
        for step in np.unique(last_changes[batch]).tolist():
            for span in own_pace.strides(step - taken, _LONGEST_SPAN):
                stepper.advance(range(taken + span.start, taken + span.stop), stepper.new_counts(len(span)))
            taken = step
            for lane in np.flatnonzero(last_changes[batch] == step).tolist():
                active = np.flatnonzero(stepper.by_node(lane))
                late_lanes[batch[lane]] = _starting_from(lane_at(stepper.lanes[lane], step), active)
    return late_lanes, last_changes


def _starting_from(lane: Lane, active: Ints) -> Lane:
    realization = lane.realization
    system = replace(realization.system, start=Start(None, None, active, each_node=False))
    return lane._replace(realization=realization.beside(system, realization.index))
