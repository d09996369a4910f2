"""`cycle_id`: a name for a cycle that depends on its set of states and on nothing else.

A state's *signature* is the sum of a fixed random word for each of its active nodes (A. L. Zobrist,
University of Wisconsin Technical Report 88, 1970). A cycle's id is the sum of its scrambled signatures. Sums
do not depend on order, so it does not matter where a run entered the cycle, or how a stepper lays out the
nodes.
"""

import numpy as np
from numpy import uint64

from influence_cli.engines.simulation.lane_bits import sum_by_lane
from influence_cli.engines.simulation.stepper import Stepper
from influence_cli.numerics.arrays import Array, Ints
from influence_cli.numerics.hashing import GOLDEN_STEP, mix
from influence_cli.numerics.jit import inline, kernel
from influence_cli.numerics.words import as_bytes


def signatures(stepper: Stepper, state: Array) -> Array:
    """The signature of each lane, in a state that is laid out as this stepper's is."""
    nodes = np.arange(len(state))[stepper.order]
    return sum_by_lane(as_bytes(state), _words_of_nodes(nodes))[: len(stepper.lanes)]


@inline
def signature_of(active: Array) -> uint64:
    """The signature of the state in which just the listed nodes are active."""
    total = uint64(0)
    for i in range(len(active)):
        total += _word_of_node(active[i])
    return total


@kernel
def scrambled(signatures: Array) -> Array:
    """What each of these states adds to the id of its cycle."""
    terms = np.empty_like(signatures)
    for i in range(len(terms)):
        terms[i] = mix(~signatures[i])
    return terms


def cycle_ids(sums: Array) -> Array:
    """The ids of cycles, from the sums of their `scrambled` signatures. None is 0, which means no cycle."""
    return np.maximum(sums, uint64(1))


@kernel
def _words_of_nodes(nodes: Ints) -> Array:
    words = np.empty(len(nodes), np.uint64)
    for i in range(len(nodes)):
        words[i] = _word_of_node(nodes[i])
    return words


@inline
def _word_of_node(node: int) -> uint64:
    return mix(uint64(node + 1) * GOLDEN_STEP)
