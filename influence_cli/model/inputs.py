"""`Inputs`: the files that a spec refers to, read and checked once, and the systems that it describes.

This is the last module on the way to an engine that reads the spec.
"""

import hashlib
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from influence_cli.errors import InputError
from influence_cli.model.ensemble import GivenNetwork, RandomNetworks
from influence_cli.model.rule import Rule
from influence_cli.model.system import Rewiring, Sampling, Start, System
from influence_cli.model.threshold_table import TabledThresholds
from influence_cli.networks.labels import find_nodes
from influence_cli.numerics.arrays import Array, Ints
from influence_cli.numerics.latest import Latest
from influence_cli.rules.kind import Response
from influence_cli.spec.engines import design_of, engine_of
from influence_cli.spec.model import Spec, at, values_of
from influence_cli.spec.networks import Generated, Given, Graph, NetworkFile

if TYPE_CHECKING:
    from influence_cli.readers import Loaded


def load_network(given: Given) -> "Loaded":
    """Read the network of a `[network]` section that names a file or holds a graph."""
    from influence_cli.readers import convert_network, read_network

    options = given.model_dump(include={"directed", "reverse", "simple", "largest_component", "weighted"})
    if isinstance(given, NetworkFile):
        return read_network(Path(given.path), format=given.format, **options)
    if isinstance(given, Graph) and given.graph is not None:
        return convert_network(given.graph, **options)
    raise InputError("network: this spec used a Python graph, which is not stored; pass it again")


class Inputs:
    """Making one reads every file, so that a bad one is refused before any work starts."""

    def __init__(self, spec: Spec) -> None:
        self.notes: list[str] = []
        self.hashes: dict[str, str] = {}  # the SHA-256 of each file, by its path
        self.labels: Array | None = None
        self.network_facts: Mapping[str, object] = {}
        self._spec, self._shared = spec, Latest()
        time, record, has_nodes = spec.time, spec.record, engine_of(spec).has_nodes
        steps = time.transient, time.measure, time.cycle_limit or time.steps
        by_node = record.states and has_nodes, record.realization and has_nodes
        self.sampling = Sampling(*steps, record.bins, record.trajectory, *by_node)

        if isinstance(spec.network, Generated):
            self._sizes = values_of(spec, "nodes") if "nodes" in spec.sweep else (spec.network.nodes,)
        else:
            loaded = load_network(spec.network)
            self._given = GivenNetwork(loaded.network, spec.network.correlations)
            self._sizes, self.labels = (loaded.network.nodes,), loaded.network.labels
            self.network_facts = loaded.summary()
            self.notes += [loaded.describe(), *loaded.notes]
        path = getattr(spec.response, "path", None)
        self._table = self._read_table(Path(path)) if path else None
        for name in filter(None, (getattr(spec.network, "path", None), path)):
            with Path(name).open("rb") as file:
                self.hashes[name] = hashlib.file_digest(file, "sha256").hexdigest()
        self._active = self._check_start(int(min(self._sizes)))

    def system(self, values: Mapping[str, float]) -> System:
        """The system at these values of the swept parameters."""
        spec = at(self._spec, values)
        network, initial, design = spec.network, spec.initial, design_of(spec)
        rule = self._shared.get(
            "rule", spec.response, lambda: Rule(self._table or spec.response.resolve(), design.keeps_traits)
        )
        return System(
            RandomNetworks(network) if isinstance(network, Generated) else self._given,
            Rewiring.NONE if design.is_fixed else Rewiring(network.rewiring),
            rule,
            Start(initial.fraction, initial.count, self._active, initial.each_node),
            spec.time.continuous,
            spec.seed,
            self._shared,
        )

    def _read_table(self, path: Path) -> Response:
        from influence_cli.readers.thresholds import read_thresholds

        table, nodes = read_thresholds(path), int(self._sizes[0])
        if table.labels is None or not (self.network_facts or engine_of(self._spec).has_nodes):
            return TabledThresholds(table.on, table.off, per_node=False)
        if len(self._sizes) > 1:
            raise InputError(f"sweep.nodes: {path} names its nodes, so their number cannot be swept")
        if unused := table.unused(self.labels, nodes):
            self.notes.append(f"{path}: rows ignored, for nodes that are not in the network: {unused:,}")
        return TabledThresholds(*table.for_nodes(self.labels, nodes), per_node=True)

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
        return None if named is None else np.unique(find_nodes(self.labels, nodes, named, "initial.active"))
