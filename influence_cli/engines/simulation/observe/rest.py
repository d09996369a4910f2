"""`RestWatch`: notice when the lanes of a stepper have come to rest for good, so that stepping can stop."""

import time

import numpy as np

from influence_cli.engines import ACTIVE, CHANGED, Pace, new_counts
from influence_cli.engines.simulation.stepper import Stepper
from influence_cli.model import Rewiring
from influence_cli.numerics.arrays import Array, Ints

NEVER = -1  # as the result file writes it

_PATIENCE = 10  # step at least so many times as long as the last look took, before looking again
_SURELY_EDGES = 200  # with so many expected edge ends, a network without any is rarer than 10⁻⁴⁰


class RestWatch:
    """A look at every node is costly, so it is taken only in a lane whose last step changed nothing.

    No number depends on when it looks: a run that is at rest has been so since its last change.
    """

    def __init__(self, stepper: Stepper, pace: Pace) -> None:
        self._stepper, self._next_look = stepper, 0.0
        self._still_since = pace.keep(np.zeros(len(stepper.lanes), np.int64))
        self._at_rest, self._looked = pace.keep(np.zeros((2, len(stepper.lanes)), bool))
        self.last_counts = pace.keep(new_counts(len(stepper.lanes)))

    def follow(self, steps: range, counts: Ints, is_last: bool) -> None:
        """Take note of some steps."""
        self.last_counts[:] = counts[:, -1]
        if self.last_counts[:, CHANGED].all():  # the usual case, and worth a short cut where cells are quick
            self._still_since[:], self._looked[:] = steps.stop, False
            return
        self._still_since[:] = last_change(counts, steps.start, self._still_since)
        self._looked &= ~counts[..., CHANGED].any(axis=1)
        if (began := time.perf_counter()) >= self._next_look or is_last:
            for lane in np.flatnonzero((self._still_since < steps.stop) & ~self._looked):
                frozen = self._stepper.alphas[lane] == 0 and not self._stepper.system.continuous
                self._at_rest[lane], self._looked[lane] = frozen or self._stepper.is_absorbed(int(lane)), True
            self._next_look = began + _PATIENCE * (time.perf_counter() - began)

    def may_stop(self) -> bool:
        """Will every later step repeat `last_counts`? Under redraw, ρ also depends on each new network."""
        system, active = self._stepper.system, self.last_counts[:, ACTIVE]
        if system.rewiring is not Rewiring.REDRAW:
            return bool(self._at_rest.all())
        all_on = (active == system.nodes) & (system.nodes * system.ensemble.mean_degree > _SURELY_EDGES)
        return bool((self._at_rest & ((active == 0) | all_on)).all())

    def times(self) -> tuple[Ints, Ints]:
        """For each lane, the step of absorption and that of extinction."""
        return rest_times(self._at_rest, self._still_since, self.last_counts)


def last_change(counts: Ints, first_step: int, earlier: Ints | int) -> Ints:
    """For each lane, the step that its last change led to; or `earlier`, if these steps changed nothing."""
    changed = counts[..., CHANGED] != 0
    return np.where(
        changed.any(axis=-1), first_step + changed.shape[-1] - changed[..., ::-1].argmax(axis=-1), earlier
    )


def rest_times(at_rest: Array, since: Ints, last_counts: Ints) -> tuple[Ints, Ints]:
    """The step of absorption, and the same where no node is active then."""
    return np.where(at_rest, since, NEVER), np.where(at_rest & (last_counts[..., ACTIVE] == 0), since, NEVER)
