"""The ways to choose seeds, or the members of a group, by their place in the network. Ties fall at random."""

from collections.abc import Callable, Hashable, Mapping
from functools import partial
from typing import Protocol, TypeVar

import numpy as np

from influence_cli.networks.network import Network
from influence_cli.numerics.arrays import Array, Ints
from influence_cli.numerics.sums import ranks_with_ties

T = TypeVar("T")


class Places(Protocol):
    """What a choice may ask of a run's `Realization`."""

    @property
    def audience(self) -> Array:
        """The audience of each node."""

    @property
    def network(self) -> Network:
        """The network of a fixed design."""

    @property
    def attributes(self) -> Mapping[str, Array]:
        """What a generator says of each node, such as its block."""

    def kept_with_network(self, name: str, key: Hashable, compute: Callable[[], T]) -> T:
        """`compute()`, or what it gave before for this network and key."""


# The choices that give each node a rank by its audience, and take those of the lowest ranks.
RANKINGS: dict[str | None, Callable[[Array], Ints]] = {
    "hubs": lambda audience: ranks_with_ties(-audience),
    "periphery": ranks_with_ties,
}


def _by_rank(choice: str, places: Places, count: int, rng: np.random.Generator) -> Ints:
    ranks = RANKINGS[choice](places.audience)
    shuffled = rng.permutation(len(ranks))
    return shuffled[np.argsort(ranks[shuffled], kind="stable")[:count]]


def cluster(places: Places, count: int, rng: np.random.Generator, is_barred: Array | bool = False) -> Ints:
    """Go breadth first from a random node, along its influence. If that runs out, begin another cluster.

    Barred nodes are neither chosen nor passed through.
    """
    starts, readers = places.network.readers
    is_chosen = np.zeros(places.network.nodes, bool) | is_barred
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
    return np.flatnonzero(is_chosen & ~np.asarray(is_barred))


CHOICES: dict[str, Callable[[Places, int, np.random.Generator], Ints]] = {
    "hubs": partial(_by_rank, "hubs"),
    "periphery": partial(_by_rank, "periphery"),
    "cluster": cluster,
}
