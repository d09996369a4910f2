"""Two ways for a visited node to find its chance to flip. Both give the exact Markov chain.

`visit` makes some visits in turn, each with a random word, and returns how many nodes flipped.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy import uint64

from influence_cli.engines.simulation.neighbours import Edges
from influence_cli.engines.simulation.wiring import wire, wire_in_order
from influence_cli.model import Realization
from influence_cli.numerics.arrays import Array, Floats
from influence_cli.numerics.jit import method

_BLOCK = 4  # readers that are told of a flip in one go
_TEST_RANGE = 2**32  # the lower half of a word decides the flip


class OneInput(NamedTuple):
    """Where a rate is linear in j, as in `voter` and `sis`, one random input stands for all.

    The node flips as if all its inputs were in that one's state. On average that is its true rate.
    """

    nodes: Array  # a row for each position: its first edge, its degree, and its place in `cutoffs`
    sources: Array
    cutoffs: Array  # for each degree, at 2 × the input's state + the node's own

    @method
    def visit(self, picked: Array, words: Array, count: int, state: Array) -> int:
        """There is no branch here that the CPU could mispredict."""
        flips = 0
        for i in range(count):
            node, word = picked[i], words[i]
            edge = self.nodes[node, 0] + ((word >> uint64(32)) * self.nodes[node, 1] >> uint64(32))
            place = self.nodes[node, 2] + uint64(2 * state[self.sources[edge]] + state[node])
            flip = word & uint64(_TEST_RANGE - 1) < self.cutoffs[place]
            state[node], flips = state[node] ^ flip, flips + flip
        return flips


class KeptCounts(NamedTuple):
    """Each node keeps its place in `cutoffs`, which holds 2 j + own. Only a flip touches the neighbours."""

    places: Array
    readers: Edges
    cutoffs: Array

    @method
    def visit(self, picked: Array, words: Array, count: int, state: Array) -> int:
        """The lists of readers are whole blocks long, which makes their ends easier to predict."""
        places, (starts, readers), flips = self.places, self.readers, 0
        for i in range(count):
            node = picked[i]
            if words[i] & uint64(_TEST_RANGE - 1) < self.cutoffs[places[node]]:
                change, edge = -1 if state[node] else 1, uint64(starts[node])
                state[node], places[node], flips = state[node] ^ 1, places[node] + change, flips + 1
                while edge < uint64(starts[node + 1]):
                    for offset in range(_BLOCK):
                        places[readers[edge + uint64(offset)]] += 2 * change
                    edge += uint64(_BLOCK)
        return flips


def visit_rates(realization: Realization, state: Array) -> tuple[OneInput | KeptCounts, Floats]:
    """The faster way that suits the rule, from this state; and each position's rate of visits."""
    wiring = realization.of_network(wire)
    table, (starts, sources) = realization.system.rule.scores(wiring.degrees), wiring.edges[:2]
    sizes, fastest = table.degrees + 1, table.fastest()
    if np.ptp(fastest[table.degrees[table.degrees > 0]] if table.degrees[-1] else 0) == 0:
        fastest[:] = fastest.max()  # isolated nodes alone are not worth an uneven choice
    rows, firsts = table.values.reshape(-1, sizes.sum()), table.offsets[0, table.degrees]
    rates = np.abs(np.column_stack([rows[0], 1 - rows[-1]]))
    bounds = np.repeat(fastest[table.degrees], sizes)[:, None]
    chances = np.divide(rates, bounds, out=np.zeros_like(rates), where=bounds > 0)

    ends = np.column_stack([firsts, firsts + table.degrees]).ravel()
    lines = [np.interp(np.arange(len(chances)), ends, column[ends]) for column in chances.T]
    if np.allclose(chances.T, lines, rtol=1e-12, atol=1e-14):
        nodes = np.column_stack(
            [starts[:-1], wiring.inputs, 4 * np.searchsorted(table.degrees, wiring.inputs)]
        )
        nodes = nodes.astype(np.min_scalar_type(max(len(sources), 2**31)))
        return OneInput(nodes, np.append(sources, sources.dtype.type(0)), _cutoffs(chances[ends])), fastest[
            wiring.inputs
        ]
    seen = np.diff(np.append(0, np.cumsum(state[sources], dtype=np.int64))[starts])
    places = np.pad(2 * (table.offsets[0, wiring.inputs] + seen) + state, (0, _BLOCK))
    places = places.astype(np.min_scalar_type(max(chances.size, 2**31)))
    return KeptCounts(places, realization.of_network(_readers), _cutoffs(chances)), fastest[wiring.inputs]


def _cutoffs(chances: Floats) -> Array:
    return np.asarray(np.ceil(chances.ravel() * _TEST_RANGE).astype(np.uint64))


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
