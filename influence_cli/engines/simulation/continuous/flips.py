"""Three ways for a visited node to decide whether it flips. All give the exact Markov chain.

    class         serves                                 work for a visit
    OneInput      P-F, if the rate is linear in j        reading one random input
    KeptCounts    P-F without weights                    a look-up, and for a flip telling all its readers
    AllInputs     everything                             reading all inputs, and evaluating the rule

One such object serves all runs of a system's rules on a network. Its `for_runs` adds what belongs to some
runs, such as rule_of[lane, position], which has a single row if that serves all. Its `visit` then visits the
first `count` picked nodes of one lane in turn, and returns how many flipped. Each visit has a random word.
The node flips if the word's lowest bits, as a draw, are below the `cutoff` of its chance.
"""

from typing import NamedTuple

import numpy as np
from numpy import uint64

from influence_cli.engines.simulation.neighbours import Activity, Edges, WeightedEdges
from influence_cli.engines.simulation.wiring import wire
from influence_cli.model import NodeRules, Realization
from influence_cli.numerics.arrays import Array, Floats, Ints
from influence_cli.numerics.jit import kernel, method
from influence_cli.numerics.streams import DRAW_RANGE

AHEAD = 256  # visits that are picked before any is made, so that their loads overlap
READERS_AT_ONCE = 4  # readers that are told of a flip in one go
HALF_RANGE = 2**32  # of half a random word

_HALF, _LOWER_HALF = uint64(32), uint64(HALF_RANGE - 1)
_DRAW = uint64(DRAW_RANGE - 1)
_FIRST_EDGE, _DEGREE, _FIRST_CUTOFF = range(3)


class EqualInputs(NamedTuple):
    """Inputs without weights: an edge that is picked gives its own source."""

    sources: Array

    @method
    def position_read(self, edge: uint64, chance: uint64) -> uint64:
        """The position that is read, when this edge is picked."""
        return uint64(self.sources[edge])


class WeightedInputs(NamedTuple):
    """An alias table for each node's inputs, so that each is read in proportion to its weight.

    An edge's record has its chance to be kept as a share of `HALF_RANGE`, its source, and its alias's source.
    """

    records: Array

    @method
    def position_read(self, edge: uint64, chance: uint64) -> uint64:
        """The position that is read, when this edge is picked. `chance` is half a random word."""
        record = self.records[edge]
        source, alias = np.int64(record["source"]), np.int64(record["alias"])
        return uint64(source + (chance >= record["keep"]) * (alias - source))  # a branch would be slower


class OneInput(NamedTuple):
    """Where a rate is linear in j, as in `voter` and `sis`, one random input stands for all.

    The node flips as if all its inputs were in that one's state. On average that is its true rate.
    """

    # A table for each rule, or after `for_runs` for each row of `rule_of`. It has a row for each position:
    # its first edge, its number of edges, and four cutoffs, in the order of 2 × the input's state + its own.
    nodes: Array
    inputs: EqualInputs | WeightedInputs
    sources: Array = np.empty(0, np.uint32)  # room for the position that each visit reads

    def for_runs(self, realizations: list[Realization], rule_of: Array, states: Array) -> "OneInput":
        """A copy with room of its own, in which each position has the row of its rule."""
        nodes = self.nodes if len(self.nodes) == 1 else self.nodes[rule_of, np.arange(rule_of.shape[1])]
        return self._replace(nodes=nodes, sources=np.empty(AHEAD, np.uint32))

    @method
    def visit(self, lane: int, picked: Array, words: Array, count: int, state: Array) -> int:
        """Visit some nodes, without a branch that the CPU could mispredict."""
        nodes = self.nodes[min(lane, len(self.nodes) - 1)]
        for i in range(count):  # these loads do not depend on the state, so many of them can overlap
            scaled = (words[i] >> _HALF) * nodes[picked[i], _DEGREE]  # its upper half picks an edge
            edge = nodes[picked[i], _FIRST_EDGE] + (scaled >> _HALF)
            self.sources[i] = self.inputs.position_read(edge, scaled & _LOWER_HALF)
        flips = 0
        for i in range(count):
            node = picked[i]
            column = uint64(_FIRST_CUTOFF + 2 * state[self.sources[i]] + state[node])
            flip = (words[i] & _DRAW) < nodes[node, column]
            state[node] ^= flip
            flips += flip
        return flips


class KeptCounts(NamedTuple):
    """Each node keeps its j, so only a flip touches the neighbours."""

    places: Array  # each position's place in `cutoffs`: 2 j + its own state, past the start of its degree
    rule_size: int  # how many of the cutoffs are for one rule
    readers: Edges  # padded to a multiple of `READERS_AT_ONCE`, which makes the lists' ends easier to predict
    cutoffs: Array

    def for_runs(self, realizations: list[Realization], rule_of: Array, states: Array) -> "KeptCounts":
        """A copy with a row of places for each state. The original's are for rule 0 and no active node."""
        places = np.tile(self.places, (len(states), 1))
        if rule_of.any():
            places[:, : states.shape[1]] += rule_of.astype(places.dtype) * self.rule_size
        _move_places(self.readers, states, places)
        return self._replace(places=places)

    @method
    def visit(self, lane: int, picked: Array, words: Array, count: int, state: Array) -> int:
        """Visit some nodes, and tell the readers of each that flips."""
        places, starts, readers = self.places[lane], self.readers.starts, self.readers.sources
        flips = 0
        for i in range(count):
            node = picked[i]
            if (words[i] & _DRAW) < self.cutoffs[places[node]]:
                change = -1 if state[node] else 1
                state[node] ^= 1
                places[node] += change
                flips += 1
                edge = uint64(starts[node])
                while edge < uint64(starts[node + 1]):
                    for offset in range(READERS_AT_ONCE):
                        places[readers[edge + uint64(offset)]] += 2 * change
                    edge += uint64(READERS_AT_ONCE)
        return flips


@kernel
def _move_places(readers: Edges, states: Array, places: Array) -> None:
    for lane, node in np.ndindex(states.shape):
        if states[lane, node]:
            places[lane, node] += 1
            for edge in range(readers.starts[node], readers.starts[node + 1]):
                places[lane, readers.sources[edge]] += 2


class AllInputs(NamedTuple):
    """A visited node adds up its inputs and evaluates its rule, just as in the plain stepper."""

    edges: Edges | WeightedEdges
    audience: Ints
    rules: NodeRules
    visit_rates: Floats
    was_too_fast: Array  # one flag: has some node's rate been above the rate of its visits?

    def for_runs(self, realizations: list[Realization], rule_of: Array, states: Array) -> "AllInputs":
        """A copy that lists the rules and the traits of these realizations, one after another."""
        rules = self.rules._replace(rule_of=np.broadcast_to(rule_of, states.shape).flatten())
        if not rules.keeps_traits:
            return self._replace(rules=rules)
        order = realizations[0].of_network(wire).order
        traits = [realization.traits for realization in realizations if realization.traits]
        low = np.concatenate([each.low[order] for each in traits])
        high = np.concatenate([each.high[order] for each in traits])
        return self._replace(rules=rules._replace(low=low, high=high))

    @method
    def visit(self, lane: int, picked: Array, words: Array, count: int, state: Array) -> int:
        """Visit some nodes. One of a D design follows its traits."""
        activity = Activity(state, self.audience, self.audience, state)  # edges read only its state
        flips = 0
        for i in range(count):
            node, own = picked[i], state[picked[i]]
            j, k = self.edges.read(node, activity, words)
            if self.rules.keeps_traits:
                flip = self.rules.is_on(lane * len(state) + node, own, j, k, 0.0) != own
            else:
                rate = abs(own - self.rules.score(lane * len(state) + node, own, j, k))
                flip = np.int64(words[i] & _DRAW) * self.visit_rates[node] < rate * DRAW_RANGE
                self.was_too_fast[0] |= rate > self.visit_rates[node]
            state[node] ^= flip
            flips += flip
        return flips


Flips = OneInput | KeptCounts | AllInputs
