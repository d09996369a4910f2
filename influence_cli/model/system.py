"""`System`: one point of the grid, and all that is drawn at random for it. Engines start from here."""

import hashlib
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from influence_cli.model.inputs import Inputs
from influence_cli.model.responses import Response, Rules, make_response
from influence_cli.networks.degrees import mean_degree
from influence_cli.networks.generators import generate
from influence_cli.networks.network import Network
from influence_cli.networks.types import NodeTypes, generated_types, measured_types
from influence_cli.numerics.arrays import Array, Floats, Ints
from influence_cli.spec.model import Spec
from influence_cli.spec.networks import Generated, Given, Mixed
from influence_cli.spec.ranges import SWEEPABLE


@dataclass(frozen=True)
class System:
    """A run is a replicate, or with `each_node` a seed. Runs of `each_node` share realization 0."""

    spec: Spec
    inputs: Inputs

    @property
    def nodes(self) -> int:
        return self.spec.network.nodes if isinstance(self.spec.network, Generated) else self._given.nodes

    @property
    def runs(self) -> int:
        has_nodes = self.spec.engine in ("simulation", "master")
        return self.nodes if self.spec.initial.each_node and has_nodes else self.spec.replicates

    @property
    def needs_types(self) -> bool:
        """Does mixing, and so the mean field, follow each node type's share and not ρ alone?"""
        network = self.spec.network
        typed = isinstance(network, Mixed) or (isinstance(network, Given) and network.correlations)
        return typed and self.spec.engine != "dense" and network.rewiring == "mixing"

    @cached_property
    def mean_degree(self) -> float:
        if isinstance(self.spec.network, Generated):
            return mean_degree(self.spec.network)
        return (2 * len(self._given.undirected) + len(self._given.directed)) / self.nodes

    @cached_property
    def response(self) -> Response:
        given = self.spec.response
        return self.inputs.response or self.inputs.shared("response", given, lambda: make_response(given))

    @cached_property
    def network_key(self) -> tuple[float, ...]:
        """What tells this point's network from that of another point."""
        names = [name for name, section in SWEEPABLE.items() if section == "network"]
        return tuple(float(getattr(self.spec.network, name, None) or 0) for name in names)

    def stream(self, purpose: str, run: int, alpha: float = -1.0) -> np.random.Generator:
        """Random numbers that depend on the seed, the network's parameters and the arguments alone."""
        return _generator(self.spec.seed, self.network_key, purpose, run, float(alpha))

    def common_stream(self, purpose: str, run: int) -> np.random.Generator:
        """Random numbers that are the same in every cell, and under every engine."""
        return _generator(self.spec.seed, purpose, run)

    def realization(self, run: int) -> int:
        return 0 if self.spec.initial.each_node else run

    def network(self, run: int) -> Network:
        if isinstance(self.spec.network, Generated):
            return generate(self.spec.network, self.stream("network", self.realization(run)))
        return self._given

    def types(self, exact_weights: bool = True) -> NodeTypes:
        if isinstance(self.spec.network, Generated):
            return generated_types(self.spec.network, exact_weights)
        return self.measured_types()[0]

    def measured_types(self) -> tuple[NodeTypes, Ints]:
        correlations = isinstance(self.spec.network, Given) and self.spec.network.correlations
        return self.inputs.shared("types", None, lambda: measured_types(self._given, correlations))

    def rules(self, run: int) -> Rules | None:
        """Each node's own response, in the D designs."""
        if self.spec.design.startswith("P"):
            return None
        return self.response.draw(self.stream("rules", self.realization(run)), self.nodes)

    def start_share(self, run: int) -> float:
        """The active share of nodes at step 0, before any rounding."""
        initial = self.spec.initial
        if initial.fraction == "random":
            return float(self.common_stream("fraction", run).random())
        if initial.fraction is not None:
            return initial.fraction
        return self.start_count(run) / self.nodes

    def start_by_type(self, run: int) -> Floats | float:
        """The active share of each type at step 0. Only nodes named in a given network make it uneven."""
        active = self.inputs.active
        if active is None or not self.inputs.network or self.spec.engine == "dense":
            return self.start_share(run)
        types, type_of = self.measured_types()
        return np.bincount(type_of[active], minlength=len(types.share)) / np.bincount(type_of)

    def start_shares(self, run: int) -> Floats:
        """ρ and φ at step 0, where there are edges."""
        phi, by_type = self.start_share(run), self.start_by_type(run)
        if isinstance(by_type, float):
            return np.array([phi, phi])
        types = self.types()
        ends = types.share * types.weights
        return np.array([(ends * by_type).sum() / (ends.sum() or 1), phi])

    def start_count(self, run: int) -> int:
        """A fraction rounds to the nearest number of nodes, but never from something to none."""
        initial = self.spec.initial
        if initial.fraction is not None:
            share = self.start_share(run)
            return max(round(share * self.nodes), int(share > 0))
        named = self.named_start(run)
        return int(initial.count or 0) if named is None else len(named)

    def named_start(self, run: int) -> Ints | None:
        """The first active nodes, where the spec says which."""
        return np.array([run]) if self.spec.initial.each_node else self.inputs.active

    def start(self, run: int) -> Array:
        """Every node's state at step 0."""
        active = self.named_start(run)
        if active is None:
            active = self.stream("start", run).choice(self.nodes, self.start_count(run), replace=False)
        state = np.zeros(self.nodes, np.uint8)
        state[active] = 1
        return state

    @property
    def _given(self) -> Network:
        assert self.inputs.network
        return self.inputs.network


def _generator(*identity: object) -> np.random.Generator:
    return np.random.default_rng(int.from_bytes(hashlib.sha256(repr(identity).encode()).digest()))
