"""Edge weights as nodes add them up."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from influence_cli.errors import InputError
from influence_cli.networks.network import Network
from influence_cli.numerics.arrays import Floats, Ints

_MOST_DECIMALS = 9
_EXACT = 2**52  # whole doubles add up without rounding below twice this
_CERTAIN = 50.0  # the hazard of a chance of 1: 1 − exp(−50) is 1 in double precision
_MOST_REPEATS, _ALWAYS_AFFORDABLE = 8, 10**6  # for each edge, and in all


class Weighting(NamedTuple):
    """An active source adds carried[edge] / scale to j. Edges are in the order of `Network.arrows`.

    Weights with few decimals are scaled to whole numbers. Their sums are then exact, so that 0.1 + 0.2 meets
    a threshold of 0.3. `audience` is each node's outgoing weight, as whole numbers at any scale.
    """

    carried: Floats
    scale: float
    audience: Ints

    @classmethod
    def of(cls, network: Network, as_chances: bool) -> "Weighting":
        """With `as_chances` an edge carries the hazard −ln(1 − w), so that sums give 1 − Π (1 − w)."""
        assert network.weights is not None
        weights = np.concatenate([network.weights[: len(network.undirected)], network.weights])
        with np.errstate(over="ignore"):
            if not np.isfinite(total := weights.sum()):
                raise InputError("network.weighted: the weights are too large to add up; scale them down")
        scales = (10.0**decimals for decimals in range(_MOST_DECIMALS + 1))
        scale = next(
            (s for s in scales if total < _EXACT / s and (np.rint(weights * s) / s == weights).all()), None
        )
        carried = np.rint(weights * scale) if scale else weights
        outgoing = np.bincount(network.arrows()[0], carried, network.nodes)
        audience = np.rint(outgoing if scale else outgoing / total * _EXACT).astype(np.int64)
        if not as_chances:
            return cls(carried, scale or 1.0, audience)
        with np.errstate(divide="ignore"):
            return cls(np.minimum(-np.log1p(-weights), _CERTAIN), 1.0, audience)


def as_repeats(network: Network) -> Network | None:
    """The network with each edge listed as often as its weight says, if those are whole and small.

    That is the same system, and every fast stepper takes it.
    """
    weights = network.weights
    if (
        weights is None
        or (weights % 1).any()
        or weights.sum() > max(_MOST_REPEATS * len(weights), _ALWAYS_AFFORDABLE)
    ):
        return None
    undirected, directed = np.split(weights.astype(np.int64), [len(network.undirected)])
    return replace(
        network,
        undirected=np.repeat(network.undirected, undirected, axis=0),
        directed=np.repeat(network.directed, directed, axis=0),
        weights=None,
    )
