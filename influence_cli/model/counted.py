"""Levels, seeds and random states as counted draws, for permanent rules and for continuous time.

A counted draw is a hash of what it is for: here of the run, and of a node or a seed's rank. So a kernel can
draw one node's level when a cascade first touches it, and can start a run without a generator of its own.
"""

from typing import NamedTuple

import numpy as np
from numpy import uint64

from influence_cli.model.system import System
from influence_cli.numerics.arrays import Array, Floats, Ints
from influence_cli.numerics.hashing import GOLDEN_STEP, mix
from influence_cli.numerics.jit import inline, kernel
from influence_cli.numerics.streams import DRAW_BITS, DRAW_RANGE, new_state


class SeedLists(NamedTuple):
    """The seeds of some runs. Run i has nodes[starts[i] : starts[i + 1]], which are all different."""

    starts: Ints
    nodes: Ints

    @classmethod
    def of(cls, lists: list[Ints]) -> "SeedLists":
        """Join the seeds of single runs."""
        return cls(np.cumsum([0, *map(len, lists)]), np.concatenate(lists).astype(np.int64))


def base_key(system: System, purpose: str) -> uint64:
    """The key from which all of a system's counted draws for one purpose follow."""
    return system.derived(_first_word, purpose)


def _first_word(system: System, purpose: str) -> uint64:
    return uint64(new_state(system.stream(purpose, 0))[0])


@inline
def nth_word(key: uint64, index: int) -> uint64:
    """64 random bits, which are the output of SplitMix64 at this index. They can serve as a key in turn."""
    return mix(key + uint64(index) * GOLDEN_STEP)


@inline
def level_draw(realization_key: uint64, node: int) -> uint64:
    """A node's level, times `DRAW_RANGE`."""
    return nth_word(realization_key, node) >> uint64(64 - DRAW_BITS)


@kernel
def draw_levels(key: uint64, realization: int, nodes: int) -> Floats:
    """The levels of all the nodes in one realization."""
    levels, realization_key = np.empty(nodes), nth_word(key, realization)
    for node in range(nodes):
        levels[node] = level_draw(realization_key, node) / DRAW_RANGE
    return levels


@kernel
def draw_random_states(key: uint64, runs: Ints) -> Array:
    """For each run, the state of a sequential stream of its own."""
    states = np.empty((len(runs), 4), np.uint64)
    for i in range(len(runs)):
        for part in range(4):
            states[i, part] = nth_word(nth_word(key, runs[i]), part)
    return states


def draw_seeds(key: uint64, runs: Ints, count: int, sure: Ints, candidates: Ints) -> SeedLists:
    """For each run, so many seeds: all that are `sure`, and then a random sample of the `candidates`.

    The candidates are shuffled in place and put back in order, so no other thread may use them meanwhile.
    """
    starts = np.arange(len(runs) + 1) * count
    seeds = SeedLists(starts, np.empty(starts[-1], np.int64))
    _fill_seeds(key, runs, sure, candidates, seeds)
    return seeds


@kernel
def _fill_seeds(key: uint64, runs: Ints, sure: Ints, candidates: Ints, seeds: SeedLists) -> None:
    """The first steps of a Fisher–Yates shuffle, which are then undone. So a run costs only its seeds."""
    for i in range(len(runs)):
        run_key, first = nth_word(key, runs[i]), seeds.starts[i] + len(sure)
        for rank in range(len(sure)):
            seeds.nodes[seeds.starts[i] + rank] = sure[rank]
        picks = seeds.starts[i + 1] - first
        for rank in range(picks):
            swap_with_later(candidates, run_key, rank, len(candidates))
            seeds.nodes[first + rank] = candidates[rank]
        for rank in range(picks - 1, -1, -1):
            swap_with_later(candidates, run_key, rank, len(candidates))


@inline
def swap_with_later(candidates: Ints, run_key: uint64, rank: int, stop: int) -> None:
    """Exchange candidates[rank] with a random entry of candidates[rank:stop].

    A second call undoes the first.
    """
    uniform = np.int64(nth_word(run_key, rank) >> uint64(11)) * 2.0**-53
    other = rank + int(uniform * (stop - rank))
    candidates[rank], candidates[other] = candidates[other], candidates[rank]
