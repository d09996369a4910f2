"""Continuous time on a fixed network, without counting a node's inputs at each visit.

As in the plain stepper, a node is visited at its greatest possible rate, and flips with the ratio of its own
rate to that. Those greatest rates never change, so the number of visits in a unit of time is one Poisson
draw, and an alias table picks each node. It then finds its chance to flip in one of the ways of `flips.py`.
"""

from typing import NamedTuple

import numpy as np
from numpy import uint64

from influence_cli.engines import (
    ACTIVE,
    ACTIVE_AUDIENCE,
    CHANGED,
    TOTAL_AUDIENCE,
    Cost,
    Linear,
    cache_slowdown,
)
from influence_cli.engines.simulation.continuous.flips import Flips, prepare_flips
from influence_cli.engines.simulation.reference.fastest_rates import typical_visits
from influence_cli.engines.simulation.stepper import Stepper
from influence_cli.engines.simulation.wiring import wire, wiring_cost
from influence_cli.model import System, features
from influence_cli.numerics.arrays import Array, Floats, Ints
from influence_cli.numerics.jit import kernel
from influence_cli.numerics.streams import fill_words

_STEPS_AT_ONCE = 1024  # whose numbers of visits are drawn together
_AHEAD = 256  # visits that are picked before any is made, so that their loads overlap

_VISITS_NS = Linear(per_node=6, per_edge=0.15)
_TABLE_BYTES = Linear(per_node=50, per_edge=20)


class Aliases(NamedTuple):
    """Walker's alias table: a visit to a random position stays with the chance `keep`, or goes to `other`."""

    keep: Floats
    other: Array
    is_even: bool  # then it always stays

    @classmethod
    def of(cls, rates: Floats) -> "Aliases":
        """Make the table for visits in proportion to these rates."""
        keep, other = rates / (rates.mean() or 1), np.arange(len(rates), dtype=np.uint32)
        _pair_up(keep, np.flatnonzero(keep < 1), np.flatnonzero(keep >= 1), other)
        return cls(keep, other, bool(np.ptp(rates) == 0))


class VisitStepper(Stepper):
    """Steps P-F, for a rule that has rates."""

    features = frozenset({features.CONTINUOUS_TIME})

    @staticmethod
    def takes(system: System, alphas: Floats) -> Array | bool:
        return system.is_fixed and system.rule.has_rates and not system.rule.keeps_traits

    @staticmethod
    def cost(system: System, alphas: Floats) -> Cost:
        step = _VISITS_NS.scaled(*typical_visits(system)).of(system) * cache_slowdown(system)
        return wiring_cost(system, len(alphas) * step, _TABLE_BYTES.of(system))

    def begin(self) -> None:
        wiring = self.realization.of_network(wire)
        self.order, self._audience = wiring.order, wiring.audience
        self.state = self.pace.keep(self.realization.start(self.run)[self.order])
        self._random = self.pace.keep(self.random_state(self.alphas[0]))
        self._key = int(self.random_state(self.alphas[0], "visits")[0])
        self._flips, visit_rates = prepare_flips(self.realization, self.state)
        self._aliases = Aliases.of(visit_rates)
        self._mean_visits = visit_rates.sum()

    def load(self, words: Array) -> None:
        super().load(words)
        self._flips, _ = prepare_flips(self.realization, self.state)

    def advance(self, steps: range, counts: Ints) -> None:
        blocks = range(steps.start // _STEPS_AT_ONCE, steps[-1] // _STEPS_AT_ONCE + 1)
        visits = np.concatenate([self._visits_in(block) for block in blocks])[steps.start % _STEPS_AT_ONCE :]
        _advance(self._flips, self._aliases, self._audience, visits, self.state, self._random, counts[0])

    def _visits_in(self, block: int) -> Ints:
        """The number of visits in each step of a block.

        Each block has its own stream, so a run can resume.
        """
        return np.random.default_rng([self._key, block]).poisson(self._mean_visits, _STEPS_AT_ONCE)


@kernel
def _pair_up(keep: Floats, light: Ints, heavy: Ints, other: Array) -> None:
    """Fill each position that has less than its share from one that has more."""
    waiting, giver = len(light), 0
    while waiting and giver < len(heavy):
        waiting -= 1
        other[light[waiting]] = heavy[giver]
        keep[heavy[giver]] -= 1 - keep[light[waiting]]
        if keep[heavy[giver]] < 1:  # the giver now needs filling itself
            light[waiting] = heavy[giver]
            waiting += 1
            giver += 1


@kernel
def _advance(
    flips: Flips, aliases: Aliases, audience: Ints, visits: Ints, state: Array, random: Array, counts: Ints
) -> None:
    picked, words = np.empty(_AHEAD, np.uint32), np.empty(_AHEAD, np.uint64)
    scale, total_audience = len(state) * 2.0**-53, audience.sum()
    for t in range(len(counts)):
        active = active_audience = 0
        for node in range(len(state)):
            active += state[node]
            active_audience += audience[node] & -np.int64(state[node])  # a mask is faster than a product
        counts[t, ACTIVE] = active
        counts[t, ACTIVE_AUDIENCE] = active_audience
        counts[t, TOTAL_AUDIENCE] = total_audience

        for done in range(0, visits[t], _AHEAD):
            ahead = min(_AHEAD, visits[t] - done)
            fill_words(random, words, ahead)
            for i in range(ahead):
                place = np.int64(words[i] >> uint64(11)) * scale  # uniform on [0, N)
                picked[i] = first = int(place)
                if not aliases.is_even:
                    moves = place - first >= aliases.keep[uint64(first)]
                    picked[i] += moves * (aliases.other[uint64(first)] - first)  # a branch would be slower
            fill_words(random, words, ahead)
            counts[t, CHANGED] += flips.visit(picked, words, ahead, state)
