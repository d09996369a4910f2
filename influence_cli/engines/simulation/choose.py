"""Which stepper steps which cell, and which cells and runs it steps together."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from influence_cli.engines.simulation.continuous import visits
from influence_cli.engines.simulation.fixed import few_lanes, many_lanes, one_lane
from influence_cli.engines.simulation.reference import plain, sparse
from influence_cli.engines.simulation.rewired import annealed, classes, redraw
from influence_cli.engines.simulation.stepper import Stepper
from influence_cli.model import System
from influence_cli.numerics.arrays import Array, Floats, Ints

# The first that takes a cell gets it. The rest of the grid decides between `few`, `lanes` and `single`;
# the three therefore give the same numbers, to the bit.
STEPPERS: tuple[type[Stepper], ...] = (
    classes.ClassStepper,
    redraw.RedrawStepper,
    sparse.SparseStepper,
    annealed.AnnealedStepper,
    few_lanes.FewStepper,
    many_lanes.LaneStepper,
    one_lane.SingleStepper,
    visits.VisitStepper,
    plain.PlainStepper,
)

# Runs that share a pass need random numbers of their own. That pays only if each has very few cells, and if
# together they fill more lanes than a byte.
FEW_CELLS, _FEW_LANES = 4, 8


class Batch(NamedTuple):
    """One stepper takes these cells, in so many runs at once."""

    kind: type[Stepper]
    cells: Ints
    runs: int


def batches(systems: Sequence[System], alphas: Floats, wanted: Array, runs: int, lanes: int) -> list[Batch]:
    """Share out the wanted cells, for so many runs on one network. No stepper gets more than `lanes`.

    The cells are each system at each α, as in `Task`.
    """
    found, waiting = [], wanted.copy()
    for kind in STEPPERS:
        takes = np.empty((len(systems), len(alphas)), bool)
        for row, system in enumerate(systems):
            takes[row] = takes[row - 1] if row and system is systems[row - 1] else kind.takes(system, alphas)
        cells, most = np.flatnonzero(waiting & takes.ravel()), min(kind.lane_counts[-1], lanes)
        if not len(cells) or not kind.suits(len(systems), len(cells), runs):
            continue
        together = min(runs, most // len(cells)) if len(cells) < FEW_CELLS else 1
        together = together if together * len(cells) > _FEW_LANES else 1
        if min(together * len(cells), most) >= kind.lane_counts[0]:
            waiting[cells] = False
            found += [Batch(kind, part, together) for part in np.array_split(cells, -(-len(cells) // most))]
    return found
