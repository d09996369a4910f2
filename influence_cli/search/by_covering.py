"""The best seeds as those that meet the most reverse-reachable sets, and a bound on how good they are.

The bound is that of OPIM-C (Tang, Tang, Xiao and Yuan, SIGMOD 2018). The sets that choose the seeds also
limit what any seeds could reach. Other sets, which had no say in the choice, show what these seeds do reach.
"""

import heapq
import math
from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy import uint64

from influence_cli.engines import Pace, cache_slowdown
from influence_cli.numerics.arrays import Array, Floats, Ints
from influence_cli.numerics.jit import kernel
from influence_cli.numerics.streams import new_state
from influence_cli.search.crew import Crew
from influence_cli.search.live_edges import LiveEdges, Sets, draw_sets
from influence_cli.search.search import Search, SearchCost, Team
from influence_cli.spec.datasets import GUARANTEE_CONFIDENCE

# How many sets choose the seeds. That must not depend on the number of seeds.
_USUAL_SETS, _FEWEST_SETS = 2**20, 2**16
_FEWEST_FOR_A_NODE, _MOST_FOR_A_NODE = 64, 1024
# Where sets are large there are fewer, so that all have about so many members together.
_MOST_MEMBERS, _MOST_MEMBERS_FOR_A_NODE = 2**24, 32
_CHOOSING_FOR_EACH_CHECKING = 4

_MEMBERS_IN_A_JOB = 2**18
_PILOT_SETS = (16, 64, 256, 1024, 4096)

# For forecasts.
_MEMBER_NS, _LIVE_EDGE_NS = 40, 35
_BYTES_PER_MEMBER, _BYTES_PER_SET, _BYTES_PER_EDGE, _WORKER_BYTES_PER_NODE = 12, 24, 50, 30
_SHARE_OF_DRAWING, _SHARE_OF_CHOOSING, _SHARE_OF_CHECKING = 0.6, 0.25, 0.15


class _Pilot(NamedTuple):
    """What a few sets show of the rest."""

    set_size: float  # the mean number of members
    live_inputs: float  # of a member, on average


class SearchByCovering(Search):
    """The search for systems that have live edges."""

    has_guarantee = True

    def cost(self, known: int, count: int) -> SearchCost:
        nodes, (set_size, live_inputs) = self._system.nodes, self._pilot
        sets = self._set_count(set_size)
        memory = sets * (_BYTES_PER_MEMBER * set_size + _BYTES_PER_SET)
        memory += _BYTES_PER_EDGE * nodes * self._system.ensemble.mean_degree
        member_ns = (_MEMBER_NS + _LIVE_EDGE_NS * live_inputs) * cache_slowdown(self._system)
        seconds = 1e-9 * sets * set_size * member_ns
        return SearchCost(seconds, memory, _WORKER_BYTES_PER_NODE * nodes)

    def extend(self, known: Team, count: int, crew: Crew) -> Iterator[Team]:
        """Known seeds save no work here: the same sets are drawn, and choose them again."""
        seconds, set_size = self.cost(0, count).seconds, self._pilot.set_size
        choosing = self._set_count(set_size)
        checking = math.ceil(choosing / _CHOOSING_FOR_EACH_CHECKING)
        sets_in_a_job = math.ceil(_MEMBERS_IN_A_JOB / set_size)

        def draw(purpose: str, number: int, share: float) -> Sets:
            roots = self._roots(purpose, number)

            def job(first: int, _: Pace) -> Sets:
                return self._draw(purpose, first, roots[first : first + sets_in_a_job])

            return _joined(crew.map(job, range(0, number, sets_in_a_job), share * seconds))

        def choose(sets: Sets, _: Pace) -> tuple[Ints, Floats]:
            return _cover_greedily(sets, self._preferred, count, self._system.nodes)

        ((seeds, most_met),) = crew.map(
            choose, [draw("choosing", choosing, _SHARE_OF_DRAWING)], _SHARE_OF_CHOOSING * seconds
        )
        met = _sets_met(draw("checking", checking, _SHARE_OF_CHECKING), seeds, self._system.nodes)
        at_least = np.maximum(_least_mean(met) / checking, 0)
        if not self._prospects.draws:  # then the seeds themselves are sure to be on
            at_least = np.maximum(at_least, np.arange(1, count + 1) / self._system.nodes)
        at_most = np.minimum(_greatest_mean(most_met) / choosing, 1)
        yield Team(tuple(seeds.tolist()), tuple(np.minimum(at_least / at_most, 1).tolist()))

    @cached_property
    def _edges(self) -> LiveEdges:
        return LiveEdges.of(self._system, self._prospects)

    @property
    def _most_members(self) -> int:
        return max(_MOST_MEMBERS, _MOST_MEMBERS_FOR_A_NODE * self._system.nodes)

    def _set_count(self, set_size: float) -> int:
        """How many sets choose the seeds, if they have this mean size."""
        nodes = self._system.nodes
        wanted = max(min(_USUAL_SETS, _MOST_FOR_A_NODE * nodes), _FEWEST_FOR_A_NODE * nodes, _FEWEST_SETS)
        return min(wanted, math.ceil(self._most_members / set_size))

    @cached_property
    def _pilot(self) -> _Pilot:
        """It draws sets of its own, since the bounds need a number of sets that is fixed beforehand."""
        for number in _PILOT_SETS:
            members = self._draw("pilot", number, self._roots("pilot", number)).members
            if len(members) > _MEMBERS_IN_A_JOB:
                break
        live_inputs = self._edges.likely_live_inputs()[members].sum() / max(len(members), 1)
        return _Pilot(max(len(members) / number, 1), float(live_inputs))

    def _roots(self, purpose: str, number: int) -> Ints:
        """All nodes equally often, and a random sample for the rest. That is less noisy than random roots."""
        nodes = self._system.nodes
        times = np.full(nodes, number // nodes)
        rng = self._system.stream(f"roots for {purpose}", 0)
        times[rng.choice(nodes, number % nodes, replace=False)] += 1
        return np.repeat(np.arange(nodes, dtype=np.int32), times)

    def _draw(self, purpose: str, job: int, roots: Ints) -> Sets:
        sampled = range(self._sampling.transient + 1, self._sampling.steps + 1)
        state = new_state(self._system.stream(f"sets for {purpose}", job))
        return draw_sets(self._edges, roots, sampled, self._alpha, state)


def _joined(parts: list[Sets]) -> Sets:
    offsets = np.cumsum([0, *(len(part.members) for part in parts)])
    starts = [part.starts[:-1] + offset for part, offset in zip(parts, offsets, strict=False)]
    return Sets(np.concatenate([*starts, offsets[-1:]]), np.concatenate([part.members for part in parts]))


def _cover_greedily(sets: Sets, preferred: Ints, count: int, nodes: int) -> tuple[Ints, Floats]:
    """Choose seeds that each meet the most new sets. Also bound the sets that any 1, 2, … seeds can meet.

    Whatever has been chosen so far, r seeds can add no more than the r greatest gains of single nodes. That
    bound is taken whenever the number chosen has doubled. The sets of the spare node are met from the start.
    """
    gains, holding = _sets_by_node(sets, nodes + 1)
    is_met = np.zeros(len(sets.starts) - 1, np.bool_)
    seeds, met = np.empty(count, np.int64), np.zeros(count + 1, np.int64)  # met[r] is for the first r
    met[0], gains = gains[nodes], gains[:nodes]
    most_met = np.full(count + 1, np.inf)
    chosen = 0
    while chosen <= count:
        greatest_gains = np.maximum(np.sort(gains)[::-1][:count], 0)
        bound = met[chosen] + np.append(0, np.cumsum(greatest_gains))
        most_met[chosen:] = np.minimum(most_met, bound)[chosen:]
        goal = max(2 * chosen, 1)
        _choose_more(sets, holding, preferred, gains, is_met, seeds[chosen:goal], met[chosen:])
        chosen = goal
    # Greedy covering is within 1 − 1/e of the best (Nemhauser, Wolsey and Fisher, Math. Program. 14, 1978).
    return seeds, np.minimum(most_met, met / (1 - 1 / math.e))[1:]


@kernel
def _sets_by_node(sets: Sets, nodes: int) -> tuple[Ints, Sets]:
    """How many sets hold each node, and which: the members of the answer's set v are those that hold v."""
    counts = np.zeros(nodes, np.int64)
    for member in sets.members:
        counts[uint64(member)] += 1
    starts = np.zeros(nodes + 1, np.int64)
    starts[1:] = np.cumsum(counts)
    filled, holders = starts[:-1].copy(), np.empty(len(sets.members), np.int32)
    for index in range(len(sets.starts) - 1):
        for place in range(sets.starts[index], sets.starts[index + 1]):
            member = uint64(sets.members[uint64(place)])
            holders[uint64(filled[member])] = index
            filled[member] += 1
    return counts, Sets(starts, holders)


@kernel
def _choose_more(
    sets: Sets, holding: Sets, preferred: Ints, gains: Ints, is_met: Array, seeds: Ints, met: Ints
) -> None:
    """Fill `seeds`, and `met` from its second entry on. A node's gain becomes −1 once it is chosen.

    Gains only fall, so an entry of the heap is brought up to date only when it reaches the top.
    """
    heap = [(-gains[preferred[rank]], rank) for rank in range(len(preferred))]
    heapq.heapify(heap)
    for chosen in range(len(seeds)):
        while -heap[0][0] != gains[preferred[heap[0][1]]]:
            rank = heap[0][1]
            heapq.heapreplace(heap, (-gains[preferred[rank]], rank))
        seed = seeds[chosen] = preferred[heapq.heappop(heap)[1]]
        met[chosen + 1] = met[chosen] + gains[seed]
        for index in holding.members[holding.starts[seed] : holding.starts[seed + 1]]:
            if not is_met[index]:
                is_met[index] = True
                for place in range(sets.starts[index], sets.starts[index + 1]):
                    gains[uint64(sets.members[uint64(place)])] -= 1
        gains[seed] = -1


def _sets_met(sets: Sets, seeds: Ints, nodes: int) -> Ints:
    """How many sets the first 1, 2, … of the seeds meet."""
    rank = np.full(nodes + 1, len(seeds), np.int32)
    rank[seeds], rank[nodes] = np.arange(len(seeds)), 0
    first_to_meet = np.minimum.reduceat(rank[sets.members], sets.starts[:-1])
    return np.cumsum(np.bincount(first_to_meet, minlength=len(seeds))[: len(seeds)])


# Each of the two bounds below fails with at most half of the chance that the confidence leaves.
_LOG_ODDS = math.log(2 / (1 - GUARANTEE_CONFIDENCE))


def _least_mean(counted: Ints) -> Floats:
    """A lower bound on the expected number of sets met, from the number that was counted."""
    root = np.sqrt(counted + 2 * _LOG_ODDS / 9) - math.sqrt(_LOG_ODDS / 2)
    return np.asarray(np.maximum(root, 0) ** 2 - _LOG_ODDS / 18)


def _greatest_mean(counted: Floats) -> Floats:
    """An upper bound on the expected number of sets met, from the number that was counted."""
    return np.asarray((np.sqrt(counted + _LOG_ODDS / 2) + math.sqrt(_LOG_ODDS / 2)) ** 2)
