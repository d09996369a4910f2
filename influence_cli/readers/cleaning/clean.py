"""The steps from a draft to a network: node order, direction, self-loops, repeats and the largest component.

Nodes are sorted by label and edges by their ends, so nothing depends on the order of the source.
"""

import math

import numpy as np

from influence_cli.errors import InputError
from influence_cli.networks.network import Network
from influence_cli.numerics.arrays import Array
from influence_cli.readers.cleaning.components import largest_component
from influence_cli.readers.cleaning.direction import settle_direction
from influence_cli.readers.cleaning.edges import WEIGHT, Edges, merge
from influence_cli.readers.cleaning.options import CleaningOptions
from influence_cli.readers.cleaning.repeats import remove_repeats
from influence_cli.readers.contacts.contact_list import merge_contacts
from influence_cli.readers.contacts.times import TIME
from influence_cli.readers.draft import Draft
from influence_cli.readers.loaded import Loaded
from influence_cli.readers.messages import IdleKeyNote, counted
from influence_cli.readers.packed_edges import pack, to_pairs
from influence_cli.readers.weights.sums import total


def clean(draft: Draft, name: str, options: CleaningOptions) -> Loaded:
    """Turn a draft into a network, carrying along its weights and any further columns of its edges.

    Errors call the source `name`.
    """
    if not len(draft.labels):
        raise InputError(f"{name} has no nodes")
    notes = list(draft.notes)
    labels, edges, arcs = _in_label_order(draft)
    edges, edge_loops = _split_off_loops(edges)
    arcs, arc_loops = _split_off_loops(arcs)

    had_edges = len(edges) > 0
    edges, arcs, repeats_dropped, mutual_pairs = settle_direction(edges, arcs, draft, options, notes)

    if options.simple:
        loops_dropped = len(edge_loops) + len(arc_loops)
        edges, arcs, further_repeats = remove_repeats(edges, arcs, options.weighing, notes)
        repeats_dropped += further_repeats
    else:
        loops_dropped = 0
        edges_became_arcs = bool(options.directed) or (had_edges and not len(edges))
        edges, arcs = _put_back_loops(edges, arcs, edge_loops, arc_loops, edges_became_arcs)
        if loops := int(np.count_nonzero(edges.is_loop())):
            notes.append(f"kept {counted(loops, 'self-loop')}; each gives its node two inputs")

    if options.reverse:
        if not len(arcs):
            notes.append(IdleKeyNote("reverse = true changes nothing, as the network is undirected"))
        arcs = arcs.flipped()
        arcs.sort()
    if options.largest_component:
        labels, edges, arcs = largest_component(labels, edges, arcs, notes)

    columns = {title: np.concatenate([edges.columns[title], arcs.columns[title]]) for title in edges.columns}
    weights = columns.pop(WEIGHT, None)
    if weights is not None:
        _refuse_overflow(weights, edges, name)
    network = Network(len(labels), to_pairs(edges.packed), to_pairs(arcs.packed), labels, weights)
    contacts = None
    if draft.span:
        network, contacts = merge_contacts(network, columns.pop(TIME), draft.span, options, name)
    return Loaded(
        network,
        loops_dropped,
        repeats_dropped,
        tuple(notes),
        edge_columns=columns,
        mutual_pairs=mutual_pairs,
        contacts=contacts,
    )


def _in_label_order(draft: Draft) -> tuple[Array, Edges, Edges]:
    """Sort a draft's labels. Return them with its edges and its arcs, whose ends index the sorted labels."""
    labels, edges, arcs = draft.labels, draft.edges, draft.arcs
    if not (labels[:-1] < labels[1:]).all():
        order = np.argsort(labels, kind="stable")
        new_index = np.empty(len(labels), np.int32)
        new_index[order] = np.arange(len(labels))
        labels, edges, arcs = labels[order], new_index[edges], new_index[arcs]

    columns = dict(draft.edge_columns)
    if draft.weights is not None:
        columns[WEIGHT] = draft.weights
    of_edges = {title: values[: len(edges)] for title, values in columns.items()}
    of_arcs = {title: values[len(edges) :] for title, values in columns.items()}
    return labels, Edges(pack(*edges.T), of_edges), Edges(pack(*arcs.T), of_arcs)


def _split_off_loops(edges: Edges) -> tuple[Edges, Edges]:
    """Return the edges that join two different nodes, and the sorted self-loops."""
    is_loop = edges.is_loop()
    if not is_loop.any():
        return edges, edges.none()
    loops = edges.where(is_loop)
    loops.sort()
    return edges.where(~is_loop), loops


def _put_back_loops(
    edges: Edges, arcs: Edges, edge_loops: Edges, arc_loops: Edges, edges_became_arcs: bool
) -> tuple[Edges, Edges]:
    """Add the self-loops to the edges and the arcs. They are directed or not as the other edges are."""
    if edges_became_arcs:
        return edges, merge(arcs, arc_loops, edge_loops)
    if not len(arcs):
        return merge(edges, edge_loops, arc_loops), arcs
    return merge(edges, edge_loops), merge(arcs, arc_loops)


def _refuse_overflow(weights: Array, edges: Edges, name: str) -> None:
    """Refuse weights so large that the total weight of some node's inputs could be infinite.

    No node's inputs weigh more than all the `weights`, with those of undirected self-loops counted twice.
    """
    loop_weights = edges.columns[WEIGHT][edges.is_loop()]
    if not math.isfinite(total(weights) + total(loop_weights)):
        raise InputError(
            f"{name}: the sum of the weights overflows, as it is above 1.8e308; divide all by one number"
        )
