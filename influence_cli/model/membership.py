"""Which nodes belong to which group, and which of them are seeds.

Groups take their nodes one after the other, each from those that are still free. A group whose share grows
keeps the members that it had. Under mixing it is enough to know how many nodes of each class a group takes.
"""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy import uint64

from influence_cli.model.counted import base_key, nth_word, swap_with_later
from influence_cli.model.groups import Group, filling_order
from influence_cli.model.seeding import RANKINGS, Places, cluster
from influence_cli.model.system import System
from influence_cli.networks.types import NodeTypes
from influence_cli.numerics.arrays import Array, Ints
from influence_cli.numerics.jit import inline, kernel


class Candidates(NamedTuple):
    """Nodes in tiers. All of one tier are taken before any of the next, and within a tier in random order."""

    nodes: Ints
    tier_ends: Ints

    @classmethod
    def of(cls, places: Places, nodes: int, choose: str | None) -> "Candidates":
        """All the nodes, in the tiers of a choice by rank, or else in a single one."""
        if choose not in RANKINGS:
            return cls(np.arange(nodes), np.array([nodes]))
        ranks = RANKINGS[choose](places.audience)
        return cls(np.argsort(ranks, kind="stable"), np.cumsum(np.bincount(ranks)))


@inline
def take_free(
    candidates: Candidates, first: int, key: uint64, group_of: Array, is_barred: Array, taken: Ints
) -> int:
    """Fill `taken` with candidates whose groups are not barred, and return how many there were.

    It begins at `first`, where a tier must begin, and takes the first steps of a Fisher–Yates shuffle of each
    tier, which it then undoes. So it costs only the nodes that it looks at, but no other thread may use the
    candidates meanwhile.
    """
    nodes, tier_ends = candidates
    found, seen, tier = 0, first, 0
    while found < len(taken) and seen < len(nodes):
        while tier_ends[tier] <= seen:
            tier += 1
        swap_with_later(nodes, key, seen, tier_ends[tier])
        taken[found] = nodes[seen]
        found += not is_barred[group_of[nodes[seen]]]
        seen += 1
    for place in range(seen - 1, first - 1, -1):
        while tier and tier_ends[tier - 1] > place:
            tier -= 1
        swap_with_later(nodes, key, place, tier_ends[tier])
    return found


@kernel
def _take(candidates: Candidates, key: uint64, index: int, is_barred: Array, count: int) -> Ints:
    taken, as_groups = np.empty(count, np.int64), is_barred.view(np.uint8)  # the free, and the barred
    return taken[: take_free(candidates, 0, nth_word(key, index), as_groups, np.arange(2) == 1, taken)]


def choose_nodes(
    system: System, places: Places, purpose: str, index: int, choose: str | None, count: int, is_barred: Array
) -> Ints:
    """So many of the nodes that are not barred, or all if they are fewer.

    The draws depend on the purpose and on `index`, which is the number of a realization or of a run.
    """
    count = min(count, system.nodes)
    if choose == "cluster":
        return cluster(places, count, system.stream(purpose, index), is_barred)
    make = partial(Candidates.of, places, system.nodes, choose)
    nodes, tier_ends = (
        places.kept_with_network(f"candidates {choose}", None, make) if system.is_fixed else make()
    )
    candidates = Candidates(nodes.copy(), tier_ends)  # they get shuffled, and threads may share the network
    return _take(candidates, base_key(system, purpose), index, is_barred, count)


def assign_nodes(system: System, places: Places, realization: int) -> Array:
    """The group of each node, in one realization."""
    *named, others = filling_order(system.groups)
    group_of, is_taken = np.full(system.nodes, others, np.uint8), np.zeros(system.nodes, bool)
    for index in named:
        group = system.groups[index]
        count = group.wanted(system.nodes)
        if count is not None:
            members = choose_nodes(
                system, places, _purpose(group), realization, group.choose, count, is_taken
            )
        else:
            members = listed_nodes(group, places)
            members = members[~is_taken[members]]
        group_of[members], is_taken[members] = index, True
    return group_of


def _purpose(group: Group) -> str:
    return f"members of {group.name}"


def key_of_members(system: System, group: Group) -> uint64:
    """The key of the counted draws that choose a group's members."""
    return base_key(system, _purpose(group))


def listed_nodes(group: Group, places: Places) -> Ints:
    """The nodes that a group asks for by their labels or their attributes."""
    return group.nodes if group.nodes is not None else np.flatnonzero(matches(group, places.attributes))


def matches(group: Group, attributes: Mapping[str, Array]) -> Array:
    """Which nodes, or types of node, have the attributes that a group's `where` asks for."""
    return np.asarray(
        np.all([np.isin(attributes[name], values) for name, values in group.where.items()], axis=0)
    )


def count_by_class(groups: Sequence[Group], types: NodeTypes, sizes: Ints, rng: np.random.Generator) -> Ints:
    """How many nodes of each class each group takes, as (class, group). No group may name its nodes."""
    counts, free = np.zeros((len(sizes), len(groups)), np.int64), sizes.copy()
    for index in filling_order(groups):
        group = groups[index]
        count = group.wanted(int(sizes.sum()))
        if count is not None:
            counts[:, index] = _take_from_classes(free, types.audience, count, group.choose, rng)
        else:
            counts[:, index] = np.where(matches(group, types.attributes), free, 0) if group.where else free
        free -= counts[:, index]
    return counts


def _take_from_classes(
    free: Ints, audience: Ints, count: int, choose: str | None, rng: np.random.Generator
) -> Ints:
    """How many of its free nodes each class gives, when so many are chosen in this way."""
    count = min(count, int(free.sum()))
    ranks = RANKINGS[choose](audience) if choose in RANKINGS else np.zeros(len(free), np.int64)
    by_rank = np.argsort(ranks)
    last_rank = ranks[by_rank[np.searchsorted(np.cumsum(free[by_rank]), count)]]
    sure, tied = np.where(ranks < last_rank, free, 0), np.where(ranks == last_rank, free, 0)
    return sure + draw_without_replacement(tied, count - int(sure.sum()), rng)


def draw_without_replacement(sizes: Ints, count: int, rng: np.random.Generator) -> Ints:
    """How many of `count` random nodes fall in each class, for any N; NumPy's sampler stops at 10⁹.

    Marking nodes independently picks a uniform subset of about the right size. So does each correction.
    """
    marked = np.zeros_like(sizes)
    while missing := count - int(marked.sum()):
        candidates = sizes - marked if missing > 0 else marked
        marked = marked + np.sign(missing) * rng.binomial(candidates, abs(missing) / candidates.sum())
    return marked


def assign_within_classes(
    groups: Sequence[Group], counts: Ints, class_of: Ints, rng: np.random.Generator
) -> Array:
    """The group of each node, where a random counts[c, group] of the nodes of class c are in each."""
    order, shuffled = filling_order(groups), rng.permutation(len(class_of))
    group_of = np.empty(len(class_of), np.uint8)
    by_class = shuffled[np.argsort(class_of[shuffled], kind="stable")]
    group_of[by_class] = np.repeat(np.tile(order, len(counts)), counts[:, order].ravel())
    return group_of
