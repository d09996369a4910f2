"""Continuous time on a fixed network, without counting a node's inputs at each visit.

As in the plain stepper, a node is visited at its greatest possible rate, and flips with the ratio of its own
rate to that. Those greatest rates never change, so the number of visits in a unit of time is one Poisson
draw, and an alias table picks each node. It then finds its rate in one of the ways of `visit_rates`.
"""

from typing import NamedTuple

import numpy as np
from numpy import uint64

from influence_cli.engines import ACTIVE, CHANGED, HEARD, TOTAL, Cost, by_size, cache_slowdown
from influence_cli.engines.simulation.continuous.flips import KeptCounts, OneInput, visit_rates
from influence_cli.engines.simulation.reference.rates import typical_rates
from influence_cli.engines.simulation.stepper import Stepper
from influence_cli.engines.simulation.wiring import wire, wiring_cost
from influence_cli.model import System
from influence_cli.numerics.arrays import Array, Floats, Ints
from influence_cli.numerics.jit import kernel
from influence_cli.numerics.streams import fill_words

_DRAWN_AT_ONCE = 1024  # numbers of visits
_AHEAD = 256  # visits that are picked before any is made, so that their loads overlap


class Aliases(NamedTuple):
    """Walker's alias table: a visit to a random position stays with the chance `keep`, or goes to `other`."""

    keep: Floats
    other: Array
    is_even: bool  # then it always stays

    @classmethod
    def of(cls, rates: Floats) -> "Aliases":
        """For visits in proportion to these rates."""
        keep, other = rates / (rates.mean() or 1), np.arange(len(rates), dtype=np.uint32)
        _pair_up(keep, np.flatnonzero(keep < 1), np.flatnonzero(keep >= 1), other)
        return cls(keep, other, bool(np.ptp(rates) == 0))


class VisitStepper(Stepper):
    """It takes the P design of a rule that has rates."""

    @staticmethod
    def takes(system: System, alphas: Floats) -> Array | bool:
        is_still = system.is_fixed and not (system.has_turnover or system.ensemble.weighting)
        return is_still and system.rule.has_rates and not system.rule.keeps_traits

    @staticmethod
    def cost(system: System, alphas: Floats) -> Cost:
        per_node, per_edge = typical_rates(system)
        step = by_size(system, per_node=6 * per_node, per_edge=0.15 * per_edge) * cache_slowdown(system)
        cost = wiring_cost(system, len(alphas) * step)
        return cost._replace(memory=cost.memory + by_size(system, per_node=50, per_edge=20))

    def begin(self) -> None:
        wiring = self.realization.of_network(wire)
        self.order, self._audience = wiring.order, wiring.audience
        self.state = self.pace.keep(self.realization.start(self.run)[self.order])
        self._random = self.pace.keep(self.random_state(self.alphas[0]))
        self._key = int(self.random_state(self.alphas[0], "visits")[0])
        self._rates, fastest = visit_rates(self.realization, self.state)
        self._aliases, self._total = Aliases.of(fastest), fastest.sum()

    def load(self, words: Array) -> None:
        super().load(words)
        self._rates = visit_rates(self.realization, self.state)[0]

    def advance(self, steps: range, counts: Ints) -> None:
        blocks = range(steps.start // _DRAWN_AT_ONCE, steps[-1] // _DRAWN_AT_ONCE + 1)
        drawn = [np.random.default_rng([self._key, i]).poisson(self._total, _DRAWN_AT_ONCE) for i in blocks]
        visits = np.concatenate(drawn)[steps.start % _DRAWN_AT_ONCE :]
        _advance(self._rates, self._aliases, self._audience, visits, self.state, self._random, counts[0])


@kernel
def _pair_up(keep: Floats, light: Ints, heavy: Ints, other: Array) -> None:
    """Fill each position that has less than its share from one that has more."""
    waiting, giver = len(light), 0
    while waiting and giver < len(heavy):
        waiting -= 1
        other[light[waiting]] = heavy[giver]
        keep[heavy[giver]] -= 1 - keep[light[waiting]]
        if keep[heavy[giver]] < 1:
            light[waiting], waiting, giver = heavy[giver], waiting + 1, giver + 1


@kernel
def _advance(
    rates: OneInput | KeptCounts,
    aliases: Aliases,
    audience: Ints,
    visits: Ints,
    state: Array,
    random: Array,
    counts: Ints,
) -> None:
    picked, words = np.empty(_AHEAD, np.uint32), np.empty(_AHEAD, np.uint64)
    scale, total = len(state) * 2.0**-53, audience.sum()
    for t in range(len(counts)):
        active = heard = 0
        for node in range(len(state)):
            active, heard = active + state[node], heard + (audience[node] & -np.int64(state[node]))
        counts[t, ACTIVE], counts[t, HEARD], counts[t, TOTAL] = active, heard, total
        for done in range(0, visits[t], _AHEAD):
            ahead = min(_AHEAD, visits[t] - done)
            fill_words(random, words, ahead)
            for i in range(ahead):
                place = np.int64(words[i] >> uint64(11)) * scale
                picked[i] = first = int(place)
                if not aliases.is_even:
                    moves = place - first >= aliases.keep[uint64(first)]
                    picked[i] += moves * (aliases.other[uint64(first)] - first)
            fill_words(random, words, ahead)
            counts[t, CHANGED] += rates.visit(picked, words, ahead, state)
