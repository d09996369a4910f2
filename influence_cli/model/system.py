"""`System`: a rule, a network and a start, resolved from the spec at one point of its grid."""

import hashlib
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field, replace
from enum import Enum
from functools import cached_property
from typing import Literal, NamedTuple, TypeVar

import numpy as np

from influence_cli.model.ensemble import Ensemble
from influence_cli.model.groups import Group
from influence_cli.model.node_rules import RuleTable
from influence_cli.model.program import Program
from influence_cli.model.rule import Rule
from influence_cli.model.schedule import Schedule
from influence_cli.numerics.arrays import Array, Floats, Ints
from influence_cli.numerics.latest import Latest
from influence_cli.spec.features import FIXED_STATES, RESAMPLE, REWIRE, SCHEDULE, Feature
from influence_cli.spec.settings import seeds_in_share

T = TypeVar("T")
_Runs = TypeVar("_Runs", int, Ints)


class Rewiring(Enum):
    """What becomes of the edges from one step to the next."""

    NONE = "none"  # the F designs
    MIXING = "mixing"  # nodes keep their degrees, and each input picks a new source
    REDRAW = "redraw"  # a whole new network is drawn, and each node is placed at random in its block


class Start(NamedTuple):
    """Which nodes are active at step 0. Just one of the first four fields says so.

    Only the search for the best seeds combines two: with `each_node`, the `active` nodes join every run.
    """

    fraction: float | Literal["random"] | None
    size: int | None  # so many random nodes
    active: Ints | None
    each_node: bool  # run i starts from node i mod N, on realization i div N
    # For nodes that are not chosen at random: a key of `seeding.CHOICES`, or "best". No engine gets that
    # one, since a search first puts the nodes that it finds in `active`.
    choose: str | None = None
    group: int | None = None  # the one from which the seeds are taken, and of which `fraction` is a share


class Loop(NamedTuple):
    """The axis along which a run is carried: up through its values, and then down."""

    is_along_alpha: bool
    rising: tuple[int, ...]  # the indices along the axis, in the order of their values


class Sampling(NamedTuple):
    """How long to follow a system, and what to keep. The fields mean what the spec's keys do."""

    transient: int
    measure: int
    cycle_limit: int
    bins: int
    trajectory: bool
    states: bool
    realization: bool
    nodes: bool
    moments: bool = False
    twin: bool | float = False

    @property
    def follows_nodes(self) -> bool:
        """Must every node be looked at, at every step?"""
        return self.states or self.nodes

    @property
    def takes_every_step(self) -> bool:
        """Must a run be stepped on, even once it is known to be on a cycle?"""
        return self.follows_nodes or bool(self.twin)

    @property
    def steps(self) -> int:
        """The number of the last step."""
        return self.transient + self.measure


@dataclass(frozen=True)
class System:
    """All that an engine knows of the model. α is not part of it, so that cells along α can share work."""

    ensemble: Ensemble
    rewiring: Rewiring
    rewire: float  # in an F design, the chance (or rate) that an edge is rewired after a step
    rule: Rule
    groups: tuple[Group, ...]  # the last takes the nodes of no other. A spec without groups has none at all
    schedule: Schedule | None  # only if something changes. `rule` is then that of step 0
    loop: Loop | None
    start: Start
    continuous: bool  # in continuous time nodes update one by one, and α has no meaning
    interval: float  # the length of a step, which is 1 in discrete time
    features: frozenset[Feature]  # steppers and theories get only systems whose features they all know
    seed: int
    shared: Latest  # costly things that the work units of one experiment have in common
    _derived: Latest = field(default_factory=Latest, init=False, compare=False)

    @property
    def nodes(self) -> int:
        """The number of nodes, N."""
        return self.ensemble.nodes

    @property
    def is_fixed(self) -> bool:
        """Is it an F design, in which a run has one network? `rewire` may still change that bit by bit."""
        return self.rewiring is Rewiring.NONE

    @property
    def has_turnover(self) -> bool:
        """Do some of the edges or traits that a run keeps get replaced as it goes?"""
        return REWIRE in self.features or RESAMPLE in self.features

    @property
    def resample(self) -> float:
        """In a D design, the greatest chance (or rate) at which the nodes of some rule draw new traits."""
        return max(rule.keys.resample for rule in self.rules) if self.rule.keeps_traits else 0.0

    @cached_property
    def rules(self) -> tuple[Rule, ...]:
        """The system's rule, and then each other that some group follows."""
        return tuple(dict.fromkeys([self.rule, *(group.own_rule or self.rule for group in self.groups)]))

    @cached_property
    def free_rules(self) -> tuple[Rule, ...]:
        """The `rules` without those that only keep a group in a fixed state."""
        of_states = [group.own_rule for group in self.groups if group.state is not None]
        return tuple(rule for rule in self.rules if rule not in of_states)

    @cached_property
    def rule_of_group(self) -> Array:
        """For each group, the index of its rule in `rules`."""
        return np.array([self.rules.index(group.own_rule or self.rule) for group in self.groups], np.uint8)

    @property
    def has_rates(self) -> bool:
        """Do nodes flip at rates? If one rule says so, a node of any other updates at the rate 1."""
        return any(rule.has_rates for rule in self.rules)

    @property
    def reads_own_state(self) -> bool:
        """Does what some node becomes depend on what it was?"""
        return any(rule.reads_own_state for rule in self.rules)

    @property
    def draws_groups(self) -> bool:
        """May the groups have other members in each realization, even on one network?"""
        return any(group.wanted(self.nodes) for group in self.groups)

    @property
    def has_listed_members(self) -> bool:
        """Does it matter which nodes a group has? Otherwise, under mixing, their degrees say all."""
        return bool(self.ensemble.as_given) or any(group.nodes is not None for group in self.groups)

    @property
    def limits_seeds(self) -> bool:
        """Are there nodes that cannot be seeds?"""
        return self.start.group is not None or FIXED_STATES in self.features

    def scores(self, inputs: Ints) -> RuleTable:
        """A table of the scores of all the rules, for every degree in `inputs`."""
        return RuleTable.joined([rule.scores(inputs) for rule in self.rules])

    def program(self) -> Program:
        """The scores of all the rules, in the form that a kernel on a weighted network needs."""
        return Program.joined([rule.program() for rule in self.rules])

    def can_be_seeded(self) -> Array:
        """For each group: may its nodes be drawn as seeds?"""
        if self.start.group is not None:
            return np.asarray(np.arange(len(self.groups)) == self.start.group)
        return np.array([group.state is None for group in self.groups], bool)

    def without_seeds(self) -> "System":
        """The system in which no node is active at step 0, unless its group always is."""
        return replace(self, start=Start(0.0, None, None, False))

    def in_stage(self, stage: int) -> "System":
        """The system during one stage of its schedule. It has no schedule itself."""

        def make() -> System:
            assert self.schedule
            return replace(
                self, rule=self.schedule.rule(stage), schedule=None, features=self.features - {SCHEDULE}
            )

        return self._derived.get("stage", stage, make)

    @property
    def has_counted_seeds(self) -> bool:
        """Are the seeds counted draws?

        Elsewhere they come from a generator, which released numbers rest on.
        """
        return self.is_fixed and (self.rule.keys.permanent or self.continuous)

    def derived(self, build: Callable[..., T], *more: Hashable) -> T:
        """`build(self, *more)`, computed once."""
        return self._derived.get((build, more), None, lambda: build(self, *more))

    def realization_of(self, run: _Runs) -> _Runs:
        """The number of a run's realization, or those of an array of runs."""
        return run // self.nodes if self.start.each_node else run

    def stream(self, purpose: str, run: int, alpha: float | None = None) -> np.random.Generator:
        """Random numbers that depend on the seed, the network's parameters and the arguments alone."""
        # Seeded numbers depend on the text that is hashed, in which a stream without an α has -1.0.
        hashed_alpha = -1.0 if alpha is None or self.continuous else float(alpha)
        return _generator(self.seed, self.ensemble.stream_key, purpose, run, hashed_alpha)

    def common_stream(self, purpose: str, run: int) -> np.random.Generator:
        """Random numbers that are the same in every cell, and under every engine."""
        return _generator(self.seed, purpose, run)

    def start_share(self, run: int) -> float:
        """The share of seeds, before any rounding. A `fraction` is a share of the start's group, if any."""
        if self.start.fraction == "random":
            return float(self.common_stream("fraction", run).random())
        if self.start.fraction is not None:
            return self.start.fraction
        return (self.start.size or self.start_count(run)) / self.nodes

    def start_by_type(self, run: int) -> Floats | float:
        """The active share of each type at step 0. Only nodes that the spec names make it uneven."""
        named = self.start.active
        return self.start_share(run) if named is None else self.ensemble.shares_by_type(named)

    def start_count(self, run: int, group_sizes: Ints | None = None) -> int:
        """How many seeds the spec asks for. If they come from one group, that may depend on the sizes."""
        if self.start.fraction is not None:
            among = self.nodes
            if self.start.group is not None and group_sizes is not None:
                among = int(group_sizes[self.start.group])
            return seeds_in_share(self.start_share(run), among)
        named = self.named_start(run)
        return int(self.start.size or 0) if named is None else len(named)

    def named_start(self, run: int) -> Ints | None:
        """The first active nodes, where the spec names them."""
        if not self.start.each_node:
            return self.start.active
        own = np.array([run % self.nodes])
        return own if self.start.active is None else np.union1d(self.start.active, own)


def _generator(*identity: object) -> np.random.Generator:
    """The generator whose seed is the SHA-256 of the arguments. NumPy takes it faster in parts of 32 bits."""
    digest = hashlib.sha256(repr(identity).encode()).digest().lstrip(b"\0")
    parts = np.frombuffer(digest[::-1] + bytes(-len(digest) % 4), "<u4")
    return np.random.Generator(np.random.PCG64(parts))
