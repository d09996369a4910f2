"""Rewiring by mixing: nodes keep their degrees, and each input picks its source anew at every step."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from influence_cli.model.system import System
from influence_cli.networks.types import Sources, type_counts
from influence_cli.numerics.arrays import Array, Ints
from influence_cli.numerics.jit import inline
from influence_cli.spec.networks import Given, Mixed


class Classes(NamedTuple):
    """The types that have nodes, for kernels."""

    undirected: Ints
    incoming: Ints
    weights: Ints
    sizes: Ints
    sources: Sources


class Population:
    """The degrees drawn for one run. Nothing of size N is made until a node is asked about."""

    def __init__(self, system: System, run: int) -> None:
        self._system, self._realization = system, system.realization(run)
        types = system.types()
        sizes: Ints
        if isinstance(system.spec.network, Given):
            sizes = np.rint(types.share * system.nodes).astype(np.int64)
        elif isinstance(system.spec.network, Mixed):
            sizes = type_counts(types, system.nodes)
        else:
            sizes = system.stream("network", self._realization).multinomial(system.nodes, types.share)
        columns = (types.undirected, types.incoming, types.weights, sizes)
        undirected, incoming, weights, sizes = (column[sizes > 0] for column in columns)
        if not types.correlated:  # then both kinds of input draw from one pool
            self.classes = Classes(undirected + incoming, 0 * incoming, weights, sizes, types.sources)
        else:
            self.classes = Classes(undirected, incoming, weights, sizes, types.sources)
        self.inputs = undirected + incoming
        self._degrees = {
            "undirected_degree": undirected,
            "in_degree": incoming,
            "out_degree": weights - undirected,
        }

    @cached_property
    def class_of(self) -> Ints:
        """The class of each node."""
        if isinstance(self._system.spec.network, Given):
            return self._system.measured_types()[1]
        ordered = np.repeat(np.arange(len(self.inputs)), self.classes.sizes)
        return self._system.stream("placement", self._realization).permutation(ordered)

    def degrees(self) -> dict[str, Array]:
        return {name: degree[self.class_of] for name, degree in self._degrees.items()}

    def active_in_classes(self, nodes: Ints) -> Ints:
        return np.bincount(self.class_of[nodes], minlength=len(self.inputs))


@inline
def observe(classes: Classes, active: Ints, counts: Ints) -> float:
    """Fill in one step's counts, and return ρ."""
    nodes = weight = total = 0
    for c in range(len(active)):
        nodes += active[c]
        weight += active[c] * classes.weights[c]
        total += classes.sizes[c] * classes.weights[c]
    counts[0], counts[1], counts[2] = nodes, weight, total
    return weight / max(total, 1)


@inline
def input_chances(classes: Classes, active: Ints, c: int, rho: float) -> tuple[float, float]:
    """The chances that an undirected and a directed input of class c is active."""
    if len(classes.sources.starts) == 1:
        return rho, rho
    return _row(classes, active, c), _row(classes, active, len(active) + c)


@inline
def _row(classes: Classes, active: Ints, row: int) -> float:
    sources, chance, whole = classes.sources, 0.0, 0.0
    for entry in range(sources.starts[row], sources.starts[row + 1]):
        other = sources.types[entry]
        chance += sources.chances[entry] * (active[other] / classes.sizes[other])
        whole += sources.chances[entry]
    return chance / whole if whole else 0.0  # exactly 1 when all are active
