"""`cycle_id`: a name for a cycle that depends on its set of states and on nothing else.

A state's *signature* is the sum of a fixed random word for each of its active nodes (A. L. Zobrist,
University of Wisconsin Technical Report 88, 1970). A cycle's id is the sum of its scrambled signatures. Sums
do not depend on order, so it does not matter where a run entered the cycle, or how a stepper lays out the
nodes.
"""

import numpy as np
from numpy import uint64

from influence_cli.engines.simulation.stepper import Stepper
from influence_cli.numerics.arrays import Array, Ints
from influence_cli.numerics.hashing import GOLDEN_STEP, mix
from influence_cli.numerics.jit import inline, kernel
from influence_cli.numerics.words import as_bytes


def signatures(stepper: Stepper, state: Array) -> Array:
    """The signature of each lane, in a state that is laid out as this stepper's is."""
    nodes = np.arange(len(state))[stepper.order]
    return _sign_lanes(as_bytes(state), nodes)[: len(stepper.lanes)]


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
def _sign_lanes(state: Array, nodes: Ints) -> Array:
    """Eight lanes share a byte of state[position], so the words are first summed by that byte's value."""
    by_value = np.zeros((state.shape[1], 256), np.uint64)
    for position in range(len(state)):
        word = _word_of_node(nodes[position])
        for byte in range(state.shape[1]):
            by_value[byte, state[position, byte]] += word
    by_lane = np.zeros(8 * state.shape[1], np.uint64)
    for lane in range(len(by_lane)):
        for value in range(256):
            by_lane[lane] += by_value[lane // 8, value] * uint64((value >> (lane % 8)) & 1)
    return by_lane


@inline
def _word_of_node(node: int) -> uint64:
    return mix(uint64(node + 1) * GOLDEN_STEP)
