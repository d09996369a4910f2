"""`RestWatch`: notice when the lanes of a stepper have come to rest for good, so that stepping can stop."""

import time

import numpy as np

from influence_cli.engines import ACTIVE, CHANGED, Pace
from influence_cli.engines.simulation.observe import absorption
from influence_cli.engines.simulation.stepper import Stepper
from influence_cli.model import NEVER, Rewiring
from influence_cli.numerics.arrays import Array, Ints

_PATIENCE = 10  # step at least so many times as long as the last look took, before looking again
_SURELY_EDGES = 200  # with so many expected edge ends, a network without any is rarer than 10⁻⁴⁰


class RestWatch:
    """A look at every node is costly, so it is taken only in a lane whose last step changed nothing.

    No number depends on when it looks: a run that is at rest has been so since its last change.
    """

    def __init__(self, stepper: Stepper, pace: Pace) -> None:
        lanes = len(stepper.lanes)
        self._stepper = stepper
        self._time_of_next_look = 0.0
        self._still_since = pace.keep(np.zeros(lanes, np.int64))
        # Under a schedule this may be a later step, and then holds only if nothing changes until then.
        self._rests_from = pace.keep(np.full(lanes, NEVER))
        self._is_at_rest = pace.keep(np.zeros(lanes, bool))
        self._was_looked_at = pace.keep(np.zeros(lanes, bool))  # since its last change
        self.last_counts = pace.keep(stepper.new_counts(1)[:, 0].copy())

    def follow(self, steps: range, counts: Ints, is_last: bool) -> None:
        """Take note of what the stepper counted at these steps."""
        self.last_counts[:] = counts[:, -1]
        if self.last_counts[:, CHANGED].all():  # the usual case, and worth a short cut where cells are quick
            self._still_since[:] = steps.stop
            self._was_looked_at[:] = False
            return
        self._still_since[:] = last_change(counts, steps.start, self._still_since)
        self._was_looked_at &= ~counts[..., CHANGED].any(axis=1)
        began = time.perf_counter()
        if began >= self._time_of_next_look or is_last:
            for lane in np.flatnonzero((self._still_since < steps.stop) & ~self._was_looked_at).tolist():
                self._look_at(lane)
            self._time_of_next_look = began + _PATIENCE * (time.perf_counter() - began)
        is_at_rest = self._was_looked_at & (self._rests_from != NEVER) & (self._rests_from < steps.stop)
        for lane in np.flatnonzero(is_at_rest & ~self._is_at_rest).tolist():
            self._is_at_rest[lane] = True
            self._stepper.retire(lane)

    def _look_at(self, lane: int) -> None:
        self._was_looked_at[lane], self._rests_from[lane] = True, NEVER
        if absorption.can_judge(self._stepper.lanes[lane].realization.system):
            since, active = int(self._still_since[lane]), int(self.last_counts[lane, ACTIVE])
            self._rests_from[lane] = self._stepper.rests_from(lane, since, active)

    def may_stop(self) -> bool:
        """Will every later step repeat `last_counts`, and can those steps be left out?"""
        system = self._stepper.system
        if self._stepper.is_forked and self.last_counts[:, ACTIVE].any():  # it can still be disturbed
            return False
        if system.rewiring is not Rewiring.REDRAW:
            return bool(self._is_at_rest.all())
        # Under redraw, ρ also depends on each new network, unless all nodes are in one state.
        active = self.last_counts[:, ACTIVE]
        surely_has_edges = system.nodes * system.ensemble.mean_degree > _SURELY_EDGES
        rho_is_constant = (active == 0) | ((active == system.nodes) & surely_has_edges)
        return bool((self._is_at_rest & rho_is_constant).all())

    def times(self) -> tuple[Ints, Ints]:
        """For each lane, the step of absorption and the step of extinction."""
        _, extinction = rest_times(self._is_at_rest, self._still_since, self.last_counts)
        return np.where(self._is_at_rest, self._rests_from, NEVER), extinction


def last_change(counts: Ints, first_step: int, earlier: Ints | int) -> Ints:
    """For each lane, the step that its last change led to; or `earlier`, if these steps changed nothing."""
    changed = counts[..., CHANGED] != 0
    still_steps_at_end = changed[..., ::-1].argmax(axis=-1)
    return np.where(changed.any(axis=-1), first_step + changed.shape[-1] - still_steps_at_end, earlier)


def rest_times(is_at_rest: Array, still_since: Ints, last_counts: Ints) -> tuple[Ints, Ints]:
    """The steps of absorption and of extinction. Extinction is absorption with no node active."""
    is_extinct = is_at_rest & (last_counts[..., ACTIVE] == 0)
    return np.where(is_at_rest, still_since, NEVER), np.where(is_extinct, still_since, NEVER)
