"""Confirm on the states a cycle that hashes have found, and take it apart into microperiods."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from influence_cli.engines.simulation.observe.cycle_ids import cycle_ids, scrambled, signatures
from influence_cli.engines.simulation.stepper import Stepper
from influence_cli.numerics.arrays import Array, Ints
from influence_cli.numerics.words import word_of

_STEPS_AT_ONCE = 4096


class HashCollisionError(Exception):
    """Two different states had one hash. The search must be repeated with another salt."""


class Cycle(NamedTuple):
    """The cycle of one run. Its arrays are by position."""

    first_state: Array  # the run's state at its collapse
    microperiods: Ints
    cycle_id: np.uint64


def confirm_cycles(
    stepper: Stepper, lanes: Ints, approaches: Array, leads: Ints, period: int
) -> Iterator[Cycle]:
    """Yield the cycle of each run.

    The runs have one period. Each is replayed in one of the `lanes`, from its packed state in `approaches`,
    which it had so many steps before the collapse as `leads` says.

    A node's microperiod divides the period. For each prime power q that does too, a copy of the run that is
    period / q steps ahead shows which nodes repeat that soon. So memory does not grow with the period.
    """
    nodes = len(stepper.state)

    def stepped(state: Array, steps: int) -> Array:
        stepper.load(state)
        for done in range(0, steps, _STEPS_AT_ONCE):
            span = range(min(_STEPS_AT_ONCE, steps - done))
            stepper.advance(span, stepper.new_counts(len(span)))
        return stepper.state.copy()

    for lane, packed in zip(lanes, approaches, strict=True):
        stepper.set_lane(lane, np.unpackbits(packed, count=nodes))
    state, clock = stepper.state.copy(), 0
    collapsed = np.zeros_like(state)
    for lead in np.unique(leads):
        state = stepped(state, lead - clock)
        clock = lead
        collapsed |= state & word_of(lanes[leads == lead], state)

    factors = list(_prime_powers(period))
    copies = [stepped(collapsed, period // power) for _, power in factors]
    state = collapsed
    differs = [np.zeros_like(state) for _ in factors]
    sums = np.zeros(len(stepper.lanes), np.uint64)
    for _ in range(period):
        sums += scrambled(signatures(stepper, state))
        for i, copy in enumerate(copies):
            differs[i] |= state ^ copy
            copies[i] = stepped(copy, 1)
        state = stepped(state, 1)

    if ((state ^ collapsed) & word_of(lanes, state)).any():
        raise HashCollisionError
    ids = cycle_ids(sums)
    for lane in lanes:
        microperiods = np.full(nodes, period)
        for (prime, _), words in zip(factors, differs, strict=True):
            microperiods[stepper.lane(lane, words) == 0] //= prime
        yield Cycle(stepper.lane(lane, collapsed), microperiods, ids[lane])


def _prime_powers(number: int) -> Iterator[tuple[int, int]]:
    """Each prime p with each of its powers that divide the number: 12 gives (2, 2), (2, 4), (3, 3)."""
    prime = 2
    while number > 1:
        power = 1
        while number % prime == 0:
            number, power = number // prime, power * prime
            yield prime, power
        prime += 1
