"""Which stepper steps which cell, and which cells and runs it steps together."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from influence_cli.engines.simulation.contacts.stepper import ContactStepper
from influence_cli.engines.simulation.continuous.visits import VisitStepper
from influence_cli.engines.simulation.fixed.many_lanes import ManyLanesStepper
from influence_cli.engines.simulation.fixed.one_lane import OneLaneStepper
from influence_cli.engines.simulation.reference.plain import PlainStepper
from influence_cli.engines.simulation.reference.sparse import SparseStepper
from influence_cli.engines.simulation.rewired.annealed import AnnealedStepper
from influence_cli.engines.simulation.rewired.classes import ClassStepper
from influence_cli.engines.simulation.rewired.redraw import RedrawStepper
from influence_cli.engines.simulation.stepper import Stepper
from influence_cli.model import System
from influence_cli.numerics.arrays import Array, Floats, Ints

# The first that takes a cell gets it. The rest of the grid decides between the two that have lanes in their
# names, so those must give the same numbers, to the bit.
STEPPERS: tuple[type[Stepper], ...] = (
    ClassStepper,
    RedrawStepper,
    SparseStepper,
    AnnealedStepper,
    ManyLanesStepper,
    OneLaneStepper,
    VisitStepper,
    ContactStepper,
    PlainStepper,
)

# Runs that share a pass need random numbers of their own. That pays only if each has fewer cells than this,
# and if together they fill more lanes than a byte has bits.
FEW_CELLS = 4
_LANES_IN_A_BYTE = 8


class Batch(NamedTuple):
    """One stepper takes these cells, in so many runs at once."""

    kind: type[Stepper]
    cells: Ints
    runs: int


def can_step(kind: type[Stepper], system: System, alphas: Floats) -> Array | bool:
    """Does this kind of stepper take the system? The answer is for all these values of α, or for each."""
    if kind is PlainStepper:  # it is the model, so every feature is built there first
        return True
    return system.features <= kind.features and kind.takes(system, alphas)


def batches(
    systems: Sequence[System], alphas: Floats, wanted: Array, runs: int, most_lanes: int
) -> list[Batch]:
    """Share out the wanted cells among the steppers, for so many runs on one network.

    The cells are each system at each α, as in `Task`.
    """
    found, waiting = [], wanted.copy()
    for kind in STEPPERS:
        cells = np.flatnonzero(waiting & _cells_taken(kind, systems, alphas))
        if not len(cells) or not kind.suits(len(systems), len(cells), runs):
            continue
        lanes = min(kind.lane_counts[-1], most_lanes)
        if kind.lane_counts[-1] == 1:
            together = min(runs, most_lanes, kind.runs_of_one_cell(systems[0]))
        else:
            together = _runs_together(len(cells), runs, lanes)
        if min(together * len(cells), lanes) >= kind.lane_counts[0]:
            waiting[cells] = False
            found += [Batch(kind, part, together) for part in np.array_split(cells, -(-len(cells) // lanes))]
    return found


def _cells_taken(kind: type[Stepper], systems: Sequence[System], alphas: Floats) -> Array:
    taken = np.empty((len(systems), len(alphas)), bool)
    for row, system in enumerate(systems):
        is_repeat = row > 0 and system is systems[row - 1]
        taken[row] = taken[row - 1] if is_repeat else can_step(kind, system, alphas)
    return taken.ravel()


def _runs_together(cells: int, runs: int, lanes: int) -> int:
    """How many runs of so many cells should share a stepper that has so many lanes."""
    together = min(runs, lanes // cells)
    return together if cells < FEW_CELLS and together * cells > _LANES_IN_A_BYTE else 1
