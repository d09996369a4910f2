"""`Realization`: what is drawn at random for a run before its first step. Each part is drawn once."""

from collections.abc import Callable, Hashable, Mapping
from functools import cached_property
from typing import NamedTuple, TypeVar
from weakref import proxy

import numpy as np

from influence_cli.model.counted import SeedLists, base_key, draw_levels
from influence_cli.model.node_rules import Traits
from influence_cli.model.seeding import CHOICES
from influence_cli.model.starts import SeedDrawer
from influence_cli.model.system import Rewiring, System
from influence_cli.networks.network import Network
from influence_cli.networks.types import NodeTypes
from influence_cli.numerics.arrays import Array, Ints
from influence_cli.numerics.latest import Latest
from influence_cli.numerics.sums import Terms

T = TypeVar("T")

_SMALL_NETWORK = 2**12  # nodes


class DrawnClasses(NamedTuple):
    """The types that have nodes in a run, and how many each has."""

    types: NodeTypes
    sizes: Ints


class Realization:
    """The network (under mixing, only the degrees) and the nodes' traits. Every engine draws the same."""

    def __init__(self, system: System, index: int) -> None:
        self.system = system
        self.index = index
        self._derived = Latest()
        if system.ensemble.as_given:
            self._of_network = system.shared.get("network", system.ensemble, Latest)
        else:
            self._of_network = Latest()

    def beside(self, system: System, index: int) -> "Realization":
        """The realization of another rule, start or replicate, which must have the same network as this."""
        other = Realization(system, index)
        other._of_network = self._of_network
        return other

    def afresh(self) -> "Realization":
        """A copy for brief use. It shares the network, but what else it draws is freed with it.

        On a small network, keeping the traits costs less than drawing them again, so no copy is made.
        """
        if self.system.nodes <= _SMALL_NETWORK:
            return self
        return self.beside(self.system, self.index)

    @property
    def network(self) -> Network:
        """The network of a fixed design."""
        return self.of_network(_draw_network)

    @cached_property
    def traits(self) -> Traits | None:
        """What the nodes of a D design keep."""
        system = self.system
        if not system.rule.keeps_traits:
            return None
        if system.rule.has_counted_traits:
            return system.rule.traits_at(draw_levels(base_key(system, "rules"), self.index, system.nodes))
        return system.rule.draw(system.stream("rules", self.index), system.nodes, at_start=True)

    @cached_property
    def classes(self) -> DrawnClasses:
        """The classes of a run under mixing. Drawing them takes no memory of size N."""
        types = self.system.ensemble.types()
        sizes = self.system.ensemble.type_sizes(types, self.system.stream("network", self.index))
        return DrawnClasses(types.select(sizes > 0), sizes[sizes > 0])

    @cached_property
    def class_of(self) -> Ints:
        """Under mixing, the class of each node."""
        return self.system.ensemble.place(self.classes.sizes, self.system.stream("placement", self.index))

    @property
    def attributes(self) -> Mapping[str, Array]:
        """The attributes, by node, that the nodes keep throughout a run."""
        if self.system.is_fixed:
            return self.network.attributes
        if self.system.rewiring is Rewiring.MIXING:
            return {name: values[self.class_of] for name, values in self.classes.types.attributes.items()}
        return self.system.ensemble.kept_attributes()

    @property
    def audience(self) -> Array:
        """The audience of each node. Under redraw it changes at every step, and is given as NaN."""
        if self.system.is_fixed:
            return self.of_network(_weighted_audience)
        if self.system.rewiring is Rewiring.MIXING:
            return np.asarray(self.classes.types.audience[self.class_of])
        return np.full(self.system.nodes, np.nan)

    def start(self, run: int) -> Array:
        """Every node's state at step 0 of a run. The array is shared, and must not be changed."""
        return self._derived.get("start", run, lambda: self._draw_start(run))

    def chosen_start(self, run: int) -> Ints | None:
        """The first active nodes, or None if the caller is to draw them as a random sample."""
        system = self.system
        if system.has_counted_seeds:
            return self.counted_seeds(np.array([run])).nodes
        if system.start.choose:
            return CHOICES[system.start.choose](self, system.start_count(run), system.stream("start", run))
        return system.named_start(run)

    def counted_seeds(self, runs: Ints) -> SeedLists:
        """The seeds of these runs, for a system that `has_counted_seeds`."""
        # A proxy, so that no circle of references keeps a large network in memory.
        return self._derived.get("drawer", None, lambda: SeedDrawer(self.system, proxy(self))).of(runs)

    def seeds(self, run: int) -> Ints:
        """The nodes that are active at step 0 of a run."""
        system, chosen = self.system, self.chosen_start(run)
        if chosen is None:
            return system.stream("start", run).choice(system.nodes, system.start_count(run), replace=False)
        return chosen

    def _draw_start(self, run: int) -> Array:
        state = np.zeros(self.system.nodes, np.uint8)
        state[self.seeds(run)] = 1
        return state

    def derived(self, build: Callable[..., T], *more: Hashable) -> T:
        """`build(self, *more)`, computed once for all the runs and values of α that ask for it in a row."""
        return self._derived.get(build, more, lambda: build(self, *more))

    def of_network(self, build: Callable[["Realization"], T]) -> T:
        """`build(self)`, which must depend on the network alone. It is computed once for that network."""
        return self._of_network.get(build, None, lambda: build(self))

    def kept_with_network(self, name: str, key: Hashable, compute: Callable[[], T]) -> T:
        """`compute()`, which must depend on the network and the key alone. The latest value is kept."""
        return self._of_network.get(name, key, compute)

    def recorded(self) -> dict[str, Array]:
        """The arrays of `record.realization`, by name."""
        drawn = dict(self.traits.drawn) if self.traits else {}
        if not self.system.ensemble.as_given:
            drawn |= self.attributes
        if self.system.is_fixed:
            network = self.system.ensemble.as_given or self.network
            if network.weights is not None:
                drawn["weights"] = network.weights
            drawn["edges"] = np.concatenate([network.undirected, network.directed])
            edge_counts = [len(network.undirected), len(network.directed)]
            drawn["directed"] = np.repeat(np.array([0, 1], np.uint8), edge_counts)
        elif self.system.rewiring is Rewiring.MIXING:
            types = self.classes.types
            drawn["undirected_degree"] = types.undirected[self.class_of]
            drawn["in_degree"] = types.incoming[self.class_of]
            drawn["out_degree"] = types.outgoing[self.class_of]
        return drawn


def _draw_network(realization: Realization) -> Network:
    return realization.system.ensemble.draw(realization.system.stream("network", realization.index))


def _weighted_audience(realization: Realization) -> Array:
    network = realization.system.ensemble.as_given or realization.network
    if network.weights is None:
        return network.audience
    sources = network.arcs()[0]
    return Terms.of(network.arc_weights(), sources).sums(sources, network.nodes)
