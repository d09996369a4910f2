"""D-F where nodes draw their traits at random: the average over traits, as a finite sum.

A node has two uniform levels, u and v, and wants to be on when u < first and v < second; see
`Chances.scores`. The scores that it met cut the unit square into rectangles, in each of which its steps have
one and the same chance.
"""

import math

import numpy as np

from influence_cli.inference.likelihoods.histories import IMPOSSIBLE_COST, Deterministic, Histories
from influence_cli.numerics.arrays import Array, Floats
from influence_cli.numerics.jit import inline, kernel

_NEGLIGIBLE_COST = 800.0  # exp(−cost) is 0 in double precision


class RandomTraits(Deterministic):
    """The likelihood of nodes that keep a level, or two thresholds that were drawn independently."""

    def terms(self, x: Floats) -> Floats:
        first, second = self.chances.scores(x)
        if np.isnan(first).any() or np.isnan(second).any():
            return np.full(len(self.weights), -np.inf)
        is_on = self.chances.situations.own.astype(bool)
        return _log_chances(self.histories, is_on, first, second, *self.costs(x))


@kernel
def _log_chances(
    histories: Histories, is_on: Array, first: Floats, second: Floats, flip_cost: Floats, stay_cost: Floats
) -> Floats:
    """ln of the chance of each history. A cost is −ln of a chance."""
    starts, situation, stays, flips = histories
    found = np.empty(len(starts) - 1)
    longest = np.diff(starts).max()
    cuts, changes, bands = np.empty(longest + 1), np.empty(longest + 1), np.empty(longest + 1)
    for history in range(len(found)):
        entries = range(np.uint64(starts[history]), np.uint64(starts[history + 1]))

        # Each time that the node turned on, both levels were below their scores.
        highest_u, highest_v, updates = 1.0, 1.0, 0.0
        for entry in entries:
            if flips[entry]:
                s = situation[entry]
                updates += flips[entry] * flip_cost[s]
                if not is_on[s]:
                    highest_u, highest_v = min(highest_u, first[s]), min(highest_v, second[s])

        band_count = 0
        for entry in entries:
            if 0 < second[situation[entry]] < highest_v:
                band_count = _insert(bands, changes, band_count, second[situation[entry]], 0.0)
        bands[band_count] = highest_v

        least, total, v = math.inf, 0.0, 0.0  # so far the chance is total × exp(−least)
        for band in range(band_count + 1):
            # In this band of v, the node wants to be on below a score in u, which is `first` or else 0.
            # Each time that it turned off, u was at least that score.
            u = 0.0
            for entry in entries:
                s = situation[entry]
                if flips[entry] and is_on[s] and second[s] > v:
                    u = max(u, first[s])
            if u < highest_u:
                cost, cut_count = 0.0, 0  # the cost of the stays just above u, and where it changes
                for entry in entries:
                    s = situation[entry]
                    score, staying = first[s] if second[s] > v else 0.0, stays[entry] * stay_cost[s]
                    if (u < score) != is_on[s]:
                        cost += staying
                    if u < score < highest_u:
                        cut_count = _insert(
                            cuts, changes, cut_count, score, staying if is_on[s] else -staying
                        )
                cuts[cut_count], changes[cut_count] = highest_u, 0.0
                for cut in range(cut_count + 1):
                    least, total = _add(least, total, cost, (cuts[cut] - u) * (bands[band] - v))
                    u, cost = cuts[cut], cost + changes[cut]
            v = bands[band]
        found[history] = math.log(total) - least - updates if least < IMPOSSIBLE_COST / 2 else -math.inf
    return found


@inline
def _insert(places: Floats, amounts: Floats, count: int, place: float, amount: float) -> int:
    """Enter an amount in a sorted list of `count` places, and return how many there are then."""
    at = count
    while at and places[at - 1] > place:
        at -= 1
    if at and places[at - 1] == place:
        amounts[at - 1] += amount
        return count
    for later in range(count, at, -1):
        places[later], amounts[later] = places[later - 1], amounts[later - 1]
    places[at], amounts[at] = place, amount
    return count + 1


@inline
def _add(least: float, total: float, cost: float, area: float) -> tuple[float, float]:
    """total × exp(−least) + area × exp(−cost), in the same form, which cannot underflow."""
    if area <= 0 or cost > least + _NEGLIGIBLE_COST:
        return least, total
    if cost >= least:
        return least, total + area * math.exp(least - cost)
    return cost, area + (total * math.exp(cost - least) if total else 0.0)
