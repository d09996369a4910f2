"""`Inputs`: what a spec refers to, read and checked once, before any work starts."""

import hashlib
import threading
from collections.abc import Callable, Hashable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np

from influence_cli.errors import InputError
from influence_cli.model.responses import Response, Tabled, Thresholds, make_response
from influence_cli.numerics.arrays import Array, Ints
from influence_cli.spec import responses
from influence_cli.spec.model import Spec, values_of
from influence_cli.spec.networks import Generated, Given, Graph, NetworkFile

if TYPE_CHECKING:
    from influence_cli.networks.network import Network
    from influence_cli.readers import Loaded

T = TypeVar("T")


def load_network(given: Given) -> "Loaded":
    from influence_cli.readers import convert_network, read_network

    options = given.model_dump(include={"directed", "reverse", "simple", "largest_component"})
    if isinstance(given, NetworkFile):
        return read_network(Path(given.path), format=given.format, **options)
    if isinstance(given, Graph) and given.graph is not None:
        return convert_network(given.graph, **options)
    raise InputError("network: this spec used a Python graph, which is not stored; pass it again")


class Inputs:
    def __init__(self, spec: Spec) -> None:
        self.notes: list[str] = []
        self.hashes: dict[str, str] = {}  # the SHA-256 of each file, by its path
        self.network: Network | None = None
        self.network_facts: Mapping[str, object] = {}
        self.response: Response | None = None  # one that is the same in every cell and costly to make
        self.active: Ints | None = None
        self._spec = spec
        self._latest: dict[str, tuple[Hashable, threading.Lock, list[Any]]] = {}

        if isinstance(spec.network, Given):
            loaded = load_network(spec.network)
            if isinstance(spec.network, NetworkFile):
                self._hash(Path(spec.network.path))
            self.network, self.network_facts = loaded.network, loaded.summary()
            self.notes += [loaded.describe(), *loaded.notes]
        if isinstance(spec.response, responses.Thresholds) and spec.response.path:
            self.response = self._read_table(Path(spec.response.path))
        elif isinstance(spec.response, responses.Function):
            self.response = make_response(spec.response)
        self._check_start()

    @property
    def labels(self) -> Array | None:
        return self.network.labels if self.network else None

    def shared(self, name: str, key: Hashable, compute: Callable[[], T]) -> T:
        """Compute something once for the consecutive work units that ask for it with the same key."""
        entry = self._latest.get(name)
        if entry is None or entry[0] != key:
            entry = self._latest[name] = (key, threading.Lock(), [])
        _, lock, box = entry
        with lock:
            if not box:
                box.append(compute())
        return box[0]  # type: ignore[no-any-return]

    def _sizes(self) -> tuple[int, ...]:
        if isinstance(self._spec.network, Generated) and "nodes" not in self._spec.sweep:
            return (self._spec.network.nodes,)
        return (self.network.nodes,) if self.network else tuple(map(int, values_of(self._spec, "nodes")))

    def _hash(self, path: Path) -> None:
        with path.open("rb") as file:
            self.hashes[str(path)] = hashlib.file_digest(file, "sha256").hexdigest()

    def _read_table(self, path: Path) -> Response:
        from influence_cli.readers.thresholds import read_thresholds

        table = read_thresholds(path)
        self._hash(path)
        has_nodes = self.network or self._spec.engine in ("simulation", "master")
        if table.labels is None or not has_nodes:
            return Tabled(Thresholds(table.on, table.off), per_node=False)
        if len(sizes := self._sizes()) > 1:
            raise InputError(f"sweep.nodes: {path} names its nodes, so their number cannot be swept")
        if unused := table.unused(self.labels, sizes[0]):
            self.notes.append(f"{path}: rows ignored, for nodes that are not in the network: {unused:,}")
        return Tabled(Thresholds(*table.for_nodes(self.labels, sizes[0])), per_node=True)

    def _check_start(self) -> None:
        spec, nodes = self._spec, min(self._sizes())
        if spec.initial.active is not None:
            from influence_cli.networks.labels import find_nodes

            self.active = np.unique(find_nodes(self.labels, nodes, spec.initial.active, "initial.active"))
        if spec.initial.each_node and spec.engine in ("mean-field", "dense"):
            self.notes.append(
                f"the {spec.engine} map has no nodes, so each_node is one run from the share 1/N"
            )
        count = max(values_of(spec, "count")) if "count" in spec.sweep else spec.initial.count
        if count and count > nodes:
            raise InputError(f"initial.count: {count} is more than the {nodes} nodes")
