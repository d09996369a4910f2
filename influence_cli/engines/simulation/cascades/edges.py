"""A network as a cascade goes through it: from each node to those that read it.

`read_exactly` is given a node's j as a running sum has it, and returns j and k as the plain stepper finds
them.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from influence_cli.engines.simulation.neighbours import Activity, Edges, WeightedEdges
from influence_cli.engines.simulation.wiring import padded_to_multiple, weighted_in_order, wire_in_order
from influence_cli.model import Realization
from influence_cli.numerics.arrays import Floats, Ints
from influence_cli.numerics.jit import method

READERS_AT_ONCE = 4  # each node's list of readers is padded to a multiple of this


class CountedEdges(NamedTuple):
    """Every edge counts once."""

    readers: Edges
    inputs: Ints

    @method
    def carried_by(self, edge: np.uint64) -> float:
        """What the edge to one of the `readers` adds to j."""
        return 1.0

    @method
    def read_exactly(self, node: int, j: float, activity: Activity) -> tuple[int, int]:
        """j is a whole number, so rounding restores it."""
        return int(j + 0.5), self.inputs[node]


class SummedEdges(NamedTuple):
    """Edges have weights."""

    readers: Edges
    inputs: Floats
    carried: Floats  # by the edge to each of the readers
    exact: WeightedEdges

    @method
    def carried_by(self, edge: np.uint64) -> float:
        """What the edge to one of the `readers` adds to j."""
        return self.carried[edge]  # type: ignore[no-any-return]

    @method
    def read_exactly(self, node: int, j: float, activity: Activity) -> tuple[float, float]:
        """The rounding of j depends on the order in which the inputs turned on, so they are added anew."""
        return self.exact.read(node, activity, activity.totals)  # no random state is needed


def cascade_edges(realization: Realization) -> CountedEdges | SummedEdges:
    """Lay out a realization's network. Nodes keep their own numbers."""
    network, weighting = realization.network, realization.system.ensemble.weighting
    nodes = np.arange(network.nodes)
    if not weighting:
        backwards = replace(network, directed=network.directed[:, ::-1])
        readers, _ = padded_to_multiple(wire_in_order(backwards, nodes), READERS_AT_ONCE)
        return CountedEdges(readers, network.inputs)
    readers, slots = padded_to_multiple(Edges(*network.readers), READERS_AT_ONCE)
    by_source = np.argsort(network.arcs()[0], kind="stable")
    carried = np.zeros(len(readers.sources))
    carried[slots] = (weighting.carried.coarse + weighting.carried.fine)[by_source]
    return SummedEdges(readers, weighting.inputs, carried, weighted_in_order(network, weighting, nodes))
