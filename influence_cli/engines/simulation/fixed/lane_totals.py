"""What is observed of all the lanes at each step: their active nodes, those nodes' audience, and a hash."""

from typing import NamedTuple

import numpy as np

from influence_cli.engines import ACTIVE, ACTIVE_AUDIENCE
from influence_cli.engines.simulation.fixed.lane_draws import Scratch
from influence_cli.engines.simulation.wiring import Wiring
from influence_cli.numerics import bitslice
from influence_cli.numerics.arrays import Array, Ints
from influence_cli.numerics.bitslice import Listed
from influence_cli.numerics.jit import inline, kernel
from influence_cli.numerics.words import load, new_words, places_of, repeated, store

_HASHED_AT_ONCE = 256  # words
_HASH_BITS = 64


class Totals(NamedTuple):
    """Some positions in tiers of equal audience, and the room in which one thread adds them up."""

    members: Listed
    starts: Ints  # each tier's first entry of `members`, and then their number
    audience: Ints  # of one member of each tier
    active: Array  # the planes of the number of active nodes
    active_audience: Array  # the planes of their audience
    register: Array  # for the hash

    @classmethod
    def of(cls, wiring: Wiring, first: int, last: int, lanes: int, state: Array) -> "Totals":
        """Prepare for the positions from `first` up to `last`, of a state with so many lanes."""
        audience = wiring.audience[first:last]
        narrow = audience.astype(np.min_scalar_type(audience.max(initial=0)))  # so that it is a radix sort
        sizes = np.bincount(audience)
        return cls(
            members=Listed(places_of(first + np.argsort(narrow, kind="stable"), state)),
            starts=np.append(0, np.cumsum(sizes[sizes > 0])),
            audience=np.flatnonzero(sizes),
            active=new_words(len(audience).bit_length(), lanes),
            active_audience=new_words(int(audience.sum()).bit_length(), lanes),
            register=new_words(_HASH_BITS + _HASHED_AT_ONCE, lanes),
        )


@kernel
def count_active(totals: Totals, state: Array, scratch: Scratch, counts: Ints) -> None:
    """Set counts[lane] at `ACTIVE` and `ACTIVE_AUDIENCE`."""
    active, active_audience, planes = totals.active, totals.active_audience, scratch.planes
    _clear(active)
    _clear(active_audience)
    for tier in range(len(totals.audience)):
        start = totals.starts[tier]
        size = totals.starts[tier + 1] - start
        height = bitslice.bit_length(size)
        bitslice.count(state, totals.members, start, size, planes, height)
        bitslice.add_multiple(active, planes, height, 1)
        bitslice.add_multiple(active_audience, planes, height, totals.audience[tier])
    report(active, scratch, counts[:, ACTIVE])
    report(active_audience, scratch, counts[:, ACTIVE_AUDIENCE])


@kernel
def hash_lanes(totals: Totals, state: Array, salt: int, scratch: Scratch, hashes: Array) -> None:
    """Set hashes[lane] to a 64-bit CRC of that lane's whole state. All lanes share the work.

    Without salt the polynomial is x⁶⁴ + x⁴ + x³ + x + 1, which is primitive.
    """
    register = totals.register
    _clear(register[:_HASH_BITS])
    for start in range(0, len(state), _HASHED_AT_ONCE):
        size = min(_HASHED_AT_ONCE, len(state) - start)
        for i in range(size):
            taps = load(register, i) ^ load(register, i + 1) ^ load(register, i + 3)
            store(register, i + _HASH_BITS, load(state, start + i) ^ taps ^ load(register, i + 4 + salt))
        for i in range(_HASH_BITS):
            store(register, i, load(register, size + i))
    report(register[:_HASH_BITS], scratch, hashes)


@kernel
def report(planes: Array, scratch: Scratch, by_lane: Array) -> bool:
    """Write each lane's number from the planes into `by_lane`. Return whether any of them is not 0."""
    numbers = scratch.numbers
    bitslice.unslice(planes, len(planes), scratch.eight_words, scratch.flags, numbers)
    found = False
    for lane in range(len(by_lane)):
        by_lane[lane] = numbers[(lane & 7) * (len(numbers) >> 3) + (lane >> 3)]  # see `unsliced_order`
        found |= by_lane[lane] != 0
    return found


@inline
def _clear(planes: Array) -> None:
    for plane in range(len(planes)):
        store(planes, plane, repeated(planes, 0))
