"""The histories of single nodes, which are the independent terms where nodes keep their traits."""

from typing import NamedTuple

import numpy as np

from influence_cli.inference.chances import Chances, Hypothesis
from influence_cli.inference.counts import Counts, distinct_rows
from influence_cli.inference.likelihoods.likelihood import Likelihood
from influence_cli.numerics.arrays import Array, Floats, Ints

# Stands for the infinite cost of missing an update at α = 1, so that it can be added and taken away again.
IMPOSSIBLE_COST = 2.0**24


class Histories(NamedTuple):
    """History i is the entries starts[i] up to starts[i + 1], each of which is one situation of one node."""

    starts: Ints
    situation: Array
    stays: Array
    flips: Array


class Deterministic(Likelihood):
    """D-F. Given its traits, a node flips with the chance α if its rule disagrees with its state, else never.

    A term is the product of those chances over a node's steps, averaged over the traits that it may have.
    The order of the steps does not matter, so nodes with the same counts share one term. That must not be
    if their traits are known, which `are_alike` = False says.
    """

    def __init__(self, hypothesis: Hypothesis, counts: Counts, are_alike: bool = True) -> None:
        own, j, k, controls = counts.situations
        situation, examples = distinct_rows([own, k, j, *controls])
        self.chances = Chances(hypothesis, counts.situations.take(examples))

        is_first = np.append(True, (np.diff(counts.run) != 0) | (np.diff(counts.node) != 0))
        starts, history = np.flatnonzero(is_first), np.cumsum(is_first) - 1
        stays, flips = (counts.at_risk - counts.flips).astype(np.uint64), counts.flips.astype(np.uint64)
        if are_alike:  # two random 64-bit numbers for each situation make a hash of the counts
            salts = np.random.default_rng(0).integers(2**64, size=(2, len(examples)), dtype=np.uint64)
            identity = np.add.reduceat(salts[0, situation] * stays + salts[1, situation] * flips, starts)
            _, distinct, repeats = np.unique(identity, return_index=True, return_counts=True)
        else:
            distinct, repeats = np.arange(len(starts)), np.ones(len(starts), int)

        weights = np.zeros(len(starts))
        weights[distinct] = repeats
        kept = weights[history] > 0
        self.weights = self.samples = weights[weights > 0]
        self.nodes = counts.node[starts[weights > 0]]  # for each term, a node that has this history
        self.histories = Histories(
            np.append(np.flatnonzero(is_first[kept]), np.count_nonzero(kept)),
            situation[kept].astype(np.uint32),
            stays[kept].astype(np.uint32),
            flips[kept].astype(np.uint32),
        )

    def by_term(self, of_situations: Ints) -> Ints | None:
        of_entries, starts = of_situations[self.histories.situation], self.histories.starts
        of_terms = of_entries[starts[:-1]]
        return of_terms if (np.repeat(of_terms, np.diff(starts)) == of_entries).all() else None

    def costs(self, x: Floats) -> tuple[Floats, Floats]:
        """For each situation, −ln of the chance of an update, and −ln of the chance of none."""
        alpha = np.broadcast_to(self.chances.alpha(x), self.chances.situations.own.shape)
        return -np.log(alpha), np.minimum(-np.log1p(-alpha), IMPOSSIBLE_COST)
