"""Edge weights as nodes add them up."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from influence_cli.errors import InputError
from influence_cli.networks.network import Network
from influence_cli.numerics.arrays import Floats, Ints
from influence_cli.numerics.sums import Terms

_MOST_DECIMALS = 9
_LARGEST_TOTAL = 2**52  # whole doubles add up without rounding below twice this
_CERTAIN_HAZARD = 50.0  # stands for a chance of 1, since 1 − exp(−50) is 1 in double precision

# Whole weights become repeated edges if the mean weight, or else the total, is at most this.
_MOST_REPEATS = 8
_ALWAYS_AFFORDABLE = 10**6


class Weighting(NamedTuple):
    """What the weights of a network mean for its nodes."""

    carried: Terms  # what each of `Network.arcs()` adds to j when its source is active
    inputs: Floats  # each node's k, which is the sum of all that its edges carry
    audience: Ints  # each node's outgoing weight, as whole numbers in one common unit
    sort_key: Floats  # rises with k. Nodes are sorted by it, so seeded numbers depend on its every bit

    @classmethod
    def of(cls, network: Network, as_chances: bool) -> "Weighting":
        """With `as_chances` an edge carries the hazard −ln(1 − w), so that sums give 1 − Π (1 − w)."""
        (sources, targets), weights = network.arcs(), network.arc_weights()
        with np.errstate(over="ignore"):
            total = weights.sum()
        if not np.isfinite(total):
            raise InputError("network.weighted: the weights are too large to add up; scale them down")

        in_units = _in_decimal_units(weights, total)
        if in_units is None:
            in_units = weights
            audience = np.rint(np.bincount(sources, weights, network.nodes) / total * _LARGEST_TOTAL)
        else:
            audience = np.bincount(sources, in_units, network.nodes)
        if as_chances:
            weights = in_units = hazards(weights)

        carried = Terms.of(weights, targets)
        return cls(
            carried,
            inputs=carried.sums(targets, network.nodes),
            audience=audience.astype(np.int64),
            sort_key=np.asarray(np.bincount(targets, in_units, network.nodes), float),
        )


def hazards(chances: Floats) -> Floats:
    """−ln(1 − chance), for each chance. The hazards of independent chances add up."""
    with np.errstate(divide="ignore"):
        return np.asarray(np.minimum(-np.log1p(-chances), _CERTAIN_HAZARD))


def _in_decimal_units(weights: Floats, total: float) -> Floats | None:
    """The weights as whole multiples of a power of ten, or None if they have too many digits for that."""
    for decimals in range(_MOST_DECIMALS + 1):
        scale = 10.0**decimals
        if total >= _LARGEST_TOTAL / scale:
            break
        units = np.rint(weights * scale)
        if (units / scale == weights).all():
            return units
    return None


def as_repeats(network: Network) -> Network | None:
    """The network with each edge listed as often as its weight says, if the weights are whole and small.

    That is the same system, and every fast stepper takes it.
    """
    weights = network.weights
    if weights is None or (weights % 1).any():
        return None
    if weights.sum() > max(_MOST_REPEATS * len(weights), _ALWAYS_AFFORDABLE):
        return None
    undirected, directed = np.split(weights.astype(np.int64), [len(network.undirected)])
    return replace(
        network,
        undirected=np.repeat(network.undirected, undirected, axis=0),
        directed=np.repeat(network.directed, directed, axis=0),
        weights=None,
    )
