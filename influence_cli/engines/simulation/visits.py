"""Continuous time on a fixed network: each node keeps its count of active inputs.

A visit is then one look-up, and only a flip touches the neighbours. As in the plain stepper, a node is
visited at its greatest possible rate and flips with the ratio of its own rate to that. Those rates never
change, so the number of visits in a unit of time is one Poisson draw, and an alias table picks each node.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy import uint64

from influence_cli.engines import ACTIVE, CHANGED, HEARD, TOTAL, Cost, by_size, cache_slowdown
from influence_cli.engines.simulation.neighbours import Edges
from influence_cli.engines.simulation.rates import typical_rates
from influence_cli.engines.simulation.stepper import Stepper
from influence_cli.engines.simulation.wiring import wire, wire_in_order, wiring_cost
from influence_cli.model import Realization, System
from influence_cli.numerics.arrays import Array, Floats, Ints
from influence_cli.numerics.jit import kernel
from influence_cli.numerics.streams import uniform

_DRAWN_AT_ONCE = 1024  # numbers of visits
_AHEAD = 256  # visits that are picked before any is made, so that their loads overlap
_BLOCK = 4  # readers that are told of a flip in one go


class Visits(NamedTuple):
    """A visited node flips with chances[entry]. Its entry is firsts[position] + 2 j + own."""

    chances: Floats
    firsts: Ints
    rate: float  # of all visits together
    keep: Floats  # a visit to a random position stays there with this chance,
    alias: Array  # and otherwise goes to this one

    @classmethod
    def of(cls, realization: Realization) -> "Visits":
        """Tabulate a rule on its network."""
        wiring = realization.of_network(wire)
        table = realization.system.rule.scores(wiring.degrees)
        fastest, rows = table.fastest(), table.values.reshape(-1, (table.degrees + 1).sum())
        rates = np.abs(np.column_stack([rows[0], 1 - rows[-1]]))
        bounds = np.repeat(fastest[table.degrees], table.degrees + 1)[:, None]
        chances = np.divide(rates, bounds, out=np.zeros_like(rates), where=bounds > 0).ravel()
        total = fastest[wiring.inputs].sum()
        keep, alias = (
            fastest[wiring.inputs] * (len(wiring.inputs) / (total or 1)),
            np.arange(len(wiring.inputs)),
        )
        _pair_up(keep, np.flatnonzero(keep < 1), np.flatnonzero(keep >= 1), alias)
        return cls(chances, 2 * table.offsets[0, wiring.inputs], total, keep, alias.astype(np.uint32))


class VisitStepper(Stepper):
    """It takes the P design of a rule that has rates."""

    @staticmethod
    def takes(system: System, alphas: Floats) -> Array | bool:
        is_still = system.is_fixed and not (system.has_turnover or system.ensemble.weighting)
        return is_still and system.rule.has_rates and not system.rule.keeps_traits

    @staticmethod
    def cost(system: System, alphas: Floats) -> Cost:
        per_node, per_edge = typical_rates(system)
        step = by_size(system, per_node=12 * per_node, per_edge=0.25 * per_edge) * cache_slowdown(system)
        return wiring_cost(system, len(alphas) * step)

    def begin(self) -> None:
        realization = self.realization
        self._wiring, self._readers = realization.of_network(wire), realization.of_network(_readers)
        self._visits, self.order = realization.derived(Visits.of), self._wiring.order
        self.state = self.pace.keep(realization.start(self.run)[self.order])
        self._random = self.pace.keep(self.random_state(self.alphas[0]))
        self._key = int(self.random_state(self.alphas[0], "visits")[0])

        edges = self._wiring.edges
        seen = np.diff(np.append(0, np.cumsum(self.state[edges.sources], dtype=np.int64))[edges.starts])
        kind = np.min_scalar_type(max(len(self._visits.chances), 2**31))
        self._entries = np.pad(self._visits.firsts + 2 * seen + self.state, (0, _BLOCK)).astype(kind)

    def advance(self, steps: range, counts: Ints) -> None:
        blocks = range(steps.start // _DRAWN_AT_ONCE, steps[-1] // _DRAWN_AT_ONCE + 1)
        drawn = [
            np.random.default_rng([self._key, i]).poisson(self._visits.rate, _DRAWN_AT_ONCE) for i in blocks
        ]
        visits = np.concatenate(drawn)[steps.start % _DRAWN_AT_ONCE :]
        _advance(
            self._visits, self._readers, self._wiring.audience, visits, self._entries, self._random, counts[0]
        )
        self.state[:] = self._entries[:-_BLOCK] & 1


def _readers(realization: Realization) -> Edges:
    """For each position, those that read it. Spare positions beyond the last fill each list's last block."""
    network = realization.network
    backwards = replace(network, directed=network.directed[:, ::-1])
    exact = wire_in_order(backwards, realization.of_network(wire).order)
    lengths = np.diff(exact.starts)
    starts = np.append(0, np.cumsum(-(-lengths // _BLOCK) * _BLOCK))
    spare = np.arange(network.nodes, network.nodes + _BLOCK, dtype=np.min_scalar_type(network.nodes + 2**15))
    padded = np.tile(spare, starts[-1] // _BLOCK)
    padded[np.arange(len(exact.sources)) + np.repeat((starts - exact.starts)[:-1], lengths)] = exact.sources
    return Edges(starts, padded)


@kernel
def _pair_up(keep: Floats, light: Ints, heavy: Ints, alias: Ints) -> None:
    """Walker's alias method: fill each position that has less than its share from one that has more."""
    waiting, giver = len(light), 0
    while waiting and giver < len(heavy):
        waiting -= 1
        alias[light[waiting]] = heavy[giver]
        keep[heavy[giver]] -= 1 - keep[light[waiting]]
        if keep[heavy[giver]] < 1:
            light[waiting], waiting, giver = heavy[giver], waiting + 1, giver + 1


@kernel
def _advance(
    table: Visits, readers: Edges, audience: Ints, visits: Ints, entries: Array, random: Array, counts: Ints
) -> None:
    nodes, sources = len(audience), readers.sources
    picked, tests = np.empty(_AHEAD, np.uint32), np.empty(_AHEAD)
    active = heard = total = 0
    for i in range(nodes):
        active, heard = active + (entries[i] & 1), heard + (entries[i] & 1) * audience[i]
        total += audience[i]
    for t in range(len(counts)):
        counts[t, ACTIVE], counts[t, HEARD], counts[t, TOTAL], flips = active, heard, total, 0
        for done in range(0, visits[t], _AHEAD):
            ahead = min(_AHEAD, visits[t] - done)
            for i in range(ahead):
                place, tests[i] = uniform(random) * nodes, uniform(random)
                first = uint64(int(place))
                moves = place - int(place) >= table.keep[first]
                picked[i] = int(place) + moves * (table.alias[first] - int(place))
            for i in range(ahead):
                node = picked[i]
                if tests[i] < table.chances[entries[node]]:
                    change = -1 if entries[node] & 1 else 1
                    entries[node] += change
                    edge, stop = uint64(readers.starts[node]), uint64(readers.starts[node + 1])
                    while edge < stop:
                        for offset in range(_BLOCK):
                            entries[sources[edge + uint64(offset)]] += 2 * change
                        edge += uint64(_BLOCK)
                    active, heard, flips = active + change, heard + change * audience[node], flips + 1
        counts[t, CHANGED] = flips
