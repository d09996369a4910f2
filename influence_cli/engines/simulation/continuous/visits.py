"""Continuous time on a fixed network.

As in the plain stepper, a node is visited at its greatest possible rate, and flips with the ratio of its own
rate to that. Those greatest rates never change, so the number of visits in a unit of time is one Poisson
draw, and an alias table picks each node. It then decides in one of the ways of `flips.py`. Under the paper's
responses the number of visits is always N.
"""

import threading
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
from influence_cli.engines.simulation.continuous.flip_tables import prepare_flips
from influence_cli.engines.simulation.continuous.flips import AHEAD, AllInputs, Flips
from influence_cli.engines.simulation.reference.fastest_rates import NARROW_PEAK, typical_visits
from influence_cli.engines.simulation.reference.plain import raise_if_out_of_range
from influence_cli.engines.simulation.stepper import Stepper
from influence_cli.engines.simulation.wiring import wire, wiring_cost
from influence_cli.errors import InputError
from influence_cli.model import Realization, System, features
from influence_cli.numerics.arrays import Array, Floats, Ints
from influence_cli.numerics.jit import kernel, method
from influence_cli.numerics.sampling import Aliases, WholeNumbers
from influence_cli.numerics.streams import fill_words

_MOST_VISITS = 1e13  # in a unit of time, which would then take more than a day

# For forecasts: a visit to each node, in each way of deciding.
_BY_TABLE_NS = Linear(per_node=12, per_edge=0.2)
_ALL_INPUTS_NS = Linear(per_node=20, per_edge=0.6)
_ALL_WEIGHTS_NS = Linear(per_node=90, per_edge=1.5)
_TABLE_BYTES = Linear(per_node=50, per_edge=20)
_WEIGHTED_TABLE_BYTES = Linear(per_node=200, per_edge=70)


class Visits(NamedTuple):
    """How many visits a unit of time has, and to which positions they go."""

    number: WholeNumbers
    aliases: Aliases
    is_even: bool  # are all positions visited equally often?

    @classmethod
    def of(cls, system: System, rates: Floats) -> "Visits":
        """Prepare to visit the positions at these rates."""
        if rates.sum() > _MOST_VISITS:
            raise InputError(
                f"response: rates reach {rates.max():.3g}, which is too fast to simulate for even one unit "
                "of time; scale them down"
            )
        number = (
            WholeNumbers.poisson(rates.sum()) if system.rule.has_rates else WholeNumbers.always(len(rates))
        )
        return cls(number, Aliases.of(rates, np.array([0, len(rates)])), bool(np.ptp(rates) == 0))

    @method
    def pick_positions(self, words: Array, count: int, picked: Array) -> None:
        """Turn so many random words into positions."""
        keep, other = self.aliases.keep, self.aliases.other
        scale = len(keep) * 2.0**-53
        for i in range(count):
            place = np.int64(words[i] >> uint64(11)) * scale  # uniform on [0, N)
            picked[i] = first = int(place)
            if not self.is_even:
                moves = place - first >= keep[uint64(first)]
                picked[i] += moves * (other[uint64(first)] - first)  # a branch would be slower


class VisitStepper(Stepper):
    """Steps P-F and D-F in continuous time."""

    features = frozenset({features.CONTINUOUS_TIME, features.WEIGHTS})

    @staticmethod
    def takes(system: System, alphas: Floats) -> Array | bool:
        return system.is_fixed and system.continuous

    @staticmethod
    def cost(system: System, alphas: Floats) -> Cost:
        rule, is_weighted = system.rule, bool(system.ensemble.weighting)
        if is_weighted and (rule.keeps_traits or not rule.is_linear):
            sweep = _ALL_WEIGHTS_NS
        else:
            sweep = _ALL_INPUTS_NS if rule.keeps_traits else _BY_TABLE_NS
        step = sweep.scaled(*typical_visits(system)).of(system) * cache_slowdown(system)
        tables = _WEIGHTED_TABLE_BYTES if is_weighted else _TABLE_BYTES
        return wiring_cost(system, len(alphas) * step, tables.of(system))

    def begin(self) -> None:
        realization = self.realization
        wiring = realization.of_network(wire)
        self.order, self._audience = wiring.order, wiring.audience
        self.state = self.pace.keep(realization.start(self.run)[self.order])
        self._random = self.pace.keep(self.random_state(self.alphas[0]))
        # Each thread keeps its own tables: it may work on another rule, and a `Program` serves only one.
        self._common_flips, self._visits = realization.kept_with_network(
            f"visits of thread {threading.get_ident()}", self.system.rule.keys, lambda: _tables(realization)
        )
        self._flips = self._common_flips.for_run(realization, self.state)

    def load(self, words: Array) -> None:
        super().load(words)
        self._flips = self._common_flips.for_run(self.realization, self.state)

    def advance(self, steps: range, counts: Ints) -> None:
        flips = self._flips
        _advance(flips, self._visits, self._audience, self.state, self._random, counts[0])
        if isinstance(flips, AllInputs):
            raise_if_out_of_range(self.system.rule, flips.rules.scores)
            if flips.was_too_fast[0]:
                raise InputError(NARROW_PEAK)


def _tables(realization: Realization) -> tuple[Flips, Visits]:
    """All that the runs of one rule on one network have in common."""
    flips, visit_rates = prepare_flips(realization)
    return flips, Visits.of(realization.system, visit_rates)


@kernel
def _advance(flips: Flips, visits: Visits, audience: Ints, state: Array, random: Array, counts: Ints) -> None:
    picked, words = np.empty(AHEAD, np.uint32), np.empty(AHEAD, np.uint64)
    total_audience = audience.sum()
    for t in range(len(counts)):
        active = active_audience = 0
        for node in range(len(state)):
            active += state[node]
            active_audience += audience[node] & -np.int64(state[node])  # a mask is faster than a product
        counts[t, ACTIVE] = active
        counts[t, ACTIVE_AUDIENCE] = active_audience
        counts[t, TOTAL_AUDIENCE] = total_audience

        number = visits.number.draw_one(random)
        for done in range(0, number, AHEAD):
            ahead = min(AHEAD, number - done)
            fill_words(random, words, ahead)
            visits.pick_positions(words, ahead, picked)
            fill_words(random, words, ahead)
            counts[t, CHANGED] += flips.visit(picked, words, ahead, state)
