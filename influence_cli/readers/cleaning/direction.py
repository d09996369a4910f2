"""Deciding which edges of a network have a direction.

The user's key `directed` decides, and otherwise the source. But many files store an undirected network by
listing every edge in both directions. Unless the user asks for arcs, each such pair becomes one edge.

No function here is given self-loops, since they say nothing about direction. Repeats that have weights are
passed on as they are, so that those can be combined at the end, and each result is rounded only once.
"""

from typing import NamedTuple

import numpy as np

from influence_cli.readers.cleaning.edges import Edges, concatenate, merge
from influence_cli.readers.cleaning.options import CleaningOptions
from influence_cli.readers.draft import Draft
from influence_cli.readers.messages import counted
from influence_cli.readers.packed_edges import distinct, unpack

_BOTH_WAYS = "every edge is listed in both directions, so each pair is read as one undirected edge"
_WEIGHTS_DIFFER = (
    "every edge is listed in both directions, but their weights differ, so the network is directed"
)
_HOW_TO_DECIDE = "Set directed = true or directed = false"


class Settled(NamedTuple):
    """The undirected edges, each with its lower end first, and the arcs. Both are sorted."""

    edges: Edges
    arcs: Edges
    repeats_dropped: int = 0  # on the way; others may remain
    mutual_pairs: int = 0  # listed in both directions, among edges whose direction nobody has stated


class _Halves(NamedTuple):
    """Edges parted by how they are listed. Both halves are sorted, and have each edge's lower end first."""

    forward: Edges  # listed from the lower node to the higher
    backward: Edges  # listed from the higher node to the lower

    @classmethod
    def of(cls, edges: Edges, options: CleaningOptions) -> "_Halves":
        """Part a list of edges into its two halves."""
        sources, targets = unpack(edges.packed)
        is_forward = sources < targets
        backward = _sorted_and_thinned(edges.where(~is_forward).flipped(), options)
        forward = _sorted_and_thinned(edges.where(is_forward), options)
        return cls(forward, backward)

    def are_reciprocated(self) -> bool:
        """Whether there are edges, and each is listed in both directions, with any weights."""
        forward, backward = (distinct(half.identities()) for half in self)
        return len(forward) > 0 and np.array_equal(forward, backward)

    def are_mirror_images(self, options: CleaningOptions) -> bool:
        """Whether the two halves would make the same network, with the same weights."""
        forward, backward = self
        if options.simple:
            forward = forward.without_repeats(options.weighing)
            backward = backward.without_repeats(options.weighing)
        return forward.equals(backward)

    def mutual_pairs(self) -> int:
        """Count the pairs of nodes that are listed in both directions, at whatever times."""
        both = np.concatenate([distinct(half.packed) for half in self])
        both.sort(kind="stable")  # merges the two sorted halves in linear time
        return int(np.count_nonzero(both[1:] == both[:-1]))


def settle_direction(
    edges: Edges, arcs: Edges, draft: Draft, options: CleaningOptions, notes: list[str]
) -> Settled:
    """Decide which of a draft's edges and arcs are directed in the network, and note any guess.

    `edges` and `arcs` are those of `draft`, without self-loops. They may be reordered in place.
    """
    if options.directed or (options.directed is None and draft.keeps_direction):
        return _as_user_directs(edges, arcs, draft, notes)

    listed = len(edges) + len(arcs)
    mirror_images = 0  # edges that are left out as the second listing of a pair, which is no repeat
    mutual_pairs = 0
    halves = _Halves.of(edges, options)
    is_reciprocated = halves.are_reciprocated()
    if is_reciprocated and halves.are_mirror_images(options):
        notes.append(_BOTH_WAYS)
        mirror_images += len(halves.backward)
        halves = _Halves(halves.forward, edges.none())
    elif options.directed is None and not draft.states_direction:
        if is_reciprocated and options.weighing:
            notes.append(f"{_WEIGHTS_DIFFER}. {_HOW_TO_DECIDE}")
            return _all_arcs(arcs, edges)
        mutual_pairs = halves.mutual_pairs()
        if mutual_pairs:
            notes.append(
                f"read as undirected, but the file looks directed: {counted(mutual_pairs, 'pair')} of nodes "
                f"listed in both directions, and others in one. {_HOW_TO_DECIDE}"
            )

    arcs = _sorted_and_thinned(arcs, options)
    if options.directed is False or _may_be_reciprocated(arcs):
        arc_halves = _Halves.of(arcs, options)
        is_reciprocated = arc_halves.are_reciprocated()
        if is_reciprocated and arc_halves.are_mirror_images(options):
            notes.append(_BOTH_WAYS)
            mirror_images += len(arc_halves.backward)
            halves = _Halves(merge(halves.forward, arc_halves.forward), halves.backward)
            arcs = arcs.none()
        elif options.directed is False:
            halves = _Halves(
                merge(halves.forward, arc_halves.forward), merge(halves.backward, arc_halves.backward)
            )
            arcs = arcs.none()
        elif is_reciprocated and options.weighing:
            notes.append(_WEIGHTS_DIFFER)

    if options.weighing and (mutual := halves.mutual_pairs()):
        notes.append(
            f"for {counted(mutual, 'pair')} of nodes, u → v and v → u are repeats of one undirected edge, "
            "so the weights of both count"
        )
    edges = merge(halves.forward, halves.backward)
    return Settled(edges, arcs, listed - mirror_images - len(edges) - len(arcs), mutual_pairs)


def _sorted_and_thinned(edges: Edges, options: CleaningOptions) -> Edges:
    """Sort edges in place. Repeats that are bound to be dropped go at once, which saves time and memory."""
    edges.sort()
    if options.simple and options.weighing is None:
        return edges.without_repeats(None)
    return edges


def _as_user_directs(edges: Edges, arcs: Edges, draft: Draft, notes: list[str]) -> Settled:
    """Obey directed = true: each undirected edge becomes one arc that runs as listed, or two opposite arcs.

    It becomes two if it is surely meant to run both ways: the source calls it undirected, and either has
    arcs beside it or stores its ends in no particular order.
    """
    if not draft.states_direction:
        return _all_arcs(arcs, edges)
    if len(edges) and not len(arcs) and draft.ends_are_ordered:
        notes.append("the file says it is undirected; as directed = true, each edge runs as it is listed")
        return _all_arcs(edges)
    return _all_arcs(arcs, edges, edges.flipped())


def _all_arcs(*parts: Edges) -> Settled:
    """Make a wholly directed network, in which each of these edges runs from its source to its target."""
    arcs = concatenate(*parts)
    arcs.sort()
    return Settled(arcs.none(), arcs)


def _may_be_reciprocated(arcs: Edges) -> bool:
    """Whether as many of the sorted arcs run forward as backward. This quick test spares two sorts."""
    sources, targets = unpack(distinct(arcs.packed))
    return bool(2 * np.count_nonzero(sources < targets) == len(sources))
