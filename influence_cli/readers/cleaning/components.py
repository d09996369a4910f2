"""Keeping only the largest component of a network."""

import numpy as np

from influence_cli.numerics.arrays import Array, Ints
from influence_cli.readers.cleaning.edges import Edges
from influence_cli.readers.messages import counted
from influence_cli.readers.packed_edges import pack, unpack


def largest_component(
    labels: Array, edges: Edges, arcs: Edges, notes: list[str]
) -> tuple[Array, Edges, Edges]:
    """Return the labels, edges and arcs of the largest component, in which direction is ignored.

    Of several that are equally large, the one with the lowest label is kept.
    """
    count, component_of = components(len(labels), np.concatenate([edges.packed, arcs.packed]))
    if count == 1:
        return labels, edges, arcs
    component_size = np.bincount(component_of)[component_of]  # for each node
    is_kept = component_of == component_of[component_size.argmax()]
    kept_labels, kept_edges, kept_arcs = labels[is_kept], _among(edges, is_kept), _among(arcs, is_kept)

    lost_nodes = len(labels) - len(kept_labels)
    lost_edges = len(edges) + len(arcs) - len(kept_edges) - len(kept_arcs)
    notes.append(
        f"kept the largest of {count:,} components, leaving out {counted(lost_nodes, 'node')} "
        f"and {counted(lost_edges, 'edge')}"
    )
    return kept_labels, kept_edges, kept_arcs


def components(nodes: int, packed: Ints) -> tuple[int, Ints]:
    """Count the components that some packed edges make, and give the number of each node's component."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    matrix = coo_array((np.ones(len(packed), bool), unpack(packed)), shape=(nodes, nodes))
    count, component_of = connected_components(matrix, directed=False)
    return count, component_of


def _among(edges: Edges, is_kept: Array) -> Edges:
    """Return the edges of the component whose nodes `is_kept` marks, with those nodes numbered from 0."""
    new_index = np.cumsum(is_kept, dtype=np.int32) - 1
    sources, _ = unpack(edges.packed)
    inside = edges.where(is_kept[sources])
    sources, targets = unpack(inside.packed)
    return Edges(pack(new_index[sources], new_index[targets]), inside.columns)
