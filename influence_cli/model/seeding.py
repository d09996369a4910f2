"""The ways to choose the first active nodes by their place in the network. Ties fall at random."""

from collections.abc import Callable
from typing import Protocol

import numpy as np

from influence_cli.networks.network import Network
from influence_cli.numerics.arrays import Array, Ints
from influence_cli.numerics.sums import ranks_with_ties


class Places(Protocol):
    """What a choice may ask of a run's `Realization`."""

    @property
    def audience(self) -> Array:
        """The audience of each node."""

    @property
    def network(self) -> Network:
        """The network of a fixed design."""


def _hubs(places: Places, count: int, rng: np.random.Generator) -> Ints:
    return _least(-places.audience, count, rng)


def _periphery(places: Places, count: int, rng: np.random.Generator) -> Ints:
    return _least(places.audience, count, rng)


def _least(values: Array, count: int, rng: np.random.Generator) -> Ints:
    shuffled = rng.permutation(len(values))
    return shuffled[np.argsort(ranks_with_ties(values)[shuffled], kind="stable")[:count]]


def _cluster(places: Places, count: int, rng: np.random.Generator) -> Ints:
    """Go breadth first from a random node, along its influence. If that runs out, begin another cluster."""
    starts, readers = places.network.readers
    is_chosen = np.zeros(places.network.nodes, bool)
    for root in rng.permutation(len(is_chosen)):
        shell = np.array([root])
        while count:
            shell = rng.permutation(np.unique(shell[~is_chosen[shell]]))[:count]
            if not len(shell):
                break
            is_chosen[shell] = True
            count -= len(shell)
            shell = np.concatenate([readers[starts[node] : starts[node + 1]] for node in shell])
        if not count:
            break
    return np.flatnonzero(is_chosen)


CHOICES: dict[str, Callable[[Places, int, np.random.Generator], Ints]] = {
    "hubs": _hubs,
    "periphery": _periphery,
    "cluster": _cluster,
}
