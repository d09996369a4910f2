"""Making one edge of an edge that is listed several times, as a simple network requires.

Without weights, the repeats are dropped. With weights they are combined, since an edge of weight m must
act like an edge that is listed m times.
"""

import numpy as np

from influence_cli.numerics.arrays import Array
from influence_cli.readers.cleaning.edges import Edges
from influence_cli.readers.messages import counted
from influence_cli.readers.weights.weighing import Weighing


def remove_repeats(
    edges: Edges, arcs: Edges, weighing: Weighing | None, notes: list[str]
) -> tuple[Edges, Edges, int]:
    """Return the undirected edges and the arcs without repeats, and how many repeats were dropped.

    An arc between the ends of an undirected edge repeats that edge. It is dropped too, unless it has a
    weight: that counts in one direction only, and so cannot be added to the weight of the edge.
    Both lists must be sorted.
    """
    listed = len(edges) + len(arcs)
    edges = edges.without_repeats(weighing)
    arcs = arcs.without_repeats(weighing)
    repeats = listed - len(edges) - len(arcs)
    is_beside = _is_beside_an_edge(arcs, edges)
    beside = int(np.count_nonzero(is_beside))

    if weighing is None:
        if beside:
            arcs = arcs.where(~is_beside)
        return edges, arcs, repeats + beside

    if repeats:
        how = "as independent chances, 1 − Π(1 − w)" if weighing.as_chances else "by adding the weights"
        notes.append(f"combined {counted(repeats, 'repeated edge')} {how}")
    if beside:
        notes.append(
            f"kept {counted(beside, 'directed edge')} beside an undirected one, each with its own weight"
        )
    return edges, arcs, 0


def _is_beside_an_edge(arcs: Edges, edges: Edges) -> Array:
    """Mark the arcs that would repeat one of the undirected edges if they lost their direction."""
    if not len(arcs) or not len(edges):
        return np.zeros(len(arcs), bool)
    return np.isin(arcs.lower_end_first().identities(), edges.identities())
