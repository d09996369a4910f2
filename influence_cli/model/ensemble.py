"""`Ensemble`: the networks that a system may live on, whether drawn at random or given by the user."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from functools import cached_property
from typing import NamedTuple

import numpy as np

from influence_cli.networks.contacts import Contacts
from influence_cli.networks.generators import Generated
from influence_cli.networks.network import Network
from influence_cli.networks.partition import Partition
from influence_cli.networks.types import NodeTypes, measured_types
from influence_cli.networks.weights import Weighting, as_repeats
from influence_cli.numerics.arrays import Floats, Ints
from influence_cli.numerics.latest import Latest

# The parameters whose values name a network's random streams. The list is closed, since seeded numbers
# depend on it. Cells that differ only in some other key share their random numbers, as they do along α.
_STREAM_KEYS = ("kavg", "nodes", "exponent", "kmin", "kmax", "shortcuts")

_ROUNDING_ERROR = 1e-16


class ExpectedClasses(NamedTuple):
    """For forecasts: the classes that a run is likely to have."""

    number: float
    degree_sum: float  # over the different numbers of inputs that occur
    largest_degree: float


class Ensemble(ABC):
    """A distribution over networks of `nodes` nodes, each with `mean_degree` inputs on average."""

    nodes: int
    mean_degree: float
    has_correlations: bool  # does it say which types of node are linked to which?
    has_blocks: bool = False  # if so, each block of its `partition` is a pool of its types
    stream_key: tuple[float, ...] = (0.0,) * len(_STREAM_KEYS)
    as_given: Network | None = None  # the user's network, with its weights
    contacts: Contacts | None = None  # if the edges of `as_given` are there only at some steps
    weighting: Weighting | None = None  # without one, every edge that `draw` returns counts once

    @abstractmethod
    def draw(self, rng: np.random.Generator) -> Network:
        """Draw one network."""

    @abstractmethod
    def types(self, for_theory: bool = False) -> NodeTypes:
        """The types of node.

        A theory may get other ones than a simulation, if they give the same dynamics.
        """

    def likely_types(self) -> NodeTypes:
        """The types for a costly theory: without the degrees whose share is below rounding error."""
        return self.types(for_theory=True)

    @abstractmethod
    def type_sizes(self, types: NodeTypes, rng: np.random.Generator) -> Ints:
        """How many nodes each of `types()` has in one run."""

    def partition(self) -> Partition:
        """The blocks in which nodes stay, however their edges change."""
        return Partition((self.nodes,))

    def kept_attributes(self) -> Mapping[str, Ints]:
        """The attributes, by node, that last when the network is drawn anew."""
        return {}

    def place(self, sizes: Ints, rng: np.random.Generator) -> Ints:
        """The class of each node, given how many nodes each class has. The classes come block by block."""
        return np.repeat(np.arange(len(sizes)), sizes)[self.partition().shuffled(rng)]

    @abstractmethod
    def shares_by_type(self, nodes: Ints) -> Floats | float:
        """What share of each of a theory's types these nodes make up. One number means the same for all."""

    def expected_classes(self, nodes: float) -> ExpectedClasses:
        """For forecasts: the classes that so many nodes are likely to show."""
        types = self.types(for_theory=True)
        chance_present = -np.expm1(-types.share * nodes)
        return ExpectedClasses(
            float(chance_present.sum()), float(chance_present @ types.inputs), float(types.inputs.max())
        )


class RandomNetworks(Ensemble):
    """The networks that one of the generators draws."""

    def __init__(self, generator: Generated) -> None:
        self.generator = generator
        self._known_types = Latest()
        self.nodes = generator.nodes
        self.has_correlations = generator.has_correlations
        self.has_blocks = generator.has_blocks
        self.stream_key = tuple(float(getattr(generator, key, None) or 0) for key in _STREAM_KEYS)

    def __eq__(self, other: object) -> bool:
        return other is self or (type(other) is RandomNetworks and other.generator == self.generator)

    @cached_property
    def mean_degree(self) -> float:  # type: ignore[override]
        """The mean number of inputs."""
        return self.generator.mean_degree()

    def draw(self, rng: np.random.Generator) -> Network:
        return self.generator.draw(rng)

    def types(self, for_theory: bool = False) -> NodeTypes:
        return self._known_types.get(for_theory, None, lambda: self.generator.node_types(for_theory))

    def likely_types(self) -> NodeTypes:
        types = self.types(for_theory=True)
        ends = types.share * np.maximum(types.inputs, 1)
        return types.select(ends > _ROUNDING_ERROR * ends.sum())

    def type_sizes(self, types: NodeTypes, rng: np.random.Generator) -> Ints:
        return self.generator.type_sizes(types, rng)

    def partition(self) -> Partition:
        return self.generator.partition()

    def kept_attributes(self) -> Mapping[str, Ints]:
        return self.generator.kept_attributes()

    def shares_by_type(self, nodes: Ints) -> Floats | float:
        if not self.has_blocks:
            return len(nodes) / self.nodes
        partition, sources = self.partition(), self.types(for_theory=True).sources
        assert sources is not None
        in_block = np.diff(np.searchsorted(np.sort(nodes), partition.starts()))
        return np.asarray((in_block / np.maximum(partition.sizes, 1))[sources.pool_of])

    def expected_classes(self, nodes: float) -> ExpectedClasses:
        by_inputs = super().expected_classes(nodes)
        return by_inputs._replace(number=self.generator.expected_class_count(by_inputs.number))


class GivenNetwork(Ensemble):
    """The user's own network, which every draw returns. Its types are measured on it."""

    def __init__(self, network: Network, correlations: bool, weights_are_chances: bool = False) -> None:
        self.as_given = network
        with_repeats = None if weights_are_chances or self.contacts else as_repeats(network)
        if with_repeats:
            network = with_repeats
        elif network.weights is not None:
            self.weighting = Weighting.of(network, weights_are_chances)
        self.network = network
        self.nodes = network.nodes
        self.has_correlations = correlations
        self.mean_degree = (2 * len(network.undirected) + len(network.directed)) / network.nodes

    @cached_property
    def _measured(self) -> tuple[NodeTypes, Ints]:
        return measured_types(self.network, self.has_correlations)

    @property
    def _type_of(self) -> Ints:
        return self._measured[1]

    def draw(self, rng: np.random.Generator) -> Network:
        return self.network

    def types(self, for_theory: bool = False) -> NodeTypes:
        return self._measured[0]

    def type_sizes(self, types: NodeTypes, rng: np.random.Generator) -> Ints:
        return np.bincount(self._type_of)

    def place(self, sizes: Ints, rng: np.random.Generator) -> Ints:
        return self._type_of

    def shares_by_type(self, nodes: Ints) -> Floats:
        sizes = np.bincount(self._type_of)
        return np.bincount(self._type_of[nodes], minlength=len(sizes)) / sizes


class GivenContacts(GivenNetwork):
    """The user's contacts. Its network is that of all of them, which gives the nodes their audiences."""

    contacts: Contacts

    def __init__(self, contacts: Contacts) -> None:
        self.contacts = contacts
        super().__init__(contacts.network, correlations=False, weights_are_chances=contacts.as_chances)
