"""Undo the stripes that appear when a small network's few possible shares fall unevenly into many bins.

φ is a multiple of 1/N, so at N = 100 nine bins in ten are empty whatever the density is.
"""

import math

import numpy as np

from influence_cli.networks.generators import Generated
from influence_cli.numerics.arrays import Floats
from influence_cli.plots.selection.view import View
from influence_cli.spec.model import spec_at

_ENOUGH_PER_BIN = 10  # with so many possible values in a bin, one more or less does not show


def without_stripes(view: View, quantity: str, values: dict[str, float], counts: Floats) -> Floats:
    """One cell's histogram, with each sample spread over about 1/N. `values` are the cell's parameters."""
    if not view.engine.is_random or not counts[1:].any():
        return counts
    network, bins = spec_at(view.spec, values).network, len(counts)
    nodes = network.nodes if isinstance(network, Generated) else view.result.provenance["network"]["nodes"]
    if nodes >= _ENOUGH_PER_BIN * bins:
        return counts
    if quantity == "phi" or network.kind == "regular":
        return per_possible_value(counts, nodes)
    # ρ is a multiple of one over the edge ends, whose number differs between replicates, so it is blurred.
    reach = math.ceil(bins / nodes)
    triangle = 1 - np.abs(np.arange(-reach, reach + 1)) / (bins / nodes + 1)
    return np.convolve(np.pad(counts, reach, "symmetric"), triangle / triangle.sum(), "valid")


def per_possible_value(counts: Floats, nodes: int) -> Floats:
    """The samples for each multiple of 1/N in a bin. A bin with no multiple takes those of the nearest."""
    bins = len(counts)
    bin_of_multiple = np.minimum(np.arange(nodes + 1) * bins // nodes, bins - 1)
    centres = (np.arange(bins) + 0.5) / bins
    nearest = bin_of_multiple[np.round(centres * nodes).astype(int)]
    return np.asarray(counts[nearest] / np.bincount(bin_of_multiple)[nearest])
