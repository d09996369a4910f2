"""`Experiment`: the files that a spec refers to, read and checked once, and the systems that it describes.

This is the last module on the way to an engine that reads the spec.
"""

import hashlib
import itertools
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from influence_cli.errors import InputError
from influence_cli.model.ensemble import Ensemble, GivenNetwork, RandomNetworks
from influence_cli.model.rule import make_rule
from influence_cli.model.system import Rewiring, Sampling, Start, System
from influence_cli.model.threshold_table import TabledThresholds
from influence_cli.networks.generators import Generated
from influence_cli.networks.labels import find_nodes, spell
from influence_cli.numerics.arrays import Array, Ints
from influence_cli.numerics.latest import Latest
from influence_cli.rules.kind import Transitions
from influence_cli.rules.response import Response
from influence_cli.spec.abilities import features_of
from influence_cli.spec.features import WEIGHTS
from influence_cli.spec.loading import PATH_KEYS
from influence_cli.spec.model import Spec, spec_at, values_of
from influence_cli.spec.networks import Given, Graph, NetworkFile
from influence_cli.spec.queries import design_of, engine_of, nodes_shape_degrees, setting_of
from influence_cli.text.doubts import warn_of

if TYPE_CHECKING:
    from influence_cli.readers import Loaded


_MOST_CORNERS, _MOST_DEGREES = 32, 300
_SURE = 20  # a degree that so many nodes are expected to have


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


class Experiment:
    """Making one reads every file, so that a bad one is refused before any work starts.

    `loaded` is the network that the user gave, if any, with its node table and its doubts. The labels in
    `more_nodes` are added to it as nodes without edges.
    """

    def __init__(self, spec: Spec, more_nodes: Sequence[object] | Array = ()) -> None:
        self.loaded: Loaded | None = None
        self.notes: list[str] = []
        self.hashes: dict[str, str] = {}  # the SHA-256 of each file, by its path
        self.labels: Array | None = None
        self.network_facts: Mapping[str, object] = {}
        self._aliases: Mapping[str, str] = {}
        self._spec, self._shared, self.is_generated = spec, Latest(), isinstance(spec.network, Generated)
        self.nodes_shape_degrees = nodes_shape_degrees(spec)
        time, record, has_nodes = spec.time, spec.record, engine_of(spec).has_nodes
        steps = time.transient, time.measure, time.cycle_limit or time.steps
        by_node = (
            record.states and has_nodes,
            record.realization and has_nodes,
            record.nodes and engine_of(spec).is_random,
        )
        twin = record.twin if engine_of(spec).is_random else False
        self.sampling = Sampling(*steps, record.bins, record.trajectory, *by_node, record.moments, twin)

        if isinstance(spec.network, Generated):
            self._sizes = values_of(spec, "nodes") if "nodes" in spec.sweep else (spec.network.nodes,)
        else:
            as_chances = isinstance(spec.response, Transitions) and spec.response.weights_are_chances()
            self.loaded = loaded = load_network(spec.network, as_chances, more_nodes)
            self._given = GivenNetwork(loaded.network, spec.network.correlations, as_chances)
            self._sizes, self.labels = (loaded.network.nodes,), loaded.network.labels
            self.network_facts, self._aliases = loaded.summary(), loaded.aliases
            self.notes += loaded.run_notes()
        path = getattr(spec.response, "path", None)
        self._table = self._read_table(Path(path)) if path else None
        network_files = [getattr(spec.network, key, None) for key in PATH_KEYS["network"]]
        for name in filter(None, (*network_files, path)):
            with Path(name).open("rb") as file:
                self.hashes[name] = hashlib.file_digest(file, "sha256").hexdigest()
        self._active = self._check_start(int(min(self._sizes)))

    def system(self, values: Mapping[str, float]) -> System:
        """The system at these values of the swept parameters."""
        spec = spec_at(self._spec, values)
        network, initial, design = spec.network, spec.initial, design_of(spec)
        choose = None if initial.choose == "random" else initial.choose
        ensemble: Ensemble
        if isinstance(network, Generated):
            generator = network if engine_of(spec).keeps_blocks else network.without_blocks()
            ensemble = self._shared.get("ensemble", network, lambda: RandomNetworks(generator))
        else:
            ensemble = self._given
        keys = spec.response
        rule = self._shared.get(
            "rule",
            (keys, design.keeps_traits),
            lambda: make_rule(keys, self._table or keys.resolve(), setting_of(spec), design.keeps_traits),
        )
        features = frozenset(features_of(spec))
        if not ensemble.weighting:  # small whole weights have become repeated edges
            features -= {WEIGHTS}
        return System(
            ensemble=ensemble,
            rewiring=Rewiring.NONE if design.is_fixed else Rewiring(network.rewiring),
            rewire=network.rewire if design.is_fixed else 0.0,
            rule=rule,
            resample=keys.resample if design.keeps_traits else 0.0,
            start=Start(initial.fraction, initial.count, self._active, initial.each_node, choose),
            continuous=spec.time.continuous,
            features=features,
            seed=spec.seed,
            shared=self._shared,
        )

    def _read_table(self, path: Path) -> Response:
        from influence_cli.readers.nodes.thresholds import read_thresholds

        absolute = getattr(self._spec.response, "absolute", False)
        network = self._spec.network
        table = read_thresholds(
            path, absolute, getattr(network, "within", None), getattr(network, "sheet", None)
        )
        has_nodes = self.loaded is not None or engine_of(self._spec).has_nodes
        if table.records is None and has_nodes:
            self.notes.append(
                f"{path} has no column 'node', so its rows are a sample: each node draws one at random, with "
                "replacement. To give each node its own row, add that column"
            )
        if table.records is None or not has_nodes:
            return TabledThresholds(table.on, table.off, per_node=False, absolute=absolute)
        if len(self._sizes) > 1:
            raise InputError(f"sweep.nodes: {path} names its nodes, so their number cannot be swept")
        on, off = table.for_nodes(self.labels, int(self._sizes[0]), self._aliases)
        if unused := len(table.on) - len(on):
            self.notes.append(f"{path}: rows ignored, for nodes that are not in the network: {unused:,}")
        return TabledThresholds(on, off, per_node=True, absolute=absolute)

    def check_rule(self) -> None:
        """Try a formula at the corners of the grid, on degrees that are sure to occur.

        The rest of the grid and rarer degrees are checked when they are met.
        """
        spec = self._spec
        if not isinstance(spec.response, Transitions) or setting_of(spec).weighted:
            return
        ends = [
            [(name, end(values_of(spec, name))) for end in (min, max)]
            for name in spec.sweep
            if name != "alpha"
        ]
        for corner in itertools.islice(itertools.product(*ends), _MOST_CORNERS):
            system = self.system(dict(corner))
            if not engine_of(spec).has_network:
                system.rule.dense_map(np.linspace(0, 1, 65))
                continue
            types = system.ensemble.types(for_theory=True)
            sure = types.inputs[types.share * system.nodes >= (0 if self.network_facts else _SURE)]
            if len(sure):
                system.rule.scores(np.unique(sure)[:_MOST_DEGREES])

    def _check_start(self, nodes: int) -> Ints | None:
        """Return the nodes that the start names, if it does."""
        spec, named = self._spec, self._spec.initial.active
        if spec.initial.each_node and not engine_of(spec).has_nodes:
            self.notes.append(
                f"the {spec.engine} map has no nodes, so each_node is one run from the share 1/N"
            )
        count = max(values_of(spec, "count")) if "count" in spec.sweep else spec.initial.count
        if count and count > nodes:
            raise InputError(f"initial.count: {count} is more than the {nodes} nodes")
        if named is None:
            return None
        labels = [self._aliases.get(spell(name), name) for name in named]
        return np.unique(find_nodes(self.labels, nodes, labels, "initial.active"))
