"""Two ways for a visited node to find its chance to flip. Both give the exact Markov chain.

Each has `visit`, which visits the first `count` picked nodes in turn, and returns how many flipped. A node
flips if the lower half of its random word is below a *cutoff*.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy import uint64

from influence_cli.engines.simulation.neighbours import Edges
from influence_cli.engines.simulation.wiring import Wiring, wire, wire_in_order
from influence_cli.model import Realization, RuleTable
from influence_cli.numerics.arrays import Array, Floats, Ints
from influence_cli.numerics.jit import method

_BLOCK = 4  # readers that are told of a flip in one go
_TEST_RANGE = 2**32
_FIRST_EDGE, _DEGREE, _FIRST_CUTOFF = range(3)


class OneInput(NamedTuple):
    """Where a rate is linear in j, as in `voter` and `sis`, one random input stands for all.

    The node flips as if all its inputs were in that one's state. On average that is its true rate.
    """

    nodes: Array  # a row for each position: its first edge, its degree, and its first cutoff
    sources: Array
    cutoffs: Array  # four for each degree, at 2 × the input's state + the node's own

    @method
    def visit(self, picked: Array, words: Array, count: int, state: Array) -> int:
        """Visit some nodes, without a branch that the CPU could mispredict."""
        flips = 0
        for i in range(count):
            node, word = picked[i], words[i]
            which_input = ((word >> uint64(32)) * self.nodes[node, _DEGREE]) >> uint64(32)
            source = self.sources[self.nodes[node, _FIRST_EDGE] + which_input]
            place = self.nodes[node, _FIRST_CUTOFF] + uint64(2 * state[source] + state[node])
            flip = (word & uint64(_TEST_RANGE - 1)) < self.cutoffs[place]
            state[node] ^= flip
            flips += flip
        return flips


class KeptCounts(NamedTuple):
    """Each node keeps its j, so only a flip touches the neighbours."""

    places: Array  # each position's place in `cutoffs`: 2 j + its own state, past the start of its degree
    readers: Edges  # the lists are whole blocks long, which makes their ends easier to predict
    cutoffs: Array

    @method
    def visit(self, picked: Array, words: Array, count: int, state: Array) -> int:
        """Visit some nodes, and tell the readers of each that flips."""
        places, starts, readers = self.places, self.readers.starts, self.readers.sources
        flips = 0
        for i in range(count):
            node = picked[i]
            if (words[i] & uint64(_TEST_RANGE - 1)) < self.cutoffs[places[node]]:
                change = -1 if state[node] else 1
                state[node] ^= 1
                places[node] += change
                flips += 1
                edge = uint64(starts[node])
                while edge < uint64(starts[node + 1]):
                    for offset in range(_BLOCK):
                        places[readers[edge + uint64(offset)]] += 2 * change
                    edge += uint64(_BLOCK)
        return flips


Flips = OneInput | KeptCounts


def prepare_flips(realization: Realization, state: Array) -> tuple[Flips, Floats]:
    """The faster way that suits the rule, from this state; and the rate at which each position is visited."""
    wiring = realization.of_network(wire)
    table = realization.system.rule.scores(wiring.degrees)
    visit_rates = _visit_rates(table)
    chances = _flip_chances(table, visit_rates)

    none_active = table.offsets[0, table.degrees]
    ends = np.column_stack([none_active, none_active + table.degrees]).ravel()  # j = 0 and k, for each k
    lines = [np.interp(np.arange(len(chances)), ends, by_j[ends]) for by_j in chances.T]
    flips: Flips
    if np.allclose(chances.T, lines, rtol=1e-12, atol=1e-14):
        flips = _one_input(wiring, table, chances[ends])
    else:
        places = _places(wiring, table, state).astype(_index_type(chances.size))
        flips = KeptCounts(places, realization.of_network(_readers), _cutoffs(chances))
    return flips, visit_rates[wiring.inputs]


def _visit_rates(table: RuleTable) -> Floats:
    """For each degree, how often its nodes are visited."""
    rates = table.fastest()
    if len(np.unique(rates[table.degrees[table.degrees > 0]])) <= 1:
        rates[:] = rates.max()  # isolated nodes alone are not worth an uneven choice
    return rates


def _flip_chances(table: RuleTable, visit_rates: Floats) -> Floats:
    """The chance that a visit flips a node, with a row for each k and j, and a column for each state."""
    by_state = table.values.reshape(-1, (table.degrees + 1).sum())
    rates = np.abs(np.column_stack([by_state[0], 1 - by_state[-1]]))
    bounds = np.repeat(visit_rates[table.degrees], table.degrees + 1)[:, None]
    return np.asarray(np.divide(rates, bounds, out=np.zeros_like(rates), where=bounds > 0))


def _one_input(wiring: Wiring, table: RuleTable, chances_at_ends: Floats) -> OneInput:
    starts, sources = wiring.edges.starts, wiring.edges.sources
    first_cutoffs = 4 * np.searchsorted(table.degrees, wiring.inputs)
    nodes = np.column_stack([starts[:-1], wiring.inputs, first_cutoffs]).astype(_index_type(len(sources)))
    padded = np.append(sources, sources.dtype.type(0))  # a node without inputs still reads one
    return OneInput(nodes, padded, _cutoffs(chances_at_ends))


def _places(wiring: Wiring, table: RuleTable, state: Array) -> Ints:
    """`KeptCounts.places` for a state, and after them a block for the spare positions of `_readers`."""
    active_so_far = np.append(0, np.cumsum(state[wiring.edges.sources], dtype=np.int64))
    j = np.diff(active_so_far[wiring.edges.starts])
    return np.pad(2 * (table.offsets[0, wiring.inputs] + j) + state, (0, _BLOCK))


def _index_type(count: int) -> np.dtype[np.generic]:
    """An unsigned type of at least 32 bits, which can count this far."""
    return np.promote_types(np.min_scalar_type(count), np.uint32)


def _cutoffs(chances: Floats) -> Array:
    return np.asarray(np.ceil(chances.ravel() * _TEST_RANGE).astype(np.uint64))


def _readers(realization: Realization) -> Edges:
    """For each position, those that read it. Spare positions beyond the last fill each list's last block."""
    network = realization.network
    backwards = replace(network, directed=network.directed[:, ::-1])
    exact = wire_in_order(backwards, realization.of_network(wire).order)
    lengths = np.diff(exact.starts)
    starts = np.append(0, np.cumsum(-(-lengths // _BLOCK) * _BLOCK))
    position_type = np.promote_types(np.min_scalar_type(network.nodes + _BLOCK), np.uint16)
    padded = np.tile(
        np.arange(network.nodes, network.nodes + _BLOCK, dtype=position_type), starts[-1] // _BLOCK
    )
    padded[np.arange(len(exact.sources)) + np.repeat((starts - exact.starts)[:-1], lengths)] = exact.sources
    return Edges(starts, padded)
