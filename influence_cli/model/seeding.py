"""The ways to choose the first active nodes by their place in the network. Ties fall at random."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from influence_cli.numerics.arrays import Array, Ints
from influence_cli.numerics.sums import ranks_with_ties

if TYPE_CHECKING:
    from influence_cli.model.realization import Realization


def _hubs(realization: Realization, count: int, rng: np.random.Generator) -> Ints:
    return _least(-realization.audience, count, rng)


def _periphery(realization: Realization, count: int, rng: np.random.Generator) -> Ints:
    return _least(realization.audience, count, rng)


def _least(values: Array, count: int, rng: np.random.Generator) -> Ints:
    shuffled = rng.permutation(len(values))
    return shuffled[np.argsort(ranks_with_ties(values)[shuffled], kind="stable")[:count]]


def _cluster(realization: Realization, count: int, rng: np.random.Generator) -> Ints:
    """Breadth first from a random node, along its influence. If that runs out, another cluster begins."""
    starts, readers = realization.of_network(_readers)
    chosen = np.zeros(len(starts) - 1, bool)
    for root in rng.permutation(len(chosen)):
        shell = np.array([root])
        while count and len(shell := rng.permutation(np.unique(shell[~chosen[shell]]))[:count]):
            chosen[shell], count = True, count - len(shell)
            shell = np.concatenate([readers[starts[node] : starts[node + 1]] for node in shell])
        if not count:
            break
    return np.flatnonzero(chosen)


def _readers(realization: Realization) -> tuple[Ints, Ints]:
    sources, targets = realization.network.arrows()
    return np.append(0, np.cumsum(realization.network.audience)), targets[np.argsort(sources, kind="stable")]


CHOICES: dict[str, Callable[[Realization, int, np.random.Generator], Ints]] = {
    "hubs": _hubs,
    "periphery": _periphery,
    "cluster": _cluster,
}
