"""Confirm on the states a cycle that hashes have found, and take it apart into microperiods."""

from collections.abc import Iterator

import numpy as np

from influence_cli.engines import new_counts
from influence_cli.engines.simulation.stepper import Stepper
from influence_cli.numerics.arrays import Array, Ints
from influence_cli.numerics.words import word_of


class HashCollisionError(Exception):
    """Two different states had one hash. The search must be repeated with another salt."""


def confirm_cycles(
    stepper: Stepper, lanes: Ints, approaches: Array, leads: Ints, period: int
) -> Iterator[tuple[Array, Ints]]:
    """For runs of one period, each in the lane given: each one's state at collapse and its microperiods.

    A node's microperiod divides the period. For each prime power q that does too, a copy of the run that is
    period / q steps ahead shows which nodes repeat that soon. So memory does not grow with the period.
    """
    nodes = len(stepper.state)

    def stepped(state: Array, steps: int) -> Array:
        stepper.load(state)
        for done in range(0, steps, 4096):
            span = range(min(4096, steps - done))
            stepper.advance(span, new_counts(len(stepper.lanes), len(span)))
        return stepper.state.copy()

    for lane, packed in zip(lanes, approaches, strict=True):
        stepper.set_lane(lane, np.unpackbits(packed, count=nodes))
    state, clock = stepper.state.copy(), 0
    collapsed = np.zeros_like(state)
    for lead in np.unique(leads):
        state, clock = stepped(state, lead - clock), lead
        collapsed |= state & word_of(lanes[leads == lead], state)

    factors = list(_prime_powers(period))
    state, copies = collapsed, [stepped(collapsed, period // power) for _, power in factors]
    differs = [np.zeros_like(state) for _ in factors]
    for _ in range(period):
        for i, copy in enumerate(copies):
            differs[i] |= state ^ copy
            copies[i] = stepped(copy, 1)
        state = stepped(state, 1)

    if ((state ^ collapsed) & word_of(lanes, state)).any():
        raise HashCollisionError
    for lane in lanes:
        microperiods = np.full(nodes, period)
        for (prime, _), words in zip(factors, differs, strict=True):
            microperiods[stepper.lane(lane, words) == 0] //= prime
        yield stepper.lane(lane, collapsed), microperiods


def _prime_powers(number: int) -> Iterator[tuple[int, int]]:
    """Each prime p with each of its powers that divide the number: 12 gives (2, 2), (2, 4), (3, 3)."""
    prime = 2
    while number > 1:
        power = 1
        while number % prime == 0:
            number, power = number // prime, power * prime
            yield prime, power
        prime += 1
