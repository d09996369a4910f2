"""`Experiment`: the files that a spec refers to, read and checked once, and the systems that it describes.

This is the last module on the way to an engine that reads the spec.
"""

import hashlib
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from influence_cli.errors import InputError
from influence_cli.model.ensemble import Ensemble, GivenContacts, GivenNetwork, RandomNetworks
from influence_cli.model.groups import Group
from influence_cli.model.listed_members import members_where
from influence_cli.model.rule import Rule
from influence_cli.model.rulebook import Rulebook
from influence_cli.model.schedule import Schedule, find_stages, keys_with
from influence_cli.model.system import Loop, Rewiring, Sampling, Start, System
from influence_cli.networks.contacts import Contacts
from influence_cli.networks.generators import Generated
from influence_cli.networks.labels import find_nodes, spell
from influence_cli.numerics.arrays import Array, Ints
from influence_cli.numerics.latest import Latest
from influence_cli.numerics.posix import command_line
from influence_cli.rules.kind import Transitions
from influence_cli.spec.abilities import features_of
from influence_cli.spec.contacts import UNTIL_READ
from influence_cli.spec.features import FEATURES, SCHEDULE, WEIGHTS, Feature
from influence_cli.spec.groups import OTHERS, STATES, GroupKeys
from influence_cli.spec.loading import has_network_of, paths_in
from influence_cli.spec.model import Spec, spec_at, values_of, with_measure
from influence_cli.spec.networks import Given, Graph, NetworkFile
from influence_cli.spec.parameters import home_of
from influence_cli.spec.queries import design_of, engine_of, group_names, nodes_shape_degrees, seeks_cycles
from influence_cli.text.doubts import warn_of

if TYPE_CHECKING:
    from influence_cli.readers import Loaded

# Only these keys can give the cells of one sweep different features.
_DECIDE_FEATURES = {"design", *(feature.key.rpartition(".")[2] for feature in FEATURES)}


def load_network(
    given: Given, as_chances: bool = False, more_nodes: Sequence[object] | Array = ()
) -> "Loaded":
    """Read the network of a `[network]` section that names a file or holds a graph, and warn of any doubts.

    The labels in `more_nodes` become nodes without edges, unless the network has them.
    """
    from influence_cli.readers import convert_network, read_network

    options = given.model_dump(include={"directed", "reverse", "simple", "largest_component", "weighted"})
    options |= {"as_chances": as_chances, "more_nodes": more_nodes}
    if isinstance(given, NetworkFile):
        options |= given.model_dump(
            include={"format", "columns", "header", "within", "sheet"}, exclude_none=True
        )
        node_table = Path(given.node_table) if given.node_table else None
        loaded = read_network(Path(given.path), node_table=node_table, **options)
    elif isinstance(given, Graph) and given.graph is not None:
        loaded = convert_network(given.graph, **options)
    else:
        raise InputError("network: this spec used a Python graph, which is not stored; pass it again")
    warn_of(loaded.doubts)
    return loaded


def weights_are_chances(spec: Spec) -> bool:
    """Does the spec's rule take the weight of an edge as the chance that it passes something on?"""
    return isinstance(spec.response, Transitions) and spec.response.weights_are_chances()


class Experiment:
    """Making one reads every file, so that a bad one is refused before any work starts.

    `loaded` is the network that the user gave, if any, with its node table and its doubts. The labels in
    `more_nodes` are added to it as nodes without edges. `spec` is the one that was given, with the default
    of `time.measure` that a list of contacts decides.
    """

    def __init__(self, spec: Spec, more_nodes: Sequence[object] | Array = ()) -> None:
        self.loaded: Loaded | None = None
        self.contacts: Contacts | None = None
        self.notes: list[str] = []
        self.hashes: dict[str, str] = {}  # the SHA-256 of each file, by its path
        self.labels: Array | None = None
        self.network_facts: Mapping[str, object] = {}
        self._aliases: Mapping[str, str] = {}
        self.spec, self._shared, self.is_generated = spec, Latest(), isinstance(spec.network, Generated)
        self.nodes_shape_degrees = nodes_shape_degrees(spec)
        if isinstance(spec.network, Generated):
            self._sizes = values_of(spec, "nodes") if "nodes" in spec.sweep else (spec.network.nodes,)
        else:
            as_chances = weights_are_chances(spec)
            self.loaded = loaded = load_network(spec.network, as_chances, more_nodes)
            self._sizes, self.labels = (loaded.network.nodes,), loaded.network.labels
            self.network_facts, self._aliases = loaded.summary(), loaded.aliases
            self.notes += loaded.run_notes()
            if loaded.contacts and isinstance(spec.network, NetworkFile):
                self.contacts = loaded.contacts.in_steps(loaded.network, spec.network)
                self._given: GivenNetwork = GivenContacts(self.contacts)
                self.notes.append(loaded.contacts.describe(spec.network.window))
            else:
                self._given = GivenNetwork(loaded.network, spec.network.correlations, as_chances)
        if self.contacts and spec.time.measure == UNTIL_READ:
            self.spec = spec = with_measure(spec, self.contacts.windows)
        self.sampling = _sampling_of(spec)
        self._rulebook = Rulebook(spec, self.labels, int(self._sizes[0]), self._aliases)
        self.notes += self._rulebook.notes
        for _, table, key in paths_in(spec.model_dump(include={"network", "response", "groups"})):
            with Path(table[key]).open("rb") as file:
                self.hashes[table[key]] = hashlib.file_digest(file, "sha256").hexdigest()
        self._active = self._check_start(int(min(self._sizes)))
        self._members = {name: self._listed_members(name, keys) for name, keys in spec.groups.items()}
        self._loop = _loop_of(spec)

    def notes_citing(self, sources: Sequence[Path]) -> list[str]:
        """The notes. They cite `influence info SPEC`, if one of these spec files has the same network."""
        with_flags = self.loaded.info_command if self.loaded else None
        if with_flags and any(with_flags in note for note in self.notes):
            for source in sources:
                if has_network_of(source, self.spec):
                    short = command_line("influence", "info", source)
                    return [note.replace(with_flags, short) for note in self.notes]
        return self.notes

    def system(self, values: Mapping[str, float]) -> System:
        """The system at these values of the swept parameters."""
        spec = spec_at(self.spec, values)
        network, initial, design = spec.network, spec.initial, design_of(spec)
        ensemble: Ensemble
        if isinstance(network, Generated):
            generator = network if engine_of(spec).keeps_blocks else network.without_blocks()
            ensemble = self._shared.get("ensemble", network, lambda: RandomNetworks(generator))
        else:
            ensemble = self._given
        rule, schedule = self._rule_and_schedule(spec)
        deciding = {name: values[name] for name in values if name.rpartition(".")[2] in _DECIDE_FEATURES}
        features = self._shared.get("features", deciding, lambda: self._features(spec))
        if not ensemble.weighting:  # small whole weights have become repeated edges
            features -= {WEIGHTS}
        if not (schedule or spec.time.carry):
            features -= {SCHEDULE}
        choose = None if initial.choose == "random" else initial.choose
        group = group_names(spec).index(initial.group) if initial.group else None
        return System(
            ensemble=ensemble,
            rewiring=Rewiring.NONE if design.is_fixed else Rewiring(network.rewiring),
            rewire=network.rewire if design.is_fixed else 0.0,
            rule=rule,
            groups=self._groups(spec),
            schedule=schedule,
            loop=self._loop,
            start=Start(initial.fraction, initial.count, self._active, initial.each_node, choose, group),
            continuous=spec.time.continuous,
            interval=spec.time.step_length,
            features=features,
            seed=spec.seed,
            shared=self._shared,
        )

    def _features(self, spec: Spec) -> frozenset[Feature]:
        """The features of a cell. All those of a loop are alike, since one kind of stepper takes them."""
        carried = {name: self.spec.sweep[name] for name in self.spec.sweep.keys() & {spec.time.carry}}
        return frozenset(features_of(spec.model_copy(update={"sweep": carried}) if carried else spec))

    def _rule_and_schedule(self, spec: Spec) -> tuple[Rule, Schedule | None]:
        """The rule of step 0, and the schedule if it changes anything. The spec must sweep nothing."""
        moves = self._is_carried("response") or self._is_carried("schedule")
        if not spec.schedule:
            return self._rulebook.rule(spec, "response", spec.response, moves), None
        starts, values = find_stages(spec, self.scheduled_steps)
        moves |= any(np.ptp(series) > 0 for name, series in values.items() if name != "alpha")

        def make_rule(numbers: Mapping[str, float]) -> Rule:
            return self._rulebook.rule(spec, "response", keys_with(spec, numbers), moves)

        schedule = Schedule(starts, values, make_rule)
        return schedule.rule(0), schedule if len(starts) > 1 else None

    @property
    def scheduled_steps(self) -> int:
        """How many steps a schedule must cover. A search for cycles may go on after the last sample."""
        return max(self.sampling.steps, self.sampling.cycle_limit if seeks_cycles(self.spec) else 0)

    def _is_carried(self, *tables: str) -> bool:
        """Is a parameter within these tables of the spec the axis of a loop?"""
        carry = self.spec.time.carry
        return carry is not None and home_of(self.spec, carry)[: len(tables)] == tables

    def _groups(self, spec: Spec) -> tuple[Group, ...]:
        groups = []
        for name, keys in spec.groups.items():
            rule = state = None
            if keys.state:
                state = STATES.index(keys.state)
                rule = self._rulebook.rule_of_state(spec, state)
            elif keys.response:
                moves = self._is_carried("groups", name)
                rule = self._rulebook.rule(spec, f"groups.{name}.response", keys.response, moves)
            choose = None if keys.choose == "random" else keys.choose
            listed, where = self._members[name], {}
            if listed is None and keys.where:
                where = {attribute: tuple(map(int, values)) for attribute, values in keys.where.items()}
            groups.append(Group(name, rule, state, keys.share, keys.count, choose, listed, where))
        return (*groups, Group(OTHERS)) if groups else ()

    def _listed_members(self, name: str, keys: GroupKeys) -> Ints | None:
        """The nodes of a group, if they are the same in every realization."""
        if keys.nodes is not None:
            return self._find(keys.nodes, f"groups.{name}.nodes")
        if keys.where and self.loaded:
            return members_where(f"groups.{name}.where", keys.where, self.loaded.node_table)
        return None

    def _find(self, names: Sequence[str], key: str) -> Ints:
        """The nodes that a key of the spec names."""
        labels = [self._aliases.get(spell(name), name) for name in names]
        return np.unique(find_nodes(self.labels, int(min(self._sizes)), labels, key))

    def _check_start(self, nodes: int) -> Ints | None:
        """Return the nodes that the start names, if it does."""
        spec, named = self.spec, self.spec.initial.active
        if spec.initial.each_node and not engine_of(spec).has_nodes:
            self.notes.append(
                f"the {spec.engine} map has no nodes, so each_node is one run from the share 1/N"
            )
        count = max(values_of(spec, "count")) if "count" in spec.sweep else spec.initial.count
        if count and count > nodes:
            raise InputError(f"initial.count: {count} is more than the {nodes} nodes")
        return None if named is None else self._find(named, "initial.active")


def _sampling_of(spec: Spec) -> Sampling:
    time, record, engine = spec.time, spec.record, engine_of(spec)
    steps = time.transient, time.measure, time.cycle_limit or time.steps
    by_node = (
        record.states and engine.has_nodes,
        record.realization and engine.has_nodes,
        record.nodes and engine.is_random,
    )
    twin = record.twin if engine.is_random else False
    return Sampling(*steps, record.bins, record.trajectory, *by_node, record.moments, twin)


def _loop_of(spec: Spec) -> Loop | None:
    if spec.time.carry is None:
        return None
    return Loop(spec.time.carry == "alpha", tuple(np.argsort(values_of(spec, spec.time.carry)).tolist()))
