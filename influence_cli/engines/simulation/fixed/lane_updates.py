"""Two ways to update the nodes in all lanes: one node at a time, or a bundle of nodes at a time.

Each has `update_part`, which takes one step of some bands, and returns the word of the lanes that changed.
"""

from functools import partial
from typing import NamedTuple

import numpy as np
from numpy import uint64

from influence_cli.engines.simulation.fixed.lane_draws import Draws, Scratch
from influence_cli.engines.simulation.fixed.lane_groups import Masks, masked
from influence_cli.engines.simulation.fixed.lane_rules import LaneRules, SharedOnRanges
from influence_cli.engines.simulation.wiring import Wiring, wire
from influence_cli.model import Realization
from influence_cli.numerics import bitslice
from influence_cli.numerics.arrays import Array, Ints
from influence_cli.numerics.bitslice import Bundled, Listed, Word, is_less, select
from influence_cli.numerics.bundles import bundle_size, gather, load_bundle, plane_of, spread, store_bundle
from influence_cli.numerics.jit import inline, kernel, method
from influence_cli.numerics.streams import LEVEL, UPDATE
from influence_cli.numerics.words import load, places_of, repeated, store


class NodeByNode(NamedTuple):
    """It serves lanes of any kind. A word narrower than the CPU's vectors leaves part of each idle."""

    inputs: Listed
    rules: LaneRules
    masks: Masks

    @method
    def update_part(
        self, wiring: Wiring, bands: Ints, draws: Draws, scratch: Scratch, step: int, old: Array, new: Array
    ) -> Word:
        """Count each node's active inputs, and have the rules respond."""
        starts, seen, rules = wiring.edges.starts, scratch.planes[1:], self.rules
        changed = fixed = repeated(old, 0)
        held = repeated(old, -1 if self.masks.permanent else 0)
        for band in range(len(bands) - 1):
            first, last = bands[band], bands[band + 1]
            edge, k = starts[first], starts[first + 1] - starts[first]
            height = bitslice.bit_length(k + 1)  # an on-range's stop can be k + 1
            rules.prepare(first, last, k, draws)
            for node in range(first, last):
                if not draws.are_shared and ((node & 3) == 0 or node == bands[0]):
                    draws.draw_by_lane(node, step, scratch)
                bitslice.count(old, self.inputs, edge, k, seen, height)
                edge += k
                own = load(old, node)
                answer = rules.respond(node, k, height, own, draws, scratch)
                if len(self.masks.fixed):
                    fixed, held = load(self.masks.fixed, node), load(self.masks.held, node)
                flips = own ^ masked(answer, own, fixed, held)
                if draws.for_updates:
                    flips = flips & draws.updates(node, scratch)
                store(new, node, own ^ flips)
                changed = changed | flips
        return changed


class BundleByBundle(NamedTuple):
    """Where narrow lanes share their on-ranges and their draws, one vector holds the words of several nodes.

    Neighbouring positions have nearly equal degrees. A node with fewer inputs than others of its bundle makes
    up for them by reading position N, which is never active. This layout is known as sliced ELLPACK (Monakov,
    Lokhmotov and Avetisyan, HiPEAC 2010).
    """

    size: int  # the nodes of a bundle
    inputs: Bundled
    starts: Ints  # each bundle's first entry of `inputs`
    rule: SharedOnRanges
    on_ranges: Array  # (own, first or stop, position), at this step. Those from position N on are empty
    masks: Masks

    @classmethod
    def of(
        cls, rule: SharedOnRanges, masks: Masks, realization: Realization, lanes: int, words: int
    ) -> "BundleByBundle":
        """Prepare for so many lanes, whose state is padded to so many words."""
        size, wiring = bundle_size(lanes), realization.of_network(wire)
        inputs, starts = realization.kept_with_network("bundles", size, partial(_bundled, wiring, size))
        on_ranges = np.zeros((len(rule.on_ranges), 2, words), np.int32)
        if not rule.draws_levels:
            on_ranges[..., : len(wiring.order)] = rule.on_ranges
        return cls(size, inputs, starts, rule, on_ranges, masks)

    @method
    def update_part(
        self, wiring: Wiring, bands: Ints, draws: Draws, scratch: Scratch, step: int, old: Array, new: Array
    ) -> Word:
        """Count the active inputs of each bundle, and compare them with its on-ranges."""
        if self.rule.draws_levels:
            _find_on_ranges(self.rule, bands[0], bands[-1], draws.shared[LEVEL], self.on_ranges)
        seen, on_ranges = scratch.bundle_planes, self.on_ranges
        changed = fixed = repeated(seen, 0)
        held = repeated(seen, -1 if self.masks.permanent else 0)
        for bundle in range(uint64(bands[0] // self.size), uint64(-(-bands[-1] // self.size))):
            start = self.starts[bundle]
            k = self.starts[uint64(bundle) + uint64(1)] - start
            height = bitslice.bit_length(k + 1)  # an on-range's stop can be k + 1
            bitslice.count(old, self.inputs, start, k, seen, height)
            own = load_bundle(old, bundle)
            on = _within(seen, height, on_ranges[0], bundle, old)
            if len(on_ranges) == 2:
                on = select(own, _within(seen, height, on_ranges[1], bundle, old), on)
            if len(self.masks.fixed):
                fixed, held = load_bundle(self.masks.fixed, bundle), load_bundle(self.masks.held, bundle)
            flips = own ^ masked(on, own, fixed, held)
            if draws.for_updates:
                flips = flips & gather(draws.stair_of[UPDATE], bundle, draws.updating)
            store_bundle(new, bundle, own ^ flips)
            changed = changed | flips
        return _in_any_word(changed, self.size, scratch.planes)


LaneUpdate = NodeByNode | BundleByBundle


def lane_update(
    rules: LaneRules, masks: Masks, draws: Draws, realization: Realization, lanes: int, words: Array
) -> LaneUpdate:
    """The faster way that serves so many lanes, whose state is in these words."""
    if isinstance(rules, SharedOnRanges) and draws.are_shared and bundle_size(lanes) > 1:
        return BundleByBundle.of(rules, masks, realization, lanes, len(words))
    sources = realization.of_network(wire).edges.sources
    places = realization.kept_with_network("places", words.shape, partial(places_of, sources, words))
    return NodeByNode(Listed(places), rules, masks)


def _bundled(wiring: Wiring, size: int) -> tuple[Bundled, Ints]:
    """The inputs of bundles of so many positions, and the first entry of each bundle."""
    nodes = len(wiring.order)
    longest = np.maximum.reduceat(wiring.inputs, np.arange(0, nodes, size))
    starts = np.append(0, np.cumsum(longest))
    indices = np.full((starts[-1], size), nodes, np.promote_types(np.min_scalar_type(nodes), np.uint16))
    _interleave(wiring.edges.starts, wiring.edges.sources, starts, indices)
    return Bundled(indices.ravel()), starts


@kernel
def _interleave(edge_starts: Ints, sources: Array, bundle_starts: Ints, indices: Array) -> None:
    for node in range(len(edge_starts) - 1):
        bundle, slot = divmod(node, indices.shape[1])
        for i in range(edge_starts[node + 1] - edge_starts[node]):
            indices[bundle_starts[bundle] + i, slot] = sources[edge_starts[node] + i]


@inline
def _find_on_ranges(rule: SharedOnRanges, first: int, last: int, levels: Array, on_ranges: Array) -> None:
    """Set the on-ranges of these positions to those that their levels give."""
    of_stair = rule.on_ranges
    for node in range(uint64(first), uint64(last)):
        stair = rule.stairs.stair(rule.row_of[node], levels[node])
        on_ranges[0, 0, node], on_ranges[0, 1, node] = of_stair[0, 0, stair], of_stair[0, 1, stair]
        if len(on_ranges) == 2:
            on_ranges[1, 0, node], on_ranges[1, 1, node] = of_stair[1, 0, stair], of_stair[1, 1, stair]


@inline
def _within(planes: Array, height: int, on_ranges: Array, bundle: int, like: Array) -> Word:
    """The lanes of a bundle whose count lies in first ≤ j < stop. Those are the two rows of `on_ranges`."""
    first, stop = spread(on_ranges[0], bundle, like), spread(on_ranges[1], bundle, like)
    too_few = few_enough = repeated(planes, 0)
    for plane in range(height):
        digit = load(planes, plane)
        too_few = is_less(too_few, digit, plane_of(first, plane))
        few_enough = is_less(few_enough, digit, plane_of(stop, plane))
    return few_enough ^ (few_enough & too_few)


@inline
def _in_any_word(bundle: Word, size: int, room: Array) -> Word:
    """The lanes that are set in any word of a bundle. It is taken apart in `room`, an array of such words."""
    store_bundle(room, 0, bundle)
    found = load(room, 0)
    for i in range(1, size):
        found = found | load(room, i)
    return found
