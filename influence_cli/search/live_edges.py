"""Reverse-reachable sets, after Borgs, Brautbar, Chayes and Lucier (SODA 2014).

The independent cascade and linear thresholds both spread as if some edges had been declared *live* at
random, and a node turned on at its first update after a live input did (Kempe, Kleinberg and Tardos, KDD
2003). In the cascade each edge is live with its own chance. Under linear thresholds each node has one live
input, which it picks by weight.

A *set* belongs to one node, its root, and one sampled step. It holds the nodes from which live edges lead to
the root in time for that step. The root is then on if and only if the set holds a seed. So the share of
random sets that some seeds meet estimates their mean of φ.

No path leads through a node with a fixed state. If one that is always on is reached, the root is on whatever
the seeds are, and the set holds just the spare node N. Otherwise a set keeps only the nodes that may be
seeds, and is left out if there are none. Where a group is random, each set draws its own members, one node at
a time as it meets them.
"""

import heapq
import math
from typing import NamedTuple

import numpy as np
from numpy import uint64

from influence_cli.model import System, features
from influence_cli.networks.weights import hazards
from influence_cli.numerics.arrays import Array, Floats, Ints
from influence_cli.numerics.jit import inline, kernel
from influence_cli.numerics.streams import uniform
from influence_cli.rules.cascade import Cascade
from influence_cli.rules.kind import Kind
from influence_cli.rules.thresholds import Distribution, Thresholds
from influence_cli.search.prospects import FREE, Prospects

_FEATURES = frozenset({features.WEIGHTS, features.GROUPS, features.FIXED_STATES})


def has_live_edges(system: System, prospects: Prospects) -> bool:
    """Is it the independent cascade or linear thresholds, under D-F in discrete time?

    There may be groups in a fixed state, of which one may be random.
    """
    drawn = [system.groups[draw.group] for draw in prospects.draws]
    if len(drawn) > 1 or any(group.state is None or group.choose == "cluster" for group in drawn):
        return False
    is_d_f = system.is_fixed and system.rule.keeps_traits
    keys = system.rule.keys
    is_classic = isinstance(keys, Cascade) or _is_linear_threshold(keys)
    return is_classic and is_d_f and system.features <= _FEATURES


def _is_linear_threshold(keys: Kind) -> bool:
    if not isinstance(keys, Thresholds) or not keys.permanent or keys.absolute or keys.off not in (None, 1):
        return False
    return isinstance(keys.on, Distribution) and keys.on.uniform == (0, 1)


class _Groups(NamedTuple):
    """`Prospects`, for the kernel. In each set, `drawn` of the open nodes get the state `drawn_state`."""

    matter: bool  # is any node barred from being a seed, in any run?
    may_be_seed: Array
    state_of: Array
    is_open: Array
    open_nodes: int
    drawn: int
    drawn_state: int

    @classmethod
    def of(cls, system: System, prospects: Prospects) -> "_Groups":
        may_be_seed, state_of, draws, is_open, _ = prospects
        drawn, state = (draws[0].number, system.groups[draws[0].group].state or 0) if draws else (0, FREE)
        return cls(system.limits_seeds, may_be_seed, state_of, is_open, int(is_open.sum()), drawn, state)


class LiveEdges(NamedTuple):
    """The inputs of node v are the edges from starts[v] up to starts[v + 1], laid end to end on a line.

    Under linear thresholds an edge is as long as its weight, and one uniform point picks the live one. In
    the cascade it is as long as its hazard −ln(1 − chance), and is live if a point of a Poisson process
    falls on it. So neither has to look at the edges that are not live.
    """

    starts: Ints
    sources: Ints
    far_ends: Floats  # where each edge ends, measured from the start of its node's line
    picks_one: bool
    groups: _Groups

    @classmethod
    def of(cls, system: System, prospects: Prospects) -> "LiveEdges":
        """The edges of a system for which `has_live_edges` holds."""
        network, keys = system.ensemble.as_given, system.rule.keys
        assert network
        sources, targets = network.arcs()
        lengths = np.ones(len(sources)) if network.weights is None else network.arc_weights()
        if isinstance(keys, Cascade):
            chances = lengths if keys.probability is None else 1 - (1 - keys.probability) ** lengths
            lengths = hazards(chances)
        order = np.argsort(targets, kind="stable")
        starts = np.append(0, np.cumsum(network.inputs))
        far_ends = _running_sums(lengths[order], starts)
        picks_one, groups = not isinstance(keys, Cascade), _Groups.of(system, prospects)
        return cls(starts, sources[order].astype(np.int32), far_ends, picks_one, groups)

    def likely_live_inputs(self) -> Floats:
        """For forecasts: about how many live inputs each node has. The spare node has none."""
        inputs = np.diff(self.starts)
        line_lengths = np.append(0, self.far_ends)[self.starts[1:]]
        return np.append(np.minimum(inputs, 1.0 if self.picks_one else line_lengths), 0)


class Sets(NamedTuple):
    """Set i is members[starts[i] : starts[i + 1]]."""

    starts: Ints
    members: Ints


def draw_sets(edges: LiveEdges, roots: Ints, sampled: range, alpha: float, state: Array) -> Sets:
    """A set for each root, each for a random one of the sampled steps. `state` is a random stream."""
    starts = np.zeros(len(roots) + 1, np.int64)
    members = _draw(edges, roots, sampled.start, len(sampled), alpha, state, starts)
    return Sets(starts[np.append(True, np.diff(starts) > 0)], members)


@kernel
def _running_sums(lengths: Floats, starts: Ints) -> Floats:
    sums = lengths.copy()
    for node in range(len(starts) - 1):
        for edge in range(starts[node] + 1, starts[node + 1]):
            sums[edge] += sums[edge - 1]
    return sums


@kernel
def _draw(
    edges: LiveEdges, roots: Ints, first_step: int, steps: int, alpha: float, state: Array, starts: Ints
) -> Ints:
    """Fill in the `starts` of the sets, and return their members.

    A member matters through its last update before it is needed. Members are followed up latest update
    first, so each is found with the most time that any path leaves it. At α = 1 that is the order in which
    they are found, and otherwise a heap keeps it.
    """
    nodes, groups = len(edges.starts) - 1, edges.groups
    members, size = np.empty(2 * len(roots) + nodes, np.int32), 0
    last_update, is_member = np.empty(nodes), np.zeros(nodes, np.bool_)
    fixed_state = np.empty(nodes, np.int8)  # of each member, in its set
    heap = [(0.0, np.int32(0)) for _ in range(0)]
    for index in range(len(roots)):
        if size + nodes > len(members):
            members = np.concatenate((members, np.empty_like(members)))
        first = followed = queued = size
        step = first_step + (math.floor(uniform(state) * steps) if steps > 1 else 0)
        root = members[size] = roots[index]
        is_member[root], last_update[root] = True, _last_update(step, alpha, state)
        size += 1
        open_nodes, to_draw = groups.open_nodes, groups.drawn
        while followed < size:
            node = members[uint64(followed)]
            if alpha < 1:
                for found in members[queued:size]:
                    heapq.heappush(heap, (-last_update[found], found))
                queued, node = size, heapq.heappop(heap)[1]
            followed += 1
            if groups.matter:
                fixed_state[node] = groups.state_of[node]
                if groups.is_open[node]:
                    if uniform(state) * open_nodes < to_draw:
                        fixed_state[node], to_draw = groups.drawn_state, to_draw - 1
                    open_nodes -= 1
                if fixed_state[node] != FREE:
                    continue
            if last_update[uint64(node)] >= 1:
                size = _add_live_inputs(edges, node, alpha, state, members, size, is_member, last_update)
        for place in range(first, size):
            is_member[uint64(members[uint64(place)])] = False
        if groups.matter:
            size = first + _keep_possible_seeds(members[first:size], fixed_state, groups.may_be_seed)
        starts[index + 1] = size
    return members[:size].copy()


@inline
def _keep_possible_seeds(members: Ints, fixed_state: Array, may_be_seed: Array) -> int:
    """Move to the front those members that the set keeps, and return how many they are."""
    kept = 0
    for place in range(len(members)):
        node = members[place]
        if fixed_state[node] == 1:
            members[0] = len(fixed_state)
            return 1
        members[kept] = node
        kept += (fixed_state[node] == FREE) & may_be_seed[node]
    return kept


@inline
def _add_live_inputs(
    edges: LiveEdges,
    node: int,
    alpha: float,
    state: Array,
    members: Ints,
    size: int,
    is_member: Array,
    last_update: Floats,
) -> int:
    """Draw a node's live inputs, append those that are new to the members, and return their new number."""
    edge, stop = edges.starts[uint64(node)], edges.starts[uint64(node + 1)]
    point = 0.0
    while edge < stop:
        length = edges.far_ends[uint64(stop - 1)]
        point += uniform(state) * length if edges.picks_one else -math.log(1 - uniform(state))
        if point >= length:
            break
        edge = _edge_at(edges.far_ends, point, edge, stop)
        source = uint64(edges.sources[uint64(edge)])
        if not is_member[source]:
            is_member[source], members[uint64(size)] = True, source
            last_update[source] = _last_update(last_update[uint64(node)] - 1, alpha, state)
            size += 1
        if edges.picks_one:
            break
        point = edges.far_ends[uint64(edge)]
        edge += 1
    return size


@inline
def _edge_at(far_ends: Floats, point: float, first: int, stop: int) -> int:
    """The first of these edges that ends beyond the point, by bisection. The last one must."""
    count = stop - first
    while count > 1:
        half = count >> 1
        first += half * (far_ends[uint64(first + half - 1)] <= point)  # a branch would be mispredicted
        count -= half
    return first


@inline
def _last_update(step: float, alpha: float, state: Array) -> float:
    """Draw the last step, up to this one, at which a node updates. It is below 1 if there is none."""
    if alpha == 1:
        return float(step)
    if alpha == 0:
        return 0.0
    return float(step - np.floor(math.log(1 - uniform(state)) / math.log1p(-alpha)))
