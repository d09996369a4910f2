"""Which stepper steps which cell."""

import numpy as np

from influence_cli.engines.simulation import annealed, classes, lanes, plain, redraw, single, sparse
from influence_cli.engines.simulation.stepper import Stepper
from influence_cli.model import System
from influence_cli.numerics.arrays import Floats, Ints

# The first that takes a cell gets it. `lanes` needs several values of α, so the rest of the grid decides
# between it and `single`; the two therefore give the same numbers, to the bit.
STEPPERS: tuple[type[Stepper], ...] = (
    classes.ClassStepper,
    redraw.RedrawStepper,
    sparse.SparseStepper,
    annealed.AnnealedStepper,
    lanes.LaneStepper,
    single.SingleStepper,
    plain.PlainStepper,
)


def assign(system: System, alphas: Floats) -> dict[type[Stepper], Ints]:
    """For each kind of stepper that is needed, the indices of the values of α that it gets."""
    assigned: dict[type[Stepper], Ints] = {}
    waiting = np.ones(len(alphas), bool)
    for kind in STEPPERS:
        taken = np.flatnonzero(waiting & kind.takes(system, alphas))
        if len(taken) >= kind.lane_counts[0]:
            assigned[kind], waiting[taken] = taken, False
    return assigned


def batches(system: System, alphas: Floats) -> list[tuple[type[Stepper], Ints]]:
    """The same, cut into what one stepper takes at once."""
    return [
        (kind, batch)
        for kind, taken in assign(system, alphas).items()
        for batch in np.array_split(taken, -(-len(taken) // kind.lane_counts[-1]))
    ]
