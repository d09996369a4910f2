"""`Realization`: what is drawn at random for a run before its first step. Each part is drawn once."""

from collections.abc import Callable, Hashable, Mapping
from functools import cached_property, wraps
from typing import Any, NamedTuple, TypeVar, cast
from weakref import proxy

import numpy as np

from influence_cli.model.counted import SeedLists, base_key, draw_levels
from influence_cli.model.membership import assign_nodes, assign_within_classes, choose_nodes, count_by_class
from influence_cli.model.node_rules import NodeRules, RuleTable, Traits
from influence_cli.model.program import Program
from influence_cli.model.rule import Rule
from influence_cli.model.seeding import CHOICES
from influence_cli.model.starts import SeedDrawer
from influence_cli.model.system import Rewiring, System
from influence_cli.networks.contacts import Contacts
from influence_cli.networks.network import Network
from influence_cli.networks.types import NodeTypes
from influence_cli.numerics.arrays import Array, Ints
from influence_cli.numerics.latest import Latest
from influence_cli.numerics.sums import Terms

T = TypeVar("T")

_SMALL_NETWORK = 2**12  # nodes


def _through_stages(build: Callable[["Realization"], T]) -> Callable[["Realization"], T]:
    """Have a part of a realization drawn only once for all the stages of a schedule."""
    return wraps(build)(lambda realization: realization.lasting(build))


class DrawnClasses(NamedTuple):
    """The types that have nodes in a run, and how many each has."""

    types: NodeTypes
    sizes: Ints


class Realization:
    """The network (under mixing, only the degrees), the groups and the traits.

    Every engine draws the same.
    """

    def __init__(self, system: System, index: int) -> None:
        self.system = system
        self.index = index
        self._derived = Latest()
        self._lasting: dict[object, Any] = {}  # what all the stages of a schedule have in common
        if system.ensemble.as_given:
            self._of_network = system.shared.get("network", system.ensemble, Latest)
        else:
            self._of_network = Latest()

    def beside(self, system: System, index: int) -> "Realization":
        """The realization of another rule, start or replicate, which must have the same network as this."""
        other = Realization(system, index)
        other._of_network = self._of_network
        return other

    def in_stage(self, stage: int) -> "Realization":
        """The realization of the system during one stage of its schedule."""

        def make() -> Realization:
            other = self.beside(self.system.in_stage(stage), self.index)
            other._lasting = self._lasting
            return other

        return self._derived.get("stage", stage, make)

    def afresh(self) -> "Realization":
        """A copy for brief use. It shares the network, but what else it draws is freed with it.

        On a small network, keeping the traits costs less than drawing them again, so no copy is made.
        """
        if self.system.nodes <= _SMALL_NETWORK:
            return self
        other = self.beside(self.system, self.index)
        if "group_of" in vars(self):
            other.group_of = self.group_of
        return other

    @property
    def network(self) -> Network:
        """The network of a fixed design."""
        return self.of_network(_draw_network)

    @cached_property
    @_through_stages
    def contacts(self) -> Contacts:
        """The contacts of a system that has some, in the order that they have in this realization."""
        given = self.system.ensemble.contacts
        assert given
        return given.shuffled(self.system.stream("contacts", self.index)) if given.shuffle else given

    @cached_property
    def traits(self) -> Traits | None:
        """What the nodes of a D design keep."""
        system = self.system
        if not system.rule.keeps_traits:
            return None
        return Traits.of_groups([self.traits_under(rule) for rule in system.rules], self.rule_of)

    def traits_under(self, rule: Rule) -> Traits:
        """The traits that all the nodes would have under one rule. So they do not depend on the groups."""
        system = self.system
        if rule.has_counted_traits:
            return rule.traits_at(draw_levels(base_key(system, "rules"), self.index, system.nodes))
        purpose = "rules"
        if rule is not system.rule:
            group = next(group for group in system.groups if group.own_rule is rule)
            if group.state is not None:  # its rule gives the same at any level
                return Traits.of_levels(np.zeros(system.nodes))._replace(drawn={})
            purpose = f"rules of {group.name}"
        return rule.draw(system.stream(purpose, self.index), system.nodes, at_start=True)

    @cached_property
    @_through_stages
    def group_of(self) -> Array:
        """The group of each node, as an index into the system's `groups`. It is empty if there are none."""
        system = self.system
        if not system.groups:
            return np.zeros(0, np.uint8)
        if system.is_fixed:  # the cells along a rule's parameter have the same members
            sizes = [(group.name, group.wanted(system.nodes), group.choose) for group in system.groups]
            key = system.seed, self.index if system.draws_groups else 0, tuple(sizes)
            return self.kept_with_network("members", key, lambda: assign_nodes(system, self, self.index))
        if not self._draws_groups_by_class:
            return assign_nodes(system, self, self.index)
        rng = system.stream("members", self.index)
        return assign_within_classes(system.groups, self.group_counts, self.class_of, rng)

    @cached_property
    @_through_stages
    def group_counts(self) -> Ints:
        """Under mixing, how many nodes of each class each group has, as (class, group)."""
        groups, (types, sizes) = self.system.groups, self.classes
        if self._draws_groups_by_class:
            return count_by_class(groups, types, sizes, self.system.stream("group sizes", self.index))
        pairs = self.class_of * len(groups) + self.group_of
        return np.bincount(pairs, minlength=len(sizes) * len(groups)).reshape(-1, len(groups))

    @property
    def _draws_groups_by_class(self) -> bool:
        return self.system.rewiring is Rewiring.MIXING and not self.system.has_listed_members

    @cached_property
    @_through_stages
    def group_sizes(self) -> Ints:
        """How many nodes each group has."""
        if self.system.groups and self._draws_groups_by_class:
            return np.asarray(self.group_counts.sum(axis=0))
        return np.bincount(self.group_of, minlength=len(self.system.groups))

    @cached_property
    @_through_stages
    def rule_of(self) -> Array:
        """The rule of each node, as an index into the system's `rules`."""
        if len(self.system.rules) == 1:
            return np.zeros(self.system.nodes, np.uint8)
        return np.asarray(self.system.rule_of_group[self.group_of])

    def nodes_in_state(self, *states: int) -> Array:
        """Mark the nodes that their group keeps in one of these states."""
        is_kept = np.array([group.state in states for group in self.system.groups], bool)
        return is_kept[self.group_of] if is_kept.any() else np.zeros(self.system.nodes, bool)

    def node_rules(self, scores: RuleTable | Program, order: Ints | slice = slice(None)) -> NodeRules:
        """The rules of the nodes in `order`, for kernels. `scores` has two rows for each of the system's."""
        system, traits = self.system, self.traits
        low, high = (traits.low[order], traits.high[order]) if traits else np.empty((2, 0))
        permanent = np.array([rule.keys.permanent for rule in system.rules])
        return NodeRules(scores, self.rule_of[order], system.rule.keeps_traits, permanent, low, high)

    @cached_property
    @_through_stages
    def classes(self) -> DrawnClasses:
        """The classes of a run under mixing. Drawing them takes no memory of size N."""
        types = self.system.ensemble.types()
        sizes = self.system.ensemble.type_sizes(types, self.system.stream("network", self.index))
        return DrawnClasses(types.select(sizes > 0), sizes[sizes > 0])

    @cached_property
    @_through_stages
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
        """The first active nodes, or None if the caller is to draw the seeds as a random sample."""
        system = self.system
        if system.limits_seeds:
            is_random = not system.start.choose and system.named_start(run) is None
            return None if is_random and not system.is_fixed else self._start_among_groups(run)
        if system.has_counted_seeds:
            return self.counted_seeds(np.array([run])).nodes
        if system.start.choose:
            return CHOICES[system.start.choose](self, system.start_count(run), system.stream("start", run))
        return system.named_start(run)

    def counted_seeds(self, runs: Ints) -> SeedLists:
        """The seeds of these runs, for a system that `has_counted_seeds` and does not limit them."""
        # A proxy, so that no circle of references keeps a large network in memory.
        return self._derived.get("drawer", None, lambda: SeedDrawer(self.system, proxy(self))).of(runs)

    def seeds(self, run: int) -> Ints:
        """The nodes that are active at step 0 of a run."""
        system, chosen = self.system, self.chosen_start(run)
        if chosen is not None:
            return chosen
        if system.limits_seeds:
            return self._start_among_groups(run)
        return system.stream("start", run).choice(system.nodes, system.start_count(run), replace=False)

    def _start_among_groups(self, run: int) -> Ints:
        """The seeds, which leave out the nodes that cannot be any, and then the nodes that are always on."""
        system, is_barred = self.system, ~self.system.can_be_seeded()[self.group_of]
        named = system.named_start(run)
        if named is None:
            count = system.start_count(run, self.group_sizes)
            seeds = choose_nodes(system, self, "start", run, system.start.choose, count, is_barred)
        else:
            seeds = named[~is_barred[named]]
        return np.concatenate([seeds, np.flatnonzero(self.nodes_in_state(1))])

    def _draw_start(self, run: int) -> Array:
        state = np.zeros(self.system.nodes, np.uint8)
        state[self.seeds(run)] = 1
        return state

    def derived(self, build: Callable[..., T], *more: Hashable) -> T:
        """`build(self, *more)`, computed once for all the runs and values of α that ask for it in a row."""
        return self._derived.get(build, more, lambda: build(self, *more))

    def lasting(self, build: Callable[["Realization"], T]) -> T:
        """`build(self)`, which must not depend on the rule's numbers. It is computed once for all stages."""
        if build not in self._lasting:
            self._lasting[build] = build(self)
        return cast(T, self._lasting[build])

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
        if self.system.groups:
            drawn["group"] = self.group_of
        if self.system.is_fixed:
            network = self.system.ensemble.as_given or self.network
            if network.weights is not None:
                drawn["weights"] = network.weights
            drawn["edges"] = np.concatenate([network.undirected, network.directed])
            edge_counts = [len(network.undirected), len(network.directed)]
            drawn["directed"] = np.repeat(np.array([0, 1], np.uint8), edge_counts)
            if self.system.ensemble.contacts:
                drawn |= self.contacts.recorded()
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
