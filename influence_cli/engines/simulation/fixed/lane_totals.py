"""What is observed of all the lanes at each step: active nodes, also by group; their audience; a hash."""

from typing import NamedTuple

import numpy as np
from numpy import uint64

from influence_cli.engines import ACTIVE, ACTIVE_AUDIENCE, FIRST_GROUP
from influence_cli.engines.simulation.fixed.lane_draws import Scratch
from influence_cli.engines.simulation.fixed.lane_groups import LaneGroups
from influence_cli.engines.simulation.wiring import Wiring
from influence_cli.numerics import bitslice
from influence_cli.numerics.arrays import Array, Ints
from influence_cli.numerics.bitslice import Listed
from influence_cli.numerics.jit import inline, kernel
from influence_cli.numerics.words import load, new_words, places_of, repeated, store, words_like

_HASHED_AT_ONCE = 256  # words
_HASH_BITS = 64


class Totals(NamedTuple):
    """Some positions in tiers, and the room in which one thread adds them up.

    The first tiers hold every position once, by its audience. Then each group but the last has a tier, with
    the positions that belong to it in some lane.
    """

    members: Listed
    starts: Ints  # each tier's first entry of `members`, and then their number
    audience: Ints  # of one member of each of the first tiers, and 0 for the others
    first_of_groups: int  # the first tier that is a group's
    belongs: Array  # for each entry of those tiers, the lanes in which it counts. Empty if that is always all
    positions: Ints  # of those entries
    active: Array  # the planes of the number of active nodes
    active_audience: Array  # the planes of their audience
    register: Array  # for the hash

    @classmethod
    def of(
        cls, wiring: Wiring, part: slice, groups: LaneGroups, count: int, lanes: int, state: Array
    ) -> "Totals":
        """Prepare for a part of the positions, of a state with so many lanes, and for `count` groups."""
        audience = wiring.audience[part]
        narrow = audience.astype(np.min_scalar_type(audience.max(initial=0)))  # so that it is a radix sort
        sizes = np.bincount(audience)
        tiers, masks = [], [state[:0]]
        for group in range(count - 1):
            tiers.append(part.start + np.flatnonzero((groups.group_of[part] == group).any(axis=1)))
            if groups.differ:
                masks.append(groups.words(np.arange(count) == group, state)[tiers[-1]])
        belongs = words_like(state, sum(map(len, masks)))
        np.concatenate(masks, out=belongs)
        members = np.concatenate([part.start + np.argsort(narrow, kind="stable"), *tiers])
        return cls(
            members=Listed(places_of(members, state)),
            starts=np.cumsum([0, *sizes[sizes > 0], *map(len, tiers)]),
            audience=np.pad(np.flatnonzero(sizes), (0, len(tiers))),
            first_of_groups=int(np.count_nonzero(sizes)),
            belongs=belongs,
            positions=members[len(audience) :].copy(),
            active=new_words(len(audience).bit_length(), lanes),
            active_audience=new_words(int(audience.sum()).bit_length(), lanes),
            register=new_words(_HASH_BITS + _HASHED_AT_ONCE, lanes),
        )


@kernel
def count_active(totals: Totals, state: Array, room: Array, scratch: Scratch, counts: Ints) -> None:
    """Set counts[lane] at `ACTIVE`, at `ACTIVE_AUDIENCE` and for each group.

    `room` is an array like the state, of which the positions of `totals` may be overwritten.
    """
    _add_up(totals, state, range(totals.first_of_groups), scratch.planes)
    report(totals.active, scratch, counts[:, ACTIVE])
    report(totals.active_audience, scratch, counts[:, ACTIVE_AUDIENCE])
    if counts.shape[1] == FIRST_GROUP:
        return
    for lane in range(len(counts)):
        counts[lane, -1] = counts[lane, ACTIVE]
    skipped = totals.starts[totals.first_of_groups]
    for tier in range(totals.first_of_groups, len(totals.audience)):
        if len(totals.belongs):
            for entry in range(
                uint64(totals.starts[tier] - skipped), uint64(totals.starts[tier + 1] - skipped)
            ):
                position = totals.positions[entry]
                store(room, position, load(state, position) & load(totals.belongs, entry))
        _add_up(totals, room if len(totals.belongs) else state, range(tier, tier + 1), scratch.planes)
        column = FIRST_GROUP + tier - totals.first_of_groups
        report(totals.active, scratch, counts[:, column])
        for lane in range(len(counts)):
            counts[lane, -1] -= counts[lane, column]


@kernel
def _add_up(totals: Totals, state: Array, tiers: range, planes: Array) -> None:
    """Set `totals.active` and `totals.active_audience` to the sums over some tiers."""
    active, active_audience = totals.active, totals.active_audience
    _clear(active)
    _clear(active_audience)
    for tier in tiers:
        start = totals.starts[tier]
        size = totals.starts[tier + 1] - start
        height = bitslice.bit_length(size)
        bitslice.count(state, totals.members, start, size, planes, height)
        bitslice.add_multiple(active, planes, height, 1)
        bitslice.add_multiple(active_audience, planes, height, totals.audience[tier])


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
