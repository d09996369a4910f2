"""`Realization`: what is drawn at random for a run before its first step. Each part is drawn once."""

from collections.abc import Callable, Hashable
from functools import cached_property
from typing import TypeVar

import numpy as np

from influence_cli.model.node_rules import Traits
from influence_cli.model.seeding import CHOICES
from influence_cli.model.system import Rewiring, System
from influence_cli.networks.network import Network
from influence_cli.networks.types import NodeTypes
from influence_cli.numerics.arrays import Array, Ints
from influence_cli.numerics.latest import Latest
from influence_cli.numerics.sums import Terms

T = TypeVar("T")


class Realization:
    """The network (under mixing, only the degrees) and the nodes' traits. Every engine draws the same."""

    def __init__(self, system: System, index: int) -> None:
        self.system, self.index, self._derived = system, index, Latest()
        ensemble = system.ensemble
        self._of_network = system.shared.get("network", ensemble, Latest) if ensemble.as_given else Latest()

    def beside(self, system: System, index: int) -> "Realization":
        """That of another rule, start or replicate, which the caller knows to have the same network."""
        other = Realization(system, index)
        other._of_network = self._of_network
        return other

    def afresh(self) -> "Realization":
        """The same, for a brief use: what it draws besides the network is not kept here."""
        return self.beside(self.system, self.index)

    @property
    def network(self) -> Network:
        """The network of a fixed design."""
        return self.of_network(_draw_network)

    @cached_property
    def traits(self) -> Traits | None:
        """What the nodes of a D design keep."""
        rule = self.system.rule
        return (
            rule.draw(self.system.stream("rules", self.index), self.system.nodes, at_start=True)
            if rule.keeps_traits
            else None
        )

    @cached_property
    def classes(self) -> tuple[NodeTypes, Ints]:
        """Under mixing, the types that have nodes, and how many each has. This takes no memory of size N."""
        types = self.system.ensemble.types()
        sizes = self.system.ensemble.type_sizes(types, self.system.stream("network", self.index))
        return types.select(sizes > 0), sizes[sizes > 0]

    @cached_property
    def class_of(self) -> Ints:
        """Under mixing, the class of each node."""
        return self.system.ensemble.place(self.classes[1], self.system.stream("placement", self.index))

    @cached_property
    def audience(self) -> Array:
        """That of each node. Under redraw it changes at every step, and is given as NaN."""
        if self.system.is_fixed:
            network = self.system.ensemble.as_given or self.network
            if network.weights is None:
                return network.audience
            sources = network.arrows()[0]
            return Terms.of(network.arrow_weights(), sources).sums(sources, network.nodes)
        if self.system.rewiring is Rewiring.MIXING:
            return np.asarray(self.classes[0].audience[self.class_of])
        return np.full(self.system.nodes, np.nan)

    def start(self, run: int) -> Array:
        """Every node's state at step 0 of a run. It must not be changed."""
        return self._derived.get("start", run, lambda: self._draw_start(run))

    def chosen_start(self, run: int) -> Ints | None:
        """The first active nodes, unless any are as likely as any others."""
        system = self.system
        if system.start.choose:
            return CHOICES[system.start.choose](self, system.start_count(run), system.stream("start", run))
        return system.named_start(run)

    def _draw_start(self, run: int) -> Array:
        system, active = self.system, self.chosen_start(run)
        if active is None:
            active = system.stream("start", run).choice(system.nodes, system.start_count(run), replace=False)
        state = np.zeros(system.nodes, np.uint8)
        state[active] = 1
        return state

    def derived(self, build: Callable[..., T], *more: Hashable) -> T:
        """`build(self, *more)`, computed once for all the runs and values of α that ask for it in a row."""
        return self._derived.get(build, more, lambda: build(self, *more))

    def of_network(self, build: Callable[["Realization"], T]) -> T:
        """The same for what depends on the network alone. All realizations on that network share it."""
        return self._of_network.get(build, None, lambda: build(self))

    def kept_with_network(self, name: str, key: Hashable, compute: Callable[[], T]) -> T:
        """The same for what depends on the network and on a key. Only the latest key's value is kept."""
        return self._of_network.get(name, key, compute)

    def recorded(self) -> dict[str, Array]:
        """The arrays of `record.realization`."""
        drawn = dict(self.traits.drawn) if self.traits else {}
        if self.system.is_fixed:
            network = self.system.ensemble.as_given or self.network
            edges = network.undirected, network.directed
            drawn |= {} if network.weights is None else {"weights": network.weights}
            directed = np.repeat(np.arange(2, dtype=np.uint8), [len(part) for part in edges])
            drawn |= {"edges": np.concatenate(edges), "directed": directed}
        elif self.system.rewiring is Rewiring.MIXING:
            types = self.classes[0]
            degrees = {"undirected": types.undirected, "in": types.incoming, "out": types.outgoing}
            drawn |= {f"{name}_degree": degree[self.class_of] for name, degree in degrees.items()}
        return drawn


def _draw_network(realization: Realization) -> Network:
    return realization.system.ensemble.draw(realization.system.stream("network", realization.index))
