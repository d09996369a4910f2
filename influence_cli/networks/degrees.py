"""Degree distributions of the generated networks, cut only where the rest is below rounding error."""

import math

import numpy as np

from influence_cli.numerics.arrays import Floats, Ints
from influence_cli.spec.networks import Degrees, Generated, Mixed, Poisson, PowerLaw, Regular, SmallWorld


def degree_distribution(network: Generated, rarest: bool = False) -> tuple[Ints, Floats]:
    """The degrees that occur, rising, and their probabilities. For a directed network, either degree.

    With `rarest`, low Poisson degrees are kept until they underflow. They are all that keeps activity alive
    after a dense network has overshot.
    """
    match network:
        case Poisson(kavg=float() | int() as kavg):
            first, mass = _poisson(kavg, rarest)
        case Regular(kavg=float() | int() as kavg):
            first, mass = int(kavg), np.ones(1)
        case PowerLaw():
            first = network.kmin
            mass = np.arange(first, network.kmax + 1.0) ** -network.exponent
        case Degrees():
            first, mass = 0, np.array(network.probabilities)
        case SmallWorld(kavg=float() | int() as kavg):
            # A node keeps the half of its edges that it owns and some of the others, and gains shortcuts.
            from scipy.stats import binom

            half = int(kavg) // 2
            first, gained = _poisson(half * network.shortcuts)
            first += half
            mass = np.convolve(gained, binom.pmf(np.arange(half + 1), half, 1 - network.shortcuts))
        case _:
            raise TypeError(f"{network} has no single degree distribution")
    present = np.flatnonzero(mass)
    return first + present, mass[present] / mass.sum()


def mean_degree(network: Generated) -> float:
    """The mean number of inputs."""
    if isinstance(network, Mixed):
        return sum(t.share * (t.undirected + t.incoming) for t in network.types)
    if isinstance(network, Poisson | Regular | SmallWorld):
        return network.kavg or 0.0
    degrees, share = degree_distribution(network)
    return float(degrees @ share)


def _poisson(mean: float, rarest: bool = False) -> tuple[int, Floats]:
    """The first count and the masses from it on, by ratios from the mode, which cannot overflow."""
    mode, reach = int(mean), int(9.5 * math.sqrt(mean)) + 25
    below = np.cumprod(np.arange(mode, 0 if rarest else max(mode - reach, 0), -1) / (mean or 1))[::-1]
    below = below[below > 1e-300]
    above = np.cumprod(mean / np.arange(mode + 1, mode + reach))
    return mode - len(below), np.concatenate([below, [1], above])
